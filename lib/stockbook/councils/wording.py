"""What a chapter prints in a council's own form."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pkgutil import resolve_name

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL
from stockbook.councils.council import council_named
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.passage import Passage
from stockbook.exhibits.table import Table
from stockbook.results.advice import Advice


@dataclass(frozen=True, kw_only=True)
class Wording:
    """A council's exhibits. Most take the chapter and a model's name, or None for the recommended one."""

    summary_table: Callable[[Chapter, str | None], Table]
    status_table: Callable[[Chapter, str | None], Table]
    recommendation: Callable[[Chapter, str | None], str]
    status: Callable[[Chapter, str | None], str]
    harvest_rule: Callable[[Chapter, str | None], str]
    plain_catch: Callable[[Chapter, Advice], Iterator[str]]
    """The recommended catch, in sentences for a reader who is no scientist."""
    plain_status: Callable[[Chapter, Advice, str | None], Iterator[str]]
    """The status, likewise."""
    reference_levels: Callable[[Advice], dict[str, float]]
    """The levels of biomass that the figure of the stock marks, under their names in plain text."""
    subsections: Callable[[Chapter], Passage]
    """Those of the standard outline's harvest recommendations."""


def wording_of(chapter: Chapter) -> Wording:
    advice = chapter.settings.advice
    council = council_named(advice.council if advice else DEFAULT_COUNCIL)
    wording: Wording = resolve_name(council.WORDING)()
    return wording
