"""The state-space model: the joint density of its states and its data, and what follows from the states."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
from jax import Array

from stockbook.estimation.chain import Term, Window, window_of
from stockbook.estimation.model import A, Outcome, Values
from stockbook.families.state_space import by_age, totals
from stockbook.families.state_space.population import (
    Biology,
    Dynamics,
    Errors,
    Population,
    fishing_errors,
    log_numbers_from_recruits,
    number_errors,
    population,
    spread_of_numbers,
)


class Structure(NamedTuple):
    dynamics: Dynamics
    design: by_age.Design | totals.Design

    @property
    def only_recruits(self) -> bool:
        """Recruits then bear on all later years, so together they are the states of one."""
        return len(self.dynamics.sd_of) == 1


class Data(NamedTuple, Generic[A]):
    biology: Biology[A]
    reported: A  # (age,), the weights of mean F
    summed: A  # (age,), 1 for those in summary biomass
    observed: by_age.Observed[A] | totals.Observed[A]


class State(NamedTuple, Generic[A]):
    fishing: A  # (year, fishery, age)
    process_sd: A  # (random age,), marginal
    predicted: by_age.Predicted[A] | totals.Predicted[A]
    correlations: tuple[A, ...]
    """Where F is a random walk, between each fleet's ages."""
    selectivity: A | None  # (year, fleet, age), with `fisheries`


def _populations(structure: Structure, values: Values, data: Data, window: Window, reach: int) -> list[Population]:
    """Each year's, and then those of up to `reach` years before."""
    dynamics, design = structure
    fishing = None
    if isinstance(design, totals.Design):
        assert isinstance(data.observed, totals.Observed)
        fishing = totals.fishing_by_fleet(design, values, totals.fleet_selectivity(design, values, data.observed)).sum(
            1
        )
        if structure.only_recruits:
            total = fishing + data.biology.natural_mortality * values["natural_mortality_factor"]
            log_first = jnp.log(values["initial.numbers"])
            window = window_of(log_numbers_from_recruits(dynamics, log_first, window[0][0], total), reach)
    return [population(dynamics, values, data.biology, fishing, window[back], back) for back in range(reach + 1)]


def _process(structure: Structure, values: Values, data: Data, window: Window) -> dict[str, Errors]:
    """With `fisheries` the first year's numbers are parameters. Its states are then idle, and standard normal."""
    dynamics = structure.dynamics
    numbers = number_errors(dynamics, values, _populations(structure, values, data, window, dynamics.reach))
    if dynamics.walk_of:
        return {"numbers_process": numbers, "fishing_process": fishing_errors(dynamics, values, window)}
    if not structure.only_recruits:
        numbers = Errors(
            jnp.where(numbers.counted, numbers.standardised, window[0]), numbers.log_sd * numbers.counted, 1.0
        )
    return {"numbers_process": numbers}


def _predict(
    structure: Structure, values: Values, data: Data, stock: Population
) -> by_age.Predicted | totals.Predicted:
    design = structure.design
    observed = data.observed
    if isinstance(design, by_age.Design):
        assert isinstance(observed, by_age.Observed)
        return by_age.predict(design, values, observed, stock, data.reported)
    assert isinstance(observed, totals.Observed)
    return totals.predict(design, values, observed, stock)


def _observations(
    structure: Structure, values: Values, data: Data, predicted: by_age.Predicted | totals.Predicted
) -> dict[str, Array]:
    """Negative log-likelihood by component."""
    match structure.design, data.observed, predicted:
        case by_age.Design() as design, by_age.Observed() as observed, by_age.Predicted() as expected:
            density = by_age.errors(design, values, observed, expected).density().sum(0)
            names = ["catch_at_age", *(f"index:{fleet.name}" for fleet in design.fleets[1:])]
            return {name: density[fleet.series].sum() for name, fleet in zip(names, design.fleets, strict=True)}
        case totals.Design() as design, totals.Observed() as observed, totals.Predicted() as expected:
            of_totals = totals.total_errors(observed, expected).density().sum(0)
            of_ages = totals.composition_density(design, values, observed, expected)
            found = {}
            for at, name in enumerate(design.fleets):
                found[f"{'catch' if at < design.fisheries else 'index'}:{name}"] = of_totals[at]
                found[f"ages:{name}"] = of_ages[at]
            return found
    raise TypeError("The data are not of the model's design.")


def process_term(structure: Structure, values: Values, data: Data, window: Window) -> Array:
    return sum((each.density().sum() for each in _process(structure, values, data, window).values()), jnp.zeros(()))


def observation_term(structure: Structure, values: Values, data: Data, window: Window) -> Array:
    """SAM treats a missing value as one more random effect. Where its SD follows the states, the log of that SD
    so enters the search for their mode and their Hessian, though it cancels from the likelihood at the mode."""
    (stock,) = _populations(structure, values, data, window, 0)
    predicted = _predict(structure, values, data, stock)
    total = sum(_observations(structure, values, data, predicted).values(), jnp.zeros(()))
    if isinstance(predicted, by_age.Predicted) and isinstance(data.observed, by_age.Observed):
        total += (data.observed.missed * predicted.log_sd).sum()
    return total


def terms(structure: Structure) -> tuple[Term, Term]:
    return Term(process_term, 0 if structure.only_recruits else structure.dynamics.reach), Term(observation_term, 0)


def process_errors(structure: Structure, values: Values, data: Data, window: Window) -> Array:
    """Standardised, in the shape of the states."""
    errors = jnp.hstack([each.standardised for each in _process(structure, values, data, window).values()])
    return errors[1:].T if structure.only_recruits else errors


def observation_errors(structure: Structure, values: Values, data: Data, window: Window) -> Array:
    """Standardised: a row for each row of the states. With `fisheries`, each fleet's total precedes its ages."""
    (stock,) = _populations(structure, values, data, window, 0)
    match structure.design, data.observed, _predict(structure, values, data, stock):
        case by_age.Design() as design, by_age.Observed() as observed, by_age.Predicted() as expected:
            return by_age.errors(design, values, observed, expected).with_fixed_sd()
        case totals.Design() as design, totals.Observed() as observed, totals.Predicted() as expected:
            of_totals = totals.total_errors(observed, expected).standardised[:, :, None]
            of_ages = totals.composition_errors(design, values, observed, expected)
            return jnp.concatenate([of_totals, of_ages], axis=2).reshape(len(window[0]), -1)
    raise TypeError("The data are not of the model's design.")


def evaluate(structure: Structure, values: Values, data: Data, states: Array) -> Outcome[State]:
    dynamics, design = structure
    (stock,) = _populations(structure, values, data, [states], 0)
    predicted = _predict(structure, values, data, stock)
    process = _process(structure, values, data, window_of(states, terms(structure)[0].reach))
    likelihood = _observations(structure, values, data, predicted)
    likelihood |= {name: errors.density().sum() for name, errors in process.items()}

    selectivity = None
    correlations: tuple[Array, ...] = ()
    if isinstance(design, totals.Design) and isinstance(data.observed, totals.Observed):
        selectivity = totals.fleet_selectivity(design, values, data.observed)
        fishing = totals.fishing_by_fleet(design, values, selectivity)
        catch_weight = data.observed.weight[:, : design.fisheries]
    else:
        assert isinstance(design, by_age.Design) and isinstance(data.observed, by_age.Observed)
        correlations = tuple(by_age.correlation(design, values, fleet) for fleet in design.fleets)
        fishing = stock.fishing[:, None]
        catch_weight = data.observed.catch_weight[:, None]
    derived = {
        "spawning_biomass": stock.spawning_biomass,
        "summary_biomass": (stock.numbers * stock.biology.weight) @ data.summed,
        "numbers_at_age": stock.numbers * dynamics.fish,
        "recruitment": stock.numbers[:, 0] * dynamics.fish,
        "fishing_mortality": stock.fishing @ data.reported,
        "fitted_catch": ((fishing * catch_weight).sum(1) * stock.mean_numbers).sum(1),
    }
    process_sd = spread_of_numbers(dynamics, values).sd
    return Outcome(likelihood, derived, State(fishing, process_sd, predicted, correlations, selectivity))
