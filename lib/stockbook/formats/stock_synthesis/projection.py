"""What advice takes from a run: its `Stock` and its own forecast, or the reason why there is no `Stock`."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis.forecast_file import Averaged, ForecastFile, read_forecast
from stockbook.formats.stock_synthesis.own_forecast import Check, reported_forecast
from stockbook.formats.stock_synthesis.report import Report
from stockbook.formats.stock_synthesis.stock import RunStock
from stockbook.formats.stock_synthesis.stock_schedules import Beyond
from stockbook.results.forecast import AGREEMENT, Forecast
from stockbook.results.stock import Stock

_IN_NUMBERS = 2


@dataclass(frozen=True)
class Changes:
    """What the author asks for in place of the run's own choices. They are made after the run's forecast is checked."""

    benchmark: Averaged | None = None
    projection: Averaged | None = None
    female_fraction: float | None = None


@dataclass(frozen=True, eq=False)
class Projectable:
    stock: Stock | None
    forecast: Forecast | None
    beyond: str = ""
    """Why there is no stock, or else where our projection misses, in words that complete "the run ..."."""


def read_rule(report: Report, text: str, shown: str) -> ForecastFile:
    """The run's forecast.ss."""
    in_numbers = report.fisheries_with("catch_units", _IN_NUMBERS)
    return read_forecast(text, shown, report.years, report.fisheries, in_numbers, report.fish)


def _changed(source: RunStock, stock: Stock, changes: Changes) -> Stock:
    if changes.projection:
        stock = replace(source.averaged(stock, changes.projection), later=())
    if changes.benchmark or (changes.projection and stock.benchmark):
        alone = replace(stock, benchmark=None, later=(), previous=None)
        start = alone if changes.projection or stock.benchmark is None else stock.benchmark
        stock = replace(stock, benchmark=source.averaged(start, changes.benchmark or Averaged()))
    return stock


def projectable(
    report: Report, file: ForecastFile | None, estimates: pd.DataFrame, spawning_unit: str, changes: Changes
) -> Projectable:
    """A run that came with its rule has a stock only if our projection gives back its forecast under that rule."""
    own = reported_forecast(report, file)
    try:
        with np.errstate(all="ignore"):
            source = RunStock(report, spawning_unit)
            if own is None or (own.rule is None and source.year not in own.table.index):
                return Projectable(_changed(source, source.projected(), changes), own)
            stock, own, reason, _ = Check(source, file, own, estimates).result()
            if own.miss <= AGREEMENT:
                return Projectable(_changed(source, stock, changes), own)
            return Projectable(None if own.rule else _changed(source, stock, changes), own, reason)
    except Beyond as reason:
        return Projectable(None, own, str(reason))


def _females(stock: Stock, fraction: float) -> Stock:
    return replace(
        stock,
        female_fraction=stock.female_fraction * fraction,
        group_output=None if stock.group_output is None else stock.group_output * fraction,
        benchmark=stock.benchmark and _females(stock.benchmark, fraction),
        later=tuple(_females(each, fraction) for each in stock.later),
        previous=stock.previous and _females(stock.previous, fraction),
    )


def _females_forecast(own: Forecast, fraction: float) -> Forecast:
    curve = own.curve
    if curve is not None:
        is_ricker = curve.form == "ricker"
        curve = replace(
            curve,
            alpha=curve.alpha / fraction if is_ricker else curve.alpha,
            beta=curve.beta / fraction if is_ricker else curve.beta * fraction,
            virgin_spawners=curve.virgin_spawners * fraction,
            points=tuple((spawners * fraction, recruits) for spawners, recruits in curve.points),
        )
    return replace(
        own,
        table=own.table.assign(spawning_biomass=own.table["spawning_biomass"] * fraction),
        reference={name: value * (fraction if name.startswith("B") else 1) for name, value in own.reference.items()},
        rule=own.rule and replace(own.rule, unfished_level=own.rule.unfished_level * fraction),
        curve=curve,
    )


def females_only(found: Projectable, fraction: float) -> Projectable:
    """A one-sex run's, with spawning output on the scale of its females."""
    stock = found.stock and _females(found.stock, fraction)
    return replace(found, stock=stock, forecast=found.forecast and _females_forecast(found.forecast, fraction))
