"""What a parameter file may say of a state-space model."""

from __future__ import annotations

from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from stockbook.families.catch_at_age.selectivity import AgeSelectivity
from stockbook.families.state_space import groups
from stockbook.families.state_space.groups import ALL, Group, Groups
from stockbook.reading.schema import FemaleFraction, Fraction, KeyPath, Name, Section, Span, Window, Year
from stockbook.reading.sources import COUNT, CountUnit, MassUnit, Source
from stockbook.settings.at_age import AtAge, FractionAtAge, MassAtAge, RecentBiology
from stockbook.settings.model import FittedSettings
from stockbook.settings.observations import CompositionSource, IndexSource

CATCH = "catch"
"""The catch at age, among the fleets that are observed."""
FISHERY = "fishery"
"""The one fleet that takes it."""
AT_AGE = "numbers_at_age"
CURVES = ("ricker", "beverton-holt", "hockey-stick")
WITHOUT_PARAMETERS = ("total_catch", "total_landings")
RESERVED = (CATCH, "fishing", "initial", "process", "recruitment", groups.SHARED)
_MOST_AGES = 60
_MOST_YEARS = 1000

Measure = Literal[
    "numbers_at_age",
    "numbers",
    "biomass",
    "spawning_biomass",
    "fishable_biomass",
    "catch",
    "fishing_mortality",
    "total_catch",
    "total_landings",
]


class StateRecruitment(Section):
    """What each year's recruits are expected to be. The form alone will do."""

    form: Literal["random-walk", "mean", "autoregressive", "ricker", "beverton-holt", "hockey-stick"] = "random-walk"
    """Last year's; a mean; between the two; or a curve of the spawning biomass that they came from."""
    eras: list[Year] = []
    """The years in which a new mean takes over."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {"form": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _applicable(self) -> Self:
        if self.eras and self.form != "mean":
            raise ValueError("eras apply to the mean form. Remove them")
        if self.eras != sorted(set(self.eras)):
            raise ValueError("list the eras in order, each once")
        return self


class Process(Section):
    """How log numbers at age stray from what recruitment and mortality lead one to expect."""

    random: Literal["all-ages", "recruits"] = "all-ages"
    """With `recruits`, older fish die at exactly their mortality. That needs `fisheries`."""
    sd: Groups = []
    """The ages that share a standard deviation; by default the recruits have one, and all older ages another."""
    correlation: list[Literal["age", "year"]] = []
    """The directions in which the errors are autoregressive."""
    recruits_apart: bool = True
    """Whether the recruits' errors are independent of the older ages', with a yearly correlation of their own."""


class RandomFishing(Section):
    """Log fishing mortality at age as a random walk."""

    ages: Groups = []
    """The ages that have the same F; by default only the last two. An age in no group is not fished."""
    sd: Groups = ALL
    """The ages that share a standard deviation of the yearly change."""
    correlation: Literal["autoregressive", "equal", "independent"] = "autoregressive"
    """Of the yearly changes: falling with each step between the groups, the same between all, or none."""


class AgeErrors(Section):
    """Lognormal errors of observations by age, whose size is estimated."""

    sd: Groups = ALL
    """The ages that share a standard deviation."""
    correlation: Literal["independent", "autoregressive", "free"] = "independent"
    """Between the ages of one year."""
    neighbours: Groups = ALL
    """For autoregressive errors: the ages that share their correlation with the next older age."""
    variance_power: Groups = []
    """The ages whose variance follows the prediction, in groups that share the power."""
    weights: Literal["relative", "variances"] = "relative"
    """A value in `data.weights` divides the estimated variance, or is itself the variance of the log."""


class Multiplier(Section):
    """An estimated ratio of the true catch to the one reported."""

    years: Span
    ages: Group = Group()
    """The ages that it applies to. Entries whose groups have the same name share one multiplier."""
    each_year: bool = False
    """Whether every year has its own."""


class CatchErrors(AgeErrors):
    """How the catch at age is observed."""

    multipliers: list[Multiplier] = []


class SelectiveFleet(Section):
    label: str | None = None
    ages: Span | None = None
    """The ages that it catches; all by default."""
    selectivity: AgeSelectivity | None = None
    """With `fisheries`. Logistic by default, and flat for one age."""
    weight: MassAtAge | None = None
    """With `fisheries`. Of the fish that it catches; the stock's by default."""
    composition: Literal["multinomial", "logistic-normal"] = "multinomial"
    """With `fisheries`. The logistic-normal leaves out zeros, and its spread is estimated."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {} if value is None else value

    @property
    def curve(self) -> AgeSelectivity:
        is_single = self.ages is not None and self.ages.first == self.ages.last
        return self.selectivity or AgeSelectivity(form="flat" if is_single else "logistic")


class StateFishery(SelectiveFleet):
    """A fleet whose F is a parameter for each year, times its selectivity."""

    catch_log_sd: AtAge
    """The error of log catch: a number, or a table of `year` and `value`."""


class StateSurvey(SelectiveFleet, AgeErrors):
    """A fleet that observes fish. With `fisheries` its errors come from its table, and it has a selectivity."""

    time: Fraction = 0
    """When in the year it takes place."""
    measure: Measure | None = None
    """What it counts: by default numbers at age, or with `fisheries` biomass. `total_catch` and `total_landings`
    are tonnes that stand in for a missing catch at age."""
    plus_group: bool = False
    """Whether its last age holds all older fish. The model's own plus group always does."""
    catchability: Groups = []
    """The ages that share one; by default only the last two."""
    power: Groups = []
    """The ages at which the index is a power of abundance, in groups that share the power."""
    selectivity_of: Name | None = None
    """A fishery whose selectivity it shares."""
    use: bool = True
    """Set to false to leave the survey and its data out of this model."""


class BeforeSpawning(Section):
    """The shares of the year's mortality that come before spawning, where they are not both `spawning_time`."""

    fishing: FractionAtAge | None = None
    natural: FractionAtAge | None = None


class Landings(Section):
    """The part of the catch that is kept. It divides forecasts into landings and discards."""

    fraction: FractionAtAge
    """Of the numbers caught."""
    weight: MassAtAge | None = None
    """`catch_weight` by default."""


class StateRecent(RecentBiology):
    """The years whose means stand for the future in reference points and projections.

    A range alone stands for `years`.
    """

    selectivity: Window | None = None
    """Selectivity follows the mean F at age of these years; by default `years`, or else the last three."""


class StateCatch(Source):
    """In numbers: `year` and a column for each age, where a zero or a blank is left out of the fit.
    With `fisheries`, in weight: `year`, `fleet` and `catch`."""

    unit: Literal[MassUnit, CountUnit]


class StateIndices(IndexSource):
    """Indices without ages: `year`, `fleet` and `value`; and with `fisheries`, one of `se`, `cv` or `log_sd`."""

    unit: Literal[MassUnit, CountUnit, "relative"] = "relative"


class StateData(Section):
    catch: StateCatch
    indices: StateIndices | None = None
    indices_at_age: Source | None = None
    """`fleet`, `year` and a column for each age. A zero or a blank is left out of the fit."""
    weights: Source | None = None
    """`fleet`, `year`, `age` and `weight`, for the observations that have one. The catch's fleet is `catch`."""
    ages: CompositionSource | None = None
    """With `fisheries`."""
    since: Year | None = None
    """Rows of the tables by age before this year are left out."""


class Curved(NamedTuple):
    """A fleet as the tables of selectivity need it: with its default, or another fleet's curve, filled in."""

    selectivity: AgeSelectivity


class Observer(NamedTuple):
    """The catch at age, or a survey, where F is a random walk."""

    name: str
    measure: str
    ages: list[int]
    """Those of its series. An index without ages has the model's first."""
    errors: AgeErrors

    @property
    def is_by_age(self) -> bool:
        return self.name == CATCH or self.measure == AT_AGE

    @property
    def series(self) -> list[str]:
        return [f"{self.name}-{age}" for age in self.ages] if self.is_by_age else [self.name]


class StateSpaceKeys(FittedSettings):
    """The keys, and what follows from them alone. `StateSpaceSettings` adds the reading of their data."""

    family: Literal["state-space"]
    ages: Span
    """The first is the age of recruitment."""
    plus_group: bool = True
    """Whether the last age holds all older fish."""
    fishing_ages: Span
    """The year's fishing mortality is the mean over these."""
    summary_age: int | None = None
    """The youngest age in summary biomass; the first by default."""
    spawning_time: Fraction = 0
    """The share of the year's mortality that comes before spawning."""
    before_spawning: BeforeSpawning = BeforeSpawning()
    female_fraction: FemaleFraction
    """1 counts both sexes in spawning biomass."""
    natural_mortality: AtAge
    weight: MassAtAge
    """Of the stock on 1 January."""
    spawning_weight: MassAtAge | None = None
    """At spawning; `weight` by default."""
    catch_weight: MassAtAge | None = None
    """`weight` by default."""
    maturity: FractionAtAge
    landings: Landings | None = None
    recruitment: StateRecruitment = StateRecruitment()
    process: Process = Process()
    bias_correction: list[Literal["recruitment", "survival", "observations"]] = []
    """Where the expected value is to be the mean, and not the median. The last needs `fisheries`."""
    fishing: RandomFishing = RandomFishing()
    catch: CatchErrors = CatchErrors()
    fisheries: dict[Name, StateFishery] = {}
    """In place of `fishing` and `catch`: fleets with a selectivity, fitted to total catches and age compositions.
    The first year's numbers are then parameters."""
    surveys: dict[Name, StateSurvey] = Field(min_length=1)
    recent: StateRecent = StateRecent()
    data: StateData

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ages = self.ages.values
        names = [*self.fisheries, *self.surveys]
        for broken, message in [
            (not 2 <= len(ages) <= _MOST_AGES, f"the model needs from 2 to {_MOST_AGES} ages"),
            (not 3 <= len(self.years.values) <= _MOST_YEARS, f"the model needs from 3 to {_MOST_YEARS} years"),
            (not self.ages.covers(self.fishing_ages), f"fishing_ages must lie within {self.ages}"),
            (self.summary_age not in (None, *ages), "summary_age must be one of the ages"),
            (len(set(names)) < len(names), "a fishery and a survey cannot share a name"),
            (set(names) & set(RESERVED), f"no fleet can be named {', '.join(RESERVED)}. Rename it"),
            (not self.used_surveys, "the model needs a survey. Use at least one"),
            ((self.data.since or 0) > self.years.first, "data.since cannot come after the first year"),
        ]:
            if broken:
                raise ValueError(message)
        return self

    @property
    def used_surveys(self) -> dict[str, StateSurvey]:
        return {name: survey for name, survey in self.surveys.items() if survey.use}

    @property
    def fleets(self) -> dict[str, StateFishery | StateSurvey]:
        return {**self.fisheries, **self.used_surveys}

    @property
    def fish(self) -> float:
        """The model counts in the unit of the catch at age, and so do its catchabilities."""
        return COUNT.get(self.data.catch.unit, 1.0)

    def ages_of(self, fleet: str) -> range:
        return ({**self.fisheries, **self.surveys}[fleet].ages or self.ages).values

    def measure_of(self, survey: str) -> str:
        if not self.fisheries:
            return self.surveys[survey].measure or AT_AGE
        counts = self.data.indices is not None and self.data.indices.unit in COUNT
        return self.surveys[survey].measure or ("numbers" if counts else "biomass")

    @property
    def fishing_groups(self) -> list[list[int]]:
        """The ages of each random walk."""
        ages = self.ages.values
        return [group.among(ages) for group in self.fishing.ages or groups.each_but_the_last_two(ages)]

    @property
    def fished_ages(self) -> list[int]:
        return sorted(age for group in self.fishing_groups for age in group)

    @property
    def selectivity_years(self) -> range:
        window = self.recent.selectivity or self.recent.years
        return window.values if window else self.years.values[-3:]

    @property
    def random_ages(self) -> range:
        return self.ages.values[: 1 if self.process.random == "recruits" else None]

    @property
    def process_groups(self) -> list[Group]:
        recruits, *older = self.random_ages
        return self.process.sd or [Group(ages=[str(recruits)]), *(Group(ages=[f"{age}+"]) for age in older[:1])]

    @property
    def observers(self) -> list[Observer]:
        found = [Observer(CATCH, CATCH, self.fished_ages, self.catch)]
        for name, survey in self.used_surveys.items():
            measure = self.measure_of(name)
            found.append(
                Observer(name, measure, [*self.ages_of(name)] if measure == AT_AGE else [self.ages.first], survey)
            )
        return found

    def sums_older(self, survey: str) -> bool:
        """Whether a survey's last age is a plus group."""
        return self.surveys[survey].plus_group or (self.plus_group and self.ages_of(survey)[-1] == self.ages.last)

    def fleet_labels(self) -> dict[str, str]:
        """Each survey by age is followed by its series, named SURVEY-AGE."""
        labels = {} if self.fisheries else {FISHERY: "Fishery"}
        for name, fleet in {**self.fisheries, **self.surveys}.items():
            labels[name] = fleet.label or name
            if name in self.surveys and self.measure_of(name) == AT_AGE:
                ages = self.ages_of(name)
                labels |= {f"{name}-{age}": f"{labels[name]}, age {age}" for age in ages}
                labels[f"{name}-{ages[-1]}"] += "+" if self.sums_older(name) else ""
        return labels

    @property
    def schedules(self) -> dict[str, tuple[AtAge, KeyPath]]:
        """All values by age and year, with the keys that lead to them, by the name of their table."""
        plain = ("natural_mortality", "weight", "spawning_weight", "catch_weight", "maturity")
        found: dict[str, tuple[AtAge | None, KeyPath]] = {name: (getattr(self, name), (name,)) for name in plain}
        found["fishing_before_spawning"] = self.before_spawning.fishing, ("before_spawning", "fishing")
        found["natural_before_spawning"] = self.before_spawning.natural, ("before_spawning", "natural")
        if self.landings:
            found["landed_fraction"] = self.landings.fraction, ("landings", "fraction")
            found["landed_weight"] = self.landings.weight, ("landings", "weight")
        for name, fleet in self.fleets.items():
            found[f"weight:{name}"] = fleet.weight, (*self.path_of(name), "weight")
        return {name: (stated, path) for name, (stated, path) in found.items() if stated is not None}

    def path_of(self, fleet: str) -> KeyPath:
        if fleet == CATCH:
            return (CATCH,)
        return ("fisheries" if fleet in self.fisheries else "surveys", fleet)
