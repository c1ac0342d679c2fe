"""The range of a rule's forecast, under `advice.uncertainty`. The limits stay those of the estimates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.councils.general.result import RuleAdvice
from stockbook.councils.general.settings import ForecastAdvice
from stockbook.projection.forecast import Forecaster
from stockbook.projection.forecast_draws import drawn_forecasts
from stockbook.results.advice import Projection
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import fewest_draws

_QUANTITIES = ["OFL", "catch", "spawning_biomass"]


def with_uncertainty(advice: RuleAdvice, fit: Assessment, settings: ForecastAdvice, seed: int) -> RuleAdvice:
    """The outlook gains its 90% range, and `projections` the draws' summary."""
    rule = advice.forecast.rule
    if not settings.uncertainty or fit.stock_errors is None or rule is None or advice.outlook is None:
        return advice
    draws = drawn_forecasts(Forecaster(fit, rule), fit.stock_errors, settings.draws, seed)
    by_year = draws.loc[advice.forecast.table.index, _QUANTITIES].groupby("year")
    enough = 1 if settings.draws >= fewest_draws(0.05) else np.nan
    parts = {"mean": by_year.mean(), "median": by_year.median(), "sd": by_year.std(ddof=0)}
    parts |= {"lower": by_year.quantile(0.05) * enough, "upper": by_year.quantile(0.95) * enough}
    summary = pd.DataFrame({name: each.unstack() for name, each in parts.items()}).rename_axis(["quantity", "year"])
    outlook = advice.outlook.summary.assign(lower=summary["lower"], upper=summary["upper"])
    return replace(
        advice,
        outlook=replace(advice.outlook, summary=outlook),
        projections=(Projection("uncertainty", "The rule, followed in each draw", summary),),
    )
