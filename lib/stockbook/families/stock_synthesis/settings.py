"""A finished Stock Synthesis run, taken as it stands."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, AdviceSettings
from stockbook.errors import suggest
from stockbook.formats.stock_synthesis import series
from stockbook.formats.stock_synthesis.forecast_file import Averaged
from stockbook.formats.stock_synthesis.projection import Changes, read_rule
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.formats.stock_synthesis.whole_run import read_tables
from stockbook.reading.reader import Reader
from stockbook.reading.schema import FemaleFraction, Name, Positive, Section, Years
from stockbook.reading.text import read_text
from stockbook.settings.model import ModelInputs, ModelSettings, Tables


class ImportedFleet(Section):
    """A fleet of an imported run."""

    label: str | None = None
    """Its name in the chapter."""


class MeanYears(Section):
    """The years whose mean stands for the future. What is left out stays as the run has it."""

    biology: Years | None = None
    """Natural mortality, weights and fecundity."""
    selectivity: Years | None = None
    shares: Years | None = None
    """Each fleet's share of F."""

    @property
    def averaged(self) -> Averaged:
        return Averaged(*(span.values if span else None for span in (self.biology, self.selectivity, self.shares)))


class StockSynthesisSettings(ModelSettings):
    """The results of a Stock Synthesis 3.30 run, with no refit."""

    ASSESS = "stockbook.families.stock_synthesis.model:assess"
    METHODS = "stockbook.families.stock_synthesis.methods:describe"
    FITTED_ELSEWHERE = True

    family: Literal["stock-synthesis"]
    years: Years
    """The run's years, without its forecast. A report of other years is refused."""
    report: str = "Report.sso"
    """The run's Report.sso, in the data folder."""
    compositions: str | None = None
    """The same run's CompReport.sso, for the fits to lengths and ages."""
    forecast: str | None = None
    """The same run's forecast.ss, which holds its benchmarks' years and its control rule."""
    benchmark_years: MeanYears | None = None
    """The schedules behind the reference points, in place of the run's."""
    projection_years: MeanYears | None = None
    """The schedules of the projection, and of the reference points too, in place of the run's."""
    female_fraction: FemaleFraction | None = None
    """For a one-sex run, whose spawning output counts every fish: the females' share, to print theirs alone."""
    weight_unit: Literal["kg", "g"] | None = None
    """Of one fish. With grams the report's numbers are millions, not thousands. Its weight at length shows which."""
    spawning_unit: str = Field("t", min_length=1, max_length=40)
    """The unit of the report's spawning output, such as "billion eggs"."""
    tolerance: Positive = 1e-3
    """The largest reported gradient that counts as converged."""
    fleets: dict[Name, ImportedFleet] = {}
    """Every fleet by its name in the report, in the order to print them; or none."""

    def read(self, reader: Reader) -> Tables:
        def opened(name: str, key: str) -> tuple[str, str]:
            file = reader.locate(name, key)
            return read_text(file, reader.project.shown(file)), reader.project.shown(file)

        report = Report(*opened(self.report, "report"), self.weight_unit)
        if report.years != self.years.values:
            found = f"{report.years[0]}-{report.years[-1]}"
            reader.complain(f"{self.report} covers {found}. Change the years, or copy in the new report.", "years")
        if self.spawning_unit == "t" and series.is_biomass(report) is False:
            reader.complain("the run's spawning output is not a weight. Give its unit.", "spawning_unit")
        names = list(report.fleets.values())
        for name in [name for name in self.fleets if name not in names]:
            reader.complain(f'the report has no fleet "{name}". {suggest(name, names)}', "fleets", name)
        if self.fleets and (unlisted := [name for name in names if name not in self.fleets]):
            reader.complain(f"the report also has {', '.join(unlisted)}. List every fleet, or none.", "fleets")
        output = Output(*opened(self.compositions, "compositions")) if self.compositions else None
        file = read_rule(report, *opened(self.forecast, "forecast")) if self.forecast else None
        return read_tables(report, output, self.spawning_unit, file, self._changes(report, reader))

    def _changes(self, report: Report, reader: Reader) -> Changes:
        if self.female_fraction and report.sexes == 2:
            reader.complain("the run has two sexes, and counts its females already. Remove this.", "female_fraction")
        for key, block in ("benchmark_years", self.benchmark_years), ("projection_years", self.projection_years):
            for name, span in block or ():
                if span and not set(span.values) <= set(report.years):
                    reader.complain(f"{span} is not within the run's years, {self.years}. Correct it.", key, name)
                    return Changes()
        benchmark, projection = (
            each.averaged if each else None for each in (self.benchmark_years, self.projection_years)
        )
        return Changes(benchmark, projection, self.female_fraction)

    def why_unprojectable(self, inputs: ModelInputs) -> str:
        """For the analyses that print spawning biomass in tonnes."""
        if "stock" not in inputs.tables:
            return str(inputs.tables["run"]["beyond"].iloc[0])
        return "" if self.spawning_unit == "t" else "does not measure spawning output in tonnes"

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None:
        """Only the North Pacific's projection can go back a year from the first of the run's forecast."""
        if "stock" in inputs.tables and advice.basis_of(inputs.name).on_ages:
            start = int(inputs.tables["stock"]["year"].iloc[0])
            first = self.years.last if advice.council == DEFAULT_COUNCIL else start
            advice.check_catches(reader, first, self.years.last + 1, year)
