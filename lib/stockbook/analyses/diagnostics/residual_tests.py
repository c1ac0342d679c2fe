"""Whether a fit's residuals look as its likelihoods assume, and the weights that they imply."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

import numpy as np
import pandas as pd

from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats, Quantity
from stockbook.results.residuals import (
    EACH_SAMPLE,
    composition_bins,
    data_kind,
    effective_sizes,
    has_samples,
    index_residuals,
    mean_fits,
)

SIGNIFICANCE = 0.05
_RAREST = 1e-15
"""Holds a residual to about 8, where the fit gives the observation no chance at all."""


def one_step_residuals(fit: Assessment, seed: int) -> pd.DataFrame:
    """The composition fits with `residual`: standard normal and independent, if the samples are multinomial.

    Each bin is a binomial draw from the fish that the bins before it left, and its residual is a
    randomised quantile of that. The bins with no fish left to place, and the last, have none.
    """
    from scipy.special import betainc, ndtri

    fits = composition_bins(fit).sort_values([*EACH_SAMPLE, "sex", "bin"])
    cells = pd.DataFrame({"count": fits["observed"] * fits["size"], "share": fits["predicted"]}).reset_index(drop=True)
    sample = fits.groupby(EACH_SAMPLE, dropna=False).ngroup().to_numpy()
    left = cells[::-1].groupby(sample[::-1]).cumsum()[::-1]
    informative = (left["count"] > 1e-9) & (left["share"] > cells["share"]) & (cells.sum(axis=1) > 0)
    count = cells["count"]
    trials = left["count"]
    chance = cells["share"] / left["share"]

    def at_least(successes: pd.Series) -> Floats:
        """The binomial tail as an incomplete beta function, which also takes counts that are not whole."""
        failures = trials - successes + 1
        tail = betainc(successes.clip(lower=1e-9), failures.clip(lower=1e-9), chance)
        return np.where(successes <= 1e-9, 1, np.where(failures <= 1e-9, 0, tail))

    uniform = np.random.default_rng(seed).uniform(size=len(cells))
    above = uniform * at_least(count) + (1 - uniform) * at_least(count + 1)
    return fits.assign(residual=np.where(informative, -ndtri(np.clip(above, _RAREST, 1 - _RAREST)), np.nan))


def chance_of_few_runs(runs: int, above: int, below: int) -> float:
    """The exact chance of `runs` or fewer runs when so many signs of each kind are shuffled."""
    if not above or not below:
        return 1.0

    def splits(signs: int, parts: int) -> int:
        return comb(signs - 1, parts - 1)

    ways = sum(
        splits(above, count // 2) * splits(below, count - count // 2)
        + splits(below, count // 2) * splits(above, count - count // 2)
        for count in range(2, runs + 1)
    )
    return ways / comb(above + below, above)


def index_tests(fit: Assessment) -> pd.DataFrame:
    """By fleet: count, rmse, sdnr (root mean square of the standardized residuals), runs, and their p-value.

    `p` is missing where no order of the signs could be significant. With random effects, the runs are those of the
    one-step-ahead residuals.
    """
    rows = {}
    fits = index_residuals(fit) if len(fit.indices) else None
    for fleet, series in fits.groupby("fleet", sort=False) if fits is not None else ():
        residual = series.sort_values("year")["residual"].dropna().to_numpy()
        independent = series.sort_values("year")["one_step"].dropna().to_numpy() if "one_step" in series else residual
        signs = independent[independent != 0] > 0
        runs = 1 + int((signs[1:] != signs[:-1]).sum())
        above = int(signs.sum())
        below = int((~signs).sum())
        testable = chance_of_few_runs(2, above, below) < SIGNIFICANCE
        rmse, sdnr = (series[["residual", "standardized"]] ** 2).mean() ** 0.5
        rows[fleet] = [len(residual), rmse, sdnr, runs, chance_of_few_runs(runs, above, below) if testable else np.nan]
    return pd.DataFrame.from_dict(rows, "index", columns=["count", "rmse", "sdnr", "runs", "p"])


def failing_runs(fit: Assessment) -> list[str]:
    """The indices that fail the runs test. A state-space model has a series for each age, so they share the level."""
    tested = index_tests(fit)["p"].dropna()
    tests = max(len(tested), 1) if "one_step" in fit.indices else 1
    return list(tested.index[tested < SIGNIFICANCE / tests])


def _francis(means: pd.DataFrame) -> float:
    """One over the variance of the standardized errors in mean age or length (method TA1.8).

    A fleet that has ages at length is judged by those alone.
    """
    at_length = means[means["kind"] == "age_at_length"]
    means = at_length if len(at_length) else means
    spread = ((means["observed"] - means["predicted"]) / means["se"].where(means["se"] > 0)).var()
    return 1 / spread if spread > 0 else np.nan


def _by_series(rows: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    return dict(list(rows.groupby([rows["fleet"], data_kind(rows["kind"])])))


def composition_tests(fit: Assessment, seed: int) -> pd.DataFrame:
    """By fleet and kind: samples, mean size, two multipliers for it, and the one-step residuals' mean and sd.

    Francis's multiplier and the residuals are missing where the proportions are not known.
    """
    columns = ["samples", "size", "francis", "mcallister_ianelli", "mean", "sd"]
    if not has_samples(fit):
        return pd.DataFrame(columns=columns)
    means = _by_series(mean_fits(fit))
    residuals = _by_series(one_step_residuals(fit, seed)) if len(fit.compositions) else {}
    rows = {}
    for series, samples in _by_series(effective_sizes(fit)).items():
        size = samples["size"].mean()
        error = (1 / samples["effective"]).mean()
        harmonic = 1 / error if error > 0 else np.nan
        rows[series] = [len(samples), size, _francis(means[series]) if series in means else np.nan, harmonic / size]
        residual = residuals[series]["residual"] if series in residuals else pd.Series(dtype=float)
        rows[series] += [residual.mean(), residual.std()]
    return pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows), columns)


@dataclass(frozen=True, eq=False)
class ResidualTests:
    model: str
    indices: pd.DataFrame
    """As `index_tests`."""
    compositions: pd.DataFrame
    """As `composition_tests`."""

    def quantities(self) -> Iterator[Quantity]:
        for fleet, p in self.indices["p"].dropna().items():
            yield Quantity(self.model, "", f"runs_test_p:{fleet}", None, p)
        for method in ("francis", "mcallister_ianelli"):
            for (fleet, kind), weight in self.compositions[method].dropna().items():
                yield Quantity(self.model, "", f"{method}_weight:{fleet}:{kind}", None, weight)


def residual_tests(fit: Assessment, seed: int) -> ResidualTests:
    return ResidualTests(fit.name, index_tests(fit), composition_tests(fit, seed))
