"""The figure of the survey smoother."""

from __future__ import annotations

import numpy as np

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import of_model
from stockbook.exhibits.numbers import scale_for


def smoothed_biomass(chapter: Chapter, model: str | None = None) -> Figure:
    """A smoother's total biomass, beside the survey's in the years when it covered every stratum."""
    series = chapter.model(model).series("summary_biomass")
    survey = chapter.table("indices", model)
    size, unit = scale_for(series["value"], "t")
    by_year = survey.assign(variance=(survey["value"] * survey["cv"]) ** 2).groupby("year")
    totals = by_year[["value", "variance"]].sum()[by_year.size() == survey["fleet"].nunique()].query("value > 0")
    figure, (axes,) = style.canvas(height=2.8)
    style.band(axes, series / size, "Smoothed")
    if len(totals):
        log_sd = np.sqrt(np.log1p(totals["variance"] / totals["value"] ** 2))
        style.observed(axes, totals.index, totals["value"] / size, log_sd, "Survey")
    style.by_year(axes, f"Biomass ({unit})")
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    return Figure(f"smoothed{suffix}", f"Smoothed and surveyed biomass, with 95% intervals{which}.", figure)
