"""Length at age, and what follows from length."""

from __future__ import annotations

import jax.numpy as jnp
from jax import Array
from jax.nn import sigmoid
from jax.scipy.special import ndtr
from jax.typing import ArrayLike

from stockbook.results.quantities import Floats


def mean_length(age: ArrayLike, ages: ArrayLike, young: Array, old: Array, k: Array) -> Array:
    """L(a) = L1 + (L2 - L1) (1 - exp(-k (a - a1))) / (1 - exp(-k (a2 - a1)))."""
    first, second = jnp.asarray(ages)
    return young + (old - young) * jnp.expm1(-k * (age - first)) / jnp.expm1(-k * (second - first))


def plus_group_delay(natural: Array, k: Array) -> Array:
    """The years to add to a plus group's age so that the growth curve gives its mean length.

    Weighting the ages A, A+1, ... by exp(-M j) shrinks the distance to the asymptote by the factor
    (1 - exp(-M)) / (1 - exp(-M - k)), as growing for -log(factor) / k more years would.
    """
    return -jnp.log(jnp.expm1(-natural) / jnp.expm1(-natural - k)) / k


def length_spread(length: Array, young: Array, old: Array, sd_young: Array, sd_old: Array) -> Array:
    """The SD of length, linear in mean length between the two reference ages."""
    return sd_young + (sd_old - sd_young) * (length - young) / (old - young)


def length_proportions(mean: Array | Floats, sd: Array | Floats, lower_bounds: Array | Floats) -> Array:
    """The share of a normal distribution in each bin, along a new last axis. End bins take the tails."""
    below = ndtr((lower_bounds[1:] - mean[..., None]) / sd[..., None])
    return jnp.diff(below, prepend=0.0, append=1.0)


def weight_at_length(length: Array, scale: Array, exponent: Array) -> Array:
    """W = scale L^exponent."""
    return scale * length**exponent


def maturity_at_length(length: Array, inflection: Array, slope: Array) -> Array:
    """P = 1 / (1 + exp(-slope (L - inflection)))."""
    return sigmoid(slope * (length - inflection))


def bin_means(at_lower_bounds: Array) -> Array:
    """The mean of the values at each bin's two edges. The open last bin takes its lower edge."""
    return (at_lower_bounds + jnp.append(at_lower_bounds[1:], at_lower_bounds[-1])) / 2
