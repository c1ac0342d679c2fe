"""A catch-at-age model's settings and tables, as the structure and arrays that its equations take.

Arrays run over (year, age), with the fleet first where there is one.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.families.catch_at_age.fleets import spawning_weights, weight_table
from stockbook.families.catch_at_age.schedules import by_year_and_age
from stockbook.families.catch_at_age.selectivity import cell_name
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.families.reshaping import dense
from stockbook.processes.growth import length_proportions
from stockbook.results.quantities import Floats
from stockbook.settings.individuals import with_estimates
from stockbook.settings.model import ModelInputs
from stockbook.settings.parameters import Parameter


class Curve(NamedTuple):
    """One fleet's selectivity."""

    fleet: str
    form: str
    eras: tuple[str, ...]
    """The prefix of each era's parameters."""
    limits: tuple[float, float]
    ages: range
    """Those that the fleet catches."""
    varying: tuple[tuple[str, bool], ...]
    """Each parameter that changes by year, and whether as a random walk."""
    cells: tuple[tuple[str, int, int], ...]
    """Parameter, row and column."""
    shared: str | None
    """The fishery whose curve it takes."""


class Structure(NamedTuple):
    """What the compiled model depends on, besides the shapes of its arrays."""

    ages: range
    plus_group: bool
    summary_age: int
    fishing_ages: range | None
    spawning_time: float
    mortality: str
    """The parameter that multiplies the table of natural mortality."""
    recruitment: str
    initial: str
    fishing: str
    """solved, rates or relative."""
    fisheries: tuple[str, ...]
    surveys: tuple[tuple[str, float], ...]
    """Name and time of year."""
    curves: tuple[Curve, ...]
    at_full_selection: bool


def structure_of(settings: CatchAtAgeSettings) -> Structure:
    curves = []
    for name, fleet in settings.fleets.items():
        curve, ages = fleet.curve, settings.ages_of(name)
        own = curve.free_ages(ages)
        limits = (own[0], own[-1]) if curve.form == "free" else curve.extent(ages)
        varying = tuple((each, change.process == "random-walk") for each, change in curve.vary.items())
        cells = tuple(
            (cell_name(name, cell), cell.year - settings.years.first, cell.age - settings.ages.first)
            for cell in curve.cells
        )
        shared = getattr(fleet, "selectivity_of", None)
        curves.append(Curve(name, curve.form, tuple(curve.curves(name)), limits, ages, varying, cells, shared))
    return Structure(
        settings.ages.values,
        settings.plus_group,
        settings.summary_age or settings.ages.first,
        settings.fishing_ages.values if settings.fishing_ages else None,
        settings.spawning_time,
        "natural_mortality" if isinstance(settings.natural_mortality, Parameter) else "natural_mortality_factor",
        settings.recruitment.form,
        settings.initial.form,
        settings.fishing_parameters if settings.estimates_fishing else "solved",
        tuple(settings.fisheries),
        tuple((name, survey.time) for name, survey in settings.used_surveys.items()),
        tuple(curves),
        settings.fishing_at == "full-selection",
    )


def _ageing_key(inputs: ModelInputs) -> Floats | None:
    """The share of each true age (rows) that is read as each age."""
    error, ages = inputs.settings.ageing_error, np.array(inputs.settings.ages.values, float)
    if error is None:
        return None
    if error.matrix:
        return dense(inputs.tables["ageing-error"], "share", age=inputs.settings.ages.values, bin=list(ages))
    return np.asarray(length_proportions(ages, np.maximum(error.sd, 1e-6), ages - 0.5))  # type: ignore[arg-type]


def _length_key(inputs: ModelInputs, fleet: str) -> Floats:
    """The share of each age (rows) in each length bin."""
    settings, growth = inputs.settings, with_estimates(inputs.settings.growth, ("growth",), inputs.tables)
    if settings.length_key:
        return dense(inputs.tables["length-key"], "share", age=settings.ages.values, bin=settings.length_bins)
    time = getattr(settings.fleets[fleet], "time", 0.5) if growth.time is None else growth.time
    length = growth.length(np.array(settings.ages.values) + time)
    sd = np.maximum(length * np.linspace(growth.cv[0], growth.cv[1], len(length)), 0.01)
    return np.asarray(length_proportions(length, sd, np.array(settings.length_bins)))  # type: ignore[arg-type]


def _pooled_ages(inputs: ModelInputs, fleet: str) -> tuple[Any, Any]:
    """The columns of the youngest and the oldest age that each year's sample tells apart."""
    seen, years = inputs.settings.ages_of(fleet), inputs.array_years
    table = inputs.tables.get("pooling")
    edges = [
        np.full(len(years), default) if table is None else dense(table, edge, default, fleet=[fleet], year=years)[0]
        for edge, default in [("youngest", seen[0]), ("oldest", seen[-1])]
    ]
    youngest, oldest = np.clip(edges, seen[0], seen[-1]).astype(int)
    return youngest - inputs.settings.ages.first, oldest - inputs.settings.ages.first


def _samples(inputs: ModelInputs, kind: str) -> dict[str, dict[str, Any]]:
    """Each sampled fleet's observed proportions and sizes by year, and how to predict them."""
    settings, years = inputs.settings, inputs.array_years
    # The fleets' samples are evaluated as one stack, so if one is pooled, all have limits.
    is_narrow = any(len(settings.ages_of(fleet)) < len(settings.ages.values) for fleet in settings.fleets)
    pools = is_narrow or "pooling" in inputs.tables
    found = {}
    for fleet, rows in inputs.tables[kind].groupby("fleet") if kind in inputs.tables else ():
        bins = [float(each) for each in (settings.ages.values if kind == "ages" else settings.length_bins)]
        observed = dense(rows, "proportion", year=years, bin=bins)
        sample: dict[str, Any] = {"size": dense(rows, "size", year=years), "pooled": None}
        sample["key"] = _ageing_key(inputs) if kind == "ages" else _length_key(inputs, fleet)
        sample["constant"] = getattr(settings.data, kind).constant
        if kind == "ages" and pools:
            youngest, oldest = _pooled_ages(inputs, fleet)
            target = np.clip(np.arange(len(bins)), youngest[:, None], oldest[:, None])
            raw, observed = observed, np.zeros_like(observed)
            np.add.at(observed, (np.arange(len(years))[:, None], target), raw)
            sample["pooled"] = (youngest[:, None], oldest[:, None])
        found[fleet] = sample | {"observed": observed}
    return found


def _surveys(inputs: ModelInputs, mature: Floats) -> dict[str, Floats]:
    """Indices in the year that they measure, and what one fish adds to each."""
    settings, tables, years = inputs.settings, inputs.tables, inputs.array_years
    surveys, rows = settings.used_surveys, tables["indices"]
    measures = dict(zip(rows["fleet"], rows["measure"], strict=True))
    rows = rows.assign(year=rows["year"] + rows["fleet"].map({name: each.lag for name, each in surveys.items()}))
    rows = rows[rows["year"] <= settings.years.last]
    amounts = []
    for name, survey in surveys.items():
        measure = measures.get(name, survey.measure)
        weight = by_year_and_age(weight_table(tables, name), years)
        if measure == "spawning_biomass":
            weight = mature * (weight if survey.weight else by_year_and_age(spawning_weights(tables), years))
        amounts.append(np.ones_like(weight) if measure == "numbers" else weight)
    return {
        "index": dense(rows, "value", fleet=list(surveys), year=years),
        "index_log_sd": dense(rows, "log_sd", 1.0, fleet=list(surveys), year=years),
        "index_weight": np.array(amounts),
    }


def arrays_of(inputs: ModelInputs) -> dict[str, Any]:
    settings: CatchAtAgeSettings = inputs.settings
    tables, years = inputs.tables, inputs.array_years

    def schedule(table: pd.DataFrame) -> Floats:
        return by_year_and_age(table, years)

    weight = schedule(weight_table(tables))
    mature = schedule(tables["maturity-at-age"]) * schedule(tables["females-at-age"])
    catch = dense(tables["catch"], "catch", fleet=list(settings.fisheries), year=years)
    earliest = catch[:, np.flatnonzero(catch.sum(0))[0]] if catch.any() else np.ones(len(catch))
    curves = {name: fleet.curve for name, fleet in settings.fleets.items()}
    data: dict[str, Any] = {
        "modelled": (np.array(years) <= settings.years.last) * 1.0,
        "mortality": schedule(tables["mortality-at-age"]) if "mortality-at-age" in tables else np.ones(weight.shape),
        "summary_weight": weight * (np.array(settings.ages.values) >= (settings.summary_age or 0)),
        "spawning_output": mature * schedule(spawning_weights(tables)),
        "catch": catch,
        "catch_weight": np.array([schedule(weight_table(tables, name)) for name in settings.fisheries]),
        "initial_shares": earliest / earliest.sum(),
        "recruitment_log_sd": settings.recruitment.log_sd,
        "initial_log_sd": settings.initial.log_sd,
        "era": {name: np.searchsorted(curve.eras, years, side="right") for name, curve in curves.items() if curve.eras},
        "change_sd": {name: np.array([by.sd for by in curve.vary.values()]) for name, curve in curves.items()},
        "ages": _samples(inputs, "ages"),
        "lengths": _samples(inputs, "lengths"),
    }
    if settings.estimates_fishing:
        data["catch_log_sd"] = np.array([schedule(tables[f"catch-error:{name}"])[:, 0] for name in settings.fisheries])
    return data | (_surveys(inputs, mature) if settings.used_surveys else {})
