"""The posterior of Beverton-Holt steepness in a group of stocks, by numerical integration.

With h the steepness, logit steepness is log((h - 0.2) / (1 - h)). It is cut into cells, and each end cell also holds
the tail beyond it.
"""

from __future__ import annotations

import numpy as np
from scipy.special import expit, gammaincinv, ndtr, ndtri, softmax

from stockbook.analyses.steepness.result import SpawnerRecruitSeries
from stockbook.analyses.steepness.settings import Hyperprior
from stockbook.results.quantities import Floats

_LOGITS = np.linspace(-5, 5, 101)
_EDGES = np.r_[-np.inf, (_LOGITS[1:] + _LOGITS[:-1]) / 2, np.inf]
_CENTRES = np.linspace(-12, 12, 241)
"""Values of mu, the group's mean logit."""
STEEPNESS = 0.2 + 0.8 * expit(_LOGITS)
UNIFORM = np.diff(expit(_EDGES))
"""The cells' probabilities when steepness is uniform from 0.2 to 1."""

_UNFISHED_NODES = np.linspace(-4.5, 4.5, 37)
_SLICES = (np.arange(12) + 0.5) / 12
"""The middles of equally likely slices of a distribution."""
_VARIANCE_SLICES = (np.arange(48) + 0.5) / 48


def _chi_square(degrees: float, probabilities: Floats) -> Floats:
    return 2 * gammaincinv(degrees / 2, probabilities)


def relative_recruits(spawners: Floats, steepness: Floats, unfished: Floats) -> Floats:
    """R / R0 = 0.8 h S / (0.2 S0 (1 - h) + (h - 0.2) S)."""
    return 0.8 * steepness * spawners / (0.2 * unfished * (1 - steepness) + (steepness - 0.2) * spawners)


class StockPosterior:
    """What one series says, on a grid of (steepness, unfished spawning biomass).

    With flat priors on log R0 and log sigma, both integrate out to leave (sum of squares)^(-(n - 1)/2).
    """

    def __init__(self, series: SpawnerRecruitSeries, unfished_log_sd: float) -> None:
        spawners, recruits = series.pairs[["spawners", "recruits"]].to_numpy().T
        self.count = len(spawners)
        self.unfished = series.unfished_median * np.exp(unfished_log_sd * _UNFISHED_NODES)
        residuals = np.log(recruits / self._shape(spawners))
        self.log_r0 = residuals.mean(2)  # (steepness, unfished)
        self.squares = np.maximum(self.count * residuals.var(2), 1e-12)
        log_density = -(self.count - 1) / 2 * np.log(self.squares) - _UNFISHED_NODES**2 / 2
        self.likelihood = softmax(log_density).sum(1) + 1e-300
        self.given_steepness = softmax(log_density, axis=1)

    def _shape(self, spawners: Floats) -> Floats:
        return relative_recruits(spawners, STEEPNESS[:, None, None], self.unfished[:, None])

    def curves(self, spawners: Floats) -> Floats:
        """Median recruits (steepness, spawners), averaged over unfished biomass."""
        return np.einsum("hu,hus->hs", self.given_steepness * np.exp(self.log_r0), self._shape(spawners))

    def recruit_moments(self, per_recruit: Floats, exponent: float) -> Floats:
        """E[R] and E[R^exponent] at equilibrium, (2, spawning per recruit, steepness).

        R = max(0, (0.8 h R0 exp(sigma^2/2) - 0.2 S0 (1 - h) / per_recruit) / (h - 0.2)).
        """
        variance = self.squares[..., None, None] / _chi_square(self.count - 1, _SLICES)[:, None]
        normal = ndtri(_SLICES) / ndtri(_SLICES).std()
        mean_r0 = np.exp(self.log_r0[..., None, None] + np.sqrt(variance / self.count) * normal + variance / 2)
        h = STEEPNESS[:, None, None]
        most = 0.8 * h * mean_r0.reshape(*self.squares.shape, -1) / (h - 0.2)
        lost = 0.2 * self.unfished[:, None] * (1 - h) / (h - 0.2)
        moments = np.empty((2, len(per_recruit), len(STEEPNESS)))
        for at, each in enumerate(per_recruit):
            recruits = np.maximum(most - lost / each, 0)
            moments[:, at] = [(self.given_steepness * x.mean(2)).sum(1) for x in (recruits, recruits**exponent)]
        return moments


def independent(likelihoods: Floats) -> Floats:
    """Posteriors (stock, steepness) where each stock stands alone."""
    return softmax(np.log(UNIFORM * likelihoods), axis=1)


def common(likelihoods: Floats) -> Floats:
    """Posteriors where all stocks have one steepness."""
    return np.tile(softmax(np.log(UNIFORM) + np.log(likelihoods).sum(0)), (len(likelihoods), 1))


def hierarchical(likelihoods: Floats, hyperprior: Hyperprior) -> Floats:
    """Posteriors where logit steepness is N(mu, tau^2), and the steepness at mu is uniform."""
    tau = np.sqrt(hyperprior.degrees * hyperprior.variance / _chi_square(hyperprior.degrees, _VARIANCE_SLICES))
    cells = np.diff(ndtr((_EDGES - _CENTRES[:, None]) / tau[:, None, None]))
    evidence = cells @ likelihoods.T
    weights = softmax(np.log(expit(_CENTRES) * expit(-_CENTRES)) + np.log(evidence).sum(2))
    return np.einsum("tmk,tmh->kh", weights[..., None] / evidence, cells, optimize=True) * likelihoods
