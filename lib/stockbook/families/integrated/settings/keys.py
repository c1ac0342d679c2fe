"""The keys of an integrated model, and the rules between them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field, field_validator

from stockbook.families.integrated.settings.biology import (
    AgeingCurve,
    BodyWeight,
    Fecundity,
    GrowthCurve,
    Males,
    MaturityCurve,
)
from stockbook.families.integrated.settings.fleets import (
    FishingMethod,
    IntegratedFishery,
    IntegratedFleet,
    IntegratedSurvey,
    Overdispersion,
)
from stockbook.families.integrated.settings.recruitment import IntegratedRecruitment
from stockbook.families.integrated.settings.sources import IntegratedData
from stockbook.families.integrated.settings.varying import Estimable, Varying
from stockbook.reading.schema import KeyPath, Name, NonNegative, Positive, Section, Span, Window
from stockbook.settings.model import FittedSettings

_MOST_BINS = 500
RESERVED = ("population", "males", "growth", "weight", "maturity", "fecundity", "recruitment", "ageing")
"""These begin the names of other parameters, or head other rows, and so cannot name a fleet."""
Fault = tuple[str, KeyPath]


class Averaging(Section):
    """The years whose mean stands for the time to come."""

    biology: Window | None = None
    """Of natural mortality, weight and fecundity; by default, those of each year to come. In a projection under
    Stock Synthesis's conventions it is of natural mortality alone."""
    selectivity: Window | None = None
    """With retention; by default, that of the year after the last."""
    shares: Window | None = None
    """Of the fisheries in total F; by default the last year."""


class PenaltyWeights(Section):
    """Each multiplies that part of the objective."""

    recruitment: NonNegative = 1
    initial_regime: NonNegative = 1
    priors: NonNegative = 1
    parameter_deviations: NonNegative = 1
    crash_penalty: NonNegative = 1


class IntegratedKeys(FittedSettings):
    family: Literal["integrated"]
    conventions: Literal["stockbook", "stock-synthesis"] = "stockbook"
    """`stock-synthesis` turns on that program's approximations and small constants, so that the objectives agree."""
    ages: Span
    """From 0. The last is a plus group."""
    summary_age: int = Field(ge=0)
    """The youngest age in summary biomass."""
    fishing_ages: Span | None = None
    """The mean F over these ages, and over the sexes, is reported too, as `average_fishing_mortality`."""
    sexes: Literal[1, 2] = 1
    female_fraction: Estimable = Estimable(fixed=0.5)
    """Of recruits. With one sex it scales spawning output, and 1 counts every fish."""
    spawning_unit: str = Field("t", min_length=1, max_length=40)
    """Such as "billion eggs", where `fecundity` makes spawning output other than a weight."""
    length_bins: list[Positive] = Field([], max_length=_MOST_BINS)
    """The population's, by lower bound in cm: a list, or `{from: 10, to: 94, by: 2}`."""
    natural_mortality: Varying
    relative_mortality: list[Positive] = []
    """Multiplies natural mortality, at each age from 0."""
    growth: GrowthCurve | None = None
    weight: BodyWeight | None = None
    maturity: MaturityCurve | None = None
    fecundity: Fecundity | None = None
    males: Males = Males()
    recruitment: IntegratedRecruitment
    fishing: FishingMethod = FishingMethod()
    fisheries: dict[Name, IntegratedFishery] = Field(min_length=1, max_length=60)
    surveys: dict[Name, IntegratedSurvey] = Field({}, max_length=60)
    ageing: dict[Name, AgeingCurve] = {}
    """Ways of reading ages whose error follows curves. Others are in `data.ageing_error`."""
    overdispersion: dict[Name, Overdispersion] = {}
    prior_only: dict[Name, Estimable] = {}
    """Parameters that touch nothing but their own priors. They keep the objective equal to another program's."""
    soft_bounds: bool = False
    """A faint prior keeps each estimated parameter of selectivity, retention and overdispersion off its bounds."""
    log_sd_terms: bool = True
    """The objective keeps the log of each standard deviation. It must, for any to be estimated."""
    weights: PenaltyWeights = PenaltyWeights()
    future: Averaging = Averaging()
    """For projections."""
    benchmarks: Averaging | None = None
    """For reference points, where they rest on other years."""
    data: IntegratedData

    @field_validator("length_bins", mode="before")
    @classmethod
    def _counted_out(cls, value: object) -> object:
        if not isinstance(value, dict):
            return value
        if set(value) != {"from", "to", "by"} or not all(type(each) in (int, float) for each in value.values()):
            raise ValueError("give a list, or numbers for from, to and by")
        if not 0 < value["by"] <= value["to"] - value["from"] < _MOST_BINS * value["by"]:
            raise ValueError(f"from, to and by must give between 2 and {_MOST_BINS} bins")
        return np.arange(value["from"], value["to"] + value["by"] * 1e-6, value["by"]).round(9).tolist()

    @property
    def fleets(self) -> dict[str, IntegratedFleet]:
        return {**self.fisheries, **self.surveys}

    @property
    def follows_synthesis(self) -> bool:
        return self.conventions == "stock-synthesis"

    @property
    def sex_names(self) -> tuple[str, ...]:
        return ("female", "male") if self.sexes == 2 else ("",)

    def path_of(self, fleet: str) -> KeyPath:
        return ("fisheries" if fleet in self.fisheries else "surveys", fleet)

    def _biology_faults(self) -> Iterator[Fault]:
        ages = len(self.ages.values)
        is_empirical = self.data.weight_at_age is not None
        is_by_age = self.fecundity is not None and self.fecundity.form == "at-age"
        if self.ages.first != 0 or not 3 <= self.ages.last <= 300:
            yield "the model runs from age 0 to a plus group between 3 and 300. Write it as 0-20+.", ("ages",)
        if self.fishing_ages and not self.ages.covers(self.fishing_ages):
            yield "these are not among the model's ages. Correct them.", ("fishing_ages",)
        if self.summary_age > self.ages.last:
            yield "this is above the oldest age. Lower it.", ("summary_age",)
        if self.growth and (len(self.length_bins) < 2 or self.length_bins != sorted(set(self.length_bins))):
            yield "growth needs two or more length_bins, in rising order.", ("length_bins",)
        if not is_empirical and not (self.growth and self.weight and (self.maturity or is_by_age)):
            yield "give growth, weight and maturity; or else data.weight_at_age and data.fecundity_at_age.", ()
        if self.growth and not self.weight:
            yield "growth needs weight too. Give its scale and exponent.", ("growth",)
        if (is_empirical and (self.maturity or self.fecundity)) or (is_by_age and self.maturity):
            yield "fecundity at age already holds maturity and fecundity. Remove the curves.", ("maturity",)
        if self.sexes == 1 and self.males != Males():
            yield "the model has one sex. Set sexes: 2, or remove this.", ("males",)
        if self.growth and self.males.growth.shape and not self.growth.shape:
            yield "this growth curve has no shape. Remove it.", ("males", "growth", "shape")
        if self.growth and self.growth.old_spread_is_log_ratio and self.sexes == 2 and not self.males.log_ratios:
            yield "with two sexes this needs males.log_ratios too.", ("growth", "old_spread_is_log_ratio")
        if self.growth and (self.growth.age_old or 0) > self.ages.last:
            yield "this is above the oldest age. Lower it, or leave it out.", ("growth", "age_old")
        is_by_length = self.maturity is not None and self.maturity.by == "length"
        lists: dict[KeyPath, tuple[list[float], int]] = {
            ("relative_mortality",): (self.relative_mortality, ages),
            ("males", "relative_mortality"): (self.males.relative_mortality, ages),
            ("fecundity", "values"): (self.fecundity.values if self.fecundity else [], ages),
            ("maturity", "values"): (
                self.maturity.values if self.maturity else [],
                len(self.length_bins) if is_by_length else ages,
            ),
        }
        for path, (values, count) in lists.items():
            if values and len(values) != count:
                yield f"there are {len(values)} values, where the model needs {count}. Give one for each.", path

    def _recruitment_faults(self) -> Iterator[Fault]:
        years = self.recruitment.deviation_phases(self.years.last)
        if self.recruitment.deviations and not years:
            yield "these all come after the model's years. Correct them.", ("recruitment", "deviations", "years")
        earliest = self.years.first - self.ages.last
        if years and min(years) < earliest:
            yield f"the oldest fish were born in {earliest}. Start the deviations no earlier.", ("recruitment",)
        recent = self.recruitment.recent
        if recent and recent.years and recent.years.first < self.years.first:
            yield "these start before the model's years. Correct them.", ("recruitment", "recent", "years")

    def _curve_faults(self, name: str, fleet: IntegratedFleet) -> Iterator[Fault]:
        for key in ("length_selectivity", "age_selectivity"):
            curve = getattr(fleet, key)
            path = (*self.path_of(name), key)
            above = list(self.fleets)[: list(self.fleets).index(name)]
            if curve.fleet and (curve.fleet == name or curve.fleet not in self.fleets):
                yield f'there is no other fleet "{curve.fleet}". Name one.', (*path, "fleet")
            elif curve.fleet and curve.fleet not in above and self._mirrors_in_circle(name, key):
                yield "these fleets mirror each other. Give one of them a curve.", (*path, "fleet")
            if self.sexes == 1 and (curve.offsets or curve.sex_ratio):
                yield "the model has one sex, so a curve cannot differ by sex. Remove that.", path
            if key == "length_selectivity" and curve.form == "random-walk":
                yield "a random walk runs over ages. For lengths use a spline.", path
            if key == "length_selectivity" and curve.form != "flat" and not self.growth:
                yield "selectivity by length needs growth. Add it, or select by age.", path
            if any(change.ages.last > self.ages.last for change in curve.changes):
                yield f"the oldest age is {self.ages.last}. Remove the changes beyond it.", (*path, "changes")
            bins = np.array(self.length_bins if key == "length_selectivity" else self.ages.values)
            for limits in ("limits", "scaled_over"):
                if (pair := getattr(curve, limits)) and not ((bins >= pair[0]) & (bins <= pair[1])).any():
                    yield "no bin lies between these. Widen them.", (*path, limits)

    def _mirrors_in_circle(self, name: str, key: str) -> bool:
        seen = set()
        while name in self.fleets and name not in seen:
            seen.add(name)
            name = getattr(self.fleets[name], key).fleet
        return name in seen

    def _fleet_faults(self) -> Iterator[Fault]:
        shares = [fishery.projected_share for fishery in self.fisheries.values()]
        if set(shares) != {None} and (None in shares or not any(shares)):
            yield "give every fishery a projected_share, not all zero; or give none.", ("fisheries",)
        for name in set(self.fisheries) & set(self.surveys):
            yield "a fishery and a survey cannot share a name. Rename one.", ("surveys", name)
        for name, fleet in self.fleets.items():
            path = self.path_of(name)
            if name in RESERVED:
                yield f'"{name}" has another meaning in this model. Rename the fleet.', path
            yield from self._curve_faults(name, fleet)
            for key, samples in {"lengths": fleet.lengths, "ages": fleet.ages, "sizes": None, **fleet.sizes}.items():
                if samples and samples.overdispersion and samples.overdispersion not in self.overdispersion:
                    yield f'the model\'s overdispersion has no "{samples.overdispersion}". Add it.', (*path, key)
            for table in set(fleet.sizes) - set(self.data.sizes):
                yield f'data.sizes has no table "{table}". Add it, or remove this.', (*path, "sizes", table)
            if fleet.index and fleet.index.measure == "fishing-mortality" and name not in self.fisheries:
                yield "a survey has no fishing mortality. Choose another measure.", (*path, "index")
        for name, fishery in self.fisheries.items():
            if fishery.estimated_fishing and self.fishing.method == "pope":
                yield "Pope's method solves every F. Remove this.", ("fisheries", name, "estimated_fishing")
            if fishery.retention and fishery.retention.by == "length" and not self.growth:
                yield "retention by length needs growth. Add it, or set by: age.", ("fisheries", name, "retention")
        ballpark = self.fishing.ballpark
        if ballpark and (ballpark.year < self.years.first or ballpark.ages.last > self.ages.last - 2):
            message = "give one of the model's years, and ages at least two below the oldest."
            yield message, ("fishing", "ballpark")

    def faults(self) -> Iterator[Fault]:
        """Each conflict between settings, with the keys that lead to it."""
        yield from self._biology_faults()
        yield from self._recruitment_faults()
        yield from self._fleet_faults()
