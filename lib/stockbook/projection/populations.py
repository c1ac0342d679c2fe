"""Populations that run forward at a constant F, many draws at once: one of biomass alone, and one with ages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple, Protocol

import numpy as np

from stockbook.projection import rules
from stockbook.projection.annual import MOST_FISHING, Annual
from stockbook.projection.loop import project
from stockbook.projection.recruitment import OnCurve, Resampled, lognormal_multipliers, standard_deviates
from stockbook.results.quantities import Floats


class PlanYear(NamedTuple):
    spawning_biomass: Floats  # (draw,)
    catch: Floats  # (draw,), as recorded


Path = Iterator[PlanYear]


class Population(Protocol):
    """`catches` are taken first, one a year from `year`. The plan starts after them."""

    year: int
    catches: Mapping[int, float]
    most_fishing: float

    def process_error(self, years: int, draws: int, seed: int, autocorrelation: float = 0.0) -> Floats:
        """What chance gives each (year, draw), whatever the fishing."""

    def without_error(self, years: int) -> Floats:
        """The same for one draw, with every year at the mean."""

    def path(self, process_error: Floats, fishing: float, unrecorded: float = 0.0) -> Path:
        """Each year of the plan, with `unrecorded` tonnes removed on top of its catch."""


@dataclass
class Logistic:
    """B' = B + r B (1 - B/K) - F B. Its process error is the lognormal r itself."""

    year: int
    biomass: float
    capacity: float
    mean_growth: float
    log_sd: float
    catches: Mapping[int, float] = field(default_factory=dict)
    most_fishing: float = 1.0

    def growth_rates(self, deviates: Floats) -> Floats:
        return self.mean_growth * lognormal_multipliers(deviates, self.log_sd)

    def process_error(self, years: int, draws: int, seed: int, autocorrelation: float = 0.0) -> Floats:
        return self.growth_rates(standard_deviates(years, draws, seed, autocorrelation))

    def without_error(self, years: int) -> Floats:
        return np.full((years, 1), float(self.mean_growth))

    def path(self, process_error: Floats, fishing: float, unrecorded: float = 0.0) -> Path:
        biomass = np.full(process_error.shape[1], self.biomass)
        for year, growth in enumerate(process_error, self.year):
            if year in self.catches:
                removed: Floats | float = self.catches[year]
            else:
                catch = fishing * biomass
                yield PlanYear(biomass, catch)
                removed = catch + unrecorded
            production = growth * biomass * (1 - biomass / self.capacity)
            biomass = np.maximum(biomass + production - removed, 0)


@dataclass
class AgeStructured:
    """A `Stock`, whose process error is in its recruits."""

    annual: Annual
    recruitment: OnCurve | Resampled
    catches: Mapping[int, float] = field(default_factory=dict)
    most_fishing: float = MOST_FISHING

    def __post_init__(self) -> None:
        self.year = self.annual.stock.year

    def _years(self, count: int) -> range:
        return range(self.year, self.year + count)

    def process_error(self, years: int, draws: int, seed: int, autocorrelation: float = 0.0) -> Floats:
        source = replace(self.recruitment, autocorrelation=autocorrelation)
        return source.drawn(self._years(years), draws, seed).values

    def without_error(self, years: int) -> Floats:
        return self.recruitment.expected(self._years(years)).values

    def path(self, process_error: Floats, fishing: float, unrecorded: float = 0.0) -> Path:
        annual = self.annual
        recruits = replace(self.recruitment.expected(self._years(len(process_error))), values=process_error)
        planned = np.array([fishing])  # One rate for all draws, so that survival is worked out once.

        def plan(year: int, numbers: Floats) -> Floats:
            return planned

        actual = rules.with_extra_catch(annual, unrecorded, plan) if unrecorded else plan
        for state in project(annual, rules.with_catches(annual, self.catches, actual), recruits):
            if state.year not in self.catches:
                yield PlanYear(state.spawning_biomass, annual.catch(state.numbers, planned))


def years_to_target(path: Path, target: float, most_years: int) -> Floats:
    """By draw, the years until spawning biomass first reaches the target; inf if that takes over `most_years`."""
    is_waiting = np.array(True)
    years = np.array(0.0)
    for biomass, _ in islice(path, most_years + 1):
        is_waiting = is_waiting & (biomass < target)
        years = years + is_waiting
        if not is_waiting.any():
            break
    return np.where(is_waiting, np.inf, years)
