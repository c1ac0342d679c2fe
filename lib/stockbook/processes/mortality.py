"""Mortality, catch and ageing."""

from __future__ import annotations

import jax.numpy as jnp
from jax import Array, lax

MOST_FISHING = 5.0
"""The largest F times duration that a catch may call for. Beyond it the catch is not all taken."""


def mean_survival(mortality: Array) -> Array:
    """The mean share alive over an interval with total mortality Z: (1 - exp(-Z)) / Z."""
    return -jnp.expm1(-mortality) / mortality


def solve_fishing(catch: Array, biomass: Array, selectivity: Array, natural: Array) -> Array:
    """Each fleet's F, over one interval, at which the Baranov equation gives its catch in weight.

    `selectivity` is (fleet, bin), and `biomass` is numbers times catch weight in a shape that
    broadcasts to it. Newton's method finds F outside the derivative. One more step inside it then
    gives the exact derivative, by the implicit function theorem.
    """
    vulnerable = biomass * selectivity + 1e-12
    wanted, exposed, curves, dying = lax.stop_gradient((catch, vulnerable, selectivity, natural))

    def linearised(fishing: Array) -> tuple[Array, Array]:
        """The catch still to take, and its derivative. A fleet at the limit stays there."""
        total = (fishing[:, None] * curves).sum(0) + dying
        alive = mean_survival(total)
        available = (exposed * alive).sum(1)
        crowding = (exposed[:, None] * curves * (jnp.exp(-total) - alive) / total).sum(2)
        gap = wanted - fishing * available
        held = (fishing >= MOST_FISHING) & (gap > 0)
        return jnp.where(held, 0, gap), jnp.diag(available) + jnp.where(held, 0, fishing)[:, None] * crowding

    def unfinished(state: tuple[Array, Array, Array, int]) -> Array:
        return jnp.any(jnp.abs(state[1]) > 1e-8 * wanted) & (state[3] < 60)

    def step(state: tuple[Array, Array, Array, int]) -> tuple[Array, Array, Array, int]:
        fishing, gap, inverse, count = state
        fishing = jnp.clip(fishing + (inverse * gap).sum(1), 0, MOST_FISHING)
        gap, jacobian = linearised(fishing)
        return fishing, gap, _inverse(jacobian), count + 1

    fishing, _, inverse, _ = lax.while_loop(unfinished, step, (0 * wanted, wanted, jnp.zeros((len(catch),) * 2), 0))
    total = (fishing[:, None] * selectivity).sum(0) + natural
    gap = catch - fishing * (vulnerable * mean_survival(total)).sum(1)
    free = (fishing < MOST_FISHING) & (wanted > 0)
    return fishing + jnp.where(free, (inverse * jnp.where(free, gap, 0)).sum(1), 0)


def rough_fishing(catch: Array, biomass: Array, selectivity: Array, natural: Array) -> Array:
    """A smooth first guess at `solve_fishing`: catch over biomass at mid-interval."""
    vulnerable, least = biomass * selectivity, catch / (10 * MOST_FISHING) + 1e-100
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
