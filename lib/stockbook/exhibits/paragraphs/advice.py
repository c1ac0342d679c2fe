"""The advice and the status, in words."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.numbers import change, compared, rate, tonnes

__all__ = ["recommendation", "status"]


def recommendation(chapter: Chapter) -> str:
    """Next year's tier, OFL and ABC, and how the ABC has changed."""
    advice = chapter.advice
    parts = [] if chapter.model().converged else [f"**{UNCONVERGED}**"]
    b40 = advice.reference["B40"]
    parts.append(
        f"Female spawning biomass in {advice.year} is projected at {tonnes(advice.spawning_biomass)}, "
        f"{compared(advice.spawning_biomass, b40)} *B*~40%~ ({tonnes(b40)}), which places the stock in "
        f"Tier {advice.tier}. The overfishing level (OFL) is {tonnes(advice.ofl)} and the maximum permissible "
        f"acceptable biological catch (ABC) is {tonnes(advice.max_abc)}."
    )
    relation = f"{compared(advice.abc, advice.max_abc)} the maximum" if advice.abc < advice.max_abc else "the maximum"
    parts.append(
        f"**The recommended ABC for {advice.year} is {tonnes(advice.abc)}**, {relation}, at a fishing "
        f"mortality of {rate(advice.f_abc)}."
    )
    if before := chapter.previous("ABC").get(chapter.year):
        parts.append(f"That is {change(advice.abc, before)} from the {chapter.year} ABC of {tonnes(before)}.")
    return " ".join(parts)


def status(chapter: Chapter) -> str:
    """The three determinations."""
    found = chapter.advice.status
    year = found.overfishing_year
    parts = [
        f"Whether overfishing occurred in {year} cannot be determined without that year's catch and OFL."
        if found.overfishing is None
        else f"The stock was {'' if found.overfishing else 'not '}subject to overfishing in {year}."
    ]
    if found.overfished is not None:
        parts.append(
            f"In {found.year} it is {'' if found.overfished else 'not '}overfished, and it is "
            f"{'' if found.approaching else 'not '}approaching an overfished condition."
        )
    return " ".join(parts)
