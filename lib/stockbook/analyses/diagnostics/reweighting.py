"""Refitting with the sample sizes that each fit implies, until they stop changing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics.residual_tests import composition_tests
from stockbook.analyses.diagnostics.result import Reweighting, main_series
from stockbook.families.fitting import persistent_refit
from stockbook.results.assessment import Assessment
from stockbook.results.residuals import data_kind
from stockbook.settings.model import ModelInputs

SETTLED = 0.01
"""The weights have settled when no fit would change one by more than this share."""
MOST_REFITS = 25
FEWEST_SAMPLES = 3
"""Fewer give no variance worth the name, and keep their weight."""
_KINDS = {"lengths": "length", "ages": "age", "ages_at_length": "age"}


def _implied(fit: Assessment, method: str, seed: int) -> pd.Series:
    """For the lengths and ages that are fitted, and whose weight the model does not estimate itself."""
    tests = composition_tests(fit, seed)
    rows = fit.compositions
    if rows.empty:
        return pd.Series(dtype=float)
    is_given = np.isclose(rows["size"], rows.get("adjusted_size", rows["size"])) & (rows.get("emphasis", 1) > 0)
    rows = rows[is_given & rows["kind"].isin([*_KINDS.values(), "age_at_length"])]
    tests = tests[tests.index.isin(set(zip(rows["fleet"], data_kind(rows["kind"]), strict=True)))]
    return tests.loc[tests["samples"] >= FEWEST_SAMPLES, method.replace("-", "_")].dropna()


def with_factors(inputs: ModelInputs, factors: pd.Series) -> ModelInputs:
    """Only the data change, so nothing is compiled again."""
    tables = dict(inputs.tables)
    for name in _KINDS.keys() & tables.keys():
        of_fleet = {fleet: factor for (fleet, kind), factor in factors.items() if kind == _KINDS[name]}
        tables[name] = tables[name].assign(size=tables[name]["size"] * tables[name]["fleet"].map(of_fleet).fillna(1))
    return replace(inputs, tables=tables)


def reweight(inputs: ModelInputs, fit: Assessment, method: str) -> Reweighting:
    """A refit that does not converge ends the search, and the weights before it stand."""
    implied = _implied(fit, method, inputs.seed)
    factors = pd.Series(1.0, implied.index)
    refits = 0
    while (is_moving := bool((np.abs(np.log(implied)) > SETTLED).any())) and refits < MOST_REFITS:
        again = persistent_refit(with_factors(inputs, factors * implied), fit, tables=True)
        if not again.converged:
            break
        fit, factors, refits = again, factors * implied, refits + 1
        implied = _implied(fit, method, inputs.seed).reindex(factors.index, fill_value=1.0)
    return Reweighting(inputs.name, method, factors, main_series(fit), refits, not is_moving)
