"""A finished Stock Synthesis run, taken as it stands."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.errors import suggest
from stockbook.formats.stock_synthesis import fits, series
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.formats.stock_synthesis.stock import Beyond, projected_stock
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, Positive, Section, Years
from stockbook.reading.text import read_text
from stockbook.results.assessment import Assessment, Convergence, estimate_rows
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs, ModelSettings, Tables

_STRUCTURE = {"areas": "N_areas", "seasons": "N_seasons", "patterns": "N_bio_patterns", "retro_year": "Retro_year"}


class ImportedFleet(Section):
    """A fleet of an imported run."""

    label: str | None = None
    """Its name in the chapter."""


class StockSynthesisSettings(ModelSettings):
    """The results of a Stock Synthesis 3.30 run, with no refit."""

    ASSESS = "stockbook.families.stock_synthesis.settings:assess"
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


def _observations(indices: pd.DataFrame, compositions: pd.DataFrame) -> Tables:
    """The data in the form that the other families read them."""
    seen = indices.dropna(subset="observed").rename(columns={"observed": "value"})
    tables = {
        "indices": seen[["fleet", "year", "value", "log_sd"]].assign(
            cv=np.sqrt(np.expm1(seen["log_sd"].clip(-25, 25) ** 2))
        )
    }
    for kind, rows in compositions.groupby("kind") if len(compositions) else ():
        shares = rows.assign(count=rows["observed"], proportion=rows["observed"], sampled=rows["size"])
        tables[f"{kind}s"] = shares.drop(columns=["kind", "observed", "predicted"])
    return {name: table for name, table in tables.items() if len(table)}


def read_tables(report: Report, output: Output | None, spawning_unit: str) -> Tables:
    """All that a chapter takes from a run. "run" and "stock" are tables of one row."""
    estimates, basis = series.estimates(report, spawning_unit)
    indices = fits.indices(report)
    compositions = fits.compositions(report, output) if output else pd.DataFrame()
    tables = _observations(indices, compositions) | {
        "catch": series.catches(report),
        **fits.sampled_years(report),
        "estimates": estimates,
        "parameters": series.parameters(report),
        "likelihood": series.likelihood(report),
        "index_fits": indices,
        "composition_fits": compositions,
        "selectivity": fits.selectivity(report),
        "numbers_at_age": series.numbers_at_age(report),
        "derived": report.derived,
    }
    beyond = ""
    try:
        stock = projected_stock(report)
        if spawning_unit != "t":
            raise Beyond("does not measure spawning output in tonnes, as the reference points here do")
        tables["stock"] = pd.DataFrame([{key: np.asarray(value).tolist() for key, value in asdict(stock).items()}])
    except Beyond as reason:
        beyond = str(reason)
    facts = {name: int(report.value(key, most=1e4)) for name, key in _STRUCTURE.items()} | {
        "version": report.version,
        "sexes": report.sexes,
        "oldest_age": report.ages[-1],
        "fisheries": len(report.fisheries),
        "surveys": len(report.fleets) - len(report.fisheries),
        "female_share": report.parameter("FracFemale"),
        "fishing_basis": basis,
        "gradient": report.value("Convergence_Level"),
        "hessian": report.words("Hessian"),
        "beyond": beyond,
    }
    return tables | {"run": pd.DataFrame([facts])}


def _stock(row: dict[str, Any]) -> Stock:
    fields: dict[str, Any] = {key: np.array(value) if isinstance(value, list) else value for key, value in row.items()}
    fields.update(ages=tuple(row["ages"]), fleets=tuple(row["fleets"]))
    return Stock(**fields)


def assess(inputs: ModelInputs) -> Assessment:
    """The run as an `Assessment`."""
    tables, settings = inputs.tables, inputs.settings
    run, parameters, estimates = tables["run"].iloc[0], tables["parameters"], tables["estimates"]
    stock = _stock(tables["stock"].to_dict("records")[0]) if "stock" in tables else None
    if stock:
        fraction = estimate_rows("female_fraction", pd.Series([stock.female_fraction], [None]))
        estimates = pd.concat([estimates, fraction.assign(unit="fraction")], ignore_index=True)
    convergence, warnings = None, []
    if "ln(determinant)" in run["hessian"]:
        convergence = Convergence(
            max_gradient=float(run["gradient"]),
            tolerance=settings.tolerance,
            positive_definite="not positive" not in run["hessian"],
            estimated=int((parameters["status"] != "fixed").sum()),
            at_bounds=tuple(parameters.index[parameters["status"] == "at bound"]),
        )
    else:
        warnings.append(
            f'Model "{inputs.name}" was run without a Hessian, so it has no intervals and its convergence is '
            f"not shown. Its largest gradient is {run['gradient']:.2g}."
        )
    if run["retro_year"] < settings.years.last:
        warnings.append(f'Model "{inputs.name}" is a retrospective run, which ignores data after {run["retro_year"]}.')
    return Assessment(
        name=inputs.name,
        family=settings.family,
        kind="import",
        last_year=settings.years.last,
        estimates=estimates,
        parameters=parameters,
        likelihood=tables["likelihood"]["value"].rename(None),
        indices=tables["index_fits"],
        compositions=tables["composition_fits"],
        selectivity=tables["selectivity"],
        numbers_at_age=tables["numbers_at_age"],
        details={"run": tables["run"], "derived": tables["derived"]},
        stock=stock,
        convergence=convergence,
        warnings=tuple(warnings),
    )
