"""The North Pacific council's settings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from stockbook.analyses.advice.settings import AdviceSettings, Fault
from stockbook.councils.north_pacific.terms import BASIS, OF_PART_OR_WHOLE, OF_THE_WHOLE, USED_IN
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Fraction, Name, NonNegative, Number, Positive, Section, Window, Year, Years
from stockbook.results.advice import LimitBasis
from stockbook.settings.analysis import Models, RunSettings, check_models
from stockbook.settings.model import ModelInputs

Tier = Literal[1, 2, 3, 4, 5, 6]
_TiersByModel = Annotated[
    dict[Name, Tier | None],
    BeforeValidator(
        lambda value: dict.fromkeys(map(str, value)) if isinstance(value, list) else value,
        json_schema_input_type=list[str] | dict[str, Tier | None],
    ),
]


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
    """BMSY: female spawning biomass, in tonnes or in an imported run's `spawning_unit`."""
    f: Annotated[Number, Field(gt=0, le=10)]
    """FMSY, on the scale of the model's F. In Tier 1, the median of its lognormal distribution."""
    cv: Annotated[Number, Field(gt=0, le=5)] | None = None
    """Of FMSY. Tier 1 needs it."""
    unfished: Positive | None = None
    """B0, in the same unit; B100% by default."""


class NorthPacificSettings(AdviceSettings):
    """Catch limits and status under Amendment 56."""

    TASKS = "stockbook.councils.north_pacific.tasks:tasks"
    ADVISE = "stockbook.councils.north_pacific.tiers:rule"
    WORDING = "stockbook.councils.north_pacific.chapter_wording:wording"
    START = "stockbook.councils.north_pacific.starting:start"
    CHOICES = "stockbook.councils.north_pacific.methods:choices"
    LIMITS = "stockbook.councils.north_pacific.limits:Limits"
    OUTLINE = ()
    AVERAGES = True

    council: Literal["north-pacific"] = "north-pacific"
    tier: Tier
    """In a complex, that of each part without a tier of its own."""
    models: _TiersByModel = {}  # type: ignore[assignment]
    """Models to compute advice for, besides the recommended one: a list, or each with its own tier."""
    catches: dict[Year, NonNegative] = {}
    """Tonnes assumed caught, by year. By default the last model year's data, and then the ABC.
    In Tiers 5 and 6 they only complete the record of catch."""
    catch_share: Annotated[Number, Field(ge=0, le=1)] | None = None
    """The catch expected in each of the two years of advice, as a share of its ABC, where `catches` gives none."""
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
    horizon: int = Field(13, ge=2, le=500)
    """Years projected beyond the assessment year; extended as far as status needs."""

    parts: dict[Name, Self] = {}
    """For a [complex](councils/north-pacific.md#stock-complexes): each part's own keys, by the name of its model."""

    @model_validator(mode="before")
    @classmethod
    def _tier_for_parts(cls, block: object) -> object:
        if isinstance(block, dict) and isinstance(parts := block.get("parts"), dict) and "tier" in block:
            tier = {"tier": block["tier"]} if block["tier"] in get_args(Tier) else {}
            own = {name: tier | (part or {}) if isinstance(part, dict | None) else part for name, part in parts.items()}
            return {**block, "parts": own}
        return block

    def tier_of(self, model: str) -> int:
        return self.parts[model].tier if model in self.parts else self.models.get(model) or self.tier

    @property
    def basis(self) -> LimitBasis:
        """A complex has no projection of its own, and has a biomass only if every part has."""
        if self.parts:
            return LimitBasis("catch" if any(part.basis.on_catch for part in self.parts.values()) else "biomass")
        return BASIS[self.tier]

    def basis_of(self, model: str) -> LimitBasis:
        return self.basis if self.parts and model not in self.parts else BASIS[self.tier_of(model)]

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        is_complex = any(name in models and models[name].settings.part_names for name in settings.advised)
        if not (is_complex or self.parts):
            super().read(reader, settings, models)
            return
        wholes = [name for name in settings.advised if name in models and name not in self.parts]
        check_models(reader, settings, self.models, "models")
        check_models(reader, settings, [self.apportion_by], "apportion_by")
        for key, message in [*self._complex_faults(settings, wholes), *self._shared_faults(settings, models)]:
            reader.complain(message, key)
        for name, part in self.parts.items():
            for key in sorted(part.model_fields_set & set(OF_THE_WHOLE)):
                reader.complain(f'"{key}" belongs to the whole complex. Move it out of parts.', "parts", name, key)
            if name in models and not part.parts and not models[name].settings.part_names:
                part.read(reader.within("parts", name), settings.of_part(name), models)

    def _complex_faults(self, settings: RunSettings, wholes: list[str]) -> Iterator[Fault]:
        summed = [part for name in wholes for part in settings.models[name].part_names]
        if settings.main in self.parts:
            yield "parts", f'"{settings.main}" is only a part. Name the complex under "recommended", or list it first.'
            return
        for name in [name for name in wholes if not settings.models[name].part_names]:
            yield "parts", f'model "{name}" is no complex. Add a model of the family "complex", and recommend that.'
        for name in [name for name in summed if name not in self.parts]:
            yield "parts", f'the part "{name}" has no settings. Add them under parts, as in "{name}: {{tier: 6}}".'
        for name in [name for name in self.parts if summed and name not in summed]:
            yield "parts", f'"{name}" would be left out of the sum. List it among the complex\'s parts, or remove it.'
        for key in sorted(self.model_fields_set - {*OF_THE_WHOLE, *OF_PART_OR_WHOLE}):
            yield key, f'"{key}" has no effect on a whole complex. Move it to the parts that it is meant for.'
        if settings.has("averaging"):
            yield "parts", 'the limits of a complex cannot be averaged. Remove the "averaging" block.'

    def uses(self, key: str, model: str) -> bool:
        return key not in USED_IN or self.tier_of(model) in USED_IN[key]

    def needs(self, settings: RunSettings, model: str, *, draft: bool) -> list[str]:
        return [f"averaging/{model}"] if settings.has("averaging") else []

    def faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        tiers = {self.tier_of(name) for name in settings.advised}
        values = dict(self)
        for key, users in USED_IN.items():
            is_changed = values[key] != type(self).model_fields[key].default
            if is_changed and tiers.isdisjoint(users):
                yield key, f'"{key}" has no effect in Tier {min(tiers)}. Remove it, or change the tier.'
        if settings.has("averaging") and tiers != {3}:
            yield "tier", "averaging needs every advised model in Tier 3."
        if 1 in tiers and self.msy and not self.msy.cv:
            yield "msy", "Tier 1 needs the cv of FMSY. Add it, or use Tier 2."
        is_averaged = self.abc == "averaged"
        if is_averaged and not settings.has("averaging"):
            yield "abc", 'an averaged ABC needs an "averaging" block. Add it, or use "maximum".'
        if sum([is_averaged, self.reduction > 0, self.share_of_max < 1]) > 1:
            key = "reduction" if self.reduction else "share_of_max"
            yield key, "give only one of reduction, share_of_max and an averaged ABC."
        if self.catch_share is not None and {settings.year + 1, settings.year + 2} <= set(self.catches):
            yield "catch_share", "catches gives both years of advice, so this has no effect. Remove one of them."
        if self.status_year and self.status_year < settings.year:
            yield "status_year", f"the status year cannot come before {settings.year}."
        last_year = settings.year + self.horizon
        if max(self.catches, default=0) > last_year:
            yield "catches", f"the projection ends in {last_year}. Remove later catches, or raise the horizon."

    def check_without_ages(self, inputs: ModelInputs, reader: Reader, *, has_biomass: bool) -> None:
        basis = self.basis_of(inputs.name)
        if basis.on_catch:
            known = set(inputs.tables.get("catch", {"year": ()})["year"])
            if absent := ", ".join([str(year) for year in self.catch_years.values if year not in known][:10]):
                message = f'model "{inputs.name}" has no catch for {absent}. Add it, or set catch_years.'
                reader.complain(message, "catch_years")
        elif not has_biomass:
            reader.complain(f'model "{inputs.name}" has only catches, which support only Tier 6. Use that.', "tier")
        elif basis.on_ages:
            tier = self.tier_of(inputs.name)
            reader.complain(f'model "{inputs.name}" has no ages, so it cannot be in Tier {tier}. Use Tier 5.', "tier")
        elif self.natural_mortality is None:
            reader.complain(f'Tier 5 needs the natural mortality of "{inputs.name}". Add natural_mortality.')
