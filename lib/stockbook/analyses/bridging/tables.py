"""The table of a bridging analysis."""

from __future__ import annotations

from stockbook.analyses.bridging.wording import by_step, step_label
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import scaled
from stockbook.exhibits.numbers import aligned, percent
from stockbook.exhibits.table import Columns, Table


def bridging(chapter: Chapter) -> Table:
    """Biomass after each step from last year's assessment to this year's."""
    found = chapter.result("bridging")
    _, size, label = scaled(chapter, found.quantity)
    values = by_step(found, found.quantity) / size
    columns: Columns = {
        "Step": range(len(found.fits)),
        "Change": [step_label(chapter, piece) for piece in found.pieces],
    }
    for year in dict.fromkeys([found.fits[0].last_year, found.fits[-1].last_year]):
        row = values.loc[year]
        columns[f"{label} in {year}", "Value"] = aligned(row, 4)
        columns[f"{label} in {year}", "Effect"] = percent(row / row.shift() - 1, 1, signed=True)
    columns["Converged"] = [fit.converged for fit in found.fits]
    notes = "Each step keeps those above it, and its effect is the change from the step before."
    return Table("bridging", "From the last assessment to this one.", columns, notes=notes, stub=2)
