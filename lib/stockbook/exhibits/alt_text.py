"""A figure described in words, from what was plotted on it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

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
_MOST_SERIES = 14
"""Described in a whole figure, since a listener cannot skim."""


def _place(x: float, axis: str) -> str:
    value = f"{x:.0f}" if x == round(x) or axis.startswith("Year") else significant(x)
    return f"{'in' if axis.startswith('Year') else 'at age' if axis == 'Age' else 'at'} {value}"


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
    way = "" if abs(y[-1] - y[0]) < 0.05 * np.ptp(y) else "up " if y[-1] > y[0] else "down "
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


def _panel(figure: Figure, axes: Axes, most: int) -> str:
    def label(which: str) -> str:
        shared = getattr(axes, f"get_shared_{which}_axes")().get_siblings(axes)
        across = "y0" if which == "y" else "x0"  # The label of its own row or column comes first.
        shared.sort(key=lambda each: abs(getattr(each.get_position(), across) - getattr(axes.get_position(), across)))
        own = [getattr(each, f"get_{which}label")() for each in [axes, *shared]]
        first = getattr(figure.axes[0], f"get_{which}label")()  # A row of like panels is labelled once.
        found = next(filter(None, [*own, getattr(figure, f"get_sup{which}label")(), first]), "value")
        return " ".join(found.split())

    title = axes.get_title("left") or axes.get_title()
    sentences = [f"{title + ': ' if title else ''}{label('y')} against {label('x')}"]
    series = [(name, points[np.isfinite(points).all(axis=1)]) for name, points in _series(axes) if points.size]
    series = [(name, points) for name, points in series if len(points)]
    show = _percent if getattr(axes.yaxis.get_major_formatter(), "fmt", "").endswith("%}") else significant
    for name, points in series if len(series) <= most else [*series[: most - 1], series[-1]]:
        trend = _trend(points[:, 0], points[:, 1], label("x"), show)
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
