"""An age-length model's settings and tables, as the structure and arrays that its equations take."""

from __future__ import annotations

import numpy as np

from stockbook.families.age_length.equations import Data, Moment, Structure
from stockbook.families.age_length.settings import AgeLengthSettings
from stockbook.families.reshaping import dense
from stockbook.families.shared import curves_by_era
from stockbook.reading.sources import MASS
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs


def arrays_of(inputs: ModelInputs[AgeLengthSettings]) -> tuple[Structure, Data[Floats]]:
    settings = inputs.settings
    tables = inputs.tables
    years = inputs.array_years
    bins = settings.length_bins
    fleets = list(settings.fleets)
    surveys = list(settings.surveys)
    durations = np.array(settings.seasons) / 12
    seasons = range(1, len(durations) + 1)
    curves, curve_in_force = curves_by_era(settings.fleets, bins, years, years[-1])
    structure = Structure(
        fisheries=tuple(settings.fisheries),
        surveys=tuple(surveys),
        survey_times=tuple(Moment(*settings.season_of(survey.time)) for survey in settings.surveys.values()),
        curves=curves,
        spawning=Moment(*settings.season_of(settings.spawning_time)),
        summary_row=settings.summary_age - settings.ages.first,
    )
    return structure, Data(
        ages=np.array(settings.ages.values, float),
        reference_ages=np.array(settings.growth.ages),
        bins=np.array(bins),
        durations=durations,
        times=np.append(0, np.cumsum(durations) - durations / 2),
        weight_unit=MASS[settings.weight.unit],
        female_fraction=settings.female_fraction,
        curve_in_force=curve_in_force,
        catch=dense(tables["catch"], "catch", year=years, season=seasons, fleet=list(settings.fisheries)),
        indices=dense(tables["indices"], "value", year=years, fleet=surveys),
        index_log_sd=dense(tables["indices"], "log_sd", 1.0, year=years, fleet=surveys),
        lengths=dense(tables["lengths"], "proportion", year=years, season=seasons, fleet=fleets, bin=bins),
        sample_size=dense(tables["lengths"], "size", year=years, season=seasons, fleet=fleets),
        added_constant=settings.data.lengths.constant or 1e-300,
    )
