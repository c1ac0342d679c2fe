"""A year's equations where each draw has its own numbers at age and schedules, from the errors of a fit."""

from __future__ import annotations

from dataclasses import replace
from itertools import cycle
from typing import Literal

import numpy as np

from stockbook.projection.annual import Annual
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_errors import StockErrors

Centre = Literal["mean", "median"]

_STATE, _PROCESS = 101, 102
"""Streams of random numbers, apart from that of the recruits."""
_MOST_SELECTIVITY = 2.0
"""As a multiple of the curve's estimated peak. A lognormal error in a barely selected age has no such limit."""


class DrawnAnnual(Annual):
    """`Annual` for a fixed number of draws. Errors are lognormal, with the estimate as their `centre`.

    Every policy meets the same draws.
    """

    def __init__(self, stock: Stock, errors: StockErrors, draws: int, seed: int, centre: Centre) -> None:
        super().__init__(stock)
        self.draws = draws
        self._seed = seed
        self._bias = 0.5 if centre == "mean" else 0.0
        self._survival_sd = errors.survival_sd
        self._deviates = _antithetic(np.random.default_rng([seed, _STATE]), (draws, len(errors.numbers)))
        self._numbers = stock.numbers * self._factors(errors.numbers)
        self.relative_fishing = self._factors(errors.fishing)
        """Each draw's F in the stock's own year, over the estimate."""
        self._schedules = self._stocks(errors)
        each = [Annual(drawn) for drawn in self._schedules]
        self.natural_mortality = np.stack([annual.natural_mortality for annual in each])
        self.selectivity = np.stack([annual.selectivity for annual in each])
        self._yield = np.stack([annual._yield for annual in each])
        self._fleet_yield = np.stack([annual._fleet_yield for annual in each])
        self._landed = np.stack([annual._landed for annual in each])
        self._output = np.stack([annual._output for annual in each])
        self._summary_weight = np.stack([annual._summary_weight for annual in each])

    def _factors(self, directions: Floats) -> Floats:
        """What each draw multiplies a value by."""
        return np.exp(np.tensordot(self._deviates, directions, 1) - self._bias * (directions**2).sum(0))

    def _stocks(self, errors: StockErrors) -> list[Stock]:
        """One for each draw, or one for all if no schedule is uncertain."""
        stock = self.stock
        drawn = {name: getattr(stock, name) * self._factors(each) for name, each in errors.schedules.items()}
        if not drawn:
            return [stock]
        if "selectivity" in drawn:
            most = _MOST_SELECTIVITY * stock.selectivity.max((1, 2), keepdims=True)
            drawn["selectivity"] = np.minimum(drawn["selectivity"], most)
        if "fleet_shares" in drawn:
            drawn["fleet_shares"] /= drawn["fleet_shares"].sum(1, keepdims=True)
        return [replace(stock, **dict(zip(drawn, each, strict=True))) for each in zip(*drawn.values(), strict=True)]

    def stocks(self) -> list[Stock]:
        """Each draw's own, for a forecast that takes one at a time."""
        return [replace(stock, numbers=numbers) for stock, numbers in zip(cycle(self._schedules), self._numbers)]

    def _total(self, numbers: Floats, per_fish: Floats) -> Floats:
        return (numbers * per_fish).sum((1, 2))

    def _selected(self, fishing: Floats) -> Floats:
        return fishing[:, None, None] * self.selectivity

    def _harvest(self, fishing: Floats) -> Floats:
        return np.minimum(self._selected(-np.expm1(-fishing)), -np.expm1(-30.0))

    def catch_by_fleet(self, numbers: Floats, fishing: Floats) -> Floats:
        return fishing[:, None] * (self.mean_numbers(numbers, fishing)[:, None] * self._fleet_yield).sum((2, 3))

    def first_numbers(self, draws: int) -> Floats:
        assert draws == self.draws
        return self._numbers.copy()

    def with_process_error(self, year: int, survivors: Floats) -> Floats:
        if self._survival_sd is None:
            return survivors
        draws, _, ages = survivors.shape
        deviates = _antithetic(np.random.default_rng([self._seed, _PROCESS, year]), (draws, ages))
        return survivors * np.exp(self._survival_sd * deviates - self._bias * self._survival_sd**2)[:, None]


def _antithetic(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """Standard normals, (draw, direction), in opposite pairs, so that their centre carries no Monte Carlo error."""
    draws, directions = shape
    half = rng.standard_normal(((draws + 1) // 2, directions))
    return np.concatenate([half, -half])[:draws]
