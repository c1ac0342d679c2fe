"""Refits of a model to resampled data."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from stockbook.results.quantities import Quantity, central_interval

_MOST_FAILED = 0.05


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Every table has a row for each replicate that converged."""

    model: str
    replicates: int
    """How many were tried."""
    parameters: pd.DataFrame
    derived: dict[str, pd.DataFrame]
    """By quantity, with years across, or one column named None."""

    def series(self, quantity: str) -> pd.DataFrame:
        """By year: the median as `value`, and the central 95% from `lower` to `upper`."""
        return central_interval(self.derived[quantity])

    @property
    def warnings(self) -> tuple[str, ...]:
        failed = self.replicates - len(self.parameters)
        if failed <= _MOST_FAILED * self.replicates:
            return ()
        refits = f'{failed} of {self.replicates} bootstrap refits of model "{self.model}"'
        return (f"{refits} did not converge, and are left out.",)

    def quantities(self) -> Iterator[Quantity]:
        for name in self.derived:
            for year, (value, lower, upper) in self.series(name).iterrows():
                yield Quantity(self.model, "bootstrap", name, year, value, lower, upper)
        yield Quantity(self.model, "bootstrap", "replicates", None, len(self.parameters))
