"""A VPA's settings and tables, as the structure and arrays that its equations take."""

from __future__ import annotations

import numpy as np

from stockbook.families.reshaping import dense
from stockbook.families.vpa.equations import Data, Structure
from stockbook.families.vpa.settings import VpaSettings
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs


def arrays_of(inputs: ModelInputs[VpaSettings]) -> tuple[Structure, Data[Floats]]:
    settings = inputs.settings
    tables = inputs.tables
    years = inputs.array_years
    ages = settings.ages.values
    series = settings.fleets
    tuned = [name for name, each in series.items() if settings.plus_group.tuned or each.age < ages[-1]]
    names = tuple(dict.fromkeys([*tuned, *series]))
    index = dense(tables["indices"], "value", year=range(years[0], years[-1] + 2), fleet=names)
    index_age = np.array([series[name].age - ages[0] for name in names])
    index[len(settings.years.values), index_age == 0] = 0  # The VPA has no estimate of the newest recruits.
    times = [settings.surveys[series[name].survey].time for name in names]
    return Structure(names, len(tuned), settings.is_consistent), Data(
        catch=dense(tables["catch_at_age"], "catch", 1.0, year=years, age=ages),
        natural_mortality=settings.natural_mortality.array(tables["natural_mortality"], years, ages),
        weight=settings.weight.array(tables["weight"], years, ages),
        catch_weight=settings.catch_weight.array(tables["catch_weight"], years, ages),
        maturity=settings.maturity.array(tables["maturity"], years, ages),
        is_last=np.array(years) == settings.years.last,
        is_modelled=np.array(years) <= settings.years.last,
        fully_recruited=np.isin(ages, settings.fully_recruited.values).astype(float),
        reported=np.isin(ages, settings.reported.values) / len(settings.reported.values),
        in_summary=(np.array(ages) >= (settings.summary_age or 0)).astype(float),
        oldest_selectivity=settings.oldest_selectivity,
        spawning_time=settings.spawning_time,
        female_fraction=settings.female_fraction,
        ratio_log_sd=settings.plus_group.log_sd or 1.0,
        indices=index,
        index_age=index_age,
        index_is_mean=np.array([time == "mean" for time in times]),
        index_time=np.array([0.0 if time == "mean" else time for time in times]),
    )
