"""Residuals of a model with random effects that are independent and standard normal if the model is right.

Differences from the fitted states are neither, since the states were fitted to those same observations.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache, partial
from typing import NamedTuple

import jax
import numpy as np
from jax import Array
from scipy.linalg import solve_triangular

from stockbook.estimation import tridiagonal
from stockbook.estimation.chain import Term, slopes, window_of, within_years
from stockbook.estimation.laplace import Mode
from stockbook.estimation.model import Values
from stockbook.processes.compiler import run_once
from stockbook.results.quantities import Floats

_WIDE_SD = 10.0
"""Of first states that have no prior."""


class Linearised(NamedTuple):
    """Standardised errors at the mode, and their slopes in the states."""

    process: Floats  # (year, state)
    process_slopes: Floats  # (lag, state moved, year, state)
    observations: Floats  # (year, observation)
    observation_slopes: Floats  # (state moved, year, observation)


class Residuals(NamedTuple):
    one_step: Floats  # (year, observation)
    """Each observation against its prediction from those before it: earlier years, then earlier columns."""
    process: Floats  # (year, state)
    """The errors of the process in one draw of all the states, given all the data."""


def one_step_ahead(model: Linearised) -> Floats:
    """Kalman's filter. The state carried along is the window's departure from the mode."""
    lags, size, years, _ = model.process_slopes.shape
    mean = np.zeros(lags * size)
    covariance = np.zeros((lags * size, lags * size))
    found = np.empty_like(model.observations)
    for year in range(years):
        own, *before = model.process_slopes[:, :, year].transpose(0, 2, 1)
        spread = np.linalg.inv(own) if own.any() else _WIDE_SD * np.eye(size)
        transition = np.eye(lags * size, k=-size)
        transition[:size] = -spread @ np.hstack([*before, np.zeros((size, size))])
        mean = transition @ mean
        mean[:size] -= spread @ model.process[year]
        covariance = transition @ covariance @ transition.T
        covariance[:size, :size] += spread @ spread.T

        slope = model.observation_slopes[:, year].T
        shared = slope @ covariance[:size]
        root = np.linalg.cholesky(shared[:, :size] @ slope.T + np.eye(len(slope)))
        found[year] = solve_triangular(root, model.observations[year] + slope @ mean[:size], lower=True)
        gain = solve_triangular(root, shared, lower=True).T
        mean = mean - gain @ found[year]
        covariance = covariance - gain @ gain.T
    return found


def _linearised(
    process: Term,
    observations: Callable[..., Array],
    structure: Hashable,
    values: Values,
    data: object,
    mode: Mode,
    noise: Array,
) -> tuple[tuple[Array, ...], Array]:
    states = jax.numpy.asarray(mode.states)
    of_process = partial(process.function, structure, values, data)
    of_observations = partial(observations, structure, values, data)
    drawn = states + tridiagonal.solve_transposed(mode.factor, noise)
    parts = (
        of_process(window_of(states, process.reach)),
        slopes(lambda window: of_process(within_years(window)), states, process.reach),
        of_observations([states]),
        slopes(of_observations, states, 0)[0],
    )
    return parts, of_process(window_of(drawn, process.reach))


@cache
def _compiled() -> Callable[..., tuple[tuple[Array, ...], Array]]:
    return jax.jit(_linearised, static_argnums=(0, 1, 2), compiler_options=run_once())


def residuals(
    process: Term,
    observations: Callable[..., Array],
    structure: Hashable,
    values: object,
    data: object,
    mode: Mode,
    rng: np.random.Generator,
) -> Residuals:
    """From the model made linear about its mode.

    The two functions take what a term's does, and give standardised errors that are independent given the states:
    one for each state of a year, and one for each of its observations. Where there is none they give zero.
    """
    noise = rng.standard_normal(mode.states.shape)
    parts, drawn = jax.device_get(_compiled()(process, observations, structure, values, data, mode, noise))
    return Residuals(one_step_ahead(Linearised(*parts)), drawn)
