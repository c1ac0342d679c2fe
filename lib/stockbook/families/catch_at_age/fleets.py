"""The fisheries and surveys of a catch-at-age model, and the years that stand for their future."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, Protocol, Self

import pandas as pd
from pydantic import Field, model_validator

from stockbook.errors import suggest
from stockbook.families.catch_at_age.schedules import WeightAtAge, mean_over
from stockbook.families.catch_at_age.selectivity import AgeSelectivity
from stockbook.reading.schema import Fraction, Name, NonNegative, Positive, Section, Span, Window
from stockbook.results.quantities import Floats
from stockbook.settings.at_age import AtAge, AveragedYears
from stockbook.settings.parameters import Parameter, PositiveParameter


class AgeFleet(Section):
    label: str | None = None
    ages: Span | None = None
    """The ages that it catches; all by default. One age makes an index of that age."""
    selectivity: AgeSelectivity | None = None
    """Logistic by default; flat for a single age or an index of spawning biomass."""
    weight: WeightAtAge | None = None
    """The weights of the fish that it catches; the stock's by default."""
    sample_size: Positive | None = None
    """The multinomial size of all its compositions, in place of the tables'."""
    size_factor: Positive = 1
    """Multiplies the size of all its compositions, as a Francis or McAllister–Ianelli weight does."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {} if value is None else value

    @property
    def curve(self) -> AgeSelectivity:
        """Its selectivity, with the default filled in."""
        single = self.ages is not None and self.ages.first == self.ages.last
        return self.selectivity or AgeSelectivity(form="flat" if single else "logistic")


class AgeFishery(AgeFleet):
    """A fleet that removes fish."""

    catch_log_sd: AtAge | None = None
    """The error of log catch: a number, or a table of `year` and `value`. With it each year's F is a
    parameter. Without it, F is solved so that the catch is matched."""
    fishing_log_sd: Positive | None = None
    """Penalises the deviations of log F from its mean, with this standard deviation. It needs `catch_log_sd`."""
    projected_share: NonNegative | None = None
    """Its part of total F in reference points and projections; by default, as in `recent.selectivity`."""


class AgeSurvey(AgeFleet):
    """A fleet that observes fish."""

    time: Fraction = 0
    """When in the year it takes place."""
    measure: Literal["biomass", "numbers", "spawning_biomass"] | None = None
    """What its index counts; by default biomass or numbers, as its table's unit says."""
    lag: int = Field(0, ge=0, le=50)
    """The index of a year measures the stock this many years later, as a survey of larvae does."""
    catchability: PositiveParameter = Parameter()
    """Index per tonne or per fish."""
    selectivity_of: Name | None = None
    """A fishery whose selectivity it shares."""
    log_sd: Positive | None = None
    """The error of its log index in every year, in place of the table's."""
    use: bool = True
    """Set to false to leave the survey and its data out of this model."""

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if self.selectivity and self.selectivity_of:
            raise ValueError("give selectivity or selectivity_of, not both")
        return self

    @property
    def curve(self) -> AgeSelectivity:
        if self.selectivity is None and (self.selectivity_of or self.measure == "spawning_biomass"):
            return AgeSelectivity(form="flat")
        return super().curve


def weight_table(tables: Mapping[str, pd.DataFrame], owner: str | None = None) -> pd.DataFrame:
    """A fleet's weights at age, or the stock's where it has none."""
    return tables.get(f"weight-at-age:{owner}", tables["weight-at-age"])


def spawning_weights(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return tables.get("spawning-weight-at-age", tables["weight-at-age"])


class _Fleets(Protocol):
    @property
    def fisheries(self) -> Mapping[str, AgeFishery]: ...

    @property
    def surveys(self) -> Mapping[str, AgeSurvey]: ...


class MeanWeights(AveragedYears):
    """The years over which weights at age are averaged. A range alone stands for `years`."""

    years: Window | None = None
    """For all that has no years of its own; the model's last year by default."""
    weight: Window | None = None
    """For the stock's weights."""
    weight_from: Name | None = None
    """A survey whose weights, in the years that its table gives, stand for the stock's."""
    catch_weight: dict[Name, Window] = {}
    """For each fishery's weights."""

    def window(self, own: Span | None, last_year: int) -> Span:
        return own or self.years or Span(first=last_year, last=last_year)

    def faults(self, settings: _Fleets) -> list[tuple[str, str]]:
        """The keys that name what a model lacks, each with its cause and remedy."""
        weighed = [name for name, survey in settings.surveys.items() if survey.weight]
        found = [
            ("catch_weight", f'there is no fishery "{name}". {suggest(name, settings.fisheries)}')
            for name in self.catch_weight
            if name not in settings.fisheries
        ]
        if self.weight_from not in (None, *weighed):
            remedy = suggest(self.weight_from, weighed)
            found.append(("weight_from", f'no survey "{self.weight_from}" has weights of its own. {remedy}'))
        return found

    def stock_weights(self, tables: Mapping[str, pd.DataFrame], last_year: int) -> tuple[Floats, Floats]:
        """Mean weight at age on 1 January, and at spawning."""
        years = self.window(self.weight, last_year)
        if self.weight_from:
            surveyed = mean_over(weight_table(tables, self.weight_from), years, given_only=True)
            return surveyed, surveyed
        return mean_over(weight_table(tables), years), mean_over(spawning_weights(tables), years)

    def catch_weights(self, tables: Mapping[str, pd.DataFrame], fishery: str, last_year: int) -> Floats:
        return mean_over(weight_table(tables, fishery), self.window(self.catch_weight.get(fishery), last_year))


class Recent(MeanWeights):
    """The years whose means stand for the future in reference points and projections."""

    selectivity: Window | None = None
    """For selectivity, and the fisheries' shares of F."""
