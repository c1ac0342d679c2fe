"""Numbers at age, fished by season and by length, and observed through lengths. Start at `evaluate`."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from stockbook.estimation.model import SAMPLED_FISHING, A, Outcome, Values
from stockbook.estimation.parameter_set import Integers
from stockbook.processes import growth
from stockbook.processes.likelihoods import catch_shortfall, lognormal, multinomial, proportions
from stockbook.processes.mortality import advance_ages, flat_on_log_catch, mean_survival, solve_fishing
from stockbook.processes.selectivity import Curve, selectivity


class Moment(NamedTuple):
    season: int
    """Counted from 0."""
    elapsed: float
    """Years since the season opened."""


class Structure(NamedTuple):
    """What the compiled model depends on, besides the shapes of its arrays."""

    fisheries: tuple[str, ...]
    surveys: tuple[str, ...]
    survey_times: tuple[Moment, ...]
    curves: tuple[Curve, ...]
    spawning: Moment
    summary_row: int
    """The position of the youngest age in summary biomass."""


class Data(NamedTuple, Generic[A]):
    """The fleets are the fisheries and then the surveys. The times are 1 January and then each mid-season."""

    ages: A  # (age,)
    reference_ages: A  # (2,), of the growth curve
    bins: A  # (bin,), lower bounds in cm
    durations: A  # (season,), years
    times: A  # (time,), years
    weight_unit: float  # tonnes
    female_fraction: float
    curve_in_force: Integers  # (year, fleet)
    catch: A  # (year, season, fishery), tonnes
    indices: A  # (year, survey), tonnes; 0 for none
    index_log_sd: A  # (year, survey)
    lengths: A  # (year, season, fleet, bin), proportions
    sample_size: A  # (year, season, fleet)
    added_constant: float  # to each proportion
    catch_log_sd: float | None = None  # only where a sampler gives F


class Biology(NamedTuple, Generic[A]):
    length_key: A  # (time, age, bin), each age's proportions at length
    mean_length: A  # (time, age), cm
    weight: A  # (bin,), tonnes
    maturity: A  # (bin,)


class Population(NamedTuple, Generic[A]):
    """Numbers are those as each season opens. Mortalities are rates times the season's duration."""

    numbers: A  # (year, season, age)
    at_length: A  # (year, season, bin)
    fishing: A  # (year, season, fishery)
    mortality: A  # (year, season, bin)


class Predicted(NamedTuple, Generic[A]):
    catch: A  # (year, season, fishery), tonnes
    indices: A  # (year, survey), tonnes
    sampled: A  # (year, season, fleet, bin), the fish open to each fleet
    lengths: A  # (year, season, fleet, bin), those as proportions


class State(NamedTuple, Generic[A]):
    biology: Biology[A]
    selected: A  # (year, fleet, bin)
    population: Population[A]
    predicted: Predicted[A]


def evaluate(structure: Structure, values: Values, data: Data) -> Outcome[State]:
    biology = life_history(values, data)
    selected = fleet_selectivity(structure, values, data)
    gears = selected[:, : len(structure.fisheries)]
    population = run_population(values, data, biology, gears)
    predicted = predict_observations(structure, values, data, biology, population, gears, selected)
    likelihood = survey_and_length_likelihoods(structure, data, predicted)
    likelihood |= catch_likelihoods(values, data, biology, population, gears, predicted)
    state = State(biology, selected, population, predicted)
    return Outcome(likelihood, derived_quantities(structure, values, data, state), state)


def life_history(values: Values, data: Data) -> Biology:
    young = values["growth.length_young"]
    old = values["growth.length_old"]
    k = values["growth.k"]
    ages = data.ages.at[-1].add(growth.plus_group_delay(values["natural_mortality"], k))
    length = growth.mean_length(ages + data.times[:, None], data.reference_ages, young, old, k)
    sd = growth.length_spread(length, young, old, values["growth.spread.young"], values["growth.spread.old"])
    weight = growth.weight_at_length(data.bins, values["weight.scale"], values["weight.exponent"])
    maturity = growth.maturity_at_length(data.bins, values["maturity.inflection"], values["maturity.slope"])
    return Biology(
        length_key=growth.length_proportions(length, jnp.maximum(sd, 0.01), data.bins),
        mean_length=length,
        weight=growth.bin_means(weight) * data.weight_unit,
        maturity=growth.bin_means(maturity),
    )


def fleet_selectivity(structure: Structure, values: Values, data: Data) -> Array:
    """Selectivity (year, fleet, bin)."""
    curves = [selectivity(curve.form, data.bins, curve.limits, values, curve.name) for curve in structure.curves]
    return jnp.stack(curves)[data.curve_in_force]


class _Season(NamedTuple):
    number: Array
    catch: Array  # (fishery,)
    gears: Array  # (fishery, bin)
    next_recruits: Array
    sampled_fishing: Array | None  # (fishery,)


def run_population(values: Values, data: Data, biology: Biology, gears: Array) -> Population:
    """Each season's F is solved from its catch. An age survives as the mean over its lengths at mid-season."""
    years, seasons, _ = data.catch.shape
    key = biology.length_key[1:]
    natural = values["natural_mortality"] * data.durations

    def one_season(numbers: Array, season: _Season) -> tuple[Array, tuple[Array, Array]]:
        at = season.number
        fishing = season.sampled_fishing
        if fishing is None:
            biomass = (numbers[:, None] * key[at]).sum(0) * biology.weight
            fishing = solve_fishing(season.catch, biomass, season.gears, natural[at])
        survivors = numbers * (key[at] * jnp.exp(-natural[at] - (fishing[:, None] * season.gears).sum(0))).sum(1)
        after = jnp.where(at == seasons - 1, advance_ages(survivors, season.next_recruits), survivors)
        return after, (numbers, fishing)

    first = jnp.append(values["recruitment"][0], values["initial_numbers"])
    catch = data.catch.reshape(years * seasons, -1)
    sampled = values[SAMPLED_FISHING].reshape(catch.shape) * (catch > 0) if SAMPLED_FISHING in values else None
    every_season = _Season(
        number=jnp.tile(jnp.arange(seasons), years),
        catch=catch,
        gears=jnp.repeat(gears, seasons, axis=0),
        next_recruits=jnp.repeat(jnp.roll(values["recruitment"], -1), seasons),
        sampled_fishing=sampled,
    )
    numbers, fishing = lax.scan(one_season, first, every_season)[1]
    numbers = numbers.reshape(years, seasons, -1)
    fishing = fishing.reshape(years, seasons, -1)
    at_length = jnp.einsum("ysa,sab->ysb", numbers, biology.length_key[1:])
    mortality = values["natural_mortality"] * data.durations[:, None] + fishing @ gears
    return Population(numbers, at_length, fishing, mortality)


def _alive(data: Data, population: Population, moment: Moment) -> Array:
    """Numbers (year, bin) at one moment of each year."""
    season, elapsed = moment
    opening = population.at_length[:, season]
    return opening * jnp.exp(-population.mortality[:, season] * elapsed / data.durations[season])


def predict_observations(
    structure: Structure,
    values: Values,
    data: Data,
    biology: Biology,
    population: Population,
    gears: Array,
    selected: Array,
) -> Predicted:
    """A fishery sees the season's mean numbers, and a survey those alive at its moment."""
    exposed = (population.at_length * mean_survival(population.mortality))[:, :, None] * gears[:, None]
    catch = population.fishing * (exposed @ biology.weight)
    alive = jnp.stack([_alive(data, population, moment) for moment in structure.survey_times], 1)
    surveyed = alive * selected[:, len(structure.fisheries) :]
    index = (surveyed @ biology.weight) * jnp.stack([values[f"{name}.catchability"] for name in structure.surveys])
    sampled = jnp.concatenate([exposed, jnp.repeat(surveyed[:, None], len(data.durations), axis=1)], axis=2)
    return Predicted(catch, index, sampled, proportions(sampled))


def survey_and_length_likelihoods(structure: Structure, data: Data, predicted: Predicted) -> dict[str, Array]:
    observed = proportions(data.lengths, data.added_constant)
    expected = proportions(predicted.sampled, data.added_constant)
    by_lengths = multinomial(observed, expected, data.sample_size).sum((0, 1))
    by_index = lognormal(data.indices, predicted.indices, data.index_log_sd).sum(0)
    likelihood = {f"lengths:{name}": by_lengths[at] for at, name in enumerate(structure.fisheries + structure.surveys)}
    return likelihood | {f"index:{name}": by_index[at] for at, name in enumerate(structure.surveys)}


def catch_likelihoods(
    values: Values, data: Data, biology: Biology, population: Population, gears: Array, predicted: Predicted
) -> dict[str, Array]:
    if data.catch_log_sd is None:
        return {"catch": catch_shortfall(data.catch, predicted.catch).sum()}
    misfit = lognormal(data.catch, predicted.catch, data.catch_log_sd).sum()
    by_year_and_season = jax.vmap(jax.vmap(flat_on_log_catch, (0, 0, None, 0)), (0, 0, 0, None))
    natural = values["natural_mortality"] * data.durations
    prior = by_year_and_season(population.fishing, population.at_length * biology.weight, gears, natural).sum()
    return {"catch": misfit, "fishing": prior}


def derived_quantities(structure: Structure, values: Values, data: Data, state: State) -> dict[str, Array]:
    biology, _, population, predicted = state
    row = structure.summary_row
    summary = population.numbers[:, 0, row:] @ (biology.length_key[0, row:] @ biology.weight)
    females = data.female_fraction * _alive(data, population, structure.spawning)
    return {
        "spawning_biomass": females @ (biology.weight * biology.maturity),
        "summary_biomass": summary,
        "survey_biomass": predicted.indices[:, 0],
        "recruitment": values["recruitment"],
        "summary_recruitment": population.numbers[:, 0, row],
        "fishing_mortality": population.fishing.sum((1, 2)),
        "exploitation": predicted.catch.sum((1, 2)) / summary,
    }
