"""A chapter's stock under a constant F from the year of the advice, for the explorer's slider."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.councils.council import HarvestLimits, limits_of
from stockbook.councils.general.result import RuleAdvice
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.projection import rules
from stockbook.projection.forecast import forecast, with_total_catches
from stockbook.projection.loop import steps
from stockbook.results.forecast import ForecastRule

_YEARS_AHEAD = 15


class Future(NamedTuple):
    table: pd.DataFrame
    """spawning_biomass and catch, by year."""
    first_year: int
    """Of the constant F."""
    unfished: float


def harvest_limits(chapter: Chapter) -> HarvestLimits | None:
    """None where the stock cannot be projected. Where the rule has no projection to lend, recruits are the mean of
    all years."""
    fit = chapter.model()
    settings = chapter.settings.advice
    if chapter.advised and chapter.advice.start:
        fit = replace(fit, stock=chapter.advice.start)
        settings = NorthPacificSettings(tier=3)
    elif settings is None or not settings.basis.on_ages or settings.LIMITS is None:
        settings = NorthPacificSettings(tier=3, catches=settings.catches if settings else {})
    try:
        return limits_of(fit, settings, chapter.year) if fit.stock else None
    except StockbookError:
        return None


def _forecast_rule(chapter: Chapter) -> ForecastRule | None:
    """That of advice which comes from a forecast that can be projected again."""
    advice = chapter.advice if chapter.advised else None
    return advice.forecast.rule if isinstance(advice, RuleAdvice) and chapter.model().stock else None


def usual_f(chapter: Chapter) -> float | None:
    """Where the slider starts: the rule's F for a large stock."""
    if _forecast_rule(chapter):
        return chapter.advice.reference.get("Ftarget")
    limits = harvest_limits(chapter)
    return limits.f_abc if limits else None


def _under_the_forecast(chapter: Chapter, rule: ForecastRule, fishing: float) -> Future:
    """With the advice's own recruits, unfished level and earlier catches."""
    advice = chapter.advice
    fit = chapter.model()
    earlier = tuple(each for each in rule.catches if each.year < advice.year)
    steady = replace(rule, target="f", level=fishing, ramp="none", closure=0.0, buffers={}, catches=earlier)
    steady = replace(steady, years=advice.year + _YEARS_AHEAD - 1 - fit.last_year)
    steady = replace(steady, cap=np.inf, fleet_caps={}, allocations={})
    given = {each.year for each in earlier}
    others = {year: catch for year, catch in advice.assumed_catches.items() if year not in given}
    found = forecast(fit, with_total_catches(steady, others))
    return Future(found.table[["spawning_biomass", "catch"]], advice.year, found.reference["B0"])


def _with_mean_recruits(limits: HarvestLimits, fishing: float) -> Future:
    past = {year: catch for year, catch in limits.catches.items() if year <= limits.year}
    policy = rules.with_catches(limits.annual, past, rules.constant(fishing))
    recruits = limits.recruitment.expected(range(limits.annual.stock.year + 1, limits.year + _YEARS_AHEAD + 1))
    rows = {step.year: (step.spawning_biomass[0], step.catch[0]) for step in steps(limits.annual, policy, recruits)}
    table = pd.DataFrame.from_dict(rows, "index", columns=["spawning_biomass", "catch"])
    return Future(table, limits.year + 1, limits.unfished)


def at_constant_f(chapter: Chapter, fishing: float) -> Future | None:
    if rule := _forecast_rule(chapter):
        return _under_the_forecast(chapter, rule, fishing)
    limits = harvest_limits(chapter)
    return _with_mean_recruits(limits, fishing) if limits else None
