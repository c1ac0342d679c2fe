"""Fisheries and surveys, and how the observations of each are weighted."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.families.integrated.settings.selectivity import DiscardMortality, Retention, SelectivityCurve
from stockbook.families.integrated.settings.varying import Estimable, Varying
from stockbook.reading.schema import Fraction, Name, NonNegative, Number, Positive, Section, Span, Year
from stockbook.reading.sources import COUNT, MASS, CountUnit, MassUnit
from stockbook.settings.parameters import Prior

Measure = Literal[
    "biomass",
    "numbers",
    "fishing-mortality",
    "spawning-output",
    "depletion",
    "recruits",
    "recruitment-deviation",
    "relative-recruitment",
    "spawners-and-deviation",
]


class Weighted(Section):
    weight: NonNegative = 1
    """Multiplies this part of the objective."""


class AbundanceIndex(Weighted):
    """What a fleet's rows of `indices` measure, and their error."""

    unit: Literal[MassUnit, CountUnit, "relative"] = "relative"
    measure: Measure | None = None
    """Biomass or numbers, as the unit implies. A relative index has its catchability per tonne or per thousand fish.
    `relative-recruitment` is the exponential of the deviation, and `spawners-and-deviation` that times the spawners."""
    catchability: Varying | None = None
    """Without it, catchability is the value that fits best, and is no parameter."""
    solved_prior: Prior | None = None
    """A lognormal prior on a catchability that is no parameter."""
    solved_as_mean: bool = False
    """That catchability gains half the variance, so that the prediction is a mean."""
    power: Estimable | None = None
    """The index follows abundance to the power of 1 plus this."""
    offset: Estimable | None = None
    """Added to abundance first."""
    error: Literal["lognormal", "lognormal-mean", "student-t", "normal"] = "lognormal"
    """The prediction is the median of a lognormal, or its mean. Student's t is on the log scale."""
    degrees_of_freedom: Positive | None = None
    added_sd: Number = 0
    """Added to each observation's log SD, or to the standard error of a normal index."""
    extra_sd: Estimable | None = None
    """Added likewise, and may be estimated."""

    @property
    def measured(self) -> str:
        return self.measure or ("numbers" if self.unit in COUNT else "biomass")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        is_solved = self.catchability is None
        is_count = self.measure in ("numbers", "recruits")
        is_weight = self.measure in ("biomass", "spawning-output")
        for broken, message in [
            (self.unit == "relative" and not self.measure, "a relative index needs a measure, such as biomass"),
            (
                self.measure and ((self.unit in MASS and not is_weight) or (self.unit in COUNT and not is_count)),
                f"an index in {self.unit} cannot measure {self.measure}",
            ),
            ((self.error == "student-t") != bool(self.degrees_of_freedom), "degrees_of_freedom goes with student-t"),
            (self.measure == "recruitment-deviation" and self.error != "normal", "deviations need error: normal"),
            (is_solved and (self.error == "normal" or self.power or self.offset), "this index needs a catchability"),
            (not is_solved and (self.solved_prior or self.solved_as_mean), "give a prior under catchability itself"),
            (self.solved_prior and not self.solved_prior.median, "solved_prior takes median and log_sd"),
        ]:
            if broken:
                raise ValueError(message)
        return self


class SampleWeights(Weighted):
    """How a fleet's compositions of one kind enter the likelihood."""

    size_factor: Positive = 1
    """Multiplies every sample size."""
    smallest_size: Positive = 0.001
    """No size falls below this, after the factor."""
    constant: NonNegative = 1e-4
    """Added to observed and predicted proportions, which are then rescaled."""
    tails: Fraction | None = None
    """End bins are pooled until they hold more than this share of a sample."""
    pooled_last_bins: int = Field(0, ge=0)
    """So many of the last bins join the one before them."""
    unsexed_first_bins: int = Field(0, ge=0)
    """In so many of the first bins, males are counted with females."""
    overdispersion: Name | None = None
    """An entry of the model's `overdispersion`, which makes these samples Dirichlet-multinomial."""


class Overdispersion(Section):
    """A Dirichlet-multinomial's parameter, which estimates the effective sample size."""

    form: Literal["linear", "saturating"] = "linear"
    """The effective size is near n θ / (1 + θ), or rises to a limit near θ."""
    log_theta: Estimable = Estimable()


class DiscardFit(Weighted):
    """What a fishery's rows of `discards` measure, and their error."""

    unit: Literal[MassUnit, CountUnit, "fraction"]
    """A fraction is of the whole catch, in the unit of the fishery's landings."""
    error: Literal["lognormal", "normal", "student-t", "truncated-normal"] = "lognormal"
    degrees_of_freedom: Positive | None = None
    added_sd: Number = 0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.error == "student-t") != bool(self.degrees_of_freedom):
            raise ValueError("degrees_of_freedom goes with error: student-t. Give both, or neither")
        return self


class MeanSizeFit(Weighted):
    """The error of a fleet's rows of `mean_sizes`, which is Student's t."""

    degrees_of_freedom: Positive = 30
    added_cv: Number = 0


class SizeAtAgeFit(Weighted):
    """The weight of a fleet's rows of `size_at_age`."""

    size_factor: Positive = 1


class IntegratedFleet(Section):
    label: str | None = None
    length_selectivity: SelectivityCurve = SelectivityCurve(form="flat")
    age_selectivity: SelectivityCurve = SelectivityCurve(form="flat")
    """The two curves multiply."""
    time: Fraction | None = None
    """When in the year it is sampled, unless a row has a `time`. Without one, samples are of the whole year."""
    index: AbundanceIndex | None = None
    lengths: SampleWeights = SampleWeights()
    ages: SampleWeights = SampleWeights()
    """Ages at length too."""
    sizes: dict[Name, SampleWeights] = {}
    """By the name of each table under `data.sizes`."""
    mean_sizes: MeanSizeFit = MeanSizeFit()
    size_at_age: SizeAtAgeFit = SizeAtAgeFit()


class IntegratedSurvey(IntegratedFleet):
    """A fleet that removes no fish."""

    time: Fraction = 0.5


class InitialFishing(Weighted):
    """The fishing under which the stock stood in equilibrium before the first year."""

    fishing_mortality: Estimable = Estimable()
    catch: Positive | None = None
    """The yearly landings then, in the unit of the fishery's table."""
    log_sd: Positive = 0.1


class YearlyFishing(Section):
    """Each year's F as a parameter, in place of being solved from the catch."""

    start: Positive = 0.05
    """For a year of average catch."""


class IntegratedFishery(IntegratedFleet):
    """A fleet with a catch."""

    catch_in: Literal["weight", "numbers"] = "weight"
    """Its landings are in `data.catch`, or in `data.catch_numbers`."""
    catch_log_sd: Positive = 0.01
    catch_weight: NonNegative = 1
    """Multiplies the likelihood of its catch."""
    estimated_fishing: YearlyFishing | None = None
    initial: InitialFishing | None = None
    retention: Retention | None = None
    discard_mortality: DiscardMortality | None = None
    """Without it, all discards die."""
    discards: DiscardFit | None = None
    projected_share: NonNegative | None = None
    """Its part of total F in the future; by default, as in the years of `future.shares`."""

    @model_validator(mode="after")
    def _discards_need_retention(self) -> Self:
        if self.retention is None and (self.discard_mortality or self.discards):
            raise ValueError("a fishery that discards needs a retention curve")
        return self


class Ballpark(Weighted):
    """A weak pull of one year's F towards a value: lognormal, with a log SD of 1."""

    year: Year
    value: Positive
    ages: Span
    """F is that of these ages together. Under Pope's method it is the sum of the harvest rates."""
    by_numbers: bool = True
    """Otherwise each age counts alike."""


class FishingMethod(Section):
    """How the catch is removed."""

    method: Literal["hybrid", "pope"] = "hybrid"
    """`hybrid` is the Baranov equation, with F found in a fixed number of passes. `pope` takes the catch at midyear."""
    passes: int = Field(4, ge=1, le=20)
    most: Positive = 3
    """The largest F of one fishery, or under Pope's method the largest harvest rate."""
    ballpark: Ballpark | None = None

    @model_validator(mode="after")
    def _rate_below_one(self) -> Self:
        if self.method == "pope" and not 0.2 < self.most < 1:
            raise ValueError("under Pope's method, most is a harvest rate. Give one between 0.2 and 1, such as 0.9")
        return self
