"""A fitted stock-recruit curve."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stockbook.results.quantities import Floats

FEWEST_PAIRS = 5
"""Of spawners and recruits, to fit a curve to."""
HIGHEST_FMSY = 5.0
"""The search for FMSY ends here."""


@dataclass(frozen=True)
class StockRecruit:
    """Mean recruits, in fish of the youngest age, from the spawning biomass that many years before."""

    form: Literal["beverton-holt", "ricker", "tabulated"]
    alpha: float
    beta: float
    gamma: float = 1.0
    log_sd: float = 0.0
    autocorrelation: float = 0.0
    virgin_spawners: float = 0.0
    """Spawning biomass before fishing began, where the model states it."""
    points: tuple[tuple[float, float], ...] = ()
    """Spawners and recruits along a tabulated curve, for which alpha and beta mean nothing."""

    def __call__(self, spawners: Floats) -> Floats:
        """Ricker: alpha S exp(-beta S^gamma). Beverton-Holt: alpha S / (beta + S)."""
        if self.form == "tabulated":
            return np.interp(spawners, *np.transpose(self.points))
        if self.form == "ricker":
            return self.alpha * spawners * np.exp(-self.beta * spawners**self.gamma)
        return self.alpha * spawners / (self.beta + spawners)

    def equilibrium(self, spawning_per_recruit: Floats) -> Floats:
        """The spawning biomass that replaces itself; zero where the stock cannot."""
        if self.form == "tabulated":
            spawners, recruits = np.transpose(self.points)
            return np.interp(spawning_per_recruit, np.maximum.accumulate(spawners / recruits), spawners, left=0)
        growth = self.alpha * spawning_per_recruit
        if self.form == "ricker":
            return (np.log(np.maximum(growth, 1)) / self.beta) ** (1 / self.gamma)
        return np.maximum(growth - self.beta, 0)
