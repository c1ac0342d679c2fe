"""Figures of the fits to indices of abundance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.figures import bubbles
from stockbook.exhibits.labels import of_model, with_unit
from stockbook.exhibits.numbers import scale_for
from stockbook.results import residuals
from stockbook.results.assessment import Z95
from stockbook.results.residuals import has_added_error

_WIDEST = 2
"""The largest log SD whose interval is drawn."""


def index_fits(chapter: Chapter, models: Sequence[str] = ()) -> Figure:
    """Each abundance index, and what one or more models predict for it."""
    names = list(models or [chapter.settings.main])
    fleets = list(chapter.model(names[0]).indices.dropna(subset="observed").groupby("fleet", sort=False))
    many = len(fleets) >= 9
    if len(fleets) > 18:
        columns = 4
    elif many:
        columns = 3
    else:
        columns = 1 if len(fleets) < 3 else 2
    figure, panels = style.canvas(len(fleets), columns, height=1.35 if many else None)
    every = pd.concat(seen for _, seen in fleets)
    # Many panels have no room for a unit each, so they share one or else are not scaled.
    shared = scale_for(every["observed"], every["unit"].iloc[0]) if every["unit"].nunique() == 1 else (1.0, "")
    for axes, (fleet, seen) in zip(panels, fleets, strict=True):
        size, unit = shared if many else scale_for(seen["observed"], seen["unit"].iloc[0])
        log_sd = seen["log_sd"].where(seen["log_sd"] <= _WIDEST)
        if has_added_error(seen):
            factor = np.exp(Z95 * log_sd)
            ends = seen["observed"] / size / factor, seen["observed"] / size * factor
            axes.vlines(seen["year"], *ends, color="#BBBBBB", linewidth=2.2, label="With the added error", zorder=1)
            log_sd = seen["input_log_sd"].where(log_sd.notna())
        style.observed(axes, seen["year"], seen["observed"] / size, log_sd, "Observed")
        for model, look in zip(names, style.line_styles(), strict=False):
            fits = chapter.model(model).indices
            fits = fits[(fits["fleet"] == fleet) & (fits["year"] >= seen["year"].min() - 1)]
            axes.plot(
                fits["year"],
                fits["predicted"] / size,
                label=chapter.label(model) if len(names) > 1 else "Predicted",
                **look,
            )
        axes.set_title(chapter.fleet_label(fleet, names[0]))
        style.by_year(axes, with_unit("Index", unit))
        if many:
            axes.set(xlabel="", ylabel="")
            axes.set_title(chapter.fleet_label(fleet, names[0]), size=8)
            style.whole_ticks(axes.xaxis, 3)
    if many:
        figure.supxlabel("Year")
        figure.supylabel(with_unit("Index", shared[1]))
    style.legend(figure)
    caption = f"Observed abundance, with 95% intervals, and {'each' if len(names) > 1 else 'the'} model's prediction."
    if any(has_added_error(seen) for _, seen in fleets):
        caption += " Black bars are from the errors as given, and grey bars from those that the model uses."
    if any((seen["log_sd"] > _WIDEST).any() for _, seen in fleets):
        caption += f" An observation with a log SD above {_WIDEST} has next to no weight, and no interval is drawn."
    return Figure("index-fits", caption, figure)


def index_residuals(chapter: Chapter, model: str | None = None) -> Figure:
    """Standardized residuals by year: a panel for each index, or with many, a row of bubbles for each."""
    fits = residuals.index_residuals(chapter.model(model))
    column, what = ("standardized", "Standardized log") if fits["log_sd"].notna().all() else ("residual", "Log")
    fleets = {fleet: chapter.fleet_label(fleet, model) for fleet in fits["fleet"].unique()}
    suffix, which = of_model(chapter, model)
    name = f"index-residuals{suffix}"
    caption = f"{what} residuals of the {'indices' if len(fleets) > 1 else 'index'}{which}."
    if len(fleets) > 6:
        figure, (axes,) = style.canvas(height=0.9 + 0.17 * len(fleets))
        largest = style.bubble_area(figure, len(fleets), fits["year"].max() - fits["year"].min() + 1, left=1.6)
        bubbles.draw(axes, fits["year"], fits["fleet"].map(list(fleets).index), fits[column], largest)
        style.by_year(axes, "", from_zero=False)
        axes.set_yticks(range(len(fleets)), list(fleets.values()))
        axes.set_ylim(len(fleets) - 0.3, -0.7)
        style.legend(figure)
        alt = f"Bubble plot of {len(fleets)} indices by year, with residuals {bubbles.extent(fits[column])}."
        return Figure(name, f"{caption} {bubbles.KEY}", figure, alt=alt)
    figure, panels = style.canvas(len(fleets), 2 if len(fleets) in (2, 4) else 3, height=1.9, sharey=True)
    for axes, (fleet, label) in zip(panels, fleets.items(), strict=True):
        rows = fits[fits["fleet"] == fleet]
        axes.axhline(0, color=style.GREY, linewidth=0.7)
        axes.vlines(rows["year"], 0, rows[column], color=style.BLUE, linewidth=0.9)
        axes.plot(rows["year"], rows[column], "o", color=style.BLUE, label="The residual")
        axes.set(title=label if len(fleets) > 1 else "", xlabel="Year")
        style.whole_ticks(axes.xaxis, 9 if len(fleets) == 1 else 4)
    figure.supylabel("Residual")
    return Figure(name, caption, figure)
