"""The parts of the standard outline that give the advice, under any council, or say why there is none."""

from __future__ import annotations

from stockbook.analyses.policies.paragraphs import policies
from stockbook.councils import paragraphs as words
from stockbook.councils import tables
from stockbook.councils.wording import wording_of
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Prose
from stockbook.exhibits.figures.status import can_be_drawn, stock_status
from stockbook.exhibits.numbers import percent
from stockbook.exhibits.paragraphs.checks import failed_checks
from stockbook.exhibits.paragraphs.decision import decision
from stockbook.exhibits.paragraphs.disclosures import choices
from stockbook.exhibits.paragraphs.outline_plans import plans
from stockbook.exhibits.paragraphs.outline_results import stock_size
from stockbook.exhibits.paragraphs.uncertainty import largest_uncertainty
from stockbook.exhibits.passage import Parts, Passage, cite, subsection
from stockbook.exhibits.text import text


def opening(chapter: Chapter, model: str | None = None) -> Passage:
    """How a summary opens: the decision, the figure of the stock, the largest uncertainty and the failed checks."""
    passage: Passage = [Prose(decision(chapter, model))]
    if can_be_drawn(chapter, model):
        figure = stock_status(chapter, model)
        passage = [Prose(f"{decision(chapter, model)} {cite(figure)} shows the stock over time."), figure]
    doubts = [largest_uncertainty(chapter, model), failed_checks(chapter, model)]
    return passage + [Prose(words) for words in doubts if words]


def _no_advice(chapter: Chapter) -> str:
    if chapter.has("advice"):
        return f"{words.recommendation(chapter)} The description of the model gives its structure."
    if chapter.has("policies"):
        return "The harvest recommendations compare the catches under several policies, and set no limit."
    return "**This chapter gives no catch advice.**"


def _summary(chapter: Chapter) -> Parts:
    yield stock_size(chapter)
    if not chapter.advised:
        yield _no_advice(chapter)
        return
    summary = tables.summary(chapter)
    status = tables.status(chapter)
    yield words.recommendation(chapter)
    what = "specifications" if chapter.advice.ofl >= 0 else "advice"
    yield f"\n\n{words.status(chapter)} {cite(summary)} gives the {what} and {cite(status)} the status."
    yield from (summary, status)


def _areas(chapter: Chapter) -> Parts:
    if chapter.advised and len(shares := chapter.advice.apportionment) > 1:
        table = tables.apportionment(chapter)
        largest = f"{text(shares.idxmax())} has the largest share, {percent(shares.max())}."
        yield from (f"{cite(table)} divides the ABC among the areas. {largest}", table)


def summary_of_results(chapter: Chapter) -> Passage:
    """For the executive summary: the stock's size, the limits, the status and the apportionment."""
    return subsection("Summary of results", 2, _summary(chapter)) + subsection("Area apportionment", 2, _areas(chapter))


def harvest_advice(chapter: Chapter) -> Passage:
    """Subsections on the limits, the scenarios and the status, and on any policies, MSY or rebuilding analysis."""
    if not chapter.advised:
        shown = wording_of(chapter).without_limits(chapter) if chapter.has("advice") else []
        return (shown + policies(chapter) or [Prose(_no_advice(chapter))]) + plans(chapter)
    passage = wording_of(chapter).subsections(chapter)
    return passage + policies(chapter) + plans(chapter) + choices(chapter)
