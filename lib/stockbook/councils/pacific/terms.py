"""The numbers of the Pacific Council's rule for groundfish."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import NamedTuple

SPR = {"rockfish": 0.5, "elasmobranch": 0.5, "roundfish": 0.45, "whiting": 0.4, "flatfish": 0.3}
"""The proxy for FMSY, by group. Thornyheads count as rockfish."""
SIGMA = {1: 0.5, 2: 1.0, 3: 2.0}
"""The log SD of the OFL, by category. That of category 3 is also the most that any grows to."""
SIGMA_GROWTH = 0.075
HIGHEST_P_STAR = 0.45


class Levels(NamedTuple):
    """Shares of unfished spawning output."""

    target: float
    overfished: float
    no_catch: float


FLATFISH = Levels(0.25, 0.125, 0.05)
OTHERS = Levels(0.4, 0.25, 0.1)


def buffer(p_star: float, sigma: float, growth: float, years_since: int) -> float:
    """ABC over OFL, to three decimals, so many years after the assessment: the P* quantile of a lognormal."""
    grown = min(sigma * (1 + growth * max(years_since - 1, 0)), max(sigma, SIGMA[3]))
    return round(math.exp(grown * NormalDist().inv_cdf(p_star)), 3)
