"""What a fit's Hessian says of how well the data tell its parameters apart."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.results.assessment import Assessment

HIGH_CORRELATION = 0.95


def correlations(fit: Assessment) -> pd.DataFrame:
    """On the optimiser's scale, among the parameters with a standard error. Empty without a usable Hessian."""
    found = fit.convergence
    if found is None or not found.positive_definite or found.is_needle or fit.hessian.empty:
        return pd.DataFrame()
    names = fit.hessian.index.drop([*found.at_bounds, *found.without_effect])
    root = np.linalg.inv(np.linalg.cholesky(fit.hessian.loc[names, names]))
    root /= np.linalg.norm(root, axis=0)
    return pd.DataFrame(root.T @ root, names, names)


def high_correlations(fit: Assessment) -> pd.DataFrame:
    """The pairs at or beyond `HIGH_CORRELATION`, the strongest on top: first, second, correlation."""
    matrix = correlations(fit)
    values = matrix.to_numpy(float)
    first, second = np.nonzero(np.triu(np.abs(values) >= HIGH_CORRELATION, 1))
    pairs = {"first": matrix.index[first], "second": matrix.index[second], "correlation": values[first, second]}
    return pd.DataFrame(pairs).sort_values("correlation", key=abs, ascending=False, ignore_index=True)
