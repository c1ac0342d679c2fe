"""A forecast without chance, under a rule that is plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockbook.projection.benchmarks import Benchmarks, BeyondTheRule, fleet_rates
from stockbook.projection.by_fleet import ByFleet
from stockbook.projection.loop import State, project
from stockbook.projection.recruitment import Recruits
from stockbook.projection.rules import Hinge
from stockbook.results.assessment import Assessment
from stockbook.results.forecast import CatchBasis, FixedCatch, Forecast, ForecastRule, in_year
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit

Flags = NDArray[np.bool_]


def _over(fit: Assessment, quantity: str, years: tuple[int, int] | None) -> Floats:
    series = fit.series(quantity)["value"].dropna() if fit.has(quantity) else pd.Series()
    if not len(series) and quantity in fit.details and not years:
        series = fit.details[quantity]["value"]
    if not len(series) or (years and not set(range(years[0], years[1] + 1)) <= set(series.index)):
        raise BeyondTheRule(f"lacks the {quantity.replace('_', ' ')} of the years that the rule averages")
    return np.asarray(series.loc[years[0] : years[1]] if years else series, float)


class _Rates(NamedTuple):
    """A year's rates by fleet, each (1, fleet)."""

    limit: Floats
    buffered: Floats
    actual: Floats
    is_fixed: Flags


class Forecaster:
    """One assessment under one rule."""

    def __init__(self, fit: Assessment, rule: ForecastRule) -> None:
        if fit.stock is None:
            raise BeyondTheRule(fit.stock_withheld or "has no numbers at age in a structure that can be projected")
        self.fit = fit
        self.rule = rule
        self.stock: Stock = fit.stock
        named = {each.fleet for each in rule.catches if each.fleet} | {*rule.bycatch, *rule.fleet_caps, *rule.groups}
        if unknown := sorted(named.union(rule.uncounted) - set(self.stock.fleets)):
            raise BeyondTheRule(f'has no fishery "{unknown[0]}", which the rule names')
        self.curve: StockRecruit | None = fit.stock_recruit or (fit.forecast.curve if fit.forecast else None)
        self.annuals = {each.year: ByFleet(each) for each in (self.stock, *self.stock.later)}
        self.counted = ~np.isin(self.stock.fleets, rule.uncounted)
        self.governed = ~np.isin(self.stock.fleets, list(rule.bycatch))
        self.benchmarks = Benchmarks(self.stock, rule, self.curve, np.nan if self.curve else self.mean_recruits())
        self.target = self._target()
        self.anchor = self.benchmarks.anchor()

    def past_recruits(self) -> Floats:
        return _over(self.fit, "recruitment", self.rule.recruitment_years)

    def mean_recruits(self) -> float:
        return float(self.past_recruits().mean())

    def annual(self, year: int) -> ByFleet:
        return in_year(self.annuals, year, self.annuals[self.stock.year])

    def _target(self) -> float:
        rule = self.rule
        if rule.is_limit:
            return self.benchmarks.target_rate()
        annual = self.annual(self.stock.year)
        if np.isfinite(rule.level):
            return float(annual.rate(rule.level))
        last = self.fit.last_year
        return float(annual.rate(_over(self.fit, "fishing_mortality", rule.recent_years or (last, last))).mean())

    def recruits(self) -> Recruits:
        """Those of the years after the stock's own."""
        rule = self.rule
        years = range(self.stock.year + 1, self.fit.last_year + rule.years + 1)
        values = np.array([in_year(rule.recruitment_multipliers, year, 1.0) for year in years]).reshape(-1, 1)
        if rule.recruitment == "mean" or self.curve is None:
            return Recruits(years.start, values * self.mean_recruits())
        if rule.recruitment == "virgin":
            virgin = self.curve.virgin_spawners if self.curve.virgin_spawners > 0 else self.benchmarks.unfished
            return Recruits(years.start, values * self.curve(np.array(virgin)))
        spawners = self.fit.series("spawning_biomass")["value"].to_dict() if self.stock.ages[0] else {}
        return Recruits(years.start, values, self.curve, spawners)

    def _ramp(self, spawning: Floats) -> float:
        rule = self.rule
        if spawning[0] < rule.closure * self.anchor:
            return 0.0
        if rule.ramp == "none":
            return 1.0
        return float(Hinge(rule.lower * self.anchor, rule.upper * self.anchor, rule.ramp).share(spawning)[0])

    def _fixed(self, year: int) -> list[FixedCatch]:
        """Those of the rule; and the model's own catch, for a stock that starts before the model ends."""
        fixed = [each for each in self.rule.catches if each.year == year]
        if fixed or year > self.fit.last_year:
            return fixed
        try:
            return [FixedCatch(year, float(_over(self.fit, "catch", (year, year))[0]))]
        except BeyondTheRule:
            raise BeyondTheRule(f"has no catch for {year}; give it under advice.catches") from None

    def _with_fixed(self, year: int, numbers: Floats, fishing: Floats) -> tuple[Floats, Flags]:
        """The rates once the year's given catches are taken, and which fleets those are."""
        annual = self.annual(year)
        fishing = fishing.copy()
        is_fixed = np.zeros(fishing.shape[1], bool)
        catches: dict[int, tuple[float, CatchBasis]] = {}
        for each in self._fixed(year):
            if each.fleet is None:
                return self._all_taking(annual, numbers, each), ~is_fixed
            at = self.stock.fleets.index(each.fleet)
            is_fixed[at] = True
            if each.basis == "f":
                fishing[0, at] = each.value
            else:
                catches[at] = each.value, each.basis
        return annual.taking(numbers, fishing, catches), is_fixed

    def _all_taking(self, annual: ByFleet, numbers: Floats, catch: FixedCatch) -> Floats:
        """The rates, in the fleets' usual shares, that take one catch between them."""
        if catch.basis == "f":
            return fleet_rates(annual.stock, self.rule, float(annual.rate(catch.value)))
        low, high = 0.0, annual.most_fishing
        for _ in range(60):
            rate = (low + high) / 2
            fishing = fleet_rates(annual.stock, self.rule, rate)
            is_short = annual.catch_by_fleet(numbers, fishing, catch.basis)[0, self.counted].sum() < catch.value
            low, high = (rate, high) if is_short else (low, rate)
        return fleet_rates(annual.stock, self.rule, low)

    def _capped(self, year: int, catch: Floats) -> Floats:
        """Each fleet's catch after its cap, the cap on all of them, and the allocation among groups."""
        rule = self.rule
        if year < rule.caps_from:
            return catch
        catch = np.minimum(catch, [rule.fleet_caps.get(fleet, np.inf) for fleet in self.stock.fleets])
        if catch.sum() > rule.cap:
            catch = catch * rule.cap / catch.sum()
        shares = np.array(in_year(rule.allocations, year, ()))
        groups = np.array([rule.groups.get(fleet, 0) for fleet in self.stock.fleets])
        pooled = catch[groups > 0].sum()
        for group, share in enumerate(shares if shares.any() else (), 1):
            if held := catch[groups == group].sum():
                catch[groups == group] *= share / shares.sum() * pooled / held
        return catch

    def _scaled(self, year: int, numbers: Floats, fishing: Floats, factors: Floats, *, capped: bool) -> Floats:
        """The rates that take each fleet's catch times its factor."""
        annual = self.annual(year)
        basis = self.rule.cap_basis
        catch = annual.catch_by_fleet(numbers, fishing, basis)[0]
        wanted = self._capped(year, catch * factors) if capped else catch * factors
        if np.array_equal(wanted, catch):
            return fishing
        return annual.taking(numbers, fishing, {int(at): (wanted[at], basis) for at in np.flatnonzero(catch)})

    def rates(self, year: int, numbers: Floats) -> _Rates:
        """The ramp reads the spawning biomass that the target F would leave."""
        rule = self.rule
        annual = self.annual(year)
        limit = fleet_rates(annual.stock, rule, self.target)
        buffer = rule.buffer_in(year)
        ramp = self._ramp(annual.spawning_biomass(numbers, limit))
        buffer_f, buffer_catch = (buffer, 1.0) if rule.buffer_on == "fishing" else (1.0, buffer)
        ramp_f, ramp_catch = (ramp, 1.0) if rule.ramp_on == "fishing" else (1.0, ramp)
        buffered = fleet_rates(annual.stock, rule, buffer_f * self.target)
        buffered = self._scaled(year, numbers, buffered, np.where(self.governed, buffer_catch, 1), capped=False)
        ramped = fleet_rates(annual.stock, rule, buffer_f * ramp_f * self.target)
        actual, is_fixed = self._with_fixed(year, numbers, ramped)
        factors = np.where(self.governed & ~is_fixed, buffer_catch * ramp_catch, 1)
        is_whole = any(each.fleet is None for each in self._fixed(year))
        return _Rates(limit, buffered, self._scaled(year, numbers, actual, factors, capped=not is_whole), is_fixed)

    def states(self) -> list[State]:
        first = self.annual(self.stock.year)
        return list(project(first, lambda *at: self.rates(*at).actual, self.recruits(), self.annuals))

    def row(self, state: State) -> dict[str, float]:
        year, numbers = state.year, state.numbers
        annual = self.annual(year)
        rates = self.rates(year, numbers)

        def counted(fishing: Floats, basis: CatchBasis = "dead") -> Floats:
            return annual.catch_by_fleet(numbers, fishing, basis)[0] * self.counted

        catch = counted(rates.actual)
        return {
            "OFL": counted(rates.limit).sum(),
            "buffered": counted(rates.buffered).sum(),
            "catch": catch.sum(),
            "landings": counted(rates.actual, "retained").sum(),
            "buffer": self.rule.buffer_in(year),
            "FOFL": annual.total(rates.limit),
            "F": annual.total(rates.actual),
            "spawning_biomass": state.spawning_biomass[0],
            "summary_biomass": annual.summary_biomass(numbers)[0],
            "recruitment": numbers[0, :, 0].sum() / self.stock.recruit_shares.sum(),
            "fixed": fixed_share(catch, rates.is_fixed),
        }

    def forecast(self) -> Forecast:
        rows = {state.year: self.row(state) for state in self.states() if state.year > self.fit.last_year}
        reference = {"B0": self.anchor if self.rule.unfished == "virgin" else self.benchmarks.unfished}
        if self.rule.is_limit:
            at_target = self.benchmarks.at(self.target)
            annual = self.benchmarks.annual
            reference |= {
                "Ftarget": annual.total(fleet_rates(annual.stock, self.rule, self.target)),
                "SPRtarget": at_target.spr,
                "Btarget": at_target.spawning_biomass,
                "target_yield": at_target.catch,
            }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("year")
        return Forecast(table=table, reference=reference, rule=self.rule)


def fixed_share(catch: Floats, is_fixed: Flags) -> float:
    """The share of a year's catch, (fleet,), that was given. A closure that was given counts in full."""
    return float(catch @ is_fixed / catch.sum()) if catch.sum() > 0 else float(is_fixed.any())


def forecast(fit: Assessment, rule: ForecastRule) -> Forecast:
    """Each year after the model's last. Raises `BeyondTheRule` if the model lacks what the rule needs."""
    return Forecaster(fit, rule).forecast()


def with_total_catches(rule: ForecastRule, catches: Mapping[int, float]) -> ForecastRule:
    """The rule with these tonnes, of all fleets' dead fish, in place of whatever it fixes in those years."""
    kept = [each for each in rule.catches if each.year not in catches]
    return replace(rule, catches=(*kept, *(FixedCatch(year, value) for year, value in catches.items())))
