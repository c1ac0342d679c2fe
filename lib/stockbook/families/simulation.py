"""Observations drawn from the distributions that the likelihoods assume."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.processes.likelihoods import lognormal, multinomial
from stockbook.results.assessment import Assessment
from stockbook.settings.model import Tables

_SAMPLE = ["fleet", "year", "season"]


def simulated_indices(table: pd.DataFrame, fits: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """`table` with each fitted `value` lognormal around its prediction, which is the median."""
    fitted = table[["fleet", "year"]].merge(fits.dropna(subset="observed"), how="left", validate="one_to_one")
    drawn = lognormal.simulate(fitted["predicted"].to_numpy(float), fitted["log_sd"].to_numpy(float), rng)
    return table.assign(value=np.where(np.isnan(drawn), table["value"], drawn))


def simulated_compositions(table: pd.DataFrame, fits: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """`table` with each fitted sample a multinomial draw of its input size, rounded to a whole number."""
    samples = []
    for _, sample in fits.groupby(_SAMPLE):
        shares = multinomial.simulate(sample["predicted"].to_numpy(), sample["size"].iloc[0], rng)
        samples.append(sample[[*_SAMPLE, "bin"]].assign(proportion=shares))
    about = table.drop(columns=["bin", "proportion", "count"]).drop_duplicates(_SAMPLE)
    totals = table.groupby(_SAMPLE, as_index=False)["count"].sum()
    drawn = pd.concat(samples).merge(about).merge(totals)
    return drawn.assign(count=drawn["count"] * drawn["proportion"])[list(table)]


def simulate(tables: Tables, fit: Assessment, rng: np.random.Generator) -> Tables:
    """New `indices`, `lengths` and `ages`, as far as the model has them."""
    drawn = {}
    if len(fit.indices):
        drawn["indices"] = simulated_indices(tables["indices"], fit.indices, rng)
    if len(fit.compositions):
        for kind, fits in fit.compositions.groupby("kind"):
            drawn[f"{kind}s"] = simulated_compositions(tables[f"{kind}s"], fits, rng)
    return drawn
