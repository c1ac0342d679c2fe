"""The next few years' recruits, from their history and from surveys of young fish."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.analyses.policies.result import FutureRecruitment

_FEWEST_PAIRS = 3
"""An index needs this many past years for its errors to be judged."""


def shrunk(past: pd.Series, typical: pd.Series, implied: pd.DataFrame, years: range) -> FutureRecruitment:
    """Each year's log recruitment is the mean of `typical` and of what the indices imply, weighted by precision.

    An index's precision comes from its errors against `past`. The result is raised by exp(sd^2 / 2), with sd
    that of `typical`, to make it an expected number.
    """
    logs = np.log(typical.to_numpy())
    variance = max(float(logs.var()), 1e-12)
    precision = pd.Series(1 / variance, years)
    weighted_logs = pd.Series(logs.mean() / variance, years)
    index_log_sd = {}
    for fleet, rows in implied.groupby("fleet", sort=False):
        index = np.log(rows.set_index("year")["recruits"])
        errors = (index - np.log(past)).dropna()
        if len(errors) >= _FEWEST_PAIRS:
            sd = max(float(np.sqrt((errors**2).mean())), 1e-6)
            index_log_sd[fleet] = sd
            ahead = index.reindex(years)
            precision += ahead.notna() / sd**2
            weighted_logs += ahead.fillna(0) / sd**2
    by_year = pd.DataFrame({"value": np.exp(weighted_logs / precision + variance / 2), "log_sd": precision**-0.5})
    return FutureRecruitment(by_year, float(np.sqrt(variance)), index_log_sd, implied)
