"""Overfished, and approaching an overfished condition."""

from __future__ import annotations

import pandas as pd

YEARS_TO_RECOVER = 10


def below_threshold(spawning_biomass: pd.Series, year: int, msy_level: float) -> bool:
    """Below half the MSY level in `year`, or below it both then and ten years on."""
    now, later = spawning_biomass[year], spawning_biomass[year + YEARS_TO_RECOVER]
    return bool(now < msy_level / 2 or (now < msy_level and later < msy_level))
