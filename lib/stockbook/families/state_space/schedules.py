"""A state-space model's values by year and age, and a rough history of the stock for its search to start from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stockbook.families.reshaping import dense
from stockbook.families.state_space.keys import StateSpaceKeys
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

Inputs = ModelInputs[StateSpaceKeys]

TYPICAL_F = 0.3


def table_of(model: StateSpaceKeys, name: str) -> str | None:
    """The table that gives a schedule, or that stands in for it. None where a number does."""
    stand_ins = {"spawning_weight": "weight", "catch_weight": "weight", "landed_weight": "catch_weight"}
    stand_ins |= {f"weight:{fishery}": "catch_weight" for fishery in model.fisheries}
    stand_ins |= {f"weight:{survey}": "weight" for survey in model.surveys}
    if name in model.schedules:
        return name
    return table_of(model, stand_ins[name]) if name in stand_ins else None


def schedule(inputs: Inputs, name: str, years: Sequence[int] | None = None) -> Floats:
    """(year, age), by default in `array_years`. Weights are tonnes."""
    model = inputs.settings
    years = inputs.array_years if years is None else years
    if table := table_of(model, name):
        return model.schedules[table][0].array(inputs.tables[table], years, model.ages.values)
    return np.full((len(years), len(model.ages.values)), 1.0 if name == "landed_fraction" else model.spawning_time)


def recent_mean(inputs: Inputs, name: str) -> Floats:
    """By age: over those of the recent years that the schedule's table has, or else its latest."""
    model = inputs.settings
    table = table_of(model, name)
    latest = inputs.tables[table]["year"].max() if table else model.years.last
    if name.startswith(("weight:", "landed")):
        window = model.recent.catch_weight
    else:
        window = getattr(model.recent, name.removeprefix("spawning_"), None)
    window = window or model.recent.years
    years = [year for year in window.values if year <= latest] if window else []
    return schedule(inputs, name, years or [latest]).mean(0)


class Rough(NamedTuple):
    """Each is (year, age)."""

    numbers: Floats
    """In fish."""
    fishing: Floats


def _from_catch_at_age(inputs: Inputs, natural: Floats) -> Rough:
    """Each cohort rebuilt from its catches, with a typical F at its end. A missing catch is its age's typical one."""
    catch = dense(inputs.tables["catch_at_age"], "catch", year=inputs.array_years, age=inputs.settings.ages.values)
    logs = np.ma.log(catch)
    catch = np.exp(logs.filled(logs.mean(0).filled(logs.mean() - 5)))
    total = natural + TYPICAL_F
    numbers = catch * total / TYPICAL_F / -np.expm1(-total)
    for year in reversed(range(len(catch) - 1)):
        survival = np.exp(-natural[year, :-2])
        numbers[year, :-2] = numbers[year + 1, 1:-1] / survival + catch[year, :-2] / np.sqrt(survival)
    numbers[-1, :-2] = np.exp(np.log(numbers[:-1, :-2]).mean(0))
    return Rough(numbers, np.clip(catch / numbers * np.exp(natural / 2), 1e-4, 1.5))


def _from_total_catch(inputs: Inputs, natural: Floats) -> Rough:
    """The equilibrium that gives the mean catch at a typical F."""
    total = natural.mean(0) + TYPICAL_F
    per_recruit = np.exp(total[0] - np.cumsum(total))
    per_recruit[-1] /= -np.expm1(-total[-1]) if inputs.settings.plus_group else 1
    catch = inputs.tables["catch"].groupby("year")["catch"].sum().mean()
    yield_per_recruit = (per_recruit * schedule(inputs, "weight").mean(0))[1:].sum() * TYPICAL_F / 2
    numbers = per_recruit * max(catch, 1e-6) / yield_per_recruit
    return Rough(np.broadcast_to(numbers, natural.shape), np.full(natural.shape, TYPICAL_F))


def rough_history(inputs: Inputs) -> Rough:
    natural = schedule(inputs, "natural_mortality")
    return _from_total_catch(inputs, natural) if inputs.settings.fisheries else _from_catch_at_age(inputs, natural)
