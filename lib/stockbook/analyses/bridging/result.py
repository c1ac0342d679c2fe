"""How the estimates move from last year's to this year's, as the new data go in one piece at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Quantity


class Piece(NamedTuple):
    """What a step adds: "previous" (the start), "model", "catch", or a fleet's "indices", "ages" or "lengths"."""

    kind: str
    fleet: str
    years: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Bridging:
    model: str
    pieces: Sequence[Piece]
    fits: Sequence[Assessment]
    """One for each piece: first last year's, and last this year's."""

    @property
    def quantity(self) -> str:
        """The measure of stock size that every step has."""
        return next(name for name in ("spawning_biomass", "summary_biomass", "biomass") if self.fits[-1].has(name))

    @property
    def warnings(self) -> tuple[str, ...]:
        failed = [number for number, fit in enumerate(self.fits[:-1]) if number and not fit.converged]
        return tuple(f"Step {number} of the bridging analysis did not converge." for number in failed)

    def quantities(self) -> Iterator[Quantity]:
        for number, fit in enumerate(self.fits):
            if fit.has(self.quantity):
                for year, value in fit.series(self.quantity)["value"].items():
                    unit = fit.unit(self.quantity)
                    yield Quantity(self.model, f"bridge-{number}", self.quantity, year, value, unit=unit)
