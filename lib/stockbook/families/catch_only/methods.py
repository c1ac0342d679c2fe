"""The description of a stock that is known only by its catch."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span


def describe(chapter: Chapter, model: str | None = None) -> str:
    years = span(*chapter.model(model).series("catch").index[[0, -1]])
    return f"No population model is fitted and no biomass is estimated. The data are the catches of {years}."
