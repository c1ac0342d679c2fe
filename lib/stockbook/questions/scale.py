"""Finding the values that are out of scale with their neighbours. All comparisons are of logarithms."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from stockbook.results.quantities import Floats

Positions = NDArray[np.intp]

FACTOR = 5
"""A misplaced decimal mark is a factor of 10, which noise of a factor of 2 can shrink to this."""
STANDARD_DEVIATIONS = 3.5
"""A value in a noisy series must also lie this far out, so that ordinary noise raises no question."""
UNIT_FACTOR = 200
"""No noise explains this much: it is the step from kilograms to tonnes, shrunk by a factor of 5."""


def robust_sd(residuals: Floats) -> float:
    """The standard deviation that the median absolute residual implies, which a few wild ones do not move."""
    known = np.abs(residuals[np.isfinite(residuals)])
    return 1.4826 * float(np.median(known)) if len(known) else 0.0


def typical(values: Floats) -> Floats:
    """For each value, the median of the four others that stand nearest it in the series."""
    count = len(values)
    width = min(count, 5)
    windows = np.clip(np.arange(count) - 2, 0, count - width)[:, None] + np.arange(width)
    others = windows[windows != np.arange(count)[:, None]].reshape(count, width - 1)
    return np.exp(np.median(np.log(values[others]), axis=1))


def out_of_scale(values: Floats, log_sd: Floats | float = 0.0, factor: float = FACTOR) -> Iterator[tuple[int, float]]:
    """The position of each value that stands far above or below all its neighbours, with what is typical of them.

    `values` are above zero, and `log_sd` is their own stated error.
    """
    if len(values) < 3:
        return
    expected, logs = typical(values), np.log(values)
    gap = logs - np.log(expected)
    padded = np.pad(logs, 1, mode="reflect")
    nearest_gap = np.minimum(np.sign(gap) * (logs - padded[:-2]), np.sign(gap) * (logs - padded[2:]))
    errors = np.broadcast_to(log_sd, logs.shape)
    for at in np.flatnonzero((np.abs(gap) > np.log(factor)) & (nearest_gap > np.log(0.7 * factor))):
        scatter = robust_sd(np.diff(np.delete(logs, at))) / np.sqrt(2)
        if abs(gap[at]) > min(STANDARD_DEVIATIONS * max(scatter, errors[at]), np.log(UNIT_FACTOR)):
            yield int(at), float(expected[at])


def steps(values: Floats, factor: float) -> Iterator[int]:
    """The positions from which a series stays on another scale, as when its unit changes part of the way."""
    logs = np.log(values)
    for at in np.flatnonzero(np.abs(np.diff(logs)) > np.log(factor)) + 1:
        before, after = logs[max(at - 3, 0) : at], logs[at : at + 3]
        apart = max(before.min() - after.max(), after.min() - before.max())
        if min(len(before), len(after)) >= 2 and apart > np.log(factor / 2):
            yield int(at)


def runs(positions: Positions) -> list[Positions]:
    """Rising positions, divided wherever one is skipped."""
    return np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1) if len(positions) else []
