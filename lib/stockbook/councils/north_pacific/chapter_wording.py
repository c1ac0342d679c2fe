"""The North Pacific's exhibits, as the shared parts of a chapter call for them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

from stockbook.councils.north_pacific import (
    complex_paragraphs,
    complex_tables,
    outline_paragraphs,
    paragraphs,
    plain_paragraphs,
    tables,
)
from stockbook.councils.north_pacific.wording import brief, recommended_fishing, reference_levels
from stockbook.councils.wording import Wording
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.passage import Passage
from stockbook.results.advice import Advice

Shown = TypeVar("Shown")
_Exhibit = Callable[[Chapter, str | None], Shown]


def _either(of_stock: _Exhibit[Shown], of_complex: _Exhibit[Shown]) -> _Exhibit[Shown]:
    def chosen(chapter: Chapter, model: str | None) -> Shown:
        if chapter.model_settings(model).part_names:
            return of_complex(chapter, model)
        return of_stock(chapter._about(model), model)

    return chosen


def _plain_catch(chapter: Chapter, advice: Advice) -> Iterator[str]:
    if chapter.model_settings(advice.model).part_names:
        return complex_paragraphs.plain_catch(chapter, advice)
    return plain_paragraphs.catch(chapter._about(advice.model), advice)


def _plain_status(chapter: Chapter, advice: Advice, model: str | None) -> Iterator[str]:
    if chapter.model_settings(model).part_names:
        return complex_paragraphs.plain_status(chapter, advice, model)
    return plain_paragraphs.status(chapter._about(model), advice, model)


def _subsections(chapter: Chapter) -> Passage:
    return (complex_paragraphs if chapter.parts else outline_paragraphs).harvest_subsections(chapter)


def wording() -> Wording:
    return Wording(
        summary_table=_either(tables.summary, complex_tables.summary),
        status_table=_either(tables.status, complex_tables.status),
        recommendation=_either(paragraphs.recommendation, complex_paragraphs.recommendation),
        status=_either(paragraphs.status, complex_paragraphs.status),
        harvest_rule=_either(paragraphs.harvest_rule, complex_paragraphs.harvest_rule),
        plain_catch=_plain_catch,
        plain_status=_plain_status,
        reference_levels=reference_levels,
        subsections=_subsections,
        recommended_fishing=recommended_fishing,
        brief=brief,
    )
