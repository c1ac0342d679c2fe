"""Selectivity and retention in the forms that integrated assessments use (Methot and Wetzel 2013).

Parameters are columns, so each call gives a curve for every row.
"""

from __future__ import annotations

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import sigmoid
from numpy.typing import NDArray

from stockbook.results.quantities import Floats

Mask = NDArray[np.bool_]


def logistic_by_width(x: Floats, inflection: Array, width: Array) -> Array:
    """Half at `inflection`, and 95% at `width` beyond it."""
    return sigmoid(np.log(19) * (x - inflection) / width)


class Ends(NamedTuple):
    """How double-normal curves meet the ends of their range. Each field is a column."""

    first: Floats
    """Where the curve has its first value, if that is a parameter."""
    last: Floats
    top_limit: Floats
    """The top ends no later than this."""
    step: Floats
    """The least width of the top."""
    has_first: Mask
    has_last: Mask
    last_scales: Mask
    """The last value is a share of the height, and not of 1."""


def _limb(distance: Array, reach: Array, log_width: Array, end: Array, has_end: Mask, height: Array) -> Array:
    """Half a normal curve of a height. With an end, it is rescaled to have that value at the distance `reach`."""
    precision = jnp.exp(-log_width)
    fallen = jnp.expm1(-(distance**2) * precision)
    whole_fall = jnp.expm1(-(reach**2) * precision) - 1e-100
    rescaled = height + (end - height) * fallen / jnp.where(has_end, whole_fall, 1)
    return jnp.where(has_end, rescaled, height * jnp.exp(-(distance**2) * precision))


def _join(distance: Array) -> Array:
    """A steep, smooth step from 0 to 1."""
    return sigmoid(20 * distance / (1 + jnp.abs(distance)))


def double_normal(
    x: Floats,
    ends: Ends,
    height: Array,
    peak: Array,
    logit_top: Array,
    log_rise: Array,
    log_fall: Array,
    logit_first: Array,
    logit_last: Array,
) -> Array:
    """A normal limb up to `peak`, a flat top, and another normal limb down from it."""
    top_end = peak + ends.step + (ends.top_limit - peak - ends.step) * sigmoid(logit_top)
    last = sigmoid(logit_last) * jnp.where(ends.last_scales, height, 1)
    from_peak, from_top = jnp.subtract(x, peak), jnp.subtract(x, top_end)
    rising = _limb(from_peak, peak - ends.first, log_rise, sigmoid(logit_first), ends.has_first, height)
    falling = _limb(from_top, top_end - ends.last, log_fall, last, ends.has_last, height)
    past_peak = _join(from_peak)
    past_top = _join(from_top)
    return rising * (1 - past_peak) + past_peak * (height * (1 - past_top) + falling * past_top)


def scaled_exponential(logs: Array, among: Mask, by_mean: Mask) -> Array:
    """exp(logs), with a maximum of 1 over the bins `among`; or in the rows `by_mean`, a geometric mean of 1."""
    highest = jnp.where(among, logs, -jnp.inf).max(-1, keepdims=True)
    mean = (logs * among).sum(-1, keepdims=True) / among.sum(-1, keepdims=True)
    return jnp.exp(logs - jnp.where(by_mean, mean, highest))


def broken_line(x: Floats, bend: Array, at_first: Array, at_bend: Array, at_last: Array) -> Array:
    """Two straight lines, from the first of `x` to `bend` and from there to the last."""
    is_before = x <= bend
    run = jnp.where(is_before, x[0] - bend, x[-1] - bend)
    return at_bend + (jnp.where(is_before, at_first, at_last) - at_bend) * (x - bend) / jnp.where(run == 0, 1, run)


def rising_share(x: Floats, inflection: Array, width: Array) -> Array:
    """1 / (1 + exp(-(x - inflection) / width))."""
    return sigmoid((x - inflection) / width)
