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


class Observed(NamedTuple):
    """Lognormal observations, each of the summed biomass of some strata in one year."""

    year: NDArray[np.intp]
    """Counted from 0."""
    strata: Floats
    """(observation, stratum): 1 where it is included."""
    log_value: Floats
    """With catchability divided out."""
    variance: Floats
    weight: Floats


class Smoothed(NamedTuple):
    states: Floats
    """The most likely log biomass."""
    factor: Floats
    """The Hessian's lower Cholesky factor, in banded form."""
    objective: float
    """Negative log marginal likelihood."""

    def solve(self, right: Floats) -> Floats:
        """The states' covariance times `right`."""
        return cho_solve_banded((self.factor, True), right)


def _joint(states: Floats, sd: Floats, seen: Observed) -> tuple[float, Floats, Floats]:
    """The negative log joint density, each observation's residual, and its strata's shares of its total."""
    parts = np.exp(states[seen.year]) * seen.strata
    residual = np.log(parts.sum(1)) - seen.log_value
    process = np.diff(states, axis=0) ** 2 / sd**2 + 2 * np.log(sd) + _LOG_2PI
    observation = seen.weight * (residual**2 / seen.variance + np.log(seen.variance) + _LOG_2PI)
    return float(process.sum() + observation.sum()) / 2, residual, parts / parts.sum(1, keepdims=True)


def _banded(blocks: Floats, sd: Floats) -> Floats:
    """The Hessian, from the observations' (year, stratum, stratum) blocks and the random walks."""
    years, strata, _ = blocks.shape
    bands = np.zeros((strata + 1, years, strata))
    for offset in range(strata):
        bands[offset, :, : strata - offset] = np.diagonal(blocks, -offset, 1, 2)
    bands[0, 1:] += sd**-2
    bands[0, :-1] += sd**-2
    bands[strata, :-1] = -(sd**-2)
    return bands.reshape(strata + 1, -1)


def _newton_step(states: Floats, sd: Floats, seen: Observed) -> tuple[Floats, Smoothed]:
    joint, residual, shares = _joint(states, sd, seen)
    precision, strata = seen.weight / seen.variance, states.shape[1]
    pull = np.diff(states, axis=0) / sd**2
    gradient = -np.diff(pull, axis=0, prepend=0, append=0)
    np.add.at(gradient, seen.year, (precision * residual)[:, None] * shares)
    outer = shares[:, :, None] * shares[:, None, :]
    bend = residual[:, None, None] * (shares[:, :, None] * np.eye(strata) - outer)

    def factored(curvature: Floats) -> Floats:
        blocks = np.zeros((*states.shape, strata))
        np.add.at(blocks, seen.year, precision[:, None, None] * curvature)
        return cholesky_banded(_banded(blocks, sd), lower=True)

    try:
        factor = factored(outer + bend)
    except LinAlgError:  # Far from the mode, Gauss-Newton's Hessian still leads downhill.
        factor = factored(outer)
    here = Smoothed(states, factor, joint + np.log(factor[0]).sum() - states.size * _LOG_2PI / 2)
    return -here.solve(gradient.ravel()).reshape(states.shape), here


def smooth(start: Floats, sd: Floats, seen: Observed) -> Smoothed:
    """The mode and the marginal likelihood, given each stratum's SD of the yearly change."""
    states = start
    for _ in range(100):
        step, here = _newton_step(states, sd, seen)
        size = np.abs(step).max()
        if size < 1e-9:
            break
        step *= min(1, 5 / size)
        before = _joint(states, sd, seen)[0]
        while np.abs(step).max() > 1e-3 and _joint(states + step, sd, seen)[0] > before:
            step /= 2
        states = states + step
    return here
