"""Tables by year and age, and biology that may be given as one."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, Self, cast

import numpy as np
import pandas as pd
from pydantic import model_validator

from stockbook.errors import InputError
from stockbook.inputs.observations import YEAR, tidy, within_years
from stockbook.inputs.reader import Reader, Rows
from stockbook.inputs.schema import NonNegative, Section, Span, Window
from stockbook.inputs.sources import MASS, MassUnit, Source
from stockbook.inputs.tables import Column, Layout
from stockbook.results.quantities import Floats

AGE = Column("age", "integer", key=True, least=0, most=3000)


def require_cells(rows: Rows, years: Sequence[int], ages: Sequence[int], what: str) -> None:
    """Report the years that lack any of the ages."""
    present = set(zip(rows.frame["year"], rows.frame["age"], strict=True))
    if absent := [(year, age) for year in years for age in ages if (year, age) not in present]:
        (year, age), more = absent[0], f", nor for {len(absent) - 1} more cells" * (len(absent) > 1)
        rows.complain(f"there is no {what} for age {age} in {year}{more}. Fill the table in.")


def observed_rows(rows: Rows, years: Span, since: int | None, on_new_year: Sequence[str]) -> pd.DataFrame:
    """The rows from `since` on. They must lie in `years`, or for a 1 January survey in the year after."""
    rows.refuse_ranges()
    frame = rows.frame[rows.frame["year"] >= (since or 0)]
    rows.frame = frame[~((frame["year"] == years.last + 1) & frame["fleet"].isin(on_new_year))]
    within_years(rows, years)
    if frame.empty:
        raise InputError(f'{rows.grid.shown}: there are no rows from {since} on. Correct "since".')
    return frame.copy()


class AtAge(Section):
    """One number for all ages, a list with one for each age, or a table of `year` and a column for each age."""

    MOST: ClassVar[float | None] = None

    values: list[NonNegative] | None = None
    """The same in every year."""
    file: str | None = None
    """A table. Where its last age is written like 7+, older ages take that column."""
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    earlier: Literal["first", "mean"] | None = None
    """Years before the table's first take its first row, or the mean of its rows."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        if isinstance(value, int | float | list):
            return {"values": value if isinstance(value, list) else [value]}
        if isinstance(value, Mapping) and isinstance(value.get("values"), int | float):
            return {**value, "values": [value["values"]]}
        return {"file": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.values is None) == (self.file is None):
            raise ValueError("give either values or a file")
        if self.file is None and (self.sheet or self.encoding or self.decimal or self.earlier):
            raise ValueError("sheet, encoding, decimal and earlier apply to a file. Remove them")
        if self.MOST is not None and max(self.values or [0]) > self.MOST:
            raise ValueError(f"no value may be above {self.MOST:g}. Give fractions, not percent")
        return self

    @property
    def factor(self) -> float:
        return 1.0

    def read(self, reader: Reader, years: Span, ages: Span) -> pd.DataFrame:
        """year, age and value, for all of `years` and `ages` and whatever else the table holds."""
        if self.file is None:
            values = np.array(self.values) * self.factor
            if len(values) not in (1, len(ages.values)):
                reader.complain(f"there are {len(values)} values for the ages {ages}. Give one, or one for each age.")
            grid = pd.MultiIndex.from_product([years.values, ages.values], names=["year", "age"])
            return grid.to_frame(index=False).assign(value=np.resize(values, len(grid)))
        layout = Layout((YEAR, AGE, Column("value", least=0, most=self.MOST)), wide=("age", "value"))
        rows = reader.table(cast(Source, self), layout)
        frame = rows.frame
        first, oldest = frame["year"].min(), frame["age"].max()
        if any(re.search(rf"(?<!\d){oldest} ?(\+|plus)$", cell) for _, cells in rows.grid.rows for cell in cells):
            older = [frame[frame["age"] == oldest].assign(age=age) for age in range(oldest + 1, ages.last + 1)]
            rows.frame = frame = pd.concat([frame, *older])
        if first > years.first and not self.earlier:
            rows.complain(f'the table starts in {first}, after {years.first}. Add rows, or set "earlier".')
        needed = {*range(max(first, years.first), years.last + 1), *frame["year"]}
        require_cells(rows, sorted(needed), ages.values, "value")
        return tidy(frame.assign(value=frame["value"] * self.factor), "year", "age")

    def array(self, table: pd.DataFrame, years: Sequence[int], ages: Sequence[int]) -> Floats:
        """What `read` gave, as (year, age). Years after the table's last take its last row."""
        wide = table.pivot(index="year", columns="age", values="value")[list(ages)]
        before = wide.mean() if self.earlier == "mean" else wide.iloc[0]
        return wide.reindex(years, method="ffill").fillna(before).to_numpy(float)


class FractionAtAge(AtAge):
    """Proportions by age, given in the same ways."""

    MOST = 1.0


class WeightAtAge(AtAge):
    """Weights by age, given in the same ways, with their unit."""

    unit: MassUnit

    @property
    def factor(self) -> float:
        return MASS[self.unit]


class Averaging(Section):
    """The years whose biology reference points and projections use. Each is by default its table's latest."""

    weight_years: Window | None = None
    catch_weight_years: Window | None = None
    maturity_years: Window | None = None

    def mean(self, name: str, schedule: AtAge, table: pd.DataFrame, ages: Sequence[int]) -> Floats:
        window = getattr(self, f"{name}_years", None)
        return schedule.array(table, window.values if window else [table["year"].max()], ages).mean(0)
