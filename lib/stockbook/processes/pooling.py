"""Compositions as their likelihood takes them. Arrays are (sample, sex, bin), and may be NumPy's or JAX's."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from stockbook.processes.normal_curve import Numbers
from stockbook.results.quantities import Floats


def with_males_as_females(shares: Numbers, unsexed: NDArray[np.bool_]) -> Numbers:
    """The males of the bins `unsexed`, (sample, 1, bin), join the females."""
    return shares + unsexed * shares[:, 1:] * np.array([[1.0], [-1.0]])


def with_tails_pooled(shares: Numbers, first: Numbers, last: Numbers) -> Numbers:
    """The bins numbered `first` and `last`, (sample, sex, 1), take all beyond them."""
    xp = shares.__array_namespace__()
    bins = np.arange(shares.shape[-1])
    below = xp.where(bins < first, shares, 0).sum(-1, keepdims=True)
    above = xp.where(bins > last, shares, 0).sum(-1, keepdims=True)
    return xp.where((bins >= first) & (bins <= last), shares, 0) + (bins == first) * below + (bins == last) * above


def with_constant(shares: Numbers, constant: Floats, first: Numbers, last: Numbers) -> Numbers:
    """Shares that sum to one, after `constant` is added to the bins from `first` to `last`."""
    bins = np.arange(shares.shape[-1])
    raised = shares + constant[:, None, None] * ((bins >= first) & (bins <= last))
    return raised / (raised.sum((1, 2), keepdims=True) + 1e-300)
