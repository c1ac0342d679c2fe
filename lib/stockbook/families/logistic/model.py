"""The logistic model's growth rate: given, estimated from a series, or calibrated to earlier results."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import xlogy

from stockbook.errors import StockbookError
from stockbook.families.logistic.settings import Calibration, LogisticSettings
from stockbook.projection.populations import Logistic, years_to_target
from stockbook.projection.recruitment import standard_deviates
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.settings.model import ModelInputs

_SPREADS = np.arange(1, 41) / 20
"""The log-scale SDs that a calibration tries."""
_DRAWS = 10_000


def growth_rates(series: pd.DataFrame, capacity: float) -> pd.DataFrame:
    """From biomass and catch by year: production P = B' - B + C, and r = P / (B (1 - B/K))."""
    biomass = series["biomass"]
    production = biomass.shift(-1) - biomass + series["catch"]
    return pd.DataFrame({"production": production, "r": production / (biomass * (1 - biomass / capacity))})


def lognormal_fit(rates: pd.Series) -> tuple[float, float]:
    """The mean and log-scale SD: from the logs, or by moments where a rate has no log."""
    if (rates > 0).all():
        logs = np.log(rates)
        return float(np.exp(logs.mean() + logs.var() / 2)), float(logs.std())
    return float(rates.mean()), float(np.sqrt(np.log1p(rates.var() / rates.mean() ** 2)))


def calibrated_mean(calibration: Calibration, capacity: float) -> float:
    """The middle of the constant growth rates that first reach the target after `minimum_years`."""

    def rate_for(years: int) -> float:
        def shortfall(growth: float) -> float:
            population = Logistic(0, calibration.biomass, capacity, growth, 0)
            path = population.path(population.without_error(years + 1), 0)
            return calibration.target * capacity - max(biomass[0] for biomass, _ in path)

        if shortfall(2) > 0:
            raise StockbookError("No growth rate up to 2 rebuilds so fast. Check the calibration's minimum_years.")
        return float(brentq(shortfall, 0, 2, xtol=1e-12))

    return (rate_for(calibration.minimum_years) + rate_for(calibration.minimum_years - 1)) / 2


def spread_profile(inputs: ModelInputs[LogisticSettings], calibration: Calibration, mean: float) -> pd.Series:
    """By log-scale SD, the binomial deviance per trajectory of the earlier probabilities from the simulated ones."""
    capacity = inputs.settings.capacity
    success = inputs.tables["success"]
    printed = success["probability"].to_numpy()
    years = calibration.maximum_years
    target = calibration.target * capacity
    deviates = standard_deviates(years + 1, _DRAWS, inputs.seed)
    deviance = {}
    for log_sd in _SPREADS:
        population = Logistic(0, calibration.biomass, capacity, mean, log_sd)
        growth = population.growth_rates(deviates)
        times = [years_to_target(population.path(growth, fishing), target, years) for fishing in success["F"]]
        simulated = (np.isfinite(times).sum(axis=1) + 0.5) / (_DRAWS + 1)
        successes = xlogy(printed, printed / simulated).sum()
        failures = xlogy(1 - printed, (1 - printed) / (1 - simulated)).sum()
        deviance[log_sd] = 2 * (successes + failures)
    return pd.Series(deviance, name="deviance").rename_axis("log_sd")


def _history(inputs: ModelInputs[LogisticSettings]) -> pd.DataFrame:
    settings = inputs.settings
    if "series" not in inputs.tables:
        return pd.DataFrame({"biomass": settings.biomass, "catch": np.nan}, [settings.year])
    return inputs.tables["series"].set_index("year")


def assess(inputs: ModelInputs[LogisticSettings]) -> Assessment:
    settings = inputs.settings
    growth = settings.growth
    history = _history(inputs)
    mean, log_sd = growth.mean, growth.log_sd
    status = "fixed"
    source = ""
    details = {}
    warnings = []
    if growth.series:
        details["growth"] = growth_rates(history, settings.capacity)[history["counted"]]
        rates = details["growth"]["r"]
        if not rates.mean() > 0:
            raise StockbookError(
                f'{growth.series.file}: mean production is not above zero, so model "{inputs.name}" cannot grow. '
                "Check the catches and the years."
            )
        mean, log_sd = lognormal_fit(rates)
        status = "estimated"
        if losses := int((rates <= 0).sum()):
            warnings.append(
                f'In model "{inputs.name}", production was not above zero in {losses} of {len(rates)} years. '
                "The lognormal growth rate has the same mean and variance, but no such years."
            )
    elif growth.calibration:
        mean = calibrated_mean(growth.calibration, settings.capacity)
        profile = spread_profile(inputs, growth.calibration, mean)
        log_sd = profile.idxmin()
        status = "calibrated"
        source = growth.calibration.success.file
        details["calibration"] = profile.to_frame()
        if log_sd in _SPREADS[[0, -1]]:
            warnings.append(f'In model "{inputs.name}", the calibrated spread of growth is on a bound, {log_sd:g}.')
    biomass = history["biomass"].copy()
    if settings.biomass:
        biomass.iloc[-1] = settings.biomass
    series = {
        "spawning_biomass": biomass,
        "depletion": biomass / settings.capacity,
        "catch": history["catch"].dropna(),
        "K": pd.Series([settings.capacity], [pd.NA]),
    }
    parameters = {
        "capacity": (settings.capacity, "fixed", ""),
        "growth.mean": (mean, status, source),
        "growth.log_sd": (log_sd, status, source),
        "autocorrelation": (settings.autocorrelation, "fixed", ""),
    }
    table = pd.DataFrame(parameters.values(), list(parameters), ["value", "status", "source"])
    return Assessment(
        name=inputs.name,
        family=settings.family,
        kind="fit" if growth.series else "replay",
        last_year=int(biomass.index[-1]),
        estimates=pd.concat([estimate_rows(*each) for each in series.items() if len(each[1])], ignore_index=True),
        parameters=table.assign(se=np.nan, lower=np.nan, upper=np.nan),
        details=details,
        warnings=tuple(warnings),
    )
