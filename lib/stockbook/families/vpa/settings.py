"""Settings of virtual population analysis, tuned to indices at age."""

from __future__ import annotations

from typing import Literal, NamedTuple, Self

import pandas as pd
from pydantic import Field, model_validator

from stockbook.estimation.parameter_set import Block, Default
from stockbook.reading.reader import Reader, Rows
from stockbook.reading.schema import FemaleFraction, Fraction, KeyPath, Name, Positive, Section, Span, Window, Year
from stockbook.reading.sources import COUNT, CountSource, Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.at_age import (
    AGE,
    OLDEST,
    AtAge,
    FractionAtAge,
    MassAtAge,
    RecentBiology,
    folded,
    observed_rows,
    require_cells,
)
from stockbook.settings.declaring import declare
from stockbook.settings.model import FittedSettings, ModelInputs, Tables
from stockbook.settings.observations import YEAR, fleet_column, tidy, within_years
from stockbook.settings.parameters import Parameter, PositiveParameter

CATCH_FLEET = "fishery"


class TuningSurvey(Section):
    """A survey or catch rate by age. Each of its ages is a series, with a catchability of its own."""

    label: str | None = None
    ages: Span
    """The ages that are used."""
    time: Fraction | Literal["mean"] = 0.0
    """When in the year it counts the fish; `mean` for their average number over the year."""


class Series(NamedTuple):
    survey: str
    age: int
    label: str


class PlusGroup(Section):
    """How the two oldest ages are found."""

    method: Literal["standard", "consistent"] = "standard"
    """standard: from their catches and F. consistent: from next year's plus group, which they become."""
    ratio: PositiveParameter = Parameter(fixed=1.0)
    """F on the plus group over F on the oldest true age."""
    log_sd: Positive | None = None
    """For the consistent method: how far each year's ratio may stray from `ratio`."""
    tuned: bool = True
    """Whether indices of the plus group count in the fit. Their squares are reported either way."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.method == "consistent") != (self.log_sd is not None):
            raise ValueError("give log_sd with the consistent method, and only with it")
        return self


class OlderAges(Section):
    """Splits the plus group into ages, which share its fishing mortality and maturity."""

    ages: Span
    """From the model's plus group to a new one."""
    weight: MassAtAge
    catch_weight: MassAtAge


class VpaRecent(RecentBiology):
    """The years whose means stand for the future in reference points and projections.

    A range alone stands for `years`.
    """

    selectivity: Window | None = None
    """Selectivity follows the mean F at age of these years; by default `years`, or else the last three."""


class VpaProjection(Section):
    """The population behind reference points and projections."""

    catch_equation: Literal["baranov", "pope"] = "baranov"
    """Fishing all year, with F the mean over `fishing_ages`; or one pulse, with F that of the most selected age."""
    older: OlderAges | None = None


class VpaData(Section):
    catch: CountSource
    """Numbers caught: `year` and a column for each age. Ages past the plus group are added to it."""
    indices: Source
    """`fleet`, `year` and a column for each age. Zeros are left out. A 1 January survey may run a year past."""
    since: Year | None = None
    """Rows of these tables before this year are left out."""
    missing_catch: Literal["refuse", "interpolate"] = "refuse"
    """A blank catch at age is an error, or is interpolated between that age's other years, with a question."""


def _interpolated(rows: Rows, years: Span) -> pd.DataFrame:
    """The catch with a row for each year and age. Missing is not zero, so what stands in for it is questioned."""
    frame = rows.frame
    wide = frame.pivot(index="year", columns="age", values="catch").reindex(years.values)
    filled = wide.interpolate(limit_direction="both").stack()[wide.isna().stack()].rename("catch").reset_index()
    for own, file in rows.by_file():  # Ages that a file's own plus group holds are not missing.
        is_grouped = filled["year"].isin(frame.loc[own, "year"]) & (filled["age"] > min(file.open, default=OLDEST))
        filled = filled[~is_grouped]
    if filled.empty:
        return frame
    lines = dict(zip(frame["year"], frame.index, strict=True))
    filled.index = pd.Index([lines.get(year, rows.files[0].sheet.line) for year in filled["year"]])
    when = ", ".join(map(str, filled["year"].unique()))
    rows.ask(
        "catch-interpolated",
        filled.to_numpy(float).ravel(),
        f"Catch at age is missing in {when} ({len(filled)} of its cells), and is interpolated between other years.",
        "Was the fishery much as in those years? If it was closed, or the catch is known, fill the cells in.",
        filled.index[0],
    )
    return pd.concat([frame, filled])


class VpaSettings(FittedSettings):
    """ADAPT: each cohort is rebuilt from its catches, and its survivors are fitted to indices by least squares."""

    MODEL = "stockbook.families.vpa.model:Model"
    METHODS = "stockbook.families.vpa.methods:describe"
    CHOICES = "stockbook.families.vpa.methods:choices"
    QUESTIONS = "stockbook.families.vpa.questions:questions"

    family: Literal["vpa"]
    ages: Span
    """The last is a plus group."""
    fully_recruited: Span
    """The ages whose pooled F sets that of the oldest true age. They lie below it."""
    fishing_ages: Span | None = None
    """The year's fishing mortality is the mean over these; by default the fully recruited ages."""
    oldest_selectivity: Positive = 1.0
    """With the standard plus group: F on the oldest true age over the fully recruited F."""
    summary_age: int | None = None
    """The youngest age in summary biomass; the first by default."""
    spawning_time: Fraction
    female_fraction: FemaleFraction
    """1 counts both sexes in spawning biomass."""
    natural_mortality: AtAge
    weight: MassAtAge
    """In the stock, for biomass."""
    catch_weight: MassAtAge
    maturity: FractionAtAge
    plus_group: PlusGroup = PlusGroup()
    surveys: dict[Name, TuningSurvey] = Field(min_length=1)
    recent: VpaRecent = VpaRecent()
    projection: VpaProjection = VpaProjection()
    data: VpaData

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ages = self.ages
        full = self.fully_recruited
        older = self.projection.older
        strays = [name for name, survey in self.surveys.items() if not ages.covers(survey.ages)]
        for broken, message in [
            (not 3 <= len(ages.values) <= 300, "the model needs from 3 to 300 ages"),
            (full.first < ages.first, f"fully_recruited must start at age {ages.first} or later"),
            (full.last > ages.last - 2, f"fully_recruited must end by age {ages.last - 2}"),
            (not ages.covers(self.reported), f"fishing_ages must lie within {ages}"),
            (self.summary_age not in (None, *ages.values), "summary_age must be one of the ages"),
            (strays, f"the ages of {', '.join(strays)} must lie within the model's, {ages}"),
            (older and older.ages.first != ages.last, f"projection.older.ages must start at {ages.last}"),
            (self.is_consistent and self.oldest_selectivity != 1, "oldest_selectivity needs the standard plus group"),
            (self.since > self.years.first, "data.since cannot come after the first year"),
        ]:
            if broken:
                raise ValueError(message)
        return self

    @property
    def reported(self) -> Span:
        return self.fishing_ages or self.fully_recruited

    @property
    def since(self) -> int:
        return self.data.since or 0

    @property
    def is_consistent(self) -> bool:
        return self.plus_group.method == "consistent"

    def _age_label(self, age: int) -> str:
        return f"age {age}+" if age == self.ages.last else f"age {age}"

    @property
    def fleets(self) -> dict[str, Series]:
        """The series, named SURVEY-AGE."""
        return {
            f"{name}-{age}": Series(name, age, f"{survey.label or name}, {self._age_label(age)}")
            for name, survey in self.surveys.items()
            for age in survey.ages.values
        }

    @property
    def schedules(self) -> dict[str, AtAge]:
        return {
            "natural_mortality": self.natural_mortality,
            "weight": self.weight,
            "catch_weight": self.catch_weight,
            "maturity": self.maturity,
        }

    def schedule_paths(self) -> dict[str, KeyPath]:
        older = ("weight", "catch_weight") if self.projection.older else ()
        paths: dict[str, KeyPath] = {name: (name,) for name in self.schedules}
        return paths | {f"older_{name}": ("projection", "older", name) for name in older}

    def _read_catch(self, reader: Reader) -> pd.DataFrame:
        layout = Layout((YEAR, AGE, Column("catch", least=0, additive=True)), wide=("age", "catch"))
        rows = reader.table(self.data.catch, layout, "data", "catch")
        ages = self.ages
        rows.frame = frame = rows.frame[rows.frame["year"] >= self.since]
        within_years(rows, self.years)
        rows.refuse_ranges()
        rows.ask_of_numbering(ages.values)
        if self.data.missing_catch == "interpolate" and len(frame):
            rows.frame = frame = _interpolated(rows, self.years)
        require_cells(rows, self.years.values, ages.values, "catch")
        rows.refuse(
            (frame["age"] < ages.first) & (frame["catch"] > 0),
            lambda row: f'there is a catch at age {row.age}, below the first age. Change "ages" or the row.',
        )
        needed = {"of the fully recruited ages": frame["age"].isin(self.fully_recruited.values)}
        needed[f"at age {ages.last - 1}"] = frame["age"] == ages.last - 1
        if self.is_consistent:
            needed["in the plus group"] = frame["age"] >= ages.last
        for which, cells in needed.items():
            if empty := [str(year) for year, each in frame[cells].groupby("year") if not each["catch"].any()]:
                remedy = "Choose a younger plus group or other fully recruited ages."
                rows.complain(f"there is no catch {which} in {', '.join(empty)}, so F is undefined. {remedy}")
        frame = frame[frame["age"] >= ages.first]
        return tidy(frame.assign(catch=frame["catch"] * COUNT[self.data.catch.unit]), "year", "age")

    def _read_indices(self, reader: Reader) -> pd.DataFrame:
        columns = (fleet_column(list(self.surveys)), YEAR, AGE, Column("value", least=0, observed=True))
        rows = reader.table(self.data.indices, Layout(columns, wide=("age", "value")), "data", "indices")
        rows.ask_of_numbering(self.ages.values)
        on_new_year = [name for name, survey in self.surveys.items() if survey.time == 0]
        frame = observed_rows(rows, self.years, self.since, on_new_year)
        for file in rows.files:
            for name, oldest in file.frame[file.frame["year"] >= self.since].groupby("fleet")["age"].max().items():
                if oldest in file.open and oldest < self.ages.last and oldest in self.surveys[name].ages.values:
                    message = f"in {file.sheet.grid.shown}, {oldest}+ is not the model's plus group, nor one age."
                    reader.complain(f"{message} Leave it out.", "surveys", name, "ages")
        frame = frame.assign(age=frame["age"].clip(upper=self.ages.last)).rename(columns={"fleet": "survey"})
        frame = frame.groupby(["survey", "age", "year"], as_index=False)["value"].sum()
        frame["fleet"] = frame["survey"] + "-" + frame["age"].astype(str)
        frame = frame[frame["fleet"].isin(self.fleets) & (frame["value"] > 0)]
        for name, series in self.fleets.items():
            if (frame["fleet"] == name).sum() < 2:
                message = f"{self.data.indices.file} has fewer than two values above zero at age {series.age}."
                reader.complain(f"{message} Leave that age out.", "surveys", series.survey, "ages")
        return tidy(frame, "fleet", "year")

    def read_data(self, reader: Reader) -> Tables:
        tables: Tables = {}
        with reader.problems.gathering():
            tables["catch_at_age"] = self._read_catch(reader)
        with reader.problems.gathering():
            tables["indices"] = self._read_indices(reader)
        oldest = max(tables.get("catch_at_age", {}).get("age", ()), default=OLDEST)
        for name, schedule in self.schedules.items():
            with reader.problems.gathering():
                tables[name] = schedule.read_through(reader.within(name), self.years, self.ages, oldest)
        if older := self.projection.older:
            for name, weights in [("weight", older.weight), ("catch_weight", older.catch_weight)]:
                with reader.problems.gathering():
                    inner = reader.within("projection", "older", name)
                    tables[f"older_{name}"] = weights.read_through(inner, self.years, older.ages)
        if reader.problems:
            return tables
        catch = tables["catch_at_age"]
        years = self.years.values
        ages = self.ages.values
        tables |= {name: folded(schedule, tables[name], catch, self.ages) for name, schedule in self.schedules.items()}
        catch = catch.groupby([catch["year"], catch["age"].clip(upper=ages[-1])])["catch"].sum()
        landed = (catch.unstack().to_numpy() * self.catch_weight.array(tables["catch_weight"], years, ages)).sum(1)
        total = pd.DataFrame({"fleet": CATCH_FLEET, "year": years, "season": 1, "catch": landed})
        return tables | {"catch_at_age": catch.reset_index(), "catch": total}

    def check(self, inputs: ModelInputs, reader: Reader) -> None:
        super().check(inputs, reader)
        if not (inputs.tables["natural_mortality"]["value"] > 0).all():
            reader.complain("natural mortality must be above zero at every age.", "natural_mortality")
        seen = inputs.tables["indices"]
        after = self.years.last + 1
        seen = seen[seen["age"] < self.ages.last]
        cohorts = set(seen["age"] + after - seen["year"])
        parameters = inputs.parameters()
        for age in self.ages.values[1:-1]:
            if age not in cohorts and parameters.entries[parameters.position(f"survivors[{age}]")].phase:
                remedy = f'Add an index, start from an older age, or fix "survivors[{age}]".'
                reader.complain(f"no index has seen the fish that are age {age} in {after}. {remedy}", "surveys")

    def blocks(self, inputs: ModelInputs) -> list[Block]:
        catch = inputs.tables["catch_at_age"]
        typical = float(catch.groupby("age")["catch"].mean().max())
        estimated = self.ages.values[1:] if self.is_consistent else self.ages.values[1:-1]
        blocks = [
            declare("survivors", Default(typical, typical / 1e5, typical * 1e4, log=True), labels=estimated),
            declare("plus_group.ratio", Default(1, 0.01, 100, phase=2, log=True), self.plus_group.ratio),
        ]
        if self.is_consistent:
            odds = declare("plus_group.entrants", Default(1, 1e-4, 1e4, log=True), labels=inputs.array_years)
            blocks.append(odds.held(len(self.years.values)))
        return blocks
