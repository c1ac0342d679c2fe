"""Random walks in log biomass, which are the states (year, stratum).

An observation of one stratum is linear in the states, so with only those Laplace's approximation is exact.
"""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.estimation.chain import Term, Window, window_of
from stockbook.estimation.model import A, Outcome, Values
from stockbook.processes.likelihoods import full_normal


class Survey(NamedTuple, Generic[A]):
    """Lognormal observations of the strata one by one, or of the summed biomass of regions."""

    log_value: A  # (year, area)
    cv: A  # (year, area)
    weight: A  # (year, area), multiplies the likelihood. It is zero without an observation.


class Data(NamedTuple, Generic[A]):
    biomass: Survey[A]
    second_index: Survey[A]
    regions: A  # (region, stratum), 1 where it is included
    sd_of: A  # (stratum, parameter), 1 for the one that it takes
    catchability_of: A  # (region, parameter)


class State(NamedTuple, Generic[A]):
    """Each has the biomass survey's strata, and then the second index's regions."""

    log_predicted: tuple[A, A]
    log_sd: tuple[A, A]


def _predictions(values: Values, data: Data, log_biomass: Array) -> State:
    log_index = data.catchability_of @ jnp.log(values["catchability"]) + jnp.log(jnp.exp(log_biomass) @ data.regions.T)
    return State(
        (log_biomass, log_index),
        (
            jnp.sqrt(jnp.log1p(data.biomass.cv**2 + values["biomass.extra_cv"] ** 2)),
            jnp.sqrt(jnp.log1p(data.second_index.cv**2 + values["index.extra_cv"] ** 2)),
        ),
    )


def joint(structure: None, values: Values, data: Data, window: Window) -> Array:
    """log B[y] ~ Normal(log B[y - 1], sd²) in each stratum, and log I ~ Normal(log(q ΣB), log(1 + CV² + extra²))."""
    log_biomass, year_before = window
    has_year_before = np.arange(len(log_biomass))[:, None] > 0
    total = (has_year_before * full_normal(log_biomass - year_before, data.sd_of @ values["process_sd"])).sum()
    expected = _predictions(values, data, log_biomass)
    for survey, log_predicted, log_sd in zip((data.biomass, data.second_index), *expected, strict=True):
        total += (survey.weight * full_normal(survey.log_value - log_predicted, log_sd)).sum()
    return total


TERMS = (Term(joint, reach=1),)


def evaluate(structure: None, values: Values, data: Data, states: Array) -> Outcome[State]:
    """The derived `biomass` is (year, region), with the total in a last column."""
    by_region = jnp.exp(states) @ data.regions.T
    return Outcome(
        {"joint": joint(structure, values, data, window_of(states, 1))},
        {"biomass": jnp.column_stack([by_region, by_region.sum(1)])},
        _predictions(values, data, states),
    )
