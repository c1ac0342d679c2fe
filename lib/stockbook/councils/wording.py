"""What a chapter prints in a council's own form."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pkgutil import resolve_name

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, settings_of
from stockbook.councils.council import CouncilSettings, Result
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import tonnes
from stockbook.exhibits.passage import Passage
from stockbook.exhibits.table import Table
from stockbook.registry import COUNCILS
from stockbook.results.advice import Advice, Specification


def _at_the_rule(chapter: Chapter) -> str:
    return "at the recommended rate of fishing"


def _silent(advice: Advice) -> str:
    return ""


def _nothing(chapter: Chapter) -> Passage:
    return []


def _both_limits(limits: Specification) -> str:
    if not limits.ofl >= 0:
        return f"For {limits.year} the advised catch is {tonnes(limits.abc)}."
    acl = f" The ACL is {tonnes(limits.others['ACL'])}." if "ACL" in limits.values() else ""
    return f"For {limits.year} the OFL is {tonnes(limits.ofl)} and the ABC is {tonnes(limits.abc)}.{acl}"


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
    without_limits: Callable[[Chapter], Passage] = _nothing
    """The same, where the limits are withheld."""
    instead: Callable[[Advice], str] = _silent
    """What follows the reason for withholding them."""
    recommended_fishing: Callable[[Chapter], str] = _at_the_rule
    """What `Advice.outlook` assumes is caught, as a phrase."""
    brief: Callable[[Specification], str] = _both_limits
    """A year's limits in one sentence of plain text, for the explorer."""


def wording_of(chapter: Chapter) -> Wording:
    advice = chapter.settings.advice or settings_of(DEFAULT_COUNCIL)
    wording: Wording = resolve_name(advice.WORDING)()
    return wording


def council_settings(chapter: Chapter, kind: type[CouncilSettings]) -> CouncilSettings:
    """The chapter's `advice` block, for an exhibit that serves only one council."""
    settings = chapter.settings.advice
    if not isinstance(settings, kind):
        council = next(name for name in COUNCILS if issubclass(settings_of(name), kind))
        raise StockbookError(f"This exhibit needs advice under the council {council}. Leave it out of {chapter.run}.")
    return settings


def advice_under(chapter: Chapter, model: str | None, council: type[CouncilSettings], kind: type[Result]) -> Result:
    """A model's advice, with the results that only its council has."""
    council_settings(chapter, council)
    advice = chapter.result("advice", model)
    if not isinstance(advice, kind):
        raise StockbookError(f"{advice.withheld} Show this exhibit only if chapter.advised.")
    return advice
