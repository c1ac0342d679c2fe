"""Selectivity, biology and catches as tables."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.families.integrated.results.future import Schedules, mature_at_age
from stockbook.families.reshaping import long
from stockbook.results.quantities import Floats


def _eras(curve_of: np.ndarray, first_year: int) -> Iterator[tuple[int, int, int]]:
    """For each run of years with one curve: its first row, and its first and last years."""
    changes = np.flatnonzero(np.diff(curve_of, axis=0).reshape(len(curve_of) - 1, -1).any(1)) + 1
    for start, stop in zip([0, *changes], [*changes, len(curve_of)], strict=True):
        yield int(start), first_year + int(start), first_year + int(stop) - 1


def selectivity(schedules: Schedules) -> pd.DataFrame:
    """As `Assessment.selectivity`: the females' by age, with selection by length folded in."""
    settings = schedules.settings
    design = schedules.design
    years = len(settings.years.values)
    parts = []
    for at, (name, fleet) in enumerate(settings.fleets.items()):
        if name in settings.surveys and fleet.index and fleet.index.measured not in ("biomass", "numbers"):
            continue
        curve_of = np.column_stack([each.curve_of[:years, at] for each in (design.by_length, design.by_age)])
        for _, first, last in _eras(curve_of, schedules.first):
            year = range(first, first + 1)
            rows = pd.DataFrame({"bin": design.ages, "value": schedules.caught(at, "", year, year)[0][0]})
            parts.append(rows.assign(fleet=name, kind="age", first_year=first, last_year=last))
    return pd.concat(parts, ignore_index=True)


def fleet_curves(schedules: Schedules) -> pd.DataFrame:
    """As `Assessment.fleet_curves`, without those that are flat."""
    settings = schedules.settings
    design = schedules.design
    selection = schedules.state.selection
    axes = {
        "length": (design.by_length, selection.by_length, selection.sorted_by_length),
        "age": (design.by_age, selection.by_age, selection.sorted_by_age),
    }
    parts = []
    for kind, (curves, selected, sorting) in axes.items():
        for at, (name, fleet) in enumerate(settings.fleets.items()):
            shown = {} if getattr(fleet, f"{kind}_selectivity").form == "flat" else {"selectivity": selected}
            fishery = settings.fisheries.get(name)
            if sorting and fishery and fishery.retention and fishery.retention.by == kind:
                shown |= {
                    "retention": sorting[0],
                    **({"discard_mortality": sorting[1]} if fishery.discard_mortality else {}),
                }
            for curve, values in shown.items():
                by_year = values[curves.curve_of[: len(settings.years.values), at]]
                for row, first, last in _eras(by_year, schedules.first):
                    rows = long({"value": by_year[row]}, sex=settings.sex_names, bin=curves.x)
                    parts.append(rows.assign(fleet=name, kind=kind, curve=curve, first_year=first, last_year=last))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _of_females(values: Floats, sexes: int) -> Floats:
    return np.array([values, np.nan * values][:sexes])


def biology_at_age(schedules: Schedules) -> pd.DataFrame:
    settings = schedules.settings
    biology = schedules.state.biology
    last = len(settings.years.values) - 1
    columns = {"weight": biology.weight[last], "natural_mortality": biology.natural_mortality[last]}
    columns["fecundity"] = _of_females(biology.fecundity[last], settings.sexes)
    if settings.growth:
        columns |= {"length": biology.sizes.mean_length[0], "length_sd": biology.sizes.length_sd[0]}
    if (mature := mature_at_age(schedules.design, biology)) is not None:
        columns["maturity"] = _of_females(mature, settings.sexes)
    return long(columns, sex=settings.sex_names, age=settings.ages.values)


def biology_at_length(schedules: Schedules) -> pd.DataFrame:
    settings = schedules.settings
    biology = schedules.state.biology
    if schedules.design.growth is None:
        return pd.DataFrame()
    columns = {"weight": biology.sizes.weight}
    if settings.maturity and settings.maturity.by == "length":
        columns["maturity"] = _of_females(biology.maturity, settings.sexes)
        columns["fecundity"] = _of_females(biology.maturity * biology.fecundity_at_length, settings.sexes)
    return long(columns, sex=settings.sex_names, length=schedules.design.growth.middles)


def dead_catch(schedules: Schedules) -> Floats:
    """Tonnes killed, (year, fishery)."""
    state = schedules.state
    population = state.population
    design = schedules.design
    years, fisheries = population.fishing.shape
    total = population.total_mortality
    natural = state.biology.natural_mortality[:years]
    met = population.numbers * (np.exp(-natural / 2) if design.removals.is_pope else -np.expm1(-total) / total)
    weight = state.biology.sizes.weight[:, None] if schedules.weights is None else 1.0
    at_age = np.einsum("csl,sal->csa", state.selection.by_length, schedules.midyear_key * weight)
    killed = at_age[[[design.by_length.of(year, at, "dead") for at in range(fisheries)] for year in range(years)]]
    killed = killed * state.selection.by_age[design.removals.dead_age_curve]
    if schedules.weights is not None:
        killed = killed * schedules.weights[1 : 1 + fisheries, :years].swapaxes(0, 1)
    return population.fishing * (killed * met[:, None]).sum((2, 3))
