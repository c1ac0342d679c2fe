"""The state and at-age schedules from which reference points and projections follow."""

from __future__ import annotations

from dataclasses import dataclass, replace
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
    spawning_unit: str = "t"
    """Of spawning output, which may be a count of eggs."""
    retained: Floats | None = None
    """The share that is landed of the fish that a fleet kills, (fleet, sex, age); all of them by default.
    `selectivity` and `catch_weight` are those of every fish killed."""
    retained_weight: Floats | None = None
    """The mean weight of the fish landed; `catch_weight` by default."""
    fishing_before_spawning: Floats | None = None
    """By age, the share of the year's F that comes before spawning; `spawning_time` by default."""
    natural_before_spawning: Floats | None = None
    """The same for natural mortality."""
    group_sexes: tuple[int, ...] = ()
    """Where the rows are groups within the sexes, such as times of settlement: each row's sex, with females 0."""
    group_recruits: Floats | None = None
    """Each row's fish of the youngest age for one recruit, where `female_fraction` does not give them.
    They sum to more than one if recruits are counted later in the year than 1 January."""
    group_output: Floats | None = None
    """Spawning output per fish in each row, where `fecundity` does not give it."""
    sex_change: Floats | None = None
    """For hermaphrodites, (sex, age): the share of the fish reaching an age that change to the other sex."""
    benchmark: Stock | None = None
    """The schedules and shares of F that reference points use, where they are not these."""
    later: tuple[Stock, ...] = ()
    """The schedules of later years in which they change. Only a forecast without chance reads them."""
    previous: Stock | None = None
    """The stock a year earlier, for a projection that changes that year's catch."""

    maturity: Floats | None = None
    """The share of females that are mature, by age, where it is known. It is for display: `fecundity` includes it."""

    @property
    def recruit_shares(self) -> Floats:
        """How recruits divide among the rows of `numbers`."""
        if self.group_recruits is not None:
            return self.group_recruits
        one_sex = len(self.numbers) == 1
        return np.array([1.0] if one_sex else [self.female_fraction, 1 - self.female_fraction])

    @property
    def spawning_output(self) -> Floats:
        """Spawning output per fish in `numbers`, (sex, age)."""
        if self.group_output is not None:
            return self.group_output
        females = [self.female_fraction] if len(self.numbers) == 1 else [1.0, 0.0]
        return np.outer(females, self.fecundity)

    @property
    def summary_weight(self) -> Floats:
        """Weight of the ages in summary biomass, and zero for younger ones."""
        return self.weight * (np.array(self.ages) >= self.summary_age)

    @property
    def landed_weight(self) -> Floats:
        """Tonnes landed for each fish killed, (fleet, sex, age)."""
        weight = self.catch_weight if self.retained_weight is None else self.retained_weight
        return weight if self.retained is None else weight * self.retained

    def by_sex(self) -> Stock:
        """For display: one row for each sex, with its groups' schedules averaged by their numbers."""
        if not self.group_sexes:
            return self
        members = np.equal.outer(np.unique(self.group_sexes), self.group_sexes).astype(float)  # (sex, row)
        numbers = self.numbers + np.finfo(float).tiny

        def mean(values: Floats) -> Floats:
            return members @ (values * numbers) / (members @ numbers)

        return replace(
            self,
            numbers=members @ self.numbers,
            natural_mortality=mean(self.natural_mortality),
            weight=mean(self.weight),
            selectivity=mean(self.selectivity),
            catch_weight=mean(self.catch_weight),
            retained=None if self.retained is None else mean(self.retained),
            retained_weight=None if self.retained_weight is None else mean(self.retained_weight),
            sex_change=None if self.sex_change is None else mean(self.sex_change),
            group_sexes=(),
            group_recruits=members @ self.recruit_shares,
            group_output=mean(self.spawning_output),
        )
