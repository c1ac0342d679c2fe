"""What the readers of a run's fits and biology share: optional tables, fleets, sexes and weights."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from stockbook.formats.stock_synthesis import early_releases
from stockbook.formats.stock_synthesis.report import THOUSAND, Report, ReportTable

SEXES = {1: "female", 2: "male"}
PARTITIONS = {0: "", 1: "discarded", 2: "retained"}
_TODAY = early_releases.COLUMNS | {
    **dict.fromkeys(("Pick_sex", "Pick_gender"), "Sexes"),
    **dict.fromkeys(("N", "Nsamp"), "Nsamp_adj"),
    **dict.fromkeys(("Wt_len", "Wt_len_F"), "Wt_F"),
    "Mkt": "Part",
    "Rep": "Repl.",
    "Mean_Size": "Len_mean",
    "Wt_len_M": "Wt_M",
    "Mat_len": "Mat",
    "Spawn": "Mat*Fec",
}
"""Today's name for each column that earlier releases named otherwise."""


def renamed(table: ReportTable) -> ReportTable:
    return replace(table, header=[_TODAY.get(name, name) for name in table.header])


def tables_of(report: Report, section: str, *columns: str) -> list[ReportTable]:
    """Every table of a section that has `columns`. A run without such data, or a brief report, has none."""
    lines = report.sections.get(section, range(0))
    starts = [
        at
        for at in lines
        if not report.lines[at][:1].isdigit() and set(columns) <= {_TODAY.get(n, n) for n in report.lines[at].split()}
    ]
    return [renamed(report.table(range(at, lines.stop))) for at in starts]


def table_of(report: Report, section: str, *columns: str) -> ReportTable | None:
    return next((table for table in tables_of(report, section, *columns) if table.rows), None)


def numbers_or(table: ReportTable, column: str, otherwise: float | pd.Series) -> pd.Series:
    """A column that some releases lack."""
    if column in table.header:
        return table.numbers(column, gaps=True)
    return pd.Series(otherwise, list(table.rows), dtype=float)


def kilograms(report: Report) -> float:
    """In one of the report's units of weight."""
    return THOUSAND / report.fish


def partitions(table: ReportTable) -> pd.Series:
    return numbers_or(table, "Part", 0).map(PARTITIONS).fillna("")


def fleet_names(report: Report, table: ReportTable) -> pd.Series:
    names = table.whole("Fleet").map(report.fleets)
    if names.isna().any():
        raise table.output.fault("the run has no fleet of this number", names.isna().idxmax())
    return names


def emphasis(report: Report, component: str, fleets: pd.Series) -> pd.Series:
    """The multiplier (lambda) of a component of the likelihood, for each of these fleets' numbers."""
    found = {}
    for at in report.sections.get("LIKELIHOOD", ()):
        key, *words = report.lines[at].split() or [""]
        if key.rstrip(":;").lower() == component.lower():
            found = {number: report.number(word, at) for number, word in enumerate(words)}
    return fleets.map({number: value for number, value in found.items() if not math.isnan(value)}).fillna(1.0)


def fleet_codes(report: Report, column: str) -> pd.Series:
    """A column of the table of fleets, by fleet's number; missing where the report lacks it."""
    table = table_of(report, "DEFINITIONS", "Fleet", column)
    if table is None:
        return pd.Series(math.nan, list(report.fleets))
    return table.numbers(column, gaps=True).groupby(table.whole("Fleet")).first()
