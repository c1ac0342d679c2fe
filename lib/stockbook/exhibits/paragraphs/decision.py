"""The recommended catch and the status, for a reader who is no scientist."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stockbook.analyses.msy.wording import cases
from stockbook.analyses.policies.result import Policies
from stockbook.analyses.policies.settings import HarvestRule
from stockbook.analyses.policies.wording import rule_label, rules
from stockbook.analyses.rebuilding.result import Rebuilding
from stockbook.analyses.rebuilding.wording import chance
from stockbook.councils.north_pacific.tables import last_specified
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.labels import relabelled, span
from stockbook.exhibits.numbers import change, compared, percent, tonnes
from stockbook.exhibits.stock_state import advice_of, biomass_of, recommended_fishing, recommended_path
from stockbook.exhibits.text import listed, quantity_name, text
from stockbook.results.advice import Advice

_TIER_BASIS = {
    "4": "the stock's biomass and a standard rate of fishing",
    "5": "the stock's biomass and its natural death rate",
    "6": "past catches alone",
}


def _spawning_biomass(chapter: Chapter, model: str | None) -> str:
    """The term with its meaning, to open a sentence."""
    stock = chapter.model(model).stock
    mature = "females" if stock is not None and stock.female_fraction < 1 else "fish"
    return f"Spawning biomass, the weight of all mature {mature},"


def _tier_catch(chapter: Chapter, advice: Advice) -> Iterator[str]:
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


def _overfishing(advice: Advice) -> str:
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


def _tier_status(chapter: Chapter, advice: Advice, model: str | None) -> Iterator[str]:
    if not advice.periods:
        yield "**Whether the stock is overfished (too small) cannot be determined.**"
        yield f"It is managed in Tier {advice.tier}, where the limits rest on {_TIER_BASIS[advice.tier[0]]}."
        yield _size(chapter, model)
        yield _overfishing(advice)
        return
    target = advice.reference[advice.threshold]
    meaning = "40% of the unfished level" if advice.threshold == "B40" else "the level that yields most in the long run"
    yield _overfished(advice)
    yield _overfishing(advice)
    yield (
        f"{_spawning_biomass(chapter, model)} is projected at {tonnes(advice.spawning_biomass)} in {advice.year}. "
        f"That is {compared(advice.spawning_biomass, target)} the target of {tonnes(target)}. The target, "
        f"{quantity_name(advice.threshold)}, is {meaning}."
    )
    effect = {"a": "allows its full rate of fishing", "b": "lowers the rate of fishing", "c": "allows no fishing"}
    yield f"The harvest rule therefore {effect[advice.tier[1]]} (Tier {advice.tier})."
    path = recommended_path(advice)["value"].loc[advice.year :]
    if len(path) > 1:
        level = advice.reference[advice.msy_level]
        low = level != target and path.iloc[-1] < level
        under = (
            f", and below {quantity_name(advice.msy_level)}, the size at which it is taken to yield most" if low else ""
        )
        yield (
            f"{recommended_fishing(chapter).capitalize()}, the stock is projected to be "
            f"{compared(path.iloc[-1], target)} the target in {path.index[-1]}{under}."
        )


def _rule_meaning(rule: HarvestRule) -> str:
    if rule.spr is None:
        return "fishes at a steady rate while the stock is large, and more lightly when it is small"
    meaning = f"fishes at the rate that leaves each young fish {rule.spr:g}% of its lifetime spawning"
    if rule.taper:
        upper, lower = rule.taper
        meaning += f", and cuts the catch to nothing as the stock falls from {upper:g}% to {lower:g}% of unfished"
    return meaning


def _policy_catch(chapter: Chapter, found: Policies) -> Iterator[str]:
    settings, year = chapter.settings.policies, found.stock.year
    assert settings is not None
    chosen = [name for name in settings.recommended if name in found.rates]
    catches = {name: found.projected(name, "catch")["value"][year] for name in chosen or found.rates}
    least, most = min(catches.values()), max(catches.values())
    amount = " to ".join(dict.fromkeys(tonnes([least, most], 3)))
    if chosen:
        yield f"**The recommended catch for {year} is {amount}.**"
    else:
        policies = f"The {len(catches)} harvest policies compared give" if len(catches) > 1 else "The policy gives"
        yield f"**{policies} a catch of {amount} in {year}.** This chapter recommends no one limit."
    fit = chapter.model(found.model)
    if fit.has("catch"):
        yield f"The catch in {fit.last_year} was {tonnes(fit.value('catch', fit.last_year), 3)}."
    if chosen:
        name = max(catches, key=catches.__getitem__)
        which = "The recommendation" if least == most else "The higher figure"
        yield (
            f"{which} follows the policy “{text(rule_label(chapter, name))}”, which "
            f"{_rule_meaning(rules(chapter)[name])}."
        )
    if chosen and least < most:
        yield f"The lower follows “{text(rule_label(chapter, min(catches, key=catches.__getitem__)))}”."


def _policy_status(chapter: Chapter, found: Policies) -> Iterator[str]:
    settings, year = chapter.settings.policies, found.depletion.index[-1]
    assert settings is not None
    name = settings.leading(found.rates)
    taper, depletion = rules(chapter)[name].taper, found.depletion[year]
    place = ""
    if taper and 100 * depletion <= taper[1]:
        place = f", below the {taper[1]:g}% at which fishing stops"
    elif taper:
        place = f", {'below' if 100 * depletion < taper[0] else 'above'} the {taper[0]:g}% at which the catch is cut"
    ahead = found.projected(name, "depletion")["value"]
    yield f"**The stock is at {percent(depletion)} of its unfished size**{place}."
    yield (
        f"{_spawning_biomass(chapter, found.model)} is {tonnes(depletion * found.unfished, 3)} in {year}. Under "
        f"“{text(rule_label(chapter, name))}” it is projected at {percent(ahead.iloc[-1])} of unfished in "
        f"{ahead.index[-1]}."
    )


def _rebuilding_catch(plan: Rebuilding, next_year: int, *, beside_limits: bool) -> Iterator[str]:
    if not plan.minimum_years:
        return
    adopted = plan.adopted
    catch, when = adopted.catch, f"a year over {span(adopted.catches.index[0], adopted.catches.index[-1])}"
    if len(coming := adopted.catches.loc[next_year:]):
        catch, when = coming.iloc[0], f"in {coming.index[0]}"
    allowed = f"a catch of {tonnes(catch, 2 if catch < 100 else 3)}" if catch else "no catch"
    sentence = f"The rebuilding plan allows {allowed} {when}."
    odds = chance(adopted.probability).replace("<", "under ").replace(">", "over ")
    verdict = "meets" if adopted.probability >= plan.goal else "falls short of"
    yield sentence if beside_limits else f"**{sentence}**"
    yield (
        f"If fishing stays at that rate, the chance that the stock is rebuilt by the deadline of {plan.deadline} is "
        f"{odds}, which {verdict} the goal of {percent(plan.goal)}."
    )


def _rebuilding_status(chapter: Chapter, plan: Rebuilding) -> Iterator[str]:
    verdict = "needs rebuilding" if plan.minimum_years else "does not need rebuilding"
    yield f"**The stock is at {percent(plan.biomass / plan.target)} of its target size, and {verdict}.**"
    yield (
        f"{_spawning_biomass(chapter, plan.model)} is {tonnes(plan.biomass, 3)} in {plan.first_year}, which is "
        f"{percent(plan.biomass / plan.unfished)} of its unfished level. The target is {tonnes(plan.target, 3)}."
    )


def _msy_status(chapter: Chapter, model: str | None) -> Iterator[str]:
    shown = [case for case in cases(chapter, [chapter.model(model).name]) if case.scenario in case.msy.status.index]
    if not shown:
        yield "**The status cannot be determined**, because the model finds no catch that the stock can sustain."
        yield _size(chapter, model)
        return
    found = shown[0].msy
    overfished, overfishing = found.status["overfished"], found.status["overfishing"]
    if overfished.nunique() == 1:
        yield f"**The stock is {'' if overfished.all() else 'not '}overfished** (too small)."
    else:
        yield "**Whether the stock is overfished (too small) depends on how young fish are assumed to follow it.**"
    shares = listed(
        percent(case.points["B_over_BMSY"]) + (f" (with a {case.curve_name} curve)" if len(shown) > 1 else "")
        for case in shown
    )
    yield (
        f"{_spawning_biomass(chapter, model)} is {tonnes(shown[0].points['spawning_biomass'], 3)} in {found.year}. "
        f"That is {shares} of the level that yields most in the long run (*B*~MSY~), and a stock is overfished below "
        f"{percent(found.overfished_below)}."
    )
    if overfishing.nunique() > 1:
        verdict = "Whether there is overfishing (fishing too hard) depends on the curve:"
    else:
        verdict = "**There is overfishing:**" if overfishing.all() else "There is no overfishing:"
    rates = listed(percent(case.points["F_over_FMSY"]) for case in shown)
    yield f"{verdict} the rate of fishing is {rates} of the rate that yields most (*F*~MSY~)."


def _msy_catch(chapter: Chapter, model: str | None, share: float) -> Iterator[str]:
    """Where curves that were fitted afterwards disagree, the most cautious sets the catch."""
    shown = [case for case in cases(chapter, [chapter.model(model).name]) if np.isfinite(case.points["FMSY"])]
    if not shown:
        return
    case, fit = min(shown, key=lambda case: case.points["catch_at_target"]), chapter.model(model)
    catch, limit = tonnes(case.points[["catch_at_target", "catch_at_FMSY"]], 3)
    yield f"**The recommended catch for {fit.last_year + 1} is at most {catch}.**"
    if fit.has("catch"):
        yield f"The catch in {fit.last_year} was {tonnes(fit.value('catch', fit.last_year), 3)}."
    curve = f", with the more cautious ({case.curve_name}) curve for young fish" if len(shown) > 1 else ""
    yield f"The recommendation is to fish at {percent(share)} of the rate that yields most in the long run{curve}."
    yield f"A catch above {limit} would be overfishing."


def _no_limit(chapter: Chapter, model: str | None) -> Iterator[str]:
    if chapter.has("advice", model):
        cause = chapter.result("advice", model).withheld.partition(";")[0]  # The remedy is for the author.
        yield f"**{relabelled(chapter, cause.removesuffix('.'))}.**"
        return
    yield "**This chapter recommends no catch limit.**"
    if chapter.has("msy", model) and len(yields := chapter.result("msy", model).points["MSY"].dropna()):
        amount = " to ".join(dict.fromkeys(tonnes([yields.min(), yields.max()], 3)))
        yield (
            f"The most that the stock could yield each year in the long run, its maximum sustainable yield (MSY), is "
            f"{amount}."
        )


def _size(chapter: Chapter, model: str | None) -> str:
    if (biomass := biomass_of(chapter, model)) is None:
        return ""
    spawning = biomass.quantity == "spawning_biomass"
    name = _spawning_biomass(chapter, model) if spawning else f"{text(biomass.name.capitalize())}, the stock's weight,"
    values = biomass.series["value"]
    against = f", {compared(biomass.latest, values.mean())} its average since {values.index[0]}"
    if len(values) == 1 or not np.isfinite(values.mean()) or not values.mean():
        against = ""
    return f"{name} is estimated at {biomass.amount(biomass.latest)} in {biomass.year}{against}."


def _catch(chapter: Chapter, model: str | None) -> list[str]:
    sentences: list[str] = []
    if advice := advice_of(chapter, model):
        sentences += _tier_catch(chapter, advice)
    elif chapter.has("policies", model):
        sentences += _policy_catch(chapter, chapter.result("policies", model))
    elif chapter.has("msy", model) and (share := getattr(chapter.settings.msy, "target_fishing", None)):
        sentences += _msy_catch(chapter, model, share)
    if chapter.has("rebuilding", model):
        plan = chapter.result("rebuilding", model)
        sentences += _rebuilding_catch(plan, chapter.year + 1, beside_limits=bool(sentences))
    return sentences or list(_no_limit(chapter, model))


def _status(chapter: Chapter, model: str | None) -> Iterator[str]:
    if advice := advice_of(chapter, model):
        yield from _tier_status(chapter, advice, model)
    elif chapter.has("policies", model):
        yield from _policy_status(chapter, chapter.result("policies", model))
    elif chapter.has("msy", model):
        yield from _msy_status(chapter, model)
    elif chapter.has("rebuilding", model):
        yield from _rebuilding_status(chapter, chapter.result("rebuilding", model))
    else:
        yield "**The stock's status is not determined.**"
        yield _size(chapter, model)


def decision(chapter: Chapter, model: str | None = None) -> str:
    """The recommended catch and the status in plain words, with each term defined: two paragraphs."""
    warning = [] if chapter.model(model).converged else [f"**{UNCONVERGED}**"]
    if any(not question.reason for question in chapter.questions):
        warning.append("**These figures are provisional until the questions on the first page are settled.**")
    paragraphs = [warning, _catch(chapter, model), _status(chapter, model)]
    return "\n\n".join(filter(None, (" ".join(filter(None, sentences)) for sentences in paragraphs)))
