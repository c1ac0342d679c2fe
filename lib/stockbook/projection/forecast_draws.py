"""A forecast's rule, followed in each draw of the stock and of its recruits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.projection.by_fleet import ByFleet
from stockbook.projection.drawn import DrawnAnnual
from stockbook.projection.forecast import Forecaster
from stockbook.projection.loop import project
from stockbook.projection.recruitment import Recruits, Resampled, lognormal_multipliers, standard_deviates
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_errors import StockErrors


class _OneDraw(ByFleet):
    def __init__(self, stock: Stock, survival: Mapping[int, Floats]) -> None:
        super().__init__(stock)
        self._survival = survival

    def with_process_error(self, year: int, survivors: Floats) -> Floats:
        return survivors * self._survival[year]


def _recruit_factors(forecaster: Forecaster, years: range, draws: int, seed: int) -> Floats:
    """(year, draw), with a mean of 1: lognormal about a curve that has an error, or else as the past recruits vary."""
    curve = forecaster.curve
    if curve and forecaster.rule.recruitment != "mean" and curve.log_sd > 0:
        return lognormal_multipliers(standard_deviates(len(years), draws, seed), curve.log_sd)
    past = forecaster.past_recruits()
    return Resampled(past / past.mean()).drawn(years, draws, seed).values


def _rows(forecaster: Forecaster, recruits: Recruits) -> Iterator[dict[str, float]]:
    first = forecaster.annual(forecaster.stock.year)
    for state in project(first, lambda *at: forecaster.rates(*at).actual, recruits, forecaster.annuals):
        if state.year > forecaster.fit.last_year:
            yield {"year": state.year} | forecaster.row(state)


def drawn_forecasts(forecaster: Forecaster, errors: StockErrors, draws: int, seed: int) -> pd.DataFrame:
    """The rows of `Forecast.table` in every draw, by year. The target and the ramp's limits stay as estimated."""
    stock = forecaster.stock
    expected = forecaster.recruits()
    years = range(expected.first_year, expected.last_year + 1)
    recruits = expected.values * _recruit_factors(forecaster, years, draws, seed)
    drawn = [DrawnAnnual(each, errors, draws, seed, "mean") for each in (stock, *stock.later)]
    survival = {year: drawn[0].with_process_error(year, np.ones((draws, *stock.numbers.shape))) for year in years}
    rows: list[dict[str, float]] = []
    for at, stocks in enumerate(zip(*(each.stocks() for each in drawn), strict=True)):
        own = copy(forecaster)
        own.annuals = {each.year: _OneDraw(each, {year: survival[year][at] for year in years}) for each in stocks}
        rows += _rows(own, replace(expected, values=recruits[:, [at]]))
    return pd.DataFrame(rows).set_index("year")
