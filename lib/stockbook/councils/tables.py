"""The tables that every council has, each in its own form."""

from __future__ import annotations

from stockbook.councils.wording import wording_of
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.table import Table


def summary(chapter: Chapter, model: str | None = None) -> Table:
    """The standard summary table of the model's tier, beside last year's specifications where they are on record."""
    return wording_of(chapter).summary_table(chapter, model)


def status(chapter: Chapter, model: str | None = None) -> Table:
    """The status determinations, beside last year's. Tiers 4 to 6 determine only overfishing."""
    return wording_of(chapter).status_table(chapter, model)
