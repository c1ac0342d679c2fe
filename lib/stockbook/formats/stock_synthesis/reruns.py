"""What one peel, profile point or jitter of a Stock Synthesis run found."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis import columns, series
from stockbook.formats.stock_synthesis.report import Report

_REPORTED_DIGITS = 6


@dataclass(frozen=True, eq=False)
class Rerun:
    shown: str
    years: range
    last_year: int
    """Of the data that it fits."""
    gradient: float
    jitter: float
    """The scatter of its starts; missing where the release does not say."""
    total: float
    likelihood: pd.Series
    parameters: pd.DataFrame
    """By name, without yearly deviations: value, is_fixed, has_prior, and prior (its negative log-likelihood)."""
    floating: tuple[str, ...]
    """The catchabilities that follow from the fit, which the report lists as if they were fixed."""
    counts_all_priors: bool
    """Whether its objective includes the priors of fixed parameters."""
    series: pd.DataFrame
    """By year, on the report's own scale: spawning_biomass, recruitment and perhaps fishing_mortality."""

    @property
    def fixed(self) -> pd.Series:
        return self.parameters.loc[self.parameters["is_fixed"], "value"]

    def above(self, other: Rerun) -> float:
        """How much higher its objective is. One unit in the last digit of the report is no difference."""
        last_digit = 10.0 ** (math.floor(math.log10(abs(other.total) or 1)) + 1 - _REPORTED_DIGITS)
        difference = self.total - other.total
        return 0.0 if abs(difference) < 1.5 * last_digit else difference


def _parameters(report: Report) -> pd.DataFrame:
    table = report.section("PARAMETERS", "Label", "Value", "Pr_type")
    table = table.keep(~table.text("Pr_type").isin(["dev", "F"]))
    with_prior = table.keep(table.text("Pr_type") != "No_prior")
    rows = pd.DataFrame({"value": table.numbers("Value", gaps=True)})
    rows["is_fixed"] = table.numbers("Active_Cnt", gaps=True).isna()
    rows["has_prior"] = rows.index.isin(list(with_prior.rows))
    rows["prior"] = with_prior.numbers("Pr_Like", gaps=True) if "Pr_Like" in table.header else np.nan
    rows.index = pd.Index(table.text("Label"))
    return rows[~rows.index.duplicated()]


def _floating(report: Report, names: pd.Index) -> tuple[str, ...]:
    """A report that does not say which float is taken to float them all."""
    catchabilities = [name for name in names if name.startswith("LnQ_base")]
    table = columns.table_of(report, "INDEX_1", "Fleet", "Float")
    if table is None:
        return tuple(catchabilities)
    table = table.keep(table.text("Fleet").str.isdigit().astype(bool))
    ends = tuple(f"({fleet})" for fleet in table.where(Float=1).text("Fleet"))
    return tuple(name for name in catchabilities if name.endswith(ends))


def _series(report: Report, with_fishing: bool) -> pd.DataFrame:
    spawning, recruits = series.spawning_and_recruits(report)
    found = pd.DataFrame({"spawning_biomass": spawning["value"], "recruitment": recruits["value"]})
    if with_fishing:
        rows = series.estimates(report, "")[0].query("quantity == 'fishing_mortality'")
        found["fishing_mortality"] = rows["value"].set_axis(rows["year"].astype(int))
    return found


def read(report: Report, *, with_fishing: bool = False) -> Rerun:
    likelihood = series.likelihood(report)["value"]
    parameters = _parameters(report)
    totals = report.section("LIKELIHOOD", "Component", "logL*Lambda").where(Component="TOTAL")
    return Rerun(
        shown=report.shown,
        years=report.years,
        last_year=min(report.years[-1], int(report.value("Retro_year", most=1e4))),
        gradient=report.value("Convergence_Level"),
        jitter=report.value("Jitter") if report.words("Jitter") else math.nan,
        total=float(totals.numbers("logL*Lambda").iloc[0]),
        likelihood=likelihood,
        parameters=parameters,
        floating=_floating(report, parameters.index),
        counts_all_priors=report.words("Do_all_priors(0,1)").startswith("1"),
        series=_series(report, with_fishing),
    )


def check_years(rerun: Rerun, run: Rerun, *, is_peel: bool) -> None:
    """Refuse a report of other years than the run's. A peel may end sooner."""
    ends_well = rerun.years[-1] <= run.years[-1] if is_peel else rerun.last_year == run.last_year
    if rerun.years[0] != run.years[0] or not ends_well or rerun.last_year not in rerun.years:
        raise InputError(
            f"{rerun.shown}: it fits {rerun.years[0]}-{rerun.last_year}, and the run {run.years[0]}-{run.last_year}. "
            "Use the diagnostics of this run."
        )


def _fixed_values(points: Sequence[Rerun]) -> pd.DataFrame:
    return pd.DataFrame([each.fixed for each in points]).dropna(axis=1)


def held(points: Sequence[Rerun]) -> list[str]:
    """The parameters that are fixed in every one of these, but not at one value."""
    counts = _fixed_values(points).nunique()
    varied = list(counts.index[counts > 1])
    floating = set.intersection(*(set(each.floating) for each in points))
    return [name for name in varied if name not in floating]


def is_grid(points: Sequence[Rerun]) -> bool:
    """Whether several parameters are held apart from each other, and not in step."""
    values = _fixed_values(points)[held(points)].drop_duplicates()
    return bool(values.iloc[:, 0].duplicated().any())


def otherwise_fixed(rerun: Rerun, run: Rerun, apart_from: Sequence[str] = ()) -> list[str]:
    """The parameters that both fix, at different values: a sign that the rerun is of another model."""
    both = pd.concat([rerun.fixed, run.fixed], axis=1).dropna().drop(list(apart_from), errors="ignore")
    is_other = ~np.isclose(both.iloc[:, 0], both.iloc[:, 1], rtol=1e-3)
    return [name for name in both.index[is_other] if name not in run.floating]
