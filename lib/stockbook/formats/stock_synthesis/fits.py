"""A run's observations beside its predictions, and its selectivity."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis.report import Output, Report, ReportTable

_SAMPLE = ["fleet", "kind", "year", "season"]
_KINDS = {"LEN": "length", "AGE": "age"}
_NORMAL = -1
"""The code of an index whose standard errors are on its own scale."""


def _fleet_names(report: Report, table: ReportTable) -> pd.Series:
    names = table.whole("Fleet").map(report.fleets)
    if names.isna().any():
        raise table.output.fault("the run has no fleet of this number", names.isna().idxmax())
    return names


def _weighted(report: Report, table: ReportTable, component: str) -> pd.Series:
    """Which rows are of fleets that have weight in a component of the likelihood."""
    lambdas = report.words(f"{component}_lambda").split()
    return ~table.whole("Fleet").isin([number for number, word in enumerate(lambdas) if word == "0"])


def indices(report: Report) -> pd.DataFrame:
    """As `Assessment.indices`, less any index of deviations, which has no log scale. The report names no units."""
    if "INDEX_2" not in report.sections:
        return pd.DataFrame(columns=["fleet", "year", "observed", "predicted", "log_sd", "unit"])
    table = report.section("INDEX_2", "Fleet", "Obs", "Exp")
    fleets = report.section("DEFINITIONS", "survey_error")
    table = table.keep(_weighted(report, table, "Surv"))
    normal = table.whole("Fleet").isin(fleets.whole("Fleet")[fleets.numbers("survey_error") == _NORMAL])
    observed = table.numbers("Obs").where(table.numbers("Use") > 0)
    error = table.numbers("SE", gaps=True)
    rows = pd.DataFrame(
        {
            "fleet": _fleet_names(report, table),
            "year": table.whole("Yr"),
            "observed": observed,
            "predicted": table.numbers("Exp", gaps=True),
            "log_sd": error.mask(normal, np.sqrt(np.log1p((error / observed) ** 2))).where(observed.notna()),
            "unit": "",
        }
    )
    lowest = rows.groupby("fleet")[["observed", "predicted"]].transform("min")
    return rows[(lowest > 0).all(axis=1) & rows["year"].isin(report.years)].reset_index(drop=True)


def sampled_years(report: Report) -> dict[str, pd.DataFrame]:
    """fleet and year of the compositions in the likelihood, which Report.sso lists without their values."""
    found = {}
    for section, kind in ("FIT_LEN_COMPS", "length"), ("FIT_AGE_COMPS", "age"):
        if section in report.sections:
            table = report.section(section, "Fleet", "Yr", "Use")
            table = table.keep((table.text("Use") != "skip") & _weighted(report, table, kind.capitalize()))
            rows = pd.DataFrame({"fleet": _fleet_names(report, table), "year": table.whole("Yr")})
            found[f"years_of_{kind}s"] = rows.drop_duplicates(ignore_index=True)
    return found


def compositions(report: Report, output: Output) -> pd.DataFrame:
    """As `Assessment.compositions`, from CompReport.sso.

    A fleet's samples of one season are pooled by sample size: the sexes, the kept and the discarded,
    and the length bins of ages at length.
    """
    if output.words("StartTime") != report.words("StartTime"):
        raise InputError(f"{output.shown}: it is not from the same run as {report.shown}. Copy both from one run.")
    if not any("End_comp_data" in line for line in output.lines[-5:]):
        raise output.fault("the file is cut off here", len(output.lines) - 1)
    table = output.table(range(len(output.lines)), "Yr", "Kind", "Obs", "Exp")
    # A short row closes each sample.
    table = table.keep(pd.Series({at: len(row) >= len(table.header) for at, row in table.rows.items()}, dtype=bool))
    counted = [
        (table.text("Kind") == code) & _weighted(report, table, kind.capitalize()) for code, kind in _KINDS.items()
    ]
    table = table.keep((counted[0] | counted[1]) & (table.text("Used?") != "skip"))
    size = table.numbers("Nsamp_adj" if "Nsamp_adj" in table.header else "N", gaps=True)
    rows = pd.DataFrame(
        {
            "fleet": _fleet_names(report, table),
            "kind": table.text("Kind").map(_KINDS),
            "year": table.whole("Yr"),
            "season": table.whole("Seas"),
            "bin": table.numbers("Bin"),
            "observed": size * table.numbers("Obs", gaps=True),
            "predicted": size * table.numbers("Exp", gaps=True),
        }
    )
    pooled = rows.dropna().groupby([*_SAMPLE, "bin"], as_index=False).sum()
    totals = pooled.groupby(_SAMPLE)[["observed", "predicted"]].transform("sum")
    pooled[["observed", "predicted"]] /= totals
    return pooled.assign(size=totals["observed"])[totals["observed"] > 0].reset_index(drop=True)


def selectivity(report: Report) -> pd.DataFrame:
    """As `Assessment.selectivity`: by age, with selection by length folded in, for the first sex and season."""
    if "AGE_SELEX" not in report.sections:
        return pd.DataFrame()
    table = report.section("AGE_SELEX", "Factor", "Fleet", "Yr").where(Factor="Asel2", Seas=1, Sex=1)
    table = table.keep(table.whole("Yr").isin(report.years))
    curves = table.at_age(report.ages).groupby([_fleet_names(report, table), table.whole("Yr")], sort=False).first()
    rows = []
    for fleet, by_year in curves.groupby(level=0, sort=False):
        values = by_year.droplevel(0).sort_index()
        starts = list(values.index[values.diff().abs().max(axis=1).fillna(1) > 0])
        for first, after in zip(starts, [*starts[1:], report.years.stop], strict=True):
            rows += [(fleet, "age", first, after - 1, age, value) for age, value in values.loc[first].items()]
    return pd.DataFrame(rows, columns=["fleet", "kind", "first_year", "last_year", "bin", "value"])
