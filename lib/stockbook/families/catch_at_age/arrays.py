"""A catch-at-age model's settings and tables, as the structure and arrays that its equations take."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.estimation.parameter_set import Integers
from stockbook.families.catch_at_age.equations import Data, FleetSelectivity, Indices, Samples, Structure, Varying
from stockbook.families.catch_at_age.fleets import AgeSurvey, spawning_weights, weight_table
from stockbook.families.catch_at_age.schedules import by_year_and_age
from stockbook.families.catch_at_age.selectivity import cell_name
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.families.reshaping import dense
from stockbook.processes.growth import length_proportions
from stockbook.results.quantities import Floats
from stockbook.settings.individuals import with_estimates
from stockbook.settings.model import ModelInputs
from stockbook.settings.parameters import Parameter
from stockbook.settings.selectivity import FORMS

Inputs = ModelInputs[CatchAtAgeSettings]


def _fleet_selectivity(settings: CatchAtAgeSettings, name: str) -> FleetSelectivity:
    fleet = settings.fleets[name]
    curve = fleet.curve
    ages = settings.ages_of(name)
    free_ages = curve.free_ages(ages)
    limits = (free_ages[0], free_ages[-1]) if "free" in curve.forms else curve.extent(ages)
    return FleetSelectivity(
        fleet=name,
        forms=tuple(curve.forms),
        eras=tuple(curve.curves(name)),
        limits=limits,
        ages=ages,
        varying=tuple(
            Varying(each, is_walk=change.process == "random-walk", is_log=FORMS[curve.form](*limits)[each].log)
            for each, change in curve.vary.items()
        ),
        cells=tuple(
            (cell_name(name, cell), cell.year - settings.years.first, cell.age - settings.ages.first)
            for cell in curve.cells
        ),
        shared=fleet.selectivity_of if isinstance(fleet, AgeSurvey) else None,
    )


def structure_of(settings: CatchAtAgeSettings) -> Structure:
    has_one_mortality = isinstance(settings.natural_mortality, Parameter)
    return Structure(
        ages=settings.ages.values,
        plus_group=settings.plus_group,
        fishing_ages=settings.fishing_ages.values if settings.fishing_ages else None,
        spawning_time=settings.spawning_time,
        mortality="natural_mortality" if has_one_mortality else "natural_mortality_factor",
        recruitment=settings.recruitment.form,
        initial=settings.initial.form,
        fishing=settings.fishing_parameters if settings.estimates_fishing else "solved",
        fisheries=tuple(settings.fisheries),
        surveys=tuple(settings.used_surveys),
        survey_times=tuple(survey.time for survey in settings.used_surveys.values()),
        curves=tuple(_fleet_selectivity(settings, name) for name in settings.fleets),
        at_full_selection=settings.fishing_at == "full-selection",
    )


def _ageing_key(inputs: Inputs) -> Floats | None:
    """The share of each true age (rows) that is read as each age."""
    error = inputs.settings.ageing_error
    ages = np.array(inputs.settings.ages.values, float)
    if error is None:
        return None
    if error.sd is None:
        return dense(inputs.tables["ageing-error"], "share", age=inputs.settings.ages.values, bin=list(ages))
    return np.asarray(length_proportions(ages, np.maximum(error.sd, 1e-6), ages - 0.5))


def _length_key(inputs: Inputs, name: str) -> Floats:
    """The share of each age (rows) in each length bin; and where the key changes, that for each year."""
    settings = inputs.settings
    if settings.length_key:
        changes = sorted(settings.length_key_from)
        tables = [inputs.tables["length-key"], *(inputs.tables[f"length-key:{year}"] for year in changes)]
        keys = np.array([dense(each, "share", age=settings.ages.values, bin=settings.length_bins) for each in tables])
        return keys[np.searchsorted(changes, inputs.array_years, side="right")] if changes else keys[0]
    growth = with_estimates(settings.growth, ("growth",), inputs.tables)
    assert growth is not None and growth.cv is not None
    fleet = settings.fleets[name]
    time = growth.time
    if time is None:
        time = fleet.time if isinstance(fleet, AgeSurvey) else 0.5
    length = growth.length(np.array(settings.ages.values) + time)
    sd = np.maximum(length * np.linspace(growth.cv[0], growth.cv[1], len(length)), 0.01)
    return np.asarray(length_proportions(length, sd, np.array(settings.length_bins)))


def _pooled_ages(inputs: Inputs, fleet: str) -> tuple[Integers, Integers]:
    """The positions (year, 1) of the youngest and the oldest age that each sample tells apart."""
    seen = inputs.settings.ages_of(fleet)
    years = inputs.array_years
    table = inputs.tables.get("pooling")
    edges = [
        np.full(len(years), default) if table is None else dense(table, edge, default, fleet=[fleet], year=years)[0]
        for edge, default in [("youngest", seen[0]), ("oldest", seen[-1])]
    ]
    youngest, oldest = np.clip(edges, seen[0], seen[-1]).astype(int) - inputs.settings.ages.first
    return youngest[:, None], oldest[:, None]


def _age_samples(inputs: Inputs) -> dict[str, Samples[Floats]]:
    settings = inputs.settings
    if settings.data.ages is None or "ages" not in inputs.tables:
        return {}
    years = inputs.array_years
    ages = settings.ages.values
    # The fleets' samples are evaluated as one stack, so if one is pooled, all have limits.
    pools = "pooling" in inputs.tables or any(len(settings.ages_of(fleet)) < len(ages) for fleet in settings.fleets)
    found = {}
    for fleet, rows in inputs.tables["ages"].groupby("fleet"):
        observed = dense(rows, "proportion", year=years, bin=[float(age) for age in ages])
        pooled = _pooled_ages(inputs, fleet) if pools else None
        if pooled is not None:
            grouped = np.zeros_like(observed)
            np.add.at(grouped, (np.arange(len(years))[:, None], np.clip(np.arange(len(ages)), *pooled)), observed)
            observed = grouped
        size = dense(rows, "size", year=years)
        found[fleet] = Samples(observed, _ageing_key(inputs), pooled, size, settings.data.ages.constant)
    return found


def _length_samples(inputs: Inputs) -> dict[str, Samples[Floats]]:
    settings = inputs.settings
    if settings.data.lengths is None or "lengths" not in inputs.tables:
        return {}
    return {
        fleet: Samples(
            observed=dense(rows, "proportion", year=inputs.array_years, bin=settings.length_bins),
            size=dense(rows, "size", year=inputs.array_years),
            key=_length_key(inputs, fleet),
            pooled=None,
            added_constant=settings.data.lengths.constant,
        )
        for fleet, rows in inputs.tables["lengths"].groupby("fleet")
    }


def _indices(inputs: Inputs, mature: Floats) -> Indices[Floats]:
    tables = inputs.tables
    years = inputs.array_years
    surveys = inputs.settings.used_surveys
    rows = tables["indices"]
    measures = dict(zip(rows["fleet"], rows["measure"], strict=True))
    rows = rows.assign(year=rows["year"] + rows["fleet"].map({name: each.lag for name, each in surveys.items()}))
    rows = rows[rows["year"] <= inputs.settings.years.last]
    amounts = []
    for name, survey in surveys.items():
        measure = measures.get(name, survey.measure)
        weight = by_year_and_age(weight_table(tables, name), years)
        if measure == "spawning_biomass":
            weight = mature * (weight if survey.weight else by_year_and_age(spawning_weights(tables), years))
        amounts.append(np.ones_like(weight) if measure == "numbers" else weight)
    return Indices(
        observed=dense(rows, "value", fleet=list(surveys), year=years),
        log_sd=dense(rows, "log_sd", 1.0, fleet=list(surveys), year=years),
        weight=np.array(amounts),
    )


def arrays_of(inputs: Inputs) -> Data[Floats]:
    settings = inputs.settings
    tables = inputs.tables
    years = inputs.array_years

    def schedule(table: pd.DataFrame) -> Floats:
        return by_year_and_age(table, years)

    weight = schedule(weight_table(tables))
    mortality = schedule(tables["mortality-at-age"]) if "mortality-at-age" in tables else np.ones(weight.shape)
    mature = schedule(tables["maturity-at-age"]) * schedule(tables["females-at-age"])
    catch = dense(tables["catch"], "catch", fleet=list(settings.fisheries), year=years)
    earliest = catch[:, np.flatnonzero(catch.sum(0))[0]] if catch.any() else np.ones(len(catch))
    catch_log_sd = None
    if settings.estimates_fishing:
        catch_log_sd = np.array([schedule(tables[f"catch-error:{name}"])[:, 0] for name in settings.fisheries])
    curves = {name: fleet.curve for name, fleet in settings.fleets.items()}
    return Data(
        modelled=(np.array(years) <= settings.years.last).astype(float),
        relative_mortality=mortality,
        summary_weight=weight * (np.array(settings.ages.values) >= (settings.summary_age or 0)),
        spawning_output=mature * schedule(spawning_weights(tables)),
        catch=catch,
        catch_weight=np.array([schedule(weight_table(tables, name)) for name in settings.fisheries]),
        catch_log_sd=catch_log_sd,
        initial_shares=earliest / earliest.sum(),
        fishing_log_sd={name: each.fishing_log_sd for name, each in settings.fisheries.items() if each.fishing_log_sd},
        recruitment_log_sd=None if isinstance(settings.recruitment.log_sd, Parameter) else settings.recruitment.log_sd,
        initial_log_sd=None if settings.initial.log_sd == "recruitment" else settings.initial.log_sd,
        era={name: np.searchsorted(curve.eras, years, side="right") for name, curve in curves.items() if curve.eras},
        change_sd={name: np.array([change.sd for change in curve.vary.values()]) for name, curve in curves.items()},
        indices=_indices(inputs, mature) if settings.used_surveys else None,
        ages=_age_samples(inputs),
        lengths=_length_samples(inputs),
    )
