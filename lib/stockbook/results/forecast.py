"""A forecast without chance: the rule that it follows, and the catches that the rule gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from stockbook.results.stock_recruit import StockRecruit

Target = Literal["spr", "biomass", "msy", "f0.1", "recent-f", "f"]
Ramp = Literal["none", "catch", "fishing"]
Scaled = Literal["fishing", "catch"]
CatchBasis = Literal["dead", "retained", "dead-numbers", "retained-numbers"]
Unfished = Literal["virgin-recruits", "curve", "virgin", "msy"]

AGREEMENT = 0.005
"""The largest relative difference at which our projection is said to give back a run's own forecast."""
MOSTLY = 0.5
"""A year's catch counts as fixed when more than this share of it was given."""

_Value = TypeVar("_Value")


def in_year(by_year: Mapping[int, _Value], year: int, before: _Value) -> _Value:
    """The value of the latest year listed that is not after `year`."""
    listed = [each for each in by_year if each <= year]
    return by_year[max(listed)] if listed else before


@dataclass(frozen=True)
class FixedCatch:
    """A catch that a forecast takes as given: tonnes, fish, or the fleet's F."""

    year: int
    value: float
    fleet: str | None = None
    """None for all fleets together, in their usual shares of F."""
    basis: CatchBasis | Literal["f"] = "dead"


@dataclass(frozen=True, kw_only=True)
class ForecastRule:
    """How a forecast sets each year's catch. Its values by year hold until the next year listed."""

    years: int = 2
    """Forecast years after the model's last."""
    target: Target = "spr"
    """The F that gives the OFL."""
    level: float = np.nan
    """The share of unfished spawning per recruit, or of unfished spawning biomass; or F itself."""
    recent_years: tuple[int, int] | None = None
    """Whose mean F is the recent one, where no `level` gives it."""
    ramp: Ramp = "none"
    """What falls in a straight line from `upper` to `lower`, which are shares of the unfished level."""
    ramp_on: Scaled = "fishing"
    """What the ramp's factor multiplies. Stock Synthesis multiplies F, even by the factor of a ramp in catch."""
    upper: float = 0.4
    lower: float = 0.1
    closure: float = 0.0
    """No fishing below this share of the unfished level."""
    unfished: Unfished = "virgin-recruits"
    """The unfished level: virgin recruits under the benchmarks' biology; the curve's equilibrium under that biology;
    or the virgin level itself. With "msy" the ramp's limits are shares of BMSY."""
    unfished_level: float = np.nan
    """The unfished level as a number, where none of those gives it."""
    buffers: dict[int, float] = field(default_factory=dict)
    buffer_on: Scaled = "fishing"
    catches: tuple[FixedCatch, ...] = ()
    recruitment: Literal["curve", "virgin", "mean"] = "curve"
    recruitment_years: tuple[int, int] | None = None
    """Of the mean; all years by default."""
    recruitment_multipliers: dict[int, float] = field(default_factory=dict)
    bycatch: dict[str, float] = field(default_factory=dict)
    """The F of fleets that the rule does not govern."""
    uncounted: tuple[str, ...] = ()
    """Fleets whose catch is no part of the limits."""
    caps_from: int = 0
    """The first year of caps and allocations."""
    cap_basis: CatchBasis = "dead"
    fleet_caps: dict[str, float] = field(default_factory=dict)
    cap: float = np.inf
    groups: dict[str, int] = field(default_factory=dict)
    """Each fleet's allocation group, counted from 1."""
    allocations: dict[int, tuple[float, ...]] = field(default_factory=dict)
    """By year, each group's share of the groups' catch."""

    def buffer_in(self, year: int) -> float:
        return in_year(self.buffers, year, 1.0)

    @property
    def is_limit(self) -> bool:
        """Whether the target is a reference point, so that its catch is an OFL."""
        return self.target not in ("recent-f", "f")


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast:
    """A forecast of ours, or an imported run's own."""

    table: pd.DataFrame
    """By year: OFL; buffered, which is the OFL after the buffer alone; catch, after the whole rule or as fixed;
    landings; buffer; FOFL; F; spawning_biomass; summary_biomass; recruitment; and fixed, the share of the catch
    that was given. What is not known is missing."""
    reference: dict[str, float] = field(default_factory=dict)
    """B0, Btarget, Ftarget, SPRtarget and target_yield, as far as they are known."""
    rule: ForecastRule | None = None
    """None for a run that came without its forecast's settings."""
    curve: StockRecruit | None = None
    """An imported run's own stock-recruit curve."""
    miss: float = np.nan
    """The largest relative difference between an imported run's OFL or catch and our projection's, if it was tried."""
