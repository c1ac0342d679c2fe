"""Negative log-likelihoods, each less its value at a perfect fit."""

from __future__ import annotations

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike


def proportions(amounts: Array, constant: ArrayLike = 0.0) -> Array:
    """Shares along the last axis, with `constant` added to each and the sum brought back to one."""
    shares = amounts / (amounts.sum(-1, keepdims=True) + 1e-300)
    return (shares + constant) / (1 + constant * amounts.shape[-1])


def multinomial(observed: Array, predicted: Array, size: Array) -> Array:
    """n sum(o log(o / p)) over the last axis. Empty cells and samples of size zero add nothing."""
    counts = size[..., None] * observed
    ratio = jnp.where(counts > 0, observed, 1) / jnp.where(counts > 0, predicted, 1)
    return (counts * jnp.log(ratio)).sum(-1)


def lognormal(observed: Array, predicted: Array, log_sd: ArrayLike) -> Array:
    """log(o / p)^2 / (2 sd^2), with p the median. An observation of zero stands for none."""
    ratio = jnp.where(observed > 0, observed, 1) / jnp.where(observed > 0, predicted, 1)
    return normal(jnp.log(ratio), log_sd)


def index_residuals(observed: Array, abundance: Array) -> tuple[Array, Array]:
    """log(o / (q x)) and log q, for each series along the first axis, with q at its best value.

    An observation of zero stands for none, and has a residual of zero.
    """
    seen = observed > 0
    ratio = jnp.log(jnp.where(seen, observed, 1) / jnp.where(seen, abundance, 1))
    log_q = ratio.sum(0) / jnp.maximum(seen.sum(0), 1)
    return jnp.where(seen, ratio - log_q, 0), log_q


def adjusted_squares(observed: Array, log_observed: Array, predicted: Array) -> Array:
    """o (log o - log p)^2: the squared residuals of adjusted-lognormal proportions. An empty cell gives zero."""
    return observed * (log_observed - jnp.log(predicted)) ** 2


def concentrated(squares: Array, count: Array) -> tuple[Array, Array]:
    """n (log(sd) + 1/2) and sd, for normal residuals whose sd is at its best value, sqrt(squares / n).

    A perfect fit has no finite value here, so none is subtracted.
    """
    sd = jnp.sqrt(squares / jnp.maximum(count, 1) + 1e-12)
    return count * (jnp.log(sd) + 0.5), sd


def normal(deviation: Array, sd: ArrayLike) -> Array:
    """d^2 / (2 sd^2)."""
    return (deviation / sd) ** 2 / 2
