"""Figures of the meta-analysis of steepness."""

from __future__ import annotations

import textwrap

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes

from stockbook.analyses.steepness.result import ATTITUDES, NEAR_BEST, Steepness
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.numbers import percent, scale_for


def _by_stock(found: Steepness) -> tuple[matplotlib.figure.Figure, dict[str, Axes]]:
    figure, panels = style.canvas(len(found.series), 3)
    for axes, series in zip(panels, found.series.values(), strict=True):
        axes.set_title(textwrap.fill(series.label, 32) if len(panels) > 1 else "", size=8)
    return figure, dict(zip(found.series, panels, strict=True))


def steepness_curves(chapter: Chapter) -> Figure:
    """Each stock's spawners and recruits, with its curve under each relationship."""
    found: Steepness = chapter.result("steepness")
    figure, panels = _by_stock(found)
    for stock, axes in panels.items():
        pairs = found.series[stock].pairs
        series = found.series[stock]
        (x, x_unit), (y, y_unit) = scale_for(pairs["spawners"], "t"), scale_for(pairs["recruits"], "fish")
        if len(panels) > 1:
            x = series.unfished_median
            x_unit = "share of unfished"
            y = pairs["recruits"].mean()
            y_unit = "mean = 1"
        axes.scatter(pairs["spawners"] / x, pairs["recruits"] / y, s=9, color="black", label="Year classes")
        for (name, each), look in zip(found.relationships.items(), style.line_styles(), strict=False):
            axes.plot(each.curves[stock].index / x, each.curves[stock] / y, label=name.capitalize(), **look)
        axes.set(xlim=(0, None), ylim=(0, None))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:,g}")
    figure.supxlabel(f"Spawning biomass ({x_unit})")
    figure.supylabel(f"Recruits ({y_unit})")
    style.legend(figure)
    caption = "Spawners and recruits. Each curve is median recruitment, averaged over the posterior."
    return Figure("steepness-curves", caption, figure)


def steepness_posteriors(chapter: Chapter) -> Figure:
    """The posterior density of each stock's steepness."""
    found: Steepness = chapter.result("steepness")
    figure, panels = _by_stock(found)
    for stock, axes in panels.items():
        for (name, each), look in zip(found.relationships.items(), style.line_styles(), strict=False):
            cells = each.probabilities[stock]
            density = (cells / np.gradient(cells.index)).iloc[1:-1]  # The end cells hold the tails too.
            axes.plot(density, label=name.capitalize(), **look)
        axes.set(xlim=(0.2, 1), ylim=(0, None))
    figure.supxlabel("Steepness")
    figure.supylabel("Posterior density")
    style.legend(figure)
    return Figure("steepness", "The posterior of steepness under each relationship among stocks.", figure)


def steepness_yield(chapter: Chapter) -> Figure:
    """Expected yield, and its risk-averse counterpart, against F and spawning per recruit."""
    found: Steepness = chapter.result("steepness")
    most = 2 * max(each.optima[ATTITUDES[0]].high["fishing"] for each in found.relationships.values())
    rates = found.per_recruit.loc[:most].iloc[::5]
    figure, panels = style.canvas(4, 2, sharey=True, height=2.2)
    figure.set_layout_engine("constrained", wspace=0.08)
    for attitude, (left, right) in zip(ATTITUDES, (panels[:2], panels[2:]), strict=True):
        for (name, each), look in zip(found.relationships.items(), style.line_styles(), strict=False):
            share = each.utility[attitude][rates.index] / each.utility[attitude].max()
            left.plot(rates["fishing"], share, label=name.capitalize(), **look)
            right.plot(100 * rates["spr"], share, label=name.capitalize(), **look)
        left.set(xlabel="Fishing mortality", xlim=(0, None), ylim=(0, 1.05))
        left.set_ylabel(f"{attitude.capitalize()} expectation")
        right.set(xlabel="Spawning per recruit (% of unfished)", xlim=(100, 0))
        style.level(left, NEAR_BEST, "")
        style.level(right, NEAR_BEST, percent(NEAR_BEST))
    style.legend(figure)
    caption = "Expected equilibrium yield (above) and its risk-averse counterpart (below), each relative to its peak."
    return Figure("steepness-yield", caption, figure)
