"""The stock from its initial equilibrium to the year after the last. Numbers are in thousands."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.estimation.model import A
from stockbook.families.integrated.equations.biology import Biology
from stockbook.families.integrated.equations.cells import counted_from_one
from stockbook.families.integrated.equations.data import Data
from stockbook.families.integrated.equations.design import Design
from stockbook.families.integrated.equations.selection import Selection
from stockbook.processes.harvesting import hybrid_fishing, pope_equilibrium_factor, pope_fishing
from stockbook.processes.mortality import mean_survival, survivorship
from stockbook.processes.recruitment import beverton_holt

_SPAWNERS_ADDED = 0.1
"""Stock Synthesis adds this to spawning output before it reads the curve."""


class Equilibria(NamedTuple, Generic[A]):
    unfished_recruits: A
    unfished_spawners: A
    initial_numbers: A  # (sex, age)
    initial_landings: A  # (fishery,)


class Population(NamedTuple, Generic[A]):
    equilibria: Equilibria[A]
    numbers: A  # (year, sex, age), on 1 January
    total_mortality: A
    fishing: A  # (year, fishery): F, or under Pope's method the harvest rate
    landings: A
    spawners: A  # (year,)
    recruits: A
    deviations: A  # (year,)
    excess: A
    """Under Pope's method, the penalty on harvest rates above the limit."""


class _Year(NamedTuple):
    """What one year needs. Sexes and ages lie along one axis."""

    catch: Array  # (fishery,), zero where F is not solved
    given_fishing: Array
    natural: Array
    fecundity: Array
    landed: Array  # (fishery, sex and age)
    dead: Array
    from_curve: Array
    from_unfished: Array
    from_mean: Array
    in_mean: Array


def mean_alive(design: Design, natural: Array, total: Array) -> Array:
    """The share of the fish of 1 January that the year's fishing meets."""
    return jnp.exp(-natural / 2) if design.removals.is_pope else mean_survival(total)


def _equilibria(design: Design, cells: Array, biology: Biology, landed: Array, dead: Array) -> Equilibria:
    """With the first year's biology and selectivity. `landed` and `dead` are (fishery, sex, age)."""
    recruits = design.recruits
    natural = biology.natural_mortality[0]
    unfished_recruits = cells[recruits.unfished_at] / 1e3

    def per_recruit(total: Array) -> tuple[Array, Array]:
        numbers = biology.recruit_shares[:, None] * jax.vmap(survivorship)(total)
        return numbers, biology.spawning_share * (numbers[0] * biology.fecundity[0]).sum()

    numbers, unfished_per_recruit = per_recruit(natural)
    level = unfished_recruits * jnp.exp(cells[recruits.regime_at[0]])
    landings = jnp.zeros(len(dead))
    if design.removals.initial_at.any():
        fishing = cells[design.removals.initial_at]
        rate = (fishing[:, None, None] * dead).sum(0)
        if design.removals.is_pope:
            rate = -jnp.log1p(-rate * pope_equilibrium_factor(rate, design.removals.most))
        numbers, fished_per_recruit = per_recruit(natural + rate)
        if recruits.initial_from_curve:
            steepness = cells[recruits.steepness_at]
            lost = (1 - steepness) * unfished_per_recruit / fished_per_recruit
            level = level * jnp.maximum((4 * steepness - lost) / (5 * steepness - 1), 1e-6)
        landings = level * fishing * (landed * numbers * mean_alive(design, natural, natural + rate)).sum((1, 2))
    return Equilibria(unfished_recruits, unfished_recruits * unfished_per_recruit, level * numbers, landings)


def _advanced(survivors: Array) -> Array:
    """(sex, age), a year older and with no recruits."""
    return jnp.concatenate([0 * survivors[:, :1], survivors[:, :-2], survivors[:, -2:-1] + survivors[:, -1:]], axis=1)


def population_of(
    design: Design, cells: Array, deviations: Array, fishing: Array, biology: Biology, selection: Selection, data: Data
) -> Population:
    removals = design.removals
    recruits = design.recruits
    years, fisheries = removals.estimated.shape
    oldest = len(design.ages) - 1
    dead = selection.windows[removals.dead_window] * selection.by_age[removals.dead_age_curve]
    landed = selection.windows[removals.landed_window] * selection.by_age[removals.landed_age_curve]
    if data.weights is not None:
        landed = landed * data.weights[removals.landed_weights]
    equilibria = _equilibria(design, cells, biology, landed[0], dead[0])

    bias = data.year_classes.bias_adjustment * cells[recruits.log_sd_at] ** 2 / 2
    strength = jnp.exp(counted_from_one(deviations - bias))[recruits.deviation]
    first_numbers = equilibria.initial_numbers * jnp.concatenate([jnp.ones(1), strength[:oldest][::-1]])
    strength = strength[oldest:]
    unadjusted = jnp.exp(counted_from_one(deviations))[recruits.deviation[oldest:]]
    entering = (biology.recruit_shares[:, None] * (design.ages == 0)).ravel()
    is_recruit = np.tile(design.ages == 0, design.sexes)
    steepness = cells[recruits.steepness_at]
    added = _SPAWNERS_ADDED if design.follows_synthesis else 0.0

    def one_year(before: tuple[Array, Array], year: _Year) -> tuple[tuple[Array, Array], tuple[Array, ...]]:
        numbers, mean_recruits = before
        spawners = (numbers[: oldest + 1] * year.fecundity).sum()
        on_curve = beverton_holt((spawners + added) / equilibria.unfished_spawners, steepness)
        born = year.from_curve * on_curve + year.from_unfished + year.from_mean * mean_recruits
        numbers = jnp.where(is_recruit, born * entering, numbers)
        stock = (year.catch, numbers, year.natural, year.landed, year.dead)
        if removals.is_pope:
            rates, total, excess = pope_fishing(*stock, removals.most)
        else:
            rates = hybrid_fishing(*stock, year.given_fishing, removals.passes if is_solved.any() else 1, removals.most)
            total = year.natural + (rates[:, None] * year.dead).sum(0)
            excess = jnp.zeros(())
        survivors = _advanced((numbers * jnp.exp(-total)).reshape(design.sexes, -1)).ravel()
        return (survivors, mean_recruits + year.in_mean * born), (numbers, total, rates, spawners, born, excess)

    is_solved = removals.estimated == 0
    catch = data.catches.landings[1:]
    in_regime = equilibria.unfished_recruits * jnp.exp(cells[recruits.regime_at[1:]])
    each_year = _Year(
        catch=catch * is_solved,
        given_fishing=counted_from_one(fishing)[removals.estimated] * (catch > 0),
        natural=biology.natural_mortality[:years].reshape(years, -1),
        fecundity=biology.spawning_share * biology.fecundity[:years],
        landed=landed.reshape(years, fisheries, -1),
        dead=dead.reshape(years, fisheries, -1),
        from_curve=in_regime * strength * recruits.from_curve,
        from_unfished=equilibria.unfished_recruits * strength * recruits.from_unfished,
        from_mean=unadjusted * recruits.from_mean,
        in_mean=jnp.asarray(recruits.in_mean),
    )
    # For the gradient it is quicker to work each year out again than to keep all its steps.
    _, history = lax.scan(
        jax.checkpoint(one_year, prevent_cse=False), (first_numbers.ravel(), jnp.zeros(())), each_year
    )
    numbers, total, rates, spawners, born, excess = history
    met = numbers * mean_alive(design, each_year.natural, total)
    return Population(
        equilibria=equilibria,
        numbers=numbers.reshape(years, design.sexes, -1),
        total_mortality=total.reshape(years, design.sexes, -1),
        fishing=rates,
        landings=rates * (each_year.landed * met[:, None]).sum(-1),
        spawners=spawners,
        recruits=born,
        deviations=counted_from_one(deviations)[recruits.deviation[oldest:]],
        excess=excess.sum(),
    )
