"""Measures of fit that follow from observed and predicted values alone."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.results.assessment import Assessment

SAMPLE = ["fleet", "kind", "year", "season"]
"""The columns that identify one composition sample."""


def index_residuals(assessment: Assessment) -> pd.DataFrame:
    """The index fits with `residual`, log(observed / predicted), and that over its `log_sd`."""
    fits = assessment.indices.dropna(subset="observed")
    residual = np.log(fits["observed"] / fits["predicted"])
    return fits.assign(residual=residual, standardized=residual / fits["log_sd"])


def index_rmse(assessment: Assessment) -> pd.Series:
    """Root mean squared log residual, by fleet."""
    fits = index_residuals(assessment)
    return (fits["residual"] ** 2).groupby(fits["fleet"], sort=False).mean() ** 0.5


def pearson_residuals(assessment: Assessment) -> pd.DataFrame:
    """The composition fits with `residual` = (o - p) / sqrt(p (1 - p) / n)."""
    fits = assessment.compositions
    variance = fits["predicted"] * (1 - fits["predicted"]) / fits["size"]
    return fits.assign(residual=(fits["observed"] - fits["predicted"]) / np.sqrt(variance.where(variance > 0)))


def effective_sizes(assessment: Assessment) -> pd.DataFrame:
    """Each sample's input `size` and its `effective` size, sum p (1 - p) / sum (o - p)^2."""
    fits = assessment.compositions
    terms = fits.assign(
        variance=fits["predicted"] * (1 - fits["predicted"]),
        error=(fits["observed"] - fits["predicted"]) ** 2,
    )
    samples = terms.groupby(SAMPLE, sort=False).agg({"size": "first", "variance": "sum", "error": "sum"})
    samples["effective"] = samples.pop("variance") / samples.pop("error")
    return samples.reset_index()
