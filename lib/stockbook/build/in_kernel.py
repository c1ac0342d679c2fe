"""Inside a section's kernel: ordinary DataFrames, figures and inline values leave it ready for the chapter."""

from __future__ import annotations

import ast
import builtins
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib as mpl
import matplotlib.figure
import numpy as np
import pandas as pd
from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display

from stockbook.build.notebook_format import INLINE_TYPE, InlineResult
from stockbook.build.program import FIGURE_SIZE, INLINE, PART_PROSE
from stockbook.build.prose_calls import PROSE, VALUES, Values, without_words
from stockbook.errors import StockbookError
from stockbook.exhibits import style
from stockbook.exhibits.exhibit import Exhibit, Prose
from stockbook.exhibits.frames import frame_table
from stockbook.exhibits.plots import OrdinaryFigure
from stockbook.exhibits.text import Markup, inert, text, unmarked

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler


def inline_result(value: object) -> InlineResult:
    """A value prints as Python would print it, and stays text unless it is marked as Markdown."""
    if isinstance(value, Prose):
        value = Markup(value.markdown)
    elif hasattr(value, "_repr_markdown_") and (markdown := value._repr_markdown_()) is not None:
        value = Markup(markdown[0] if isinstance(markdown, tuple) else markdown)
    if isinstance(value, Markup):
        return InlineResult(markdown=inert(value), text=unmarked(value))
    if isinstance(value, list) and any(isinstance(each, Prose | Exhibit) for each in value):
        raise StockbookError("it gives a passage with exhibits. Pass it to show(*...) in a cell.")
    if value is None:
        raise StockbookError("it gives None. Find the missing value.")
    if isinstance(value, pd.DataFrame | pd.Series | matplotlib.figure.Figure | Exhibit) or callable(value):
        kind = "function" if callable(value) else type(value).__name__
        raise StockbookError(
            f"it gives a {kind}, which cannot stand in a sentence. Pick one value, or show it in a cell."
        )
    if isinstance(value, float | np.floating) and "e" not in str(value):
        value = float(f"{float(str(value)):.15g}")  # Not 0.30000000000000004.
    written = str(value)
    markdown = str(text(written))
    first, space, rest = markdown.partition(" ")
    if first.endswith((".", ")")) and first[:-1].isalnum():  # It would start a list.
        markdown = f"{first[:-1]}\\{first[-1]}{space}{rest}"
    before, after = (" " if end.isspace() else "" for end in (written[:1], written[-1:]))
    return InlineResult(markdown=f"{before}{markdown}{after}", text=written)


def _inline(value: object, is_ready_made: bool) -> None:
    if is_ready_made and isinstance(value, str):
        value = Markup(value)
    display({INLINE_TYPE: inline_result(value)}, raw=True)


def _report_values(call: int, *values: str) -> None:
    display({"text/markdown": ""}, raw=True, metadata={VALUES: Values(call=call, values=list(map(str, values)))})


class _ProseParter(ast.NodeTransformer):
    def visit_Module(self, node: ast.Module) -> ast.Module:
        return without_words(node)


class _FigureSize:
    """The size of a cell's figures, where its code names none. Called with nothing, it puts back the one before."""

    _before: list[float]

    def __call__(self, columns: int = 0, width: float | None = None, height: float | None = None) -> None:
        if not columns:
            mpl.rcParams["figure.figsize"] = self._before
            return
        self._before = mpl.rcParams["figure.figsize"]
        usual = self._before if columns == 1 else (style.WIDTH / columns, 0.8 * style.WIDTH / columns)
        mpl.rcParams["figure.figsize"] = (width or usual[0], height or usual[1])


def _show_table(frame: pd.DataFrame | pd.Series | Styler) -> None:
    display(frame_table(frame))


def set_up(shell: InteractiveShell) -> None:
    if Path("matplotlibrc").is_file():
        mpl.rc_file("matplotlibrc", use_default_template=False)
        style.apply.cache_clear()
    style.apply()
    mpl.rcParams["figure.figsize"] = (style.WIDTH, 3.4)
    setattr(builtins, INLINE, _inline)
    setattr(builtins, FIGURE_SIZE, _FigureSize())
    setattr(builtins, PROSE, _report_values)
    setattr(builtins, PART_PROSE, lambda: shell.ast_transformers.append(_ProseParter()))
    shown: list[matplotlib.figure.Figure] = []

    def show_figure(figure: matplotlib.figure.Figure) -> None:
        shown.append(figure)
        if figure.axes or figure.images or figure.texts:
            display(OrdinaryFigure(figure))

    def close_shown() -> None:
        """Pyplot shows each open figure when a cell ends, even one that the cell has shown already."""
        while shown:
            figure = shown.pop()
            if pyplot := sys.modules.get("matplotlib.pyplot"):
                pyplot.close(figure)

    assert shell.display_formatter is not None
    formatter = shell.display_formatter.ipython_display_formatter
    formatter.for_type(matplotlib.figure.Figure, show_figure)
    formatter.for_type(pd.DataFrame, _show_table)
    formatter.for_type(pd.Series, _show_table)
    formatter.for_type_by_name("pandas.io.formats.style", "Styler", _show_table)
    shell.events.register("post_execute", close_shown)
