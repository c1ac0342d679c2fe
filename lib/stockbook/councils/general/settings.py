"""The settings of a rule of target, ramp and buffer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockbook.analyses.advice.settings import AdviceSettings, Fault
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Fraction, Name, NonNegative, Number, Positive, Section, Window, Year, Years
from stockbook.results.forecast import CatchBasis, FixedCatch, ForecastRule, Ramp, Scaled, Target, Unfished
from stockbook.settings.analysis import Models, RunSettings

Buffer = Annotated[Number, Field(gt=0, le=2)]


class GivenCatch(Section):
    """A catch that the forecast takes as given."""

    year: Year
    fleet: Name | None = None
    """All fleets together by default."""
    value: NonNegative
    """Tonnes, single fish or F, as the basis says."""
    basis: CatchBasis | Literal["f"] = "dead"
    """Dead catch is the retained catch and the discards that die."""


class RuleSettings(Section):
    """How a forecast sets each year's catch. A key that is left out keeps the council's choice, or the run's."""

    years: int | None = Field(None, ge=1, le=1000)
    """Forecast years after the model's last."""
    target: Target | None = None
    """The F that gives the OFL: at an SPR, at a share of unfished spawning biomass, FMSY or F0.1.
    A forecast at the recent F, or at a stated F, gives catches but no ABC."""
    level: Annotated[Number, Field(ge=0, le=10)] | None = None
    """The target's share of the unfished level, such as 0.4; or F itself."""
    recent_years: Window | None = None
    """Whose mean F is the recent one; the model's last year by default."""
    ramp: Ramp | None = None
    """What falls in a straight line as the stock falls from `upper` to `lower`: the catch, as in 40-10, or F."""
    upper: Positive | None = None
    """The share of the unfished level below which the ramp starts."""
    lower: Fraction | None = None
    """The share at which it allows no fishing."""
    ramp_on: Scaled | None = None
    """What the ramp's factor multiplies: what falls, by default. Stock Synthesis always multiplies F."""
    closure: Fraction | None = None
    """No fishing below this share of the unfished level, whatever the ramp allows."""
    unfished: Unfished | None = None
    """The unfished level: virgin recruits under the benchmarks' biology, the stock-recruit curve's equilibrium, or
    the virgin level. With msy, the ramp's limits are shares of BMSY. Without a curve it is that of mean recruits."""
    buffer: Buffer | dict[Year, Buffer] | None = None
    """The share of the limit that may be taken. A value by year holds until the next year listed."""
    buffer_on: Scaled | None = None
    """What the buffer multiplies."""
    catches: list[GivenCatch] | None = None
    """Catches by year and fleet. `advice.catches` replaces those of its years."""
    recruitment: Literal["curve", "virgin", "mean"] | None = None
    """Future recruits: from the stock-recruit curve, at the virgin level, or the mean. Without a curve, the mean."""
    recruitment_years: Years | None = None
    """Of the mean; all years by default."""
    recruitment_multiplier: Positive | dict[Year, Positive] | None = None
    """Times the recruits. A value by year holds until the next year listed."""
    bycatch: dict[Name, NonNegative] | None = None
    """The F of fleets that the rule does not govern."""
    uncounted: list[Name] | None = None
    """Fleets whose catch is no part of the limits."""
    caps_from: Year | None = None
    """The first year of the caps and allocations; by default they always apply."""
    cap_basis: CatchBasis | None = None
    """What is capped and allocated; dead tonnes by default."""
    fleet_caps: dict[Name, Positive] | None = None
    """The most that a fleet may take in a year."""
    cap: Positive | None = None
    """The most that all fleets may take."""
    groups: dict[Name, Annotated[int, Field(ge=1)]] | None = None
    """Each fleet's allocation group, counted from 1."""
    allocations: dict[Year, list[NonNegative]] | None = None
    """From a year on, each group's share of the groups' catch."""

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.target in ("spr", "biomass", "f") and self.level is None:
            raise ValueError(f'the target "{self.target}" needs a level. Add it')
        if self.target in ("spr", "biomass") and self.level is not None and not 0 < self.level < 1:
            raise ValueError(f"the level is {self.level:g}. Give a share between 0 and 1, such as 0.4")
        if self.target in ("msy", "f0.1") and self.level is not None:
            raise ValueError(f'the target "{self.target}" takes no level. Remove it')
        if self.recruitment_years and self.recruitment not in (None, "mean"):
            raise ValueError('recruitment_years are those of a mean. Remove them, or set "recruitment: mean"')
        if bool(self.groups) != bool(self.allocations) and self.allocations:
            raise ValueError("allocations need the groups of the fleets. Add groups")
        return self

    def applied_to(self, rule: ForecastRule) -> ForecastRule:
        """`rule`, with what is stated here."""
        names = {each.name for each in fields(ForecastRule)}
        stated = {key: value for key, value in self if value is not None and key in names}
        if self.target:
            stated = {"level": float("nan"), "recent_years": None} | stated
        if self.ramp and self.ramp != "none":
            stated = {"ramp_on": self.ramp} | stated
        if self.unfished:
            stated["unfished_level"] = float("nan")
        if self.recruitment or self.recruitment_years:
            stated = {"recruitment": "mean", "recruitment_years": None, "recruitment_multipliers": {}} | stated
        for key, span in ("recent_years", self.recent_years), ("recruitment_years", self.recruitment_years):
            if span:
                stated[key] = span.first, span.last
        for key, value in ("buffers", self.buffer), ("recruitment_multipliers", self.recruitment_multiplier):
            if value is not None:
                stated[key] = value if isinstance(value, dict) else {0: value}
        if self.catches is not None:
            stated["catches"] = tuple(FixedCatch(**dict(each)) for each in self.catches)
        if self.uncounted is not None:
            stated["uncounted"] = tuple(self.uncounted)
        if self.allocations is not None:
            stated["allocations"] = {year: tuple(shares) for year, shares in self.allocations.items()}
        return replace(rule, **stated)


class ForecastAdvice(AdviceSettings):
    """What the councils whose limits come from a forecast without chance have in common."""

    WORDING = "stockbook.councils.general.chapter_wording:wording"
    CHOICES = "stockbook.councils.general.paragraphs:choices"
    READS_FORECASTS = True

    draws: int = Field(200, ge=10, le=100_000)
    """With `uncertainty`. They are followed one at a time, so each takes as long as the forecast itself."""
    rule: RuleSettings = RuleSettings()
    """The target, the ramp, the buffer and what else the forecast follows."""

    def faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        if "draws" in self.model_fields_set and not self.uncertainty:
            yield "draws", "this council's forecast has no chance in it. Remove draws, or add uncertainty."
        given = [(each.year, each.fleet) for each in self.rule.catches or ()]
        for year, fleet in given:
            if given.count((year, fleet)) > 1 or (fleet and (year, None) in given):
                yield "rule", f"the catch of {year} is given twice. Keep one for each fleet, or one for all."
                return

    def check_catches(self, reader: Reader, first: int, needed_from: int, year: int) -> None:
        """A year without a catch takes the rule's."""
        super().check_catches(reader, first, year + 1, year)
        if early := [each.year for each in self.rule.catches or () if each.year < first]:
            reader.complain(
                f"the projection starts in {first}, after {early[0]}. Remove this catch.", "rule", "catches"
            )


class GeneralSettings(ForecastAdvice):
    """Catch limits under a target, a ramp and a buffer of the author's choice."""

    ADVISE = "stockbook.councils.general.rule:advise"
    START = "stockbook.councils.general.starting:start"

    council: Literal["general"]
    overfished_below: Fraction = 0.5
    """The share of the target's spawning biomass below which the stock is overfished."""

    def faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        yield from super().faults(settings, models)
        if self.rule.target is None:
            yield "rule", 'the rule needs a target. Add one, as in "rule: {target: spr, level: 0.4}".'
