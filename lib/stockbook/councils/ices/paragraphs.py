"""The ICES advice, its rule and the state of the stock, in words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stockbook.councils.common_wording import how_projected, since_last_year
from stockbook.councils.ices import figures, tables
from stockbook.councils.ices.result import IcesAdvice
from stockbook.councils.ices.scenarios import FMSY, LEVELS, RATES, TRIGGER
from stockbook.councils.ices.wording import advice_in, past_advice, settings_in
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.numbers import compared, percent, rate, tonnes
from stockbook.exhibits.passage import Parts, Passage, cite, subsection, subsections
from stockbook.exhibits.stock_state import spawning_biomass_defined
from stockbook.exhibits.text import listed
from stockbook.results.advice import Advice

_BLIM = LEVELS["Blim"]


def _headline(chapter: Chapter, advice: IcesAdvice) -> str:
    if advice.clause == "zero":
        return f"**Under the MSY approach, there should be zero catch in {advice.year}.**"
    moved = since_last_year(chapter, advice.abc, past_advice(chapter)).replace(" for ", " advised for ")
    return f"**Under the MSY approach, catches in {advice.year} should be no more than {tonnes(advice.abc)}**{moved}."


def recommendation(chapter: Chapter, model: str | None = None) -> str:
    advice = advice_in(chapter, model)
    advised = advice.scenarios[0]
    parts = [] if chapter.model(model).converged else [f"**{UNCONVERGED}**"]
    parts.append(_headline(chapter, advice))
    if advised.catch and np.isfinite(advised.landings):
        parts.append(f"If discarding stays as it is, that means landings of {tonnes(advised.landings)}.")
    fishing = f"At that catch *F* is {rate(advised.fishing)}, and" if advised.catch else "Even so,"
    parts.append(f"{fishing} spawning biomass in {advice.judged_year} is {tonnes(advised.judged_biomass)}.")
    if np.isfinite(advised.below_blim):
        parts.append(f"The probability that it is then below {_BLIM} is {percent(advised.below_blim, 1)}.")
    return " ".join(parts)


def _against(value: float, reference: dict[str, float], symbols: dict[str, str]) -> str:
    """ "above A and B, and below C"."""
    known = {symbol: reference[name] for name, symbol in symbols.items() if name in reference}
    sides = {
        "above": [symbol for symbol, level in known.items() if value > level],
        "at": [symbol for symbol, level in known.items() if value == level],
        "below": [symbol for symbol, level in known.items() if value < level],
    }
    return ", and ".join(f"{side} {listed(names)}" for side, names in sides.items() if names)


def status(chapter: Chapter, model: str | None = None) -> str:
    advice = advice_in(chapter, model)
    limits = {name: RATES[name] for name in ("FMSY", "Fpa", "Flim")}
    parts = [
        f"Fishing pressure in {year}, {rate(fishing)}, is {_against(fishing, advice.reference, limits)}."
        for year, fishing in advice.fishing_history.tail(1).items()
    ]
    parts += [
        f"Spawning biomass in {year}, {tonnes(biomass)}, is {_against(biomass, advice.reference, LEVELS)}."
        for year, biomass in advice.biomass_history.tail(1).items()
    ]
    return " ".join(parts)


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    advice = advice_in(chapter, model)
    reference = advice.reference
    year = advice.year if settings_in(chapter).trigger_year == "advice" else chapter.year
    outcomes = {
        "fmsy": f"so *F* is {FMSY}.",
        "below-trigger": f"so *F* is {rate(advice.f_abc)}.",
        "to-blim": f"and *F* is lowered to {rate(advice.f_abc)} to meet {_BLIM}.",
        "zero": f"and no catch would leave the stock at {_BLIM}, so the advice is zero.",
    }
    return (
        f"The ICES MSY rule fishes at {FMSY}, {rate(reference['FMSY'])}, while spawning biomass is at or above "
        f"{TRIGGER}, {tonnes(reference['Btrigger'])}. Below that, *F* falls in proportion to spawning biomass. If the "
        f"stock would then be below {_BLIM}, {tonnes(reference['Blim'])}, in {advice.judged_year}, *F* is the rate "
        f"that brings it to {_BLIM}, or zero if none does. Under the rule, spawning biomass in {year} is "
        f"{tonnes(advice.trigger_biomass)}, {compared(advice.trigger_biomass, reference['Btrigger'])} {TRIGGER}, "
        f"{outcomes[advice.clause]}"
    )


def plain_catch(chapter: Chapter, found: Advice) -> Iterator[str]:
    advice = advice_in(chapter, found.model)
    yield _headline(chapter, advice)
    yield {
        "fmsy": "That is the catch at the rate of fishing that yields most in the long run, the maximum sustainable "
        "yield (MSY).",
        "below-trigger": "The approach aims at the maximum sustainable yield (MSY), and lowers the rate of fishing "
        "while the stock is small, as it is now.",
        "to-blim": f"Any more would leave the stock below its safe limit in {advice.judged_year}.",
        "zero": f"Even with no catch, the stock is expected to be below its safe limit in {advice.judged_year}.",
    }[advice.clause]


def plain_status(chapter: Chapter, _: Advice, model: str | None) -> Iterator[str]:
    advice = advice_in(chapter, model)
    reference = advice.reference
    year = advice.biomass_history.index[-1]
    biomass = advice.biomass_history[year]
    if biomass < reference["Blim"]:
        yield "**The stock is below its safe limit,** where it may produce fewer young."
    elif biomass < reference["Btrigger"]:
        yield "**The stock is above its safe limit, but below the size at which fishing is cut back.**"
    else:
        yield "**The stock is above the size at which fishing is cut back.**"
    yield (
        f"{spawning_biomass_defined(chapter, model)} is {tonnes(biomass)} in {year}. Fishing is cut back below "
        f"{tonnes(reference['Btrigger'])} ({TRIGGER}), and the limit is {tonnes(reference['Blim'])} ({_BLIM})."
    )
    for year, fishing in advice.fishing_history.tail(1).items():
        relation = compared(fishing, reference["FMSY"])
        yield f"The rate of fishing in {year} was {relation} the rate that yields most ({FMSY})."


def _development(chapter: Chapter) -> Parts:
    if figures.panels_of(chapter):
        figure = figures.stock_development(chapter)
        yield from (f"{cite(figure)} shows how the stock and the fishery have developed.", figure)


def stock_development(chapter: Chapter) -> Passage:
    """A subsection with the four panels of an ICES advice sheet, as far as the model has them."""
    return subsection("Stock development over time", 2, _development(chapter))


def _scenarios(chapter: Chapter) -> Parts:
    advice = advice_in(chapter)
    assumptions = tables.intermediate_year(chapter)
    scenarios = tables.catch_scenarios(chapter)
    yield f"The forecast passes through the intermediate year, {chapter.year}, as {cite(assumptions)} sets out."
    yield how_projected(chapter, advice.recruit_years, None, f"{settings_in(chapter).recruitment_mean} mean")
    yield f"{cite(scenarios)} sets the advice for {advice.year} beside other catches."
    yield from (assumptions, scenarios)


def _basis(chapter: Chapter) -> Parts:
    table = tables.reference_points(chapter)
    yield from (harvest_rule(chapter), f"{cite(table)} gives the reference points.", table)


def advice_subsections(chapter: Chapter) -> Passage:
    return subsections({"Catch scenarios": _scenarios(chapter), "Basis of the advice": _basis(chapter)})
