"""The populations that a rebuilding analysis can run forward, many draws at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.special import ndtr

from stockbook.projection.annual import MOST_FISHING, Annual
from stockbook.results.quantities import Floats
from stockbook.results.stock_recruit import StockRecruit

Path = Iterator[tuple[Floats, Floats]]
"""Spawning biomass and recorded catch by draw, for each year of the plan."""


def standard_deviates(years: int, draws: int, seed: int, autocorrelation: float = 0.0) -> Floats:
    """(year, draw), each standard normal and AR(1) over years. A seed gives the same shocks at any autocorrelation."""
    deviates = np.random.default_rng(seed).standard_normal((years, draws))
    for year in range(1, years if autocorrelation else 0):
        deviates[year] = autocorrelation * deviates[year - 1] + np.sqrt(1 - autocorrelation**2) * deviates[year]
    return deviates


def _lognormal(deviates: Floats | None, years: int, log_sd: float) -> Floats:
    """Multipliers with a mean of 1; exactly 1 without deviates."""
    return np.ones((years, 1)) if deviates is None else np.exp(log_sd * deviates - log_sd**2 / 2)


class Population(Protocol):
    """`catches` are taken first, one a year from `year`. The plan starts after them."""

    year: int
    catches: Mapping[int, float]
    most_fishing: float

    def luck(self, deviates: Floats | None, years: int) -> Floats:
        """What chance gives each (year, draw), whatever the fishing. Without deviates, one draw at the mean."""

    def path(self, luck: Floats, fishing: float, unrecorded: float = 0.0) -> Path: ...


@dataclass
class Logistic:
    """B' = B + r B (1 - B/K) - F B, with r lognormal."""

    year: int
    biomass: float
    capacity: float
    mean_growth: float
    log_sd: float
    catches: Mapping[int, float] = field(default_factory=dict)
    most_fishing: float = 1.0

    def luck(self, deviates: Floats | None, years: int) -> Floats:
        return self.mean_growth * _lognormal(deviates, years, self.log_sd)

    def path(self, luck: Floats, fishing: float, unrecorded: float = 0.0) -> Path:
        biomass = np.full(luck.shape[1], self.biomass)
        for year, growth in enumerate(luck, self.year):
            if year in self.catches:
                removed: Floats | float = self.catches[year]
            else:
                catch = fishing * biomass
                yield biomass, catch
                removed = catch + unrecorded
            biomass = np.maximum(biomass + growth * biomass * (1 - biomass / self.capacity) - removed, 0)


@dataclass
class AgeStructured:
    """A `Stock` whose recruits come from a curve, or are drawn from a pool of past ones."""

    annual: Annual
    recruitment: StockRecruit | Floats
    spawners: pd.Series
    """Past spawning biomass by year: the parents of the first recruits to come."""
    catches: Mapping[int, float] = field(default_factory=dict)
    most_fishing: float = MOST_FISHING

    def __post_init__(self) -> None:
        self.year = self.annual.stock.year

    def luck(self, deviates: Floats | None, years: int) -> Floats:
        if isinstance(self.recruitment, StockRecruit):
            return _lognormal(deviates, years, self.recruitment.log_sd)
        pool = np.sort(self.recruitment)
        if deviates is None:
            return np.full((years, 1), pool.mean())
        # Picking by rank makes every past year equally likely, and carries over any autocorrelation.
        return pool[np.minimum(ndtr(deviates) * len(pool), len(pool) - 1).astype(int)]

    def _recruits(self, luck: Floats, year: int, numbers: Floats, fishing: Floats, past: dict[int, Floats]) -> Floats:
        if not isinstance(self.recruitment, StockRecruit):
            return luck
        age = self.annual.stock.ages[0]
        return luck * self.recruitment(past[year - age] if age else self.annual.spawning_biomass(numbers, fishing))

    def path(self, luck: Floats, fishing: float, unrecorded: float = 0.0) -> Path:
        annual, draws = self.annual, luck.shape[1]
        numbers = np.repeat(annual.stock.numbers[None], draws, axis=0)
        past = self.spawners.to_dict()
        planned = np.array([fishing])  # One rate for all draws, so that survival is worked out once.

        def rate_in(year: int) -> Floats:
            if year in self.catches:
                return annual.fishing_for(numbers, self.catches[year])
            return annual.fishing_for(numbers, annual.catch(numbers, planned) + unrecorded) if unrecorded else planned

        for year, chance in enumerate(luck, self.year):
            if year > self.year:
                recruits = self._recruits(chance, year, numbers, rate_in(year), past)
                numbers[..., 0] = np.multiply.outer(recruits, annual.stock.recruit_shares)
            rate, catch = rate_in(year), annual.catch(numbers, planned)
            past[year] = annual.spawning_biomass(numbers, rate)
            past.pop(year - annual.stock.ages[0] - 1, None)
            if year not in self.catches:
                yield past[year], catch
            numbers = annual.advance(numbers, rate, np.zeros(draws))


def years_to_target(path: Path, target: float, most_years: int) -> Floats:
    """By draw, the years until spawning biomass first reaches the target; inf if that takes over `most_years`."""
    waiting, years = np.array(True), np.array(0.0)
    for _, (biomass, _) in zip(range(most_years + 1), path, strict=False):
        waiting = waiting & (biomass < target)
        years = years + waiting
        if not waiting.any():
            break
    return np.where(waiting, np.inf, years)
