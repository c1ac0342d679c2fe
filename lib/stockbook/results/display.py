"""Results as Jupyter shows them: a title, any warnings, and a small table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from html import escape


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return escape(value)
    if not math.isfinite(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def label(quantity: str, unit: str) -> str:
    return quantity.replace("_", " ") + (f" ({unit})" if unit else "")


def card(title: str, notes: Iterable[str], rows: Sequence[Sequence[str | float]] = ()) -> str:
    """The first row is the header."""
    lines = [
        "<tr>" + "".join(f"<{tag}>{_cell(cell)}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(rows, ["th", *["td"] * len(rows)], strict=False)
    ]
    table = f"<table>{''.join(lines)}</table>" if len(lines) > 1 else ""
    return f"<p><strong>{escape(title)}</strong></p>" + "".join(f"<p>{escape(note)}</p>" for note in notes) + table
