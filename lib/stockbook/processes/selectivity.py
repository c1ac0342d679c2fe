"""Selectivity curves over age or length.

Each takes the bins `x`, the limits `low` and `high`, and then its parameters, whose neutral starts
and bounds `settings/selectivity.py` lists under its name.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from inspect import signature
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.nn import sigmoid


def logistic(x: Array, low: float, high: float, inflection: Array, slope: Array) -> Array:
    """s = 1 / (1 + exp(-slope (x - inflection)))."""
    return sigmoid(slope * (x - inflection))


def double_logistic(
    x: Array, low: float, high: float, inflection: Array, slope: Array, fall_inflection: Array, fall_slope: Array
) -> Array:
    """A rising logistic times a falling one, divided by the largest value in any bin."""
    curve = sigmoid(slope * (x - inflection)) * sigmoid(fall_slope * (fall_inflection - x))
    return curve / curve.max(-1, keepdims=True)


def gamma(x: Array, low: float, high: float, peak: Array, width: Array) -> Array:
    """s = (u / m)^(m / p) exp((m - u) / p), with p = (sqrt(m^2 + 4 width^2) - m) / 2, over its largest value.

    u and m are the bin and the peak, counted so that the lower limit is 1.
    """
    place = x - low + 1
    mode = peak - low + 1
    scale = 2 * width**2 / (jnp.sqrt(mode**2 + 4 * width**2) + mode)
    log_curve = (mode * jnp.log(place / mode) + mode - place) / scale
    return jnp.exp(log_curve - log_curve.max(-1, keepdims=True))


def _limb(x: Array, start: Array | float, end: Array | float, at: Array, slope: Array) -> Array:
    """A logistic rescaled to run from 0 at `start` to 1 at `end`, with its inflection `at` of the way."""
    width = jnp.maximum(end - start, 1e-6)

    def curve(offset: Array | float) -> Array:
        return jnp.tanh(slope * (offset - at * width) / 2)

    return (curve(jnp.clip(x - start, 0, width)) - curve(0.0)) / (curve(width) - curve(0.0))


def rising(x: Array, low: float, high: Array | float, initial: Array, rise_at: Array, rise_slope: Array) -> Array:
    """One logistic limb, from `initial` at the lower limit to 1 at the upper."""
    return initial + (1 - initial) * _limb(x, low, high, rise_at, rise_slope)


def peaked(
    x: Array,
    low: float,
    high: float,
    initial: Array,
    rise_at: Array,
    rise_slope: Array,
    peak: Array,
    final: Array,
    fall_at: Array,
    fall_slope: Array,
) -> Array:
    """A limb that rises to 1 at `peak`, and one that falls from there to `final` at the upper limit."""
    fall = (1 - final) * _limb(x, peak, high, fall_at, fall_slope)
    return rising(x, low, peak, initial, rise_at, rise_slope) - fall


def linear(x: Array, low: float, high: float, initial: Array) -> Array:
    """A straight line from `initial` at the lower limit to 1 at the upper."""
    return initial + (1 - initial) * (x - low) / (high - low)


def exponential(x: Array, low: float, high: float, decline: Array) -> Array:
    """s = exp(-decline (x - low))."""
    return jnp.exp(-decline * (x - low))


def free(x: Array, low: float, high: float, value: Array) -> Array:
    """A value for each bin."""
    return value


def flat(x: Array, low: float, high: float) -> Array:
    """s = 1."""
    return jnp.ones(x.shape)


class Curve(NamedTuple):
    """One fleet's selectivity in one era."""

    fleet: str
    name: str
    """The prefix of its parameters' names."""
    form: str
    limits: tuple[float, float]


def _function(form: str) -> Callable[..., Array]:
    return globals()[form.replace("-", "_")]


def parameter_names(form: str) -> list[str]:
    """The arguments of a form's function that follow the bins and the limits."""
    return list(signature(_function(form)).parameters)[3:]


def curve_of(form: str, x: Array, limits: tuple[float, float], parameters: Mapping[str, Array]) -> Array:
    """A form at its parameters. Parameters given as columns make one curve for each row."""
    return _function(form)(jnp.clip(x, *limits), *limits, **parameters)


def selectivity(form: str, x: Array, limits: tuple[float, float], values: Mapping[str, Array], curve: str) -> Array:
    """The curve whose parameters are named `CURVE.NAME` in `values`."""
    return curve_of(form, x, limits, {name: values[f"{curve}.{name}"] for name in parameter_names(form)})
