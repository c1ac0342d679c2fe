"""A production model's settings and tables, as the structure and arrays that its equations take."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.estimation.parameter_set import Integers
from stockbook.families.production.equations import Data, Samples, Structure
from stockbook.families.production.settings import ProductionSettings
from stockbook.families.reshaping import dense
from stockbook.families.shared import curves_by_era
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

_ROWS = 192
"""The samples are padded to a multiple of this, so that peels and variants share a compilation."""


class ObservedAges(NamedTuple):
    proportions: Floats  # (fleet, year + 1, age)
    group: Integers  # (fleet, age), the position of the age that each is counted under


def seen_years(inputs: ModelInputs) -> range:
    """The years of the arrays, and the 1 January after them."""
    return range(inputs.array_years[0], inputs.array_years[-1] + 2)


def observed_ages(inputs: ModelInputs[ProductionSettings]) -> ObservedAges:
    fleets = list(inputs.settings.fleets)
    ages = inputs.settings.ages.values
    table = inputs.tables.get("ages", pd.DataFrame(columns=["fleet", "year", "bin", "proportion"]))
    groups = []
    for name in fleets:
        bins = set(table.loc[table["fleet"] == name, "bin"]) or ages
        groups.append(np.clip(ages, min(bins), max(bins)))
    proportions = dense(table, "proportion", fleet=fleets, year=seen_years(inputs), bin=ages)
    return ObservedAges(proportions, np.array(groups) - ages[0])


def _samples(observed: ObservedAges, curve_in_force: Integers) -> Samples[Floats]:
    proportions = observed.proportions
    fleet, year = np.nonzero(proportions.any(2))
    padding = -len(year) % _ROWS
    rows = np.pad(proportions[fleet, year], [(0, padding), (0, 0)])
    fleet = np.pad(fleet, (0, padding))
    year = np.pad(year, (0, padding))
    return Samples(
        year=year,
        curve=curve_in_force[year, fleet],
        youngest=observed.group[fleet, :1],
        oldest=observed.group[fleet, -1:],
        observed=rows,
        log_observed=np.log(np.where(rows > 0, rows, 1)),
        of_fleet=(fleet == np.arange(len(proportions))[:, None]).astype(float),
        cells=np.count_nonzero(proportions, (1, 2)).astype(float),
        constant=-np.log(np.where(proportions > 0, proportions, 1)).sum((1, 2)) / 2,
    )


def arrays_of(inputs: ModelInputs[ProductionSettings], observed: ObservedAges) -> tuple[Structure, Data[Floats]]:
    settings = inputs.settings
    tables = inputs.tables
    years = inputs.array_years
    ages = settings.ages.values
    recruitment = settings.recruitment
    parameters = inputs.parameters()
    ties = settings.ties(list(parameters.positions))
    curves, curve_in_force = curves_by_era(settings.fleets, ages, seen_years(inputs), settings.years.last)
    weight = settings.weight.array(tables["weight"], seen_years(inputs), ages)
    maturity = settings.maturity.array(tables["maturity"], years, ages)
    structure = Structure(tuple(settings.fleets), len(settings.fisheries), curves, ages, parameters.shape)
    return structure, Data(
        origins=np.array([parameters.position(ties.get(name, name)) for name in parameters.positions]),
        curve_in_force=curve_in_force,
        weight=weight,
        catch_weight=settings.catch_weight.array(tables["catch_weight"], years, ages),
        spawning_output=settings.female_fraction * weight[:-1] * maturity,
        in_summary=(np.array(ages) >= (settings.summary_age or 0)).astype(float),
        spawning_time=settings.spawning_time,
        is_ricker=recruitment.form == "ricker",
        deviates=np.isin(years, recruitment.deviations.values if recruitment.deviations else []),
        recruitment_log_sd=recruitment.log_sd or 1.0,
        autocorrelation=recruitment.autocorrelation,
        initial_harvest=settings.initial.harvest,
        harvest_limit=settings.harvest_limit,
        catch=dense(tables["catch"], "catch", year=years, fleet=list(settings.fisheries)),
        indices=dense(tables["indices"], "value", year=seen_years(inputs), fleet=structure.fleets),
        samples=_samples(observed, curve_in_force),
    )
