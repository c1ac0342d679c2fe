"""The intervals of a model with random effects, whose states are logarithms."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.results.assessment import Z95


def normal_in_logs(estimates: pd.DataFrame) -> pd.DataFrame:
    """Rows of `Assessment.estimates`, with se / value taken as the standard error of the log."""
    factor = np.exp(Z95 * estimates["se"] / estimates["value"].where(estimates["value"] > 0))
    return estimates.assign(lower=estimates["value"] / factor, upper=estimates["value"] * factor)
