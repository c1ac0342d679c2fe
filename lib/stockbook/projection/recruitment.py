"""Recruits in the years ahead: from a distribution, from past years, or from a stock-recruit curve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr

from stockbook.results.quantities import Floats
from stockbook.results.stock_recruit import StockRecruit


@dataclass(frozen=True, eq=False)
class Recruits:
    """What a projection knows of its recruits before it starts. Every policy can meet the same ones."""

    first_year: int
    values: Floats  # (year, draw): fish or, with a curve, multipliers of its mean
    curve: StockRecruit | None = None
    past_spawners: Mapping[int, float] = field(default_factory=dict)
    """With a curve, spawning biomass by year: the parents of the first recruits to come."""

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.values) - 1

    @property
    def draws(self) -> int:
        return int(self.values.shape[1])


class RecruitSource(Protocol):
    """Where future recruits come from."""

    def expected(self, years: range) -> Recruits:
        """One draw, with every year at the mean."""

    def drawn(self, years: range, draws: int, seed: int) -> Recruits:
        """Random draws. The same seed gives the same ones."""


def standard_deviates(years: int, draws: int, seed: int, autocorrelation: float = 0.0) -> Floats:
    """(year, draw), each standard normal and AR(1) over years. A seed gives the same shocks at any autocorrelation."""
    deviates = np.random.default_rng(seed).standard_normal((years, draws))
    if autocorrelation:
        shock_sd = np.sqrt(1 - autocorrelation**2)
        for year in range(1, years):
            deviates[year] = autocorrelation * deviates[year - 1] + shock_sd * deviates[year]
    return deviates


def lognormal_multipliers(deviates: Floats, log_sd: float) -> Floats:
    """exp(sd z - sd^2 / 2), whose mean is 1."""
    return np.exp(log_sd * deviates - log_sd**2 / 2)


@dataclass(frozen=True)
class InverseGaussian:
    """Independent years, with a mean and CV that do not depend on spawning biomass."""

    mean: float
    cv: float

    @classmethod
    def fitted(cls, recruits: Floats) -> InverseGaussian:
        """By maximum likelihood: CV^2 = arithmetic mean / harmonic mean - 1."""
        mean = float(np.mean(recruits))
        return cls(mean, float(np.sqrt(max(mean * np.mean(1 / recruits) - 1, 0))))

    def _quantiles(self, probabilities: Floats) -> Floats:
        """At a mean of 1, by interpolating the distribution function on a fine grid."""
        x = np.exp(np.linspace(-1, 1, 20001) * 8 * np.sqrt(np.log1p(self.cv**2)))
        scale = 1 / (self.cv * np.sqrt(x))
        below = ndtr(scale * (x - 1)) + np.exp(2 / self.cv**2 + log_ndtr(-scale * (x + 1)))
        return np.interp(probabilities, below, x)

    def expected(self, years: range) -> Recruits:
        return Recruits(years.start, np.full((len(years), 1), self.mean))

    def drawn(self, years: range, draws: int, seed: int) -> Recruits:
        """A Latin hypercube: each year shuffles the same evenly spaced quantiles.

        Years stay independent, and means carry far less Monte Carlo error than from plain draws.
        """
        if self.cv < 1e-6:
            return Recruits(years.start, np.full((len(years), draws), self.mean))
        quantiles = self._quantiles((np.arange(draws) + 0.5) / draws)
        in_order = np.tile(quantiles * self.mean / quantiles.mean(), (len(years), 1))
        return Recruits(years.start, np.random.default_rng(seed).permuted(in_order, axis=1))


@dataclass(frozen=True, eq=False)
class Resampled:
    """Past recruitments, each equally likely."""

    past: Floats
    autocorrelation: float = 0.0

    def expected(self, years: range) -> Recruits:
        return Recruits(years.start, np.full((len(years), 1), np.sort(self.past).mean()))

    def drawn(self, years: range, draws: int, seed: int) -> Recruits:
        """Picking by rank carries over any autocorrelation."""
        pool = np.sort(self.past)
        deviates = standard_deviates(len(years), draws, seed, self.autocorrelation)
        ranks = np.minimum(ndtr(deviates) * len(pool), len(pool) - 1).astype(int)
        return Recruits(years.start, pool[ranks])


@dataclass(frozen=True, eq=False)
class OnCurve:
    """Lognormal recruits, whose mean follows a stock-recruit curve."""

    curve: StockRecruit
    past_spawners: Mapping[int, float]
    autocorrelation: float = 0.0

    def expected(self, years: range) -> Recruits:
        return Recruits(years.start, np.ones((len(years), 1)), self.curve, self.past_spawners)

    def drawn(self, years: range, draws: int, seed: int) -> Recruits:
        deviates = standard_deviates(len(years), draws, seed, self.autocorrelation)
        return Recruits(years.start, lognormal_multipliers(deviates, self.curve.log_sd), self.curve, self.past_spawners)
