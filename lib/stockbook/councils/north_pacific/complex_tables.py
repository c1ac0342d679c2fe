"""The summary and status of a stock complex: each part, and the whole."""

from __future__ import annotations

from stockbook.councils.north_pacific import tables
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model
from stockbook.exhibits.numbers import weight_decimals
from stockbook.exhibits.table import Heading, Table
from stockbook.exhibits.text import text

_WHOLE = "Whole complex"


def summary(chapter: Chapter, model: str | None = None) -> Table:
    total = chapter.result("advice", model)
    parts = [chapter.part(name) for name in chapter.model_settings(model).part_names]
    decimals = weight_decimals(total.ofl)
    rows: list[tables.SummaryRow | Heading] = []
    notes = [tables.summary_notes(chapter, model)]
    for part in parts:
        rows += [Heading(part.label()), *tables.summary_rows(part, None, decimals)]
        if said := tables.summary_notes(part, None):
            notes.append(f"{text(part.label())}: {said}")
    rows += [Heading(_WHOLE), *tables.summary_rows(chapter, model, decimals, with_tier=False)]
    notes.append("The totals are summed before rounding.")
    suffix, which = of_model(chapter, model)
    caption = f"Catch limits of each part and of the whole complex{which}."
    return tables.beside_last_year(chapter, f"summary{suffix}", caption, rows, " ".join(filter(None, notes)))


def status(chapter: Chapter, model: str | None = None) -> Table:
    """Overfishing is judged on the whole, and whether a stock is overfished on each part that has a target."""
    rows = tables.status_rows(chapter, model)
    rows[0][0] = f"Overfishing: {_WHOLE.lower()}"
    for name in chapter.model_settings(model).part_names:
        for label, *cells in tables.status_rows(chapter.part(name), None)[1:]:
            rows.append([f"{label}: {chapter.label(name)}", *cells])
    suffix, which = of_model(chapter, model)
    return tables.status_table(f"status{suffix}", f"Status of the complex{which}.", rows)
