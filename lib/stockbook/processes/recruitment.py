"""Stock-recruit curves by unfished spawning biomass K and steepness h, and deviations from them.

Steepness is R(0.2 K) / R(K) for either curve, so a Ricker curve's may exceed 1. Both are written in
depletion, d = S / K, and give recruits as a share of those at K.
"""

from __future__ import annotations

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from stockbook.processes.likelihoods import normal


def beverton_holt(depletion: Array, steepness: Array) -> Array:
    """R / R0 = 4 h d / (1 - h + (5 h - 1) d)."""
    return 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion)


def ricker(depletion: Array, steepness: Array, shape: ArrayLike = 1.0) -> Array:
    """R / R0 = d exp(b (1 - d^gamma)), with b = log(5 h) / (1 - 0.2^gamma)."""
    return depletion * jnp.exp(jnp.log(5 * steepness) * (1 - depletion**shape) / (1 - 0.2**shape))


def deviation_penalty(deviations: Array, estimated: Array, log_sd: ArrayLike, autocorrelation: ArrayLike) -> Array:
    """The prior of a stationary first-order series, over the run of years in which `estimated` is true.

    Each year but the first adds ((e - rho e') / sqrt(1 - rho^2))^2 / (2 sd^2).
    """
    rho = jnp.where(jnp.append(False, estimated[:-1]), autocorrelation, 0)
    shocks = (deviations - rho * jnp.roll(deviations, 1)) / jnp.sqrt(1 - rho**2)
    return jnp.where(estimated, normal(shocks, log_sd), 0).sum()
