"""Figures of the data."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.colors import to_rgba_array

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import scale_for
from stockbook.exhibits.observed import coverage

_POINTS_ACROSS = 260
_LEGEND_WIDTH = 110
"""In characters, of which each key takes about eight."""


def _fleet_colours() -> list[np.ndarray]:
    """Six colours, then the same paler, and then darker."""
    colours = to_rgba_array([style.BLUE, style.SKY, style.AMBER, style.GREEN, style.PURPLE, style.ORANGE])[:, :3]
    return [*colours, *(0.6 + 0.4 * colours), *(0.55 * colours)]


def catches(chapter: Chapter, model: str | None = None) -> Figure:
    """Catch by fleet, with the limits of the management history where there is one."""
    wide = chapter.table("catch", model).pivot_table("catch", "year", "fleet", aggfunc="sum", fill_value=0)
    wide = wide[chapter.in_order(wide, model)]
    size, unit = scale_for(wide.sum(axis=1), "t")
    figure, (axes,) = style.canvas()
    below = np.zeros(len(wide))
    for fleet, colour in zip(wide, cycle(_fleet_colours())):
        axes.bar(
            wide.index,
            wide[fleet] / size,
            bottom=below,
            color=colour,
            label=chapter.fleet_label(fleet, model),
        )
        below += wide[fleet].to_numpy() / size
    limits = (
        chapter.table("history")[["OFL", "ABC", "TAC"]].dropna(axis=1, how="all")
        if chapter.has_table("history")
        else {}
    )
    for name, dash in zip(limits, style.DASHES, strict=False):
        axes.step(
            limits[name].index,
            limits[name] / size,
            where="mid",
            color="black",
            lw=1.1,
            linestyle=dash,
            label=name,
        )
    style.by_year(axes, f"Catch ({unit})")
    longest = max(len(chapter.fleet_label(fleet, model)) for fleet in wide)
    style.legend(figure, int(np.clip(_LEGEND_WIDTH // (longest + 8), 2, 7)) if len(wide.columns) > 4 else 7)
    what = "Catch by fleet" if len(wide.columns) > 1 else "Catch by year"
    return Figure("catches", what + (", with the limits that were set." if len(limits) else "."), figure)


def data_sources(chapter: Chapter, model: str | None = None) -> Figure:
    """The years that each kind of data covers."""
    found = coverage(chapter, model)
    colours = dict(zip(dict.fromkeys(kind for kind, _ in found), cycle(style.PALETTE), strict=False))
    figure, (axes,) = style.canvas(height=0.8 + 0.21 * len(found))
    extent = max(years[-1] for years in found.values()) - min(years[0] for years in found.values()) + 1
    size = float(np.clip(_POINTS_ACROSS / extent, 1.5, 5))  # So that a year without data leaves a gap.
    for row, ((kind, _), years) in enumerate(found.items()):
        axes.plot(years, [-row] * len(years), "s", color=colours[kind], markersize=size)
    names = [f"{kind}: {fleet}" for kind, fleet in found]
    axes.set_yticks(-np.arange(len(found)), names)
    axes.set_xlabel("Year")
    style.whole_ticks(axes.xaxis)
    alt = " ".join(
        f"{name}, {len(years)} years in {span(years[0], years[-1])}."
        for name, years in zip(names, found.values(), strict=True)
    )
    return Figure("data-sources", "The years that each source of data covers.", figure, alt=f"Marks by year. {alt}")
