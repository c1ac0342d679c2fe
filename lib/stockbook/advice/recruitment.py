"""Future recruitment."""

from __future__ import annotations

import numpy as np
from scipy.special import log_ndtr, ndtr

from stockbook.results.quantities import Floats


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
