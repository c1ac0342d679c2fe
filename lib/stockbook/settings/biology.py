"""Growth, weight and maturity: given as numbers, or as data to fit them to outside the model."""

from __future__ import annotations

from typing import Annotated, ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from stockbook.reading.reader import Reader
from stockbook.reading.schema import NonNegative, Number, Positive, Section
from stockbook.reading.sources import MASS, MassUnit, Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.parameters import Parameter, PositiveParameter

Exponent = Annotated[Number, Field(gt=0, le=10)]
"""Of weight at length, where it is near 3."""


class Relation(Section):
    """Two parameters, or the data to fit them to."""

    LAYOUT: ClassVar[Layout]
    NAMES: ClassVar[tuple[str, str]]

    data: Source | None = None
    """A table to fit the relation to, in place of its two parameters."""
    between: tuple[Number, Number] | None = None
    """Fit only the rows whose length or age lies in this range."""

    @model_validator(mode="after")
    def _either(self) -> Self:
        given = [getattr(self, name) is not None for name in self.NAMES]
        is_one_way = not any(given) if self.data else all(given)
        if not is_one_way:
            raise ValueError(f"give either data, or both {' and '.join(self.NAMES)}")
        if self.between and not self.data:
            raise ValueError("between applies to data. Remove it")
        return self

    def read(self, reader: Reader) -> pd.DataFrame | None:
        if self.data is None:
            return None
        rows = reader.table(self.data, self.LAYOUT.in_unit(getattr(self, "unit", None)), "data")
        used = rows.frame.iloc[:, 0].between(*(self.between or (-np.inf, np.inf)))
        if rows.frame[used].iloc[:, 0].nunique() < 3:
            rows.complain("a relation needs at least three different points. Add rows.")
        return rows.frame.assign(used=used).reset_index(drop=True)


class WeightAtLength(Relation):
    """W = scale × length^exponent. Data: `length`, `weight`."""

    LAYOUT = Layout((Column("length", positive=True), Column("weight", least=0)))
    NAMES = ("scale", "exponent")

    unit: MassUnit
    scale: Positive | None = None
    exponent: Exponent | None = None

    def roughly(self, length: float, data: pd.DataFrame | None) -> float:
        """Tonnes per fish at a length, near enough for a starting value."""
        if data is None:
            return (self.scale or 0) * length ** (self.exponent or 0) * MASS[self.unit]
        return float(np.sum(data["weight"]) / np.sum(data["length"] ** 3)) * length**3 * MASS[self.unit]


class MaturityAtLength(Relation):
    """Logistic in length. Data: `length`, `mature` (a proportion, or 0 and 1), `sampled`."""

    LAYOUT = Layout(
        (
            Column("length", positive=True),
            Column("mature", least=0, most=1),
            Column("sampled", optional=True, default=1.0, positive=True),
        )
    )
    NAMES = ("inflection", "slope")

    inflection: Positive | None = None
    slope: Positive | None = None


class LengthSpread(Relation):
    """The SD of length at the two reference ages, linear in length. Data: `age`, `length`, `sd`."""

    LAYOUT = Layout((Column("age", least=0), Column("length", positive=True), Column("sd", positive=True)))
    NAMES = ("young", "old")

    young: Positive | None = None
    old: Positive | None = None
    at: tuple[NonNegative, Positive] | None = None
    """The ages at which the line fitted to `data` is read; the reference ages by default."""


class Growth(Section):
    """Von Bertalanffy growth through the lengths at two reference ages."""

    ages: tuple[NonNegative, Number]
    """The two reference ages."""
    length_young: PositiveParameter
    length_old: PositiveParameter = Parameter()
    k: PositiveParameter = Parameter()
    spread: LengthSpread

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.ages[0] >= self.ages[1]:
            raise ValueError("the first reference age must be below the second")
        return self
