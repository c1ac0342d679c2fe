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
_MOST_SERIES = 7


def _place(x: float) -> str:
    return f"{x:.0f}" if x == round(x) else significant(x)


def _trend(x: Floats, y: Floats) -> str:
    first, last = (f"{significant(y[at])} at {_place(x[at])}" for at in (0, -1))
    if np.ptp(y) == 0:
        return f"is {significant(y[0])}"
    if not (np.diff(x) >= 0).all():
        return f"ranges from {significant(y.min())} to {significant(y.max())}"
    turns = [
        f"a {word} of {significant(y[at])} at {_place(x[at])}"
        for word, at in (("peak", y.argmax()), ("low", y.argmin()))
        if min(abs(y[at] - y[0]), abs(y[at] - y[-1])) > 0.05 * np.ptp(y)
    ]
    verb = "rises" if y[-1] > y[0] else "falls" if y[-1] < y[0] else "goes"
    return f"{verb} from {first} to {last}" + (f", with {listed(turns)}" if turns else "")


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


def _panel(figure: Figure, axes: Axes) -> str:
    def label(which: str) -> str:
        shared = getattr(axes, f"get_shared_{which}_axes")().get_siblings(axes)
        own = [getattr(each, f"get_{which}label")() for each in [axes, *shared]]
        return next(filter(None, [*own, getattr(figure, f"get_sup{which}label")()]), "value")

    title = axes.get_title("left") or axes.get_title()
    sentences = [f"{title + ': ' if title else ''}{label('y')} against {label('x')}"]
    for name, points in list(_series(axes))[:_MOST_SERIES]:
        finite = points[np.isfinite(points).all(axis=1)] if points.size else points
        if len(finite):
            subject = "The series" if name.startswith("_") or name == "None" else name
            sentences.append(f"{subject} {_trend(*finite.T)}")
    for contours in axes.collections:
        if isinstance(contours, ContourSet) and len(levels := np.asarray(contours.levels)):
            sentences.append(f"Contours run from {significant(levels[0])} to {significant(levels[-1])}")
    return ". ".join(sentences) + "."


def describe(figure: Figure) -> str:
    panels = [
        axes for axes in figure.axes if axes.get_visible() and axes.has_data() and axes.get_label() != "<colorbar>"
    ]
    if len(panels) > _MOST_PANELS:
        first, last = _panel(figure, panels[0]), _panel(figure, panels[-1])
        return f"{len(panels)} panels of one kind. The first, {first} The last, {last}"
    opening = f"{len(panels)} panels. " if len(panels) > 1 else ""
    return opening + " ".join(_panel(figure, axes) for axes in panels) or "An empty figure."
