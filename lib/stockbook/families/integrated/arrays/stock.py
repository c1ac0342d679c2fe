"""The biology, recruitment and catches of a model as arrays."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.families.integrated.arrays.cells import Cells
from stockbook.families.integrated.arrays.curves import bin_middles
from stockbook.families.integrated.arrays.views import Look, Views
from stockbook.families.integrated.equations.data import Catches, YearClasses
from stockbook.families.integrated.equations.design import GROWTH, ZERO, Growth, Ratio, Recruits, Removals, Spawning
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.observations import POPULATION, to_model_unit
from stockbook.families.reshaping import dense
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

Inputs = ModelInputs[IntegratedSettings]
_Factors = tuple[int, int, int]
"""A cell, and two more that are the logs of factors on it."""


def _ratio(factors: list[list[_Factors]]) -> Ratio:
    at = np.array(factors)
    return Ratio(at[..., 0], at[..., 1:])


def _by_sex(settings: IntegratedSettings, cells: Cells, name: str, year: int | None = None) -> list[_Factors]:
    female = cells.at(name, year)
    if settings.males.log_ratios and not name.startswith("weight"):
        male = (female, cells.at(f"males.{name}", year), ZERO)
    else:
        male = (cells.at(f"males.{name}", year, otherwise=female), ZERO, ZERO)
    return [(female, ZERO, ZERO), male][: settings.sexes]


def natural_mortality(settings: IntegratedSettings, cells: Cells, years: range) -> tuple[Ratio, Floats]:
    female = settings.relative_mortality or [1.0] * len(settings.ages.values)
    relative = np.array([female, settings.males.relative_mortality or female][: settings.sexes])
    return _ratio([_by_sex(settings, cells, "natural_mortality", year) for year in years]), relative


def growth_of(settings: IntegratedSettings, cells: Cells, times: Floats) -> Growth | None:
    growth = settings.growth
    if growth is None:
        return None
    names = {key: f"{'weight' if key in ('scale', 'exponent') else 'growth'}.{key}" for key in GROWTH}
    factors = {key: _by_sex(settings, cells, name) for key, name in names.items()}
    if growth.old_spread_is_log_ratio:
        own = [cells.at("growth.spread_old"), cells.at("males.growth.spread_old")]
        factors["spread_old"] = [(young[0], young[1], own[sex]) for sex, young in enumerate(factors["spread_young"])]
    return Growth(
        form=growth.form,
        age_young=growth.age_young,
        age_old=growth.age_old,
        spread=growth.spread,
        spread_by=growth.spread_by,
        added_sd=growth.added_sd,
        plus_group=growth.plus_group,
        times=times,
        edges=np.array(settings.length_bins),
        middles=bin_middles(settings.length_bins),
        parameters=_ratio(list(factors.values())),
    )


def spawning_of(settings: IntegratedSettings, cells: Cells) -> Spawning | None:
    if settings.data.fecundity_at_age:
        return None
    maturity = settings.maturity
    fecundity = settings.fecundity
    is_logistic = "maturity.slope" in cells
    return Spawning(
        maturity_by=maturity.by if maturity else "age",
        maturity_at=np.array([cells.at("maturity.inflection"), cells.at("maturity.slope")]) if is_logistic else None,
        maturity=np.array(maturity.values if maturity else [], float),
        is_old_enough=np.array(settings.ages.values) >= (maturity.first_age if maturity else 0),
        fecundity_form=fecundity.form if fecundity else "weight",
        fecundity_at=np.array([cells.at("fecundity.a"), cells.at("fecundity.b")]),
        fecundity=np.array(fecundity.values if fecundity else [], float),
    )


def by_year(rows: pd.DataFrame, years: range) -> Floats:
    """(year, age). A year beyond those given takes the last before it."""
    given, position = np.unique(rows["year"].to_numpy(), return_inverse=True)
    values = np.zeros((len(given), rows["age"].max() + 1))
    values[position, rows["age"].to_numpy()] = rows["value"]
    return values[np.searchsorted(given, years, side="right") - 1]


def given_weights(inputs: Inputs, years: range) -> Floats:
    """(population and fleet, year, sex, age). A fleet with no weights of its own has the population's."""
    by_fleet = dict(list(inputs.tables["weight_at_age"].groupby("fleet")))
    weights = []
    for name in (POPULATION, *inputs.settings.fleets):
        by_sex = [by_year(rows, years) for _, rows in by_fleet.get(name, by_fleet[POPULATION]).groupby("sex")]
        weights.append(np.stack(by_sex * (inputs.settings.sexes // len(by_sex)), axis=1))
    return np.array(weights)


def recruits_of(inputs: Inputs, cells: Cells) -> Recruits:
    settings = inputs.settings
    stated = settings.recruitment
    years = np.array(inputs.array_years)
    deviation = {year: 1 + at for at, year in enumerate(stated.deviation_phases(years[-1]))}
    regime = "recruitment.regime"
    initial_regime = cells.at(regime, years[0] - 1) if cells.varies(regime) else ZERO
    recent = stated.recent
    is_recent = years >= (recent.first_year if recent else np.inf)
    factor = {
        level: is_recent * (recent.factor if recent and recent.level == level else 0.0)
        for level in ("curve", "unfished", "mean")
    }
    in_mean = np.array([bool(recent and recent.years and recent.years.holds(year)) for year in years])
    return Recruits(
        unfished_at=cells.at("recruitment.unfished"),
        steepness_at=cells.at("recruitment.steepness"),
        log_sd_at=cells.at("recruitment.log_sd"),
        autocorrelation_at=cells.at("recruitment.autocorrelation"),
        regime_at=np.array([initial_regime, *(cells.at(regime, year) for year in inputs.array_years)]),
        initial_from_curve=stated.initial_from_curve,
        sums_to_zero=bool(stated.deviations and stated.deviations.sum_to_zero),
        deviation=np.array([deviation.get(year, 0) for year in range(years[0] - settings.ages.last, years[-1] + 1)]),
        from_curve=~is_recent + factor["curve"],
        from_unfished=factor["unfished"],
        from_mean=factor["mean"],
        in_mean=in_mean / max(in_mean.sum(), 1),
    )


def year_classes_of(inputs: Inputs) -> YearClasses[Floats]:
    stated = inputs.settings.recruitment
    years = np.array(list(stated.deviation_phases(inputs.array_years[-1])), int)
    is_used = (years <= inputs.settings.years.last).astype(float)
    main = stated.deviations.years.through(inputs.array_years[-1]) if stated.deviations else range(0)
    adjustment = stated.bias_adjustment
    return YearClasses(
        is_main=is_used * np.isin(years, main),
        is_early=is_used * (years < main.start),
        is_late=is_used * (years >= main.stop),
        bias_adjustment=is_used * np.array([adjustment.share(year) for year in years], float),
        future_adjustment=np.array(adjustment.future_years * adjustment.most, float),
    )


def removals_of(inputs: Inputs, cells: Cells, views: Views) -> Removals:
    settings = inputs.settings
    fisheries = settings.fisheries
    shape = (len(inputs.array_years), len(fisheries))
    dead = [Look(name, year, partition="dead") for year in range(shape[0]) for name in fisheries]
    landed = [look._replace(partition="retained") for look in dead]
    power = {name: "fish" if fishery.catch_in == "numbers" else "biomass" for name, fishery in fisheries.items()}
    is_estimated = np.array([bool(fishery.estimated_fishing) for fishery in fisheries.values()])
    return Removals(
        dead_window=np.reshape([views.window(look, "fish") for look in dead], shape),
        dead_age_curve=np.reshape([views.age_curve(look) for look in dead], shape),
        landed_window=np.reshape([views.window(look, power[look.fleet]) for look in landed], shape),
        landed_age_curve=np.reshape([views.age_curve(look) for look in landed], shape),
        landed_weights=np.reshape([views.weights(look, power[look.fleet]) for look in landed], shape),
        estimated=is_estimated * (1 + (is_estimated.cumsum() - 1) * shape[0] + np.arange(shape[0])[:, None]),
        initial_at=np.array([cells.at(f"{name}.initial.fishing_mortality") for name in fisheries]),
        is_pope=settings.fishing.method == "pope",
        passes=settings.fishing.passes,
        most=settings.fishing.most,
    )


def catches_of(inputs: Inputs) -> Catches[Floats]:
    settings = inputs.settings
    years, fleets = range(settings.years.first - 1, inputs.array_years.stop), list(settings.fisheries)
    landings = dense(inputs.tables["landings"], "catch", year=years, fleet=fleets)
    log_sd = dense(inputs.tables["landings"], "log_sd", 1.0, year=years, fleet=fleets)
    weight = np.ones(landings.shape) * [fishery.catch_weight for fishery in settings.fisheries.values()]
    for at, fishery in enumerate(settings.fisheries.values()):
        source = settings.data.catch_numbers if fishery.catch_in == "numbers" else settings.data.catch
        if fishery.initial and source:
            landings[0, at] = (fishery.initial.catch or 0) * to_model_unit(source.unit)
            log_sd[0, at] = fishery.initial.log_sd
            weight[0, at] = fishery.initial.weight
    return Catches(landings, log_sd, weight)
