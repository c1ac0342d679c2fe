"""Tables of the Bayesian average over two parameters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.analyses.averaging.result import Averaging
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import in_words, of_model
from stockbook.exhibits.numbers import number, percent, significant, weights
from stockbook.exhibits.table import Columns, Table
from stockbook.exhibits.text import Markup, listed, text


def _by_model(chapter: Chapter, models: Sequence[str]) -> dict[str, Averaging]:
    return {name: chapter.result("averaging", name) for name in models or chapter.settings.advised}


def averaging_distributions(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """The prior, scaled likelihood and posterior, and the geometric-mean catch under each."""
    found = _by_model(chapter, models)
    first = next(iter(found.values()))
    x, y = (f"*{text(symbol)}*" for symbol in first.symbols)
    names = [f"Mean of {x}", f"Mean of {y}", f"SD of {x}", f"SD of {y}", "Correlation"]
    columns: Columns = {"Quantity": [*map(Markup, names), f"Geometric-mean catch in {first.year} (t)"]}
    for model, averaging in found.items():
        for name, each in averaging.reported.items():
            moments = number([*each.mean, *each.sd, each.correlation], 3)
            columns[chapter.label(model), name.capitalize()] = [*moments, *weights([averaging.catches[name]])]
    notes = ""
    if summed := [in_words(chapter, model) for model, averaging in found.items() if averaging.integration]:
        notes = f"The posterior of {listed(summed)} is summed over refits. Other catches are from smoothed surfaces."
    return Table("averaging", f"Distributions of {x} and {y}, and the catch that each implies.", columns, notes=notes)


def averaging_grids(chapter: Chapter, model: str | None = None) -> Table:
    """Where the refits are summed directly, the posterior and the catch on each grid."""
    found: Averaging = chapter.result("averaging", model)
    if found.integration is None:
        raise StockbookError(
            f'The averaging of model "{found.model}" needed no finer grid, so there are none to list. '
            "Use tables.averaging_surfaces."
        )
    grids = found.integration.refinements
    catches = pd.Series([grid.catch for grid in grids])
    symbols = [Markup(f"*{text(symbol)}*") for symbol in found.symbols]
    columns: Columns = {"Refits": [grid.refits for grid in grids]}
    for at, symbol in enumerate(symbols):
        columns["Spacing", symbol] = significant([grid.spacing[at] for grid in grids], 2)
    for at, symbol in enumerate(symbols):
        columns["Posterior mean", symbol] = significant([grid.posterior.mean[at] for grid in grids])
    columns["Geometric-mean catch", "Tonnes"] = weights(catches)
    columns["Geometric-mean catch", "Change"] = percent(catches.pct_change(), 1, signed=True)
    suffix, which = of_model(chapter, model)
    caption = f"The posterior on each grid, with half the spacing of the one before{which}. The last is used."
    return Table(f"averaging-grids{suffix}", caption, columns)


def averaging_surfaces(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """The coefficients of the smoothed profiles."""
    found = _by_model(chapter, models)
    x, y = (f"*{text(symbol)}*" for symbol in next(iter(found.values())).symbols)
    headers = ["Surface", "Constant", *map(Markup, [x, y, f"{x}^2^", f"{y}^2^", f"{x} × {y}", "*R*^2^"])]
    rows = [
        [
            f"{chapter.label(model)}, {name}",
            *significant(surface.coefficients, 4),
            number(np.float64(surface.r_squared), 3),
        ]
        for model, each in found.items()
        for name, surface in [("log catch", each.log_catch), ("objective", each.objective)]
        if surface is not None
    ]
    caption = (
        "Coefficients of the quadratic surfaces. Catch is in tonnes, and the objective is the negative log-likelihood."
    )
    return Table.from_rows("averaging-surfaces", caption, headers, rows)
