"""A figure of the chapter."""

from __future__ import annotations

import base64
import io
import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib as mpl
import matplotlib.figure
from matplotlib.axis import Axis, Tick
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator

from stockbook.exhibits.alt_text import describe
from stockbook.exhibits.exhibit import MEDIA_TYPE, Exhibit, Parts, exhibit_markdown
from stockbook.exhibits.style import whole_ticks

_DPI = 170
_TEX = re.compile(r"\$(?=\S)[^$]*[\\_^][^$]*(?<=\S)\$|\$[A-Za-z]\$")
_drawings: WeakKeyDictionary[matplotlib.figure.Figure, int] = WeakKeyDictionary()
_count = itertools.count()


def typeset_mathematics(figure: matplotlib.figure.Figure) -> None:
    """The house style prints dollar signs, which data may hold. But $B_{40}$, or a logarithmic axis, means TeX."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if axis.get_scale() != "linear" or getattr(axis.get_major_formatter(), "_useMathText", False):
            spare = 3  # The ticks to come depend on the layout.
            major, minor = (spare * len(found()) for found in (axis.get_majorticklocs, axis.get_minorticklocs))
            axis.offsetText.set_parse_math(True)
            for tick in [*axis.get_major_ticks(major), *axis.get_minor_ticks(minor)]:
                tick.label1.set_parse_math(True)
                tick.label2.set_parse_math(True)
    for words in figure.findobj(Text):
        if _TEX.search(words.get_text()):
            try:
                for line in words.get_text().split("\n"):
                    MathTextParser("path").parse(line)
            except ValueError:
                continue
            words.set_parse_math(True)


def _remembering(axis: Axis, place_ticks: Callable[[], list[Tick]]) -> Callable[[], list[Tick]]:
    last = lru_cache(maxsize=1)(lambda *_: place_ticks())
    return lambda: last(*axis.get_view_interval(), *axis.axes.bbox.bounds)


@contextmanager
def _ticks_remembered(figure: matplotlib.figure.Figure) -> Iterator[None]:
    """Matplotlib places an axis's ticks several times in each pass, though neither its limits nor its size changed."""
    plain = [axes for axes in figure.axes if axes.name == "rectilinear"]
    both = [axis for axes in plain for axis in (axes.xaxis, axes.yaxis)]
    for axis in both:
        if place_ticks := getattr(axis, "_update_ticks", None):
            vars(axis)["_update_ticks"] = _remembering(axis, place_ticks)
    try:
        yield
    finally:
        for axis in both:
            vars(axis).pop("_update_ticks", None)


class Figure(Exhibit):
    """A Matplotlib figure with its Markdown caption. `alt` is generated from what is plotted, unless given."""

    _prefix = "fig"

    def __init__(self, name: str, caption: str, figure: matplotlib.figure.Figure, *, alt: str | None = None) -> None:
        super().__init__(name, caption)
        for axes in figure.axes:
            if axes.get_xlabel() in ("Year", "Age") and type(axes.xaxis.get_major_locator()) is AutoLocator:
                whole_ticks(axes.xaxis)
        if figure.canvas.manager is not None:  # It is pyplot's.
            typeset_mathematics(figure)
        self.figure = figure
        self.alt = alt or describe(figure)

    def _saved(self, kind: str, **options: Any) -> bytes:
        file = io.BytesIO()
        self.figure.savefig(file, format=kind, **options)
        return file.getvalue()

    def _laid_out(self) -> dict[str, object]:
        """Lay it out once, and give the options of `savefig`. That would lay out and draw again for each format."""
        if engine := self.figure.get_layout_engine():
            own_dpi = self.figure.dpi
            self.figure.dpi = _DPI
            engine.execute(self.figure)
            self.figure.dpi = own_dpi
            with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
                self.figure.set_layout_engine(None)
        return {}

    def _parts(self) -> Parts:
        drawing = _drawings.setdefault(self.figure, next(_count))
        file = f"figures/{self.name}.svg"
        return Parts(kind="fig", name=self.name, caption=self._caption(), file=file, alt=self.alt, drawing=drawing)

    def _repr_mimebundle_(self, **_: object) -> tuple[Mapping[str, object], Mapping[str, object]]:
        with _ticks_remembered(self.figure):
            options = self._laid_out()
            png = self._saved("png", dpi=_DPI, **options)
            svg = self._saved("svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")), **options).decode()
        parts = self._parts()
        content = {"markdown": exhibit_markdown(parts), "parts": parts, "files": {parts["file"]: svg}}
        data = {MEDIA_TYPE: content, "image/png": base64.b64encode(png).decode(), "text/plain": self.alt}
        return data, {"image/png": {"width": round(self.figure.get_figwidth() * 100)}}
