"""Advice in the US Northeast, with the estimates that status is judged by."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stockbook.results.advice import Advice
from stockbook.results.quantities import Quantity, unit_of


@dataclass(frozen=True)
class Terminal:
    """An estimate for the model's last year. What is not known is NaN."""

    estimate: float
    lower: float
    upper: float
    """Of its 90% interval."""
    rho: float

    @property
    def adjusted(self) -> float:
        return self.estimate / (1 + self.rho)

    @property
    def is_outside(self) -> bool:
        return bool(self.adjusted < self.lower or self.adjusted > self.upper)


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The retrospective pattern, and whether status and the projections allow for it."""

    terminal: dict[str, Terminal]
    """Spawning biomass and fishing mortality, by their names in `quantities.csv`."""
    peels: int
    """That converged. None are counted for a rho that was stated."""
    is_applied: bool

    @property
    def has_rho(self) -> bool:
        return bool(np.isfinite([each.rho for each in self.terminal.values()]).all())

    @property
    def is_testable(self) -> bool:
        return self.has_rho and any(np.isfinite(each.lower) for each in self.terminal.values())

    @property
    def is_major(self) -> bool:
        return any(each.is_outside for each in self.terminal.values())

    def for_status(self, quantity: str) -> float:
        found = self.terminal[quantity]
        return found.adjusted if self.is_applied else found.estimate


@dataclass(frozen=True, eq=False, kw_only=True)
class NortheastAdvice(Advice):
    adjustment: Adjustment
    recruit_years: tuple[int, int] | None
    mean_recruitment: float

    @property
    def relative_biomass(self) -> float:
        return self.adjustment.for_status("spawning_biomass") / self.reference["BMSY"]

    @property
    def relative_fishing(self) -> float:
        return self.adjustment.for_status("fishing_mortality") / self.reference["FMSY"]

    def _rows(self) -> Iterator[Quantity]:
        yield from super()._rows()
        year = self.status.year
        rows = [
            Quantity(self.model, "", "B_over_BMSY", year, self.relative_biomass),
            Quantity(self.model, "", "F_over_FMSY", year, self.relative_fishing),
            Quantity(self.model, "", "retrospective_adjustment", None, float(self.adjustment.is_applied)),
        ]
        for name, found in self.adjustment.terminal.items():
            rows.append(Quantity(self.model, "", f"adjustment_rho:{name}", None, found.rho))
            rows.append(Quantity(self.model, "", f"adjusted_{name}", year, found.adjusted, unit=unit_of(name)))
        yield from (row for row in rows if np.isfinite(row.value))
