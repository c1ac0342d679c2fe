"""A model's status against MSY, on its own stock-recruit curve or on curves fitted afterwards."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from stockbook.analyses.msy.result import OF_NEXT_YEAR, Msy
from stockbook.analyses.msy.settings import MsySettings
from stockbook.errors import StockbookError
from stockbook.projection.annual import Annual
from stockbook.projection.msy import ReferencePoints, reference_points
from stockbook.projection.populations import AgeStructured
from stockbook.projection.recruitment import OnCurve
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import FEWEST_PAIRS, StockRecruit

_FARTHEST = 1e3
"""A Beverton-Holt curve whose half-saturation lies this many times beyond the data is a straight line."""


def fit_curve(
    form: Literal["beverton-holt", "ricker"], spawners: Floats, recruits: Floats, bias_correction: bool = False
) -> StockRecruit:
    """Least squares on log recruits. Where recruits per spawner do not fall, beta is zero or infinite."""
    per_spawner = np.log(recruits / spawners)
    if form == "ricker":
        beta = max(-float(np.polyfit(spawners, per_spawner, 1)[0]), 0.0)
        levels = per_spawner + beta * spawners
    else:
        reach = np.log(10 * _FARTHEST)
        best = minimize_scalar(
            lambda shift: np.var(per_spawner + np.log(np.exp(shift) * spawners.max() + spawners)),
            bounds=(-2 * reach, reach),
            options={"xatol": 1e-8},
        )
        beta = float(np.exp(best.x) * spawners.max())
        levels = per_spawner + np.log(beta + spawners)
    residuals = levels - levels.mean()
    variance = residuals @ residuals / (len(residuals) - 2)
    correlation = residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-300)
    alpha = np.exp(levels.mean() + (variance / 2 if bias_correction else 0))
    return StockRecruit(form, float(alpha), beta, 1.0, float(np.sqrt(variance)), float(correlation))


def stock_recruit_pairs(spawners: pd.Series, recruits: pd.Series, stock: Stock, settings: MsySettings) -> pd.DataFrame:
    """Each year's recruits beside the spawning biomass that gave them."""
    parents = spawners.reindex(recruits.index - stock.ages[0]).to_numpy()
    used = (parents > 0) & (recruits.to_numpy() > 0)
    if settings.recruitment:
        used &= recruits.index.isin(settings.recruitment.values)
    return pd.DataFrame({"spawners": parents[used], "recruits": recruits.to_numpy()[used]}, recruits.index[used])


def fitted_curves(pairs: pd.DataFrame, settings: MsySettings) -> dict[str, StockRecruit]:
    spawners, recruits = pairs.to_numpy().T
    return {form: fit_curve(form, spawners, recruits, settings.bias_correction) for form in settings.curves}


def msy_status(
    stock: Stock, curve: StockRecruit, known: Mapping[str, float], largest: float = np.inf
) -> dict[str, float]:
    """A row of `Msy.points`.

    `known` holds the last spawning biomass and F, and K and steepness where the model estimates them.
    `largest` is the largest spawning biomass that a curve was fitted to.
    """
    is_straight = curve.form == "beverton-holt" and curve.beta > _FARTHEST * largest
    points = ReferencePoints() if is_straight else reference_points(stock, curve)
    row = points._asdict() | dict(known)
    return row | {
        "MSYL": row["BMSY"] / row["K"],
        "depletion": row["spawning_biomass"] / row["K"],
        "B_over_BMSY": row["spawning_biomass"] / row["BMSY"],
        "F_over_FMSY": row["fishing_mortality"] / row["FMSY"],
    }


def next_catches(
    fit: Assessment, stock: Stock, curve: StockRecruit, spawners: pd.Series, msy_fishing: float, share: float | None
) -> dict[str, float]:
    """Next year's catch at FMSY and at a `share` of it, with recruits on the curve. Nothing without a share."""
    if share is None:
        return {}
    if np.isnan(msy_fishing):
        return dict.fromkeys(OF_NEXT_YEAR, np.nan)
    taken = fit.series("catch")["value"].loc[stock.year : fit.last_year].to_dict() if fit.has("catch") else {}
    if stock.year + len(taken) != fit.last_year + 1:
        raise StockbookError(
            f'Model "{fit.name}" has no catch for {fit.last_year} to project from. Remove msy.target_fishing.'
        )
    population = AgeStructured(Annual(stock), OnCurve(curve, spawners.to_dict()), taken)
    average = population.without_error(len(taken) + 1)
    catches = [next(population.path(average, rate)).catch.item() for rate in (msy_fishing, share * msy_fishing)]
    return dict(zip(OF_NEXT_YEAR, catches, strict=True))


def assess_msy(fit: Assessment, settings: MsySettings, advised: bool = False, taken: tuple[str, ...] = ()) -> Msy:
    """With `advised`, the rule's verdicts and the names that it has `taken` stand in `quantities.csv`, not these."""
    stock = fit.stock
    year = fit.last_year
    if stock is None or not all(map(fit.has, ("spawning_biomass", "recruitment", "fishing_mortality"))):
        raise StockbookError(f'Model "{fit.name}" has no age structure to find MSY from. Leave it out of msy.models.')
    spawners, recruits = (fit.series(name)["value"].loc[:year] for name in ("spawning_biomass", "recruitment"))
    pairs = stock_recruit_pairs(spawners, recruits, stock, settings)
    fishing = fit.series("fishing_mortality")["value"].get(year, np.nan)
    known = {"spawning_biomass": float(spawners[year]), "fishing_mortality": float(fishing)}
    largest = np.inf
    if fit.stock_recruit:
        curves = {"": fit.stock_recruit}
        known |= {name: fit.value(name) for name in ("K", "steepness") if fit.has(name)}
    elif len(pairs) >= FEWEST_PAIRS:
        curves = fitted_curves(pairs, settings)
        largest = pairs["spawners"].max()
    else:
        raise StockbookError(
            f'Model "{fit.name}" has {len(pairs)} pairs of spawners and recruits, and a curve needs {FEWEST_PAIRS}. '
            "Leave it out of msy.models."
        )
    rows = []
    for curve in curves.values():
        row = msy_status(stock, curve, known, largest)
        rows.append(row | next_catches(fit, stock, curve, spawners, row["FMSY"], settings.target_fishing))
    points = pd.DataFrame(rows, list(curves))
    stated = tuple(name for name in points.columns if fit.has(name))
    if advised:
        stated += ("overfished", "overfishing", *taken)
    return Msy(fit.name, year, curves, points, pairs, settings.overfished_below, stated)
