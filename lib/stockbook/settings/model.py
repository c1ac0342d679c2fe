"""What every model's settings have, and a model's settings with the data that they name."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import ClassVar, Generic, cast

import pandas as pd
from pydantic import Field
from typing_extensions import TypeVar

from stockbook.errors import StockbookError
from stockbook.estimation.parameter_set import Block, ParameterSet
from stockbook.reading.reader import Reader, once_per_run
from stockbook.reading.schema import KeyPath, NonNegative, Section, Span, Window, Years, walk
from stockbook.reading.tables import Column, Layout
from stockbook.reading.yaml_edit import Plain
from stockbook.results.assessment import Assessment
from stockbook.settings.biology import Relation
from stockbook.settings.by_name import HeldValues, held_and_freed
from stockbook.settings.parameters import Estimation, FixedValues, Parameter
from stockbook.settings.selectivity import Selectivity

Tables = dict[str, pd.DataFrame]

_VALUES = Layout((Column("parameter", "text", key=True), Column("value")))
_NOT_DATA = ("catch", "fishing", "selectivity")
"""Parts of the likelihood that have a fleet, but are no source of data that could be dropped."""


class ModelSettings(Section):
    """One entry under `models`. With `from: NAME`, it holds only its changes to that model."""

    ASSESS: ClassVar[str]
    """The function that turns this family's `ModelInputs` into an `Assessment`, as "module:name"."""
    METHODS: ClassVar[str]
    """The function that describes a model of this family in the chapter, as "module:name"."""
    CHOICES: ClassVar[str | None] = None
    """A function of a `Chapter` that yields this family's choices that move the advice, as "module:name"."""

    QUESTIONS: ClassVar[str | None] = None
    """A function of a `Subject` that yields the questions that only this family has, as "module:name"."""
    FITTED_ELSEWHERE: ClassVar[bool] = False
    """Its data were accepted with another fit, so they are not questioned."""

    family: str
    label: str | None = Field(None, exclude=True)
    """The model's name in the chapter."""
    note: str | None = Field(None, exclude=True)
    """One sentence on what sets this model apart."""
    for_comparison: bool = Field(False, exclude=True)
    """Nothing rests on this model, so its questions and warnings stay off the first page. They return if it is
    recommended or gets advice."""

    def read(self, reader: Reader) -> Tables:
        """Read and check the data, reporting each problem to `reader`."""
        raise NotImplementedError

    def check(self, inputs: ModelInputs, reader: Reader) -> None:
        """Report what only shows once all the data are read."""

    @property
    def part_names(self) -> tuple[str, ...]:
        """The models that a complex sums. Any other model has none."""
        return ()

    def fleet_labels(self) -> dict[str, str]:
        """Each fleet's name in the chapter, in the order of the parameter file."""
        fleets = {**getattr(self, "fleets", {}), **getattr(self, "surveys", {})}
        return {name: fleet.label or name for name, fleet in fleets.items()}

    def schedule_paths(self) -> dict[str, KeyPath]:
        """For each table of values by year and age, the keys of the setting that gives it."""
        return {}

    def fitted_bins(self, table: str, fleet: str) -> Sequence[float] | None:
        """The "ages" or "lengths" at which a fleet's fish are expected; None if they are those that its table has."""
        return None


class FittedSettings(ModelSettings):
    """A model that the shared optimiser fits."""

    ASSESS = "stockbook.families.fitting:assess"

    MODEL: ClassVar[str]
    """The family's subclass of `Family`, as "module:name"."""
    NOT_OF_DATA: ClassVar[tuple[str, ...]] = (
        "label",
        "note",
        "for_comparison",
        "fix",
        "hold",
        "free",
        "emphasis",
        "replay",
        "estimation",
    )
    """The keys that `read_data` has no need of."""
    HAS_RANDOM_EFFECTS: ClassVar[bool] = False
    """Its states are integrated out, so they are not among its parameters."""

    years: Years
    fix: list[FixedValues] = []
    """Tables that fix parameters by name. The chapter discloses each."""
    hold: HeldValues = {}
    """Parameters to fix, by name, whatever their own settings say: `{survey.catchability: 1}`."""
    free: list[str] = []
    """Fixed parameters to estimate, by name. Each starts from its fixed value."""
    emphasis: dict[str, NonNegative] = {}
    """Multiplies parts of the likelihood, by name: `{"ages:trawl": 0.5}`. With 0 the data are shown but not fitted."""
    replay: bool = False
    """Every parameter is fixed, and the run is not to be called a fit."""
    estimation: Estimation = Estimation()

    @property
    def relations(self) -> dict[str, Relation]:
        """Biology that may be fitted outside the model, by the prefix of its parameters and its table."""
        return {}

    @property
    def solves_fishing(self) -> bool:
        """Whether each year's F is solved from its catch in weight, which is so removed exactly."""
        return False

    def free_deviations(self, inputs: ModelInputs) -> dict[int, str]:
        """By year, the names of the estimated deviations from a stock-recruit curve."""
        return {}

    def wanted_share_years(self) -> Span | None:
        """The years that are to divide future F among the fisheries; None with one fishery, or stated shares."""
        return None

    def sources(self, fit: Assessment) -> list[str]:
        """The data whose weight can be changed, by the names of their parts of the likelihood."""
        parts = fit.likelihood.items()
        return [name for name, value in parts if name.partition(":")[0] not in _NOT_DATA and ":" in name and value]

    def reweighted(self, factors: Mapping[str, float]) -> dict[str, Plain]:
        """The settings that multiply the weights of some `sources`."""
        return {"emphasis": {name: factor * self.emphasis.get(name, 1) for name, factor in factors.items()}}

    def read_data(self, reader: Reader) -> Tables:
        """The family's tables. Models that differ only in parameters, selectivity and `NOT_OF_DATA` share one
        reading, in which those are None."""
        raise NotImplementedError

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
        tables = _shared_data(reader, _without_parameters(self).model_copy(update=dict.fromkeys(self.NOT_OF_DATA)))
        return ({"fix": pd.concat(parts, ignore_index=True)} if parts else {}) | tables

    def cut_back(self, tables: Tables, years: int) -> Tables:
        """The tables that, in a peel of so many years, do not simply end with the model."""
        return {}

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


@once_per_run
def _shared_data(reader: Reader, settings: FittedSettings) -> Tables:
    return settings.read_data(reader)


_Settings = TypeVar("_Settings", bound=Section)
_Changed = TypeVar("_Changed", bound=Section)


def _rebuilt(settings: _Settings, kinds: tuple[type[_Changed], ...], change: Callable[[_Changed], object]) -> _Settings:
    """Settings with `change` applied to every block of some `kinds` within them."""

    def changed(value: object) -> object:
        if isinstance(value, kinds):
            return change(value)
        if isinstance(value, Section):
            return _rebuilt(value, kinds, change)
        if isinstance(value, dict):
            return {key: changed(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(changed(item) for item in value)
        return value

    return settings.model_copy(update={key: changed(value) for key, value in vars(settings).items()})


def _without_parameters(settings: FittedSettings) -> FittedSettings:
    return _rebuilt(settings, (Parameter, Selectivity), lambda _: None)


def _peeled(settings: _Settings, last_year: int, shift: int, first_year: int) -> _Settings:
    def earlier(span: Span) -> Span:
        if isinstance(span, Window):
            return Window(first=max(span.first - shift, first_year), last=max(span.last - shift, first_year))
        return Years(first=min(span.first, last_year), last=min(span.last, last_year))

    return _rebuilt(settings, (Years, Window), earlier)


def _cut(table: pd.DataFrame, last_year: int, full_last: int) -> pd.DataFrame:
    """The rows up to `last_year`. A series that runs a year past the model, as a winter survey may, still does."""
    if "year" not in table:
        return table
    year = table["year"].to_numpy()
    ahead = year > full_last
    if ahead.any() and "fleet" in table:
        return table[year <= last_year + table["fleet"].isin(table["fleet"][ahead]).to_numpy()]
    return table[year <= last_year + ahead.any()]


S_co = TypeVar("S_co", bound=ModelSettings, covariant=True, default=ModelSettings)
Kind = TypeVar("Kind", bound=ModelSettings)


@dataclass(frozen=True, eq=False)
class ModelInputs(Generic[S_co]):
    """All that one model's result depends on. `ModelInputs[VpaSettings]` are those of a VPA."""

    name: str
    settings: S_co
    tables: Tables
    seed: int
    horizon: int | None = None
    """In a peel, the full model's last year. Arrays keep that length, so nothing recompiles."""

    def of(self, kind: type[Kind]) -> ModelInputs[Kind]:
        """The same inputs, known to be of one family or group of families."""
        if not isinstance(self.settings, kind):
            raise StockbookError(f'Model "{self.name}" is of the {self.settings.family} family, which lacks this.')
        return cast("ModelInputs[Kind]", self)

    @property
    def array_years(self) -> range:
        years = self.of(FittedSettings).settings.years
        return range(years.first, (self.horizon or years.last) + 1)

    def parameters(self) -> ParameterSet:
        """The parameters of a fitted family, with `fix`, `hold` and `free` applied."""
        return self._declared

    @cached_property
    def _declared(self) -> ParameterSet:
        settings = self.of(FittedSettings).settings
        declared = ParameterSet.of(settings.blocks(self))
        if "fix" in self.tables:
            declared = declared.fixed_from(self.tables["fix"])
        return held_and_freed(declared, settings.hold, settings.free)

    def truncated(self, last_year: int) -> ModelInputs[S_co]:
        """The model as it stood in `last_year`: every table and every year setting cut back."""
        years = self.of(FittedSettings).settings.years
        if not years.first < last_year <= years.last:
            raise StockbookError(f'Model "{self.name}" covers {years}, so it cannot end in {last_year}.')
        tables = {name: _cut(table, last_year, years.last) for name, table in self.tables.items()}
        tables |= self.of(FittedSettings).settings.cut_back(self.tables, years.last - last_year)
        settings = _peeled(self.settings, last_year, years.last - last_year, years.first)
        return replace(self, settings=settings, tables=tables, horizon=self.array_years[-1])


FittedInputs = ModelInputs[FittedSettings]
