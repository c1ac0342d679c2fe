"""Catch limits, status and the projections behind them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockbook.results.quantities import Quantity

ALPHA = 0.05
"""Amendment 56 allows no fishing below this share of the reference biomass."""


@dataclass(frozen=True, eq=False)
class Specification:
    """One year's catch limits, in tonnes. What a tier does not define is NaN."""

    year: int
    tier: str
    """With its sub-tier, such as "3b"."""
    ofl: float
    max_abc: float
    abc: float
    f_ofl: float = np.nan
    max_f_abc: float = np.nan
    f_abc: float = np.nan
    summary_biomass: float = np.nan
    spawning_biomass: float = np.nan
    """Under `f_abc`."""

    def values(self) -> dict[str, float]:
        """The defined values, under their names in `quantities.csv`."""
        named = {
            "summary_biomass": self.summary_biomass,
            "spawning_biomass": self.spawning_biomass,
            "FOFL": self.f_ofl,
            "maxFABC": self.max_f_abc,
            "FABC": self.f_abc,
            "OFL": self.ofl,
            "maxABC": self.max_abc,
            "ABC": self.abc,
        }
        return {name: value for name, value in named.items() if np.isfinite(value)}


@dataclass(frozen=True)
class Status:
    """Status determinations. None where the tier or the data allow none."""

    overfishing_year: int
    overfishing: bool | None
    year: int
    overfished: bool | None = None
    approaching: bool | None = None


@dataclass(frozen=True, eq=False)
class Projection:
    """Summaries of one scenario's draws."""

    name: str
    definition: str
    summary: pd.DataFrame
    """By (quantity, year): mean, median, sd, and lower and upper, the 5th and 95th percentiles."""

    def mean(self, quantity: str) -> pd.Series:
        return self.summary.loc[quantity, "mean"]

    def quantities(self, model: str) -> Iterator[Quantity]:
        for (quantity, year), row in self.summary.iterrows():
            yield Quantity(model, self.name, quantity, year, row["mean"], row["lower"], row["upper"])


@dataclass(frozen=True, eq=False)
class RecruitmentPeriod:
    """The recruitments that a set of scenarios draws on, and the equilibria that they imply."""

    first_year: int
    last_year: int
    mean: float
    cv: float
    equilibrium: pd.DataFrame
    """By SPR in percent: spawning_biomass, fishing_mortality, catch."""
    scenarios: dict[int, Projection]


@dataclass(frozen=True, eq=False, kw_only=True)
class Advice(Specification):
    """Next year's specification, with the year after in `following`."""

    model: str
    following: Specification
    status: Status
    natural_mortality: float = np.nan
    reference: dict[str, float] = field(default_factory=dict)
    """Reference points by their names in `quantities.csv`, such as B40 and F35."""
    assumed_catches: dict[int, float] = field(default_factory=dict)
    periods: dict[str, RecruitmentPeriod] = field(default_factory=dict)
    """The first sets the reference points and status."""
    apportionment: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    """Each area's share."""
    f_at_last_ofl: float = np.nan
    """The F that would have caught the OFL of `status.overfishing_year`."""
    warnings: tuple[str, ...] = ()

    @property
    def specifications(self) -> tuple[Specification, Specification]:
        return self, self.following

    def quantities(self) -> Iterator[Quantity]:
        for name, value in self.reference.items():
            yield Quantity(self.model, "", name, None, value)
        for each in self.specifications:
            for name, value in each.values().items():
                yield Quantity(self.model, "", name, each.year, value)
            for area, share in self.apportionment.items():
                yield Quantity(self.model, "", f"ABC:{area}", each.year, share * each.abc)
        status = self.status
        for name, year, verdict in [
            ("overfishing", status.overfishing_year, status.overfishing),
            ("overfished", status.year, status.overfished),
            ("approaching_overfished", status.year, status.approaching),
        ]:
            if verdict is not None:
                yield Quantity(self.model, "", name, year, float(verdict))
        for period in self.periods.values():
            for projection in period.scenarios.values():
                yield from projection.quantities(self.model)
