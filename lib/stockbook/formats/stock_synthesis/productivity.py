"""A run's recruitment deviations, stock-recruit curve and spawning potential ratio."""

from __future__ import annotations

import re

import pandas as pd

from stockbook.formats.stock_synthesis import columns
from stockbook.formats.stock_synthesis.report import Report
from stockbook.results.assessment import deviation_rows, estimate_rows

_DEVIATION = r"^(?:Early|Main|Late)_(RecrDev|InitAge)[_\[](\d+)\]?$"


def _single(quantity: str, value: float) -> pd.DataFrame:
    return estimate_rows(quantity, pd.Series([value], [None]))


def _deviations(report: Report, parameters: pd.DataFrame) -> list[pd.DataFrame]:
    """Those that are estimated. A deviation of the first year's numbers at age goes under its year class."""
    found = parameters.index.to_series().str.extract(_DEVIATION).dropna()
    found = found[parameters.loc[found.index, "status"] != "fixed"]
    if found.empty:
        return []
    number = found[1].astype(int)
    years = number.mask(found[0] == "InitAge", report.years[0] - number)
    rows = parameters.loc[found.index].set_axis(list(years)).sort_index().loc[: report.years[-1]]
    return [
        deviation_rows("recruitment_deviation", rows["value"], rows["se"]),
        _single("recruitment_sd", report.parameter("SR_sigmaR")),
    ]


def _spr(report: Report, target: float | None) -> list[pd.DataFrame]:
    """The report gives errors only for its chosen measure of fishing: SPR, 1 - SPR, or a multiple of that."""
    table = columns.table_of(report, "SPR_SERIES", "Yr", "SPR", "GenTime")
    if table is None:
        return []
    table = table.keep(table.text("Yr").isin([str(year) for year in report.years]))
    spr = table.numbers("SPR", gaps=True).groupby(table.whole("Yr")).first()
    basis = report.words("SPR_report_basis", "SPR_std_report_basis", "SPR_ratio_basis")
    measure = report.derived.reindex([f"SPRratio_{year}" for year in spr.index]).set_axis(spr.index)
    error = (
        measure["se"] if "raw" in basis else measure["se"] * (1 - spr) / measure["value"].where(measure["value"] > 0)
    )
    rows = deviation_rows("spr", spr, error)
    found = [rows.assign(lower=rows["lower"].clip(lower=0), upper=rows["upper"].clip(upper=1))]
    if not target and (stated := re.search(r"SPR_(\d+)%", basis)):
        target = int(stated[1]) / 100
    if target:
        found.append(_single("spr_target", target))
    return [part.assign(unit="fraction") for part in found]


def with_productivity(
    report: Report, estimates: pd.DataFrame, parameters: pd.DataFrame, spr_target: float | None
) -> pd.DataFrame:
    """`estimates`, with the rows of the deviations and the spawning potential ratio."""
    parts = [part.dropna(subset="value") for part in (*_deviations(report, parameters), *_spr(report, spr_target))]
    return pd.concat([estimates, *(part for part in parts if len(part))], ignore_index=True)


def recruitment_curve(report: Report) -> pd.DataFrame:
    """As `Assessment.recruitment_curve`. Early releases give it only at each year's spawning output."""
    if table := columns.table_of(report, "SPAWN_RECR_CURVE", "SSB", "Recruitment"):
        names = ["SSB", "Recruitment"]
    elif table := columns.table_of(report, "SPAWN_RECRUIT", "Yr", "SpawnBio", "exp_recr"):
        table = table.keep(table.text("Yr").isin([str(year) for year in report.years]))
        names = ["SpawnBio", "exp_recr"]
    else:
        return pd.DataFrame()
    spawning, recruits = (table.numbers(name, gaps=True) for name in names)
    points = pd.DataFrame({"spawning_biomass": spawning, "recruitment": report.fish * recruits})
    return points.dropna().sort_values("spawning_biomass", ignore_index=True)
