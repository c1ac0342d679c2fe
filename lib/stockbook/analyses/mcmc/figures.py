"""The figure of a posterior."""

from __future__ import annotations

from itertools import cycle
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stockbook.analyses.diagnostics.result import main_biomass
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import of_model, parameter_label, quantity_label, scaled, with_year
from stockbook.exhibits.numbers import significant
from stockbook.exhibits.text import text

_MOST_POINTS = 250
"""Of each chain's trace."""


def _traces(axes: Axes, draws: pd.Series) -> None:
    for (_, chain), colour in zip(draws.groupby("chain"), cycle(style.PALETTE)):
        stride = ceil(len(chain) / _MOST_POINTS)
        shown = chain.droplevel("chain").iloc[::stride]
        axes.plot(shown, color=colour, linewidth=0.4, alpha=0.8)
    axes.set_xlabel("Draw")


def _unmixed(chapter: Chapter, quantity: str, model: str | None) -> Figure:
    """The chains alone, for the featured quantity and for whatever mixed worst."""
    found = chapter.result("mcmc", model)
    year = chapter.model(model).last_year
    _, size, label = scaled(chapter, quantity, model)
    worst = found.mixing["r_hat"].fillna(np.inf).idxmax()
    name, _, when = worst.removesuffix("]").partition("[")
    worst_year = int(when) if when else None
    worst_draws = found.draws(worst) if worst in found.parameters else found.draws(name, worst_year)
    figure, (left, right) = style.canvas(2, 2, height=2.3)
    _traces(left, found.draws(quantity, year) / size)
    left.set_title(with_year(label, year))
    _traces(right, worst_draws)
    right.set_title(parameter_label(chapter, worst, model))
    suffix, which = of_model(chapter, model)
    caption = (
        f"The chains have not mixed{which}, so no posterior is drawn. Each colour is a chain, and the right panel "
        "shows the quantity on which they agree least."
    )
    return Figure(f"posterior{suffix}", caption, figure, alt=f"Traces of chains that have not mixed, for {label}.")


def posterior(chapter: Chapter, quantity: str | None = None, model: str | None = None) -> Figure:
    """A series' posterior beside the fit, and for its last year the chains and their histogram.

    Of chains that have not mixed, it shows only the traces.
    """
    found = chapter.result("mcmc", model)
    fit = chapter.model(model)
    quantity = quantity or main_biomass(fit)
    if not found.mixed:
        return _unmixed(chapter, quantity, model)
    series, size, label = scaled(chapter, quantity, model)
    draws = found.draws(quantity, fit.last_year) / size
    fitted = "fit and Hessian interval" if series["lower"].notna().any() else "best fit"
    figure, (top, spare, trace, histogram) = style.canvas(4, 2, height=2.3)
    spare.remove()
    top.set_subplotspec(top.get_gridspec()[0, :])  # type: ignore[index]
    style.band(top, found.series(quantity) / size, "Posterior median and 95% interval", color=style.BLUE)
    top.plot(series["value"], "--", color=style.ORANGE, linewidth=1.2, label=fitted[0].upper() + fitted[1:])
    top.plot(series[["lower", "upper"]], ":", color=style.ORANGE, linewidth=1)
    style.by_year(top, label)
    _traces(trace, draws)
    trace.set_title(f"Each chain, {fit.last_year}")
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
        f"{label} by year, with the posterior interval and the {fitted}. Below, the chains and the "
        f"histogram for {fit.last_year}, with a median of {median} and a 95% interval of {low} to {high}."
    )
    suffix, which = of_model(chapter, model)
    caption = f"{text(quantity_label(chapter, quantity, model))} in the posterior and in the fit{which}."
    return Figure(f"posterior{suffix}", caption, figure, alt=alt)
