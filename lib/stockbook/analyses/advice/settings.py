"""Settings of the harvest advice."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stockbook.reading.reader import Reader
from stockbook.reading.schema import Fraction, Name, NonNegative, Number, Positive, Section, Window, Year, Years, walk
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models
from stockbook.settings.model import ModelInputs

Tier = Literal[1, 2, 3, 4, 5, 6]
_TiersByModel = Annotated[
    dict[Name, Tier | None],
    BeforeValidator(
        lambda value: dict.fromkeys(map(str, value)) if isinstance(value, list) else value,
        json_schema_input_type=list[str] | dict[str, Tier | None],
    ),
]

_USED_IN = {
    "abc": (3,),
    "catch_basis": (6,),
    "catch_years": (6,),
    "msy": (1, 2),
    "natural_mortality": (5,),
    "share_of_max": (1, 2, 3, 4, 5),
    "recruitment": (1, 2, 3, 4),
    **dict.fromkeys(("catch_scenarios", "draws", "horizon", "scenario_3", "scenario_4"), (1, 2, 3)),
    **dict.fromkeys(("recruitment_cv", "sea_lion_prey", "status_year"), (1, 2, 3)),
}
"""The settings that only some tiers use."""


class Scenario(Section):
    """One of the two scenarios that chapters define differently. Give one key."""

    share_of_max: Fraction | None = None
    """F is this share of maxFABC."""
    mean_f: Window | None = None
    """F is the mean over these years."""
    spr: float | None = Field(None, ge=1, lt=100)
    """F leaves this percentage of unfished spawning per recruit."""
    f: Annotated[Number, Field(ge=0, le=10)] | None = None
    """F is this number."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of share_of_max, mean_f, spr and f")
        return self


class MsyPoints(Section):
    """What Tiers 1 and 2 need."""

    biomass: Positive
    """BMSY: female spawning biomass, in tonnes."""
    f: Annotated[Number, Field(gt=0, le=10)]
    """FMSY, on the scale of the model's F. In Tier 1, the median of its lognormal distribution."""
    cv: Annotated[Number, Field(gt=0, le=5)] | None = None
    """Of FMSY. Tier 1 needs it."""
    unfished: Positive | None = None
    """B0, in tonnes; B100% by default."""


class Concern(Section):
    """The author's judgement of one kind of risk."""

    level: int = Field(ge=1)
    """Counted from 1."""
    text: str


class Risk(Section):
    """The risk table."""

    levels: list[str] = Field(["Normal", "Increased concern", "Extreme concern"], min_length=1)
    """The name of each level, from the lowest."""
    considerations: dict[str, Concern] = Field(min_length=1)
    """By heading: as a rule assessment, population dynamics, ecosystem and fishery performance."""

    @model_validator(mode="after")
    def _named(self) -> Self:
        for heading, concern in self.considerations.items():
            if concern.level > len(self.levels):
                raise ValueError(f'"{heading}" is at level {concern.level}, which has no name. Add it to levels')
        return self


class AdviceSettings(Analysis):
    """Catch limits and status under Amendment 56."""

    TASKS = "stockbook.analyses.advice.tasks:tasks"

    tier: Tier
    models: _TiersByModel = {}
    """Models to compute advice for, besides the recommended one: a list, or each with its own tier."""
    catches: dict[Year, NonNegative] = {}
    """Tonnes assumed caught, by year. By default the last model year's data, and then the ABC.
    In Tiers 5 and 6 they only complete the record of catch."""
    catch_scenarios: list[Literal[1, 2, 3, 4, 5]] = [2]
    """The scenarios that take the `catches` of years after the assessment year."""
    recruitment: dict[Name, Years] = {}
    """Periods to draw recruits from, by year of recruitment; all years by default. The first sets the
    reference points and status. With several, scenarios are named PERIOD-1 to PERIOD-7."""
    recruitment_cv: Annotated[Number, Field(ge=0, le=10)] | None = None
    """Of future recruitment; by default it is fitted to the period's."""
    abc: Literal["maximum", "averaged"] = "maximum"
    """maxABC, or the geometric-mean catch of `averaging` where that is lower."""
    reduction: Fraction = 0.0
    """The author's reduction from maxABC, as a share of the catch: 0.1 gives an ABC 10% lower."""
    share_of_max: Fraction = 1.0
    """FABC as a share of maxFABC, for an author who reduces the rate and not the catch."""
    sea_lion_prey: bool = False
    """Whether the stock is prey of Steller sea lions, so that directed fishing closes at or below B20%."""
    msy: MsyPoints | None = None
    """For Tiers 1 and 2. In Tier 2, a model with a stock-recruit curve gives its own by default."""
    natural_mortality: Annotated[Number, Field(gt=0, le=3)] | None = None
    """For Tier 5; the model's own by default."""
    catch_years: Years = Years(first=1978, last=1995)
    """The years whose catch sets a Tier 6 OFL."""
    catch_basis: Literal["mean", "maximum"] = "mean"
    """What a Tier 6 OFL is of those years' catch."""
    scenario_3: Scenario | None = None
    """The mean F of the last five complete years by default."""
    scenario_4: Scenario = Scenario(spr=60)
    status_year: Year | None = None
    """The assessment year by default."""
    draws: int = Field(1000, ge=10, le=1_000_000)
    horizon: int = Field(13, ge=2, le=500)
    """Years projected beyond the assessment year; extended as far as status needs."""
    apportionment: dict[str, NonNegative] = {}
    """Each area's share of the ABC, on any scale. By default the model's latest biomass by area, if it has areas."""
    apportion_by: Name | None = None
    """A survey smoother whose latest biomass by area gives the shares."""
    risk: Risk | None = None
    caution: str | None = None
    """A warning for the first page and the summary table, such as that a setting is provisional."""

    def tier_of(self, model: str) -> int:
        return self.models.get(model) or self.tier

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        check_models(reader, settings, [self.apportion_by], "apportion_by")
        tiers = {self.tier_of(name) for name in settings.advised}
        for key, users in _USED_IN.items():
            if getattr(self, key) != type(self).model_fields[key].default and not tiers & set(users):
                reader.complain(f'"{key}" has no effect in Tier {min(tiers)}. Remove it, or change the tier.', key)
        for key, message in self._conflicts(settings, models, tiers):
            reader.complain(message, key)
        for name in settings.advised:
            if name in models:
                self._check_years(reader, models[name], settings.year)
                if check := getattr(models[name].settings, "check_advice", None):
                    check(models[name], self, settings.year, reader)

    def _conflicts(self, settings: RunSettings, models: Models, tiers: set[int]) -> list[tuple[str, str]]:
        averaged, by = self.abc == "averaged", models.get(self.apportion_by or "")
        rules = [
            (
                averaged and not settings.averaging,
                "abc",
                'an averaged ABC needs an "averaging" block. Add it, or use "maximum".',
            ),
            (
                averaged + (self.reduction > 0) + (self.share_of_max < 1) > 1,
                "reduction" if self.reduction else "share_of_max",
                "give only one of reduction, share_of_max and an averaged ABC.",
            ),
            (settings.averaging and tiers != {3}, "tier", "averaging needs every advised model in Tier 3."),
            (
                self.apportionment and not sum(self.apportionment.values()),
                "apportionment",
                "every share is zero. Give at least one area a share.",
            ),
            (self.apportionment and self.apportion_by, "apportion_by", "apportionment is set too. Keep one of them."),
            (
                by and by.settings.family not in ("survey-smoother", "archived"),
                "apportion_by",
                f'model "{self.apportion_by}" has no biomass by area. Name a survey smoother.',
            ),
            (
                (self.status_year or settings.year) < settings.year,
                "status_year",
                f"the status year cannot come before {settings.year}.",
            ),
            (1 in tiers and self.msy and not self.msy.cv, "msy", "Tier 1 needs the cv of FMSY. Add it, or use Tier 2."),
            (
                max(self.catches, default=0) > settings.year + self.horizon,
                "catches",
                f"the projection ends in {settings.year + self.horizon}. Remove later catches, or raise the horizon.",
            ),
        ]
        return [(key, message) for broken, key, message in rules if broken]

    def _check_years(self, reader: Reader, model: ModelInputs, year: int) -> None:
        years, tier = getattr(model.settings, "years", None), self.tier_of(model.name)
        if years is None:
            return
        if years.last > year:
            reader.complain(f'model "{model.name}" runs past the assessment year, {year}.')
        if tier <= 4:
            self.check_catches(reader, years.last, years.last + 1, year)
        for path, block in walk(self):
            if isinstance(block, Years | Window) and tier in _USED_IN[str(path[0])] and not years.covers(block):
                reader.complain(f'{block} is not within the years of model "{model.name}", {years}.', *path)

    def check_catches(self, reader: Reader, first: int, needed_from: int, year: int) -> None:
        """Refuse catches before the projection's `first` year, and ask for those it needs up to `year`."""
        for early in [each for each in self.catches if each < first]:
            reader.complain(f"the projection starts in {first}, after {early}. Remove this catch.", "catches", early)
        if gaps := [str(each) for each in range(needed_from, year + 1) if each not in self.catches]:
            reader.complain(f"the projection needs the catch of {', '.join(gaps[:10])}. Add it to catches.", "catches")
