"""Indices, discards, mean sizes and sizes at age as arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockbook.families.integrated.arrays.cells import Cells
from stockbook.families.integrated.arrays.compositions import Readings, bins_of
from stockbook.families.integrated.arrays.views import Views, looks_of
from stockbook.families.integrated.equations.data import Observed
from stockbook.families.integrated.equations.design import ONE, SERIES, Discards, Errors, Indices, MeanSizes, SizesAtAge
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.fleets import AbundanceIndex, DiscardFit
from stockbook.reading.sources import COUNT
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

Inputs = ModelInputs[IntegratedSettings]
_LEAST_SD = 0.001


def index_settings(settings: IntegratedSettings) -> dict[str, AbundanceIndex]:
    return {name: fleet.index for name, fleet in settings.fleets.items() if fleet.index}


def discard_settings(settings: IntegratedSettings) -> dict[str, DiscardFit]:
    return {name: fishery.discards for name, fishery in settings.fisheries.items() if fishery.discards}


def _errors(stated: Sequence[AbundanceIndex | DiscardFit], on_log: tuple[str, ...]) -> Errors:
    error = np.array([each.error for each in stated])
    freedom = np.array([each.degrees_of_freedom or 0.0 for each in stated])
    return Errors(np.isin(error, on_log), error == "lognormal-mean", error == "truncated-normal", freedom)


def _observed(twin: pd.DataFrame, table: pd.DataFrame, sd: pd.Series, weights: Mapping[str, float]) -> Observed[Floats]:
    rows = table.assign(sd=sd).set_index("row").reindex(twin["row"])
    is_used = rows["value"].notna().to_numpy()
    value, error = (rows[name].fillna(1.0).to_numpy(float) for name in ("value", "sd"))
    return Observed(value, error, is_used, is_used * twin["fleet"].map(weights).to_numpy(float))


def indices_of(inputs: Inputs, cells: Cells, views: Views) -> tuple[Indices, Observed[Floats]]:
    settings = inputs.settings
    twin = inputs.tables["_indices"]
    by_fleet = index_settings(settings)
    stated = [by_fleet[fleet] for fleet in twin["fleet"]]
    looks = [look._replace(partition="retained") for look in looks_of(twin, settings.years.first)]
    series = [*SERIES, *settings.fisheries]
    measured = [
        look.fleet if each.measured == "fishing-mortality" else each.measured
        for look, each in zip(looks, stated, strict=True)
    ]
    is_selected = [each.measured in ("biomass", "numbers") for each in stated]
    years = len(inputs.array_years)
    solved = {name: index for name, index in by_fleet.items() if index.catchability is None}
    priors = [each.solved_prior for each in solved.values()]
    scale = settings.weights.priors**0.5

    def at(key: str, otherwise: int = 0) -> np.ndarray:
        pairs = zip(twin["fleet"], twin["when"], strict=True)
        return np.array([cells.at(f"{fleet}.index.{key}", year, otherwise) for fleet, year in pairs])

    design = Indices(
        rows=twin["row"].to_numpy(),
        fleet=views.fleets(looks),
        seen=views.seen(looks, ["biomass" if each.measured == "biomass" else "fish" for each in stated]),
        series=np.array(
            [
                0 if selected else 1 + series.index(name) * years + look.year
                for look, name, selected in zip(looks, measured, is_selected, strict=True)
            ]
        ),
        catchability_at=at("catchability", ONE),
        power_at=at("power"),
        offset_at=at("offset"),
        extra_sd_at=at("extra_sd"),
        solved_by=np.array([twin["fleet"] == name for name in solved], bool).reshape(len(solved), len(twin)),
        solved_as_mean=np.array([each.solved_as_mean for each in solved.values()], bool),
        prior_log_median=np.log([(each.median if each else None) or 1.0 for each in priors]),
        prior_log_sd=np.array([each.log_sd / scale if each and each.log_sd and scale else np.inf for each in priors]),
        errors=_errors(stated, on_log=("lognormal", "lognormal-mean", "student-t")),
    )
    table = pd.concat([inputs.tables[name] for name in ("indices", "signed_indices") if name in inputs.tables])
    table = table.reset_index(drop=True)
    sd = table["sd"] + table["fleet"].map({name: each.added_sd for name, each in by_fleet.items()})
    weights = {name: each.weight for name, each in by_fleet.items()}
    return design, _observed(twin, table, sd.where(sd > 0, _LEAST_SD), weights)


def discards_of(inputs: Inputs, views: Views) -> tuple[Discards, Observed[Floats]]:
    settings = inputs.settings
    twin = inputs.tables["_discards"]
    by_fleet = discard_settings(settings)
    stated = [by_fleet[fleet] for fleet in twin["fleet"]]
    looks = looks_of(twin, settings.years.first)
    in_numbers = {
        name: settings.fisheries[name].catch_in == "numbers" if each.unit == "fraction" else each.unit in COUNT
        for name, each in by_fleet.items()
    }
    powers = ["fish" if in_numbers[look.fleet] else "biomass" for look in looks]
    design = Discards(
        rows=twin["row"].to_numpy(),
        fleet=views.fleets(looks),
        discarded=views.seen([look._replace(partition="discarded") for look in looks], powers),
        whole=views.seen(looks, powers),
        is_fraction=np.array([each.unit == "fraction" for each in stated]),
        year=np.array([look.year for look in looks]),
        errors=_errors(stated, on_log=("lognormal",)),
    )
    table = inputs.tables["discards"]
    sd = table["sd"] + table["fleet"].map({name: each.added_sd for name, each in by_fleet.items()})
    weights = {name: each.weight for name, each in by_fleet.items()}
    return design, _observed(twin, table, sd.clip(lower=_LEAST_SD), weights)


def mean_sizes_of(inputs: Inputs, views: Views) -> tuple[MeanSizes, Observed[Floats]]:
    twin = inputs.tables["_mean_sizes"]
    by_fleet = {name: fleet.mean_sizes for name, fleet in inputs.settings.fleets.items()}
    looks = looks_of(twin, inputs.settings.years.first)
    never = np.zeros(len(twin), bool)
    errors = Errors(never, never, never, np.array([by_fleet[look.fleet].degrees_of_freedom for look in looks]))
    sizes = views.seen(looks, list(twin["measure"]))
    design = MeanSizes(twin["row"].to_numpy(), views.fleets(looks), views.seen(looks), sizes, errors)
    table = inputs.tables["mean_sizes"]
    cv = table["cv"] + table["fleet"].map({name: each.added_cv for name, each in by_fleet.items()})
    weights = {name: each.weight for name, each in by_fleet.items()}
    return design, _observed(twin, table, table["value"] * cv.where(cv > 0, _LEAST_SD), weights)


def sizes_at_age_of(inputs: Inputs, views: Views, readings: Readings) -> tuple[SizesAtAge, Observed[Floats]]:
    """The observations are (sample, sex, bin)."""
    settings = inputs.settings
    twin = readings.in_order(inputs.tables["_size_at_age"])
    looks = looks_of(twin, settings.years.first)
    design = SizesAtAge(
        rows=twin["row"].to_numpy(),
        fleet=views.fleets(looks),
        fish=views.seen(looks),
        size=views.seen(looks, list(twin["measure"])),
        square=views.seen(looks, list(twin["measure"] + " squared")),
        ageing=twin["matrix"].to_numpy(),
    )
    table = inputs.tables["size_at_age"]
    bins = bins_of(inputs, "size_at_age")
    stated = [settings.fleets[fleet].size_at_age for fleet in table["fleet"]]
    shape = (len(twin), settings.sexes, len(bins))
    observed = Observed(np.ones(shape), np.ones(shape), np.zeros(shape, bool), np.zeros(shape))
    sex = (table["sex"] == "male").to_numpy(int)
    cells = (pd.Index(design.rows).get_indexer(table["row"]), sex, np.searchsorted(bins, table["bin"]))
    observed.value[cells] = table["value"]
    observed.sd[cells] = (table["fish"] * [each.size_factor for each in stated]) ** -0.5
    observed.is_used[cells] = True
    observed.weight[cells] = [each.weight for each in stated]
    return design, observed
