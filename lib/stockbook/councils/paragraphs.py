"""The paragraphs that every council has, each in its own words."""

from __future__ import annotations

from stockbook.councils.wording import wording_of
from stockbook.exhibits.chapter import Chapter


def recommendation(chapter: Chapter, model: str | None = None) -> str:
    """Next year's tier, OFL and ABC, and how the ABC has changed."""
    return wording_of(chapter).recommendation(chapter, model)


def status(chapter: Chapter, model: str | None = None) -> str:
    """The three determinations, and the F that would have caught the last OFL."""
    return wording_of(chapter).status(chapter, model)


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    """How the model's tier of Amendment 56 sets the limits, with the stock's own values."""
    return wording_of(chapter).harvest_rule(chapter, model)
