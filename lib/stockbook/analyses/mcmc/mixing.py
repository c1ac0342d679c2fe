"""How well chains mixed, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021, Bayesian Analysis 16: 667-718).

Each function takes one quantity's draws, as (chain, draw).
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.results.quantities import Floats

_TAILS = (0.05, 0.95)


def _halves(draws: Floats) -> Floats:
    """Each chain as two, so that a trend counts as disagreement. An odd draw in the middle is left out."""
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    ranks = pd.Series(draws.ravel()).rank().to_numpy().reshape(draws.shape)
    return ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))


def _variances(draws: Floats) -> tuple[float, float]:
    """The mean variance within chains, W, and that of the posterior: (N - 1) W / N plus the variance of the means."""
    length = draws.shape[1]
    within = draws.var(axis=1, ddof=1).mean()
    return within, within * (length - 1) / length + draws.mean(axis=1).var(ddof=1)


def _scale_reduction(draws: Floats) -> float:
    within, whole = _variances(draws)
    with np.errstate(divide="ignore", invalid="ignore"):  # Chains that never move have no variance.
        return np.sqrt(whole / within)


def _effective_size(draws: Floats) -> float:
    """The number of draws over the autocorrelation time, whose sum stops by Geyer's initial monotone sequence."""
    if np.ptp(draws) == 0:
        return draws.size
    length = draws.shape[1]
    spectrum = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * length)
    autocovariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :length].mean(axis=0) / length
    within, whole = _variances(draws)
    correlation = 1 - (within - autocovariance) / whole
    correlation[0] = 1
    pairs = correlation[: 2 * max((length - 1) // 2, 1)].reshape(-1, 2).sum(axis=1)
    ended = np.flatnonzero(pairs <= 0)
    stop = ended[0] if len(ended) else len(pairs) - 1
    time = -1 + 2 * np.minimum.accumulate(pairs[:stop]).sum() + max(correlation[2 * stop], 0)
    return draws.size / max(time, 1 / np.log10(draws.size))


def r_hat(draws: Floats) -> float:
    """Rank-normalised split R-hat: the larger of that for location and that for spread."""
    halves = _halves(draws)
    folded = np.abs(halves - np.median(halves))
    return np.fmax(_scale_reduction(_normal_scores(halves)), _scale_reduction(_normal_scores(folded)))


def bulk_size(draws: Floats) -> float:
    return _effective_size(_normal_scores(_halves(draws)))


def tail_size(draws: Floats) -> float:
    """The smaller of the effective sizes for the 5% and 95% quantiles."""
    return min(_effective_size(_halves(1.0 * (draws <= quantile))) for quantile in np.quantile(draws, _TAILS))


def mixing(draws: pd.DataFrame, chains: int) -> pd.DataFrame:
    """R-hat, and bulk and tail effective sample size, of each column. One with a missing draw has none of them."""
    rows = []
    for column in draws.to_numpy(float).T:
        values = column.reshape(chains, -1)
        if np.isnan(values).any():
            rows.append([np.nan, np.nan, np.nan])
        else:
            rows.append([r_hat(values), bulk_size(values), tail_size(values)])
    return pd.DataFrame(rows, draws.columns, ["r_hat", "bulk", "tail"], dtype=float)
