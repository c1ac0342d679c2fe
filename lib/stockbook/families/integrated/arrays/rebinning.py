"""From the population's length bins to the bins of the data."""

from __future__ import annotations

import numpy as np

from stockbook.results.quantities import Floats


def shares_by_overlap(edges: Floats, bins: Floats, *, pools_smaller: bool) -> Floats:
    """(length, bin): the share of each length bin that lies in each bin of the data. `edges` includes the last top."""
    bounds = np.r_[-np.inf if pools_smaller else bins[0], bins[1:], np.inf]
    return np.diff(((bounds - edges[:-1, None]) / np.diff(edges)[:, None]).clip(0, 1), axis=1)


def shares_by_steps(edges: Floats, bins: Floats, *, pools_smaller: bool) -> Floats:
    """As Stock Synthesis has them. It moves on by at most one bin for each length, and splits a length between two.

    Where the data's bins are the wider this is the overlap, except that the first bin takes a length whole.
    """
    shares = np.zeros((len(edges) - 1, len(bins)))
    first = 0 if pools_smaller else int(np.searchsorted(edges[1:], bins[0]))
    at = -1
    for length in range(first, len(shares)):
        low, high = edges[length : length + 2]
        if at < 0 or (at + 1 < len(bins) and low >= bins[at + 1]):
            at += 1
        above = max(high - bins[at + 1], 0) / (high - low) if at + 1 < len(bins) else 0
        shares[length, at] = 1 - above
        if above:
            shares[length, at + 1] = above
    return shares


def weight_of_shares(shares: Floats, edges: Floats, at_middles: Floats) -> Floats:
    """Shares of fish as kilograms. A length that is split gives each part the weight at that part's middle."""
    middles = edges[:-1, None] + (shares.cumsum(1) - shares / 2) * np.diff(edges)[:, None]
    return shares * np.where(shares == 1, at_middles[:, None], middles)
