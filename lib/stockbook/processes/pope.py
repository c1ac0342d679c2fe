"""Pope's approximation: the year's catch is taken as one pulse at mid-year."""

from __future__ import annotations

import jax.numpy as jnp
from jax import Array, lax
from jax.typing import ArrayLike

from stockbook.results.quantities import Floats


def numbers_before(survivors: Array, catch: Array, natural: Array) -> Array:
    """A cohort a year earlier: N = N' exp(M) + C exp(M/2)."""
    return survivors * jnp.exp(natural) + catch * jnp.exp(natural / 2)


def limited(harvest: Array, limit: ArrayLike) -> Array:
    """The share of an age that is caught. Above `limit` it bends smoothly, and never takes every fish."""
    room = 0.9 * (1 - jnp.asarray(limit))
    return jnp.where(harvest < limit, harvest, limit + room * jnp.tanh((harvest - limit) / room))


def excess_penalty(harvest: Array, limit: ArrayLike) -> Array:
    """log(1 + sum((h / limit)^50))^2 / 2, over the ages on the last axis.

    One age adds 0.003 at 5% below the limit, 0.24 at it, and 3 at 5% above. The penalty is smooth
    because a stock near collapse magnifies any corner beyond what a Hessian can measure.
    """
    excess = harvest / limit
    top = lax.stop_gradient(jnp.maximum(excess.max(-1), 1))  # Cancels, and keeps the powers finite.
    return (50 * jnp.log(top) + jnp.log((1 / top) ** 50 + ((excess / top[..., None]) ** 50).sum(-1))) ** 2 / 2


def _near_top(selectivity: Array | Floats) -> Array | Floats:
    """A little below the largest value. The largest itself has a corner wherever two ages tie for it."""
    return (selectivity**9).sum(-1) / (selectivity**8).sum(-1)


def harvest_rate(fishing: Array, selectivity: Array) -> Array:
    """The rate that takes a share 1 - exp(-F) of the ages near the top of the curve that it multiplies."""
    return -jnp.expm1(-fishing) / _near_top(selectivity)


def fishing_of(rate: Floats, selectivity: Floats) -> Array:
    """The reverse of `harvest_rate`, up to a share of 99%."""
    return -jnp.log1p(-jnp.minimum(rate * _near_top(selectivity), 0.99))


def flat_on_log_catch(fishing: Array) -> Array:
    """-log(d log C / d log F) = log((exp(F) - 1) / F): the prior on log F that is flat on log catch."""
    return jnp.log(jnp.expm1(fishing) / fishing)
