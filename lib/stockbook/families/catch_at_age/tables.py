"""Tables of a catch-at-age model."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import visible
from stockbook.exhibits.table import Columns, Table
from stockbook.exhibits.text import text
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings


def weights_at_age(chapter: Chapter, fleet: str | None = None, *, model: str | None = None) -> Table:
    """The weights at age of a catch-at-age model's stock or of one fleet. Years that share a row are joined."""
    rows = chapter.table(f"weight-at-age:{fleet}" if fleet else "weight-at-age", model)
    settings = chapter._settings_of(CatchAtAgeSettings, model)
    kilograms = rows[rows["given"]].pivot(index="year", columns="age", values="value") * 1000  # (year, age)
    years = kilograms.index.to_series()
    starts_run = kilograms.diff().ne(0).any(axis=1) | years.diff().ne(1)
    runs = years.groupby(starts_run.cumsum()).agg(["first", "last"])
    decimals = 3 if kilograms.max(axis=None) < 10 else 1
    columns: Columns = {"Years": [span(first, last) for first, last in runs.to_numpy()]}
    for age in kilograms:
        plus = "+" if settings.plus_group and age == settings.ages.last else ""
        columns["Age", f"{age}{plus}"] = visible(kilograms.loc[runs["first"], age], decimals)
    whose = text(chapter.fleet_label(fleet, model)) if fleet else "the stock on 1 January"
    return Table(f"weights-{fleet}" if fleet else "weights", f"Weight at age (kg): {whose}.", columns)
