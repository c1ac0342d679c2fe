"""The normal distribution over bins. These take NumPy's arrays as well as JAX's."""

from __future__ import annotations

from typing import TypeVar

import jax.scipy.special
import numpy as np
import scipy.special
from jax import Array

from stockbook.results.quantities import Floats

Numbers = TypeVar("Numbers", Array, Floats)
_TERMS = (1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.319381530)


def normal_cdf(z: Numbers, *, rough: bool = False) -> Numbers:
    """With `rough`, formula 26.2.17 of Abramowitz and Stegun (1964), as ADMB has it. That errs by up to 7.5e-8."""
    if not rough:
        return scipy.special.ndtr(z) if isinstance(z, np.ndarray) else jax.scipy.special.ndtr(z)
    xp = z.__array_namespace__()
    u = 1 / (1 + 0.2316419 * xp.where(z >= 0, z, -z))
    polynomial = 0.0
    for term in _TERMS:
        polynomial = (polynomial + term) * u
    tail = 0.3989422804 * xp.exp(-z * z / 2) * polynomial
    return xp.where(z >= 0, 1 - tail, tail)


def normal_bins(mean: Numbers, sd: Numbers, lower_bounds: Floats, *, rough: bool = False) -> Numbers:
    """The share in each bin, along a new last axis. The end bins take the tails."""
    xp = mean.__array_namespace__()
    below: Numbers = normal_cdf(-(mean[..., None] - lower_bounds[1:]) / sd[..., None], rough=rough)
    edge = xp.ones((*below.shape[:-1], 1))
    return xp.concatenate([below, edge], axis=-1) - xp.concatenate([0 * edge, below], axis=-1)
