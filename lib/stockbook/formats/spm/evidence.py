"""What a stock file's own values show of the units and the recruits that it does not declare."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.formats.spm.declarations import Recruits
from stockbook.results.quantities import Floats

HEAVIEST_KG = 150
"""A stock file with a weight above this is in grams."""
LARGEST_KT = 20_000
"""No stock that these files describe reaches 20 million t, so a larger biomass is in tonnes."""
_SMALLEST_T = 2000
_LAGS = 8
"""A record of recruitment may leave out up to seven of the latest year classes."""
_COHORTS = 5
_SAME_PATTERN = 0.06
"""The largest standard deviation of the log ratios at which year classes are taken to be the record's last ones."""


def _one_fishery(schedules: pd.DataFrame) -> pd.DataFrame:
    return schedules[schedules["fishery"] == 0]


def weight_unit(schedules: pd.DataFrame) -> str:
    return "g" if schedules["spawning_weight"].max() > HEAVIEST_KG else "kg"


def biomass(schedules: pd.DataFrame) -> float:
    """Numbers times weights in the catch, in the file's unit."""
    rows = _one_fishery(schedules)
    return float((rows["numbers"] * rows["catch_weight"]).sum())


def has_too_few_fish_for_tonnes(schedules: pd.DataFrame, recruitments: pd.DataFrame) -> bool:
    """A modeller chooses a unit of numbers in which a year class is below one only when that unit is very large."""
    return bool(recruitments["value"].mean() < 1 and biomass(schedules) < _SMALLEST_T)


def _as_recruits(schedules: pd.DataFrame) -> Floats:
    """Each year class of both sexes, youngest first, with its natural deaths put back. Not the plus group."""
    rows = _one_fishery(schedules)
    shape = rows["sex"].nunique(), -1
    natural, numbers = (rows[name].to_numpy(float).reshape(shape) for name in ("natural_mortality", "numbers"))
    return (numbers * np.exp(np.minimum(np.cumsum(natural, 1) - natural, 50))).sum(0)[:-1]


def recruits(schedules: pd.DataFrame, recruitments: pd.DataFrame) -> Recruits | None:
    """What the recruitments count, where the last of them can be recognised among the numbers at age.

    Those year classes then number about the same as their recruitments, or twice as many, less a little fishing.
    """
    classes = _as_recruits(schedules)
    latest = recruitments["value"].to_numpy(float)[::-1]
    matches = []
    if np.isclose(classes[0] / latest[0], [1, 2], rtol=1e-4).any():
        matches.append((0.0, classes[0] / latest[0]))
    for lag in range(min(_LAGS, len(classes))):
        count = min(_COHORTS, len(classes) - lag, len(latest))
        ratios = classes[lag : lag + count] / latest[:count]
        if count >= 4 and ratios.min() > 0:
            matches.append((float(np.log(ratios).std()), ratios[0]))
    scatter, ratio = min(matches, default=(np.inf, np.nan))
    if scatter < _SAME_PATTERN and 0.85 < ratio < 1.1:
        return "total"
    if scatter < _SAME_PATTERN and 1.7 < ratio < 2.2:
        return "per-sex"
    return None


def young_per_recruitment(schedules: pd.DataFrame, recruitments: pd.DataFrame) -> float:
    """The young year classes of both sexes against mean recruitment: near 1 for totals, and 2 for one sex's."""
    return float(_as_recruits(schedules)[:_COHORTS].mean() / recruitments["value"].mean())
