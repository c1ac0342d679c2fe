"""Measures of fit that follow from observed and predicted values alone."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.results.assessment import Assessment

SAMPLE = ["fleet", "kind", "year", "season"]
"""The columns that identify a fleet's composition of one season."""
EACH_SAMPLE = [*SAMPLE, "sample"]
"""Those that identify one sample, where a season has several."""


def index_residuals(assessment: Assessment) -> pd.DataFrame:
    """The index fits with `residual`, log(observed / predicted), and that over its `log_sd`."""
    fits = assessment.indices.dropna(subset="observed")
    residual = np.log(fits["observed"] / fits["predicted"])
    return fits.assign(residual=residual, standardized=residual / fits["log_sd"])


def has_added_error(fits: pd.DataFrame) -> bool:
    """Whether the likelihood takes these rows of `Assessment.indices` with other errors than came with them."""
    return "input_log_sd" in fits and bool(((fits["log_sd"] - fits["input_log_sd"]).abs() > 5e-4).any())


def index_rmse(assessment: Assessment) -> pd.Series:
    """Root mean squared log residual, by fleet."""
    fits = index_residuals(assessment)
    return (fits["residual"] ** 2).groupby(fits["fleet"], sort=False).mean() ** 0.5


def data_kind(kinds: pd.Series) -> pd.Series:
    """Ages at length count as ages: one weight serves both."""
    return kinds.replace("age_at_length", "age")


def composition_bins(assessment: Assessment) -> pd.DataFrame:
    """The composition fits with the optional columns `sample`, `sex` and `partition` filled in."""
    fits = assessment.compositions
    if "sample" not in fits:
        apart = [name for name in ("partition", "length_low") if name in fits]
        fits = fits.assign(sample=fits.groupby(apart, dropna=False).ngroup() + 1 if apart else 1)
    return fits.assign(**{name: fits[name].fillna("") if name in fits else "" for name in ("sex", "partition")})


def pearson_residuals(assessment: Assessment) -> pd.DataFrame:
    """The composition fits with `residual` = (o - p) / sqrt(p (1 - p) / n)."""
    fits = composition_bins(assessment)
    variance = fits["predicted"] * (1 - fits["predicted"]) / fits["size"]
    return fits.assign(residual=(fits["observed"] - fits["predicted"]) / np.sqrt(variance.where(variance > 0)))


def has_samples(assessment: Assessment) -> bool:
    return bool(len(assessment.samples) or len(assessment.compositions))


def effective_sizes(assessment: Assessment) -> pd.DataFrame:
    """As `Assessment.samples`: each sample's `size` and its `effective` size, sum p (1 - p) / sum (o - p)^2."""
    if len(assessment.samples):
        return assessment.samples
    fits = composition_bins(assessment)
    defaults = {"years": "", "input_size": fits["size"], "adjusted_size": fits["size"], "emphasis": 1.0}
    terms = fits.assign(
        variance=fits["predicted"] * (1 - fits["predicted"]),
        error=(fits["observed"] - fits["predicted"]) ** 2,
        **{name: value for name, value in defaults.items() if name not in fits},
    )
    firsts = dict.fromkeys(["size", "partition", *defaults], "first")
    samples = terms.groupby(EACH_SAMPLE, sort=False).agg(firsts | {"variance": "sum", "error": "sum"})
    samples["effective"] = samples.pop("variance") / samples.pop("error")
    return samples.reset_index()


def _middles(fits: pd.DataFrame) -> pd.Series:
    """The middle of each bin of size, and each age as it is."""
    place = fits["bin"].astype(float)
    for _, bins in place[data_kind(fits["kind"]) != "age"].groupby([fits["fleet"], fits["kind"]]):
        if len(edges := np.sort(bins.unique())) > 1:
            widths = np.diff(edges)
            place[bins.index] = bins.map(pd.Series(edges + np.append(widths, widths[-1]) / 2, edges))
    return place


def _sample_means(assessment: Assessment) -> pd.DataFrame:
    if not len(assessment.compositions):
        means = assessment.samples.rename(columns={"observed_mean": "observed", "predicted_mean": "predicted"})
        return means.assign(variance=np.nan).dropna(subset=["observed", "predicted"])
    fits = composition_bins(assessment).reset_index(drop=True)
    place = _middles(fits)
    moments = fits.assign(
        observed=fits["observed"] * place, predicted=fits["predicted"] * place, square=fits["predicted"] * place**2
    )
    sums = dict.fromkeys(["observed", "predicted", "square"], "sum")
    means = moments.groupby(EACH_SAMPLE, as_index=False).agg(sums | {"size": "first", "partition": "first"})
    return means.assign(variance=((means["square"] - means["predicted"] ** 2) / means["size"]).clip(lower=0))


def mean_fits(assessment: Assessment) -> pd.DataFrame:
    """Each sample's mean age or size: fleet, kind, year, season, partition, observed, predicted, and its `se`.

    A year's ages at length make one row, weighted by sample size, with the variance within each length alone.
    `se` is missing where only the means are known.
    """
    means = _sample_means(assessment)
    means = means.assign(sample=means["sample"].mask(means["kind"] == "age_at_length", 0))
    means = means.assign(season=means["season"].mask(means["kind"] == "age_at_length", 1))
    keys = [*EACH_SAMPLE, "partition"]
    share = means["size"] / means.groupby(keys)["size"].transform("sum")
    terms = means[keys].assign(
        observed=share * means["observed"], predicted=share * means["predicted"], variance=share**2 * means["variance"]
    )
    pooled = terms.groupby(keys, as_index=False).sum(min_count=1)
    return pooled.assign(se=np.sqrt(pooled.pop("variance")))
