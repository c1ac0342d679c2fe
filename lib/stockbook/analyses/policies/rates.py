"""Each harvest policy's rate of fishing, shared among fisheries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.optimize import root

from stockbook.analyses.policies.result import Rate
from stockbook.analyses.policies.settings import Hybrid
from stockbook.errors import StockbookError
from stockbook.projection.annual import Annual
from stockbook.projection.loop import project
from stockbook.projection.per_recruit import fishing_at_spr, numbers_per_recruit, spawning_per_recruit
from stockbook.projection.recruitment import Recruits
from stockbook.projection.rules import Hinge, Policy, constant
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock

_YEARS = 100
"""Of each simulated stock, after those in which it forgets its start."""
_STREAM = 3
"""Keeps these random numbers apart from others that follow from the same seed."""


def allocated(stock: Stock, allocation: Mapping[str, float], fishing: float) -> Annual:
    """The stock with a total F shared among fleets so that their equilibrium yields are as `allocation`."""
    annual = Annual(stock)
    rate = np.array([fishing])
    if not allocation:
        return annual
    if set(allocation) != set(stock.fleets):
        raise StockbookError(f"policies.allocation must give a share to each fishery: {', '.join(stock.fleets)}.")
    wanted = np.array([allocation[fleet] for fleet in stock.fleets]) / sum(allocation.values())
    shares = wanted
    for _ in range(1000):
        annual = Annual(replace(stock, fleet_shares=shares / shares.sum()))
        catch = annual.catch_by_fleet(numbers_per_recruit(annual, rate), rate)[0]
        if np.abs(catch / catch.sum() - wanted).max() < 1e-12:
            return annual
        shares = annual.stock.fleet_shares * wanted / catch
    raise StockbookError("No sharing of F gives the yields of policies.allocation. Check the fisheries' selectivity.")


def _rate(annual: Annual, fishing: float) -> Rate:
    total = np.array([fishing])
    numbers = numbers_per_recruit(annual, total)
    return Rate(
        dict(zip(annual.stock.fleets, (fishing * annual.stock.fleet_shares).tolist(), strict=True)),
        spawning_per_recruit(annual, fishing) / spawning_per_recruit(annual, 0.0),
        float(annual.catch(numbers, total)[0] / annual.summary_biomass(numbers)[0]),
    )


def spr_rate(stock: Stock, allocation: Mapping[str, float], percent: float) -> Rate:
    """The F of each fleet that meets the spawning target and the allocation at once."""
    fishing = fishing_at_spr(Annual(stock), percent)
    for _ in range(200):
        annual = allocated(stock, allocation, fishing)
        before = fishing
        fishing = fishing_at_spr(annual, percent)
        if abs(fishing - before) < 1e-10:
            return _rate(annual, fishing)
    raise StockbookError(f"No F meets both F{percent:g}% and policies.allocation. Check the fisheries' selectivity.")


def _given_hybrid(stock: Stock, allocation: Mapping[str, float], leading: float, inflection: float) -> Rate:
    """The rate at which the first fishery has the stated F."""
    fishing = leading
    for _ in range(200):
        annual = allocated(stock, allocation, fishing)
        if not (share := annual.stock.fleet_shares[0]) > 0:
            break
        before = fishing
        fishing = float(leading / share)
        if abs(fishing - before) < 1e-10:
            return replace(_rate(annual, fishing), inflection=inflection)
    raise StockbookError(
        f'No sharing of F gives the fishery "{stock.fleets[0]}" the hybrid policy\'s f of {leading:g}. '
        "Lower it, or check policies.allocation."
    )


def hybrid_rate(stock: Stock, allocation: Mapping[str, float], settings: Hybrid, recruits: Floats, seed: int) -> Rate:
    """The F at which the risk is as stated, when the rule's inflection is the mean biomass that it leads to.

    Every trial resamples the same recruitments, so that the search is smooth.
    """
    if settings.f and settings.inflection:
        return _given_hybrid(stock, allocation, settings.f, settings.inflection)
    risk = settings.risk
    assert risk is not None
    settling = len(stock.ages) + int(np.ceil(min(6 / stock.natural_mortality.mean(), 300)))
    drawn = np.random.default_rng([seed, _STREAM]).choice(recruits, (settling + _YEARS, settings.draws))
    virgin = numbers_per_recruit(Annual(stock), np.zeros(1))[0] * recruits.mean()
    stock = replace(stock, year=0, numbers=virgin)

    def spawning(annual: Annual, policy: Policy) -> Floats:
        years = project(annual, policy, Recruits(stock.year, drawn))
        return np.array([state.spawning_biomass for state in years if state.year >= settling])

    unfished = spawning(Annual(stock), constant(0.0))
    cautionary = float(np.quantile(unfished, settings.cautionary))

    def gaps(logs: Floats) -> Floats:
        fishing, inflection = np.exp(logs + start)
        annual = allocated(stock, allocation, fishing)
        biomass = spawning(annual, Hinge(0, inflection).policy(annual, fishing))
        return np.log([np.quantile(biomass, risk) / cautionary, biomass.mean() / inflection])

    level = min(0.9, 1.5 * cautionary / float(unfished.mean()))
    start = np.log([spr_rate(stock, allocation, 100 * level).total, level * unfished.mean()])
    found = root(gaps, np.zeros(2), options={"eps": 1e-4, "xtol": 1e-4, "factor": 0.5})
    if not np.abs(found.fun).max() < 1e-3:
        raise StockbookError(
            f"No hybrid policy gives a risk of {risk:g}: recruitment varies too little, or the fish "
            "spawn before they are caught. Use an spr rule."
        )
    fishing, inflection = np.exp(found.x + start).tolist()
    return replace(_rate(allocated(stock, allocation, fishing), fishing), inflection=inflection, cautionary=cautionary)
