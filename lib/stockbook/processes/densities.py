"""Negative log densities beyond the normal and the multinomial: of observations, and of priors."""

from __future__ import annotations

import jax.numpy as jnp
from jax import Array
from jax.scipy.special import gammaln

from stockbook.results.quantities import Floats

_EDGE = 1e-4
"""Keeps a beta density finite on its bounds."""


def student_t(deviation: Array, sd: Array, degrees_of_freedom: Floats) -> Array:
    """(v + 1) / 2 log(1 + d^2 / (v sd^2))."""
    return jnp.log1p((deviation / sd) ** 2 / degrees_of_freedom) * (degrees_of_freedom + 1) / 2


def dirichlet_multinomial(observed: Array, predicted: Array, size: Array, concentration: Array) -> Array:
    """Of proportions along the last axis, less the multinomial coefficient (Thorson et al. 2017).

    A cell with no observation adds nothing, whatever its prediction.
    """
    expected = concentration[..., None] * predicted
    cells = gammaln(size[..., None] * observed + expected) - gammaln(expected)
    return gammaln(size + concentration) - gammaln(concentration) - cells.sum(-1)


def beta_prior(value: Array, lower: Floats, upper: Floats, mean: Floats, sd: Floats) -> Array:
    """A beta distribution between the bounds, less its value at the mean."""
    share = (mean - lower) / (upper - lower)
    total = (mean - lower) * (upper - mean) / sd**2 - 1
    from_lower = jnp.log((_EDGE + value - lower) / (_EDGE + mean - lower))
    from_upper = jnp.log((_EDGE + upper - value) / (_EDGE + upper - mean))
    return from_lower * (1 - total * share) + from_upper * (1 - total * (1 - share))


def symmetric_beta_prior(value: Array, lower: Floats, upper: Floats, strength: Floats) -> Array:
    """-s log(4 u (1 - u)), where u is the share of the way between the bounds."""
    return -jnp.log(4 * (value - lower + _EDGE) * (upper - value + _EDGE) / (upper - lower) ** 2) * strength


def gamma_prior(value: Array, mean: Floats, sd: Floats) -> Array:
    scale = sd**2 / mean
    shape = mean / scale
    return jnp.log(scale) * shape + gammaln(shape) - (shape - 1) * jnp.log(value) + value / scale
