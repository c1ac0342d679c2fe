"""A finished Stock Synthesis run, taken as it stands."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.errors import suggest
from stockbook.formats.stock_synthesis import series
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.formats.stock_synthesis.whole_run import read_tables
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, Positive, Section, Years
from stockbook.reading.text import read_text
from stockbook.settings.model import ModelInputs, ModelSettings, Tables


class ImportedFleet(Section):
    """A fleet of an imported run."""

    label: str | None = None
    """Its name in the chapter."""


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
    spawning_unit: str = Field("t", min_length=1, max_length=40)
    """The unit of the report's spawning output, such as "billion eggs". Advice needs "t"."""
    tolerance: Positive = 1e-3
    """The largest reported gradient that counts as converged."""
    fleets: dict[Name, ImportedFleet] = {}
    """Every fleet by its name in the report, in the order to print them; or none."""

    def read(self, reader: Reader) -> Tables:
        def opened(name: str, key: str) -> tuple[str, str]:
            file = reader.locate(name, key)
            return read_text(file, reader.project.shown(file)), reader.project.shown(file)

        report = Report(*opened(self.report, "report"))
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
        return read_tables(report, output, self.spawning_unit)

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None:
        """A projection from the first forecast year cannot change the catch of the year before."""
        if "stock" in inputs.tables and advice.basis_of(inputs.name).on_ages:
            advice.check_catches(reader, int(inputs.tables["stock"]["year"].iloc[0]), self.years.last + 1, year)
