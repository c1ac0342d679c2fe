"""What each survey does to the estimates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from stockbook.results.quantities import Quantity


@dataclass(frozen=True, eq=False)
class LeaveOut:
    """Each table is as `main_series` gives it."""

    model: str
    full: pd.DataFrame
    without: dict[str, pd.DataFrame]
    """By the survey left out, for the refits that converged."""
    failed: tuple[str, ...]

    @property
    def differences(self) -> pd.DataFrame:
        """By survey and quantity: the last year's estimate without it, relative to the full model's."""
        rows = [series.iloc[-1] / self.full.iloc[-1] - 1 for series in self.without.values()]
        return pd.DataFrame(rows, list(self.without), self.full.columns, dtype=float)

    def quantities(self) -> Iterator[Quantity]:
        for survey, difference in self.differences.iloc[:, 0].items():
            yield Quantity(self.model, "", f"leave_out:{survey}", int(self.full.index[-1]), difference, unit="")
