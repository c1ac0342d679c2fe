"""Tables of how well, and how surely, the models fit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import component_label, scaled
from stockbook.exhibits.numbers import aligned, number, significant
from stockbook.exhibits.table import Heading, Table
from stockbook.results.assessment import Assessment
from stockbook.results.diagnostics import main_biomass
from stockbook.results.residuals import effective_sizes, index_rmse

__all__ = ["fit_by_model", "jitter"]


def _mean_sizes(fit: Assessment, column: str) -> pd.Series:
    return effective_sizes(fit).groupby("fleet")[column].mean() if len(fit.compositions) else pd.Series()


def fit_by_model(chapter: Chapter, models: Sequence[str] = (), *, name: str = "fit-by-model") -> Table:
    """Likelihood components, effective sample sizes, index errors and convergence of several models."""
    fits = [chapter.model(model) for model in models or chapter.models]
    first, order = fits[0].name, list(getattr(chapter.model_settings(fits[0].name), "fleets", ()))

    def block(measure: Callable[[Assessment], pd.Series], label: Callable[[str], str], decimals: int) -> list[Any]:
        table = pd.concat([measure(fit) for fit in fits], axis=1)
        table = table.loc[[key for key in dict.fromkeys([*order, *table.index]) if key in table.index]]
        return [[label(key), *number(row, decimals)] for key, row in table.iterrows() if row.abs().max() >= 0.0005]

    rows: list[Any] = [Heading("Negative log-likelihood")]
    rows += block(lambda fit: fit.likelihood, lambda key: component_label(chapter, key, first), 1)
    rows.append(["Total", *number([fit.objective for fit in fits], 1)])
    if len(given := _mean_sizes(fits[0], "size")):
        rows.append(Heading("Mean effective sample size (input size in brackets)"))
        labels = {fleet: f"{chapter.fleet_label(fleet, first)} ({number(size)})" for fleet, size in given.items()}
        rows += block(lambda fit: _mean_sizes(fit, "effective"), lambda fleet: labels.get(fleet, fleet), 0)
    if all(len(fit.indices) for fit in fits):
        rows.append(Heading("Root mean squared log residual"))
        rows += block(index_rmse, lambda fleet: chapter.fleet_label(fleet, first), 3)
    rows.append(Heading("Estimation"))
    rows.append(["Parameters", *(number(fit.convergence.estimated if fit.convergence else 0) for fit in fits)])
    rows.append(["Converged", *(fit.converged if fit.convergence else "Not a fit" for fit in fits)])
    return Table.from_rows(
        name, "How well each model fits.", ["Measure", *(chapter.label(fit.name) for fit in fits)], rows
    )


def jitter(chapter: Chapter, model: str | None = None) -> Table:
    """Where each jittered start ended."""
    found = chapter.result("jitter", model)
    _, size, label = scaled(chapter, main_biomass(chapter.model(model)), model)
    starts = found.starts
    columns = {
        "Start": starts.index,
        "Objective": number(starts["objective"], 3),
        "Above the reported fit": number(starts["objective"] - found.objective, 3),
        "Largest gradient": significant(starts["max_gradient"], 2),
        f"{label} in {chapter.model(model).last_year}": aligned(starts["biomass"] / size, 4),
    }
    return Table("jitter", "Fits from jittered starts.", columns)
