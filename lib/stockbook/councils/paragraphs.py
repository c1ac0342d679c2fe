"""The paragraphs that every council has, each in its own words."""

from __future__ import annotations

from stockbook.councils.wording import wording_of
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import relabelled


def _withheld(chapter: Chapter, model: str | None) -> str:
    """Why there is no advice, if there is none."""
    return relabelled(chapter, chapter.result("advice", model).withheld)


def recommendation(chapter: Chapter, model: str | None = None) -> str:
    """Next year's limits, and how the recommended catch has changed."""
    if reason := _withheld(chapter, model):
        return f"**{reason}** {wording_of(chapter).instead(chapter.result('advice', model))}".strip()
    return wording_of(chapter).recommendation(chapter, model)


def status(chapter: Chapter, model: str | None = None) -> str:
    """The council's status determinations."""
    advice = chapter.result("advice", model)
    if advice.withheld and not advice.tier:
        return "The stock's status is not determined."
    return wording_of(chapter).status(chapter, model)


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    """How the council's rule sets the limits, with the stock's own values."""
    return _withheld(chapter, model) or wording_of(chapter).harvest_rule(chapter, model)
