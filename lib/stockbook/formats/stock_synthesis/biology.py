"""A run's growth, maturity and fecundity in its last year."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis import columns
from stockbook.formats.stock_synthesis.report import Report, ReportTable

_FECUNDITY_AT_AGE = "4"
"""The maturity option under which the run reads fecundity by age, and has no maturity."""


def _is_empirical(report: Report) -> bool:
    """Weights and fecundity come from a table, so that the growth curve says nothing about them."""
    return report.words("Empirical_wt_at_age(0,1)").startswith("1")


def _has_maturity(report: Report) -> bool:
    return not _is_empirical(report) and not report.words("Maturity").startswith(_FECUNDITY_AT_AGE)


def _in_kilograms(report: Report, rows: pd.DataFrame) -> pd.DataFrame:
    scaled = {name: rows[name] * columns.kilograms(report) for name in ("weight", "fecundity") if name in rows}
    return rows.assign(**scaled).reset_index(drop=True)


def _yearly(report: Report, section: str, biology: ReportTable, **where: str) -> pd.Series:
    """The last year's value in a yearly table, for each row of `biology`; missing where there is none."""
    table = columns.table_of(report, section, "Morph", "Yr", "Seas", *where)
    if table is None:
        return pd.Series(np.nan, list(biology.rows))
    table = table.where(**where, Yr=report.years[-1])
    values = table.at_age(report.ages).groupby(table.whole("Morph")).first().stack()
    cells = pd.MultiIndex.from_arrays([biology.whole("Morph"), biology.whole("int_Age")])
    return values.reindex(cells).set_axis(list(biology.rows))


def _mature_by_length(report: Report, rows: pd.DataFrame) -> pd.Series:
    """Maturity at length, averaged over each age's normal spread of lengths."""
    curve = at_length(report)
    if "maturity" not in curve:
        return pd.Series(1.0, rows.index)
    curve = curve.dropna(subset="maturity")
    normal = np.linspace(-4, 4, 81)
    lengths = rows[["length"]].to_numpy() + rows[["length_sd"]].to_numpy() * normal
    mature = np.interp(lengths, curve["length"], curve["maturity"])
    return pd.Series(np.average(mature, axis=1, weights=np.exp(-(normal**2) / 2)), rows.index)


def _in_last_year(report: Report, rows: pd.DataFrame, biology: ReportTable) -> pd.DataFrame:
    """The table's lengths are the last year's. Where growth varies, its weights and maturity are the forecast's."""
    weight = _yearly(report, "MEAN_BODY_WT(Begin)", biology).fillna(rows["weight"])
    fecundity = _yearly(report, "AGE_SELEX", biology, Factor="Fecund").fillna(rows["fecundity"])
    if not np.allclose(weight, rows["weight"], rtol=1e-3):
        maturity = _mature_by_length(report, rows) * biology.numbers("Age_Mat", gaps=True)
        rows = rows.assign(maturity=rows["maturity"].mask(rows["maturity"] > 0, maturity))
    return rows.assign(weight=weight, fecundity=fecundity.where(rows["fecundity"].notna()))


def at_age(report: Report) -> pd.DataFrame:
    """As `Assessment.biology_at_age`, for the first settlement and the middle platoon."""
    table = columns.table_of(report, "Biology_at_age_in_endyr", "Seas", "Sex", "Bio_Pattern", "int_Age", "Len_Beg")
    if table is None:
        return pd.DataFrame()
    table = table.where(Seas=1)
    settlement = table.whole("Settlement")
    platoon = table.whole("Platoon")
    is_first = settlement == settlement.groupby(table.whole("Bio_Pattern")).transform("min")
    table = table.keep(is_first & (platoon == (platoon.max() + 1) // 2))
    sex = table.whole("Sex")
    fecundity = table.numbers("Mat*Fecund", gaps=True)
    maturity = table.numbers("Len_Mat", gaps=True) * table.numbers("Age_Mat", gaps=True)
    rows = pd.DataFrame(
        {
            "sex": sex.map(columns.SEXES) if report.sexes == 2 else "",
            "pattern": table.whole("Bio_Pattern"),
            "age": table.whole("int_Age"),
            "length": table.numbers("Len_Beg", gaps=True),
            "length_sd": table.numbers("SD_Beg", gaps=True),
            "weight": table.numbers("Wt_Beg", gaps=True),
            "maturity": maturity.mask(fecundity == 0, 0).where(sex == 1),
            "fecundity": fecundity.where(sex == 1),
            "natural_mortality": table.numbers("M", gaps=True),
        }
    )
    rows = _in_last_year(report, rows, table)
    unknown = [] if _has_maturity(report) else ["maturity"]
    unknown += ["length", "length_sd"] if _is_empirical(report) else []
    return _in_kilograms(report, rows.drop(columns=unknown))


def at_length(report: Report) -> pd.DataFrame:
    """As `Assessment.biology_at_length`, for the first growth pattern."""
    table = columns.table_of(report, "BIOLOGY", "GP", "Len_mean", "Wt_F", "Mat")
    if table is None or _is_empirical(report):
        return pd.DataFrame()
    table = table.where(GP=1)
    length = table.numbers("Len_mean")
    females = pd.DataFrame(
        {"sex": "female" if report.sexes == 2 else "", "length": length, "weight": table.numbers("Wt_F", gaps=True)}
    )
    if _has_maturity(report) and (maturity := table.numbers("Mat", gaps=True)).nunique() > 1:
        females = females.assign(maturity=maturity, fecundity=table.numbers("Mat*Fec", gaps=True))
    if report.sexes == 1:
        return _in_kilograms(report, females)
    males = pd.DataFrame({"sex": "male", "length": length, "weight": table.numbers("Wt_M", gaps=True)})
    return _in_kilograms(report, pd.concat([females, males]))
