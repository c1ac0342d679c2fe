"""What a rebuilding analysis takes from an assessment: a population, its reference biomass and its maternity."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.analyses.msy.result import Msy
from stockbook.analyses.rebuilding.result import OverfishingLimit
from stockbook.analyses.rebuilding.settings import FutureRecruitment, RebuildingSettings
from stockbook.errors import StockbookError
from stockbook.projection.annual import Annual
from stockbook.projection.msy import reference_points
from stockbook.projection.per_recruit import fishing_at_spr, numbers_per_recruit, spawning_per_recruit
from stockbook.projection.populations import AgeStructured, Logistic, Population
from stockbook.projection.recruitment import OnCurve, Resampled
from stockbook.results.advice import Advice
from stockbook.results.assessment import Assessment
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit

_NEGLIGIBLE = 1e-6
"""A plus group is followed until this share of it is left."""


class Basis(NamedTuple):
    population: Population
    unfished: float
    msy_biomass: float
    autocorrelation: float
    variation: str
    msy_fishing: float = np.nan


def net_maternity(stock: Stock) -> pd.Series:
    """Unfished spawning output per recruit by age, with a plus group spread over the ages that it holds."""
    stock = stock.by_sex()
    mortality = stock.natural_mortality[0]
    alive = numbers_per_recruit(Annual(stock), np.zeros(1))[0, 0] * np.exp(-mortality * stock.spawning_time)
    output = alive * stock.spawning_output[0]
    if stock.plus_group:
        older = np.arange(np.ceil(-np.log(_NEGLIGIBLE) / mortality[-1]))
        output = np.r_[output[:-1], output[-1] * -np.expm1(-mortality[-1]) * np.exp(-mortality[-1] * older)]
    return pd.Series(output, stock.ages[0] + np.arange(len(output)))


def _catches(fit: Assessment, year: int, stated: dict[int, float]) -> dict[int, float]:
    catches = (fit.series("catch")["value"].loc[year:].to_dict() if fit.has("catch") else {}) | stated
    if sorted(catches) != list(range(year, year + len(catches))):
        raise StockbookError(f'For model "{fit.name}", rebuilding.catches must run from {year} without a gap.')
    return catches


def _logistic(fit: Assessment, settings: RebuildingSettings) -> Basis:
    value = fit.parameters["value"]
    year = fit.last_year
    capacity = value["capacity"]
    catches = _catches(fit, year, settings.catches)
    biomass = fit.value("spawning_biomass", year)
    population = Logistic(year, biomass, capacity, value["growth.mean"], value["growth.log_sd"], catches)
    variation = "a lognormal growth rate"
    return Basis(population, capacity, capacity / 2, value["autocorrelation"], variation, value["growth.mean"] / 2)


def _from_curve(fit: Assessment, annual: Annual, curve: StockRecruit, catches: dict[int, float]) -> Basis:
    assert fit.stock is not None
    points = reference_points(fit.stock, curve)
    if not points.K > 0:
        raise StockbookError(f'The curve of model "{fit.name}" has no unfished equilibrium. Resample its recruits.')
    population = AgeStructured(annual, OnCurve(curve, fit.series("spawning_biomass")["value"].to_dict()), catches)
    name = "Ricker" if curve.form == "ricker" else "Beverton–Holt"
    variation = f"lognormal recruits (log-scale SD {curve.log_sd:.2f}) whose mean follows a {name} curve"
    return Basis(population, points.K, points.BMSY, curve.autocorrelation, variation, points.FMSY)


def basis_of(fit: Assessment, settings: RebuildingSettings, msy: Msy | None = None) -> Basis:
    if fit.family == "logistic":
        return _logistic(fit, settings)
    if fit.stock is None:
        raise StockbookError(f'Model "{fit.name}" has no numbers at age to project. Leave it out of "rebuilding".')
    annual = Annual(fit.stock)
    catches = _catches(fit, fit.stock.year, settings.catches)
    recruitment = settings.recruitment or FutureRecruitment()
    if msy and recruitment.is_fitted_afterwards:
        if not np.isfinite(msy.points["BMSY"].get(recruitment.method, np.nan)):
            raise StockbookError(
                f'Model "{fit.name}" has no {recruitment.method} curve with an MSY. Change rebuilding.recruitment.'
            )
        return _from_curve(fit, annual, msy.curves[recruitment.method], catches)
    if recruitment.method != "resample":
        if fit.stock_recruit is None:
            raise StockbookError(f'Model "{fit.name}" has no stock-recruit curve. Resample its recruits instead.')
        return _from_curve(fit, annual, fit.stock_recruit, catches)
    pool = fit.series("recruitment")["value"].loc[: fit.last_year]
    if years := recruitment.years:
        if not set(years.values) <= set(pool.index):
            raise StockbookError(
                f'Model "{fit.name}" lacks recruits for part of {years}. Change the years to resample.'
            )
        pool = pool.loc[years.first : years.last]
    population = AgeStructured(annual, Resampled(pool.to_numpy()), catches)
    variation = f"recruits drawn from those of {pool.index[0]}–{pool.index[-1]}"
    return Basis(population, pool.mean() * spawning_per_recruit(annual, 0), np.nan, 0.0, variation)


def _msy_fishing(fit: Assessment, basis: Basis, msy: Msy | None) -> float:
    """Of the curve that is projected. Where recruits are resampled, the lowest of the model's curves."""
    if np.isfinite(basis.msy_fishing):
        return basis.msy_fishing
    if msy:
        return float(msy.points["FMSY"].min())
    if fit.stock and fit.stock_recruit:
        return reference_points(fit.stock, fit.stock_recruit).FMSY
    return np.nan


def overfishing_limit(
    fit: Assessment, basis: Basis, settings: RebuildingSettings, msy: Msy | None, advice: Advice | None
) -> OverfishingLimit:
    """The F that a plan may not exceed."""
    if settings.overfishing_limit:
        return OverfishingLimit(settings.overfishing_limit, "stated")
    limits = [
        OverfishingLimit(_msy_fishing(fit, basis, msy), "FMSY"),
        OverfishingLimit(advice.f_ofl if advice else np.nan, "FOFL"),
    ]
    if known := [limit for limit in limits if np.isfinite(limit.fishing)]:
        return min(known)
    assert fit.stock is not None
    try:
        return OverfishingLimit(fishing_at_spr(Annual(fit.stock), 35), "F35")
    except StockbookError:  # The fish spawn so long before they are caught that no F is overfishing.
        return OverfishingLimit()
