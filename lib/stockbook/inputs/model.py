"""What every model's settings have, and a model's settings with the data that they name."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any, ClassVar

import pandas as pd
from pydantic import Field

from stockbook.errors import StockbookError
from stockbook.inputs.biology import Relation
from stockbook.inputs.parameter_set import Block, ParameterSet
from stockbook.inputs.parameters import Estimation, FixedValues
from stockbook.inputs.reader import Reader
from stockbook.inputs.schema import Section, Window, Years, walk
from stockbook.inputs.tables import Column, Layout

Tables = dict[str, pd.DataFrame]

_VALUES = Layout((Column("parameter", "text", key=True), Column("value")))


class ModelSettings(Section):
    """One entry under `models`. With `from: NAME`, it holds only its changes to that model."""

    ASSESS: ClassVar[str]
    """The function that turns this family's `ModelInputs` into an `Assessment`, as "module:name"."""

    family: str
    label: str | None = Field(None, exclude=True)
    """The model's name in the chapter."""
    note: str | None = Field(None, exclude=True)
    """One sentence on what sets this model apart."""

    def read(self, reader: Reader) -> Tables:
        """Read and check the data, reporting each problem to `reader`."""
        raise NotImplementedError

    def check(self, inputs: ModelInputs, reader: Reader) -> None:
        """Report what only shows once all the data are read."""


class FittedSettings(ModelSettings):
    """A model that the shared optimiser fits."""

    ASSESS = "stockbook.estimation.fit:assess"

    years: Years
    fix: list[FixedValues] = []
    """Tables that fix parameters by name. The chapter discloses each."""
    replay: bool = False
    """Every parameter is fixed, and the run is not to be called a fit."""
    estimation: Estimation = Estimation()

    @property
    def relations(self) -> dict[str, Relation]:
        """Biology that may be fitted outside the model, by the prefix of its parameters and its table."""
        return {}

    def read(self, reader: Reader) -> Tables:
        for path, block in walk(self):
            if isinstance(block, Years | Window) and not self.years.covers(block):
                reader.complain(f"{block} is not within the model's years, {self.years}. Correct it.", *path)
        parts = []
        for at, source in enumerate(self.fix):
            with reader.problems.gathering():
                rows = reader.table(source, _VALUES, "fix", at)
                frame = rows.frame.assign(source=source.file, place=rows.frame.index.map(rows.grid.place))
                names = frame["parameter"]
                wanted = {only: [name for name in names if fnmatchcase(name, only)] for only in source.only}
                for only in [only for only, found in wanted.items() if not found]:
                    reader.complain(f'no parameter in {source.file} matches "{only}".', "fix", at, "only")
                kept = [name for found in wanted.values() for name in found]
                parts.append(frame[names.isin(kept)] if wanted else frame)
        return {"fix": pd.concat(parts, ignore_index=True)} if parts else {}

    def blocks(self, inputs: ModelInputs) -> list[Block]:
        """The family's parameters, with neutral starts."""
        raise NotImplementedError

    def check(self, inputs: ModelInputs, reader: Reader) -> None:
        try:
            free = [entry.name for entry in inputs.parameters().entries if entry.phase]
        except ValueError as error:
            reader.complain(str(error))
            return
        if self.replay and free:
            listed = ", ".join(free[:5]) + (", ..." if len(free) > 5 else "")
            reader.complain(f"a replay needs every parameter fixed. Fix {listed}.", "replay")


def _peeled(value: Any, last_year: int, shift: int, first_year: int) -> Any:
    if isinstance(value, Window):
        return Window(first=max(value.first - shift, first_year), last=max(value.last - shift, first_year))
    if isinstance(value, Years):
        return Years(first=min(value.first, last_year), last=min(value.last, last_year))
    if isinstance(value, Section):
        return value.model_copy(update=_peeled(dict(value), last_year, shift, first_year))
    if isinstance(value, dict):
        return {key: _peeled(item, last_year, shift, first_year) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_peeled(item, last_year, shift, first_year) for item in value)
    return value


def _cut(table: pd.DataFrame, last_year: int, full_last: int) -> pd.DataFrame:
    """The rows up to `last_year`. A series that runs a year past the model, as a winter survey may, still does."""
    if "year" not in table:
        return table
    ahead = table["year"] > full_last
    lead = ahead.groupby(table["fleet"]).transform("any") if "fleet" in table else ahead.any()
    return table[table["year"] <= last_year + lead]


@dataclass(frozen=True, eq=False)
class ModelInputs:
    """All that one model's result depends on."""

    name: str
    settings: Any
    """A `ModelSettings` of some family."""
    tables: Tables
    seed: int
    horizon: int | None = None
    """In a peel, the full model's last year. Arrays keep that length, so nothing recompiles."""

    @property
    def array_years(self) -> range:
        years = self.settings.years
        return range(years.first, (self.horizon or years.last) + 1)

    def parameters(self) -> ParameterSet:
        """The parameters of a fitted family, with its `fix` tables applied."""
        return self._declared

    @cached_property
    def _declared(self) -> ParameterSet:
        declared = ParameterSet.of(self.settings.blocks(self))
        return declared.fixed_from(self.tables["fix"]) if "fix" in self.tables else declared

    def truncated(self, last_year: int) -> ModelInputs:
        """The model as it stood in `last_year`: every table and every year setting cut back."""
        years = self.settings.years
        if not years.first < last_year <= years.last:
            raise StockbookError(f'Model "{self.name}" covers {years}, so it cannot end in {last_year}.')
        tables = {name: _cut(table, last_year, years.last) for name, table in self.tables.items()}
        settings = _peeled(self.settings, last_year, years.last - last_year, years.first)
        return replace(self, settings=settings, tables=tables, horizon=self.array_years[-1])
