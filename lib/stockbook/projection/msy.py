"""MSY reference points, from any `Stock` and stock-recruit curve."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stockbook.projection.annual import Annual
from stockbook.projection.per_recruit import numbers_per_recruit, spawning_per_recruit
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import HIGHEST_FMSY, StockRecruit


class ReferencePoints(NamedTuple):
    """All missing where the curve gives the unfished stock no equilibrium."""

    K: float = np.nan
    steepness: float = np.nan
    BMSY: float = np.nan
    FMSY: float = np.nan
    MSY: float = np.nan


def equilibria(annual: Annual, curve: StockRecruit, fishing: Floats) -> tuple[Floats, Floats]:
    """Spawning biomass and yield under each constant F."""
    numbers = numbers_per_recruit(annual, fishing)
    per_recruit = annual.spawning_biomass(numbers, fishing)
    spawners = curve.equilibrium(per_recruit)
    recruits = spawners / per_recruit
    return spawners, recruits * annual.catch(numbers, fishing)


def reference_points(stock: Stock, curve: StockRecruit) -> ReferencePoints:
    """The greatest equilibrium yield, found on ever finer grids, so that a second, lower peak cannot mislead."""
    annual = Annual(stock)
    unfished = float(curve.equilibrium(np.array(spawning_per_recruit(annual, 0.0)))) if curve.beta > 0 else 0.0
    if not unfished > 0:
        return ReferencePoints()
    grid = np.append(0, np.geomspace(1e-3, HIGHEST_FMSY, 60))
    for _ in range(5):
        fishing = grid
        spawners, yields = equilibria(annual, curve, fishing)
        best = int(yields.argmax())
        grid = np.linspace(fishing[max(best - 1, 0)], fishing[min(best + 1, len(fishing) - 1)], 41)
    depleted_recruits, unfished_recruits = curve(np.array([0.2, 1]) * unfished)
    return ReferencePoints(
        K=unfished,
        steepness=float(depleted_recruits / unfished_recruits),
        BMSY=float(spawners[best]),
        FMSY=float(fishing[best]),
        MSY=float(yields[best]),
    )
