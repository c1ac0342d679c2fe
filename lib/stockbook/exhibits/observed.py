"""What is on record in which years: a model's data, and the last assessment's estimates."""

from __future__ import annotations

import pandas as pd

from stockbook.exhibits.chapter import Chapter

_KINDS = {
    "catch": "Catch",
    "indices": "Abundance index",
    "lengths": "Length composition",
    "ages": "Age composition",
}


def previous_series(chapter: Chapter, quantity: str, model: str | None = None) -> pd.Series:
    """The last assessment's values in the model's years; empty unless they make a series of estimates.

    Its values for this year and later are projections, which the summary table needs and which alone make no series.
    """
    fit = chapter.model(model)
    values = chapter.previous(quantity).dropna()
    years = fit.series(quantity).loc[: fit.last_year].index if fit.has(quantity) else []
    values = values[values.index.isin(years)]
    return values if (values.index < chapter.year).sum() > 1 else values.iloc[:0]


def coverage(chapter: Chapter, model: str | None = None) -> dict[tuple[str, str], list[int]]:
    """The years with data, by (kind of data, fleet), both as a reader knows them."""
    found = {}
    for name, kind in _KINDS.items():
        # An imported run may tell the years of compositions without their values.
        source = name if chapter.has_table(name, model) else f"years_of_{name}"
        if chapter.has_table(source, model):
            rows = chapter.table(source, model)
            rows = rows[rows["catch"] > 0] if name == "catch" else rows
            rows = rows[rows["used"]] if "used" in rows else rows
            for fleet in chapter.in_order(rows["fleet"], model):
                found[kind, chapter.fleet_label(fleet, model)] = sorted(set(rows.loc[rows["fleet"] == fleet, "year"]))
    return found
