"""Reproducible fisheries stock assessments.

The names in `__all__` are the public API, described in docs/api.md. The packages below this one are
private. Each name is imported on first use, so that the command starts quickly.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stockbook import figures, paragraphs, tables
    from stockbook.build.compute import load, refit
    from stockbook.build.exploring.controls import explore
    from stockbook.errors import InputError, StockbookError
    from stockbook.exhibits.chapter import Chapter
    from stockbook.exhibits.exhibit import prose, show
    from stockbook.exhibits.figure import Figure
    from stockbook.exhibits.numbers import change, compared, number, percent, rate, significant, tonnes
    from stockbook.exhibits.side_by_side import compare, plot
    from stockbook.exhibits.style import canvas
    from stockbook.exhibits.table import Heading, Table
    from stockbook.exhibits.text import Markup, listed, text
    from stockbook.results.advice import Advice
    from stockbook.results.assessment import Assessment

__all__ = [
    "Advice",
    "Assessment",
    "Chapter",
    "Figure",
    "Heading",
    "InputError",
    "Markup",
    "StockbookError",
    "Table",
    "canvas",
    "change",
    "compare",
    "compared",
    "explore",
    "figures",
    "listed",
    "load",
    "number",
    "paragraphs",
    "percent",
    "plot",
    "prose",
    "rate",
    "refit",
    "show",
    "significant",
    "tables",
    "text",
    "tonnes",
]

_HOMES = {
    "stockbook.errors": "StockbookError InputError",
    "stockbook.build.compute": "load refit",
    "stockbook.build.exploring.controls": "explore",
    "stockbook.exhibits.chapter": "Chapter",
    "stockbook.exhibits.exhibit": "prose show",
    "stockbook.exhibits.figure": "Figure",
    "stockbook.exhibits.numbers": "number significant rate percent tonnes change compared",
    "stockbook.exhibits.side_by_side": "compare plot",
    "stockbook.exhibits.style": "canvas",
    "stockbook.exhibits.table": "Table Heading",
    "stockbook.exhibits.text": "text listed Markup",
    "stockbook.results.advice": "Advice",
    "stockbook.results.assessment": "Assessment",
}
"""The module of each name but `tables`, `figures` and `paragraphs`, which are modules themselves."""

if not TYPE_CHECKING:  # A type checker would take any misspelt name for one that this gives.

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'stockbook' has no attribute {name!r}")
        home = next((home for home, names in _HOMES.items() if name in names.split()), None)
        return getattr(import_module(home), name) if home else import_module(f"stockbook.{name}")


def __dir__() -> list[str]:
    return __all__
