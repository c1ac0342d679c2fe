"""Harvest policies: each gives a year's F from that year's numbers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from stockbook.projection.annual import Annual
from stockbook.results.quantities import Floats

Policy = Callable[[int, Floats], Floats]
"""(year, numbers by draw) -> F by draw."""


def constant(fishing: float) -> Policy:
    return lambda _, numbers: np.full(len(numbers), fishing)


@dataclass(frozen=True)
class Hinge:
    """A harvest rule that fishes fully above one spawning biomass, not at all below another, and less in between.

    Amendment 56 scales F by the biomass that the scaled F leaves. The 40-10 rule scales the catch.
    """

    lower: float
    upper: float
    scales: Literal["fishing", "catch"] = "fishing"
    reads: Literal["under-full-rate", "under-own-rate"] = "under-full-rate"
    """Spawning biomass depends on the F before spawning: the full F, or the one that the rule then sets."""

    def share(self, biomass: Floats) -> Floats:
        """What is kept of the full F, (B - lower) / (upper - lower), or of its catch, upper / B times that."""
        if self.scales == "fishing":
            return np.clip((biomass - self.lower) / (self.upper - self.lower), 0, 1)
        biomass = np.maximum(biomass, 1e-300)
        tapered = self.upper / biomass * (biomass - self.lower) / (self.upper - self.lower)
        return np.where(biomass < self.upper, np.clip(tapered, 0, 1), 1)

    def policy(self, annual: Annual, fishing: float) -> Policy:
        """The rule, with `fishing` as its full F."""

        def fishing_in(_: int, numbers: Floats) -> Floats:
            full = np.full(len(numbers), fishing)

            def allowed(before_spawning: Floats) -> Floats:
                share = self.share(annual.spawning_biomass(numbers, before_spawning))
                if self.scales == "fishing":
                    return fishing * share
                return annual.fishing_for(numbers, share * annual.catch(numbers, full))

            return allowed(full) if self.reads == "under-full-rate" else _fixed_point(allowed, full)

        return fishing_in


def _fixed_point(allowed: Callable[[Floats], Floats], full: Floats) -> Floats:
    """The F between zero and `full` that equals the F allowed under it, by false position.

    The gap between them falls as F rises, so the root is bracketed.
    """
    low, high = np.zeros(len(full)), full
    gap_at_low, gap_at_high = allowed(low) - low, allowed(high) - high
    for _ in range(100):
        crossing = low + (high - low) * gap_at_low / np.maximum(gap_at_low - gap_at_high, 1e-300)
        fishing = np.where(gap_at_high >= 0, high, crossing)
        gap = allowed(fishing) - fishing
        if np.abs(gap).max() < 1e-11:
            break
        is_too_low = gap > 0
        low = np.where(is_too_low, fishing, low)
        gap_at_low = np.where(is_too_low, gap, gap_at_low)
        high = np.where(is_too_low, high, fishing)
        gap_at_high = np.where(is_too_low, gap_at_high, gap)
    return fishing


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


def with_extra_catch(annual: Annual, extra: float, policy: Policy) -> Policy:
    """The F that takes the policy's catch, and some tonnes more."""

    def higher(year: int, numbers: Floats) -> Floats:
        return annual.fishing_for(numbers, annual.catch(numbers, policy(year, numbers)) + extra)

    return higher


def with_catches(annual: Annual, catches: Mapping[int, float], otherwise: Policy) -> Policy:
    """Take the stated catch in the years that have one."""

    def stated(year: int, numbers: Floats) -> Floats:
        if year in catches:
            return annual.fishing_for(numbers, catches[year])
        return otherwise(year, numbers)

    return stated


def switching(before: Policy, first_year: int, after: Policy) -> Policy:
    """One policy until another's `first_year`."""

    def either(year: int, numbers: Floats) -> Floats:
        return before(year, numbers) if year < first_year else after(year, numbers)

    return either
