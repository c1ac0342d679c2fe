"""Growth curves through a length at a young age, and the mean length of a plus group."""

from __future__ import annotations

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import softplus
from jax.typing import ArrayLike


def approach(start: Array, asymptote: Array, k: Array, years: ArrayLike, shape: Array | None = None) -> Array:
    """The length after some years: L^b = A^b + (L0^b - A^b) exp(-k t). Without a shape b, von Bertalanffy's."""
    if shape is None:
        return asymptote + (start - asymptote) * jnp.exp(-k * years)
    return approach(start**shape, asymptote**shape, k, years) ** (1 / shape)


def asymptote_through(young: Array, old: Array, k: Array, years: float, shape: Array | None = None) -> Array:
    """The asymptote of the curve that grows from `young` to `old` in so many years."""
    if shape is None:
        return young - (old - young) / jnp.expm1(-k * years)
    return asymptote_through(young**shape, old**shape, k, years) ** (1 / shape)


def cessation(start: Array, asymptote: Array, rate: Array, abruptness: Array, age: ArrayLike) -> Array:
    """Growth at a rate that falls logistically from `rate` to zero (Maunder et al. 2018)."""
    halfway = jnp.log(jnp.expm1((asymptote - start) * abruptness / rate)) / abruptness
    lost = softplus(abruptness * (age - halfway)) - softplus(-abruptness * halfway)
    return start + rate * (age - lost / abruptness)


def plus_group_length(length: Array, asymptote: Array, k: Array, decay: float, oldest: int) -> Array:
    """The mean over ages from the oldest to three times that, whose numbers fall by `decay` a year."""
    years = np.arange(2 * oldest + 1)
    numbers = np.exp(-decay * years)
    return asymptote + (length - asymptote) * (jnp.exp(-k * years) * numbers).sum(-1, keepdims=True) / numbers.sum()


def linear_plus_group_length(length: Array, asymptote: Array, oldest: int) -> Array:
    """The mean where numbers fall by 0.2 a year, and length runs straight to the asymptote at twice the oldest age."""
    years = np.arange(oldest + 1)
    return length + (asymptote - length) * np.average(years / oldest, weights=np.exp(-0.2 * years))
