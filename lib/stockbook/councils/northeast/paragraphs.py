"""The Northeast's advice, rule and status, in words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stockbook.councils.common_wording import how_projected, recruit_years, since_last_year
from stockbook.councils.northeast import tables
from stockbook.councils.northeast.result import NortheastAdvice
from stockbook.councils.northeast.wording import BMSY, FMSY, abc_rate, advice_in, settings_in
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.labels import spawners
from stockbook.exhibits.numbers import number, percent, rate, tonnes
from stockbook.exhibits.passage import Parts, Passage, cite, counted, subsections
from stockbook.exhibits.spawning_unit import amount, measure
from stockbook.exhibits.stock_state import spawning_biomass_defined
from stockbook.exhibits.text import listed
from stockbook.results.advice import Advice


def _moved(chapter: Chapter, advice: Advice) -> str:
    return since_last_year(chapter, advice.abc, chapter._last_specified("ABC", chapter.year))


def recommendation(chapter: Chapter, model: str | None = None) -> str:
    advice = advice_in(chapter, model)
    parts = [] if chapter.model(model).converged else [f"**{UNCONVERGED}**"]
    parts.append(
        f"The overfishing limit (OFL) for {advice.year} is {tonnes(advice.ofl)}. **The acceptable biological catch "
        f"(ABC) is {tonnes(advice.abc)}**{_moved(chapter, advice)}. It is the catch at {abc_rate(chapter, advice)}, "
        f"*F* = {rate(advice.f_abc)}."
    )
    if later := advice.specifications[1:]:
        parts.append(f"The ABC is then {listed(f'{tonnes(each.abc)} in {each.year}' for each in later)}.")
    return " ".join(parts)


def _verdicts(advice: NortheastAdvice) -> str:
    overfished = {True: "is overfished", False: "is not overfished", None: "may or may not be overfished"}
    overfishing = {True: "is occurring", False: "is not occurring", None: "cannot be determined"}
    return (
        f"The stock {overfished[advice.status.overfished]}, and overfishing {overfishing[advice.status.overfishing]}."
    )


def status(chapter: Chapter, model: str | None = None) -> str:
    advice = advice_in(chapter, model)
    found = advice.adjustment
    year = advice.status.year
    parts = [_verdicts(advice)]
    if np.isfinite(advice.relative_biomass):
        parts.append(
            f"{spawners(chapter, model)} in {year} was {amount(advice, found.for_status('spawning_biomass'))}, which "
            f"is {percent(advice.relative_biomass)} of {BMSY} ({amount(advice, advice.reference['BMSY'])})."
        )
    if np.isfinite(advice.relative_fishing):
        parts.append(
            f"Fishing mortality in {year} was {rate(found.for_status('fishing_mortality'))}, which is "
            f"{percent(advice.relative_fishing)} of {FMSY} ({rate(advice.reference['FMSY'])})."
        )
    if found.is_applied:
        parts.append("These values are adjusted for the retrospective pattern.")
    return " ".join(parts)


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    advice = advice_in(chapter, model)
    settings = settings_in(chapter)
    reference = advice.reference
    fishing = f"{FMSY} is set at {rate(reference['FMSY'])}."
    if not settings.fmsy:
        fishing = (
            f"The fishing mortality that leaves {settings.spr:g}% of unfished spawning per recruit, "
            f"{rate(reference['FMSY'])}, stands for {FMSY}."
        )
    biomass = f"{BMSY} is set at {amount(advice, reference['BMSY'])}."
    if not settings.bmsy:
        biomass = (
            f"Fishing at that rate, with the mean recruitment of {recruit_years(advice.recruit_years)}, leads to a "
            f"{measure(advice)} of {amount(advice, reference['BMSY'])}, which stands for {BMSY}."
        )
    return (
        f"{fishing} {biomass} The stock is overfished below half of {BMSY}, and overfishing is a fishing mortality "
        f"above {FMSY}. The OFL is the catch at {FMSY}, and the ABC is the catch at {abc_rate(chapter, advice)}."
    )


def plain_catch(chapter: Chapter, advice: Advice) -> Iterator[str]:
    yield f"**The recommended catch limit for {advice.year} is {tonnes(advice.abc)}**{_moved(chapter, advice)}."
    yield "This is the acceptable biological catch (ABC)."
    yield f"A catch above {tonnes(advice.ofl)}, the overfishing limit (OFL), would be overfishing."
    if advice.status.overfished and settings_in(chapter).rebuilding_f is None:
        yield "Since the stock is overfished, a plan to rebuild it may call for less."


def plain_status(chapter: Chapter, _: Advice, model: str | None) -> Iterator[str]:
    advice = advice_in(chapter, model)
    year = advice.status.year
    if advice.status.overfished is None:
        yield "**Whether the stock is overfished (too small) cannot be determined.**"
    else:
        yield f"**The stock is {'' if advice.status.overfished else 'not '}overfished** (too small)."
        biomass = advice.adjustment.for_status("spawning_biomass")
        yield (
            f"{spawning_biomass_defined(chapter, model)} was {amount(advice, biomass)} in {year}. That is "
            f"{percent(advice.relative_biomass)} of the target of {amount(advice, advice.reference['BMSY'])}, and a "
            "stock is overfished below half of its target."
        )
    if advice.status.overfishing is None:
        yield f"Whether there was overfishing in {year} is not known."
    else:
        verdict = f"**There was overfishing in {year}:**" if advice.status.overfishing else "There was no overfishing:"
        yield f"{verdict} the rate of fishing was {percent(advice.relative_fishing)} of its limit."
    if advice.adjustment.is_applied:
        way = "over" if advice.adjustment.terminal["spawning_biomass"].rho > 0 else "under"
        yield f"These figures and the catch limit allow for the model's tendency to {way}estimate the stock."


def _reference_points(chapter: Chapter) -> Parts:
    table = tables.reference_points(chapter)
    yield from (harvest_rule(chapter), f"{cite(table)} gives the reference points.", table)


def _adjustment(chapter: Chapter) -> Parts:
    found = advice_in(chapter).adjustment
    asked = settings_in(chapter).adjustment
    if not found.has_rho:
        cause = "by the author's choice" if asked == "never" else "because Mohn's rho is not known"
        yield f"No retrospective adjustment is made, {cause}."
        return
    table = tables.adjustment(chapter)
    spawning = measure(chapter.advice)
    biomass, fishing = (number(each.rho, 3) for each in found.terminal.values())
    source = f"Over {counted(found.peels, 'peel')}," if found.peels else "As stated by the author,"
    yield f"{source} Mohn's rho is {biomass} for {spawning} and {fishing} for fishing mortality."
    yield f"An adjusted value is the estimate divided by 1 + rho ({cite(table)})."
    if not found.is_testable:
        yield "Without standard errors, the pattern cannot be called minor or major."
    elif found.is_major:
        yield "The pattern is major, since an adjusted value lies outside the 90% interval of its estimate."
    else:
        yield "The pattern is minor, since no adjusted value lies outside the 90% interval of its estimate."
    choice = "" if asked == "if-major" else ", by the author's choice"
    if found.is_applied:
        yield (
            f"**Status rests on the adjusted values{choice},** and the projection starts from numbers at age that are "
            f"adjusted as {spawning} is."
        )
    else:
        yield f"No adjustment is made{choice}."
    yield table


def _projections(chapter: Chapter) -> Parts:
    advice = advice_in(chapter)
    table = tables.projections(chapter)
    for year, catch in advice.assumed_catches.items():
        basis = "" if year in settings_in(chapter).catches else ", as in the year before"
        yield f"The catch in {year} is assumed to be {tonnes(catch)}{basis}."
    yield how_projected(chapter, advice.recruit_years, None)
    last = advice.specifications[-1]
    yield (
        f"At the ABC, {measure(advice)} in {last.year} is {amount(advice, last.spawning_biomass)}, or "
        f"{percent(last.spawning_biomass / advice.reference['BMSY'])} of {BMSY} ({cite(table)})."
    )
    yield table


def advice_subsections(chapter: Chapter) -> Passage:
    return subsections(
        {
            "Reference points": _reference_points(chapter),
            "Retrospective adjustment": _adjustment(chapter),
            "Projections": _projections(chapter),
        }
    )
