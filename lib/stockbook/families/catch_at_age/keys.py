"""What a parameter file may say of a catch-at-age model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from stockbook.families.catch_at_age.fleets import AgeFishery, AgeSurvey, Recent
from stockbook.families.catch_at_age.schedules import MaturityAtAge, MeanGrowth, WeightAtAge
from stockbook.reading.schema import Fraction, KeyPath, Name, NonNegative, Positive, Section, Span, Year
from stockbook.reading.sources import MassSource, Source
from stockbook.settings.at_age import AtAge, FractionAtAge
from stockbook.settings.model import FittedSettings
from stockbook.settings.observations import CompositionSource, IndexSource
from stockbook.settings.parameters import Parameter, PositiveParameter

_ONE = "natural_mortality"
_BY_AGE = "natural_mortality by age"


def _kind_of_mortality(value: object) -> str:
    is_file = isinstance(value, str) and value != "estimate" and value[-1:].isalpha()
    is_table = isinstance(value, Mapping) and bool({"file", "files", "values"} & set(value))
    return _BY_AGE if is_file or is_table or isinstance(value, list | AtAge) else _ONE


Mortality = Annotated[
    Annotated[PositiveParameter, Tag(_ONE)] | Annotated[AtAge, Tag(_BY_AGE)], Discriminator(_kind_of_mortality)
]


def _kind_of_sd(value: object) -> str:
    return "an estimated log_sd" if value == "estimate" or isinstance(value, Mapping | Parameter) else "a known log_sd"


RecruitmentSd = Annotated[
    Annotated[Positive, Tag("a known log_sd")] | Annotated[PositiveParameter, Tag("an estimated log_sd")],
    Discriminator(_kind_of_sd),
]
InitialSd = Annotated[
    Annotated[Positive, Tag("its own log_sd")] | Annotated[Literal["recruitment"], Tag("a shared log_sd")],
    Discriminator(lambda value: "a shared log_sd" if value == "recruitment" else "its own log_sd"),
]


class AgeSource(CompositionSource):
    """Counts or proportions at age: `year`, `fleet`, `sample_size`, and a column for each age.

    Ages above the model's join its plus group. A younger last age that is written like 7+ is compared with all
    the fish of that age and above.
    """

    younger: Literal["drop", "pool"] | None = None
    """Whether ages below the model's are left out or added to its first age. By default they are refused."""
    pooling: Source | None = None
    """A table of `fleet`, `year`, `youngest`, `oldest`. In that sample the ages beyond are added to these,
    in the observation and the prediction alike."""


class AgeData(Section):
    catch: MassSource
    indices: Annotated[list[IndexSource], BeforeValidator(lambda one: one if isinstance(one, list) else [one])] = []
    """One table or a list of them, which may be in different kinds of unit."""
    ages: AgeSource | None = None
    lengths: CompositionSource | None = None


class AgeingError(Section):
    """How ages are misread. A list alone stands for `sd`, and a file's name for `matrix`."""

    sd: list[NonNegative] | None = None
    """The standard deviation of an unbiased reading, for each true age."""
    matrix: Source | None = None
    """A table with a row for each true `age`, and the share read as each age across it."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {"sd": value} if isinstance(value, list) else {"matrix": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _either(self) -> Self:
        if (self.sd is None) == (self.matrix is None):
            raise ValueError("give either sd or matrix")
        return self


class Recruitment(Section):
    """Each year's recruits are a parameter. The form alone will do."""

    form: Literal["deviations", "free"] = "deviations"
    """Lognormal deviations from a mean, or no constraint at all."""
    log_sd: RecruitmentSd = 1.0
    """Of the deviations: a number, or a parameter with a prior."""
    mean: PositiveParameter = Parameter()
    """The geometric mean, in fish."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {"form": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _used(self) -> Self:
        if self.form == "free" and self.model_fields_set - {"form"}:
            raise ValueError("free recruitment takes no log_sd or mean. Remove them")
        if isinstance(self.log_sd, Parameter) and self.log_sd.fixed is None and not self.log_sd.prior:
            raise ValueError("an estimated log_sd needs a prior, or it falls to zero with the deviations. Add one")
        return self


class Initial(Section):
    """The first year's numbers above the age of recruitment. The form alone will do."""

    form: Literal["deviations", "equilibrium", "free"] = "deviations"
    """Lognormal deviations from an equilibrium, the equilibrium itself, or no constraint at all."""
    log_sd: InitialSd = 1.0
    """Of the deviations: a number, or `recruitment` for that of recruitment."""
    fishing_mortality: Parameter = Parameter()
    """The F of the equilibrium. By default it is estimated, from 0 to 3. Set 0 for an unfished stock."""
    recruitment: PositiveParameter | None = None
    """The recruits of the equilibrium, in fish; the geometric mean of recruitment by default."""
    oldest: int | None = None
    """The oldest age that has a parameter. Older ones start empty in the free form, and otherwise at equilibrium."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {"form": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _used(self) -> Self:
        equilibrium = {"fishing_mortality", "recruitment"}
        takes = {"free": {"oldest"}, "equilibrium": equilibrium, "deviations": {"log_sd", "oldest", *equilibrium}}
        for key in sorted(self.model_fields_set - {"form", *takes[self.form]}):
            raise ValueError(f"the {self.form} form takes no {key}. Remove it")
        if min(self.fishing_mortality.given, default=0) < 0:
            raise ValueError("fishing_mortality cannot be below zero")
        return self


class CatchAtAgeKeys(FittedSettings):
    """The keys, and what follows from them alone. `CatchAtAgeSettings` adds the reading of their data."""

    family: Literal["catch-at-age"]
    ages: Span
    """The first is the age of recruitment."""
    plus_group: bool = True
    """Whether the last age holds all older fish."""
    summary_age: int | None = None
    """The youngest age in summary biomass; the first by default."""
    fishing_ages: Span | None = None
    """The ages over which `average_fishing_mortality` is reported, if it is wanted."""
    fishing_at: Literal["most-selected-age", "full-selection"] = "most-selected-age"
    """Where F is reported: at the age most selected, or at a selectivity of 1, which no age may quite reach."""
    fishing_parameters: Literal["rates", "relative"] = "rates"
    """Where F is estimated, the parameter is F itself, or F relative to the rate that would about take the
    recorded catch. The fit and the posterior are the same, but MCMC mixes far better with the second."""
    spawning_time: Fraction = 0
    """The share of the year's mortality that comes before spawning."""
    projection_spawning_time: Fraction | None = None
    """In reference points and projections; `spawning_time` by default."""
    female_fraction: FractionAtAge
    """The females' share of mature biomass: one number, or by age. With 1, spawning biomass counts both sexes."""
    natural_mortality: Mortality
    """One parameter for all ages, or known values by age and year."""
    weight: WeightAtAge
    """Of the stock on 1 January."""
    spawning_weight: WeightAtAge | None = None
    """At spawning; `weight` by default."""
    maturity: MaturityAtAge
    growth: MeanGrowth | None = None
    """For weights from a formula, and for length compositions."""
    length_bins: list[NonNegative] = Field([], max_length=500)
    """Lower bounds in cm, for length compositions. The end bins take the tails."""
    length_key: Source | None = None
    """In place of `growth.cv`: a table with a row for each `age`, and the share in each bin across it."""
    length_key_from: dict[Year, Source] = {}
    """The keys that take over from `length_key`, each under its first year."""
    ageing_error: AgeingError | None = None
    recruitment: Recruitment = Recruitment()
    initial: Initial = Initial()
    fisheries: dict[Name, AgeFishery] = Field(min_length=1)
    surveys: dict[Name, AgeSurvey] = {}
    recent: Recent = Recent()
    data: AgeData

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        fisheries = self.fisheries.values()
        ages = self.ages.values
        data = self.data
        shares = {fishery.projected_share for fishery in fisheries}
        by_formula = any(
            isinstance(each, WeightAtAge) and (each.scale or each.data) for each, _ in self.schedules.values()
        )
        has_cv = self.growth is not None and self.growth.cv is not None
        keys = sum([self.length_key is not None, has_cv])
        if not keys and self.growth and self.growth.data:
            keys = 1
        spread = self.growth and (self.growth.cv or self.growth.data)
        misread = self.ageing_error.sd if self.ageing_error else None
        for broken, message in [
            (not 2 <= len(ages) <= 300 or ages[-1] > 300, "the model needs at least 2 ages, and none above 300"),
            (len(self.years.values) < 2, "the model needs at least 2 years"),
            (self.summary_age not in (None, *ages), "summary_age must be one of the ages"),
            (not self.ages.covers(self.fishing_ages or self.ages), "fishing_ages must be among the ages"),
            (self.initial.oldest not in (None, *ages[1:]), "initial.oldest must be one of the ages after the first"),
            (set(self.fisheries) & set(self.surveys), "a fishery and a survey cannot share a name"),
            (len(shares) > 1 and None in shares, "give every fishery a projected_share, or none"),
            (shares == {0}, "at least one projected_share must be above zero"),
            (len({each.catch_log_sd is None for each in fisheries}) > 1, "give every fishery a catch_log_sd, or none"),
            (
                self.fishing_parameters != "rates" and not self.estimates_fishing,
                "fishing_parameters needs catch_log_sd",
            ),
            (bool(self.surveys) != bool(data.indices), "surveys and data.indices go together. Give both"),
            (by_formula and not self.growth, "weights from scale and exponent need a growth curve. Add growth"),
            (self.maturity.by == "length" and not spread, "maturity by length needs growth with a cv. Add it"),
            (self.length_bins != sorted(set(self.length_bins)), "list length_bins in rising order"),
            (data.lengths and len(self.length_bins) < 2, "length compositions need at least two length_bins"),
            (data.lengths and keys != 1, "length compositions need either growth.cv or length_key"),
            (self.length_key_from and not self.length_key, "length_key_from needs a length_key for the years before"),
            (
                any(each.fishing_log_sd for each in fisheries) and not self.estimates_fishing,
                "fishing_log_sd needs catch_log_sd",
            ),
            (
                self.initial.log_sd == "recruitment" and self.recruitment.form == "free",
                "free recruitment has no log_sd for initial to share. Give a number",
            ),
            (misread is not None and len(misread) != len(ages), "ageing_error needs one sd for each age"),
        ]:
            if broken:
                raise ValueError(message)
        return self

    @property
    def used_surveys(self) -> dict[str, AgeSurvey]:
        return {name: survey for name, survey in self.surveys.items() if survey.use}

    @property
    def fleets(self) -> dict[str, AgeFishery | AgeSurvey]:
        return {**self.fisheries, **self.used_surveys}

    @property
    def estimates_fishing(self) -> bool:
        """Whether F is a parameter, and not solved from the catch."""
        return all(fishery.catch_log_sd is not None for fishery in self.fisheries.values())

    @property
    def solves_fishing(self) -> bool:
        return not self.estimates_fishing

    @property
    def schedules(self) -> dict[str, tuple[AtAge, KeyPath]]:
        """All values by age and year, with the keys that lead to them, by the name of their table."""
        found: dict[str, tuple[object, KeyPath]] = {
            "weight-at-age": (self.weight, ("weight",)),
            "spawning-weight-at-age": (self.spawning_weight, ("spawning_weight",)),
            "maturity-at-age": (self.maturity, ("maturity",)),
            "females-at-age": (self.female_fraction, ("female_fraction",)),
            "mortality-at-age": (self.natural_mortality, ("natural_mortality",)),
        }
        for name, fleet in {**self.fisheries, **self.surveys}.items():
            found[f"weight-at-age:{name}"] = (fleet.weight, (*self._path(name), "weight"))
        return {name: (stated, path) for name, (stated, path) in found.items() if isinstance(stated, AtAge)}

    def ages_of(self, fleet: str) -> range:
        """The ages that a fleet catches."""
        return (self.fleets[fleet].ages or self.ages).values

    def _path(self, fleet: str) -> KeyPath:
        return ("fisheries" if fleet in self.fisheries else "surveys", fleet)
