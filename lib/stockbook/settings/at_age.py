"""Tables by year and age, and biology that may be given as one."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from stockbook.errors import InputError
from stockbook.reading.grid import MOST_CELLS
from stockbook.reading.reader import Reader, Rows, once_per_run
from stockbook.reading.schema import NonNegative, Section, Span, Window
from stockbook.reading.sources import MASS, FileSettings, MassUnit
from stockbook.reading.tables import Column, Layout
from stockbook.results.quantities import Floats
from stockbook.settings.observations import tidy, within_years

OLDEST = 3000
AGE = Column("age", "integer", key=True, least=0, most=OLDEST)
_HEADINGS = {
    "weight": ("mean_weight",),
    "maturity": ("mature", "proportion_mature"),
    "natural_mortality": ("m",),
    "female_fraction": ("proportion_female",),
    "length": ("mean_length",),
}
"""What one table by age may hold side by side, each with its other headings."""
_ALIKE = 0.05
"""One age may stand for a plus group if a table's older ages are within this share of it."""


def require_cells(rows: Rows, years: Sequence[int], ages: Sequence[int], what: str) -> None:
    """Report the years that lack any of the ages."""
    present = set(zip(rows.frame["year"], rows.frame["age"], strict=True))
    if absent := [(year, age) for year in years for age in ages if (year, age) not in present]:
        year, age = absent[0]
        more = f", nor for {len(absent) - 1} more cells" if len(absent) > 1 else ""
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


def _quantity(reader: Reader) -> str:
    """The heading of the values, from the setting that asks for them."""
    return next((name for name in _HEADINGS if str(reader.key).endswith(name)), "value")


def _listed(values: Sequence[int]) -> str:
    return ", ".join(map(str, values[:10])) + (", ..." if len(values) > 10 else "")


def _wide(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Years down and ages across, as `pivot` gives at several times the cost."""
    years, down = np.unique(table["year"].to_numpy(), return_inverse=True)
    ages, across = np.unique(table["age"].to_numpy(), return_inverse=True)
    values = np.full((len(years), len(ages)), np.nan)
    values[down, across] = table[column].to_numpy()
    return pd.DataFrame(values, years, ages, copy=False)


def _nearest(given: pd.Index, wanted: Sequence[int]) -> list[int]:
    """For each wanted year the nearest given one, and the earlier of two that are equally near."""
    return list(given[np.abs(np.subtract.outer(np.array(wanted), given.to_numpy())).argmin(1)])


def _is_file(item: object) -> bool:
    return isinstance(item, Mapping) or (isinstance(item, str) and bool(re.search(r"\.[A-Za-z]+$", item)))


def _limit_cells(place: str, years: int, ages: int) -> None:
    if years * ages > MOST_CELLS:
        raise InputError(
            f"{place}: {years:,} years of {ages:,} ages are more than {MOST_CELLS:,} cells. Shorten the ranges."
        )


def _through_open_ages(rows: Rows) -> pd.DataFrame:
    """The rows of all files. One that stops at 7+ gives that value to the older ages of the others."""
    frame = rows.frame
    older = []
    if len(rows.files) > 1 and len({(file.frame["year"] < 0).any() for file in rows.files}) > 1:
        raise InputError(f"{rows.grid.shown}: some of these files have years, and some do not. Give all their years.")
    for own, file in rows.by_file():
        last = frame.loc[own, "age"].max()
        if last < 0 or last in file.open:
            group = frame[own & (frame["age"] == last)]
            older += [group.assign(age=age) for age in range(last + 1, frame["age"].max() + 1)]
    return pd.concat([*older, frame]) if older else frame


class AtAge(FileSettings):
    """Values by age. One number, a list with one for each age, or a file's name alone will do.

    The table has a column for each age and `year` if the values change, or else `age` and `value`, which may be headed
    `weight`, `maturity` and so on.
    Where its last age is written like 7+, older ages take that column.
    """

    MOST: ClassVar[float | None] = None
    FORMULA: ClassVar[tuple[str, ...]] = ()
    """The keys of a subclass that together stand in place of values."""

    values: list[NonNegative] | None = None
    """One for all ages, or one for each."""
    gaps: Literal["refuse", "nearest", "mean"] = "refuse"
    """A year that the table lacks is an error, or takes the nearest row, or the mean of the rows. Years after the
    last row never take the mean, but that row."""

    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, int | float) or (isinstance(value, list) and not (value and all(map(_is_file, value)))):
            value = {"values": value}
        if isinstance(value, Mapping) and isinstance(value.get("values"), int | float):
            return {**value, "values": [value["values"]]}
        return super().expand(value)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        formula = [getattr(self, name) is not None for name in self.FORMULA]
        given = [self.values, self.file, getattr(self, "data", None)]
        ways_given = sum(each is not None for each in given) + any(formula)
        if ways_given != 1 or (any(formula) and not all(formula)):
            ways = ["values", "file", *(["data", f"both {' and '.join(self.FORMULA)}"] if formula else [])]
            raise ValueError(f"give exactly one of: {', '.join(ways)}")
        stray = [key for key in FileSettings.model_fields if getattr(self, key)]
        if self.file is None and (stray or self.gaps != "refuse"):
            raise ValueError(f"{(stray or ['gaps'])[0]} applies to a file. Remove it")
        if self.MOST is not None and max(self.values or [0]) > self.MOST:
            raise ValueError(f"no value can be above {self.MOST:g}. Give fractions, not percent")
        return self

    @property
    def multiplier(self) -> float:
        return 1.0

    def _table(self, reader: Reader, years: range, ages: range) -> tuple[pd.DataFrame, str]:
        """The file with years down and ages across, from the model's first age, and the file's name."""
        name = _quantity(reader)
        others = tuple(each for other, more in _HEADINGS.items() for each in (other, *more))
        columns = (
            Column("year", "integer", key=True, optional=True, default=-1, least=1000, most=3000),
            Column("age", "integer", key=True, optional=True, default=-1, least=0, most=OLDEST),
            Column(name, least=0, most=self.MOST, aliases=("value", "x", *_HEADINGS.get(name, ()))),
        )
        rows = reader.table(self, Layout(columns, ("age", name), others))
        if len(ages) > 1:
            rows.ask_of_numbering(ages)
        _limit_cells(rows.grid.shown, max(rows.frame["year"].nunique(), len(years)), rows.frame["age"].max() + 1)
        wide = _wide(_through_open_ages(rows), name)
        oldest = wide.columns[-1]
        wanted = range(ages[0], max(ages[-1], oldest) + 1)
        is_open = oldest < 0 or oldest in rows.open
        wide = wide.reindex(columns=[min(age, oldest) if is_open else age for age in wanted]).set_axis(wanted, axis=1)
        return wide.loc[[-1] * len(years)].set_axis(years) if -1 in wide.index else wide, rows.grid.shown

    def _rows(self, reader: Reader, years: range, ages: range, needed: Sequence[int], plus: int | None) -> pd.DataFrame:
        wide, shown = self._table(reader, years, ages)
        if self.gaps == "refuse" and (absent := sorted(set(needed) - set(wide.index))):
            raise InputError(f'{shown}: there is no row for {_listed(absent)}. Add it, or set "gaps: nearest".')
        used = {*_nearest(wide.index, years), *(wide.index[wide.index <= years[-1]] if self.gaps == "mean" else ())}
        wide = wide.loc[sorted(used)]
        if (lacking := wide[list(ages)].isna()).any(axis=None):
            incomplete = list(wide.index[lacking.any(axis=1)])
            when = f" in {_listed(incomplete)}" if len(incomplete) < len(wide) else ""
            what = _quantity(reader).replace("_", " ")
            absent = list(lacking.columns[lacking.any()])
            raise InputError(f"{shown}: there is no {what} for age {_listed(absent)}{when}. Add it.")
        wide = wide.ffill(axis=1)
        older = wide.to_numpy()[:, wide.columns >= (plus or OLDEST)]
        if not np.allclose(older, older[:, :1], rtol=_ALIKE, atol=0):
            raise InputError(
                f"{shown}: the plus group would take the values of age {plus}, but those of the ages above {plus} "
                f"differ. Put their mean in one column, {plus}+."
            )
        return wide.loc[:, : plus or ages[-1]]

    @once_per_run
    def read(
        self, reader: Reader, years: range, ages: range, needed: Sequence[int], plus: int | None = None
    ) -> pd.DataFrame:
        """year, age and value, in the rows that `array` needs for `years`. Those of `needed` must be given.

        `plus` is the age that stands for all older ones. A table's ages are kept up to it.
        """
        _limit_cells(reader.place(), len(years), len(ages))
        if self.values is None:
            wide = self._rows(reader, years, ages, needed, plus)
        elif len(self.values) in (1, len(ages)):
            wide = pd.DataFrame(np.broadcast_to(self.values, (len(years), len(ages))), years, ages)
        else:
            message = f"there are {len(self.values)} values for {len(ages)} ages. Give one, or one for each age."
            raise InputError(f"{reader.place()}: {message}")
        if not wide.any(axis=None):
            raise InputError(f"{reader.place()}: every value is zero, but some must be above zero. Correct them.")
        keys = {"year": np.repeat(wide.index, wide.shape[1]), "age": np.tile(wide.columns, len(wide))}
        return pd.DataFrame(keys | {"value": wide.to_numpy(float).ravel() * self.multiplier})

    def read_through(self, reader: Reader, years: Span, ages: Span, plus: int | None = None) -> pd.DataFrame:
        """`read` for all of a model's years, with the year after them where a table has it."""
        last = years.last + 1 if self.file else years.last
        through = range(years.first, last + 1)
        return self.read(reader, through, ages.values, years.values, plus or ages.last)

    def array(self, table: pd.DataFrame, years: Sequence[int], ages: Sequence[int]) -> Floats:
        """What `read` gave as (year, age), with its gaps filled."""
        wide = _wide(table, "value")[list(ages)]
        if self.gaps == "mean":
            return wide.reindex(np.minimum(years, wide.index[-1])).fillna(wide.mean()).to_numpy(float)
        return wide.loc[_nearest(wide.index, years)].to_numpy(float)


def folded(schedule: AtAge, table: pd.DataFrame, catch: pd.DataFrame, ages: Span) -> pd.DataFrame:
    """A schedule whose plus group is the mean of the ages that it holds, weighted by their catch."""
    old = catch[catch["age"] >= ages.last].pivot(index="year", columns="age", values="catch").fillna(0)
    years = table["year"].unique()
    oldest = table["age"].max()
    if oldest == ages.last or old.empty:
        return table
    shares = old.reindex(years, method="nearest").to_numpy() + 1e-9
    means = np.average(schedule.array(table, years, np.minimum(old.columns, oldest)), axis=1, weights=shares)
    folded = pd.DataFrame({"year": years, "age": ages.last, "value": means})
    return tidy(pd.concat([table[table["age"] < ages.last], folded]), "year", "age")


class FractionAtAge(AtAge):
    """Fractions by age, given as any other values by age are."""

    MOST = 1.0


class MassAtAge(AtAge):
    """The weight of one fish by age, given as any other values by age are, with its unit."""

    unit: MassUnit

    @property
    def multiplier(self) -> float:
        return MASS[self.unit]


class AveragedYears(Section):
    """What the blocks that average over recent years have in common."""

    years: Window | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        return {"years": value} if isinstance(value, int | str | list) else value


class RecentBiology(AveragedYears):
    """The years whose means stand for the future in reference points and projections.

    A range alone stands for `years`.
    """

    years: Window | None = None
    """For all that has no years of its own; by default each table's latest, up to a year past the model."""
    weight: Window | None = None
    """For the stock's weights."""
    catch_weight: Window | None = None
    """For the weights in the catch."""
    maturity: Window | None = None
    """For maturity."""

    def mean(self, name: str, schedule: AtAge, table: pd.DataFrame, ages: Sequence[int]) -> Floats:
        window = getattr(self, name, None) or self.years
        return schedule.array(table, window.values if window else [table["year"].max()], ages).mean(0)
