"""Settings of the age-structured production model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import Block, Default
from stockbook.reading.reader import Reader
from stockbook.reading.schema import (
    FemaleFraction,
    Fraction,
    KeyPath,
    Name,
    NonNegative,
    Number,
    Positive,
    Section,
    Span,
    Year,
    Years,
)
from stockbook.reading.sources import MassSource, Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.at_age import AGE, AtAge, FractionAtAge, MassAtAge, RecentBiology, observed_rows
from stockbook.settings.declaring import declare
from stockbook.settings.model import FittedSettings, ModelInputs, Tables
from stockbook.settings.observations import YEAR, fleet_column, read_catch, tidy, yearly_catch
from stockbook.settings.parameters import Parameter, PositiveParameter
from stockbook.settings.selectivity import SelectivityAtAge


class ScaledSelectivity(SelectivityAtAge):
    """A curve over age, scaled to a largest value of 1. A free one has a value for each age within its limits."""

    fixed: dict[int, NonNegative] = {}
    """For the free form, known values by age. The others are relative to them. By default the upper limit is 1."""
    tail: PositiveParameter = Parameter(fixed=1.0)
    """Above the upper limit, each age's selectivity over that of the age before. All eras share it."""

    def faults(self, years: Span, bins: Sequence[float]) -> list[tuple[str, str]]:
        found = super().faults(years, bins)
        if self.tail.fixed != 1 and bins[-1] in self.free_ages(bins):
            found.append(("tail", "a tail needs an upper limit below the oldest age. Set limits."))
        return found

    def blocks(self, fleet: str, years: Span, bins: Sequence[float]) -> list[Block]:
        tail = declare(f"{fleet}.selectivity.tail", Default(0.8, 0.01, 3, log=True), self.tail)
        if self.form != "free":
            return [*super().blocks(fleet, years, bins), tail]
        ages = self.free_ages(bins)
        blocks = []
        for curve, first in zip(self.curves(fleet), [years.first, *self.eras], strict=True):
            block = declare(f"{curve}.value", Default(0.5, 0, 5, 0.5), self.parameters.get("value"), ages)
            entries = list(block.entries)
            for age, value in (self.fixed or {ages[-1]: 1.0}).items():
                entries[ages.index(age)] = entries[ages.index(age)]._replace(value=value, phase=0)
            block = block._replace(entries=tuple(entries))
            blocks.append(block if first <= years.last else block.held())
        return [*blocks, tail]


class Fleet(Section):
    """A fishery, whose index is a mid-year catch rate, or a survey on 1 January."""

    label: str | None = None
    selectivity: ScaledSelectivity
    ages: Span | None = None
    """Of its compositions. Younger fish join the first, and older the last. By default, those in the table."""


class RecruitmentCurve(Section):
    """The stock-recruit curve, and deviations from it."""

    form: Literal["ricker", "beverton-holt"]
    K: PositiveParameter = Parameter()
    """Unfished spawning biomass in tonnes, with the first year's biology."""
    steepness: PositiveParameter = Parameter()
    """Recruitment at 20% of K over that at K. Estimated up to 0.98 for Beverton-Holt, and up to 6 for Ricker."""
    shape: PositiveParameter = Parameter(fixed=1.0)
    """The power of spawning biomass in the exponent of a generalised Ricker curve."""
    deviations: Years | None = None
    """The years whose recruits may depart from the curve."""
    log_sd: Positive | None = None
    """Of the deviations."""
    autocorrelation: Annotated[Number, Field(gt=-1, lt=1)] = 0.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        is_ricker = self.form == "ricker"
        given = self.steepness.given
        for broken, message in [
            ((self.deviations is None) != (self.log_sd is None), "give deviations and log_sd together"),
            (self.autocorrelation and not self.deviations, "autocorrelation needs deviations"),
            (not is_ricker and self.shape.fixed != 1, "only a Ricker curve has a shape"),
            (min(given, default=1) <= 0.2, "steepness must be above 0.2"),
            (not is_ricker and max(given, default=0) >= 1, "a Beverton-Holt steepness must be below 1"),
        ]:
            if broken:
                raise ValueError(message)
        return self


class InitialStock(Section):
    """The stock in the first year."""

    depletion: PositiveParameter = Parameter(fixed=1.0)
    """Spawning biomass over K."""
    harvest: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    """The share of a fully selected age that the first fishery took in earlier years. It sets the age structure."""


class ProductionData(Section):
    catch: MassSource
    indices: Source
    """Relative biomass: `fleet`, `year`, `value`. A survey may run a year past the catches."""
    ages: Source | None = None
    """Numbers or proportions: `fleet`, `year`, and a column for each age."""
    since: Year | None = None
    """Indices and ages before this year are left out, and so are catches before the model's first."""


class ProductionSettings(FittedSettings):
    """Numbers at age, renewed by a stock-recruit curve and driven by catch in weight."""

    NOT_OF_DATA = (*FittedSettings.NOT_OF_DATA, "recruitment", "initial", "same", "recent")
    MODEL = "stockbook.families.production.model:Model"
    METHODS = "stockbook.families.production.methods:describe"
    CHOICES = "stockbook.families.production.methods:choices"
    QUESTIONS = "stockbook.families.production.questions:questions"

    family: Literal["production"]
    ages: Span
    """The first is at least 1, and the last is a plus group."""
    summary_age: int | None = None
    """The youngest age in summary biomass; the first by default."""
    spawning_time: Fraction
    female_fraction: FemaleFraction
    """1 counts both sexes in spawning biomass."""
    natural_mortality: PositiveParameter
    weight: MassAtAge
    """On 1 January."""
    catch_weight: MassAtAge
    maturity: FractionAtAge
    recruitment: RecruitmentCurve
    initial: InitialStock = InitialStock()
    harvest_limit: Annotated[Number, Field(gt=0, lt=1)] = 0.95
    """The largest share of an age that a year's catch may take without a penalty."""
    fisheries: dict[Name, Fleet] = Field(min_length=1)
    surveys: dict[Name, Fleet] = {}
    same: list[tuple[str, str]] = []
    """Pairs of parameters, or of whole vectors, of which the first takes the value of the second."""
    recent: RecentBiology = RecentBiology()
    data: ProductionData

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ages = self.ages
        deviations = self.recruitment.deviations
        for broken, message in [
            (not 2 <= len(ages.values) <= 300, "the model needs from 2 to 300 ages"),
            (ages.first < 1, "the first age must be at least 1"),
            (self.summary_age not in (None, *ages.values), "summary_age must be one of the ages"),
            (set(self.fisheries) & set(self.surveys), "a fishery and a survey cannot share a name"),
            (deviations and deviations.first == self.years.first, "deviations must start after the first year"),
        ]:
            if broken:
                raise ValueError(message)
        return self

    @property
    def fleets(self) -> dict[str, Fleet]:
        return self.fisheries | self.surveys

    @property
    def schedules(self) -> dict[str, AtAge]:
        return {"weight": self.weight, "catch_weight": self.catch_weight, "maturity": self.maturity}

    def schedule_paths(self) -> dict[str, KeyPath]:
        return {name: (name,) for name in self.schedules}

    @property
    def solves_fishing(self) -> bool:
        return True

    def free_deviations(self, inputs: ModelInputs) -> dict[int, str]:
        parameters = inputs.parameters()
        shared = set(self.ties(list(parameters.positions)).values())
        estimated = {entry.name for entry in parameters.entries if entry.phase} - shared
        names = {year: f"recruitment.deviation[{year}]" for year in inputs.array_years}
        return {year: name for year, name in names.items() if name in estimated}

    def wanted_share_years(self) -> Span | None:
        return Span(first=self.years.last, last=self.years.last) if len(self.fisheries) > 1 else None

    def _check_fleet(self, reader: Reader, fleet: Fleet) -> None:
        for key, message in fleet.selectivity.faults(self.years, self.ages.values):
            reader.complain(message, "selectivity", key)
        if fleet.ages and not (self.ages.covers(fleet.ages) and len(fleet.ages.values) > 1):
            reader.complain(f"give two or more ages within the model's, {self.ages}.", "ages")

    def _observed(self, reader: Reader, key: str, layout: Layout) -> pd.DataFrame:
        rows = reader.table(getattr(self.data, key), layout, "data", key)
        rows.ask_of_numbering(self.ages.values)
        frame = observed_rows(rows, self.years, self.data.since, list(self.surveys))
        for fleet, years in frame.groupby("fleet")["year"]:
            if years.nunique() < 3:
                rows.complain(f'"{fleet}" has fewer than three years, too few to estimate its error. Remove it.')
        return frame

    def _read_ages(self, reader: Reader) -> pd.DataFrame:
        """fleet, year, season, bin, count and proportion, with each fleet's end ages as groups."""
        columns = (fleet_column(list(self.fleets)), YEAR, AGE, Column("count", least=0, additive=True))
        frame = self._observed(reader, "ages", Layout(columns, wide=("age", "count")))
        frame["bin"] = frame["age"].clip(self.ages.first, self.ages.last)
        for name, fleet in self.fleets.items():
            own = frame["fleet"] == name
            if fleet.ages and not set(fleet.ages.values) <= set(frame.loc[own, "bin"]):
                group = "fisheries" if name in self.fisheries else "surveys"
                reader.complain(f"the table lacks some of the ages {fleet.ages}. Correct them.", group, name, "ages")
            elif fleet.ages:
                frame.loc[own, "bin"] = frame.loc[own, "bin"].clip(fleet.ages.first, fleet.ages.last)
        frame = frame.groupby(["fleet", "year", "bin"], as_index=False)["count"].sum()
        total = frame.groupby(["fleet", "year"])["count"].transform("sum")
        for row in frame[total == 0].itertuples():
            reader.complain(f'the sample of "{row.fleet}" in {row.year} is all zeros. Remove it.', "data", "ages")
        return tidy(frame.assign(season=1, proportion=frame["count"] / total), "fleet", "year", "bin")

    def read(self, reader: Reader) -> Tables:
        for name, fleet in self.fleets.items():
            self._check_fleet(reader.within("fisheries" if name in self.fisheries else "surveys", name), fleet)
        return super().read(reader)

    def read_data(self, reader: Reader) -> Tables:
        tables: Tables = {}
        data = self.data
        with reader.problems.gathering():
            where = ("data", "catch")
            fisheries = list(self.fisheries)
            tables["catch"] = read_catch(reader, data.catch, where, fisheries, self.years, earlier=bool(data.since))
            if not tables["catch"]["catch"].any():
                reader.complain("every catch is zero, so nothing sets the size of the stock. Add the catches.", *where)
        with reader.problems.gathering():
            layout = Layout((fleet_column(list(self.fleets)), YEAR, Column("value", positive=True, observed=True)))
            tables["indices"] = tidy(self._observed(reader, "indices", layout), "fleet", "year")
        with reader.problems.gathering():
            if data.ages:
                tables["ages"] = self._read_ages(reader)
        for name, schedule in self.schedules.items():
            with reader.problems.gathering():
                tables[name] = schedule.read_through(reader.within(name), self.years, self.ages)
        return tables

    def ties(self, names: Sequence[str]) -> dict[str, str]:
        """`same`, for single parameters among `names`."""
        tied: dict[str, str] = {}
        for copy, original in self.same:
            members = [name for name in names if name == copy or name.startswith(f"{copy}[")] or [copy]
            tied |= {name: original + name.removeprefix(copy) for name in members}
        for name in [*tied, *tied.values()]:
            if name not in names:
                raise ValueError(f'"same" names "{name}", which is not a parameter. {suggest(name, names)}')
        if chained := set(tied) & set(tied.values()):
            raise ValueError(f'"same" has "{min(chained)}" on both sides. Tie each copy to the original.')
        return tied

    def blocks(self, inputs: ModelInputs) -> list[Block]:
        curve = self.recruitment
        estimated = self.recruitment.deviations.values if self.recruitment.deviations else ()
        largest = float(yearly_catch(inputs.tables["catch"]).max()) * self.female_fraction
        steepness = Default(1.2, 0.21, 6, log=True) if curve.form == "ricker" else Default(0.8, 0.21, 0.98, log=True)
        deviations = declare("recruitment.deviation", Default(0, -10, 10, phase=2), labels=inputs.array_years)
        unused = {f"recruitment.deviation[{year}]" for year in inputs.array_years if year not in estimated}
        blocks = [
            declare("natural_mortality", Default(0.2, 0.01, 2, phase=3, log=True), self.natural_mortality),
            declare("recruitment.K", Default(20 * largest, largest / 10, largest * 1e3, log=True), curve.K),
            declare("recruitment.steepness", steepness, curve.steepness),
            declare("recruitment.shape", Default(1, 0.1, 5, phase=3, log=True), curve.shape),
            declare("initial.depletion", Default(0.5, 0.01, 2, phase=3, log=True), self.initial.depletion),
            deviations,
        ]
        for name, fleet in self.fleets.items():
            blocks += fleet.selectivity.blocks(name, self.years, self.ages.values)
        unused |= set(self.ties([entry.name for block in blocks for entry in block.entries]))

        def in_use(block: Block) -> Block:
            held = zip(block.entries, block.held().entries, strict=True)
            return block._replace(entries=tuple(out if out.name in unused else entry for entry, out in held))

        return [in_use(block) for block in blocks]
