"""The stock-recruit curve, and the deviations from it."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.families.integrated.settings.varying import Estimable, Period, Varying
from stockbook.reading.schema import NonNegative, Number, Positive, Section, Year


class EarlyDeviations(Section):
    """Those from `first_year` up to the main ones. Any before the model's first year shape its numbers at age."""

    first_year: Year
    phase: int = Field(3, ge=1, le=20)


class LateDeviations(Section):
    """Those from the main ones to the last year."""

    phase: int = Field(5, ge=1, le=20)
    weight: NonNegative = 1
    """Of their penalty."""


class RecruitmentDeviations(Section):
    """The years in which log recruitment departs from the curve."""

    years: Period
    """Of the main deviations."""
    sum_to_zero: bool = False
    phase: int = Field(2, ge=1, le=20)
    bounds: tuple[Number, Number] = (-5, 5)
    early: EarlyDeviations | None = None
    late: LateDeviations | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.early and self.early.first_year >= self.years.first:
            raise ValueError("the early deviations must start before the main ones")
        if not self.bounds[0] < 0 < self.bounds[1]:
            raise ValueError("the bounds must lie either side of zero")
        return self


class BiasAdjustment(Section):
    """The share of log_sd² / 2 that is taken from each deviation, so that the curve stays the mean."""

    most: NonNegative = 1
    ramp: tuple[Number, Number, Number, Number] | None = None
    """It rises from zero to `most` between the first two years, and falls back between the last two."""
    future_years: int = Field(0, ge=0, le=1000)
    """So many years after the last add `most` times log(log_sd) to the objective, as a forecast's deviations may."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {"most": value} if isinstance(value, int | float) else value

    def share(self, year: int) -> float:
        if self.ramp is None:
            return self.most
        rise, full, fall, end = self.ramp
        if year <= rise:
            return 0.0
        if year <= full:
            return self.most * (year - rise) / (full - rise)
        if year <= fall:
            return self.most
        return self.most * (end - year) / (end - fall) if year <= end else 0.0


class RecentRecruitment(Section):
    """Another level in place of the curve's, from `first_year` on."""

    first_year: Year
    level: Literal["curve", "unfished", "mean"]
    factor: Positive = 1
    years: Period | None = None
    """Of the mean."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.level == "mean") != (self.years is not None):
            raise ValueError("years goes with level: mean. Give both, or neither")
        if self.years and (self.years.last or self.first_year) >= self.first_year:
            raise ValueError("the years of the mean must end before first_year")
        return self


class IntegratedRecruitment(Section):
    """Recruits of age 0 on 1 January, from a Beverton-Holt curve."""

    unfished: Estimable = Estimable()
    """R0, in fish."""
    steepness: Estimable
    """1 makes recruitment independent of the spawners."""
    log_sd: Estimable
    autocorrelation: Estimable | None = None
    regime: Varying | None = None
    """The log of a factor on recruitment. A block in the year before the first sets the initial level."""
    initial_from_curve: bool = False
    """Fishing before the first year lowers the initial recruitment, as the curve has it."""
    deviations: RecruitmentDeviations | None = None
    bias_adjustment: BiasAdjustment = BiasAdjustment()
    recent: RecentRecruitment | None = None

    def deviation_phases(self, last_year: int) -> dict[int, int]:
        """For each year that has a deviation, the phase at which it is freed."""
        stated = self.deviations
        if stated is None:
            return {}
        main = stated.years.through(last_year)
        phases: dict[int, int] = {}
        if stated.early:
            early = range(stated.early.first_year, min(main.start, last_year + 1))
            phases |= dict.fromkeys(early, stated.early.phase)
        phases |= dict.fromkeys(main, stated.phase)
        if stated.late:
            phases |= dict.fromkeys(range(max(main.stop, main.start), last_year + 1), stated.late.phase)
        return phases
