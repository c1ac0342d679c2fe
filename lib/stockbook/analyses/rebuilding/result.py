"""The results of a rebuilding analysis. Times are whole years from the plan's first; inf is beyond the horizon."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from stockbook.results.quantities import Quantity

TEN_YEARS = 10
"""A stock that can rebuild within this time must."""
SHARE_OF_LIMIT = 0.75
"""One way to set the maximum time is by the time taken at this share of the overfishing limit."""
OPENING_YEARS = 3
"""A scenario's catch is reported for this many years."""


class OverfishingLimit(NamedTuple):
    fishing: float = np.inf
    basis: Literal["stated", "FMSY", "FOFL", "F35", "none"] = "none"


@dataclass(frozen=True, eq=False)
class Scenario:
    """What follows from one constant F."""

    name: str
    fishing: float
    unrecorded: float
    autocorrelation: float
    probability: float
    """Of meeting the deadline, as `success` defines it."""
    at_target: float
    """The probability of being at or above the target in the deadline's own year."""
    median_years: float
    catches: pd.Series
    """Mean recorded catch in the opening years."""
    rebuilt: pd.Series
    """That probability, with each year as the deadline."""
    biomass: pd.DataFrame
    """Spawning biomass by year, in columns by percentile: 5, 25, 50, 75 and 95. Empty for a sensitivity."""

    @property
    def catch(self) -> float:
        return float(self.catches.mean())


@dataclass(frozen=True, eq=False)
class Rebuilding:
    model: str
    first_year: int
    horizon: int
    draws: int
    biomass: float
    """Mean spawning biomass in the first year, if none is caught in it."""
    unfished: float
    target: float
    msy_fishing: float
    """FMSY, which is missing where recruits are resampled."""
    variation: str
    """What varies from year to year, as a phrase."""
    maternity: pd.Series
    """Survivorship times fecundity, by age; empty if the generation time was given."""
    generation_time: float
    minimum_years: float
    maximum_years: int
    """The deadline. It may come from another model."""
    goal: float
    solved: Scenario | None
    """At the highest F whose probability meets the goal, up to the limit; None where even no fishing falls short."""
    adopted: Scenario
    scenarios: dict[float, Scenario]
    """By F, from zero up."""
    sensitivities: tuple[Scenario, ...]
    probability_by_fishing: pd.Series
    limit: OverfishingLimit
    warnings: tuple[str, ...] = ()

    @property
    def is_capped(self) -> bool:
        """Whether the overfishing limit sets the solved F, and not the deadline."""
        return self.solved is not None and self.solved.fishing == self.limit.fishing

    @property
    def deadline(self) -> int:
        return self.first_year + self.maximum_years

    def _years(self, scenario: str, quantity: str, years: float) -> Quantity:
        """A time beyond the horizon has no value, and the horizon as its lower bound."""
        value, lower = (years, np.nan) if np.isfinite(years) else (np.nan, self.horizon)
        return Quantity(self.model, scenario, quantity, None, value, lower, unit="years")

    def quantities(self) -> Iterator[Quantity]:
        yield Quantity(self.model, "", "rebuild_target", None, self.target, unit="t")
        yield self._years("", "generation_time", self.generation_time)
        yield self._years("", "rebuild_minimum_years", self.minimum_years)
        yield self._years("", "rebuild_maximum_years", self.maximum_years)
        if np.isfinite(self.limit.fishing):
            yield Quantity(self.model, "", "rebuild_fishing_limit", None, self.limit.fishing, unit="per year")
        for each in filter(None, [*self.scenarios.values(), self.solved, *self.sensitivities]):
            yield Quantity(self.model, each.name, "fishing_mortality", None, each.fishing)
            yield Quantity(self.model, each.name, "rebuild_probability", None, each.probability)
            yield self._years(each.name, "rebuild_median_years", each.median_years)
            for year, catch in [(None, each.catch), *each.catches.items()]:
                yield Quantity(self.model, each.name, "catch", year, catch)


def generation_times(maternity: pd.Series) -> pd.Series:
    """Mean generation time, sum(x l m) / sum(l m), by the oldest age counted."""
    return ((maternity * maternity.index).cumsum() / maternity.cumsum()).dropna()
