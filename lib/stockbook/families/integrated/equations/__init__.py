"""The integrated model as a pure function. Its steps are the files of this folder, in the order of `evaluate`."""

from __future__ import annotations

from itertools import chain
from typing import Generic, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from stockbook.estimation.model import A, Outcome, Values
from stockbook.families.integrated.equations import likelihood
from stockbook.families.integrated.equations.biology import Biology, biology_of
from stockbook.families.integrated.equations.cells import all_cells
from stockbook.families.integrated.equations.data import Data
from stockbook.families.integrated.equations.design import Design
from stockbook.families.integrated.equations.expected import Expected, expected_of
from stockbook.families.integrated.equations.population import Population, population_of
from stockbook.families.integrated.equations.selection import Selection, selection_of
from stockbook.processes.mortality import survivorship


class State(NamedTuple, Generic[A]):
    cells: A
    biology: Biology[A]
    selection: Selection[A]
    population: Population[A]
    expected: Expected[A]


def _derived(design: Design, biology: Biology, population: Population) -> dict[str, Array]:
    years = len(population.numbers)
    biomass = (population.numbers * biology.weight[:years]).sum(1)
    fished, unfished = (
        (jax.vmap(survivorship)(mortality[:years, 0]) * biology.fecundity[:years]).sum(1)
        for mortality in (population.total_mortality, biology.natural_mortality)
    )
    fishing = population.fishing
    averaged = {}
    if design.fishing_ages is not None:
        at_age = population.total_mortality - biology.natural_mortality[:years]
        averaged["average_fishing_mortality"] = at_age[..., design.fishing_ages].mean((1, 2))
    return averaged | {
        "B0": population.equilibria.unfished_spawners,
        "R0": 1e3 * population.equilibria.unfished_recruits,
        "depletion": population.spawners / population.equilibria.unfished_spawners,
        "fishing_mortality": -jnp.log1p(-jnp.minimum(fishing.sum(1), 0.99))
        if design.removals.is_pope
        else fishing.sum(1),
        "recruitment": 1e3 * population.recruits,
        "spawning_biomass": population.spawners,
        "spr": fished / unfished,
        "summary_biomass": biomass[:, design.summary_age :].sum(1),
        "total_biomass": biomass.sum(1),
    }


def evaluate(design: Design, values: Values, data: Data) -> Outcome[State]:
    cells = all_cells(design, values["scalars"], values["deviations"], data.covariates)
    recruitment, mean = likelihood.centred(design, values["recruitment.deviation"], data)
    biology = biology_of(design, cells, data)
    selection = selection_of(design, cells, biology.sizes)
    population = population_of(design, cells, recruitment, values["fishing_mortality"], biology, selection, data)
    expected = expected_of(design, cells, biology, selection, population, data)
    components: dict[str, Array] = {}
    for name, term in chain(
        likelihood.observation_terms(design, cells, population, expected, data),
        likelihood.recruitment_terms(design, cells, recruitment, mean, biology, data),
        likelihood.penalty_terms(design, cells, values["deviations"], biology, population, expected, data),
    ):
        components[name] = components[name] + term if name in components else term
    return Outcome(
        components, _derived(design, biology, population), State(cells, biology, selection, population, expected)
    )
