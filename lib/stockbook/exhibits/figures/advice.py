"""Figures of projections and status."""

from __future__ import annotations

import numpy as np

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import scale_for
from stockbook.results.advice import ALPHA

__all__ = ["phase_plane", "projections"]


def projections(chapter: Chapter, period: str | None = None) -> Figure:
    """Mean spawning biomass and catch under each scenario, with the spread of the first."""
    periods = chapter.advice.periods
    name = period or next(iter(periods))
    found = periods[name]
    size, unit = scale_for(found.equilibrium["spawning_biomass"], "t")
    figure, panels = style.canvas(2, sharex=True, height=2.4)
    for axes, quantity in zip(panels, ("spawning_biomass", "catch"), strict=True):
        for (number, projection), look in zip(found.scenarios.items(), style.line_styles(), strict=False):
            rows = projection.summary.loc[quantity] / size
            style.band(axes, rows if number == 1 else rows[["mean"]], f"Scenario {number}", "mean", **look)
        style.by_year(axes, f"{quantity.replace('_', ' ').capitalize()} ({unit})")
    style.level(panels[0], found.equilibrium["spawning_biomass"][35] / size, "B35%")
    style.legend(figure, 4)
    caption = (
        f"Mean projections with recruitment as in {span(found.first_year, found.last_year)}. "
        "The band holds 90% of the draws of scenario 1."
    )
    return Figure("projections" + (f"-{name}" if len(periods) > 1 else ""), caption, figure)


def phase_plane(chapter: Chapter) -> Figure:
    """Fishing mortality against spawning biomass, with the harvest rule and two projected years."""
    fit, advice = chapter.model(), chapter.advice
    b35, f35 = advice.reference["B35"], advice.reference["F35"]
    x = fit.series("spawning_biomass")["value"].loc[: fit.last_year] / b35
    y = fit.series("fishing_mortality")["value"].reindex(x.index) / f35
    ahead = np.array([[each.spawning_biomass / b35, each.f_abc / f35] for each in advice.specifications])
    right, knee = 1.08 * max(x.max(), ahead[:, 0].max(), 1.5), advice.reference["B40"] / b35
    figure, (axes,) = style.canvas(height=3.5)
    for top, label, dash in [(1, "OFL rule", "-"), (advice.reference["F40"] / f35, "Maximum ABC rule", "--")]:
        axes.plot([0, ALPHA * knee, knee, right], [0, 0, top, top], dash, color=style.GREY, linewidth=1, label=label)
    axes.plot(x, y, "o-", linewidth=1, markersize=3, label="Estimated")
    axes.plot([x.iloc[-1], ahead[0, 0]], [y.iloc[-1], ahead[0, 1]], ":", color=style.ORANGE, linewidth=1)
    axes.plot(*ahead.T, "s:", color=style.ORANGE, linewidth=1, label="Projected")
    marks = [
        (x.index[0], x.iloc[0], y.iloc[0]),
        (x.index[-1], x.iloc[-1], y.iloc[-1]),
        (advice.year + 1, *ahead[1]),
    ]
    for year, *where in marks:
        axes.annotate(str(year), (where[0], where[1]), (-4, -10), textcoords="offset points", ha="right", size=8.5)
    axes.set(xlabel="Spawning biomass / B35%", ylabel="Fishing mortality / F35%", xlim=(0, right), ylim=(0, None))
    style.legend(figure)
    return Figure("phase-plane", "The path of the stock against the harvest rule.", figure)
