"""The production model's numbers at age, run forward from the first year."""

from __future__ import annotations

from typing import Any

import jax.numpy as jnp
from jax import Array, lax

from stockbook.estimation.model import SAMPLED_FISHING, SAMPLED_RECRUITS, Values
from stockbook.processes import pope
from stockbook.processes.mortality import advance_ages
from stockbook.processes.recruitment import beverton_holt, ricker

_LEAST_RECRUITS = 1e-6
"""Keeps the logarithms of a collapsed stock finite."""


def _per_recruit(natural: Array, harvest: Array) -> Array:
    """Equilibrium numbers at age from one recruit, when each age loses a share `harvest` a year."""
    survival = jnp.exp(-natural) * (1 - harvest)
    return jnp.cumprod(jnp.append(1.0, survival[:-1])).at[-1].divide(1 - survival[-1])


def _spawning_weight(harvest: Array, natural: Array, output: Array, time: Array) -> Array:
    """What a fish alive on 1 January adds to spawning biomass.

    B = sum(f w (N exp(-M t/2) - t C) exp(-M t/2)), with C = N exp(-M/2) h the year's catch.
    """
    return output * (1 - time * harvest * jnp.exp(-natural * (1 - time) / 2)) * jnp.exp(-natural * time)


def run_population(ages: range, values: Values, data: Any, gears: Array) -> dict[str, Any]:
    """By year: numbers on 1 January, each fishery's harvest of a fully selected age, and spawning biomass.

    The harvest follows from the catch, unless a sampler gives it. So do recruits from their deviations.
    """
    natural, time, output = values["natural_mortality"], data["spawning_time"], data["spawning_output"]
    unfished, steepness = values["recruitment.K"], values["recruitment.steepness"]

    def recruits_from(spawners: Array) -> Array:
        """As a share of unfished recruitment. The curve that is not in use gets a steepness that suits it."""
        depletion = spawners / unfished
        level = beverton_holt(depletion, jnp.where(data["is_ricker"], 0.5, steepness))
        return jnp.where(data["is_ricker"], ricker(depletion, steepness, values["recruitment.shape"]), level)

    def equilibrium(spawners: Array, harvest: Array) -> Array:
        numbers = _per_recruit(natural, harvest)
        return numbers * spawners / (numbers * _spawning_weight(harvest, natural, output[0], time)).sum()

    def fate(rate: Array, curves: Array, eggs: Array) -> tuple[Array, Array]:
        """Of a fish of each age: what it adds to spawning biomass, and its survival."""
        harvest = pope.limited((rate[..., None] * curves).sum(-2), data["harvest_limit"])
        return _spawning_weight(harvest, natural, eggs, time), jnp.exp(-natural) * (1 - harvest)

    def year(state: tuple[Array, Array], given: tuple[Any, ...]) -> tuple[tuple[Array, Array], tuple[Array, ...]]:
        (numbers, parents), (fishing, (on_curve, off_curve)) = state, given
        if SAMPLED_FISHING in values:
            rate, spawning, survival = fishing
        else:
            catch, landed, curves, eggs = fishing
            rate = catch / ((landed * numbers).sum(1) + 1e-30)
            spawning, survival = fate(rate, curves, eggs)
        spawners = (numbers * spawning).sum()
        parents = jnp.append(parents[1:], spawners)
        expected = recruits_from(parents[0])
        after = advance_ages(numbers * survival, on_curve * expected + off_curve)
        return (after, parents), (numbers, rate, spawners, expected)

    virgin = equilibrium(unfished, jnp.zeros(len(ages)))[0]
    deviations, bias = values["recruitment.deviation"], data["log_sd"] ** 2 / 2
    on_curve = virgin * jnp.exp(jnp.append(jnp.where(data["deviates"], deviations - bias, 0)[1:], 0))
    off_curve = jnp.full(len(on_curve), _LEAST_RECRUITS)
    if SAMPLED_RECRUITS in values:
        is_sampled = jnp.roll(data["recruits_sampled"], -1)
        on_curve = jnp.where(is_sampled, 0, on_curve)
        off_curve = jnp.where(is_sampled, jnp.roll(values[SAMPLED_RECRUITS], -1), off_curve)
    landed = gears * data["catch_weight"][:, None] * jnp.exp(-natural / 2)
    if SAMPLED_FISHING in values:
        rate = pope.harvest_rate(values[SAMPLED_FISHING].reshape(data["catch"].shape), gears) * (data["catch"] > 0)
        fishing: tuple[Array, ...] = (rate, *fate(rate, gears, output))
    else:
        fishing = (data["catch"], landed, gears, output)
    opening = values["initial.depletion"] * unfished
    start = equilibrium(opening, data["start_harvest"] * gears[0, 0]), jnp.full(ages[0], opening)
    (last, _), (numbers, rate, spawners, expected) = lax.scan(year, start, (fishing, (on_curve, off_curve)))
    if SAMPLED_RECRUITS in values:
        implied = jnp.log(values[SAMPLED_RECRUITS] / (virgin * jnp.roll(expected, 1))) + bias
        deviations = jnp.where(data["recruits_sampled"], implied, deviations)
    return {
        "numbers": jnp.concatenate([numbers, last[None]]),
        "rate": rate,
        "catch": rate * (landed * numbers[:, None]).sum(2),
        "spawners": spawners,
        "virgin": virgin,
        "deviations": deviations,
    }
