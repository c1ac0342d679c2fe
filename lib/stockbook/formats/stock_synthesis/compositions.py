"""A run's composition samples: Report.sso has their sizes, and CompReport.sso their proportions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis import columns
from stockbook.formats.stock_synthesis.report import Output, Report, ReportTable
from stockbook.results.residuals import SAMPLE

_KINDS = {"LEN": "length", "AGE": "age", "SIZE": "size"}
_SIZE_UNITS = {1: "kg", 2: "lb", 3: "cm", 4: "in"}
_SAME_IN_A_SAMPLE = ("Yr", "Seas", "Fleet", "Kind", "Repl.", "Sexes", "Part", "Ageerr")
_NEVER_FILLED = ("5%", "Mean", "95%")
"""The first releases head these columns of the ages, and write nothing in them."""
_NUMBERED_WITHIN = ["fleet", "code", "method", "year", "season"]


def _emphasis(report: Report, code: str, method: int, fleets: pd.Series) -> pd.Series:
    component = f"SizeFreq_lambda:_{method}" if code == "SIZE" else f"{_KINDS[code]}_lambda"
    return columns.emphasis(report, component, fleets)


def _kinds(rows: pd.DataFrame) -> pd.Series:
    """Ages are at length where a sample covers less than half of the lengths that all the age samples span."""
    is_age = rows["code"] == "AGE"
    span = rows["length_high"][is_age].max() - rows["length_low"][is_age].min()
    kinds = (
        rows["code"].map(_KINDS).mask(is_age & (rows["length_high"] - rows["length_low"] < span / 2), "age_at_length")
    )
    order = rows.groupby(["fleet", "code"])["method"].rank(method="dense").astype(int)
    return kinds.mask(order > 1, "size_" + order.astype(str))


def _pooled_years(table: ReportTable) -> pd.Series:
    """For each row of a super-period, all its years. Only one such row holds the observation."""
    marks = table.text("SuprPer") if "SuprPer" in table.header else pd.Series("_", list(table.rows))
    within = marks.isin(["start", "in", "end"])
    years = table.whole("Yr")[within].astype(str)
    pooled = years.groupby((marks == "start").cumsum()[within]).transform(lambda each: " ".join(dict.fromkeys(each)))
    return pd.Series({at: words for at, words in pooled.items() if " " in words}, marks.index, dtype=object).fillna("")


def _sample_tables(report: Report) -> Iterator[tuple[str, int, ReportTable]]:
    for code in _KINDS:
        tables = columns.tables_of(report, f"FIT_{code}_COMPS", "Fleet", "Yr", "Use", "effN")
        for method, table in enumerate(tables, 1):
            # In early releases the summary follows with no gap.
            rows = {
                at: row for at, row in table.rows.items() if row[0].isdigit() and len(row) > table.header.index("effN")
            }
            ends = [at for at in table.rows if not table.rows[at][0].isdigit()]
            if rows := {at: row for at, row in rows.items() if not ends or at < ends[0]}:
                header = [name for name in table.header if name not in _NEVER_FILLED]
                yield code, method, ReportTable(report, table.start, header, rows)


def _means(table: ReportTable, code: str, which: str) -> pd.Series:
    """A sample of one sex has its mean under that sex alone. The report takes each age at its middle."""
    both, females, males = (columns.numbers_or(table, f"{sex}_{which}_mean", np.nan) for sex in ("All", "F", "M"))
    means = both.where(both > 0, females.where(females > 0, males.where(males > 0)))
    return means - 0.5 if code == "AGE" else means


def samples(report: Report) -> pd.DataFrame:
    """As `Assessment.samples`, with the report's `code` and `method` of each."""
    parts = []
    for code, method, table in _sample_tables(report):
        adjusted = table.numbers("Nsamp_adj", gaps=True)
        part = {
            "fleet": columns.fleet_names(report, table),
            "code": code,
            "method": method,
            "year": table.whole("Yr"),
            "season": table.whole("Seas"),
            "partition": columns.partitions(table),
            "length_low": columns.numbers_or(table, "Lbin_lo", np.nan),
            "length_high": columns.numbers_or(table, "Lbin_hi", np.nan),
            "years": _pooled_years(table),
            "input_size": columns.numbers_or(table, "Nsamp_in", np.nan),
            "adjusted_size": adjusted,
            "size": columns.numbers_or(table, "Nsamp_DM", adjusted),
            "emphasis": _emphasis(report, code, method, table.whole("Fleet")),
            "effective": table.numbers("effN", gaps=True),
            "observed_mean": _means(table, code, "obs"),
            "predicted_mean": _means(table, code, "exp"),
            "used": table.text("Use") != "skip",
        }
        parts.append(pd.DataFrame(part))
    if not parts:
        return pd.DataFrame()
    rows = pd.concat(parts)
    rows = rows.assign(kind=_kinds(rows))
    rows = rows[rows["used"] & (rows["emphasis"] > 0) & (rows["adjusted_size"] > 0)]
    rows = rows.assign(sample=rows.groupby(_NUMBERED_WITHIN).cumcount() + 1)
    return rows.drop(columns=["used", "length_low", "length_high"]).reset_index(drop=True)


def database(report: Report, output: Output) -> ReportTable:
    """The rows of CompReport.sso, less the short one that closes each sample."""
    if output.words("StartTime") != report.words("StartTime"):
        raise InputError(f"{output.shown}: it is not from the same run as {report.shown}. Copy both from one run.")
    if not any("End_comp_data" in line for line in output.lines[-5:]):
        raise output.fault("the file is cut off here", len(output.lines) - 1)
    table = columns.renamed(output.table(range(len(output.lines)), "Yr", "Kind", "Obs", "Exp", "Used?"))
    last = table.header.index("Used?")
    return table.keep(pd.Series({at: len(row) > last for at, row in table.rows.items()}, dtype=bool))


def _openings(table: ReportTable, sex: pd.Series, bins: pd.Series) -> pd.Series:
    """Whether each row is the first of a sample: its labels change, or its bins start again within a sex."""
    labels = pd.DataFrame({name: table.text(name) for name in _SAME_IN_A_SAMPLE if name in table.header})
    for name in {"Lbin_lo", "Lbin_hi"} & set(table.header):  # For lengths, early releases change them within a sample.
        labels[name] = table.text(name).where(labels["Kind"] == "AGE", "")
    starts_again = (sex.diff() < 0) | ((sex.diff() == 0) & (bins.diff() <= 0))
    return (labels != labels.shift()).any(axis=1) | starts_again


def _bins(report: Report, table: ReportTable) -> pd.DataFrame:
    """The bins of the samples that are in the likelihood, with each sample numbered as in `samples`."""
    code = table.text("Kind")
    sex = columns.numbers_or(table, "Sex", 1)
    is_sexed = (columns.numbers_or(table, "Sexes", 0) > 0) & (report.sexes == 2)
    rows = pd.DataFrame(
        {
            "fleet": columns.fleet_names(report, table),
            "code": code,
            "method": columns.numbers_or(table, "Ageerr", 1).where(code == "SIZE", 1).fillna(1).astype(int),
            "year": table.whole("Yr"),
            "season": table.whole("Seas"),
            "sex": sex.map(columns.SEXES).where(is_sexed).fillna(""),
            "partition": columns.partitions(table),
            "length_low": columns.numbers_or(table, "Lbin_lo", np.nan),
            "length_high": columns.numbers_or(table, "Lbin_hi", np.nan),
            "bin": table.numbers("Bin"),
            "observed": table.numbers("Obs", gaps=True),
            "predicted": table.numbers("Exp", gaps=True),
            "size": table.numbers("Nsamp_adj", gaps=True),
        }
    )
    rows = rows.assign(kind=_kinds(rows), opens=_openings(table, sex, rows["bin"]))
    if (code == "SIZE").any():
        rows["unit"] = rows["length_high"].map(_SIZE_UNITS).where(code == "SIZE").fillna("")
    fleets = table.whole("Fleet")
    groups = rows.groupby(["code", "method"])
    weight = pd.concat(_emphasis(report, code, method, fleets[each.index]) for (code, method), each in groups)
    rows = rows[(table.text("Used?") != "skip") & (weight.sort_index() > 0) & (rows["size"] > 0)]
    return rows.assign(sample=rows.groupby(_NUMBERED_WITHIN)["opens"].cumsum())


def compositions(report: Report, table: ReportTable, listed: pd.DataFrame) -> pd.DataFrame:
    """As `Assessment.compositions`, from the `database` and the `samples` that the report lists."""
    table = table.keep(table.text("Kind").isin(list(_KINDS)))
    if not table.rows:
        return pd.DataFrame()
    rows = _bins(report, table).dropna(subset=["observed", "predicted"])
    if len(listed):
        keys = [*_NUMBERED_WITHIN, "sample"]
        reported = rows[keys].merge(listed[[*keys, "kind", "size"]], how="left").set_axis(rows.index)
        rows = rows.assign(kind=reported["kind"].fillna(rows["kind"]), size=reported["size"].fillna(rows["size"]))
    rows.loc[rows["kind"] != "age_at_length", ["length_low", "length_high"]] = np.nan
    rows = rows[rows.groupby([*SAMPLE, "sample"])["observed"].transform("sum") > 0]
    order = [*SAMPLE, "sample", "sex", "partition", "length_low", "length_high", "bin", "observed", "predicted", "size"]
    return rows[[*order, *(["unit"] if "unit" in rows else [])]].reset_index(drop=True)
