"""Virtual population analysis: cohorts rebuilt backwards from their catches and survivors. Start at `evaluate`."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from stockbook.estimation.model import A, Outcome, Values
from stockbook.estimation.parameter_set import Integers
from stockbook.processes.likelihoods import index_residuals, normal
from stockbook.processes.mortality import mean_survival
from stockbook.processes.pope import numbers_before


class Structure(NamedTuple):
    """What the compiled model depends on, besides the shapes of its arrays."""

    series: tuple[str, ...]
    """One for each survey and age. Those that count in the fit come first."""
    tuned: int
    """How many count."""
    is_consistent: bool
    """Whether the two oldest ages come from next year's plus group, and not from their catches and F."""


class Data(NamedTuple, Generic[A]):
    catch: A  # (year, age), fish
    natural_mortality: A  # (year, age)
    weight: A  # (year, age), tonnes
    catch_weight: A  # (year, age), tonnes
    maturity: A  # (year, age)
    is_last: NDArray[np.bool_]  # (year,)
    is_modelled: NDArray[np.bool_]  # (year,), false after the last year of a peel
    fully_recruited: A  # (age,), 1 or 0
    reported: A  # (age,), each age's weight in the mean F
    in_summary: A  # (age,), 1 or 0
    oldest_selectivity: float
    spawning_time: float
    female_fraction: float
    ratio_log_sd: float
    indices: A  # (year + 1, series); 0 for none
    index_age: Integers  # (series,), the position of its age
    index_is_mean: NDArray[np.bool_]  # (series,), of the mean numbers over the year
    index_time: A  # (series,), years


class Cohorts(NamedTuple):
    numbers: Array  # (year, age), on 1 January
    survivors: Array  # (year, age), of those a year later
    total_mortality: Array  # (year, age)
    fishing: Array  # (year, age)


class State(NamedTuple, Generic[A]):
    numbers: A  # (year + 1, age), on 1 January
    fishing: A  # (year, age)
    indices: A  # (year + 1, series), predicted
    log_catchability: A  # (series,)
    squares: A  # (series,), the sum of squared log residuals


def evaluate(structure: Structure, values: Values, data: Data) -> Outcome[State]:
    cohorts = rebuild_cohorts(structure, values, data)
    numbers = opening_numbers(data, cohorts)
    abundance = surveyed_numbers(data, cohorts, numbers)
    residuals, log_catchability = index_residuals(data.indices, abundance)
    squares = (residuals**2).sum(0)
    state = State(numbers, cohorts.fishing, abundance * jnp.exp(log_catchability), log_catchability, squares)
    return Outcome(sums_of_squares(structure, values, data, state), derived_quantities(data, cohorts), state)


def _pooled_fishing(numbers: Array, survivors: Array, natural: Array, is_pooled: Array) -> Array:
    """F of several ages together: log(sum(N exp(-M)) / sum(N'))."""
    return jnp.log((is_pooled * numbers * jnp.exp(-natural)).sum(-1) / (is_pooled * survivors).sum(-1))


def rebuild_cohorts(structure: Structure, values: Values, data: Data) -> Cohorts:
    """Backwards from the survivors of the last year, by Pope's approximation but for the two oldest ages."""
    fully_recruited = data.fully_recruited[:-2]
    final = jnp.append(values["survivors"], jnp.ones(0 if structure.is_consistent else 1))

    def one_year(after: Array, given: tuple[Array, Array, Array, Array]) -> tuple[Array, tuple[Array, Array]]:
        """`after` holds next year's numbers from the second age up."""
        catch, natural, is_last, entrant_odds = given
        after = jnp.where(is_last, final, after)
        young = numbers_before(after[:-1], catch[:-2], natural[:-2])
        if structure.is_consistent:
            old_survivors = after[-1] * jnp.stack([entrant_odds, 1.0]) / (1 + entrant_odds)
            old = numbers_before(old_survivors, catch[-2:], natural[-2:])
        else:
            fishing = data.oldest_selectivity * _pooled_fishing(young, after[:-1], natural[:-2], fully_recruited)
            fishing = fishing * jnp.stack([1.0, values["plus_group.ratio"]])
            old = (catch[-2:] + 1e-9) / (fishing * mean_survival(fishing + natural[-2:]))
            old_survivors = old * jnp.exp(-fishing - natural[-2:])
        numbers = jnp.concatenate([young, old])
        return numbers[1:], (numbers, jnp.concatenate([after[:-1], old_survivors]))

    entrant_odds = values.get("plus_group.entrants", jnp.ones(len(data.catch)))
    every_year = (data.catch, data.natural_mortality, jnp.asarray(data.is_last), entrant_odds)
    numbers, survivors = lax.scan(one_year, final, every_year, reverse=True)[1]
    total = jnp.log(numbers / survivors)
    return Cohorts(numbers, survivors, total, jnp.maximum(total - data.natural_mortality, 0))


def opening_numbers(data: Data, cohorts: Cohorts) -> Array:
    """Numbers (year + 1, age) on 1 January. The year after the last has its survivors, and no recruits."""
    numbers, survivors, *_ = cohorts
    aged = jnp.concatenate([numbers[:, :1] * 0, survivors[:, :-2], survivors[:, -2:].sum(1, keepdims=True)], 1)
    rebuilt = jnp.concatenate([numbers, aged[-1:]])
    follows_last = jnp.append(False, data.is_last)[:, None]
    return jnp.where(follows_last, jnp.concatenate([aged[:1], aged]), rebuilt)


def surveyed_numbers(data: Data, cohorts: Cohorts, opening: Array) -> Array:
    """The fish (year + 1, series) of each series' age, at its time of year or as the year's mean."""
    total = cohorts.total_mortality
    mortality = jnp.concatenate([total, total[-1:]])[:, data.index_age]
    alive = jnp.where(data.index_is_mean, mean_survival(mortality), jnp.exp(-mortality * data.index_time))
    return opening[:, data.index_age] * alive


def sums_of_squares(structure: Structure, values: Values, data: Data, state: State) -> dict[str, Array]:
    """Those of the tuned series, and the penalty on each year's ratio of F at the two oldest ages."""
    parts = {f"index:{name}": state.squares[at] for at, name in enumerate(structure.series[: structure.tuned])}
    if structure.is_consistent:
        deviations = jnp.log(state.fishing[:, -1] / state.fishing[:, -2] / values["plus_group.ratio"])
        parts["plus_group"] = (jnp.asarray(data.is_modelled) * normal(deviations, data.ratio_log_sd)).sum()
    return parts


def derived_quantities(data: Data, cohorts: Cohorts) -> dict[str, Array]:
    at_spawning = cohorts.numbers * jnp.exp(-cohorts.total_mortality * data.spawning_time)
    return {
        "spawning_biomass": (at_spawning * data.maturity * data.female_fraction * data.weight).sum(1),
        "summary_biomass": (cohorts.numbers * data.weight) @ data.in_summary,
        "recruitment": cohorts.numbers[:, 0],
        "fishing_mortality": cohorts.fishing @ data.reported,
    }
