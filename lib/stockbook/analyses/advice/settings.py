"""The settings of the harvest advice that every council has. Each council's own extend them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name
from typing import ClassVar, Protocol, Self, runtime_checkable

from pydantic import Field, model_validator

from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, NonNegative, Section, Window, Year, Years, walk
from stockbook.reading.yaml_edit import Plain
from stockbook.registry import COUNCILS
from stockbook.results.advice import LimitBasis
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models, years_of
from stockbook.settings.model import FittedSettings, ModelInputs

DEFAULT_COUNCIL = "north-pacific"

Fault = tuple[str, str]
"""The key of a setting, and what is wrong with it."""


@runtime_checkable
class ChecksAdvice(Protocol):
    """A family's settings, where the family asks more of the advice than its years."""

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None: ...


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
    """The keys of `advice` under every council."""

    TASKS = "stockbook.analyses.advice.tasks:tasks"

    ADVISE: ClassVar[str]
    """The council's rule: a `councils.council.Rule`, as "module:name"."""
    WORDING: ClassVar[str] = "stockbook.councils.default_wording:wording"
    """Its summary table and status words: a function that gives a `councils.wording.Wording`."""
    START: ClassVar[str] = "stockbook.councils.starting:as_offered"
    """Its block in a new parameter file: a `councils.starting.Starter`."""
    CHOICES: ClassVar[str | None] = None
    """A function of the chapter that yields an `exhibits.choices.Choice` for each choice that moves its advice."""
    LIMITS: ClassVar[str | None] = None
    """A function of the fit, these settings and the year that gives `HarvestLimits`. Averaging needs it."""
    OUTLINE: ClassVar[tuple[str, ...]] = (
        *("summary", "introduction-and-fishery", "data-and-methods", "results"),
        *("catch-advice", "ecosystem-and-research"),
    )
    """A new stock's sections, in order: see `build.new_files.outline_of`. With none, it gets the whole template."""
    READS_FORECASTS: ClassVar[bool] = False
    """Whether its rule can take an import's own forecast where there is no stock."""
    NEEDS_TONNES: ClassVar[bool] = False
    """Whether spawning output must be a weight. Otherwise its reference points are in the model's own unit."""
    MSY_RESULTS: ClassVar[tuple[str, ...]] = ()
    """The names in `quantities.csv` under which its values stand, and not those of an `msy` block."""
    AVERAGES: ClassVar[bool] = False
    """Whether its limits can be averaged over two parameters."""

    council: str
    """Whose harvest rule, status determinations and summary table apply."""
    models: list[Name] = []
    """Models to compute advice for, besides the recommended one."""
    catches: dict[Year, NonNegative] = {}
    """Tonnes assumed caught, by year."""
    draws: int = Field(1000, ge=10, le=1_000_000)
    """Of each random projection."""
    uncertainty: bool = False
    """Whether the projections draw the last numbers at age and the parameters from the fit's covariance, with any
    process error in survival. Otherwise they take both as known."""
    apportionment: dict[str, NonNegative] = {}
    """Each area's share of the ABC, on any scale. By default the model's latest biomass by area, if it has areas."""
    apportion_by: Name | None = None
    """A survey smoother whose latest biomass by area gives the shares."""
    risk: Risk | None = None
    caution: str | None = None
    """A warning for the first page and the summary table, such as that a setting is provisional."""

    @classmethod
    def why_unknown(cls, key: str) -> str:
        owners = [name for name in COUNCILS if key in settings_of(name).model_fields]
        if not owners:
            return ""
        own = next((name for name in COUNCILS if settings_of(name) is cls), "")
        return (
            f'"{key}" is a setting of the council {" or ".join(owners)}, and this advice is under {own}. '
            "Remove it, or change advice.council."
        )

    @property
    def basis(self) -> LimitBasis:
        """What the limits rest on, unless a model has a basis of its own."""
        return LimitBasis("ages", has_biomass_target=True)

    @property
    def years_advised(self) -> int:
        """How many years after the assessment's get limits."""
        return 2

    def for_projection(self, results: Mapping[str, float]) -> dict[str, Plain]:
        """The keys that a harvest projection must state, from the assessment's results that have no year."""
        return {}

    def basis_of(self, model: str) -> LimitBasis:
        """What a model's limits rest on."""
        return self.basis

    def needs(self, settings: RunSettings, model: str, *, draft: bool) -> list[str]:
        """The other results that a model's advice reads, by the names of their tasks, as "retrospective/base"."""
        return []

    def faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        """What the council's own rule does not allow."""
        yield from ()

    def check_without_ages(self, inputs: ModelInputs, reader: Reader, *, has_biomass: bool) -> None:
        """For a model that has only a survey's biomass, or only catches."""
        remedy = f"Use a model with ages, or the council {DEFAULT_COUNCIL}, which has rules for such stocks."
        reader.complain(f'the rule of {self.council} needs ages, and model "{inputs.name}" has none. {remedy}')

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        check_models(reader, settings, [self.apportion_by], "apportion_by")
        for key, message in [*self.faults(settings, models), *self._shared_faults(settings, models)]:
            reader.complain(message, key)
        for inputs in [models[name] for name in settings.advised if name in models]:
            self._check_years(reader, inputs, settings.year)
            if isinstance(inputs.settings, ChecksAdvice):
                inputs.settings.check_advice(inputs, self, settings.year, reader)

    def _has_covariance(self, settings: RunSettings, name: str) -> bool:
        model = settings.models.get(name)
        if model is None:
            return True  # That is refused in its own words.
        is_fitted = isinstance(model, FittedSettings) and not model.replay
        return self.basis_of(name).on_ages and (is_fitted or model.family == "archived")

    def _shared_faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        if settings.has("averaging") and not self.AVERAGES:
            yield "council", f'the limits of {self.council} cannot be averaged. Remove the "averaging" block.'
        if self.uncertainty and not any(self._has_covariance(settings, name) for name in settings.advised):
            yield "uncertainty", "this needs a model with ages that is fitted here, for its covariance. Remove it."
        if self.apportionment and not sum(self.apportionment.values()):
            yield "apportionment", "every share is zero. Give at least one area a share."
        if self.apportionment and self.apportion_by:
            yield "apportion_by", "apportionment is set too. Keep one of them."
        by_area = models.get(self.apportion_by) if self.apportion_by else None
        if by_area and by_area.settings.family not in ("survey-smoother", "archived"):
            yield "apportion_by", f'model "{self.apportion_by}" has no biomass by area. Name a survey smoother.'

    def uses(self, key: str, model: str) -> bool:
        """Whether a setting has any effect on a model's advice."""
        return True

    def _check_years(self, reader: Reader, model: ModelInputs, year: int) -> None:
        years = years_of(model.settings)
        if years is None:
            return
        if years.last > year:
            reader.complain(f'model "{model.name}" runs past the assessment year, {year}.')
        if self.basis_of(model.name).on_ages:
            self.check_catches(reader, years.last, years.last + 1, year)
        for path, block in walk(self):
            if isinstance(block, Years | Window) and self.uses(str(path[0]), model.name) and not years.covers(block):
                reader.complain(f'{block} is not within the years of model "{model.name}", {years}.', *path)

    def check_catches(self, reader: Reader, first: int, needed_from: int, year: int) -> None:
        """Refuse catches before the projection's `first` year, and ask for those it needs up to `year`.

        A council with a default for the years between the data and the advice passes a `needed_from` after `year`.
        """
        for early in [each for each in self.catches if each < first]:
            reader.complain(f"the projection starts in {first}, after {early}. Remove this catch.", "catches", early)
        if gaps := [str(each) for each in range(needed_from, year + 1) if each not in self.catches]:
            reader.complain(f"the projection needs the catch of {', '.join(gaps[:10])}. Add it to catches.", "catches")


def settings_of(council: str) -> type[AdviceSettings]:
    """A council's settings, which name the rest of it."""
    found: type[AdviceSettings] = resolve_name(COUNCILS[council])
    return found
