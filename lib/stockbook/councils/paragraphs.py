"""The paragraphs that every council has, each in its own words."""

from __future__ import annotations

from stockbook.councils.wording import wording_of
from stockbook.exhibits.chapter import Chapter


def recommendation(chapter: Chapter, model: str | None = None) -> str:
    """Next year's limits, and how the recommended catch has changed."""
    return wording_of(chapter).recommendation(chapter, model)


def status(chapter: Chapter, model: str | None = None) -> str:
    """The council's status determinations."""
    return wording_of(chapter).status(chapter, model)


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    """How the council's rule sets the limits, with the stock's own values."""
    return wording_of(chapter).harvest_rule(chapter, model)
