"""The ABC and the status, for a reader who is no scientist."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.councils.north_pacific.tables import last_specified
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import change, compared, tonnes
from stockbook.exhibits.spawning_unit import amount
from stockbook.exhibits.stock_state import (
    recommended_fishing,
    recommended_path,
    size_in_words,
    spawning_biomass_defined,
)
from stockbook.exhibits.text import quantity_name
from stockbook.results.advice import Advice

_TIER_BASIS = {
    "4": "the stock's biomass and a standard rate of fishing",
    "5": "the stock's biomass and its natural death rate",
    "6": "past catches alone",
}


def catch(chapter: Chapter, advice: Advice) -> Iterator[str]:
    before = last_specified(chapter, "ABC", chapter.year)
    moved = f", {change(advice.abc, before)} from the {tonnes(before)} set for {chapter.year}" if before > 0 else ""
    yield f"**The recommended catch limit for {advice.year} is {tonnes(advice.abc)}**{moved}."
    yield "This is the acceptable biological catch (ABC)."
    if advice.abc < advice.max_abc:
        yield f"It is {compared(advice.abc, advice.max_abc)} the {tonnes(advice.max_abc)} that the harvest rule allows."
    else:
        yield "It is the most that the harvest rule allows."
    yield f"A catch above {tonnes(advice.ofl)}, the overfishing level (OFL), would be overfishing."
    if advice.closed:
        yield (
            "**Directed fishing must close**, because the stock is prey of Steller sea lions and is at or below 20% of "
            "its unfished size."
        )


def overfishing(advice: Advice) -> str:
    year = advice.status.overfishing_year
    if advice.status.overfishing is None:
        return f"Whether there was overfishing in {year} is not known, since its catch and OFL are not both on record."
    if advice.status.overfishing:
        return f"**There was overfishing in {year}:** the catch was above that year's OFL."
    return f"There was no overfishing in {year}."


def _overfished(advice: Advice) -> str:
    status = advice.status
    if status.overfished:
        return "**The stock is overfished** (too small, or too slow to recover), and must be rebuilt."
    if status.overfished is None:
        outlook = "is" if status.approaching else "is not"
        return f"Whether the stock is overfished could not be determined. It {outlook} approaching that state."
    if status.approaching:
        return "**The stock is not overfished (too small), but it is approaching that state.**"
    return "**The stock is not overfished** (too small), nor is it approaching that state."


def status(chapter: Chapter, advice: Advice, model: str | None) -> Iterator[str]:
    if not advice.periods:
        yield "**Whether the stock is overfished (too small) cannot be determined.**"
        yield f"It is managed in Tier {advice.tier}, where the limits rest on {_TIER_BASIS[advice.tier[0]]}."
        yield size_in_words(chapter, model)
        yield overfishing(advice)
        return
    target = advice.reference[advice.threshold]
    meaning = "40% of the unfished level" if advice.threshold == "B40" else "the level that yields most in the long run"
    yield _overfished(advice)
    yield overfishing(advice)
    yield (
        f"{spawning_biomass_defined(chapter, model)} is projected at {amount(advice, advice.spawning_biomass)} in "
        f"{advice.year}. That is {compared(advice.spawning_biomass, target)} the target of {amount(advice, target)}. "
        f"The target, {quantity_name(advice.threshold)}, is {meaning}."
    )
    effect = {"a": "allows its full rate of fishing", "b": "lowers the rate of fishing", "c": "allows no fishing"}
    yield f"The harvest rule therefore {effect[advice.tier[1]]} (Tier {advice.tier})."
    path = recommended_path(advice)["value"].loc[advice.year :]
    if len(path) > 1:
        level = advice.reference[advice.msy_level]
        under = ""
        if level != target and path.iloc[-1] < level:
            under = f", and below {quantity_name(advice.msy_level)}, the size at which it is taken to yield most"
        yield (
            f"{recommended_fishing(chapter).capitalize()}, the stock is projected to be "
            f"{compared(path.iloc[-1], target)} the target in {path.index[-1]}{under}."
        )
