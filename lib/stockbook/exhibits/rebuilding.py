"""Wording that the rebuilding tables, figures and paragraphs share."""

from __future__ import annotations

import math

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model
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


def departure(outcome: Outcome) -> str:
    """What a sensitivity assumes."""
    if outcome.unrecorded:
        return f"an unrecorded {outcome.unrecorded:,g}\u00a0t a year"
    return f"an autocorrelation of {outcome.autocorrelation:g}"


def last_time(found: Rebuilding) -> int:
    """How many years an exhibit shows."""
    return min(found.horizon, 3 * found.maximum_years // 2)


def of_analysis(chapter: Chapter, model: str | None) -> tuple[str, str]:
    """The end of an exhibit's name, and of its caption, which names the model if there are several."""
    several = len(analyses(chapter)) > 1
    return of_model(chapter, model)[0], of_model(chapter, analysis(chapter, model).model if several else model)[1]
