"""The age-structured production model: a stock-recruit curve, driven by catch in weight. Start at `evaluate`."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from stockbook.estimation.model import IMPLIED_DEVIATIONS, SAMPLED_FISHING, SAMPLED_RECRUITS, A, Outcome, Values
from stockbook.estimation.parameter_set import Integers, Shape
from stockbook.processes import pope
from stockbook.processes.likelihoods import adjusted_squares, concentrated, index_residuals, lognormal
from stockbook.processes.mortality import advance_ages
from stockbook.processes.recruitment import beverton_holt, deviation_penalty, ricker
from stockbook.processes.selectivity import Curve, selectivity

LEAST_SHARE = 1e-15
_LEAST_RECRUITS = 1e-6
"""These keep the logarithms of a collapsed stock finite."""


class Structure(NamedTuple):
    """What the compiled model depends on, besides the shapes of its arrays."""

    fleets: tuple[str, ...]
    """The fisheries and then the surveys."""
    fisheries: int
    curves: tuple[Curve, ...]
    ages: range
    parameters: Shape


class Samples(NamedTuple, Generic[A]):
    """Proportions at age, with a row only for the fleets and years that have them, which in a long history are few."""

    year: Integers  # (sample,)
    curve: Integers  # (sample,)
    youngest: Integers  # (sample, 1), the position of the minus group
    oldest: Integers  # (sample, 1), that of the plus group
    observed: A  # (sample, age)
    log_observed: A  # (sample, age)
    of_fleet: A  # (fleet, sample), 1 where the sample is that fleet's
    cells: A  # (fleet,), the count of proportions above zero
    constant: A  # (fleet,), the part of the likelihood that no parameter changes


class Data(NamedTuple, Generic[A]):
    """A survey may see the 1 January after the last catch, so some arrays have a year more."""

    origins: Integers  # (parameter,), the position of the one whose value it takes
    curve_in_force: Integers  # (year + 1, fleet)
    weight: A  # (year + 1, age), tonnes
    catch_weight: A  # (year, age), tonnes
    spawning_output: A  # (year, age), tonnes of mature females per fish
    in_summary: A  # (age,), 1 or 0
    spawning_time: float
    is_ricker: bool
    deviates: NDArray[np.bool_]  # (year,), where recruits may depart from the curve
    recruitment_log_sd: float
    autocorrelation: float
    initial_harvest: float
    harvest_limit: float
    catch: A  # (year, fishery), tonnes
    indices: A  # (year + 1, fleet); 0 for none
    samples: Samples[A]
    catch_log_sd: float | None = None  # only where a sampler gives F
    recruits_sampled: NDArray[np.bool_] | None = None  # (year,), only where a sampler gives recruits


class Population(NamedTuple, Generic[A]):
    numbers: A  # (year + 1, age), on 1 January
    harvest_rate: A  # (year, fishery), of a fully selected age
    catch: A  # (year, fishery), tonnes, before the harvest limit
    spawning_biomass: A  # (year,)
    unfished_recruits: A
    deviations: A  # (year,), of log recruits from the curve


class Harvest(NamedTuple):
    wanted: Array  # (year, age), the share that the catches call for
    taken: Array  # (year, age), that share within the harvest limit
    midyear_biomass: Array  # (year, age), before the catch


class IndexFit(NamedTuple, Generic[A]):
    predicted: A  # (year + 1, fleet)
    log_catchability: A  # (fleet,)
    log_sd: A  # (fleet,)


class State(NamedTuple, Generic[A]):
    values: dict[str, A]  # the parameters, once tied
    selected: A  # (year + 1, fleet, age)
    population: Population[A]
    catch_taken: A  # (year,), tonnes
    indices: IndexFit[A]
    ages_sd: A  # (fleet,)


def evaluate(structure: Structure, values: Values, data: Data) -> Outcome[State]:
    values = tie_parameters(structure, values, data)
    curves = selectivity_curves(structure, values)
    selected = curves[data.curve_in_force]
    gears = selected[:-1, : structure.fisheries]
    population = run_population(structure, values, data, gears)
    harvest = harvest_at_age(values, data, population, gears)
    by_index, indices = fit_indices(data, indexed_biomass(structure, data, population, harvest, gears, selected))
    by_ages, ages_sd = fit_ages(data.samples, curves, population)

    likelihood = {f"index:{name}": by_index[at] for at, name in enumerate(structure.fleets)}
    likelihood |= {f"ages:{name}": by_ages[at] for at, name in enumerate(structure.fleets)}
    likelihood |= penalties(values, data, population, harvest)
    catch_taken = (harvest.midyear_biomass * harvest.taken).sum(1)
    state = State(values, selected, population, catch_taken, indices, ages_sd)
    return Outcome(likelihood, derived_quantities(values, data, population, harvest), state)


def tie_parameters(structure: Structure, values: Values, data: Data) -> dict[str, Array]:
    """The parameters, with each copy that `same` names at the value of its original."""
    shape = structure.parameters
    flat = jnp.concatenate([jnp.ravel(values[name]) for name, *_ in shape])[data.origins]
    return {**values, **{name: flat[at : at + size] if is_vector else flat[at] for name, at, size, is_vector in shape}}


def selectivity_curves(structure: Structure, values: Values) -> Array:
    """Selectivity (curve, age), each with a largest value of 1."""
    ages = np.array(structure.ages, float)
    curves = []
    for fleet, name, form, (low, high) in structure.curves:
        if form == "free":
            curve = jnp.pad(values[f"{name}.value"], (int((ages < low).sum()), int((ages > high).sum())), "edge")
        else:
            curve = selectivity(form, jnp.asarray(ages), (low, high), values, name)
        curves.append(curve * values[f"{fleet}.selectivity.tail"] ** np.maximum(ages - high, 0))
    stacked = jnp.stack(curves)
    return stacked / stacked.max(1, keepdims=True)


def _spawning_weight(harvest: Array, natural: Array, output: Array, time: float) -> Array:
    """What a fish alive on 1 January adds to spawning biomass.

    B = sum(f w (N exp(-M t/2) - t C) exp(-M t/2)), with C = N exp(-M/2) h the year's catch.
    """
    return output * (1 - time * harvest * jnp.exp(-natural * (1 - time) / 2)) * jnp.exp(-natural * time)


def _equilibrium(values: Values, data: Data, spawning_biomass: Array, harvest: Array) -> Array:
    """Numbers at age with the first year's biology, when each age loses a share `harvest` a year."""
    natural = values["natural_mortality"]
    survival = jnp.exp(-natural) * (1 - harvest)
    per_recruit = jnp.cumprod(jnp.append(1.0, survival[:-1])).at[-1].divide(1 - survival[-1])
    output = data.spawning_output[0]
    return (
        per_recruit
        * spawning_biomass
        / (per_recruit * _spawning_weight(harvest, natural, output, data.spawning_time)).sum()
    )


def _relative_recruitment(values: Values, data: Data, spawning_biomass: Array) -> Array:
    """As a share of unfished recruitment. The curve that is not in use gets a steepness that suits it."""
    depletion = spawning_biomass / values["recruitment.K"]
    steepness = values["recruitment.steepness"]
    asymptotic = beverton_holt(depletion, jnp.where(data.is_ricker, 0.5, steepness))
    return jnp.where(data.is_ricker, ricker(depletion, steepness, values["recruitment.shape"]), asymptotic)


class _Catches(NamedTuple):
    """What a year's harvest is found from."""

    catch: Array  # (fishery,)
    catchable: Array  # (fishery, age), the tonnes that a fish alive on 1 January offers at mid-year
    gears: Array  # (fishery, age)
    spawning_output: Array  # (age,)


class _Fate(NamedTuple):
    """A year's harvest, and what follows from it for a fish alive on 1 January."""

    harvest_rate: Array  # (fishery,)
    spawning_weight: Array  # (age,)
    survival: Array  # (age,)


def _fate(values: Values, data: Data, rate: Array, gears: Array, spawning_output: Array) -> _Fate:
    natural = values["natural_mortality"]
    harvest = pope.limited((rate[..., None] * gears).sum(-2), data.harvest_limit)
    spawning_weight = _spawning_weight(harvest, natural, spawning_output, data.spawning_time)
    return _Fate(rate, spawning_weight, jnp.exp(-natural) * (1 - harvest))


def run_population(structure: Structure, values: Values, data: Data, gears: Array) -> Population:
    """The harvest follows from the catch, and recruits from their deviations, unless a sampler gives them."""

    def one_year(
        state: tuple[Array, Array], given: tuple[_Catches | _Fate, Array, Array]
    ) -> tuple[tuple[Array, Array], tuple[Array, Array, Array, Array]]:
        """`parents` holds the spawning biomass of the years whose young have yet to recruit."""
        numbers, parents = state
        fishing, curve_factor, added_recruits = given
        if isinstance(fishing, _Catches):
            rate = fishing.catch / ((fishing.catchable * numbers).sum(1) + 1e-30)
            fishing = _fate(values, data, rate, fishing.gears, fishing.spawning_output)
        spawners = (numbers * fishing.spawning_weight).sum()
        parents = jnp.append(parents[1:], spawners)
        expected = _relative_recruitment(values, data, parents[0])
        after = advance_ages(numbers * fishing.survival, curve_factor * expected + added_recruits)
        return (after, parents), (numbers, fishing.harvest_rate, spawners, expected)

    # Next year's recruits are curve_factor * expected + added_recruits.
    unfished_recruits = _equilibrium(values, data, values["recruitment.K"], jnp.zeros(len(structure.ages)))[0]
    deviations = values["recruitment.deviation"]
    bias = data.recruitment_log_sd**2 / 2
    curve_factor = unfished_recruits * jnp.exp(jnp.append(jnp.where(data.deviates, deviations - bias, 0)[1:], 0))
    added_recruits = jnp.full(len(curve_factor), _LEAST_RECRUITS)
    if data.recruits_sampled is not None:
        is_sampled = jnp.roll(data.recruits_sampled, -1)
        curve_factor = jnp.where(is_sampled, 0, curve_factor)
        added_recruits = jnp.where(is_sampled, jnp.roll(values[SAMPLED_RECRUITS], -1), added_recruits)

    catchable = gears * data.catch_weight[:, None] * jnp.exp(-values["natural_mortality"] / 2)
    fishing: _Catches | _Fate = _Catches(data.catch, catchable, gears, data.spawning_output)
    if SAMPLED_FISHING in values:
        rate = pope.harvest_rate(values[SAMPLED_FISHING].reshape(data.catch.shape), gears) * (data.catch > 0)
        fishing = _fate(values, data, rate, gears, data.spawning_output)

    opening = values["initial.depletion"] * values["recruitment.K"]
    first = _equilibrium(values, data, opening, data.initial_harvest * gears[0, 0])
    start = (first, jnp.full(structure.ages[0], opening))
    (last, _), (numbers, rate, spawners, expected) = lax.scan(one_year, start, (fishing, curve_factor, added_recruits))
    if data.recruits_sampled is not None:
        implied = jnp.log(values[SAMPLED_RECRUITS] / (unfished_recruits * jnp.roll(expected, 1))) + bias
        deviations = jnp.where(data.recruits_sampled, implied, deviations)
    return Population(
        numbers=jnp.concatenate([numbers, last[None]]),
        harvest_rate=rate,
        catch=rate * (catchable * numbers[:, None]).sum(2),
        spawning_biomass=spawners,
        unfished_recruits=unfished_recruits,
        deviations=deviations,
    )


def harvest_at_age(values: Values, data: Data, population: Population, gears: Array) -> Harvest:
    wanted = (population.harvest_rate[..., None] * gears).sum(1)
    taken = pope.limited(wanted, data.harvest_limit)
    midyear = population.numbers[:-1] * jnp.exp(-values["natural_mortality"] / 2) * data.catch_weight
    return Harvest(wanted, taken, midyear)


def indexed_biomass(
    structure: Structure, data: Data, population: Population, harvest: Harvest, gears: Array, selected: Array
) -> Array:
    """What each fleet's index follows (year + 1, fleet): a fishery's at mid-year, and a survey's on 1 January."""
    exploitable = (gears * (harvest.midyear_biomass * (1 - harvest.taken / 2))[:, None]).sum(2)
    surveyed = (selected[:, structure.fisheries :] * (population.numbers * data.weight)[:, None]).sum(2)
    return jnp.concatenate([jnp.pad(exploitable, ((0, 1), (0, 0)), "edge"), surveyed], axis=1)


def fit_indices(data: Data, biomass: Array) -> tuple[Array, IndexFit]:
    """Each fleet's lognormal likelihood, with its catchability and error at their best values."""
    residuals, log_catchability = index_residuals(data.indices, biomass)
    likelihood, log_sd = concentrated((residuals**2).sum(0), (data.indices > 0).sum(0))
    return likelihood, IndexFit(biomass * jnp.exp(log_catchability), log_catchability, log_sd)


def _grouped_shares(amounts: Array, samples: Samples) -> Array:
    """Proportions (sample, age), with the ages beyond each end group added to it."""
    column = np.arange(amounts.shape[1])
    younger = jnp.where(column < samples.youngest, amounts, 0).sum(1, keepdims=True)
    older = jnp.where(column > samples.oldest, amounts, 0).sum(1, keepdims=True)
    grouped = amounts + jnp.where(column == samples.youngest, younger, 0)
    grouped = grouped + jnp.where(column == samples.oldest, older, 0)
    return grouped / amounts.sum(1, keepdims=True)


def fit_ages(samples: Samples, curves: Array, population: Population) -> tuple[Array, Array]:
    """Each fleet's adjusted-lognormal likelihood, and the best value of its error."""
    predicted = _grouped_shares(curves[samples.curve] * population.numbers[samples.year], samples) + LEAST_SHARE
    squares = adjusted_squares(samples.observed, samples.log_observed, predicted).sum(1)
    likelihood, sd = concentrated((samples.of_fleet * squares).sum(1), samples.cells)
    return likelihood + samples.constant, sd


def penalties(values: Values, data: Data, population: Population, harvest: Harvest) -> dict[str, Array]:
    """On recruitment and on harvests near the limit; and where a sampler gives F, on that and the catch."""
    log_sd = data.recruitment_log_sd
    deviates = jnp.asarray(data.deviates)
    parts = {"recruitment": deviation_penalty(population.deviations, deviates, log_sd, data.autocorrelation)}
    if data.catch_log_sd is not None:
        prior = pope.flat_on_log_catch(values[SAMPLED_FISHING].reshape(data.catch.shape))
        parts["catch"] = lognormal(data.catch, population.catch, data.catch_log_sd).sum()
        parts["fishing"] = jnp.where(data.catch > 0, prior, 0).sum()
    parts["harvest_limit"] = pope.excess_penalty(harvest.wanted, data.harvest_limit).sum()
    return parts


def derived_quantities(values: Values, data: Data, population: Population, harvest: Harvest) -> dict[str, Array]:
    derived = {
        "K": values["recruitment.K"],
        "steepness": values["recruitment.steepness"],
        "spawning_biomass": population.spawning_biomass,
        "depletion": population.spawning_biomass / values["recruitment.K"],
        "summary_biomass": (population.numbers * data.weight)[:-1] @ data.in_summary,
        "recruitment": population.numbers[:-1, 0],
        "fishing_mortality": -jnp.log1p(-harvest.taken.max(1)),
    }
    if data.recruits_sampled is not None:
        derived[IMPLIED_DEVIATIONS] = population.deviations
    return derived
