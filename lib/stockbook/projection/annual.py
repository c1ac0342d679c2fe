"""One year in the life of a `Stock`, for many draws at once.

`numbers` is (draw, sex, age) and `fishing`, the total F, is (draw,).
"""

from __future__ import annotations

import numpy as np
from scipy.special import exprel

from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock

MOST_FISHING = 10.0
"""The largest F that a catch may call for."""


class Annual:
    def __init__(self, stock: Stock) -> None:
        self.stock = stock
        by_fleet = stock.fleet_shares[:, None, None] * stock.selectivity
        self.selectivity = by_fleet.sum(0)
        self._yields = by_fleet * stock.catch_weight
        self._yield = self._yields.sum(0)
        self._output = (stock.spawning_output * np.exp(-stock.natural_mortality * stock.spawning_time))[0]
        self._is_pulse = stock.catch_equation == "pope"

    def _harvest(self, fishing: Floats) -> Floats:
        """The share of each age that a pulse takes."""
        return np.multiply.outer(-np.expm1(-np.minimum(fishing, 30)), self.selectivity)

    def mortality(self, fishing: Floats) -> Floats:
        if self._is_pulse:
            return self.stock.natural_mortality - np.log1p(-self._harvest(fishing))
        return self.stock.natural_mortality + np.multiply.outer(fishing, self.selectivity)

    def spawning_biomass(self, numbers: Floats, fishing: Floats) -> Floats:
        if self._is_pulse:
            return (numbers[:, 0] * (1 - self.stock.spawning_time * self._harvest(fishing)[:, 0])) @ self._output
        fished = np.multiply.outer(fishing, -self.stock.spawning_time * self.selectivity[0])
        return (numbers[:, 0] * np.exp(fished)) @ self._output

    def summary_biomass(self, numbers: Floats) -> Floats:
        return np.tensordot(numbers, self.stock.summary_weight)

    def mean_numbers(self, numbers: Floats, fishing: Floats) -> Floats:
        """Numbers averaged over the year: N (1 - exp(-Z)) / Z. For a pulse, those that give its catch likewise."""
        if self._is_pulse:
            return numbers * np.exp(-self.stock.natural_mortality / 2) * exprel(-fishing)[:, None, None]
        total = self.mortality(fishing)
        return numbers * -np.expm1(-total) / total

    def catch(self, numbers: Floats, fishing: Floats) -> Floats:
        """Catch in weight, over all fleets."""
        return fishing * np.tensordot(self.mean_numbers(numbers, fishing), self._yield)

    def catch_by_fleet(self, numbers: Floats, fishing: Floats) -> Floats:
        """Catch in weight, (draw, fleet)."""
        return fishing[:, None] * np.einsum("dsa,fsa->df", self.mean_numbers(numbers, fishing), self._yields)

    def fishing_for(self, numbers: Floats, catch: Floats | float) -> Floats:
        """The F that takes a catch, up to `MOST_FISHING`, by Newton's method from below."""
        fishing = np.zeros(len(numbers))
        if self._is_pulse:
            available = np.tensordot(self.mean_numbers(numbers, fishing), self._yield)
            return -np.log1p(-np.minimum(catch / (available + 1e-300), -np.expm1(-MOST_FISHING)))
        for _ in range(100):
            total = self.mortality(fishing)
            alive = -np.expm1(-total) / total
            available = np.tensordot(numbers * alive, self._yield)
            crowding = np.tensordot(numbers * (np.exp(-total) - alive) / total, self._yield * self.selectivity)
            slope = np.maximum(available + fishing * crowding, 1e-9 * available + 1e-300)
            before, fishing = (
                fishing,
                np.clip(fishing + (catch - fishing * available) / slope, 0, MOST_FISHING),
            )
            if np.abs(fishing - before).max() < 1e-12:
                break
        return fishing

    def advance(self, numbers: Floats, fishing: Floats, recruits: Floats) -> Floats:
        """Next year's numbers."""
        survivors = numbers * np.exp(-self.mortality(fishing))
        after = np.empty_like(survivors)
        after[..., 0] = np.multiply.outer(recruits, self.stock.recruit_shares)
        after[..., 1:] = survivors[..., :-1]
        if self.stock.plus_group:
            after[..., -1] += survivors[..., -1]
        return after
