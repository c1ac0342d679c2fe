"""Spawner-recruit series, and the results of their meta-analysis."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.results.quantities import Quantity

ATTITUDES = ("risk-neutral", "risk-averse")
NEAR_BEST = 0.95
"""The range around an FMSY holds the rates with this share of its expected utility."""


@dataclass(frozen=True, eq=False)
class SpawnerRecruitSeries:
    label: str
    pairs: pd.DataFrame
    """`spawners` in tonnes and `recruits` in fish, by year class."""
    per_recruit: float | None = None
    """Unfished spawning biomass per recruit, in tonnes."""
    unfished: float | None = None

    @property
    def unfished_median(self) -> float:
        """Of the prior: as given, or from the mean recruitment at the larger stock sizes."""
        spawners = self.pairs["spawners"]
        larger = (spawners > spawners.median()) | (spawners == spawners.max())
        return self.unfished or float(self.pairs["recruits"][larger].mean() * self.per_recruit)


class Optimum(NamedTuple):
    """The best F, and the lowest and highest that are nearly as good, each as a row of `Steepness.per_recruit`."""

    best: pd.Series
    low: pd.Series
    high: pd.Series


@dataclass(frozen=True, eq=False)
class Relationship:
    """The posterior under one assumption of how alike the stocks are."""

    probabilities: pd.DataFrame
    """Of each cell of steepness (down), by stock."""
    curves: dict[str, pd.Series]
    """By stock, the posterior mean of median recruitment against spawning biomass."""
    utility: pd.DataFrame
    """Expected equilibrium yield, and its expected power, by F (down) and attitude to risk."""
    optima: dict[str, Optimum]

    def summary(self, stock: str) -> tuple[float, float, float]:
        """The mean of steepness, and its 95% interval."""
        cells = self.probabilities[stock]
        lower, upper = np.interp([0.025, 0.975], cells.cumsum() - cells / 2, cells.index)
        return float(cells @ cells.index.to_numpy()), float(lower), float(upper)


@dataclass(frozen=True, eq=False)
class Steepness:
    model: str
    own: str
    """The series of the assessed stock."""
    series: dict[str, SpawnerRecruitSeries]
    per_recruit: pd.DataFrame
    """By F: `fishing`, `spr` as a share of the unfished, `yield` in tonnes, and `harvest_rate` of summary biomass."""
    relationships: dict[str, Relationship]
    warnings: tuple[str, ...] = ()

    def quantities(self) -> Iterator[Quantity]:
        for name, each in self.relationships.items():
            yield Quantity(self.model, name, "steepness", None, *each.summary(self.own))
            for attitude, (best, low, high) in each.optima.items():
                scenario = f"{name};{attitude}"
                yield Quantity(self.model, scenario, "FMSY", None, best["fishing"], low["fishing"], high["fishing"])
                yield Quantity(self.model, scenario, "SPR_MSY", None, best["spr"], high["spr"], low["spr"], "fraction")
