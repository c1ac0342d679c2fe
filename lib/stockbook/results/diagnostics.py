"""What refitting a model shows about it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from stockbook.results.quantities import Quantity

SAME_OPTIMUM = 0.01
"""Two fits whose objectives differ by less than this are at the same minimum."""


@dataclass(frozen=True, eq=False)
class Jitter:
    """Fits from scattered starts."""

    model: str
    objective: float
    """Of the reported fit."""
    spread: float
    starts: pd.DataFrame
    """One row a start: objective, max_gradient, converged, and the last year's biomass."""

    @property
    def same(self) -> int:
        return int(((self.starts["objective"] - self.objective).abs() < SAME_OPTIMUM).sum())

    @property
    def better(self) -> int:
        return int((self.starts["objective"] <= self.objective - SAME_OPTIMUM).sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.better:
            return ()
        gain = self.objective - self.starts["objective"].min()
        return (f'A jittered start of model "{self.model}" found a better optimum, by {gain:.2f} units.',)

    def quantities(self) -> Iterator[Quantity]:
        yield Quantity(self.model, "", "jitter_starts", None, len(self.starts))
        yield Quantity(self.model, "", "jitter_same_optimum", None, self.same)
