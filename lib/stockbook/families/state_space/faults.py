"""The keys of a state-space model that do not suit its others."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.errors import suggest
from stockbook.families.state_space import groups
from stockbook.families.state_space.groups import Group
from stockbook.families.state_space.keys import (
    CATCH,
    WITHOUT_PARAMETERS,
    AgeErrors,
    Observer,
    StateSpaceKeys,
    StateSurvey,
)
from stockbook.reading.schema import KeyPath, Section
from stockbook.reading.sources import COUNT

Fault = tuple[KeyPath, str]


def _unused(block: Section, path: KeyPath, keys: list[str], why: str) -> Iterator[Fault]:
    for key in keys:
        if key in block.model_fields_set:
            yield (*path, key), f'"{key}" has no effect {why}. Remove it.'


def _groups(stated: list[Group], ages: list[int] | range, *path: str | int, complete: bool) -> Iterator[Fault]:
    for fault in groups.faults(stated, ages, complete=complete) if stated else ():
        yield path, f"{path[-1]}: {fault}"


def _with_fisheries(model: StateSpaceKeys) -> Iterator[Fault]:
    why = 'with "fisheries"'
    yield from _unused(model, (), ["fishing", "catch"], why)
    yield from _unused(model.data, ("data",), ["indices_at_age", "weights", "since"], why)
    if model.data.catch.unit in COUNT:
        yield ("data", "catch"), f"{why} the catch is in weight. Give its total, and the ages under data.ages."
    if not model.data.indices:
        yield ("data",), '"indices" is missing here. Add it.'
    for name, survey in model.surveys.items():
        path = model.path_of(name)
        yield from _unused(survey, path, [*AgeErrors.model_fields, "plus_group", "catchability", "power"], why)
        if model.measure_of(name) not in ("numbers", "biomass"):
            yield (*path, "measure"), f"{why} a survey measures numbers or biomass. Choose one."
        if survey.selectivity_of:
            yield from _unused(survey, path, ["selectivity"], 'beside "selectivity_of"')
        if survey.selectivity_of not in (None, *model.fisheries):
            remedy = suggest(survey.selectivity_of, model.fisheries)
            yield (*path, "selectivity_of"), f'there is no fishery "{survey.selectivity_of}". {remedy}'
    for name, fleet in model.fleets.items():
        path = (*model.path_of(name), "selectivity")
        yield from _unused(fleet.curve, path, ["vary", "cells"], "in a state-space model")
        for key, fault in fleet.curve.faults(model.years, model.ages_of(name)):
            yield (*path, key), fault


def _of_observer(model: StateSpaceKeys, observer: Observer) -> Iterator[Fault]:
    errors = observer.errors
    path = model.path_of(observer.name)
    ages = observer.ages
    yield from _groups(errors.sd, ages, *path, "sd", complete=True)
    yield from _groups(errors.variance_power, ages, *path, "variance_power", complete=False)
    if len(ages) == 1:
        yield from _unused(errors, path, ["correlation"], "on one series")
    if errors.correlation == "autoregressive" and len(ages) > 1:
        yield from _groups(errors.neighbours, ages[:-1], *path, "neighbours", complete=True)
    else:
        yield from _unused(errors, path, ["neighbours"], "unless the correlation is autoregressive")
    if isinstance(errors, StateSurvey):
        keys = ["selectivity", "selectivity_of", "weight", "composition"]
        yield from _unused(errors, path, keys, 'without "fisheries"')
        keys = [] if observer.is_by_age else ["ages", "plus_group", "variance_power"]
        keys += ["sd", "weights", "catchability", "power"] if observer.measure in WITHOUT_PARAMETERS else []
        yield from _unused(errors, path, keys, f"on an index of {observer.measure.replace('_', ' ')}")
        yield from _groups(errors.catchability, ages, *path, "catchability", complete=True)
        yield from _groups(errors.power, ages, *path, "power", complete=False)
        table = "indices_at_age" if observer.is_by_age else "indices"
        if getattr(model.data, table) is None:
            yield path, f'survey "{observer.name}" needs data.{table}. Add it, or change what the survey measures.'


def _with_random_fishing(model: StateSpaceKeys) -> Iterator[Fault]:
    ages = model.ages.values
    yield from _unused(model.data, ("data",), ["ages"], 'without "fisheries"')
    if model.data.catch.unit not in COUNT:
        yield ("data", "catch"), 'the catch at age is in numbers. Correct the unit, or add "fisheries".'
    if model.process.random == "recruits":
        yield ("process", "random"), 'with random fishing mortality all ages are random. Add "fisheries".'
    if "observations" in model.bias_correction:
        yield ("bias_correction",), 'that of observations needs "fisheries". Remove it.'
    if found := list(_groups(model.fishing.ages, ages, "fishing", "ages", complete=False)):
        yield from found
        return
    yield from _groups(model.fishing.sd, model.fished_ages, "fishing", "sd", complete=True)
    for group in model.fishing_groups:
        if sum(bool(each.among(group)) for each in model.fishing.sd) > 1:
            yield ("fishing", "sd"), f"ages {', '.join(groups.runs(group))} have one F, and so one sd. Join them."
    if not set(model.fishing_ages.values) & set(model.fished_ages):
        yield ("fishing_ages",), "none of these ages is fished. Choose others."
    for observer in model.observers:
        yield from _of_observer(model, observer)
    cells = set[tuple[int, int]]()
    for at, multiplier in enumerate(model.catch.multipliers):
        path = (CATCH, "multipliers", at)
        yield from _groups([multiplier.ages], model.fished_ages, *path, "ages", complete=False)
        own = {(year, age) for year in multiplier.years.values for age in multiplier.ages.among(ages)}
        if not model.years.covers(multiplier.years) or own & cells:
            yield path, f"a multiplier must lie within {model.years}, and apart from the others. Correct it."
        cells |= own


def faults(model: StateSpaceKeys) -> Iterator[Fault]:
    """The keys that do not suit the others, each with its cause and remedy."""
    if strays := [name for name, fleet in model.fleets.items() if not model.ages.covers(fleet.ages or model.ages)]:
        yield (*model.path_of(strays[0]), "ages"), f"the ages must lie within the model's, {model.ages}. Correct them."
        return
    if model.emphasis:
        yield ("emphasis",), 'random effects need the whole likelihood. Remove this, and see "use" and "data.weights".'
    yield from _groups(model.process.sd, model.random_ages, "process", "sd", complete=True)
    if "age" in model.process.correlation and len(model.random_ages) < 2 + model.process.recruits_apart:
        yield ("process", "correlation"), "too few ages are random to be correlated. Remove age."
    if not all(model.years.first + 1 < year <= model.years.last for year in model.recruitment.eras):
        yield ("recruitment", "eras"), f"an era must start after {model.years.first + 1} and by {model.years.last}."
    yield from _with_fisheries(model) if model.fisheries else _with_random_fishing(model)
