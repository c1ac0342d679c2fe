"""Reproducible fisheries stock assessments.

The names in `__all__` are the public API, described in docs/api.md. The packages below this one are
private. Each name is imported on first use, so that the command starts quickly.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

_HOMES = {
    "errors": "StockbookError InputError",
    "build.compute": "load refit",
    "build.explorer": "explore",
    "exhibits": "tables figures paragraphs",
    "exhibits.chapter": "Chapter",
    "exhibits.exhibit": "prose show",
    "exhibits.figure": "Figure",
    "exhibits.numbers": "number significant rate percent tonnes change compared",
    "exhibits.side_by_side": "compare plot",
    "exhibits.style": "canvas",
    "exhibits.table": "Table Heading",
    "exhibits.text": "text listed Markup",
    "results.advice": "Advice",
    "results.assessment": "Assessment",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'stockbook' has no attribute {name!r}")
    home = f"stockbook.{_HOME_OF[name]}"
    return import_module(f"{home}.{name}") if home == "stockbook.exhibits" else getattr(import_module(home), name)


def __dir__() -> list[str]:
    return __all__
