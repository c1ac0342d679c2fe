"""Biology by age, and by year too where it changes: given as numbers, as a table or as a formula."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from stockbook.errors import InputError
from stockbook.inputs.individuals import AgedFish
from stockbook.inputs.reader import Reader, once_per_run
from stockbook.inputs.schema import Fraction, NonNegative, Number, Positive, Section, Span
from stockbook.inputs.sources import MASS, MassUnit, Source
from stockbook.inputs.tables import Column, Layout
from stockbook.results.quantities import Floats


def _listed(values: Sequence[int]) -> str:
    return ", ".join(map(str, values[:10])) + (", ..." if len(values) > 10 else "")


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


class Schedule(Section):
    """Values by age. One number, a list with one for each age, or a file's name alone will do.

    The table has a column for each age (or `age` and `value`), and `year` if the values change.
    Ages and years beyond the model's are not used.
    """

    MOST: ClassVar[float | None] = None
    FORMULA: ClassVar[tuple[str, ...]] = ()

    values: list[NonNegative] | None = None
    """One for all ages, or one for each."""
    file: str | None = None
    """CSV, TSV or Excel."""
    sheet: str | None = None
    """The sheet, in a workbook that has several."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file leaves it in doubt."""
    gaps: Literal["refuse", "nearest"] = "refuse"
    """Whether a year that the table lacks is an error, or takes the values of the nearest year."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        if isinstance(value, str):
            return {"file": value}
        if isinstance(value, int | float | list):
            return {"values": value if isinstance(value, list) else [value]}
        return value

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        formula = [getattr(self, name) is not None for name in self.FORMULA]
        given = [self.values, self.file, getattr(self, "data", None)]
        if sum(each is not None for each in given) + any(formula) != 1 or any(formula) > all(formula):
            ways = ["values", "file", *(["data", f"both {' and '.join(self.FORMULA)}"] if formula else [])]
            raise ValueError(f"give exactly one of: {', '.join(ways)}")
        if self.file is None and (self.sheet or self.decimal or self.gaps != "refuse"):
            raise ValueError("sheet, decimal and gaps apply to a file. Remove them")
        if self.MOST is not None and max(self.values or [0]) > self.MOST:
            raise ValueError(f"no value can be above {self.MOST:g}")
        return self

    def by_formula(self, ages: Floats, growth: MeanGrowth | None) -> Floats:
        raise NotImplementedError

    @property
    def multiplier(self) -> float:
        return 1.0

    def _table(self, reader: Reader, ages: Sequence[int], years: Span, needed: Iterable[int]) -> pd.DataFrame:
        """Years down and ages across. A table without years stands for the first."""
        columns = (
            Column("year", "integer", key=True, optional=True, default=-1, least=1000, most=3000),
            Column("age", "integer", key=True, optional=True, default=-1, least=0),
            Column("value", least=0, most=self.MOST),
        )
        source = Source(file=self.file or "", sheet=self.sheet, decimal=self.decimal)
        rows = reader.table(source, Layout(columns, wide=("age", "value")))
        wide = rows.frame.pivot(index="year", columns="age", values="value")
        wide = wide.reindex(columns=[-1] * len(ages) if -1 in wide.columns else ages).set_axis(ages, axis=1)
        if -1 in wide.index:
            wide = wide.loc[[-1] * len(years.values)].set_axis(years.values)
        if wide.empty or (self.gaps == "refuse" and set(needed) - set(wide.index)):
            absent = _listed(sorted(set(needed) - set(wide.index)))
            raise InputError(f'{rows.grid.shown}: there is no row for {absent}. Add it, or set "gaps: nearest".')
        wide = wide.loc[sorted(set(_nearest(wide.index, years.values)))]
        if absent_ages := list(wide.columns[wide.isna().any()]):
            incomplete = list(wide.index[wide.isna().any(axis=1)])
            when = f" in {_listed(incomplete)}" if len(incomplete) < len(wide) else ""
            raise InputError(f"{rows.grid.shown}: there is no value for age {_listed(absent_ages)}{when}. Add it.")
        return wide

    @once_per_run
    def read(
        self,
        reader: Reader,
        ages: Sequence[int],
        years: Span,
        needed: Iterable[int] | None = None,
        growth: MeanGrowth | None = None,
    ) -> pd.DataFrame:
        """year, age, value, and whether that year was `given`. Only the `needed` years must be; all by default."""
        if self.file is not None:
            wide = self._table(reader, ages, years, years.values if needed is None else list(needed))
        else:
            if self.values is not None and len(self.values) not in (1, len(ages)):
                message = f"there are {len(self.values)} values for {len(ages)} ages. Give one for each age."
                raise InputError(f"{reader.place()}: {message}")
            row = self.by_formula(np.array(ages, float), growth) if self.values is None else self.values
            wide = pd.DataFrame(np.broadcast_to(row, (len(years.values), len(ages))), years.values, ages)
        filled = wide.loc[_nearest(wide.index, years.values)].to_numpy(float) * self.multiplier
        table = pd.DataFrame({"year": np.repeat(years.values, len(ages)), "age": np.tile(ages, len(filled))})
        return table.assign(value=filled.ravel(), given=table["year"].isin(wide.index))


def _nearest(given: pd.Index, wanted: Sequence[int]) -> list[int]:
    """For each wanted year the nearest given one, and the earlier of two that are equally near."""
    return list(given[np.abs(np.subtract.outer(np.array(wanted), given.to_numpy())).argmin(1)])


class Shares(Schedule):
    """Fractions by age, given as any other values by age are."""

    MOST = 1.0


class MaturityAtAge(Shares):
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


class WeightAtAge(Schedule):
    """The weight of one fish: values by age, or scale × length^exponent at the mean length from `growth`."""

    FORMULA = ("scale", "exponent")

    unit: MassUnit
    data: Source | None = None
    """Fish to fit scale and exponent to: `length` and `weight`."""
    scale: Positive | None = None
    exponent: Positive | None = None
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
        return MASS[self.unit] * self.factor

    def by_formula(self, ages: Floats, growth: MeanGrowth | None) -> Floats:
        assert growth is not None
        length = growth.length(ages + self.time) * (10 if self.length_unit == "mm" else 1)
        return (self.scale or 0) * length ** (self.exponent or 0)


def by_year_and_age(table: pd.DataFrame, years: Sequence[int]) -> Floats:
    """A schedule as an array. Years after the last of a peel repeat that year."""
    values = table["value"].to_numpy(float).reshape(table["year"].nunique(), -1)
    return values[np.minimum(np.array(years) - table["year"].iloc[0], len(values) - 1)]


def mean_over(table: pd.DataFrame, years: Span, *, given_only: bool = False) -> Floats:
    """A schedule's mean by age. With `given_only`, years filled from a neighbour are left out if any others remain."""
    year = table["year"].to_numpy()
    rows = (year >= years.first) & (year <= years.last)
    if given_only and (given := rows & table["given"].to_numpy()).any():
        rows = given
    return table["value"].to_numpy(float)[rows].reshape(-1, np.count_nonzero(year == year[0])).mean(0)
