"""What a run estimates: its time series, numbers at age, parameters and likelihood."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis.report import Report
from stockbook.results.assessment import estimate_rows

_COMPONENTS = {
    "Equil_catch": "initial_catch",
    "Survey": "indices",
    "Discard": "discards",
    "Mean_body_wt": "mean_body_weight",
    "Length_comp": "length_compositions",
    "Age_comp": "age_compositions",
    "SizeFreq": "size_compositions",
    "InitEQ_Regime": "initial_regime",
    "Parm_priors": "priors",
    "Parm_softbounds": "soft_bounds",
    "Parm_devs": "parameter_deviations",
    "Crash_Pen": "crash_penalty",
}
_HEAVIEST_SPAWNER = 1.5
"""Spawning output per fish is taken for a weight only up to this multiple of the weight on 1 January."""


def is_biomass(report: Report) -> bool | None:
    """Whether spawning output is a weight. None where the run reads it from a table and so cannot say."""
    if report.words("Empirical_wt_at_age(0,1)").startswith("1") or report.words("Maturity").startswith("4"):
        return None
    pair = report.parameter(r"Eggs(/kg_inter|_scalar|_intercept)"), report.parameter(r"Eggs(/kg_slope|_exp|_slope)")
    weights = {1: (1, 0), 3: (1, 1), 5: (0, 1)}
    if report.fact("Fecundity"):
        return weights.get(int(report.value("Fecundity", most=99))) == pair
    # An early report shows the option only in its labels, and does not say whether fecundity came from a table.
    labels = {1: "Eggs/kg_slope", 3: "Eggs_exp_[wW]t", 5: "Eggs_slope_[wW]t"}
    option = next((option for option, label in labels.items() if np.isfinite(report.parameter(label))), 0)
    if weights.get(option) == pair and looks_like_biomass(report):
        return True
    return None if weights.get(option) == pair or (looks_like_biomass(report) and np.isnan(pair[0])) else False


def looks_like_biomass(report: Report) -> bool:
    """Whether unfished spawning output is of a size to be the mature part of total biomass."""
    spawning = report.yearly("SpawnBio").iloc[0]
    total = biomass(report, "Bio_all").iloc[0]
    return bool(0.1 * total < spawning < _HEAVIEST_SPAWNER * total)


def biomass(report: Report, column: str) -> pd.Series:
    """A column of the time series on 1 January, over all areas."""
    first = report.time_series.where(Seas=1)
    if not set(report.years) <= set(first.whole("Yr")):
        raise report.fault("the time series lacks some of the model's years", first.start)
    return first.numbers(column).groupby(first.whole("Yr")).sum()


def catches(report: Report) -> pd.DataFrame:
    """fleet, year, season, catch: the tonnes that the model kills, dead discards included."""
    table = report.time_series.keep(report.time_series.whole("Yr").isin(report.years))
    keys = pd.DataFrame({"year": table.whole("Yr"), "season": table.whole("Seas")})
    parts = [keys.assign(fleet=name, catch=table.numbers(f"dead(B):_{at}")) for at, name in report.fisheries.items()]
    if not parts:
        raise report.fault("the time series has no fleet's catch", table.start)
    return pd.concat(parts).groupby(["fleet", "year", "season"], as_index=False)["catch"].sum()


def _derived(report: Report, prefix: str) -> pd.DataFrame:
    return report.derived.reindex([f"{prefix}_{year}" for year in report.years]).set_axis(report.years)


def spawning_and_recruits(report: Report) -> tuple[pd.DataFrame, pd.DataFrame]:
    """value and se by year, with recruits in fish. Years outside the span of standard errors have a value only."""
    spawning, recruits = _derived(report, "SSB"), _derived(report, "Recr")
    if spawning["value"].isna().any() or recruits["value"].isna().any():
        table = report.section("SPAWN_RECRUIT", "SpawnBio", "pred_recr")
        table = table.keep(table.text(table.header[0]).isin(map(str, report.years)))
        for series, column in (spawning, "SpawnBio"), (recruits, "pred_recr"):
            series["value"] = series["value"].fillna(table.numbers(column).groupby(table.whole(table.header[0])).last())
    if not ((spawning["value"] >= 0) & (recruits["value"] > 0)).all():
        raise report.fault("spawning output or recruitment is missing or negative in some years")
    return spawning, recruits * report.fish


def recruits_by_year(report: Report, column: str = "pred_recr") -> dict[int, float]:
    """Fish, through the forecast. "with_regime" gives those expected before the year's deviation."""
    found = {
        year: report.derived["value"].get(f"Recr_{year}", np.nan) for year in report.yearly("SpawnBio").index.tolist()
    }
    if "SPAWN_RECRUIT" in report.sections:
        table = report.section("SPAWN_RECRUIT", "SpawnBio", "pred_recr")
        table = table.keep(table.text(table.header[0]).isin(map(str, found)))
        found |= dict(zip(table.whole(table.header[0]), table.numbers(column, gaps=True), strict=True))
    return {year: report.fish * value for year, value in found.items() if value > 0}


def fishing_basis(report: Report) -> str:
    """What the report's own series of F is: "full", "mean", "exploitation", or "" for a ratio or the like."""
    basis = report.words("F_report_basis", "F_std_report_basis", "F_std_basis")
    if not basis.startswith("_abs_F") or re.search(";log|;multi", basis):
        return ""
    kinds = {"sum(full_Fs)": "full", "Z-M": "mean", "Exploit(bio)": "exploitation"}
    return next((kind for words, kind in kinds.items() if words in basis), "")


def total_fishing(report: Report) -> pd.Series:
    """The sum of the fleets' full F through the forecast; empty for a run with several areas or seasons.

    Harvest rates that sum to H count as the F that takes as much, -ln(1 - H).
    """
    if report.value("N_areas") > 1 or report.value("N_seasons") > 1:
        return pd.Series(dtype=float)
    total = pd.concat(map(report.fishing, report.fisheries), axis=1).sum(axis=1)
    return -np.log1p(-total.clip(upper=0.9999)) if report.is_pulse else total


def _fishing(report: Report) -> tuple[pd.DataFrame, str]:
    """F and its meaning. Projections need the sum of the fleets' full F, whatever the report chose to print."""
    basis = fishing_basis(report)
    reported = _derived(report, "F")
    total = total_fishing(report)
    if total.empty:
        return (reported.dropna(subset="value"), basis) if basis in ("full", "mean") else (reported[:0], "")
    total = total.reindex(report.years)
    if report.is_pulse:
        return pd.DataFrame({"value": total, "se": np.nan}), "pulse"
    return pd.DataFrame({"value": total, "se": reported["se"] if basis == "full" else np.nan}), "full"


def estimates(report: Report, spawning_unit: str) -> tuple[pd.DataFrame, str]:
    """The rows of `Assessment.estimates`, and what its fishing mortality means."""
    years = list(report.years)
    spawning, recruits = spawning_and_recruits(report)
    summary = biomass(report, "Bio_smry")[years]
    catch = catches(report).groupby("year")["catch"].sum()
    fishing, basis = _fishing(report)
    unfished = report.derived.reindex(["SSB_Virgin", "Recr_Virgin"]).set_axis([None, None])
    depletion = spawning["value"] / unfished["value"].iloc[0]
    ratio = _derived(report, "Bratio")
    rows = [
        estimate_rows("spawning_biomass", spawning["value"], spawning["se"]).assign(unit=spawning_unit),
        estimate_rows("recruitment", recruits["value"], recruits["se"]),
        estimate_rows("summary_biomass", summary),
        estimate_rows("total_biomass", biomass(report, "Bio_all")[years]),
        estimate_rows("fishing_mortality", fishing["value"], fishing["se"]),
        estimate_rows("catch", catch),
        estimate_rows("exploitation", catch / summary),
        estimate_rows("depletion", depletion, ratio["se"].where(np.isclose(ratio["value"], depletion, rtol=1e-4))),
        estimate_rows("B0", unfished["value"][:1], unfished["se"][:1]).assign(unit=spawning_unit),
        estimate_rows("R0", report.fish * unfished["value"][1:], report.fish * unfished["se"][1:]).assign(unit="fish"),
    ]
    return pd.concat([part for part in rows if len(part)], ignore_index=True).dropna(subset="value"), basis


def numbers_at_age(report: Report) -> pd.DataFrame:
    """Fish on 1 January, over all areas, sexes and growth patterns."""
    if "NUMBERS_AT_AGE" not in report.sections:
        return pd.DataFrame()
    table = report.section("NUMBERS_AT_AGE", "Yr", "Beg/Mid").where(**{"Beg/Mid": "B", "Seas": 1})
    table = table.keep(table.whole("Yr").isin(report.years))
    return report.fish * table.at_age(report.ages).groupby(table.whole("Yr").rename("year")).sum()


def parameters(report: Report) -> pd.DataFrame:
    """As `Assessment.parameters`, under the run's own labels. Those of one year or age read as NAME[YEAR]."""
    table = report.section("PARAMETERS", "Label", "Value", "Status")
    labels, status = table.text("Label"), table.text("Status")
    names = labels.mask(table.text("Pr_type").isin(["dev", "F"]), labels.str.replace(r"_(\d+)$", r"[\1]", regex=True))
    active = table.numbers("Active_Cnt", gaps=True).notna()
    errors = table.numbers("Parm_StDev", gaps=True)
    frame = pd.DataFrame(
        {
            "value": table.numbers("Value"),
            "se": errors.where(errors > 0),
            "lower": table.numbers("Min", gaps=True),
            "upper": table.numbers("Max", gaps=True),
            "status": np.select([~active, status.isin(["LO", "HI", "BOUND"])], ["fixed", "at bound"], "estimated"),
            "source": "",
        }
    )
    frame.index = pd.Index(names.mask(names.duplicated(), table.text(table.header[0]) + " " + names))
    return frame


def likelihood(report: Report) -> pd.DataFrame:
    """The `value` of each component, after its weight. They sum to the report's total."""
    table = report.section("LIKELIHOOD", "Component", "logL*Lambda")
    values = table.numbers("logL*Lambda").set_axis(table.text("Component"))
    values = values[~values.index.duplicated() & ~values.index.str.contains("info_only")]
    parts = values.drop("TOTAL", errors="ignore")
    if not abs(parts.sum() - values.get("TOTAL", np.nan)) <= 1e-4 * parts.abs().sum() + 1e-3:
        raise report.fault("the components of the likelihood do not sum to its total", table.start)
    return parts.rename(lambda name: _COMPONENTS.get(name, name.lower())).rename_axis(None).to_frame("value")
