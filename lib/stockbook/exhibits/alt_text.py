"""A figure described in words, from what was plotted on it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

from stockbook.exhibits.numbers import significant
from stockbook.exhibits.text import listed
from stockbook.results.quantities import Floats

_MOST_PANELS = 6
_MOST_SERIES = 10
"""Described in a whole figure, since a listener cannot skim."""


def _place(x: float, axis: str) -> str:
    value = f"{x:.0f}" if x == round(x) or axis.startswith("Year") else significant(x)
    return f"{'in' if axis.startswith('Year') else 'at age' if axis == 'Age' else 'at'} {value}"


def _trend(x: Floats, y: Floats, axis: str) -> str:
    first, last = (f"{significant(y[at])} {_place(x[at], axis)}" for at in (0, -1))
    if np.ptp(y) == 0:
        return first if len(y) == 1 else f"level at {significant(y[0])}"
    if not (np.diff(x) >= 0).all():
        return f"between {significant(y.min())} and {significant(y.max())}"
    turns = [
        f"a {word} of {significant(y[at])} {_place(x[at], axis)}"
        for word, at in (("peak", y.argmax()), ("low", y.argmin()))
        if min(abs(y[at] - y[0]), abs(y[at] - y[-1])) > 0.05 * np.ptp(y)
    ]
    way = "up " if y[-1] > y[0] else "down " if y[-1] < y[0] else ""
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
        if line not in inside and line.get_transform() == axes.transData:
            yield str(line.get_label()), np.array(line.get_xydata())
    for collection in axes.collections:
        if isinstance(collection, PathCollection):
            yield str(collection.get_label()), np.array(collection.get_offsets())


def _panel(figure: Figure, axes: Axes, most: int) -> str:
    def label(which: str) -> str:
        shared = getattr(axes, f"get_shared_{which}_axes")().get_siblings(axes)
        own = [getattr(each, f"get_{which}label")() for each in [axes, *shared]]
        first = getattr(figure.axes[0], f"get_{which}label")()  # A row of like panels is labelled once.
        found = next(filter(None, [*own, getattr(figure, f"get_sup{which}label")(), first]), "value")
        return " ".join(found.split())

    title = axes.get_title("left") or axes.get_title()
    sentences = [f"{title + ': ' if title else ''}{label('y')} against {label('x')}"]
    series = [(name, points[np.isfinite(points).all(axis=1)]) for name, points in _series(axes) if points.size]
    series = [(name, points) for name, points in series if len(points)]
    for name, points in series if len(series) <= most else [*series[: most - 1], series[-1]]:
        trend = _trend(points[:, 0], points[:, 1], label("x"))
        is_named = not name.startswith("_") and name != "None"
        sentences.append(f"{name}: {trend}" if is_named else trend[0].upper() + trend[1:])
    if len(series) > most:
        sentences.append(f"{len(series)} series are shown in all")
    for contours in axes.collections:
        if isinstance(contours, ContourSet) and len(levels := np.asarray(contours.levels)):
            sentences.append(f"Contours run from {significant(levels[0])} to {significant(levels[-1])}")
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
