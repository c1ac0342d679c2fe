"""An ordinary Matplotlib figure as a figure of the chapter."""

from __future__ import annotations

import warnings

import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.container import BarContainer
from matplotlib.gridspec import SubplotParams
from matplotlib.ticker import AutoLocator, ScalarFormatter

from stockbook.exhibits.alt_text import describe
from stockbook.exhibits.exhibit import Parts
from stockbook.exhibits.figure import Figure, typeset_mathematics
from stockbook.exhibits.style import WIDTH, whole_ticks

_MARGINS = ("left", "right", "bottom", "top", "wspace", "hspace")
_PADDING = 0.04
_INCHES_TO_A_TICK = 0.5


def _in_house_style(axes: Axes) -> None:
    """Whole years as ticks, and thousands separated, where the author has set no ticks."""
    low, high = axes.dataLim.intervalx
    has_years = 1850 <= low <= high <= 2100 and low % 1 == high % 1 == 0
    is_whole = has_years or axes.get_xlabel().lower() in ("year", "age")
    if is_whole and type(axes.xaxis.get_major_locator()) is AutoLocator:
        whole_ticks(axes.xaxis, min(max(round(axes.bbox.width / axes.figure.dpi / _INCHES_TO_A_TICK), 2), 9))
    if axes.images or any(isinstance(each, QuadMesh) for each in axes.collections):
        axes.grid(False)
    is_unset = type(axes.yaxis.get_major_formatter()) is ScalarFormatter and axes.yaxis.isDefault_majfmt
    bottom, top = sorted(axes.get_ylim())
    if is_unset and top >= 1000 and top - bottom >= 20 and not 1800 <= bottom <= top <= 2200:
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.0f}".replace("-", "−"))


def _can_be_described(axes: Axes) -> bool:
    """Dates, categories and sideways bars would be read out as the wrong numbers."""
    is_numeric = type(axes.xaxis.get_major_formatter()) is ScalarFormatter and not axes.yaxis.have_units()
    is_sideways = any(isinstance(each, BarContainer) and each.orientation == "horizontal" for each in axes.containers)
    return is_numeric and not is_sideways and bool(axes.lines or axes.containers or axes.collections)


class OrdinaryFigure(Figure):
    """It has no name, until its cell's label gives it one. As in Jupyter, it is cropped to what is drawn."""

    def __init__(self, figure: matplotlib.figure.Figure) -> None:
        for axes in figure.axes:
            _in_house_style(axes)
        super().__init__("", "", figure, alt="A figure.")
        if figure.canvas.manager is None:
            typeset_mathematics(figure)
        has_labels = any(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)
        self.alt = describe(figure) if has_labels and all(map(_can_be_described, figure.axes)) else ""

    def _laid_out(self) -> dict[str, object]:
        figure = self.figure
        is_unarranged = all(getattr(figure.subplotpars, each) == getattr(SubplotParams(), each) for each in _MARGINS)
        if figure.get_layout_engine() is None and is_unarranged:
            with warnings.catch_warnings(action="ignore"):
                figure.tight_layout(pad=0.4, h_pad=1, w_pad=1)
        super()._laid_out()
        self._box = figure.get_tightbbox().padded(_PADDING)
        return {"bbox_inches": self._box}

    def _parts(self) -> Parts:
        return super()._parts() | Parts(width=f"{min(self._box.width, WIDTH):.2f}in")
