"""Biology by age, and by year too where it changes: given as numbers, as a table or as a formula."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from stockbook.reading.reader import Reader, once_per_run
from stockbook.reading.schema import Fraction, Number, Positive, Section, Span
from stockbook.reading.sources import Source
from stockbook.results.quantities import Floats
from stockbook.settings.at_age import AtAge, FractionAtAge, MassAtAge
from stockbook.settings.biology import Exponent
from stockbook.settings.individuals import AgedFish


class MeanGrowth(Section):
    """Von Bertalanffy growth, estimated outside the model: L = asymptote × (1 − exp(−k (age − t0)))."""

    data: AgedFish | None = None
    """Fish to fit the curve and its `cv` to, in place of asymptote, k and t0."""
    asymptote: Positive | None = None
    """In cm."""
    k: Positive | None = None
    t0: Number = 0
    cv: tuple[Positive, Positive] | None = None
    """The CV of length at the first and last age, linear in age between. Length compositions need it."""
    time: Fraction | None = None
    """When in the year sampled fish are measured; by default mid-year in a fishery, and a survey's own time."""

    @model_validator(mode="after")
    def _either(self) -> Self:
        given = [self.asymptote, self.k]
        if (any(given) or self.t0) if self.data else not all(given):
            raise ValueError("give either data, or asymptote and k")
        return self

    def length(self, ages: Floats) -> Floats:
        assert self.asymptote and self.k
        return np.maximum(-self.asymptote * np.expm1(-self.k * (ages - self.t0)), 0)


class MaturityAtAge(FractionAtAge):
    """The share mature: values by age, or a logistic curve in age or length."""

    FORMULA = ("inflection", "slope")

    data: Source | None = None
    """Fish to fit the curve to: `age` or `length`, and `mature` as 0 or 1."""
    by: Literal["age", "length"] = "age"
    """A curve in length is averaged over each age's lengths on 1 January, from `growth`."""
    inflection: Number | None = None
    """The age or length at which half are mature."""
    slope: Positive | None = None

    @model_validator(mode="after")
    def _curve_only(self) -> Self:
        if self.by == "length" and not (self.data or self.slope):
            raise ValueError("by applies to a curve. Remove it")
        return self

    def by_formula(self, ages: Floats, growth: MeanGrowth | None) -> Floats:
        nodes, weights = np.polynomial.hermite_e.hermegauss(41 if self.by == "length" else 1)
        x = ages[:, None]
        if self.by == "length":
            assert growth is not None and growth.cv is not None
            x = growth.length(x) * (1 + np.outer(np.linspace(*growth.cv, len(ages)), nodes))
        return np.average((1 + np.tanh((self.slope or 0) * (x - (self.inflection or 0)) / 2)) / 2, 1, weights)


class WeightAtAge(MassAtAge):
    """The weight of one fish: values by age, or scale × length^exponent at the mean length from `growth`."""

    FORMULA = ("scale", "exponent")

    data: Source | None = None
    """Fish to fit scale and exponent to: `length` and `weight`."""
    scale: Positive | None = None
    exponent: Exponent | None = None
    length_unit: Literal["cm", "mm"] = "cm"
    """The unit of length that the formula takes."""
    time: Fraction = 0
    """When in the year the formula is read."""
    factor: Positive = 1
    """Multiplies every weight. The chapter discloses it."""

    @model_validator(mode="after")
    def _formula_only(self) -> Self:
        if not (self.scale or self.data) and (self.time or self.length_unit != "cm"):
            raise ValueError("time and length_unit apply to scale and exponent. Remove them")
        return self

    @property
    def multiplier(self) -> float:
        return super().multiplier * self.factor

    def by_formula(self, ages: Floats, growth: MeanGrowth | None) -> Floats:
        assert growth is not None
        length = growth.length(ages + self.time) * (10 if self.length_unit == "mm" else 1)
        return (self.scale or 0) * length ** (self.exponent or 0)


@once_per_run
def read_schedule(
    reader: Reader,
    schedule: AtAge,
    years: range,
    ages: range,
    needed: Sequence[int],
    plus: int | None = None,
    growth: MeanGrowth | None = None,
) -> pd.DataFrame:
    """year, age and value for all of `years` and `ages`, and whether that year was `given`."""
    if isinstance(schedule, MaturityAtAge | WeightAtAge) and schedule.values is None and schedule.file is None:
        schedule = schedule.model_copy(update={"values": schedule.by_formula(np.array(ages, float), growth).tolist()})
    given = schedule.read(reader, years, ages, needed, plus)
    table = pd.DataFrame({"year": np.repeat(years, len(ages)), "age": np.tile(ages, len(years))})
    return table.assign(value=schedule.array(given, years, ages).ravel(), given=table["year"].isin(given["year"]))


def by_year_and_age(table: pd.DataFrame, years: Sequence[int]) -> Floats:
    """A schedule as an array. Years after the last of a peel repeat that year."""
    first, last = table["year"].to_numpy()[[0, -1]]
    return table["value"].to_numpy(float).reshape(last - first + 1, -1)[np.minimum(years, last) - first]


def mean_over(table: pd.DataFrame, years: Span, *, given_only: bool = False) -> Floats:
    """A schedule's mean by age. With `given_only`, years filled from a neighbour are left out if any others remain."""
    year = table["year"].to_numpy()
    rows = (year >= years.first) & (year <= years.last)
    if given_only and (given := rows & table["given"].to_numpy()).any():
        rows = given
    return table["value"].to_numpy(float)[rows].reshape(-1, np.count_nonzero(year == year[0])).mean(0)
