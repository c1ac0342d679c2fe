"""The one look that all figures share."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import cycle
from math import ceil
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib import font_manager, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.typing import LineStyleType
from numpy.typing import ArrayLike

from stockbook.files import package_files
from stockbook.results.assessment import Z95

BLUE, ORANGE, GREEN, PURPLE, AMBER, SKY, GREY = PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#555555",
)
"""After Okabe and Ito: told apart with any kind of colour vision."""
DASHES: tuple[LineStyleType, ...] = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)))
WIDTH = 6.5
"""Of the text block, in inches."""


@cache
def apply() -> None:
    """Make it Matplotlib's default."""
    for face in ("Regular", "It", "Semibold"):
        font_manager.fontManager.addfont(package_files("font_source_sans_pro") / f"SourceSansPro-{face}.ttf")
    settings: dict[Any, Any] = {
        "font.family": ["Source Sans Pro", "DejaVu Sans"],
        "font.size": 9.5,
        "text.parse_math": False,
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.linewidth": 0.6,
        "axes.grid": True,
        "axes.grid.axis": "y",
        "axes.axisbelow": True,
        "axes.titlesize": 9.5,
        "axes.titlelocation": "left",
        "axes.titlepad": 4,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 9),
        "figure.labelsize": 9.5,
        "grid.color": "#E4E7EA",
        "grid.linewidth": 0.6,
        "xtick.labelsize": 8.5,
        "ytick.labelsize": 8.5,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "lines.linewidth": 1.5,
        "lines.markersize": 4,
        "legend.frameon": False,
        "legend.fontsize": 9,
        "svg.hashsalt": "stockbook",
    }
    mpl.rcParams.update(settings)


def canvas(
    panels: int = 1,
    columns: int = 1,
    *,
    height: float | None = None,
    sharex: bool = False,
    sharey: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the text, with its panels in reading order. `height` is each row's, in inches."""
    apply()
    columns = min(columns, panels)
    rows = ceil(panels / columns)
    usual_height = 3.0 if rows == 1 else 2.1
    tall = min(rows * (height or usual_height), 7.8)
    figure = Figure(figsize=(WIDTH, tall), layout="constrained")
    grid = list(figure.subplots(rows, columns, sharex=sharex, sharey=sharey, squeeze=False).flat)
    for at in range(panels, len(grid)):
        grid[at].remove()
        grid[at - columns].tick_params(labelbottom=True)
    return figure, grid[:panels]


def panels_for(count: int, *, sharey: bool = True) -> tuple[Figure, list[Axes]]:
    """Small panels, as for each fleet."""
    return canvas(count, 3 if count != 4 else 2, height=1.9 if count > 3 else 2.4, sharey=sharey)


def line_styles() -> Iterator[dict[str, Any]]:
    """Colour and dash for one series after another, so that they differ in black and white too."""
    return ({"color": colour, "linestyle": dash} for colour, dash in zip(cycle(PALETTE), cycle(DASHES)))


def whole_ticks(axis: Axis, most: int = 9) -> None:
    """Ticks on whole years or ages."""
    axis.set_major_locator(ticker.MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))


def title(axes: Axes, label: str) -> None:
    """A panel's title, broken over lines where it would run into the next panel's."""
    grid = axes.get_gridspec()
    assert grid is not None
    axes.set_title(textwrap.fill(label, 96 // grid.ncols))


def side(axes: Axes, label: str, *, from_zero: bool = True) -> None:
    """Finish the vertical axis. On a short panel, the label's unit takes a second line."""
    grid = axes.get_gridspec()
    figure = axes.get_figure(root=True)
    assert grid is not None and figure is not None
    if "\n" not in label and len(label) > 11 * figure.get_figheight() / grid.nrows:
        label = label.replace(" (", "\n(")
    axes.set_ylabel(label, linespacing=1.3)
    if from_zero:
        axes.set_ylim(0, axes.dataLim.ymax * 1.06 if axes.dataLim.ymax > 0 else None)
    if axes.get_ylim()[1] >= 1000:
        axes.yaxis.set_major_formatter("{x:,.0f}")


def by_year(axes: Axes, label: str, *, from_zero: bool = True) -> None:
    """Finish a time series: whole years below, and `label` at the side."""
    whole_ticks(axes.xaxis)
    axes.set_xlabel("Year")
    side(axes, label, from_zero=from_zero)
    is_shared = len(axes.get_shared_x_axes().get_siblings(axes)) > 1
    shows_years = axes.xaxis.get_tick_params().get("labelbottom", True)
    if is_shared and not shows_years:
        axes.set_xlabel("")


def band(axes: Axes, series: pd.DataFrame, label: str | None = None, column: str = "value", **style: Any) -> None:
    """A line by year, with `lower` to `upper` shaded where the series has them."""
    (line,) = axes.plot(series.index, series[column], label=label, **style)
    if "lower" in series and series["lower"].notna().any():
        axes.fill_between(series.index, series["lower"], series["upper"], color=line.get_color(), alpha=0.18, lw=0)


def observed(axes: Axes, years: ArrayLike, values: pd.Series, log_sd: pd.Series, label: str) -> None:
    """Observations with their lognormal 95% intervals."""
    factor = np.exp(Z95 * log_sd)
    bars = [values - values / factor, values * factor - values]
    drawn = axes.errorbar(years, values, bars, fmt="o", color="black", elinewidth=0.8, markersize=3.5, label=label)
    drawn.lines[0].set_clip_on(False)


def level(axes: Axes, value: float, label: str) -> None:
    """A labelled horizontal reference line."""
    axes.axhline(value, color=GREY, linewidth=0.7, linestyle=(0, (4, 3)))
    where = axes.get_yaxis_transform()
    axes.annotate(
        label, (1, value), (3, 0), xycoords=where, textcoords="offset points", va="center", size=8, color=GREY
    )


def levels(axes: Axes, values: Mapping[str, float]) -> None:
    """Labelled horizontal reference lines, with labels moved apart where they would overprint. Set the limits first."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    top = axes.get_ylim()[1]
    line_height = 0.13 / (figure.get_figheight() - 0.5)  # As a share of the panel's height.
    place = -line_height
    for label, value in sorted(values.items(), key=lambda each: each[1]):
        place = max(value / top, place + line_height)
        axes.axhline(value, color=GREY, linewidth=0.7, linestyle=(0, (4, 3)))
        leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkA": 1, "shrinkB": 0, "relpos": (0, 0.5)}
        axes.annotate(
            label, (1, value / top), (1.025, place), "axes fraction", va="center", size=8.5, arrowprops=leader
        )


def bubble_area(figure: Figure, rows: int, columns: int, *, left: float = 0.7) -> float:
    """The area, in square points, of the largest bubble that a grid in each panel can take without smearing.

    `left` is the width that the side labels take, in inches.
    """
    tall = ((figure.get_figheight() - 0.7) / len(figure.axes) - 0.25) / rows
    wide = 0.9 * (figure.get_figwidth() - left) / columns
    diameter = np.clip(72 * 1.25 * min(tall, wide), 3.5, 14)  # The largest are rare, so they may touch.
    return float(diameter**2)


def size_key(axes: Axes, areas: Mapping[str, float]) -> None:
    """Grey bubbles of these areas, in square points, for `legend` to show."""
    for label, area in areas.items():
        axes.scatter([], [], area, color=GREY, linewidths=0, label=label)


def legend(figure: Figure, columns: int = 5) -> None:
    """One legend above all the panels, naming each series once. Their side labels are brought into line."""
    figure.align_ylabels()
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if len(entries) > 1:
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)
