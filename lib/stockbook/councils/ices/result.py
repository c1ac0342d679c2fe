"""Advice under the ICES MSY approach, with its catch scenarios."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from stockbook.results.advice import Advice, Projection
from stockbook.results.quantities import Quantity

Clause = Literal["fmsy", "below-trigger", "to-blim", "zero"]
"""The part of the rule that sets the advice."""


@dataclass(frozen=True, eq=False)
class CatchScenario:
    """One year's fishing, and what it leaves. Every value is NaN where its target cannot be reached."""

    name: str
    """In `quantities.csv`."""
    label: str
    """As Markdown."""
    year: int
    fishing: float = np.nan
    catch: float = np.nan
    landings: float = np.nan
    """NaN where the model does not tell landings from discards."""
    landed_fishing: float = np.nan
    spawning_biomass: float = np.nan
    """In the year itself."""
    judged_biomass: float = np.nan
    """In the year that is set against Blim."""
    below_blim: float = np.nan
    """The probability of that; NaN without draws."""
    projection: Projection | None = None

    @property
    def discards(self) -> float:
        return self.catch - self.landings


@dataclass(frozen=True, eq=False, kw_only=True)
class IcesAdvice(Advice):
    clause: Clause
    scenarios: tuple[CatchScenario, ...]
    """The advice comes first."""
    intermediate: CatchScenario
    judged_year: int
    trigger_biomass: float
    """The spawning biomass that is set against MSY Btrigger."""
    fishing_history: pd.Series
    """F by year, on the scale of the reference points."""
    biomass_history: pd.Series
    """Spawning biomass by year, up to the intermediate year."""
    recruit_years: tuple[int, int] | None
    recruits: pd.Series
    """Those that the forecast supplies, by year."""
    tac: float
    """Of the intermediate year; NaN if it is not known."""

    def _rows(self) -> Iterator[Quantity]:
        yield from super()._rows()
        rows = [
            Quantity(self.model, "", "F_over_FMSY", year, fishing / self.reference["FMSY"])
            for year, fishing in self.fishing_history.tail(1).items()
        ]
        rows += [
            Quantity(self.model, "", "B_over_Btrigger", year, biomass / self.reference["Btrigger"])
            for year, biomass in self.biomass_history.tail(1).items()
        ]
        for each in (self.intermediate, *self.scenarios):
            scenario = each.name if each.projection else self.scenarios[0].name
            if np.isfinite(each.catch):
                rows.append(Quantity(self.model, scenario, "landings", each.year, each.landings))
                rows.append(Quantity(self.model, scenario, "discards", each.year, each.discards))
            if each.projection:
                rows.append(Quantity(self.model, scenario, "probability_below_Blim", self.judged_year, each.below_blim))
        yield from (row for row in rows if np.isfinite(row.value))
