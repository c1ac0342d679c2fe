"""One year in which each fleet fishes at a rate of its own.

`fishing` is (draw, fleet). Under a pulse, a rate is the share that the fleet takes of a fully selected age.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from stockbook.projection.annual import MOST_FISHING, Annual
from stockbook.results.forecast import CatchBasis
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock

_MOST_HARVEST = -np.expm1(-MOST_FISHING)


class ByFleet(Annual):
    """`Annual`, without its fixed shares of F."""

    def __init__(self, stock: Stock) -> None:
        super().__init__(stock)
        self.most_fishing = _MOST_HARVEST if self._is_pulse else MOST_FISHING
        self._taken: dict[CatchBasis, Floats] = {
            "dead": stock.selectivity * stock.catch_weight,
            "retained": stock.selectivity * stock.landed_weight,
            "dead-numbers": stock.selectivity,
            "retained-numbers": stock.selectivity * (1 if stock.retained is None else stock.retained),
        }

    def total(self, fishing: Floats) -> float:
        """The fleets' rates, (fleet,), as the one F of `Annual`."""
        rate = float(fishing.sum())
        return float(-np.log1p(-min(rate, _MOST_HARVEST))) if self._is_pulse else rate

    def rate(self, total: Floats | float) -> Floats:
        """The sum of the fleets' rates under that F."""
        return np.asarray(-np.expm1(-total) if self._is_pulse else total)

    def _selected(self, fishing: Floats) -> Floats:
        return np.tensordot(fishing, self.stock.selectivity, 1)

    def _harvest(self, fishing: Floats) -> Floats:
        return np.minimum(self._selected(fishing), _MOST_HARVEST)

    def _available(self, numbers: Floats, fishing: Floats) -> Floats:
        """The fish that a rate applies to."""
        if self._is_pulse:
            return numbers * np.exp(-self.stock.natural_mortality / 2)
        return self.mean_numbers(numbers, fishing)

    def catch_by_fleet(self, numbers: Floats, fishing: Floats, basis: CatchBasis = "dead") -> Floats:
        return fishing * np.einsum("dsa,fsa->df", self._available(numbers, fishing), self._taken[basis])

    def catch(self, numbers: Floats, fishing: Floats) -> Floats:
        return self.catch_by_fleet(numbers, fishing).sum(1)

    def taking(self, numbers: Floats, fishing: Floats, catches: Mapping[int, tuple[float, CatchBasis]]) -> Floats:
        """For one draw, `fishing` with the rates of some fleets, by their places, changed to take these catches."""
        fishing = fishing.copy()
        fleets = list(catches)
        if not fleets:
            return fishing
        wanted = np.array([catch for catch, _ in catches.values()])
        taken = np.array([self._taken[basis][fleet] for fleet, (_, basis) in catches.items()])
        for _ in range(500):
            per_rate = np.tensordot(taken, self._available(numbers, fishing)[0])
            before = fishing[0, fleets]
            fishing[0, fleets] = np.minimum(wanted / (per_rate + 1e-280), self.most_fishing)
            if np.abs(fishing[0, fleets] - before).max() < 1e-12:
                break
        return fishing
