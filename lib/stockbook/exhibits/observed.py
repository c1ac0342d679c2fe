"""Which data a model has in which years."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter

_KINDS = {
    "catch": "Catch",
    "indices": "Abundance index",
    "lengths": "Length composition",
    "ages": "Age composition",
}


def coverage(chapter: Chapter, model: str | None = None) -> dict[tuple[str, str], list[int]]:
    """The years with data, by (kind of data, fleet), both as a reader knows them."""
    found = {}
    for name, kind in _KINDS.items():
        # An imported run may tell the years of compositions without their values.
        source = name if chapter.has_table(name, model) else f"years_of_{name}"
        if chapter.has_table(source, model):
            rows = chapter.table(source, model)
            rows = rows[rows["catch"] > 0] if name == "catch" else rows
            for fleet in chapter.in_order(rows["fleet"], model):
                found[kind, chapter.fleet_label(fleet, model)] = sorted(set(rows.loc[rows["fleet"] == fleet, "year"]))
    return found
