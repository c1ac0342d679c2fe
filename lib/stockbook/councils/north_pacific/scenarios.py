"""The seven standard harvest scenarios."""

from __future__ import annotations

from copy import copy

import pandas as pd

from stockbook.councils.council import BeyondTheModel, series_of, within
from stockbook.councils.north_pacific.limits import Limits
from stockbook.councils.north_pacific.settings import Scenario
from stockbook.councils.uncertainty import annual_of
from stockbook.projection import rules
from stockbook.projection.loop import steps_in_blocks, summarise
from stockbook.projection.per_recruit import fishing_at_spr, yield_per_recruit
from stockbook.reading.schema import Years
from stockbook.results.advice import RecruitmentPeriod

Defined = tuple[rules.Policy, str]
"""A policy, and its definition as Markdown."""


def _mean_fishing(limits: Limits, years: Years) -> Defined:
    rate = float(within(series_of(limits.fit, "fishing_mortality"), years, limits.fit, "fishing mortality").mean())
    return rules.constant(rate), f"*F* is the {years} mean, {rate:.3f}"


def _recent_fishing(limits: Limits) -> Defined:
    if len(years := series_of(limits.fit, "fishing_mortality").loc[: limits.year - 1].index[-5:]):
        return _mean_fishing(limits, Years(first=int(years[0]), last=int(years[-1])))
    if not limits.fit.has("fishing_mortality:recent"):
        raise BeyondTheModel("has no recent fishing mortality; define advice.scenario_3")
    rate = limits.fit.value("fishing_mortality:recent")
    return rules.constant(rate), f"*F* is the recent mean, {rate:.3f}"


def _with_closure(limits: Limits, policy: rules.Policy, words: str) -> Defined:
    """For prey of sea lions, a policy that follows the ABC takes nothing while directed fishing is closed.

    This is the standard projection model's convention. It plays no part in the ABC itself.
    """
    if not limits.floor:
        return policy, words
    closed = rules.closed_below(limits.annual, limits.floor, limits.permissible(), policy)
    return closed, f"{words} (zero at or below *B*~20%~, where directed fishing closes)"


def _chosen(limits: Limits, scenario: Scenario | None) -> Defined:
    if scenario is None:
        return _recent_fishing(limits)
    if scenario.share_of_max is not None:
        words = f"*F* is {scenario.share_of_max:.0%} of max *F*~ABC~"
        return _with_closure(limits, limits.permissible(scenario.share_of_max), words)
    if scenario.mean_f:
        return _mean_fishing(limits, Years(**dict(scenario.mean_f)))
    if scenario.f is not None:
        return rules.constant(scenario.f), f"*F* is {scenario.f:.3f}"
    assert scenario.spr is not None
    rate = fishing_at_spr(limits.benchmark, scenario.spr)
    return rules.constant(rate), f"*F* is *F*~{scenario.spr:g}%~, {rate:.3f}"


def policies(limits: Limits, share: float) -> dict[int, Defined]:
    """Each scenario, with the catches that it takes as given."""
    settings = limits.settings
    year = limits.year
    most, at_most = _with_closure(limits, limits.permissible(), "*F* is max *F*~ABC~")
    limit = limits.overfishing_level()
    if settings.reduction:
        author = f"*F* takes the recommended ABC, {100 * settings.reduction:.3g}% below the maximum"
    elif share < 1:
        author = f"*F* is the recommended *F*~ABC~, {100 * share:.3g}% of the maximum"
    else:
        author = "*F* is the recommended *F*~ABC~, which is the maximum"
    future = {
        1: (most, at_most),
        2: _with_closure(limits, limits.recommended(share), author),
        3: _chosen(limits, settings.scenario_3),
        4: _chosen(limits, settings.scenario_4),
        5: (rules.constant(0.0), "There is no fishing"),
        6: (limit, "*F* is *F*~OFL~"),
        7: (
            rules.switching(most, year + 3, limit),
            f"{at_most} in {year + 1} and {year + 2}, and then *F*~OFL~",
        ),
    }
    past = {each: catch for each, catch in limits.catches.items() if each <= year}
    found = {}
    for number, (policy, words) in future.items():
        given = limits.catches if number in settings.catch_scenarios else past
        after = f", after the catches assumed to {max(given)}" if len(given) > len(past) else ""
        found[number] = rules.with_catches(limits.annual, given, policy), words + after
    return found


def project(limits: Limits, prefix: str, share: float, last_year: int, seed: int) -> RecruitmentPeriod:
    """Every scenario, on the same draws of recruitment."""
    annual = limits.annual
    recruits = limits.recruitment.drawn(range(annual.stock.year + 1, last_year + 1), limits.settings.draws, seed)
    drawn = copy(limits)  # The reference points stay as estimated, whatever stock a draw has.
    drawn.annual = annual_of(annual.stock, limits.fit, limits.settings, seed, "mean")
    scenarios = {}
    for number, (policy, definition) in policies(drawn, share).items():
        years = steps_in_blocks(drawn.annual, policy, recruits)
        scenarios[number] = summarise(f"{prefix}{number}", definition, years, min(limits.year, annual.stock.year))
    rates = {100: 0.0, 40: limits.reference["F40"], 35: limits.reference["F35"]}
    equilibrium = pd.DataFrame(
        [
            [spr / 100 * limits.unfished, f, limits.mean_recruitment * yield_per_recruit(limits.benchmark, f)]
            for spr, f in rates.items()
        ],
        list(rates),
        ["spawning_biomass", "fishing_mortality", "catch"],
    )
    return RecruitmentPeriod(
        *limits.recruit_years, limits.mean_recruitment, limits.recruitment.cv, equilibrium, scenarios
    )
