"""The state and at-age schedules from which reference points and projections follow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stockbook.results.quantities import Floats


@dataclass(frozen=True, eq=False)
class Stock:
    """A stock on 1 January of `year`. Weights are tonnes per fish.

    At-age arrays are (sex, age) and fleet arrays (fleet, sex, age). One row stands for both sexes
    together; with two, females come first. `female_fraction` is the females' share of recruits.
    """

    year: int
    ages: tuple[int, ...]
    numbers: Floats
    natural_mortality: Floats
    weight: Floats
    fecundity: Floats
    """Spawning output of one female by age: as a rule, weight times maturity."""
    female_fraction: float
    spawning_time: float
    summary_age: int
    fleets: tuple[str, ...]
    selectivity: Floats
    catch_weight: Floats
    fleet_shares: Floats
    """Each fleet's share of total F, summing to one."""
    plus_group: bool = True
    catch_equation: Literal["baranov", "pope"] = "baranov"
    """With "pope" the catch is one pulse at mid-year, which takes 1 - exp(-F) of a fully selected age."""

    @property
    def recruit_shares(self) -> Floats:
        """How recruits divide among the rows of `numbers`."""
        one_sex = len(self.numbers) == 1
        return np.array([1.0] if one_sex else [self.female_fraction, 1 - self.female_fraction])

    @property
    def spawning_output(self) -> Floats:
        """Spawning output per fish in `numbers`, (sex, age)."""
        females = [self.female_fraction] if len(self.numbers) == 1 else [1.0, 0.0]
        return np.outer(females, self.fecundity)

    @property
    def summary_weight(self) -> Floats:
        """Weight of the ages in summary biomass, and zero for younger ones."""
        return self.weight * (np.array(self.ages) >= self.summary_age)
