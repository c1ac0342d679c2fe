"""A rebuilding analysis in words. By default each is of the model that sets the deadline."""

from __future__ import annotations

import math
from collections.abc import Iterator

from stockbook.analyses.rebuilding.result import OPENING_YEARS, SHARE_OF_LIMIT, TEN_YEARS, Rebuilding, Scenario
from stockbook.analyses.rebuilding.wording import (
    analyses,
    analysis,
    chance,
    departure,
    fishing,
    is_calibrated_to,
    limit_in_words,
    must_hold,
)
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.labels import in_words
from stockbook.exhibits.numbers import number, percent, tonnes
from stockbook.exhibits.text import listed

_RELAPSE = 0.05
"""The text says so when more than this share of trajectories has rebuilt and fallen back by the deadline."""


def _time(found: Rebuilding, years: float) -> str:
    if not math.isfinite(years):
        return f"over {found.horizon} years"
    return f"{number(years)} {'year' if years == 1 else 'years'}"


def _chance(outcome: Scenario) -> str:
    return chance(outcome.probability).replace("<", "under ").replace(">", "over ")


def rebuilding_method(chapter: Chapter, model: str | None = None) -> str:
    """What was projected, and what counts as rebuilt."""
    found = analysis(chapter, model)
    settings = chapter.settings.rebuilding
    assert settings is not None
    target = settings.target
    basis = f", {percent(target.of_unfished)} of the unfished level" if target.of_unfished else ""
    if target.of_msy:
        basis = f", which is {'' if target.of_msy == 1 else f'{target.of_msy:g} times '}*B*~MSY~"
    assumed = listed(f"{tonnes(catch)} in {year}" for year, catch in sorted(settings.catches.items()))
    rho = found.adopted.autocorrelation
    if must_hold(chapter):
        rebuilt = "counts as rebuilt only while its spawning biomass is at or above"
    else:
        rebuilt = "is rebuilt in the first year that its spawning biomass reaches"
    return (
        f"The stock was projected {number(found.draws)} times for {found.horizon} years from {found.first_year}, "
        f"at a constant fishing mortality *F* and with {found.variation}. "
        + (f"The yearly deviations have an autocorrelation of {number(rho, 2)}. " if rho else "")
        + (f"The catch before the plan starts is taken to be {assumed}. " if settings.catches else "")
        + f"A trajectory {rebuilt} {tonnes(found.target)}{basis}. "
        "The same random numbers are used at every *F*. The starting state and the parameters are treated as known, "
        "so the probabilities leave out the uncertainty of the assessment."
    )


def rebuilding_times(chapter: Chapter, model: str | None = None) -> str:
    """The minimum time, and the maximum that National Standard 1 allows."""
    found = analysis(chapter, model)
    lead = analyses(chapter)[0]
    settings = chapter.settings.rebuilding
    assert settings is not None
    parts = [] if chapter.model(found.model).converged else [f"**{UNCONVERGED}**"]
    parts.append(
        f"Spawning biomass in {found.first_year}, before any catch that year, is {tonnes(found.biomass)}, "
        f"{percent(found.biomass / found.target)} of the rebuilding target of {tonnes(found.target)}."
    )
    if not found.minimum_years:
        return " ".join([*parts, "The stock does not need rebuilding."])
    how = "in half of the trajectories" if settings.minimum_time == "median" else "if every year is an average one"
    parts.append(f"Without fishing it reaches the target in {_time(found, found.minimum_years)} {how}.")
    if is_calibrated_to(chapter, found.model):
        parts.append("That time is an input and not a finding: the growth rate was calibrated to give it.")
    if found.model != lead.model:
        parts.append(f"The deadline, {found.deadline}, is that of {in_words(chapter, lead.model)}.")
    elif found.minimum_years <= TEN_YEARS:
        parts.append(
            f"A stock that can rebuild within ten years must do so, which sets the deadline at {found.deadline}."
        )
    else:
        ways = {
            "plus-generation": f"adds one mean generation, which is {_time(found, found.generation_time)}",
            "75-percent-of-limit": f"allows the time taken at {percent(SHARE_OF_LIMIT)} of {limit_in_words(found)}",
            "twice-minimum": "allows twice as long",
        }
        parts.append(
            f"Where the minimum time is more than ten years, National Standard 1 {ways[settings.maximum_time]}. "
            f"The maximum time is therefore {found.maximum_years} years, ending in {found.deadline}."
        )
    return " ".join(parts)


def _results(found: Rebuilding, outcome: Scenario) -> str:
    return (
        f"a mean catch of {tonnes(outcome.catch)} in the first {OPENING_YEARS} years, and a median time to "
        f"rebuild of {_time(found, outcome.median_years)}"
    )


def _relapses(found: Rebuilding, outcome: Scenario) -> Iterator[str]:
    """Why the median path of the figure is lower than the chance of rebuilding suggests, if it is."""
    median = outcome.biomass[50].loc[: found.deadline]
    falls_short = outcome.probability >= 0.5 and median.max() < 0.99 * found.target
    if falls_short or outcome.at_target < outcome.probability - _RELAPSE:
        yield (
            f"Some trajectories reach the target and then fall back: only {percent(outcome.at_target)} are at or "
            f"above it in {found.deadline} itself."
        )
    if falls_short:
        yield (
            f"**The median biomass therefore never reaches the target by the deadline,** and is at most "
            f"{percent(median.max() / found.target)} of it."
        )


def _solved(found: Rebuilding) -> Iterator[str]:
    goal = percent(found.goal)
    solved = found.solved
    if solved is None:
        without = _chance(found.scenarios[0])
        yield f"No *F* gives a {goal} chance of rebuilding by {found.deadline}: without fishing it is {without}."
        return
    if found.is_capped:
        yield (
            f"The deadline alone would allow an *F* above {limit_in_words(found)}, so the plan is held to that limit. "
            f"There the chance of rebuilding by {found.deadline} is {_chance(solved)}, against a goal of {goal}. "
            f"The limit gives {_results(found, solved)}."
        )
    else:
        below = f", which is within {limit_in_words(found)}" if math.isfinite(found.limit.fishing) else ""
        yield (
            f"The highest *F* with a {goal} chance of rebuilding by {found.deadline} is {fishing(found, solved)}"
            f"{below}. It gives {_results(found, solved)}."
        )
    yield from _relapses(found, solved)


def rebuilding_rate(chapter: Chapter, model: str | None = None) -> str:
    """The F that meets the chosen probability within the overfishing limit, and how the adopted F compares."""
    found = analysis(chapter, model)
    adopted = found.adopted
    if not found.solved and found.scenarios[0].probability >= found.goal:
        return "The stock reaches its target at any *F*, so rebuilding sets no limit on fishing."
    parts = list(_solved(found))
    if adopted.fishing and (found.solved is None or adopted.fishing != found.solved.fishing):
        verdict = "meets" if adopted.probability >= found.goal else "falls short of"
        parts.append(
            f"At the adopted *F* of {fishing(found, adopted)} the chance is {_chance(adopted)}, which {verdict} the "
            f"goal. That rate gives {_results(found, adopted)}."
        )
        parts += _relapses(found, adopted)
    return " ".join(parts)


def _effect(found: Rebuilding, base: Scenario, changed: Scenario) -> str:
    if _chance(changed) == _chance(base):
        on_chance = f"the chance stays at {_chance(base)}"
    else:
        on_chance = f"the chance {'falls' if changed.probability < base.probability else 'rises'} to {_chance(changed)}"
    if changed.median_years == base.median_years:
        on_time = "the time is unchanged"
    else:
        verb = "lengthens" if changed.median_years > base.median_years else "shortens"
        on_time = f"the time {verb} to {_time(found, changed.median_years)}"
    return f"With {departure(changed)}, {on_chance} and {on_time}."


def rebuilding_sensitivities(chapter: Chapter, model: str | None = None) -> str:
    """What unrecorded catch and autocorrelation do to the chance and the time."""
    found = analysis(chapter, model)
    parts = []
    for base in dict.fromkeys([found.adopted, found.scenarios[0]]):
        if changed := [outcome for outcome in found.sensitivities if outcome.fishing == base.fishing]:
            where = f"At *F* = {fishing(found, base)}" if base.fishing else "Without fishing"
            parts.append(
                f"{where} the chance of meeting the deadline is {_chance(base)} and the median time is "
                f"{_time(found, base.median_years)}."
            )
            parts += [_effect(found, base, outcome) for outcome in changed]
    return " ".join(parts)
