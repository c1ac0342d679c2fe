"""A figure described in words, from what was plotted on it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from stockbook.exhibits.numbers import significant
from stockbook.exhibits.text import listed
from stockbook.results.quantities import Floats

_MOST_PANELS = 6
_MOST_SERIES = 14
"""Described in a whole figure, since a listener cannot skim."""


def _place(x: float, axis: str) -> str:
    value = f"{x:.0f}" if x == round(x) or axis.startswith("Year") else significant(x)
    if axis.startswith("Year"):
        return f"in {value}"
    return f"at age {value}" if axis == "Age" else f"at {value}"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _trend(x: Floats, y: Floats, axis: str, show: Callable[[float], str]) -> str:
    y = np.where(abs(y) < 1e-4 * abs(y).max(), 0, y)  # Too small to see.
    first, last = (f"{show(y[at])} {_place(x[at], axis)}" for at in (0, -1))
    if np.ptp(y) == 0:
        return first if len(y) == 1 else f"level at {show(y[0])}"
    if not ((np.diff(x) >= 0).all() or (np.diff(x) <= 0).all()):
        return f"between {show(y.min())} and {show(y.max())}"
    turns = [
        f"a {word} of {show(y[at])} {_place(x[at], axis)}"
        for word, at in (("peak", y.argmax()), ("low", y.argmin()))
        if min(abs(y[at] - y[0]), abs(y[at] - y[-1])) > 0.05 * np.ptp(y)
    ]
    if abs(y[-1] - y[0]) < 0.05 * np.ptp(y):
        way = ""
    elif y[-1] > y[0]:
        way = "up "
    else:
        way = "down "
    return f"{way}from {first} to {last}" + (f", with {listed(turns)}" if turns else "")


def _series(axes: Axes) -> Iterator[tuple[str, Floats]]:
    """Each plotted series as (label, points). Reference lines, drawn in axes' units, are left out."""
    inside = set()
    for container in axes.containers:
        if isinstance(container, BarContainer):
            yield (
                str(container.get_label()),
                np.array([[b.get_center()[0], b.get_height()] for b in container]),
            )
        elif isinstance(container, ErrorbarContainer):
            inside.update(container.get_children())
            yield str(container.get_label()), np.array(container[0].get_xydata())
    for line in axes.lines:
        if line not in inside and line.get_transform() is axes.transData:
            yield str(line.get_label()), np.array(line.get_xydata())
    for collection in axes.collections:
        if isinstance(collection, PathCollection):
            yield str(collection.get_label()), np.array(collection.get_offsets())


def _first_label(labels: list[str]) -> str:
    found = next(filter(None, labels), "value")
    return " ".join(found.split())


def _x_label(figure: Figure, axes: Axes) -> str:
    """A column of like panels is labelled once, so look in the nearest that share the axis, and then the figure."""
    shared = axes.get_shared_x_axes().get_siblings(axes)
    shared.sort(key=lambda each: abs(each.get_position().x0 - axes.get_position().x0))
    own = [each.get_xlabel() for each in [axes, *shared]]
    return _first_label([*own, figure.get_supxlabel(), figure.axes[0].get_xlabel()])


def _y_label(figure: Figure, axes: Axes) -> str:
    """As `_x_label`, for a row of panels."""
    shared = axes.get_shared_y_axes().get_siblings(axes)
    shared.sort(key=lambda each: abs(each.get_position().y0 - axes.get_position().y0))
    own = [each.get_ylabel() for each in [axes, *shared]]
    return _first_label([*own, figure.get_supylabel(), figure.axes[0].get_ylabel()])


def _panel(figure: Figure, axes: Axes, most: int) -> str:
    x_label = _x_label(figure, axes)
    title = axes.get_title("left") or axes.get_title()
    sentences = [f"{title + ': ' if title else ''}{_y_label(figure, axes)} against {x_label}"]
    series = [(name, points[np.isfinite(points).all(axis=1)]) for name, points in _series(axes) if points.size]
    series = [(name, points) for name, points in series if len(points)]
    formatter = axes.yaxis.get_major_formatter()
    is_share = isinstance(formatter, StrMethodFormatter) and formatter.fmt.endswith("%}")
    show: Callable[[float], str] = _percent if is_share else significant
    for name, points in series if len(series) <= most else [*series[: most - 1], series[-1]]:
        trend = _trend(points[:, 0], points[:, 1], x_label, show)
        is_named = not name.startswith("_") and name != "None"
        sentences.append(f"{name}: {trend}" if is_named else trend[0].upper() + trend[1:])
    if len(series) > most:
        sentences.append(f"{len(series)} series are shown in all")
    for contours in axes.collections:
        if isinstance(contours, ContourSet):
            levels = zip(np.asarray(contours.levels), contours.get_paths(), strict=False)
            if drawn := [level for level, path in levels if len(path)]:
                sentences.append(f"Contours run from {drawn[0]:g} to {drawn[-1]:g}")
    return ". ".join(sentences) + "."


def describe(figure: Figure) -> str:
    panels = [
        axes for axes in figure.axes if axes.get_visible() and axes.has_data() and axes.get_label() != "<colorbar>"
    ]
    if len(panels) > _MOST_PANELS:
        first, last = (_panel(figure, panels[at], _MOST_SERIES // 2) for at in (0, -1))
        return f"{len(panels)} panels of one kind. The first, {first} The last, {last}"
    opening = f"{len(panels)} panels. " if len(panels) > 1 else ""
    most = max(2, _MOST_SERIES // max(len(panels), 1))
    return opening + " ".join(_panel(figure, axes, most) for axes in panels) or "An empty figure."
