"""A run's indices, discards and mean sizes, beside its predictions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis import columns
from stockbook.formats.stock_synthesis.report import Report, ReportTable
from stockbook.results.assessment import Z95

_NORMAL = -1
"""The code of an index whose standard errors are on its own scale."""
_INDEX_UNITS = {0: "numbers", 1: "biomass", 2: "effort", 30: "spawning output", 33: "recruits", 34: "depletion"}
_ABSOLUTE = (0.05, 20)
"""A survey of biomass with a catchability in this range is on the model's own scale, which is tonnes."""
_VALUES = ["observed", "predicted", "lower", "upper"]
_LOGNORMAL_DISCARDS = -2
_FRACTION, _NUMBERS = 2, 3
"""Codes of the units of discards. With 1 they are in the fleet's units of catch."""


def _index_units(report: Report, table: ReportTable) -> pd.Series:
    fleets = table.whole("Fleet")
    units = fleets.map(columns.fleet_codes(report, "survey_units")).map(_INDEX_UNITS).fillna("")
    catchability = (table.numbers("Exp", gaps=True) / columns.numbers_or(table, "Vuln_bio", np.nan)).groupby(fleets)
    is_absolute = catchability.transform("median").between(*_ABSOLUTE) & ~fleets.isin(list(report.fisheries))
    return units.mask((units == "biomass") & is_absolute, "t")


def _input_errors(report: Report, table: ReportTable, error: pd.Series) -> pd.Series:
    """Before 3.30.15 the report gives only the whole error, and for each fleet what was added to it."""
    summary = columns.table_of(report, "INDEX_1", "Fleet", "mean_input_SE", "Input+VarAdj+extra")
    if "SE_input" in table.header or summary is None:
        return columns.numbers_or(table, "SE_input", error)
    summary = summary.keep(summary.text("Fleet").str.isdigit().astype(bool))
    added = summary.numbers("Input+VarAdj+extra", gaps=True) - summary.numbers("mean_input_SE", gaps=True)
    return error - table.whole("Fleet").map(added.groupby(summary.whole("Fleet")).first()).fillna(0)


def indices(report: Report) -> pd.DataFrame:
    """As `Assessment.indices`, less any index of deviations, which has no log scale."""
    table = columns.table_of(report, "INDEX_2", "Fleet", "Obs", "Exp")
    if table is None:
        return pd.DataFrame(columns=["fleet", "year", "observed", "predicted", "log_sd", "unit"])
    table = table.keep(columns.emphasis(report, "Surv_lambda", table.whole("Fleet")) > 0)
    is_normal = table.whole("Fleet").map(columns.fleet_codes(report, "survey_error")) == _NORMAL
    observed = table.numbers("Obs").where(table.numbers("Use") > 0)
    error = table.numbers("SE", gaps=True)

    def on_log_scale(errors: pd.Series) -> pd.Series:
        return errors.mask(is_normal, np.sqrt(np.log1p((errors / observed) ** 2))).where(observed.notna())

    rows = pd.DataFrame(
        {
            "fleet": columns.fleet_names(report, table),
            "year": table.whole("Yr"),
            "observed": observed,
            "predicted": table.numbers("Exp", gaps=True),
            "log_sd": on_log_scale(error),
            "unit": _index_units(report, table),
            "input_log_sd": on_log_scale(_input_errors(report, table, error)),
        }
    )
    lowest = rows.groupby("fleet")[["observed", "predicted"]].transform("min")
    return rows[(lowest > 0).all(axis=1) & rows["year"].isin(report.years)].reset_index(drop=True)


def _fits(report: Report, table: ReportTable, error: pd.Series, **labels: str | pd.Series) -> pd.DataFrame:
    """Rows of `Assessment.other_fits`, with normal intervals."""
    observed = table.numbers("Obs", gaps=True)
    rows = {
        "fleet": columns.fleet_names(report, table),
        "year": table.whole("Yr"),
        "season": table.whole("Seas"),
        "partition": columns.partitions(table),
        "sex": "",
        "age": np.nan,
        "observed": observed,
        "predicted": table.numbers("Exp", gaps=True),
        "lower": (observed - Z95 * error).clip(lower=0),
        "upper": observed + Z95 * error,
    }
    return pd.DataFrame(rows | labels)


def _in_use(report: Report, table: ReportTable, component: str) -> ReportTable:
    return table.keep((table.numbers("Use") > 0) & (columns.emphasis(report, component, table.whole("Fleet")) > 0))


def _discard_codes(report: Report) -> pd.DataFrame:
    """units and error by fleet's number."""
    found = {}
    for at in report.sections.get("DISCARD_SPECIFICATION", ()):
        words = report.lines[at].split()
        if len(words) > 3 and words[0].isdigit() and words[3].startswith("#"):
            found[int(words[0])] = [report.number(word, at) for word in words[1:3]]
    return pd.DataFrame.from_dict(found, "index", float, ["units", "error"])


def _discards(report: Report) -> pd.DataFrame:
    table = columns.table_of(report, "DISCARD_OUTPUT", "Fleet", "Obs", "Exp", "Std_use")
    if table is None:
        return pd.DataFrame()
    table = _in_use(report, table, "Disc_lambda")
    fleets = table.whole("Fleet")
    codes = _discard_codes(report).reindex(fleets).set_axis(fleets.index)
    in_numbers = (codes["units"] == _NUMBERS) | (fleets.map(columns.fleet_codes(report, "catch_units")) == 2)
    unit = in_numbers.map({True: "fish", False: "t"}).mask(codes["units"] == _FRACTION, "fraction")
    error = table.numbers("Std_use", gaps=True)
    rows = _fits(report, table, error, kind="discard", unit=unit)
    factor = np.exp(Z95 * error.clip(upper=10))
    is_lognormal = codes["error"] == _LOGNORMAL_DISCARDS
    rows["lower"] = rows["lower"].mask(is_lognormal, rows["observed"] / factor)
    rows["upper"] = rows["upper"].mask(is_lognormal, rows["observed"] * factor)
    rows["upper"] = rows["upper"].mask(unit == "fraction", rows["upper"].clip(upper=1))
    rows.loc[unit == "fish", _VALUES] *= report.fish
    return rows


def _mean_sizes(report: Report) -> pd.DataFrame:
    table = columns.table_of(report, "MEAN_BODY_WT_OUTPUT", "Fleet", "Obs", "Exp", "CV")
    if table is None:
        return pd.DataFrame()
    table = _in_use(report, table, "mnwt_lambda")
    is_length = columns.numbers_or(table, "Type", 2) == 1
    kind = is_length.map({True: "mean_length", False: "mean_weight"})
    error = table.numbers("CV", gaps=True) * table.numbers("Obs", gaps=True)
    return _fits(report, table, error, kind=kind, unit=is_length.map({True: "cm", False: "kg"}))


def _sizes_at_age(report: Report, database: ReportTable) -> pd.DataFrame:
    """For these rows, CompReport.sso keeps the spread of sizes in the column Lbin_lo."""
    table = database.keep(database.text("Kind").isin(["L@A", "W@A"]))
    if not table.rows:
        return pd.DataFrame()
    is_weighted = columns.emphasis(report, "Sizeatage_lambda", table.whole("Fleet")) > 0
    is_seen = (table.numbers("Nsamp_adj", gaps=True) > 0) & (table.numbers("Obs", gaps=True) > 0)
    table = table.keep(is_weighted & is_seen & (table.text("Used?") != "skip"))
    is_sexed = (columns.numbers_or(table, "Sexes", 0) > 0) & (report.sexes == 2)
    return _fits(
        report,
        table,
        table.numbers("Lbin_lo", gaps=True) / np.sqrt(table.numbers("Nsamp_adj")),
        kind=table.text("Kind").map({"L@A": "length_at_age", "W@A": "weight_at_age"}),
        unit=table.text("Kind").map({"L@A": "cm", "W@A": "kg"}),
        sex=columns.numbers_or(table, "Sex", 1).map(columns.SEXES).where(is_sexed).fillna(""),
        age=table.numbers("Bin"),
    )


def other_fits(report: Report, database: ReportTable | None) -> pd.DataFrame:
    """As `Assessment.other_fits`. Sizes at age need the `database` of CompReport.sso."""
    parts = [_discards(report), _mean_sizes(report), *([_sizes_at_age(report, database)] if database else [])]
    parts = [part.dropna(subset=["observed", "predicted"]) for part in parts if len(part)]
    if not parts:
        return pd.DataFrame()
    rows = pd.concat(parts, ignore_index=True)
    rows.loc[rows["unit"] == "kg", _VALUES] *= columns.kilograms(report)
    return rows
