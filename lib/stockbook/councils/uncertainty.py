"""Whether a council's projections take the stock as known, under `advice.uncertainty`."""

from __future__ import annotations

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.projection.annual import Annual
from stockbook.projection.drawn import Centre, DrawnAnnual
from stockbook.results.assessment import Assessment
from stockbook.results.stock import Stock


def is_drawn(fit: Assessment, settings: AdviceSettings) -> bool:
    """Whether each draw of a projection has a stock of its own."""
    return settings.uncertainty and fit.stock_errors is not None


def annual_of(stock: Stock, fit: Assessment, settings: AdviceSettings, seed: int, centre: Centre) -> Annual:
    """The equations to project `stock` with: the fit's own stock, or one made from it.

    `centre` is what the council reports of its draws. Where the stock is drawn, they number `settings.draws`.
    """
    if settings.uncertainty and fit.stock_errors is not None:
        return DrawnAnnual(stock, fit.stock_errors, settings.draws, seed, centre)
    return Annual(stock)
