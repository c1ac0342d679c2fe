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
    """The equations of one year, under Baranov's continuous fishing or Pope's pulse at mid-year."""

    draws: int | None = None
    """Their number, where each draw has a stock of its own."""

    def __init__(self, stock: Stock) -> None:
        self.stock = stock
        self.natural_mortality = stock.natural_mortality  # (sex, age)
        self._summary_weight = stock.summary_weight
        fleet_selectivity = stock.fleet_shares[:, None, None] * stock.selectivity  # (fleet, sex, age)
        self.selectivity = fleet_selectivity.sum(0)  # (sex, age)
        self._fleet_yield = fleet_selectivity * stock.catch_weight  # (fleet, sex, age), tonnes per fish at F = 1
        self._yield = self._fleet_yield.sum(0)  # (sex, age)
        self._landed = (fleet_selectivity * stock.landed_weight).sum(0)
        natural_time, fishing_time = (
            stock.spawning_time if share is None else share
            for share in (stock.natural_before_spawning, stock.fishing_before_spawning)
        )
        self._fishing_time = fishing_time
        unfished_survival = np.exp(-stock.natural_mortality * natural_time)
        spawners = 1 if stock.group_output is None else len(stock.numbers)  # The rows that may spawn come first.
        self._output = (stock.spawning_output * unfished_survival)[:spawners]  # Per fish alive on 1 January.
        self._is_pulse = stock.catch_equation == "pope"

    def _total(self, numbers: Floats, per_fish: Floats) -> Floats:
        """The sum over sexes and ages, (draw,)."""
        return numbers.reshape(-1, per_fish.size) @ per_fish.ravel()

    def _selected(self, fishing: Floats) -> Floats:
        """F s, (draw, sex, age)."""
        return np.multiply.outer(fishing, self.selectivity)

    def _harvest(self, fishing: Floats) -> Floats:
        """The share of each age that a pulse takes."""
        return np.multiply.outer(-np.expm1(-np.minimum(fishing, 30)), self.selectivity)

    def mortality(self, fishing: Floats) -> Floats:
        """Z = M + F s, (draw, sex, age). For a pulse, the Z that leaves as many survivors."""
        if self._is_pulse:
            return self.natural_mortality - np.log1p(-self._harvest(fishing))
        return self.natural_mortality + self._selected(fishing)

    def spawning_biomass(self, numbers: Floats, fishing: Floats) -> Floats:
        """The output of the females that live to the time of spawning, t: the sum of N exp(-t Z) times fecundity."""
        time = self._fishing_time
        rows = self._output.shape[-2]
        if self._is_pulse:
            uncaught = 1 - time * self._harvest(fishing)[:, :rows]
        else:
            uncaught = np.exp(-time * self._selected(fishing)[:, :rows])
        return self._total(numbers[:, :rows] * uncaught, self._output)

    def summary_biomass(self, numbers: Floats) -> Floats:
        return self._total(numbers, self._summary_weight)

    def mean_numbers(self, numbers: Floats, fishing: Floats) -> Floats:
        """Numbers averaged over the year: N (1 - exp(-Z)) / Z. For a pulse, those that give its catch likewise."""
        if self._is_pulse:
            return numbers * np.exp(-self.natural_mortality / 2) * exprel(-fishing)[:, None, None]
        total = self.mortality(fishing)
        return numbers * -np.expm1(-total) / total

    def catch(self, numbers: Floats, fishing: Floats) -> Floats:
        """Catch in weight, over all fleets."""
        return fishing * self._total(self.mean_numbers(numbers, fishing), self._yield)

    def landings(self, numbers: Floats, fishing: Floats) -> Floats:
        """The part of the catch that is kept. The rest is dead discards."""
        return fishing * self._total(self.mean_numbers(numbers, fishing), self._landed)

    def catch_by_fleet(self, numbers: Floats, fishing: Floats) -> Floats:
        """Catch in weight, (draw, fleet)."""
        return fishing[:, None] * np.einsum("dsa,fsa->df", self.mean_numbers(numbers, fishing), self._fleet_yield)

    def fishing_for(self, numbers: Floats, catch: Floats | float) -> Floats:
        """The F that takes a catch, up to `MOST_FISHING`, by Newton's method from below."""
        fishing = np.zeros(len(numbers))
        if self._is_pulse:
            available = self._total(self.mean_numbers(numbers, fishing), self._yield)
            harvest = np.minimum(catch / (available + 1e-300), -np.expm1(-MOST_FISHING))
            return -np.log1p(-harvest)
        for _ in range(100):
            # C = F A, where A is the selected biomass averaged over the year, so dC/dF = A + F dA/dF.
            total = self.mortality(fishing)
            mean_survival = -np.expm1(-total) / total
            available = self._total(numbers * mean_survival, self._yield)
            numbers_slope = numbers * (np.exp(-total) - mean_survival) / total
            available_slope = self._total(numbers_slope, self._yield * self.selectivity)
            catch_slope = np.maximum(available + fishing * available_slope, 1e-9 * available + 1e-300)
            before = fishing
            fishing = np.clip(before + (catch - before * available) / catch_slope, 0, MOST_FISHING)
            if np.abs(fishing - before).max() < 1e-12:
                break
        return fishing

    def survivors(self, numbers: Floats, fishing: Floats) -> Floats:
        """Next year's numbers before recruitment: N'(a + 1) = N(a) exp(-Z(a)), and a plus group keeps its own."""
        alive = numbers * np.exp(-self.mortality(fishing))
        older = np.empty_like(alive)
        older[..., 0] = 0
        older[..., 1:] = alive[..., :-1]
        if self.stock.plus_group:
            older[..., -1] += alive[..., -1]
        if self.stock.sex_change is not None:
            changed = older * self.stock.sex_change
            older += np.roll(changed, len(self.stock.numbers) // 2, axis=-2) - changed
        return older

    def first_numbers(self, draws: int) -> Floats:
        """Those of the stock's own year."""
        return np.repeat(self.stock.numbers[None], draws, axis=0)

    def with_process_error(self, year: int, survivors: Floats) -> Floats:
        """The survivors that enter a year. A stock that is taken as known has no such error."""
        return survivors

    def add_recruits(self, survivors: Floats, recruits: Floats) -> None:
        """Divide `recruits`, (draw,), between the sexes, and add them to the youngest age in place."""
        survivors[..., 0] += np.multiply.outer(recruits, self.stock.recruit_shares)
