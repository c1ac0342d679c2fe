"""The residual bootstrap: refits to indices rebuilt from their own residuals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockbook.analyses.bootstrap.result import Bootstrap
from stockbook.errors import StockbookError
from stockbook.families.family import model_of
from stockbook.families.fitting import ModelProblem
from stockbook.results.assessment import Assessment
from stockbook.results.residuals import index_residuals
from stockbook.settings.model import FittedSettings, ModelInputs

_STREAM = 7
"""Keeps these random numbers apart from others that follow from the same seed."""

Replicate = tuple[pd.Series, Mapping[str, ArrayLike]]
"""One refit's estimated parameters and derived quantities."""


def resampled_indices(table: pd.DataFrame, fit: Assessment, rng: np.random.Generator) -> pd.DataFrame:
    """`table` with each fitted value its prediction times a residual drawn from the same series.

    Residuals are standardised, centred, and widened by sqrt(n / (n - 1)) for the centring.
    """
    fits = table[["fleet", "year"]].merge(index_residuals(fit), how="left")
    values = table["value"].to_numpy(copy=True)
    predicted, sd, standardized = fits[["predicted", "log_sd", "standardized"]].to_numpy().T
    for rows in fits.groupby("fleet").indices.values():
        at = rows[np.isfinite(standardized[rows])]
        if len(at) > 1:
            pool = (standardized[at] - standardized[at].mean()) * np.sqrt(len(at) / (len(at) - 1))
            values[at] = predicted[at] * np.exp(sd[at] * rng.choice(pool, len(at)))
    return table.assign(value=values)


def refits(inputs: ModelInputs, fit: Assessment, numbers: list[int]) -> list[Replicate]:
    """The parameters and derived quantities of each replicate that converged.

    Compositions, where a model has them, are drawn from the distribution that it assumes.
    """
    model = model_of(inputs)
    found: list[Replicate] = []
    for number in numbers:
        rng = np.random.default_rng([inputs.seed, number, _STREAM])
        drawn = model.simulated(fit, rng) if len(fit.compositions) else {}
        drawn["indices"] = resampled_indices(inputs.tables["indices"], fit, rng)
        problem = ModelProblem(replace(inputs, tables=inputs.tables | drawn))
        x = problem.resume(fit)
        if problem.max_gradient(x) <= problem.options.tolerance:
            values = pd.Series(problem.parameters.natural(x), problem.parameters.columns["name"])
            found.append((values.iloc[problem.free], problem.objective.outcome(x).derived))
    return found


def summarise(inputs: ModelInputs, replicates: int, batches: list[list[Replicate]]) -> Bootstrap:
    found = [each for batch in batches for each in batch]
    first = inputs.of(FittedSettings).settings.years.first
    if not found:
        raise StockbookError(f'No bootstrap refit of model "{inputs.name}" converged. Mend its fit first.')
    derived = {}
    for name, example in found[0][1].items():
        years = range(first, first + np.shape(example)[0]) if np.ndim(example) else [None]
        derived[name] = pd.DataFrame([np.ravel(each[name]) for _, each in found], columns=years)
    return Bootstrap(inputs.name, replicates, pd.DataFrame([values for values, _ in found]), derived)
