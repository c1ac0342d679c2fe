"""Removing a known catch in a fixed number of steps (Methot and Wetzel 2013, appendix A).

Arrays of the stock run over one axis of bins, and those of the fisheries over (fishery, bin). `landed` is the
landings from one fish at full F, and `dead` its chance of being killed.
"""

from __future__ import annotations

import jax.numpy as jnp
from jax import Array
from jax.nn import sigmoid


def _mean_alive(total: Array) -> Array:
    """(1 - exp(-Z)) / Z. Z is never near zero here, and `expm1` would take several times as long."""
    return (1 - jnp.exp(-total)) / total


def _capped(value: Array, onset: float, cap: float) -> Array:
    """`value`, giving way smoothly to `cap` as it passes `onset`."""
    below = sigmoid(30 * (onset - value))
    return below * value + (1 - below) * cap


def hybrid_fishing(
    catch: Array, numbers: Array, natural: Array, landed: Array, dead: Array, given: Array, passes: int, most: float
) -> Array:
    """Each fishery's F under the Baranov equation. One whose `catch` is zero here keeps its `given` F.

    The first pass is Pope's approximation. Each later one rescales total mortality by the ratio of the catch to its
    prediction, and solves each F at that mortality.
    """
    is_solved = catch > 0
    vulnerable = landed * numbers
    harvest_rate = catch / ((vulnerable * jnp.exp(-natural / 2)).sum(1) + 0.1 * catch + 1e-100)
    fishing = jnp.where(is_solved, -jnp.log1p(-_capped(harvest_rate, 0.95, 0.95)), given)
    for _ in range(passes - 1):
        fished = (fishing[:, None] * dead).sum(0)
        predicted = fishing * (vulnerable * _mean_alive(natural + fished)).sum(1)
        ratio = catch.sum() / (jnp.where(is_solved, predicted, 0).sum() + 1e-4)
        available = (vulnerable * _mean_alive(natural + ratio * fished)).sum(1)
        fishing = jnp.where(is_solved, _capped(catch / (available + 1e-4), 0.95 * most, most), given)
    return fishing


def _at_most(rate: Array, most: float) -> tuple[Array, Array]:
    """A rate held smoothly below `most`, and a penalty on its excess."""
    margin = 1e-6
    room = most - rate
    short = jnp.minimum(room, margin)
    return jnp.where(room >= margin, rate, most - margin / (2 - short / margin)), 0.01 * ((short - margin) ** 2).sum()


def pope_fishing(
    catch: Array, numbers: Array, natural: Array, landed: Array, dead: Array, most: float
) -> tuple[Array, Array, Array]:
    """The catch as one pulse at midyear: each fishery's harvest rate, total mortality, and a penalty on any excess."""
    midyear = numbers * jnp.exp(-natural / 2)
    rates, excess = _at_most(catch / ((landed * midyear).sum(1) + 1e-7), most)
    taken, excess_at_age = _at_most((rates[:, None] * dead).sum(0) * midyear / (midyear + 1e-7), most)
    return rates, natural - jnp.log1p(-taken), excess + excess_at_age


def pope_equilibrium_factor(rate: Array, most: float) -> Array:
    """What scales a lasting harvest rate at age, so that it stays below `most`."""
    joiner = jnp.log(1 / most - 1) / (most - 0.2)
    is_high = rate > 0.2
    below = sigmoid(40 * (most - rate))
    return jnp.where(is_high, below + (1 - below) * sigmoid(joiner * (0.2 - rate)) / jnp.where(is_high, rate, 1), 1)
