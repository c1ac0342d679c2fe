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
    order = list(getattr(chapter.model_settings(model), "fleets", ()))
    found = {}
    for name, kind in _KINDS.items():
        # An imported run may tell the years of compositions without their values.
        source = name if chapter.has_table(name, model) else f"years_of_{name}"
        if chapter.has_table(source, model):
            rows = chapter.table(source, model)
            rows = rows[rows["catch"] > 0] if name == "catch" else rows
            for fleet in dict.fromkeys([*order, *rows["fleet"]]):
                if years := sorted(set(rows.loc[rows["fleet"] == fleet, "year"])):
                    found[kind, chapter.fleet_label(fleet, model)] = years
    return found
