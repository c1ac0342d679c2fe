"""Wording that the rebuilding tables, figures and paragraphs share."""

from __future__ import annotations

import math

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import Printed, number, percent, significant
from stockbook.results.rebuilding import Outcome, Rebuilding


def analyses(chapter: Chapter) -> list[Rebuilding]:
    """Each model's analysis, starting with the one that sets the deadline."""
    if chapter.settings.rebuilding is None:
        raise StockbookError(f'{chapter.run} has no rebuilding analysis. Add a "rebuilding" block to its parameters.')
    return [chapter.result("rebuilding", name) for name in chapter.settings.rebuilding.analysed(chapter.settings.main)]


def analysis(chapter: Chapter, model: str | None) -> Rebuilding:
    return chapter.result("rebuilding", model) if model else analyses(chapter)[0]


def years(found: Rebuilding, time: float) -> Printed:
    """A time to rebuild, which may lie beyond the horizon."""
    return number(time) if math.isfinite(time) else Printed(f">{found.horizon}", math.inf)


def chance(probability: float) -> Printed:
    """A percentage that is 0% or 100% only if every draw agrees."""
    shown = percent(probability)
    edges = {"0%": "<1%", "100%": ">99%"} if 0 < probability < 1 else {}
    return Printed(edges.get(shown, shown), probability)


def fishing(found: Rebuilding, outcome: Outcome) -> Printed:
    """A stated F as it was written, and the solved one to three digits."""
    is_solved = found.solved is not None and outcome.fishing == found.solved.fishing
    return significant(outcome.fishing) if is_solved else Printed(f"{outcome.fishing:g}", outcome.fishing)
