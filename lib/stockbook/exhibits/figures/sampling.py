"""The figure of a posterior."""

from __future__ import annotations

import numpy as np

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import of_model, quantity_label, scaled
from stockbook.exhibits.numbers import significant
from stockbook.exhibits.text import text
from stockbook.results.diagnostics import main_biomass

__all__: list[str] = []

_MOST_POINTS = 250
"""Of each chain's trace."""


def posterior(chapter: Chapter, quantity: str | None = None, model: str | None = None) -> Figure:
    """A series' posterior beside its Hessian interval, and for its last year the chains and their histogram."""
    found, fit = chapter.result("mcmc", model), chapter.model(model)
    quantity = quantity or main_biomass(fit)
    series, size, label = scaled(chapter, quantity, model)
    draws = found.draws(quantity, fit.last_year) / size
    figure, (top, spare, trace, histogram) = style.canvas(4, 2, height=2.3)
    spare.remove()
    top.set_subplotspec(top.get_gridspec()[0, :])  # type: ignore[index]
    style.band(top, found.series(quantity) / size, "Posterior median and 95% interval", color=style.BLUE)
    top.plot(series["value"], "--", color=style.ORANGE, linewidth=1.2, label="Fit and Hessian interval")
    top.plot(series[["lower", "upper"]], ":", color=style.ORANGE, linewidth=1)
    style.by_year(top, label)
    for (_, chain), colour in zip(draws.groupby("chain"), style.PALETTE * len(draws), strict=False):
        shown = chain.droplevel("chain").iloc[:: -(-len(chain) // _MOST_POINTS)]
        trace.plot(shown, color=colour, linewidth=0.4, alpha=0.8)
    trace.set(title=f"Each chain, {fit.last_year}", xlabel="Draw")
    style.side(trace, label, from_zero=False)
    histogram.hist(draws, 40, range=tuple(draws.quantile([0.001, 0.999])), color=style.SKY)
    for value, dash in zip(series.loc[fit.last_year, ["value", "lower", "upper"]], ("--", ":", ":"), strict=True):
        if np.isfinite(value):
            histogram.axvline(value, color=style.ORANGE, linestyle=dash, linewidth=1.1)
    histogram.set(title=f"All chains, {fit.last_year}", xlabel=label, ylabel="Draws")
    histogram.xaxis.set_major_formatter("{x:,g}")
    style.legend(figure)
    median, low, high = significant(found.interval(quantity, fit.last_year) / size)
    alt = (
        f"{label} by year, with the posterior and Hessian intervals. Below, the chains and the "
        f"histogram for {fit.last_year}, with a median of {median} and a 95% interval of {low} to {high}."
    )
    suffix, which = of_model(chapter, model)
    caption = f"{text(quantity_label(chapter, quantity, model))} in the posterior and in the fit{which}."
    return Figure(f"posterior{suffix}", caption + " The chains have not mixed." * (not found.mixed), figure, alt=alt)
