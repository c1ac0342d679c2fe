"""Advice that comes from a forecast without chance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockbook.results.advice import Advice, Specification
from stockbook.results.forecast import Forecast
from stockbook.results.quantities import Quantity


@dataclass(frozen=True, eq=False, kw_only=True)
class RuleAdvice(Advice):
    """Its own year is the first after the assessment's whose catch the rule sets."""

    forecast: Forecast
    is_reported: bool
    """Whether the forecast is an imported run's own, as its report gives it."""
    earlier: tuple[Specification, ...] = ()
    """The forecast's years before that; all of them where the advice is withheld."""
    size: float = np.nan
    """Spawning biomass in the year of `status`."""
    levels: dict[str, float] = field(default_factory=dict)
    """Spawning biomass at the "target", at the "limit" below which the stock is overfished, or at the top of the
    "ramp", as far as the council judges by them."""
    intensity: float = np.nan
    """F in the year of overfishing over the target's, where that is the test."""
    is_by_spr: bool = False
    """Whether 1 - SPR stands for F in that."""
    decision: pd.DataFrame = field(default_factory=pd.DataFrame)
    """stream, state, model, year, catch, spawning_biomass, depletion; and wanted, the catch that was asked for."""

    @property
    def years(self) -> tuple[Specification, ...]:
        """Every year of the forecast."""
        return self.earlier if self.withheld else (*self.earlier, *self.specifications)

    def _rows(self) -> Iterator[Quantity]:
        yield from super()._rows()
        for each in self.earlier:
            yield from (Quantity(self.model, "", name, each.year, value) for name, value in each.values().items())
        for row in self.decision.itertuples():
            for name in ("catch", "spawning_biomass", "depletion"):
                yield Quantity(self.model, f"{row.stream}, {row.state}", name, row.year, getattr(row, name))
