"""Figures of projections and status."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stockbook.councils.north_pacific.terms import ALPHA, RECOMMENDED_SCENARIO
from stockbook.councils.north_pacific.wording import chosen_period, exploitation, projected_scale
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.spawning_unit import measure
from stockbook.exhibits.text import quantity_name, unmarked
from stockbook.results.advice import Advice, Projection

_SCENARIO_NAMES = {
    1: "Maximum ABC",
    2: "Recommended ABC",
    5: "No fishing",
    6: "Overfishing level (OFL)",
    7: "Maximum ABC, then OFL",
}


def _scenario_name(number: int, projection: Projection) -> str:
    """Scenarios 3 and 4 are the author's to define, and go by their definitions."""
    return _SCENARIO_NAMES.get(number) or unmarked(projection.definition).partition(", after")[0]


def projections(chapter: Chapter, period: str | None = None) -> Figure:
    """Mean spawning biomass and catch under each scenario, with the spread of the recommended one."""
    suffix, found, words = chosen_period(chapter, period, None)
    advice = chapter.advice
    figure, panels = style.canvas(2, sharex=True, height=2.4)
    for axes, quantity in zip(panels, ("spawning_biomass", "catch"), strict=True):
        size, heading = projected_scale(advice, found, quantity)
        for (number, projection), look in zip(found.scenarios.items(), style.line_styles(), strict=False):
            rows = projection.summary.loc[quantity] / size
            shown = rows if number == RECOMMENDED_SCENARIO else rows[["mean"]]
            style.band(axes, shown, f"{number}: {_scenario_name(number, projection)}", "mean", **look)
        style.by_year(axes, heading)
        if quantity == "spawning_biomass":
            level = advice.reference.get("BMSY", found.equilibrium["spawning_biomass"][35])
            style.level(axes, level / size, _plain(advice.msy_level))
    style.legend(figure, 3)
    caption = f"Mean projections under each scenario, with {words}."
    if found.scenarios[RECOMMENDED_SCENARIO].summary["lower"].notna().any():
        caption += f" The band holds 90% of the draws of scenario {RECOMMENDED_SCENARIO}, the recommended one."
    return Figure(f"projections{suffix}", caption, figure)


def _plain(reference: str) -> str:
    return unmarked(quantity_name(reference))


def _rule(axes: Axes, advice: Advice, right: float) -> None:
    """The limits on F against biomass, each relative to its MSY level."""
    level = advice.reference[advice.msy_level]
    knee = advice.reference[advice.threshold] / level
    for top, label, dash in [
        (1, "OFL rule", "-"),
        (advice.full_rates[1] / advice.full_rates[0], "Maximum ABC rule", "--"),
    ]:
        axes.plot([0, ALPHA * knee, knee, right], [0, 0, top, top], dash, color=style.GREY, linewidth=1, label=label)
    if "B20" in advice.reference:
        floor = advice.reference["B20"] / level
        axes.plot([floor, floor], [0, 1], ":", color=style.GREY, linewidth=1, label="Directed fishing closes")


def _label_points(axes: Axes, points: pd.DataFrame) -> None:
    """Write each row's name beside its point, on the side that is clearest of the lines and the axes' edges."""
    corner = np.array([axes.get_xlim()[1], axes.get_ylim()[1]])
    scale = np.array(axes.bbox.size) * 72 / axes.figure.dpi / corner
    frame = np.array([[0, 1], [0, 0], [1, 0]]) * corner
    paths = [np.array(line.get_xydata()) * scale for line in axes.lines] + [frame * scale]
    taken = np.concatenate([np.linspace(path[:-1], path[1:], 60).reshape(-1, 2) for path in paths])
    half = np.array([11, 5])  # of a label, in points
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    around = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = np.concatenate([around * (half + gap) for gap in (7, 18, 30)])
    leader = {"arrowstyle": "-", "color": style.GREY, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
    for name, point in zip(points.index, points.to_numpy(), strict=True):
        room = [(np.abs(taken - point * scale - each) / half).max(axis=1).min() for each in offsets]
        offset = offsets[np.argmax(np.minimum(room, 1.3))]  # The nearest that has room enough.
        axes.annotate(
            str(name), point, offset, size=8.5, textcoords="offset points", ha="center", va="center", arrowprops=leader
        )
        taken = np.vstack([taken, point * scale + offset + around * half])


def phase_plane(chapter: Chapter) -> Figure:
    """Fishing mortality against spawning biomass, with the harvest rule and two projected years."""
    fit = chapter.model()
    advice = chapter.advice
    author = chosen_period(chapter, None, None)[1].scenarios[2]
    names = ["spawning_biomass", "fishing_mortality"]
    scale = [advice.reference[advice.msy_level], advice.full_rates[0]]
    path = pd.DataFrame({name: author.mean(name) for name in names}).loc[: chapter.year]
    if all(map(fit.has, names)):
        estimated = pd.DataFrame({name: fit.series(name)["value"] for name in names}).loc[: fit.last_year]
        path = estimated.dropna().combine_first(path)
    path /= scale
    ahead = pd.DataFrame({name: author.mean(name) for name in names}).loc[advice.year : advice.year + 1] / scale
    right = 1.08 * max(path[names[0]].max(), ahead[names[0]].max(), 1.5)
    figure, (axes,) = style.canvas(height=3.5)
    _rule(axes, advice, right)
    axes.plot(*path.to_numpy().T, "o-", linewidth=1, markersize=3, label="Estimated")
    whole = pd.concat([path, ahead])
    axes.plot(*whole.iloc[-3:-1].to_numpy().T, ":", color=style.ORANGE, linewidth=1)
    axes.plot(*ahead.to_numpy().T, "s:", color=style.ORANGE, linewidth=1, label="Projected")
    limit = "F35%" if advice.msy_level == "B35" else "FMSY"
    axes.set_xlabel(f"{measure(advice).capitalize()} / {_plain(advice.msy_level)}")
    axes.set_ylabel(f"Fishing mortality / {limit}")
    axes.set(xlim=(0, right), ylim=(0, None))
    _label_points(axes, whole[whole.index.isin([whole.index[0], chapter.year, whole.index[-1]])])
    style.legend(figure)
    marks = whole.groupby(level=0).last().loc[sorted({whole.index[0], path.index[-1], whole.index[-1]})]
    steps = (f"{biomass:.2f} and {fishing:.2f} in {year}" for year, biomass, fishing in marks.itertuples())
    alt = f"{axes.get_ylabel()} against {axes.get_xlabel()}, with the harvest rule. "
    alt += f"Relative biomass and fishing mortality are {'; '.join(steps)}."
    caption = "The path of the stock against the harvest rule."
    if any(each.closed for each in advice.specifications):
        caption += " The projection takes no catch while directed fishing is closed, unless one is assumed."
    return Figure("phase-plane", caption, figure, alt=alt)


def catch_to_biomass(chapter: Chapter) -> Figure:
    """Catch as a share of summary biomass: as recorded, and under the catches assumed."""
    rows = exploitation(chapter)
    figure, (axes,) = style.canvas(height=2.5)
    past = rows.loc[: chapter.year, "ratio"]
    ahead = rows.loc[chapter.year :, "ratio"]
    if len(past):
        axes.plot(past.index, past, "o-", markersize=3, label="Recorded or estimated catch")
    if ahead.index.max() > chapter.year:
        axes.plot(ahead.index, ahead, "s:", color=style.ORANGE, zorder=1, label="Assumed catch, or the ABC")
    if len(past) > 2:
        style.level(axes, past.mean(), "Mean")
    style.by_year(axes, "Catch / biomass")
    style.legend(figure)
    return Figure("catch-to-biomass", "Catch as a share of biomass.", figure)
