"""Likelihood and maxABC over a grid of two parameters, each point a refit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.advice.limits import Limits
from stockbook.estimation.fit import assess, refit
from stockbook.inputs.advice import AdviceSettings
from stockbook.inputs.averaging import AveragingSettings
from stockbook.inputs.model import ModelInputs
from stockbook.results.assessment import Assessment

_WORTH_RETRYING = 2.0
"""Units of log-likelihood."""


def _better(*fits: Assessment) -> Assessment:
    return min(fits, key=lambda each: (not each.converged, each.objective))


def profile_row(
    inputs: ModelInputs,
    fit: Assessment,
    settings: AveragingSettings,
    advice: AdviceSettings,
    year: int,
    row: int,
) -> pd.DataFrame:
    """One value of the first parameter against every value of the second.

    The likelihood has local minima. So the middle point is also fitted afresh, and after working
    outwards, each point is tried again from any neighbour that fits better.
    """
    first, second = settings.over.values()
    offsets = np.linspace(-settings.reach, settings.reach, settings.points)
    x, ys = first.mean + first.sd * offsets[row], second.mean + second.sd * offsets
    fixed = [{first.parameter: x, second.parameter: y} for y in ys]
    middle = settings.points // 2
    fits = {middle: _better(refit(inputs, fit, fixed[middle]), assess(inputs, fixed=fixed[middle]))}
    outwards = [(at - 1, at) for at in range(middle + 1, len(ys))] + [(at + 1, at) for at in range(middle)[::-1]]
    for inner, outer in outwards:
        fits[outer] = refit(inputs, fits[inner], fixed[outer])
    for start, step in [(0, 1), (len(ys) - 1, -1)]:
        for at in range(start + step, len(ys) if step > 0 else -1, step):
            if fits[at - step].objective < fits[at].objective - _WORTH_RETRYING:
                fits[at] = _better(fits[at], refit(inputs, fits[at - step], fixed[at]))
    return pd.DataFrame(
        {
            "x": x,
            "y": ys[at],
            "objective": point.objective,
            "catch": Limits(point, advice, year).specification(year + 1).max_abc,
            "converged": point.converged,
        }
        for at, point in sorted(fits.items())
    )
