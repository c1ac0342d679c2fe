"""An integrated model's settings and tables, as the design and the data that its equations take."""

from __future__ import annotations

import numpy as np

from stockbook.families.integrated.arrays import singles, stock
from stockbook.families.integrated.arrays.cells import Cells
from stockbook.families.integrated.arrays.compositions import Readings, sample_groups, samples_of
from stockbook.families.integrated.arrays.curves import curves_of
from stockbook.families.integrated.arrays.views import Views
from stockbook.families.integrated.equations.data import Data
from stockbook.families.integrated.equations.design import Ballpark, Design, Weights
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.varying import TimeBlock
from stockbook.reading.schema import walk
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

_FAR_AHEAD = 100


def _weights(settings: IntegratedSettings) -> Weights:
    stated = settings.weights
    deviations = settings.recruitment.deviations
    return Weights(
        recruitment=stated.recruitment,
        late_recruitment=deviations.late.weight if deviations and deviations.late else 0.0,
        initial_regime=stated.initial_regime,
        parameter_deviations=stated.parameter_deviations,
        crash_penalty=stated.crash_penalty,
        log_sd_terms=float(settings.log_sd_terms),
    )


def _ballpark(settings: IntegratedSettings) -> Ballpark | None:
    stated = settings.fishing.ballpark
    if stated is None:
        return None
    return Ballpark(stated.value, (stated.ages.first, stated.ages.last), stated.by_numbers, stated.weight)


def _years(inputs: ModelInputs[IntegratedSettings]) -> range:
    """To the year after the last, or to the last later year in which a block starts or has just ended."""
    after = inputs.array_years.stop
    periods = [block.years for _, block in walk(inputs.settings) if isinstance(block, TimeBlock)]
    changes = [
        year for period in periods for year in (period.first, (period.last or 0) + 1) if year < after + _FAR_AHEAD
    ]
    return range(inputs.array_years.start, max([after, *changes]) + 1)


def arrays_of(inputs: ModelInputs[IntegratedSettings]) -> tuple[Design, Data[Floats]]:
    settings = inputs.settings
    tables = inputs.tables
    years = _years(inputs)
    cells = Cells(inputs)
    by_length = curves_of(settings, "length", cells, years)
    by_age = curves_of(settings, "age", cells, years)
    views = Views(settings, by_length, by_age)
    readings = Readings(inputs, cells)
    natural_mortality, relative_mortality = stock.natural_mortality(settings, cells, years)
    removals = stock.removals_of(inputs, cells, views)
    recruits = stock.recruits_of(inputs, cells)
    nothing = (None, None)
    indices = singles.indices_of(inputs, cells, views) if "_indices" in tables else nothing
    discards = singles.discards_of(inputs, views) if "_discards" in tables else nothing
    mean_sizes = singles.mean_sizes_of(inputs, views) if "_mean_sizes" in tables else nothing
    sizes_at_age = singles.sizes_at_age_of(inputs, views, readings) if "_size_at_age" in tables else nothing
    groups = tuple(sample_groups(inputs, cells, views, readings))
    # Only now have all the cells, views and readings been asked for.
    design = Design(
        follows_synthesis=settings.follows_synthesis,
        fleets=tuple(settings.fleets),
        ages=np.array(settings.ages.values, float),
        sexes=settings.sexes,
        summary_age=settings.summary_age,
        fishing_ages=np.array(settings.fishing_ages.values) if settings.fishing_ages else None,
        variation=cells.variation(),
        deviations=cells.deviations(),
        natural_mortality=natural_mortality,
        relative_mortality=relative_mortality,
        female_fraction_at=cells.at("female_fraction"),
        growth=stock.growth_of(settings, cells, views.times()),
        spawning=stock.spawning_of(settings, cells),
        by_length=by_length,
        by_age=by_age,
        windows=views.windows(),
        removals=removals,
        recruits=recruits,
        occasions=views.occasions(),
        ageing=readings.design(),
        indices=indices[0],
        discards=discards[0],
        mean_sizes=mean_sizes[0],
        sizes_at_age=sizes_at_age[0],
        compositions=groups,
        priors=cells.priors(),
        ballpark=_ballpark(settings),
        weights=_weights(settings),
    )
    weights = fecundity = None
    if settings.data.weight_at_age:
        given = stock.given_weights(inputs, years).reshape(-1, settings.sexes, len(design.ages))
        weights = np.concatenate([np.ones_like(given[:1]), given])
        fecundity = stock.by_year(tables["fecundity_at_age"], years)
    ballpark = settings.fishing.ballpark
    return design, Data(
        last_year=np.array(len(settings.years.values) - 1),
        ballpark_year=np.array(min(ballpark.year, settings.years.last) - years[0] if ballpark else 0),
        catches=stock.catches_of(inputs),
        year_classes=stock.year_classes_of(inputs),
        covariates=cells.covariates(),
        deviation_is_used=cells.deviation_is_used(),
        weights=weights,
        fecundity=fecundity,
        indices=indices[1],
        discards=discards[1],
        mean_sizes=mean_sizes[1],
        sizes_at_age=sizes_at_age[1],
        compositions=tuple(samples_of(inputs, group) for group in groups),
    )
