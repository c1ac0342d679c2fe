"""Catch limits, status and the projections behind them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from stockbook.results.display import card, label
from stockbook.results.quantities import Quantity, unit_of
from stockbook.results.stock import Stock

SUB_TIERS = "abc"
"""In `quantities.csv`, `sub_tier` counts these from 1."""


@dataclass(frozen=True)
class LimitBasis:
    """What a council's limits rest on. The rest of the library asks this, and never compares tiers."""

    source: Literal["ages", "biomass", "catch"]
    has_biomass_target: bool = False
    """Whether spawning biomass is judged against a reference point, so that a stock can be overfished."""

    @property
    def on_ages(self) -> bool:
        """The limits come from a projection of numbers at age."""
        return self.source == "ages"

    @property
    def on_biomass(self) -> bool:
        """The limits are a rate times the latest biomass."""
        return self.source == "biomass"

    @property
    def on_catch(self) -> bool:
        """The limits come from past catches alone."""
        return self.source == "catch"


@dataclass(frozen=True, eq=False)
class Specification:
    """One year's catch limits, in tonnes. What a council or its tier does not define is NaN."""

    year: int
    tier: str = ""
    """With its sub-tier, such as "3b". Empty under a council that has no tiers."""
    ofl: float = np.nan
    max_abc: float = np.nan
    abc: float = np.nan
    f_ofl: float = np.nan
    max_f_abc: float = np.nan
    f_abc: float = np.nan
    summary_biomass: float = np.nan
    spawning_biomass: float = np.nan
    """Under the catch assumed for the year, which is the ABC unless one is stated."""
    closed: bool | None = None
    """Whether the sea-lion rule closes directed fishing. None for a stock that it does not cover."""
    others: dict[str, float] = field(default_factory=dict)
    """The council's own values for the year, by their names in `quantities.csv`."""

    def values(self) -> dict[str, float]:
        """The defined values, under their names in `quantities.csv`."""
        named = {
            "tier": float(self.tier[0]) if self.tier else np.nan,
            "sub_tier": SUB_TIERS.index(self.tier[1]) + 1.0 if self.tier[1:] else np.nan,
            "summary_biomass": self.summary_biomass,
            "spawning_biomass": self.spawning_biomass,
            "FOFL": self.f_ofl,
            "maxFABC": self.max_f_abc,
            "FABC": self.f_abc,
            "OFL": self.ofl,
            "maxABC": self.max_abc,
            "ABC": self.abc,
            "directed_fishing_closed": np.nan if self.closed is None else float(self.closed),
        }
        return {name: value for name, value in (named | self.others).items() if np.isfinite(value)}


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
    centre: str = "mean"
    """The column of `summary` that the council reports."""

    def mean(self, quantity: str) -> pd.Series:
        return self.summary.loc[quantity, "mean"]

    def path(self, quantity: str) -> pd.DataFrame:
        """value, lower and upper, by year."""
        rows = self.summary.loc[quantity]
        return rows[["lower", "upper"]].assign(value=rows[self.centre])

    def quantities(self, model: str) -> Iterator[Quantity]:
        for (quantity, year), row in self.summary.iterrows():
            yield Quantity(model, self.name, quantity, year, row[self.centre], row["lower"], row["upper"])


@dataclass(frozen=True, eq=False)
class RecruitmentPeriod:
    """The recruitments that a set of scenarios draws on, and the equilibria that they imply."""

    first_year: int | None
    """None, as is `last_year`, where the recruitments came without their years."""
    last_year: int | None
    mean: float
    cv: float
    equilibrium: pd.DataFrame
    """By SPR in percent: spawning_biomass, fishing_mortality, catch."""
    scenarios: dict[int, Projection]


@dataclass(frozen=True, eq=False, kw_only=True)
class Advice(Specification):
    """Next year's specification, with the year after in `following`. A council may extend it with its own results."""

    model: str
    basis: LimitBasis
    following: Specification
    """Its limits are NaN under a council that advises for one year."""
    later: tuple[Specification, ...] = ()
    """The years after that."""
    status: Status
    natural_mortality: float = np.nan
    reference: dict[str, float] = field(default_factory=dict)
    """Reference points by their names in `quantities.csv`, such as B40 and F35."""
    full_rates: tuple[float, float] = (np.nan, np.nan)
    """FOFL and maxFABC before any adjustment for low biomass."""
    assumed_catches: dict[int, float] = field(default_factory=dict)
    periods: dict[str, RecruitmentPeriod] = field(default_factory=dict)
    """Those of the North Pacific's seven scenarios. The first sets the reference points and status."""
    outlook: Projection | None = None
    """The stock under the recommended fishing, for the first page."""
    start: Stock | None = None
    """The stock at the start of the advice's year, with F on the council's scale, where the council prepares it."""
    projections: tuple[Projection, ...] = ()
    """Any others that go into `quantities.csv`, each under its name."""
    units: dict[str, str] = field(default_factory=dict)
    """By quantity, where the unit is not the standard one of its name."""
    apportionment: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    """Each area's share."""
    f_at_last_ofl: float = np.nan
    """The F that would have caught the OFL of `status.overfishing_year`."""
    withheld: str = ""
    """Why the model gives no advice, if it gives none. Every limit is then NaN."""
    warnings: tuple[str, ...] = ()

    @staticmethod
    def none(model: str, basis: LimitBasis, year: int, reason: str) -> Advice:
        """Withheld, in the assessment `year`. A remedy for the author follows a semicolon in the reason."""
        return Advice(
            year=year + 1,
            model=model,
            basis=basis,
            following=Specification(year + 2),
            status=Status(year - 1, None, year),
            withheld=reason,
            warnings=(reason,),
        )

    @property
    def msy_level(self) -> str:
        """The name of the reference point that status is judged by."""
        return "BMSY" if "BMSY" in self.reference else "B35"

    @property
    def threshold(self) -> str:
        """The name of the reference point below which the rule lowers F."""
        return "BMSY" if "BMSY" in self.reference else "B40"

    @property
    def specifications(self) -> tuple[Specification, ...]:
        """Each year that is advised for."""
        if not self.withheld and np.isnan([self.following.ofl, self.following.abc]).all():
            return (self,)
        return self, self.following, *self.later

    def unit(self, quantity: str) -> str:
        return self.units.get(quantity, unit_of(quantity))

    def _repr_html_(self) -> str:
        """Each year, with the reference points."""
        both = [self.reference | each.values() for each in self.specifications]
        rows: list[list[str | float]] = [["", *(str(each.year) for each in self.specifications)]]
        if not self.withheld:
            if self.tier:
                rows.append(["Tier", *(each.tier for each in self.specifications)])
            names = [name for name in both[0] if "tier" not in name]
            rows += [[label(name, self.unit(name)), *(each.get(name, np.nan) for each in both)] for name in names]
        return card(f"Advice from model {self.model}", self.warnings, rows)

    def quantities(self) -> Iterator[Quantity]:
        for row in self._rows():
            yield row._replace(unit=self.units.get(row.quantity, row.unit))

    def _rows(self) -> Iterator[Quantity]:
        for name, value in self.reference.items():
            yield Quantity(self.model, "", name, None, value)
        specifications = () if self.withheld else self.specifications
        for each in specifications:
            if np.isfinite(self.natural_mortality):
                yield Quantity(self.model, "", "natural_mortality", each.year, self.natural_mortality)
            for name, value in each.values().items():
                yield Quantity(self.model, "", name, each.year, value)
            for area, share in self.apportionment.items():
                yield Quantity(self.model, "", f"ABC:{area}", each.year, share * each.abc)
        status = self.status
        if np.isfinite(self.f_at_last_ofl):
            yield Quantity(self.model, "", "F_at_OFL", status.overfishing_year, self.f_at_last_ofl, unit="per year")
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
        for projection in self.projections:
            yield from projection.quantities(self.model)
