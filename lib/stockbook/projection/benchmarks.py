"""The equilibria that a forecast's rule refers to: the unfished stock, and the stock at the target F."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from stockbook.errors import StockbookError
from stockbook.projection.by_fleet import ByFleet
from stockbook.projection.per_recruit import numbers_per_recruit
from stockbook.results.forecast import ForecastRule
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit


class BeyondTheRule(StockbookError):
    """The model lacks what the rule needs. The message follows the model's name."""


class Equilibrium(NamedTuple):
    spr: float
    spawning_biomass: float
    catch: float
    catch_per_recruit: float


def fleet_rates(stock: Stock, rule: ForecastRule, rate: float) -> Floats:
    """(1, fleet): the governed fleets share `rate`, and each of the others has its own."""
    is_bycatch = np.isin(stock.fleets, list(rule.bycatch))
    shares = np.where(is_bycatch, 0, stock.fleet_shares)
    own = np.array([rule.bycatch.get(fleet, 0.0) for fleet in stock.fleets])
    return (own + rate * shares / (shares.sum() or 1))[None]


class Benchmarks:
    """Equilibria under the stock's schedules for benchmarks. Without a curve, recruitment is constant."""

    def __init__(self, stock: Stock, rule: ForecastRule, curve: StockRecruit | None, recruits: float) -> None:
        self.annual = ByFleet(stock.benchmark or stock)
        self.rule = rule
        self.curve = curve
        self.recruits = recruits
        self._counted = ~np.isin(stock.fleets, rule.uncounted)
        self._unfished_per_recruit = self._per_recruit(np.zeros((1, len(stock.fleets))))[0]
        self._stretch = 1.0
        if curve is None:
            self.unfished = recruits * self._unfished_per_recruit
        elif rule.unfished == "curve" or not curve.virgin_spawners > 0:
            self.unfished = float(curve.equilibrium(np.array(self._unfished_per_recruit)))
        else:
            # The curve keeps its steepness and its virgin recruits, whose spawning output the biology has changed.
            self.unfished = float(curve(np.array(curve.virgin_spawners))) * self._unfished_per_recruit
            self._stretch = self.unfished / curve.virgin_spawners
        if rule.unfished_level > 0:
            self.unfished = rule.unfished_level
        if not self.unfished > 0:
            raise BeyondTheRule("has no unfished equilibrium")

    def _per_recruit(self, fishing: Floats) -> tuple[float, float]:
        numbers = numbers_per_recruit(self.annual, fishing)
        catch = self.annual.catch_by_fleet(numbers, fishing)[0, self._counted].sum()
        return float(self.annual.spawning_biomass(numbers, fishing)[0]), float(catch)

    def at(self, rate: float) -> Equilibrium:
        spawning, catch = self._per_recruit(fleet_rates(self.annual.stock, self.rule, rate))
        recruits = self.recruits
        if self.curve is not None:
            per_recruit = max(spawning / self._stretch, 1e-300)
            recruits = float(self.curve.equilibrium(np.array(per_recruit))) / per_recruit
        return Equilibrium(spawning / self._unfished_per_recruit, recruits * spawning, recruits * catch, catch)

    def _most_yield(self) -> float:
        """On ever finer grids, so that a second, lower peak cannot mislead."""
        if self.curve is None:
            raise BeyondTheRule("has no stock-recruit curve, which MSY needs")
        grid = np.append(0, np.geomspace(1e-3, self.annual.most_fishing, 60))
        for _ in range(7):
            best = int(np.argmax([self.at(rate).catch for rate in grid]))
            rate = float(grid[best])
            grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 13)
        return rate

    def _slope(self, rate: float) -> float:
        return (self.at(rate + 1e-6).catch_per_recruit - self.at(rate).catch_per_recruit) / 1e-6

    def _excess(self, rate: float) -> float:
        """How far the stock under a rate stands above the rule's target."""
        if self.rule.target == "spr":
            return self.at(rate).spr - self.rule.level
        if self.rule.target == "biomass":
            return self.at(rate).spawning_biomass / self.unfished - self.rule.level
        return self._slope(rate) / self._slope(0) - 0.1

    def target_rate(self) -> float:
        """The sum of the governed fleets' rates at a target that is a reference point."""
        if self.rule.target == "msy":
            return self._most_yield()
        most = 4 * self.annual.most_fishing
        if not self._excess(most) < 0 < self._excess(0):
            raise BeyondTheRule("has no F that reaches the rule's target")
        return float(brentq(self._excess, 0, most, xtol=1e-12))

    def anchor(self) -> float:
        """The spawning biomass of which the ramp's limits are shares."""
        if self.rule.unfished == "msy":
            return self.at(self._most_yield()).spawning_biomass
        if self.rule.unfished == "virgin" and self.curve is not None and self.curve.virgin_spawners > 0:
            return self.curve.virgin_spawners
        return self.unfished
