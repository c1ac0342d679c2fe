"""A rebuilding analysis in words. By default each is of the model that sets the deadline."""

from __future__ import annotations

import math
from itertools import groupby

import numpy as np

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.labels import in_words
from stockbook.exhibits.numbers import number, percent, significant, tonnes
from stockbook.exhibits.rebuilding import analyses, analysis, chance, departure, fishing
from stockbook.exhibits.text import listed
from stockbook.results.rebuilding import OPENING_YEARS, TEN_YEARS, Outcome, Rebuilding

__all__ = ["rebuilding_method", "rebuilding_rate", "rebuilding_sensitivities", "rebuilding_times"]

_RELAPSE = 0.05
"""The text says so when more than this share of trajectories has rebuilt and fallen back by the deadline."""


def _time(found: Rebuilding, years: float) -> str:
    return f"{number(years)} year{'s' * (years != 1)}" if math.isfinite(years) else f"over {found.horizon} years"


def _chance(outcome: Outcome) -> str:
    return chance(outcome.probability).replace("<", "under ").replace(">", "over ")


def rebuilding_method(chapter: Chapter, model: str | None = None) -> str:
    """What was projected, and what counts as rebuilt."""
    found, settings = analysis(chapter, model), chapter.settings.rebuilding
    assert settings is not None
    target = settings.target
    basis = f", {percent(target.of_unfished)} of the unfished level" if target.of_unfished else ""
    if target.of_msy:
        basis = f", which is {'' if target.of_msy == 1 else f'{target.of_msy:g} times '}*B*~MSY~"
    assumed = listed(f"{tonnes(catch)} in {year}" for year, catch in sorted(settings.catches.items()))
    rho = found.adopted.autocorrelation
    return (
        f"The stock was projected {number(found.draws)} times for {found.horizon} years from {found.first_year}, "
        f"at a constant fishing mortality *F* and with {found.variation}. "
        + (f"The yearly deviations have an autocorrelation of {number(rho, 2)}. " if rho else "")
        + (f"The catch before the plan starts is taken to be {assumed}. " if settings.catches else "")
        + f"A trajectory is rebuilt in the first year that its spawning biomass reaches {tonnes(found.target)}{basis}. "
        "The same random numbers are used at every *F*. The starting state and the parameters are treated as known, "
        "so the probabilities leave out the uncertainty of the assessment."
    )


def rebuilding_times(chapter: Chapter, model: str | None = None) -> str:
    """The minimum time, and the maximum that National Standard 1 allows."""
    found, lead, settings = analysis(chapter, model), analyses(chapter)[0], chapter.settings.rebuilding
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
    if found.model != lead.model:
        parts.append(f"The deadline, {found.deadline}, is that of {in_words(chapter, lead.model)}.")
    elif found.minimum_years <= TEN_YEARS:
        parts.append(
            f"A stock that can rebuild within ten years must do so, which sets the deadline at {found.deadline}."
        )
    else:
        parts.append(
            f"As that is more than ten years, National Standard 1 adds one mean generation, which is "
            f"{_time(found, found.generation_time)}. The maximum time is therefore {found.maximum_years} years, "
            f"ending in {found.deadline}."
        )
    return " ".join(parts)


def rebuilding_rate(chapter: Chapter, model: str | None = None) -> str:
    """The F that meets the chosen probability, and how the adopted F compares."""
    found = analysis(chapter, model)
    goal, adopted = percent(found.goal), found.adopted

    def results(outcome: Outcome) -> str:
        return (
            f"a mean catch of {tonnes(outcome.catch)} in the first {OPENING_YEARS} years, and a median time to "
            f"rebuild of {_time(found, outcome.median_years)}"
        )

    if not found.solved and found.scenarios[0].probability >= found.goal:
        return "The stock reaches its target at any *F*, so rebuilding sets no limit on fishing."
    parts = [
        f"The highest *F* with a {goal} chance of rebuilding by {found.deadline} is {fishing(found, found.solved)}. "
        f"It gives {results(found.solved)}."
        if found.solved
        else f"No *F* gives a {goal} chance of rebuilding by {found.deadline}: without fishing it is "
        f"{_chance(found.scenarios[0])}."
    ]
    if (solved := found.solved) and solved.at_target < solved.probability - _RELAPSE:
        parts.append(
            f"Some trajectories reach the target and then fall back: only {percent(solved.at_target)} are at or "
            f"above it in {found.deadline} itself."
        )
    if solved and solved.fishing > found.msy_fishing:
        parts.append(
            f"**This rate is above *F*~MSY~, {significant(found.msy_fishing)}, so it would be overfishing, and "
            "*F*~MSY~ is the tighter limit.**"
        )
        curve = found.probability_by_fishing
        parts.append(f"At *F*~MSY~ the chance is about {percent(np.interp(found.msy_fishing, curve.index, curve))}.")
    if adopted is not found.solved and adopted.fishing:
        parts.append(
            f"At the adopted *F* of {fishing(found, adopted)} the chance is {_chance(adopted)}, which "
            f"{'meets' if adopted.probability >= found.goal else 'falls short of'} the goal. "
            + (
                f"The catch is then {tonnes(adopted.catch)} and the median time {_time(found, adopted.median_years)}."
                if solved
                else f"It gives {results(adopted)}."
            )
        )
    return " ".join(parts)


def rebuilding_sensitivities(chapter: Chapter, model: str | None = None) -> str:
    """What unrecorded catch and autocorrelation do to the chance and the time."""
    found, parts = analysis(chapter, model), []
    ordered = sorted(found.sensitivities, key=lambda outcome: outcome.fishing != found.adopted.fishing)
    for is_adopted, outcomes in groupby(ordered, lambda outcome: outcome.fishing == found.adopted.fishing):
        base = found.adopted if is_adopted else found.scenarios[0]
        where = f"At *F* = {fishing(found, base)}" if base.fishing else "Without fishing"
        *most, last = (
            f"{_chance(outcome)} and {_time(found, outcome.median_years)} with {departure(outcome)}"
            for outcome in outcomes
        )
        cases = f"{'; '.join(most)}; and {last}" if most else last
        parts.append(
            f"{where} the chance of meeting the deadline is {_chance(base)} and the median time is "
            f"{_time(found, base.median_years)}. They become {cases}."
        )
    return " ".join(parts)
