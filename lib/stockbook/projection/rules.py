"""Harvest policies: each gives a year's F from that year's numbers."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from stockbook.projection.annual import Annual
from stockbook.results.quantities import Floats

ALPHA = 0.05
Policy = Callable[[int, Floats], Floats]
"""(year, numbers by draw) -> F by draw."""


def ramp(ratio: Floats) -> Floats:
    """Amendment 56: 1 above the reference biomass, falling in a line to 0 at `ALPHA` of it."""
    return np.clip((ratio - ALPHA) / (1 - ALPHA), 0, 1)


def sub_tier(ratio: float) -> str:
    return "a" if ratio > 1 else "b" if ratio > ALPHA else "c"


def constant(fishing: float) -> Policy:
    return lambda _, numbers: np.full(len(numbers), fishing)


def ramped(annual: Annual, fishing: float, reference: float) -> Policy:
    """F = `fishing` x ramp(B / `reference`). Spawning biomass B depends on F, so both are solved at once."""

    def policy(_: int, numbers: Floats) -> Floats:
        def gap(rate: Floats) -> Floats:
            return fishing * ramp(annual.spawning_biomass(numbers, rate) / reference) - rate

        # The gap falls as F rises, so the root is bracketed, and false position closes in on it.
        low, high = np.zeros(len(numbers)), np.full(len(numbers), fishing)
        above, below = gap(low), gap(high)
        for _ in range(100):
            rate = np.where(below >= 0, high, low + (high - low) * above / np.maximum(above - below, 1e-300))
            left = gap(rate)
            if np.abs(left).max() < 1e-11:
                break
            low, above = np.where(left > 0, rate, low), np.where(left > 0, left, above)
            high, below = np.where(left > 0, high, rate), np.where(left > 0, below, left)
        return rate

    return policy


def closed_below(annual: Annual, floor: float, most: Policy, policy: Policy) -> Policy:
    """`policy`, but no fishing where `most` would leave spawning biomass at or below `floor`."""

    def closed(year: int, numbers: Floats) -> Floats:
        spawning = annual.spawning_biomass(numbers, most(year, numbers))
        return np.where(spawning <= floor, 0.0, policy(year, numbers))

    return closed


def reduced(annual: Annual, reduction: float, policy: Policy) -> Policy:
    """The F that takes the policy's catch, less a share of it."""

    def lower(year: int, numbers: Floats) -> Floats:
        fishing = policy(year, numbers)
        return np.minimum(annual.fishing_for(numbers, (1 - reduction) * annual.catch(numbers, fishing)), fishing)

    return lower


def with_catches(annual: Annual, catches: Mapping[int, float], otherwise: Policy) -> Policy:
    """Take the stated catch in the years that have one."""
    return lambda year, numbers: (
        annual.fishing_for(numbers, catches[year]) if year in catches else otherwise(year, numbers)
    )


def switching(before: Policy, first_year: int, after: Policy) -> Policy:
    return lambda year, numbers: (before if year < first_year else after)(year, numbers)
