"""Phrases that the descriptions of several families use."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import significant


def treatment(chapter: Chapter, parameter: str, model: str | None) -> str:
    """ "estimated", "fixed at 0.37", and so on."""
    row = chapter.model(model).parameters.loc[parameter]
    if row["status"] == "estimated outside":
        return f"estimated outside the model at {significant(row['value'])}"
    return f"fixed at {row['value']:.4g}" if row["status"].startswith("fixed") else "estimated"


def in_year(time: float) -> str:
    if not time:
        return "on 1 January"
    months = f"{12 * time:.3g}"
    return f"{months} {'month' if months == '1' else 'months'} into the year"


def disclosure(chapter: Chapter, model: str | None) -> str:
    """How many parameters the model takes from tables of given values; empty if none."""
    sources = chapter.model(model).parameters["source"]
    count = int((sources != "").sum())
    if count == 1:
        return "One parameter is held at a value given in advance, and is not estimated."
    return f"In all, {count:,} parameters are held at values given in advance, and are not estimated." if count else ""


def sexes(female_fraction: float) -> str:
    return "for both sexes" if female_fraction == 1 else f"with a female fraction of {female_fraction:g}"
