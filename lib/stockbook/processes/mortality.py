"""Mortality, catch and ageing."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

MOST_FISHING = 5.0
"""The largest F times duration that a catch may call for. Beyond it the catch is not all taken."""


def mean_survival(mortality: Array) -> Array:
    """The mean share alive over an interval with total mortality Z: (1 - exp(-Z)) / Z."""
    return -jnp.expm1(-mortality) / mortality


class _Interval(NamedTuple):
    """The Baranov equation of one interval, to be solved for each fleet's F."""

    catch: Array  # (fleet,)
    vulnerable: Array  # (fleet, bin), biomass times selectivity
    selectivity: Array  # (fleet, bin)
    natural: Array  # (bin,), or one number


def solve_fishing(catch: Array, biomass: Array, selectivity: Array, natural: Array) -> Array:
    """Each fleet's F, over one interval, at which the Baranov equation gives its catch in weight.

    `selectivity` is (fleet, bin), and `biomass` is numbers times catch weight in a shape that
    broadcasts to it. Newton's method finds F. Its derivatives, of every order, come from the
    implicit function theorem and not from the iterations.
    """
    return _solution(_Interval(catch, biomass * selectivity + 1e-12, selectivity, natural))


def _linearised(fishing: Array, interval: _Interval) -> tuple[Array, Array]:
    """The catch still to take, and the inverse of d catch / d F. A fleet at the limit stays there."""
    catch, vulnerable, selectivity, natural = interval
    total = (fishing[:, None] * selectivity).sum(0) + natural
    alive = mean_survival(total)
    available = (vulnerable * alive).sum(1)
    crowding = (vulnerable[:, None] * selectivity * (jnp.exp(-total) - alive) / total).sum(2)
    gap = catch - fishing * available
    held = (fishing >= MOST_FISHING) & (gap > 0)
    return jnp.where(held, 0, gap), _inverse(jnp.diag(available) + jnp.where(held, 0, fishing)[:, None] * crowding)


@jax.custom_jvp
def _newton(interval: _Interval) -> tuple[Array, Array]:
    """F to within 1e-8 of each catch, and the inverse of d catch / d F there."""
    catch = interval.catch

    def unfinished(state: tuple[Array, Array, Array, int]) -> Array:
        _, gap, _, count = state
        return jnp.any(jnp.abs(gap) > 1e-8 * catch) & (count < 60)

    def step(state: tuple[Array, Array, Array, int]) -> tuple[Array, Array, Array, int]:
        fishing, gap, inverse, count = state
        fishing = jnp.clip(fishing + (inverse * gap).sum(1), 0, MOST_FISHING)
        return fishing, *_linearised(fishing, interval), count + 1

    fishing, _, inverse, _ = lax.while_loop(unfinished, step, (0 * catch, catch, jnp.zeros((len(catch),) * 2), 0))
    return fishing, inverse


def _last_step(fishing: Array, inverse: Array, interval: _Interval) -> Array:
    """One more step of Newton's method. With F and the inverse held, its derivative is that of the solution."""
    catch, vulnerable, selectivity, natural = interval
    total = (fishing[:, None] * selectivity).sum(0) + natural
    gap = catch - fishing * (vulnerable * mean_survival(total)).sum(1)
    free = (fishing < MOST_FISHING) & (catch > 0)
    return fishing + jnp.where(free, (inverse * jnp.where(free, gap, 0)).sum(1), 0)


_newton_whole = jax.checkpoint(jax.checkpoint(_newton, prevent_cse=False), prevent_cse=False)
"""In differentiating a `lax.scan`, JAX splits a bare call and drops its rule, which the next derivative needs.
A checkpoint keeps the call whole. Differentiation removes the outer one, so there are two."""


@jax.custom_jvp
def _solution(interval: _Interval) -> Array:
    return _last_step(*_newton(interval), interval)


@_solution.defjvp
def _solution_derivative(given: tuple[_Interval], change: tuple[_Interval]) -> tuple[Array, Array]:
    fishing, inverse = _newton_whole(*given)
    return jax.jvp(partial(_last_step, fishing, inverse), given, change)


@_newton.defjvp
def _newton_derivative(
    given: tuple[_Interval], change: tuple[_Interval]
) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """Only second and higher derivatives come here: in them, F and the inverse move with the interval too."""
    fishing, inverse = _newton_whole(*given)
    _, fishing_change = jax.jvp(partial(_last_step, fishing, inverse), given, change)
    _, (_, inverse_change) = jax.jvp(_linearised, (fishing, *given), (fishing_change, *change))
    return (fishing, inverse), (fishing_change, inverse_change)


def rough_fishing(catch: Array, biomass: Array, selectivity: Array, natural: Array) -> Array:
    """A smooth first guess at `solve_fishing`: catch over biomass at mid-interval."""
    vulnerable = biomass * selectivity
    least = catch / (10 * MOST_FISHING) + 1e-100
    opening = catch / (vulnerable.sum(1) + least)
    total = (opening[:, None] * selectivity).sum(0) + natural
    return catch / ((vulnerable / (1 + total / 2)).sum(1) + least)


def flat_on_log_catch(fishing: Array, biomass: Array, selectivity: Array, natural: Array) -> Array:
    """-log det(d log C / d log F) over one interval: the prior on log F that is flat on the log of each catch.

    With it, a posterior tends to that under `solve_fishing` as the error in the catch shrinks. The
    arguments are those of `solve_fishing`, with F in place of the catch.
    """
    vulnerable = biomass * selectivity + 1e-12
    total = (fishing[:, None] * selectivity).sum(0) + natural
    alive = mean_survival(total)
    crowding = (vulnerable[:, None] * selectivity * (jnp.exp(-total) - alive) / total).sum(2)
    slopes = jnp.eye(len(fishing)) + crowding * fishing / (vulnerable * alive).sum(1, keepdims=True)
    return -jnp.log(jnp.linalg.det(slopes))


def _inverse(matrix: Array) -> Array:
    """Gauss-Jordan elimination, which for a few fleets is far quicker than a call to LAPACK."""
    size = len(matrix)
    rows = jnp.concatenate([matrix, jnp.eye(size)], axis=1)
    for at in range(size):
        pivot = rows[at] / rows[at, at]
        rows = jnp.where(jnp.arange(size)[:, None] == at, pivot, rows - rows[:, at, None] * pivot)
    return rows[:, size:]


def advance_ages(survivors: Array, recruits: Array, plus_group: bool = True) -> Array:
    """Next year's numbers at age. Without a plus group, the oldest fish leave the model."""
    oldest = survivors[-2:].sum(keepdims=True) if plus_group else survivors[-2:-1]
    return jnp.concatenate([recruits[None], survivors[:-2], oldest])


def survivorship(mortality: Array, plus_group: bool = True) -> Array:
    """Equilibrium numbers at age from one recruit a year, under total mortality at age."""
    alive = jnp.exp(mortality - jnp.cumsum(mortality))
    return alive.at[-1].divide(-jnp.expm1(-mortality[-1])) if plus_group else alive
