"""Harvest policies: their rates, their projections, and what follows from acting on the wrong model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockbook.results.assessment import Z95
from stockbook.results.quantities import Quantity
from stockbook.results.stock import Stock


@dataclass(frozen=True)
class Rate:
    """A policy's full rate of fishing, and the equilibrium that it leads to."""

    by_fleet: dict[str, float]
    """Each fishery's F at its most selected age."""
    spr: float
    """As a fraction of unfished spawning per recruit."""
    exploitation: float
    """Yield over summary biomass."""
    inflection: float = np.nan
    """The spawning biomass below which the policy eases off."""
    cautionary: float = np.nan
    """The spawning biomass whose risk sets a hybrid policy's F."""

    @property
    def total(self) -> float:
        return sum(self.by_fleet.values())

    @property
    def leading(self) -> float:
        """The first fishery's F, by which the policy is known."""
        return next(iter(self.by_fleet.values()))

    @property
    def multipliers(self) -> dict[str, float]:
        """Each other fishery's F over the first's."""
        return {fleet: rate / self.leading for fleet, rate in list(self.by_fleet.items())[1:] if self.leading}


@dataclass(frozen=True)
class Retuning:
    """A hybrid policy under another choice of how to tune it."""

    rate: Rate
    catch: float
    """In the first projected year."""


@dataclass(frozen=True, eq=False)
class FutureRecruitment:
    """Recruits in the projected years, drawn from the indices towards the mean."""

    by_year: pd.DataFrame
    """`value`, the expected number, and `log_sd`."""
    log_sd: float
    """Of past recruitment."""
    index_log_sd: dict[str, float]
    """Of each index's errors in predicting it."""
    implied: pd.DataFrame
    """fleet, year, recruits: the number that each index points to, in past and future years."""


@dataclass(frozen=True, eq=False)
class Policies:
    """One model's reference points and projections. Biomass and catch are in tonnes."""

    model: str
    stock: Stock
    """On 1 January of the first projected year, with the projections' weights."""
    mean_recruitment: float
    unfished: float
    """Spawning biomass at mean recruitment."""
    depletion: pd.Series
    """Past spawning biomass over `unfished`, by year."""
    rates: dict[str, Rate]
    """By rule."""
    reference: dict[str, float]
    """Such as B100, B40 and F40."""
    recruitment: FutureRecruitment
    projections: pd.DataFrame
    """`value` and `cv`, by rule, quantity and year."""
    scenario: str = ""
    """Of the reference points in `quantities.csv`, where tier advice has the same names."""
    retunings: dict[str, dict[str, Retuning]] = field(default_factory=dict)
    """By rule, and then by the description of the choice."""

    def tunings(self, rule: str) -> pd.DataFrame:
        """A hybrid rule's fishing, inflection and first catch, by choice of tuning. The rule's own is unnamed."""
        own = Retuning(self.rates[rule], float(self.projected(rule, "catch")["value"].iloc[0]))
        found = {"": own} | self.retunings.get(rule, {})
        rows = [[each.rate.leading, each.rate.inflection, each.catch] for each in found.values()]
        return pd.DataFrame(rows, list(found), ["fishing", "inflection", "catch"])

    def projected(self, rule: str, quantity: str) -> pd.DataFrame:
        """value, cv, and a lognormal 95% interval that takes the CV as the SD of the logarithm, by year."""
        rows = self.projections.xs((rule, quantity))
        factor = np.exp(Z95 * rows["cv"])
        return rows.assign(lower=rows["value"] / factor, upper=rows["value"] * factor)

    def _single(self) -> Iterator[tuple[str, str, float]]:
        errors = {f"prediction_log_sd:{fleet}": sd for fleet, sd in self.recruitment.index_log_sd.items()}
        for name, value in (self.reference | {"recruitment_log_sd": self.recruitment.log_sd} | errors).items():
            yield self.scenario, name, value
        for rule, rate in self.rates.items():
            named = {"target_F": rate.leading, "spr": rate.spr, "equilibrium_exploitation": rate.exploitation}
            named |= {"inflection_biomass": rate.inflection, "cautionary_biomass": rate.cautionary}
            named |= {f"F_multiplier:{fleet}": value for fleet, value in rate.multipliers.items()}
            yield from ((rule, name, value) for name, value in named.items() if np.isfinite(value))

    def quantities(self) -> Iterator[Quantity]:
        yield Quantity(self.model, self.scenario, "mean_recruitment", None, self.mean_recruitment, unit="fish")
        for scenario, name, value in self._single():
            unit = "t" if name[1:].isdecimal() and name[0] == "B" else None
            row = Quantity(self.model, scenario, name, None, value, unit=unit)
            if name == "target_F" and scenario in self.retunings:
                fishing = self.tunings(scenario)["fishing"]
                row = row._replace(lower=fishing.min(), upper=fishing.max())
            yield row
        for year, value in self.depletion.items():
            yield Quantity(self.model, self.scenario, "depletion", year, value)
        for rule, quantity in self.projections.index.droplevel("year").unique():
            for row in self.projected(rule, quantity).itertuples():
                yield Quantity(self.model, rule, quantity, row.Index, row.value, row.lower, row.upper)
                if np.isfinite(row.cv) and ":" not in quantity:
                    yield Quantity(self.model, rule, f"{quantity}_cv", row.Index, row.cv)


@dataclass(frozen=True, eq=False)
class DecisionTable:
    """What each rule does to each true stock when its catches come from each assumed one."""

    year: int
    """In which spawning biomass is judged."""
    outcomes: pd.DataFrame
    """Quantities across, by rule, assumed model, true model and year."""
    warnings: tuple[str, ...] = ()
    variant: str = ""
    """The name of a further table."""

    def quantities(self) -> Iterator[Quantity]:
        for (rule, assumed, true, year), row in self.outcomes.iterrows():
            scenario = f"{self.variant};{rule};{assumed}" if self.variant else f"{rule}@{assumed}"
            for quantity, value in row.items():
                yield Quantity(true, scenario, quantity, year, value)
