"""The advice and the status of a stock complex, in words."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.councils.north_pacific import outline_paragraphs, plain_paragraphs
from stockbook.councils.north_pacific import paragraphs as words
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import compared, tonnes
from stockbook.exhibits.parts import each_part_says, under_part
from stockbook.exhibits.passage import Passage, subsections
from stockbook.exhibits.stock_state import size_in_words
from stockbook.exhibits.text import listed, quantity_name, text
from stockbook.results.advice import Advice

_SUM = "Each part has limits of its own under its tier, and those of the complex are their sums."


def _parts(chapter: Chapter, model: str | None) -> list[tuple[str, Advice]]:
    """Each part's name as Markdown, and its advice."""
    names = chapter.model_settings(model).part_names
    return [(text(chapter.label(name)), chapter.result("advice", name)) for name in names]


def _shares(chapter: Chapter, model: str | None) -> str:
    return listed(f"{tonnes(part.abc)} for {name} (Tier {part.tier})" for name, part in _parts(chapter, model))


def _closures(chapter: Chapter, model: str | None) -> Iterator[str]:
    for name, part in _parts(chapter, model):
        if years := [each.year for each in part.specifications if each.closed]:
            yield f"**Directed fishing for {name}, prey of Steller sea lions, will be closed in {listed(years)}.**"


def recommendation(chapter: Chapter, model: str | None = None) -> str:
    said = words.recommendation(chapter, model)
    advice = chapter.result("advice", model)
    if advice.withheld:
        return said
    made_up = f"The {advice.year} ABC is made up of {_shares(chapter, model)}."
    return " ".join([said, made_up, *_closures(chapter, model)])


def _verdict(name: str, part: Advice) -> str:
    status = part.status
    if status.overfished:
        return f"**In {status.year}, {name} is overfished.**"
    if status.overfished is None:
        outlook = "is" if status.approaching else "is not"
        return f"Whether {name} is overfished could not be determined. It {outlook} approaching that condition."
    if status.approaching:
        return f"**In {status.year}, {name} is not overfished, but it is approaching that condition.**"
    return f"In {status.year}, {name} is not overfished, nor approaching that condition."


def _overfished(chapter: Chapter, model: str | None) -> Iterator[str]:
    parts = _parts(chapter, model)
    yield from (_verdict(name, part) for name, part in parts if part.periods)
    if others := [(name, part.tier) for name, part in parts if not part.periods]:
        tiers = sorted({tier for _, tier in others})
        subject = f"Tier {tiers[0]} does" if len(tiers) == 1 else f"Tiers {listed(tiers)} do"
        if len(others) == len(parts):
            yield f"{subject} not determine whether any part is overfished."
        else:
            yield f"For {listed(name for name, _ in others)}, {subject} not determine that."


def status(chapter: Chapter, model: str | None = None) -> str:
    found = chapter.result("advice", model).status
    return " ".join([words.overfishing_verdict(found, "complex"), *_overfished(chapter, model)])


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    return f"{_SUM}\n\n{each_part_says(chapter, words.harvest_rule, model)}"


def plain_catch(chapter: Chapter, advice: Advice) -> Iterator[str]:
    yield from plain_paragraphs.catch(chapter, advice)
    yield f"Both limits are for the complex as a whole. The ABC adds up {_shares(chapter, advice.model)}."
    yield from _closures(chapter, advice.model)


def plain_status(chapter: Chapter, advice: Advice, model: str | None) -> Iterator[str]:
    parts = _parts(chapter, model)
    if any(part.periods for _, part in parts):
        yield "A stock is overfished when it is too small, which is judged part by part."
        yield from _overfished(chapter, model)
    else:
        yield "**Whether any part is overfished (too small) cannot be determined** in its tier."
        yield size_in_words(chapter, model).replace("the stock's weight", "the weight of the whole complex")
    for name, part in parts:
        if part.periods:
            target = part.reference[part.threshold]
            yield (
                f"The spawning biomass of {name} is projected at {tonnes(part.spawning_biomass)} in {part.year}, "
                f"{compared(part.spawning_biomass, target)} its target, {quantity_name(part.threshold)}."
            )
    yield plain_paragraphs.overfishing(advice)


def harvest_subsections(chapter: Chapter) -> Passage:
    limits = [_SUM, outline_paragraphs.both_years(chapter.advice)]
    overfishing = "Overfishing occurs when a year's catch of the whole complex exceeds its OFL."
    passage = subsections({"OFL and ABC": limits, "Status": [overfishing, status(chapter)]})
    for part in chapter.parts.values():
        passage += under_part(part, outline_paragraphs.part_subsections(part))
    return passage
