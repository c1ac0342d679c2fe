"""Random walks in log biomass, integrated out by Laplace's approximation.

States are (year, stratum). Laid out year by year, their Hessian is banded, with as many bands as strata.
An observation of one stratum is linear in the states, so with only those the approximation is exact.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded

from stockbook.results.quantities import Floats

_LOG_2PI = np.log(2 * np.pi)
_MOST_STEPS = 100
_CONVERGED_STEP = 1e-9
_LONGEST_STEP = 5
_TRUSTED_STEP = 1e-3
"""A longer step in log biomass is halved until it goes downhill."""


class Observed(NamedTuple):
    """Lognormal observations, each of the summed biomass of some strata in one year."""

    year: NDArray[np.intp]  # (observation,), counted from 0
    strata: Floats  # (observation, stratum), 1 where it is included
    log_value: Floats  # (observation,), with catchability divided out
    variance: Floats  # (observation,), of the log
    weight: Floats  # (observation,), multiplies the likelihood


class Smoothed(NamedTuple):
    log_biomass: Floats  # (year, stratum), the most likely
    cholesky: Floats  # (band, state), the Hessian's lower factor
    objective: float  # negative log marginal likelihood

    def covariance_times(self, vectors: Floats) -> Floats:
        """The states' covariance, which is the inverse of the Hessian, times (state, ...)."""
        return cho_solve_banded((self.cholesky, True), vectors)


class _Joint(NamedTuple):
    objective: float  # negative log density of the states and the observations
    residual: Floats  # (observation,), log predicted less log observed
    shares: Floats  # (observation, stratum), of the predicted biomass


def _joint(log_biomass: Floats, process_sd: Floats, observed: Observed) -> _Joint:
    """log B[y + 1] ~ Normal(log B[y], sd²) in each stratum, and log I ~ Normal(log ΣB, variance)."""
    biomass = np.exp(log_biomass[observed.year]) * observed.strata  # (observation, stratum)
    predicted = biomass.sum(axis=1)
    residual = np.log(predicted) - observed.log_value
    change = np.diff(log_biomass, axis=0)
    process = change**2 / process_sd**2 + 2 * np.log(process_sd) + _LOG_2PI
    observation = observed.weight * (residual**2 / observed.variance + np.log(observed.variance) + _LOG_2PI)
    return _Joint(float(process.sum() + observation.sum()) / 2, residual, biomass / predicted[:, None])


def _gradient(log_biomass: Floats, process_sd: Floats, observed: Observed, joint: _Joint) -> Floats:
    """Of the joint objective, by (year, stratum)."""
    scaled_change = np.diff(log_biomass, axis=0) / process_sd**2
    gradient = -np.diff(scaled_change, axis=0, prepend=0, append=0)
    precision = observed.weight / observed.variance
    np.add.at(gradient, observed.year, (precision * joint.residual)[:, None] * joint.shares)
    return gradient


def _banded_hessian(years: int, process_sd: Floats, observed: Observed, curvature: Floats) -> Floats:
    """(band, state), from the random walks and each observation's (stratum, stratum) curvature."""
    strata = len(process_sd)
    precision = observed.weight / observed.variance
    within_year = np.zeros((years, strata, strata))
    np.add.at(within_year, observed.year, precision[:, None, None] * curvature)
    bands = np.zeros((strata + 1, years, strata))
    for offset in range(strata):
        bands[offset, :, : strata - offset] = np.diagonal(within_year, -offset, axis1=1, axis2=2)
    process_precision = process_sd**-2
    bands[0, 1:] += process_precision
    bands[0, :-1] += process_precision
    bands[strata, :-1] = -process_precision  # A stratum with itself in the next year.
    return bands.reshape(strata + 1, -1)


def _laplace(log_biomass: Floats, process_sd: Floats, observed: Observed, joint: _Joint) -> Smoothed:
    """The marginal objective about these states: joint + ½ log det H − ½ n log 2π."""
    years, strata = log_biomass.shape
    shares = joint.shares
    gauss_newton = shares[:, :, None] * shares[:, None, :]  # (observation, stratum, stratum)
    second_order = joint.residual[:, None, None] * (shares[:, :, None] * np.eye(strata) - gauss_newton)
    try:
        hessian = _banded_hessian(years, process_sd, observed, gauss_newton + second_order)
        cholesky = cholesky_banded(hessian, lower=True)
    except LinAlgError:  # Far from the mode, Gauss-Newton's Hessian still leads downhill.
        hessian = _banded_hessian(years, process_sd, observed, gauss_newton)
        cholesky = cholesky_banded(hessian, lower=True)
    half_log_determinant = np.log(cholesky[0]).sum()
    return Smoothed(log_biomass, cholesky, joint.objective + half_log_determinant - log_biomass.size * _LOG_2PI / 2)


def smooth(start: Floats, process_sd: Floats, observed: Observed) -> Smoothed:
    """The mode, by Newton's method, and the marginal likelihood, given each stratum's SD of the yearly change."""
    log_biomass = start
    for _ in range(_MOST_STEPS):
        joint = _joint(log_biomass, process_sd, observed)
        smoothed = _laplace(log_biomass, process_sd, observed, joint)
        gradient = _gradient(log_biomass, process_sd, observed, joint)
        step = -smoothed.covariance_times(gradient.ravel()).reshape(log_biomass.shape)
        size = np.abs(step).max()
        if size < _CONVERGED_STEP:
            break
        step *= min(1, _LONGEST_STEP / size)
        while np.abs(step).max() > _TRUSTED_STEP:
            if not _joint(log_biomass + step, process_sd, observed).objective > joint.objective:
                break
            step /= 2
        log_biomass = log_biomass + step
    return smoothed
