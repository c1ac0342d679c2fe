"""What the summaries of several councils have in common."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.labels import span, without_remedy
from stockbook.exhibits.numbers import change, number, tonnes
from stockbook.exhibits.stock_state import chance_in_words, is_stock_drawn
from stockbook.exhibits.text import text


def cautions(chapter: Chapter, model: str | None) -> Iterator[str]:
    """What a reader must know before using a table of limits, in bold."""
    if not chapter.model(model).converged:
        yield f"**{UNCONVERGED}**"
    for warning in chapter.result("advice", model).warnings:
        yield f"**{text(without_remedy(chapter, warning))}**"


def verdict(answer: bool | None) -> str:
    """A determination, in a table."""
    if answer is None:
        return "Not determined"
    return "Yes" if answer else "No"


def since_last_year(chapter: Chapter, catch: float, before: float) -> str:
    """ ", up 5% from the 950 t for 2024"; nothing if that is not on record."""
    return f", {change(catch, before)} from the {tonnes(before)} for {chapter.year}" if before > 0 else ""


def recruit_years(years: tuple[int, int] | None) -> str:
    return span(*years) if years else "past years"


def how_projected(chapter: Chapter, years: tuple[int, int] | None, model: str | None, mean: str = "mean") -> str:
    """A sentence on the recruits and the chance in a short-term forecast."""
    settings = chapter.settings.advice
    if settings is None or not is_stock_drawn(chapter, model):
        return f"The projection takes the stock as known, with the {mean} recruitment of {recruit_years(years)}."
    return (
        f"Values are medians of {number(settings.draws)} projections with {chance_in_words(chapter, model)}. "
        f"Recruits are drawn from those of {recruit_years(years)}."
    )
