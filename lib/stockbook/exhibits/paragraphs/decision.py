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
from stockbook.councils.wording import wording_of
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.labels import relabelled, span
from stockbook.exhibits.numbers import percent, tonnes
from stockbook.exhibits.stock_state import (
    advice_of,
    size_in_words,
    spawning_biomass_defined,
)
from stockbook.exhibits.text import listed, text


def _rule_meaning(rule: HarvestRule) -> str:
    if rule.spr is None:
        return "fishes at a steady rate while the stock is large, and more lightly when it is small"
    meaning = f"fishes at the rate that leaves each young fish {rule.spr:g}% of its lifetime spawning"
    if rule.taper:
        upper, lower = rule.taper
        meaning += f", and cuts the catch to nothing as the stock falls from {upper:g}% to {lower:g}% of unfished"
    return meaning


def _policy_catch(chapter: Chapter, found: Policies) -> Iterator[str]:
    settings = chapter.settings.policies
    year = found.stock.year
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
    settings = chapter.settings.policies
    year = found.depletion.index[-1]
    assert settings is not None
    name = settings.leading(found.rates)
    taper = rules(chapter)[name].taper
    depletion = found.depletion[year]
    place = ""
    if taper and 100 * depletion <= taper[1]:
        place = f", below the {taper[1]:g}% at which fishing stops"
    elif taper:
        place = f", {'below' if 100 * depletion < taper[0] else 'above'} the {taper[0]:g}% at which the catch is cut"
    ahead = found.projected(name, "depletion")["value"]
    yield f"**The stock is at {percent(depletion)} of its unfished size**{place}."
    yield (
        f"{spawning_biomass_defined(chapter, found.model)} is {tonnes(depletion * found.unfished, 3)} in {year}. Under "
        f"“{text(rule_label(chapter, name))}” it is projected at {percent(ahead.iloc[-1])} of unfished in "
        f"{ahead.index[-1]}."
    )


def _rebuilding_catch(plan: Rebuilding, next_year: int, *, beside_limits: bool) -> Iterator[str]:
    if not plan.minimum_years:
        return
    adopted = plan.adopted
    catch = adopted.catch
    when = f"a year over {span(adopted.catches.index[0], adopted.catches.index[-1])}"
    if len(coming := adopted.catches.loc[next_year:]):
        catch = coming.iloc[0]
        when = f"in {coming.index[0]}"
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
        f"{spawning_biomass_defined(chapter, plan.model)} is {tonnes(plan.biomass, 3)} in {plan.first_year}, which is "
        f"{percent(plan.biomass / plan.unfished)} of its unfished level. The target is {tonnes(plan.target, 3)}."
    )


def _msy_status(chapter: Chapter, model: str | None) -> Iterator[str]:
    shown = [case for case in cases(chapter, [chapter.model(model).name]) if case.scenario in case.msy.status.index]
    if not shown:
        yield "**The status cannot be determined**, because the model finds no catch that the stock can sustain."
        yield size_in_words(chapter, model)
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
        f"{spawning_biomass_defined(chapter, model)} is {tonnes(shown[0].points['spawning_biomass'], 3)} in "
        f"{found.year}. That is {shares} of the level that yields most in the long run (*B*~MSY~), and a stock is "
        f"overfished below {percent(found.overfished_below)}."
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
    case = min(shown, key=lambda case: case.points["catch_at_target"])
    fit = chapter.model(model)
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


def _catch(chapter: Chapter, model: str | None) -> list[str]:
    sentences: list[str] = []
    msy = chapter.settings.msy
    if advice := advice_of(chapter, model):
        sentences += wording_of(chapter).plain_catch(chapter, advice)
    elif chapter.has("policies", model):
        sentences += _policy_catch(chapter, chapter.result("policies", model))
    elif chapter.has("msy", model) and msy and msy.target_fishing:
        sentences += _msy_catch(chapter, model, msy.target_fishing)
    if chapter.has("rebuilding", model):
        plan = chapter.result("rebuilding", model)
        sentences += _rebuilding_catch(plan, chapter.year + 1, beside_limits=bool(sentences))
    return sentences or list(_no_limit(chapter, model))


def _status(chapter: Chapter, model: str | None) -> Iterator[str]:
    if advice := advice_of(chapter, model):
        yield from wording_of(chapter).plain_status(chapter, advice, model)
    elif chapter.has("policies", model):
        yield from _policy_status(chapter, chapter.result("policies", model))
    elif chapter.has("msy", model):
        yield from _msy_status(chapter, model)
    elif chapter.has("rebuilding", model):
        yield from _rebuilding_status(chapter, chapter.result("rebuilding", model))
    else:
        yield "**The stock's status is not determined.**"
        yield size_in_words(chapter, model)


def decision(chapter: Chapter, model: str | None = None) -> str:
    """The recommended catch and the status in plain words, with each term defined: two paragraphs."""
    warning = [] if chapter.model(model).converged else [f"**{UNCONVERGED}**"]
    if any(not question.reason for question in chapter.questions):
        warning.append("**These figures are provisional until the questions on the first page are settled.**")
    paragraphs = [warning, _catch(chapter, model), _status(chapter, model)]
    return "\n\n".join(filter(None, (" ".join(filter(None, sentences)) for sentences in paragraphs)))
