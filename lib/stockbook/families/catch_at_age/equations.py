"""The statistical catch-at-age model, as a pure function of its parameters and arrays. Start at `evaluate`."""

from __future__ import annotations

from typing import Generic, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.estimation.model import SAMPLED_FISHING, A, Outcome, Values
from stockbook.estimation.parameter_set import Integers
from stockbook.processes.likelihoods import catch_shortfall, lognormal, multinomial, normal, proportions
from stockbook.processes.mortality import advance_ages, flat_on_log_catch, rough_fishing, solve_fishing, survivorship
from stockbook.processes.selectivity import curve_of, parameter_names


class Varying(NamedTuple):
    """A parameter of selectivity that changes by year."""

    name: str
    is_walk: bool
    is_log: bool


class FleetSelectivity(NamedTuple):
    fleet: str
    forms: tuple[str, ...]
    """That of each era, or "between" for the mean of its neighbours."""
    eras: tuple[str, ...]
    """The prefix of each era's parameters."""
    limits: tuple[float, float]
    ages: range
    """Those that the fleet catches."""
    varying: tuple[Varying, ...]
    cells: tuple[tuple[str, int, int], ...]
    """Exceptions to the curve: the parameter, and the positions of its year and age."""
    shared: str | None
    """The fishery whose curve it takes."""


class Structure(NamedTuple):
    """What the compiled model depends on, besides the shapes of its arrays."""

    ages: range
    plus_group: bool
    fishing_ages: range | None
    spawning_time: float
    mortality: str
    """The parameter that multiplies `Data.relative_mortality`."""
    recruitment: Literal["deviations", "free"]
    initial: Literal["deviations", "equilibrium", "free"]
    fishing: Literal["solved", "rates", "relative"]
    fisheries: tuple[str, ...]
    surveys: tuple[str, ...]
    survey_times: tuple[float, ...]
    curves: tuple[FleetSelectivity, ...]
    at_full_selection: bool
    """Whether F is reported at a selectivity of 1, and not at the age most selected."""


class Samples(NamedTuple, Generic[A]):
    """One fleet's compositions, whose bins are ages as read, or lengths."""

    observed: A  # (year, bin), proportions
    key: A | None  # (age, bin) or (year, age, bin), each true age's share in each bin; None for ages without error
    pooled: tuple[Integers, Integers] | None  # each (year, 1), the first and last bin that are told apart
    size: A  # (year,); 0 for no sample
    added_constant: float | None  # to each proportion


class Indices(NamedTuple, Generic[A]):
    observed: A  # (survey, year), in the year measured; 0 for none
    log_sd: A  # (survey, year)
    weight: A  # (survey, year, age), what one fish adds


class Data(NamedTuple, Generic[A]):
    ages: dict[str, Samples[A]]  # by fleet
    catch: A  # (fishery, year), tonnes
    catch_log_sd: A | float | None  # (fishery, year), or a sampler's one value; None where F is solved
    catch_weight: A  # (fishery, year, age), tonnes
    change_sd: dict[str, A]  # (varying parameter,), by fleet
    era: dict[str, Integers]  # (year,), for each fleet that has several
    fishing_log_sd: dict[str, float]  # for each fishery whose F is penalised
    indices: Indices[A] | None
    initial_log_sd: float | None  # None where it is that of recruitment
    initial_shares: A  # (fishery,), of the F before the first year
    lengths: dict[str, Samples[A]]  # by fleet
    modelled: A  # (year,), 1; or 0 after the last year of a peel
    relative_mortality: A  # (year, age)
    recruitment_log_sd: float | None  # None where it is a parameter
    spawning_output: A  # (year, age), tonnes of mature females per fish
    summary_weight: A  # (year, age), tonnes; 0 below the summary age


class Selected(NamedTuple, Generic[A]):
    by_fleet: dict[str, A]  # (year, age)
    gears: A  # (fishery, year, age), those of the fisheries


class Population(NamedTuple, Generic[A]):
    numbers: A  # (year, age), on 1 January
    fishing: A  # (fishery, year), F at a selectivity of 1
    natural_mortality: A  # (year, age)
    total_mortality: A  # (year, age)
    survival: A  # (year, age)


class Predicted(NamedTuple, Generic[A]):
    catch: A  # (fishery, year), tonnes
    indices: A | None  # (survey, year)
    ages: dict[str, A]  # (year, bin), proportions, by fleet
    lengths: dict[str, A]  # (year, bin), proportions, by fleet


class State(NamedTuple, Generic[A]):
    selected: Selected[A]
    population: Population[A]
    predicted: Predicted[A]
    reported_fishing: A  # (fishery, year)


Components = dict[str, Array]
"""Parts of the negative log-likelihood, by name."""


def evaluate(structure: Structure, values: Values, data: Data) -> Outcome[State]:
    selected, on_selectivity = fleet_selectivity(structure, values, data)
    natural = values[structure.mortality] * data.relative_mortality
    first, on_numbers = first_year(structure, values, data, natural[0], selected.gears[:, 0])
    population = run_population(structure, values, data, first, natural, selected)

    available = available_numbers(structure, population, selected)
    catch, on_catch = fit_catch(structure, values, data, population, selected, available)
    index, on_indices = fit_indices(structure, values, data.indices, available)
    ages, on_ages = fit_compositions("ages", data.ages, available)
    lengths, on_lengths = fit_compositions("lengths", data.lengths, available)

    reported = population.fishing if structure.at_full_selection else population.fishing * selected.gears.max(2)
    state = State(selected, population, Predicted(catch, index, ages, lengths), reported)
    on_fishing = fishing_penalties(structure, data, population)
    likelihood = on_selectivity | on_catch | on_indices | on_ages | on_lengths | on_numbers | on_fishing
    return Outcome(likelihood, derived_quantities(structure, values, data, state), state)


def _deviations(curve: FleetSelectivity, values: Values, data: Data) -> tuple[Array, Array]:
    """Deviations (parameter, year) from the means of a curve's varying parameters, and their penalty."""
    rows = []
    for name, is_walk, _ in curve.varying:
        given = values[f"{curve.eras[0]}.{name}_deviation"]
        rows.append(jnp.append(0.0, given) if is_walk else given)  # A walk is measured from its first year.
    level = jnp.stack(rows)
    walks = np.array([[each.is_walk] for each in curve.varying])
    change = jnp.where(walks, jnp.diff(level, prepend=0) * data.modelled, level)
    mean = (level * data.modelled).sum(1, keepdims=True) / data.modelled.sum()
    return level - walks * mean, normal(change, data.change_sd[curve.fleet][:, None]).sum()


def _curve(curve: FleetSelectivity, form: str, parameters: dict[str, Array]) -> Array:
    """(row, age), from parameters that are columns."""
    if form == "free":
        parameters = {"value": parameters["value"][:, np.clip(curve.ages, *curve.limits) - int(curve.limits[0])]}
    return curve_of(form, jnp.array(curve.ages, float), curve.limits, parameters)


def _of_one_form(curve: FleetSelectivity, values: Values, data: Data) -> tuple[Array, Components]:
    parameters = {
        name: jnp.stack([jnp.atleast_1d(values[f"{era}.{name}"]) for era in curve.eras])
        for name in parameter_names(curve.forms[0])
    }
    if curve.fleet in data.era:
        parameters = {name: by_era[data.era[curve.fleet]] for name, by_era in parameters.items()}
    penalty = {}
    if curve.varying:
        deviations, penalty[f"selectivity:{curve.fleet}"] = _deviations(curve, values, data)
        for (name, _, is_log), deviation in zip(curve.varying, deviations[..., None], strict=True):
            mean = parameters[name]
            parameters[name] = mean * jnp.exp(deviation) if is_log else mean + deviation
    return _curve(curve, curve.forms[0], parameters), penalty


def _of_several_forms(curve: FleetSelectivity, values: Values, data: Data) -> tuple[Array, Components]:
    by_era = {}
    for at, (era, form) in enumerate(zip(curve.eras, curve.forms, strict=True)):
        if form != "between":
            parameters = {name: jnp.atleast_2d(values[f"{era}.{name}"]) for name in parameter_names(form)}
            by_era[at] = _curve(curve, form, parameters).ravel()
    for at in [at for at, form in enumerate(curve.forms) if form == "between"]:
        both = by_era[at - 1] + by_era[at + 1]
        by_era[at] = both / both.max()
    return jnp.stack([by_era[at] for at in sorted(by_era)])[data.era[curve.fleet]], {}


def _one_fleet(curve: FleetSelectivity, ages: range, values: Values, data: Data) -> tuple[Array, Components]:
    of_eras = _of_one_form if len(set(curve.forms)) == 1 else _of_several_forms
    selected, penalty = of_eras(curve, values, data)
    selected = jnp.broadcast_to(selected, (len(data.modelled), len(curve.ages)))
    selected = jnp.pad(selected, [(0, 0), (curve.ages[0] - ages[0], ages[-1] - curve.ages[-1])])
    for name, year, age in curve.cells:
        selected = selected.at[year, age].set(values[name])
    return selected, penalty


def fleet_selectivity(structure: Structure, values: Values, data: Data) -> tuple[Selected, Components]:
    """Each fleet's selectivity, and the penalties on its yearly changes."""
    by_fleet: dict[str, Array] = {}
    penalties: Components = {}
    for curve in structure.curves:
        own, penalty = _one_fleet(curve, structure.ages, values, data)
        by_fleet[curve.fleet] = own * by_fleet[curve.shared] if curve.shared else own
        penalties |= penalty
    return Selected(by_fleet, jnp.stack([by_fleet[name] for name in structure.fisheries])), penalties


def _on_deviations(deviations: Array, count: Array | int, log_sd: float | None, values: Values) -> Array:
    """Their penalty. With no `log_sd`, that of recruitment is a parameter, and its logarithm counts too."""
    if log_sd is not None:
        return normal(deviations, log_sd).sum()
    estimated = values["recruitment.log_sd"]
    return normal(deviations, estimated).sum() + count * jnp.log(estimated)


def first_year(
    structure: Structure, values: Values, data: Data, natural: Array, gears: Array
) -> tuple[Array, Components]:
    """The first year's numbers at age, and the penalties on those and on recruitment."""
    penalties = {}
    log_recruits = jnp.log(values["recruitment"])
    if structure.recruitment == "deviations":
        mean_recruits = values["mean_recruitment"]
        deviations = (log_recruits - jnp.log(mean_recruits)) * data.modelled
        penalties["recruitment"] = _on_deviations(deviations, data.modelled.sum(), data.recruitment_log_sd, values)
    else:
        mean_recruits = jnp.exp(log_recruits @ data.modelled / data.modelled.sum())
    if structure.initial == "free":
        older = jnp.pad(values["initial_numbers"], (0, len(structure.ages) - 1 - len(values["initial_numbers"])))
    else:
        mortality = natural + values["initial.fishing_mortality"] * (data.initial_shares @ gears)
        older = values.get("initial.recruitment", mean_recruits) * survivorship(mortality, structure.plus_group)[1:]
    if structure.initial == "deviations":
        given = values["initial_numbers"]
        log_sd = data.recruitment_log_sd if data.initial_log_sd is None else data.initial_log_sd
        penalties["initial_numbers"] = _on_deviations(jnp.log(given / older[: len(given)]), len(given), log_sd, values)
        older = jnp.append(given, older[len(given) :])
    return jnp.append(values["recruitment"][0], older), penalties


class _Year(NamedTuple):
    catch: Array  # (fishery,)
    catch_weight: Array  # (fishery, age)
    gears: Array  # (fishery, age)
    natural: Array  # (age,)
    next_recruits: Array
    relative_fishing: Array | None  # (fishery,)


def _fished_by_catch(
    structure: Structure, values: Values, data: Data, first: Array, natural: Array, gears: Array
) -> tuple[Array, Array]:
    """Numbers (year, age) and F (fishery, year), where each year's F depends on its numbers and its catch."""

    def one_year(numbers: Array, year: _Year) -> tuple[Array, tuple[Array, Array]]:
        biomass = numbers * year.catch_weight
        if year.relative_fishing is None:
            fishing = solve_fishing(year.catch, biomass, year.gears, year.natural)
        else:
            fishing = year.relative_fishing * rough_fishing(year.catch, biomass, year.gears, year.natural)
        survivors = numbers * jnp.exp(-year.natural - (fishing[:, None] * year.gears).sum(0))
        return advance_ages(survivors, year.next_recruits, structure.plus_group), (numbers, fishing)

    relative = None
    if structure.fishing == "relative":
        relative = jnp.stack([values[f"{name}.relative_fishing"] for name in structure.fisheries], 1)
    weights = data.catch_weight.swapaxes(0, 1)
    recruits = jnp.roll(values["recruitment"], -1)
    years = _Year(data.catch.T, weights, gears.swapaxes(0, 1), natural, recruits, relative)
    numbers, fishing = lax.scan(one_year, first, years)[1]
    return numbers, fishing.T


def _cohorts(structure: Structure, values: Values, first: Array, survival: Array) -> Array:
    """Numbers (year, age) under known survival."""

    def one_year(numbers: Array, year: tuple[Array, Array]) -> tuple[Array, Array]:
        surviving, next_recruits = year
        return advance_ages(numbers * surviving, next_recruits, structure.plus_group), numbers

    return lax.scan(one_year, first, (survival, jnp.roll(values["recruitment"], -1)))[1]


def run_population(
    structure: Structure, values: Values, data: Data, first: Array, natural: Array, selected: Selected
) -> Population:
    """F is a sampler's, or a parameter, or follows from each year's catch."""
    numbers = None
    if SAMPLED_FISHING in values:
        fishing = values[SAMPLED_FISHING].reshape(data.catch.shape) * (data.catch > 0)
    elif structure.fishing == "rates":
        fishing = jnp.stack([values[f"{name}.fishing_mortality"] for name in structure.fisheries]) * (data.catch > 0)
    else:
        numbers, fishing = _fished_by_catch(structure, values, data, first, natural, selected.gears)
    at_age = (fishing[at, :, None] * selected.by_fleet[name] for at, name in enumerate(structure.fisheries))
    total = natural + sum(at_age)
    survival = jnp.exp(-total)
    if numbers is None:
        numbers = _cohorts(structure, values, first, survival)
    return Population(numbers, fishing, natural, total, survival)


def fishing_penalties(structure: Structure, data: Data, population: Population) -> Components:
    """On the deviations of a fishery's log F from its mean, over the years in which it fished."""
    penalties = {}
    for name, log_sd in data.fishing_log_sd.items():
        at = structure.fisheries.index(name)
        is_fished = (data.catch[at] > 0) & (data.modelled > 0)
        log_fishing = jnp.log(jnp.where(is_fished, population.fishing[at], 1))
        deviations = (log_fishing - log_fishing.sum() / jnp.maximum(is_fished.sum(), 1)) * is_fished
        penalties[f"fishing:{name}"] = normal(deviations, log_sd).sum()
    return penalties


def _alive(population: Population, time: float) -> Array:
    """Numbers (year, age) at a time of year."""
    return population.numbers * jnp.exp(-population.total_mortality * time) if time else population.numbers


def available_numbers(structure: Structure, population: Population, selected: Selected) -> dict[str, Array]:
    """The fish (year, age) that each fleet selects: of the year's mean numbers, or of those at a survey's time."""
    mean_numbers = population.numbers * (1 - population.survival) / population.total_mortality
    available = {name: mean_numbers * selected.by_fleet[name] for name in structure.fisheries}
    for name, time in zip(structure.surveys, structure.survey_times, strict=True):
        available[name] = _alive(population, time) * selected.by_fleet[name]
    return available


def fit_catch(
    structure: Structure,
    values: Values,
    data: Data,
    population: Population,
    selected: Selected,
    available: dict[str, Array],
) -> tuple[Array, Components]:
    """The Baranov catch (fishery, year), and its likelihood."""
    biomass = [(available[name] * data.catch_weight[at]).sum(1) for at, name in enumerate(structure.fisheries)]
    catch = population.fishing * jnp.stack(biomass)
    if data.catch_log_sd is None:
        return catch, {"catch": catch_shortfall(data.catch, catch).sum()}
    misfit = lognormal(data.catch, catch, data.catch_log_sd)
    if SAMPLED_FISHING in values:
        by_year = jax.vmap(flat_on_log_catch, (1, 1, 1, 0))
        opening = population.numbers * data.catch_weight
        prior = by_year(population.fishing, opening, selected.gears, population.natural_mortality)
        return catch, {"catch": misfit.sum(), "fishing": prior.sum()}
    by_fishery = misfit.sum(1)
    return catch, {f"catch:{name}": by_fishery[at] for at, name in enumerate(structure.fisheries)}


def fit_indices(
    structure: Structure, values: Values, indices: Indices | None, available: dict[str, Array]
) -> tuple[Array | None, Components]:
    """The predicted indices (survey, year), and their likelihoods."""
    if indices is None:
        return None, {}
    surveys = structure.surveys
    abundance = jnp.stack([(available[name] * indices.weight[at]).sum(1) for at, name in enumerate(surveys)])
    predicted = abundance * jnp.stack([values[f"{name}.catchability"] for name in surveys])[:, None]
    by_index = lognormal(indices.observed, predicted, indices.log_sd).sum(1)
    return predicted, {f"index:{name}": by_index[at] for at, name in enumerate(surveys)}


def _composition(at_age: Array, samples: Samples) -> tuple[Array, Array]:
    """One fleet's predicted proportions, blurred and pooled as the observations are, and their likelihood."""
    amounts = at_age
    if samples.key is not None:
        amounts = at_age @ samples.key if samples.key.ndim == 2 else jnp.einsum("ya,yab->yb", at_age, samples.key)
    if samples.pooled is not None:
        youngest, oldest = samples.pooled
        column = np.arange(amounts.shape[1])
        is_younger = column < youngest
        is_older = column > oldest
        younger = (amounts * is_younger).sum(1, keepdims=True)
        older = (amounts * is_older).sum(1, keepdims=True)
        inside = (column >= youngest) & (column <= oldest)
        amounts = amounts * inside + younger * (column == youngest) + older * (column == oldest)
    predicted = proportions(amounts)
    if samples.added_constant is None:
        return predicted, multinomial(samples.observed, predicted + 1e-100, samples.size).sum()
    observed = proportions(samples.observed, samples.added_constant)
    return predicted, multinomial(observed, proportions(amounts, samples.added_constant), samples.size).sum()


def fit_compositions(
    kind: str, samples: dict[str, Samples], available: dict[str, Array]
) -> tuple[dict[str, Array], Components]:
    """Each sampled fleet's predicted proportions and likelihood. The fleets are evaluated as one stack, for speed."""
    if not samples:
        return {}, {}
    stacked = jax.tree.map(lambda *each: jnp.stack(each), *[(available[name], samples[name]) for name in samples])
    predicted, misfits = jax.vmap(_composition)(*stacked)
    likelihood = {f"{kind}:{name}": misfit for name, misfit in zip(samples, misfits, strict=True)}
    return dict(zip(samples, predicted, strict=True)), likelihood


def derived_quantities(structure: Structure, values: Values, data: Data, state: State) -> dict[str, Array]:
    population = state.population
    summary = (population.numbers * data.summary_weight).sum(1)
    derived = {
        "spawning_biomass": (_alive(population, structure.spawning_time) * data.spawning_output).sum(1),
        "summary_biomass": summary,
        "recruitment": values["recruitment"],
        "fishing_mortality": state.reported_fishing.sum(0),
        "exploitation": data.catch.sum(0) / summary,
    }
    if structure.fishing_ages is not None:
        fishing = population.total_mortality - population.natural_mortality
        derived["average_fishing_mortality"] = fishing[:, np.isin(structure.ages, structure.fishing_ages)].mean(1)
    return derived
