"""A figure of the chapter."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping
from typing import Any

import matplotlib.figure
from matplotlib.ticker import AutoLocator

from stockbook.exhibits.alt_text import describe
from stockbook.exhibits.exhibit import MEDIA_TYPE, Exhibit
from stockbook.exhibits.style import whole_ticks


class Figure(Exhibit):
    """A Matplotlib figure with its Markdown caption. `alt` is generated from what is plotted, unless given."""

    _prefix = "fig"

    def __init__(self, name: str, caption: str, figure: matplotlib.figure.Figure, *, alt: str | None = None) -> None:
        super().__init__(name, caption)
        for axes in figure.axes:
            if axes.get_xlabel() in ("Year", "Age") and type(axes.xaxis.get_major_locator()) is AutoLocator:
                whole_ticks(axes.xaxis)
        self.figure = figure
        self.alt = alt or describe(figure)

    def _saved(self, kind: str, **options: Any) -> bytes:
        file = io.BytesIO()
        self.figure.savefig(file, format=kind, **options)
        return file.getvalue()

    def _repr_mimebundle_(self, **_: object) -> tuple[Mapping[str, object], Mapping[str, object]]:
        png = self._saved("png", dpi=170)
        self.figure.set_layout_engine("none")  # Laid out once, for both formats.
        svg = self._saved("svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))).decode()
        alt = " ".join(self.alt.split()).replace("{{<", "{ {<").replace("\\", "\\\\").replace('"', '\\"')
        path = f"figures/{self.name}"
        content = {
            "markdown": f'![{self._caption()}]({path}.svg){{#fig-{self.name} fig-alt="{alt}"}}',
            "files": {f"{path}.svg": svg},
            "png": f"{path}.png",
        }
        data = {MEDIA_TYPE: content, "image/png": base64.b64encode(png).decode(), "text/plain": self.alt}
        return data, {"image/png": {"width": round(self.figure.get_figwidth() * 100)}}
