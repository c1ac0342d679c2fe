"""Recruitment in the years ahead, from its history and from surveys of young fish."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtr

from stockbook.analyses.policies.result import FutureRecruitment
from stockbook.results.quantities import Floats

_FEWEST_PAIRS = 3
"""An index needs this many past years for its errors to be judged."""


def inverse_gaussian_fit(recruits: Floats) -> tuple[float, float]:
    """Maximum-likelihood mean and CV: CV^2 = arithmetic mean / harmonic mean - 1."""
    mean = float(np.mean(recruits))
    return mean, float(np.sqrt(max(mean * np.mean(1 / recruits) - 1, 0)))


def _inverse_gaussian_quantiles(cv: float, probabilities: Floats) -> Floats:
    """Quantiles at mean 1, by interpolating the distribution function on a fine grid."""
    x = np.exp(np.linspace(-1, 1, 20001) * 8 * np.sqrt(np.log1p(cv**2)))
    scale = 1 / (cv * np.sqrt(x))
    below = ndtr(scale * (x - 1)) + np.exp(2 / cv**2 + log_ndtr(-scale * (x + 1)))
    return np.interp(probabilities, below, x)


def inverse_gaussian_draws(mean: float, cv: float, years: int, draws: int, seed: int) -> Floats:
    """Recruits (year, draw) as a Latin hypercube: each year shuffles the same evenly spaced quantiles.

    Years stay independent, and means carry far less Monte Carlo error than from plain draws.
    """
    if cv < 1e-6:
        return np.full((years, draws), mean)
    quantiles = _inverse_gaussian_quantiles(cv, (np.arange(draws) + 0.5) / draws)
    rows = np.tile(quantiles * mean / quantiles.mean(), (years, 1))
    return np.random.default_rng(seed).permuted(rows, axis=1)


def shrunk(past: pd.Series, typical: pd.Series, implied: pd.DataFrame, years: range) -> FutureRecruitment:
    """Each year's log recruitment is the mean of `typical` and of what the indices imply, weighted by precision.

    An index's precision comes from its errors against `past`. The result is raised by exp(sd^2 / 2), with sd
    that of `typical`, to make it an expected number.
    """
    logs = np.log(typical.to_numpy())
    variance = max(float(logs.var()), 1e-12)
    precision, total = pd.Series(1 / variance, years), pd.Series(logs.mean() / variance, years)
    index_log_sd = {}
    for fleet, rows in implied.groupby("fleet", sort=False):
        index = np.log(rows.set_index("year")["recruits"])
        errors = (index - np.log(past)).dropna()
        if len(errors) >= _FEWEST_PAIRS:
            index_log_sd[fleet] = sd = max(float(np.sqrt((errors**2).mean())), 1e-6)
            ahead = index.reindex(years)
            precision += ahead.notna() / sd**2
            total += ahead.fillna(0) / sd**2
    by_year = pd.DataFrame({"value": np.exp(total / precision + variance / 2), "log_sd": precision**-0.5})
    return FutureRecruitment(by_year, float(np.sqrt(variance)), index_log_sd, implied)
