"""Likelihood and maxABC over a grid of two parameters, each point a refit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.analyses.averaging.compute import from_refits
from stockbook.analyses.averaging.quadrature import Refit
from stockbook.analyses.averaging.result import Averaging
from stockbook.analyses.averaging.settings import AveragingSettings
from stockbook.councils.council import limits_of
from stockbook.families.fitting import assess, persistent_refit, refit
from stockbook.results.assessment import Assessment
from stockbook.settings.model import ModelInputs

_WORTH_RETRYING = 2.0
"""Units of log-likelihood."""


def _better(*fits: Assessment) -> Assessment:
    return min(fits, key=lambda each: (not each.converged, each.objective))


def _summary(x: float, y: float, fit: Assessment, advice: AdviceSettings, year: int) -> Refit:
    catch = limits_of(fit, advice, year).specification(year + 1).max_abc
    return Refit(x, y, fit.objective, catch, fit.converged, fit.parameters["value"].to_numpy())


def profile_row(
    inputs: ModelInputs,
    fit: Assessment,
    settings: AveragingSettings,
    advice: AdviceSettings,
    year: int,
    row: int,
) -> list[Refit]:
    """One value of the first parameter against every value of the second.

    The likelihood has local minima. So the middle point is also fitted afresh, and after working
    outwards, each point is tried again from any neighbour that fits better.
    """
    first, second = settings.over.values()
    offsets = np.linspace(-settings.reach, settings.reach, settings.points)
    x = first.mean + first.sd * offsets[row]
    ys = second.mean + second.sd * offsets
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
    return [_summary(x, ys[at], point, advice, year) for at, point in sorted(fits.items())]


def average(
    inputs: ModelInputs,
    fit: Assessment,
    settings: AveragingSettings,
    advice: AdviceSettings,
    year: int,
    rows: list[list[Refit]],
) -> Averaging:
    """The averaged catch from the first grid's `rows`, with any further refits that it needs."""
    names = [axis.parameter for axis in settings.over.values()]
    lower, upper = fit.parameters.loc[names, ["lower", "upper"]].to_numpy().T
    # Both parameters are positive, and a grid line that should fall on zero may miss it by a rounding error.
    lower = np.maximum(lower, [1e-9 * axis.sd for axis in settings.over.values()])

    def refit_at(x: float, y: float, neighbours: list[Refit]) -> Refit | None:
        if (lower > [x, y]).any() or (upper < [x, y]).any():
            return None
        start = replace(fit, parameters=fit.parameters.assign(value=neighbours[0].estimates))
        point = persistent_refit(inputs, start, dict(zip(names, (x, y), strict=True)), tables=True)
        return _summary(x, y, point, advice, year)

    return from_refits(inputs.name, settings, year, [each for row in rows for each in row], refit_at)
