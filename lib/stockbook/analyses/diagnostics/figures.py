"""Figures of what refitting a model shows."""

from __future__ import annotations

from typing import Any

import matplotlib as mpl
import numpy as np

from stockbook.analyses.diagnostics.result import PROFILE_95, main_biomass
from stockbook.errors import StockbookError, suggest
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import (
    component_label,
    of_model,
    parameter_label,
    quantity_label,
    scaled,
    with_unit,
    with_year,
)
from stockbook.exhibits.numbers import number, scale_for
from stockbook.exhibits.text import text

_MOST_COMPONENTS = 6


def retrospective(chapter: Chapter, model: str | None = None) -> Figure:
    """Each peel's series beside the full model's, and their relative differences."""
    found = chapter.result("retrospective", model)
    figure, panels = style.canvas(2 * len(found.full.columns), 2, height=1.9, sharex=True)
    shades = mpl.colormaps["viridis"](np.linspace(0.15, 0.85, len(found.peels)))
    for quantity, left, right in zip(found.full, panels[::2], panels[1::2], strict=True):
        series, size, label = scaled(chapter, quantity, model)
        style.band(left, series.loc[found.full[quantity].dropna().index], "All years", color="black", zorder=3)
        highest = series["value"].max()
        for (year, peel), shade in zip(found.peels.items(), shades, strict=True):
            values = peel[quantity].dropna()
            relative = 100 * (values / found.full[quantity].replace(0, np.nan) - 1).dropna()
            look: dict[str, Any] = {"color": shade, "linewidth": 1, "marker": "o", "markevery": [-1], "markersize": 3}
            look |= {"linestyle": ":" if year in found.failed else "-", "label": f"To {year}"}
            left.plot(values.index, values / size, **look)
            right.plot(relative.index, relative, **look)
            highest = max(highest, values.max() / size)
        right.axhline(0, color="black", linewidth=0.8)
        if np.isfinite(rho := found.rho[quantity]):
            right.set_title(f"Mohn's rho {number(rho, 2)}")
        style.by_year(left, label)
        left.set_ylim(top=min(left.get_ylim()[1], 1.5 * highest))
        style.by_year(right, "Difference (%)", from_zero=False)
        style.whole_ticks(right.xaxis, 6)
    style.legend(figure, 4 if len(found.peels) in (6, 7) else 6)
    suffix, which = of_model(chapter, model)
    caption = f"Estimates without the latest years of data{which}, and at right their differences from the full model."
    if found.failed:
        caption += " Dotted peels did not converge."
    return Figure(f"retrospective{suffix}", caption, figure)


def hindcast(chapter: Chapter, model: str | None = None) -> Figure:
    """Each index's latest observations, and what was predicted for each without it."""
    found = chapter.result("hindcast", model)
    fit = chapter.model(model)
    fleets = list(found.predictions[found.predictions["converged"]].groupby("fleet", sort=False))
    if len(fleets) < 5:
        columns = 2
    elif len(fleets) < 13:
        columns = 3
    else:
        columns = 4
    figure, panels = style.canvas(len(fleets), columns, height=2.4 if len(fleets) < 3 else 1.7)
    for axes, (fleet, rows) in zip(panels, fleets, strict=True):
        seen = fit.indices[fit.indices["fleet"] == fleet].dropna(subset="observed").tail(len(rows) + 5)
        size, unit = scale_for(seen["observed"], seen["unit"].iloc[0])
        axes.plot(seen["year"], seen["observed"] / size, "o-", color="black", linewidth=0.6, label="Observed")
        axes.plot(seen["year"], seen["predicted"] / size, color=style.BLUE, label="Fitted to all data")
        axes.plot(rows["year"], rows["predicted"] / size, "D", color=style.ORANGE, label="Predicted from earlier data")
        axes.set_title(chapter.fleet_label(fleet, model))
        style.by_year(axes, with_unit("Index", unit))
        style.whole_ticks(axes.xaxis, 9 if len(fleets) == 1 else 4)
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    what = "Indices" if len(fleets) > 1 else "The index"
    return Figure(f"hindcast{suffix}", f"{what} predicted from the observations of earlier years{which}.", figure)


def profile(chapter: Chapter, parameter: str, *, model: str | None = None) -> Figure:
    """The objective and its components over one parameter, and the biomass that goes with each value."""
    profiles = chapter.result("profiles", model).by_parameter
    fit = chapter.model(model)
    if parameter not in profiles:
        raise StockbookError(f'Model "{fit.name}" has no profile over "{parameter}". {suggest(parameter, profiles)}')
    found = profiles[parameter]
    name = parameter_label(chapter, parameter, model)
    parts = found.change
    total = parts.pop("total")
    ranges = parts.max().sort_values(ascending=False)
    moving = ranges.index[ranges > 0.01]
    lines = {component_label(chapter, each, model): parts[each] for each in parts if each in moving[:_MOST_COMPONENTS]}
    if len(rest := moving[_MOST_COMPONENTS:]):
        lines["The rest"] = parts[rest].sum(axis=1) - parts[rest].sum(axis=1).min()
    figure, (left, right) = style.canvas(2, 2, height=3.1, sharex=True)
    left.plot(total, "o-", color="black", markersize=3, label="Total", zorder=3)
    for (label, line), look in zip(lines.items(), style.line_styles(), strict=False):
        left.plot(line, linewidth=1.2, label=label, **look)
    style.level(left, PROFILE_95, "95%")
    left.set(xlabel=name, ylabel="Change in negative log-likelihood", ylim=(0, None))
    _, size, label = scaled(chapter, main_biomass(fit), model)
    right.plot(found.points["biomass"][total.index] / size, "o-", color="black", markersize=3)
    right.set_xlabel(name)
    style.side(right, with_year(label, fit.last_year))
    for axes in (left, right):
        axes.axvline(found.value, color=style.GREY, linewidth=0.7)
    style.legend(figure, 3)
    suffix, which = of_model(chapter, model)
    caption = (
        f"Likelihood profile: {text(name)}{which}. Each component is measured from its own minimum, "
        "and the vertical line is the value in the model."
    )
    return Figure(f"profile-{parameter}{suffix}", caption, figure)


def self_test(chapter: Chapter, model: str | None = None) -> Figure:
    """The errors of fits to data simulated from the model."""
    found = chapter.result("self_test", model)
    figure, panels = style.canvas(len(found.truth.columns), 3, height=2.2)
    for axes, quantity in zip(panels, found.truth, strict=True):
        axes.axhline(0, color="black", linewidth=0.8)
        errors = found.errors(quantity)
        if errors["lower"].isna().all():
            for _, replicate in found.replicates(quantity).iterrows():
                axes.plot(replicate.index, 100 * replicate, color=style.SKY, linewidth=0.5, alpha=0.8)
        style.band(axes, 100 * errors, "The median error", color=style.BLUE)
        axes.set_title(quantity_label(chapter, quantity, model))
        style.by_year(axes, "", from_zero=False)
        style.whole_ticks(axes.xaxis, 4)
    panels[0].set_ylabel("Error (%)")
    suffix, which = of_model(chapter, model)
    spread = "each fit as a thin line" if errors["lower"].isna().all() else "their 2.5th to 97.5th percentiles"
    caption = f"Errors of the fits to simulated data{which}: their median, and {spread}."
    return Figure(f"self-test{suffix}", caption, figure)
