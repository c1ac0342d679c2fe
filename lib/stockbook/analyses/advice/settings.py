"""Settings of the harvest advice."""

from __future__ import annotations

from collections.abc import Iterator
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Literal, Protocol, Self, runtime_checkable

from pydantic import BeforeValidator, Field, model_validator

from stockbook.reading.reader import Reader
from stockbook.reading.schema import Fraction, Name, NonNegative, Number, Positive, Section, Window, Year, Years, walk
from stockbook.registry import COUNCILS
from stockbook.results.advice import LimitBasis
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models, years_of
from stockbook.settings.model import ModelInputs

Tier = Literal[1, 2, 3, 4, 5, 6]
_TiersByModel = Annotated[
    dict[Name, Tier | None],
    BeforeValidator(
        lambda value: dict.fromkeys(map(str, value)) if isinstance(value, list) else value,
        json_schema_input_type=list[str] | dict[str, Tier | None],
    ),
]

if TYPE_CHECKING:
    CouncilName = str
else:
    CouncilName = Literal[tuple(COUNCILS)]
DEFAULT_COUNCIL = "north-pacific"

Fault = tuple[str, str]
"""The key of a setting, and what is wrong with it."""


class CouncilTerms(Protocol):
    """The part of a `Council` that checking a parameter file needs."""

    def basis(self, tier: int) -> LimitBasis:
        """What the limits of a model in this tier rest on."""

    def uses(self, key: str, tier: int) -> bool:
        """Whether a setting under `advice` has any effect in this tier."""

    def faults(self, advice: AdviceSettings, settings: RunSettings) -> Iterator[Fault]:
        """What this council's rule does not allow."""


def terms_of(council: str = DEFAULT_COUNCIL) -> CouncilTerms:
    terms: CouncilTerms = resolve_name(COUNCILS[council])()
    return terms


@runtime_checkable
class ChecksAdvice(Protocol):
    """A family's settings, where the family asks more of the advice than its years."""

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None: ...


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

    council: CouncilName = DEFAULT_COUNCIL
    """Whose harvest rule, status determinations and summary table apply."""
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

    @property
    def basis(self) -> LimitBasis:
        """What the limits rest on, for a model without a tier of its own."""
        return terms_of(self.council).basis(self.tier)

    def basis_of(self, model: str) -> LimitBasis:
        """What a model's limits rest on."""
        return terms_of(self.council).basis(self.tier_of(model))

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        check_models(reader, settings, [self.apportion_by], "apportion_by")
        for key, message in [*terms_of(self.council).faults(self, settings), *self._faults(settings, models)]:
            reader.complain(message, key)
        for inputs in [models[name] for name in settings.advised if name in models]:
            self._check_years(reader, inputs, settings.year)
            if isinstance(inputs.settings, ChecksAdvice):
                inputs.settings.check_advice(inputs, self, settings.year, reader)

    def _faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        """What no council allows."""
        is_averaged = self.abc == "averaged"
        if is_averaged and not settings.has("averaging"):
            yield "abc", 'an averaged ABC needs an "averaging" block. Add it, or use "maximum".'
        if sum([is_averaged, self.reduction > 0, self.share_of_max < 1]) > 1:
            key = "reduction" if self.reduction else "share_of_max"
            yield key, "give only one of reduction, share_of_max and an averaged ABC."
        if self.apportionment and not sum(self.apportionment.values()):
            yield "apportionment", "every share is zero. Give at least one area a share."
        if self.apportionment and self.apportion_by:
            yield "apportion_by", "apportionment is set too. Keep one of them."
        by_area = models.get(self.apportion_by) if self.apportion_by else None
        if by_area and by_area.settings.family not in ("survey-smoother", "archived"):
            yield "apportion_by", f'model "{self.apportion_by}" has no biomass by area. Name a survey smoother.'
        if self.status_year and self.status_year < settings.year:
            yield "status_year", f"the status year cannot come before {settings.year}."
        last_year = settings.year + self.horizon
        if max(self.catches, default=0) > last_year:
            yield "catches", f"the projection ends in {last_year}. Remove later catches, or raise the horizon."

    def _check_years(self, reader: Reader, model: ModelInputs, year: int) -> None:
        years = years_of(model.settings)
        if years is None:
            return
        if years.last > year:
            reader.complain(f'model "{model.name}" runs past the assessment year, {year}.')
        if self.basis_of(model.name).on_ages:
            self.check_catches(reader, years.last, years.last + 1, year)
        council = terms_of(self.council)
        tier = self.tier_of(model.name)
        for path, block in walk(self):
            if isinstance(block, Years | Window) and council.uses(str(path[0]), tier) and not years.covers(block):
                reader.complain(f'{block} is not within the years of model "{model.name}", {years}.', *path)

    def check_catches(self, reader: Reader, first: int, needed_from: int, year: int) -> None:
        """Refuse catches before the projection's `first` year, and ask for those it needs up to `year`."""
        for early in [each for each in self.catches if each < first]:
            reader.complain(f"the projection starts in {first}, after {early}. Remove this catch.", "catches", early)
        if gaps := [str(each) for each in range(needed_from, year + 1) if each not in self.catches]:
            reader.complain(f"the projection needs the catch of {', '.join(gaps[:10])}. Add it to catches.", "catches")
