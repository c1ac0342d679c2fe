"""The tables that a chapter shows of a run's data, fits and biology."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis import biology, compositions, curves, fits, productivity
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.results.residuals import SAMPLE, data_kind


def _pooled(bins: pd.DataFrame) -> pd.DataFrame:
    """A fleet's samples of one season as one, by sample size."""
    counts = bins.assign(count=bins["observed"] * bins["size"], kind=data_kind(bins["kind"]))
    counts = counts.groupby([*SAMPLE, "bin"], as_index=False)["count"].sum()
    size = counts.groupby(SAMPLE)["count"].transform("sum")
    return counts.assign(size=size, count=counts["count"] / size, proportion=counts["count"] / size, sampled=size)


def _observations(indices: pd.DataFrame, bins: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The data in the form that the other families read them."""
    seen = indices.dropna(subset="observed").rename(columns={"observed": "value"})
    seen = seen.assign(log_sd=seen.get("input_log_sd", seen["log_sd"]))
    cv = np.sqrt(np.expm1(seen["log_sd"].clip(-25, 25) ** 2))
    tables = {"indices": seen[["fleet", "year", "value", "log_sd"]].assign(cv=cv)}
    pooled = _pooled(bins) if len(bins) else pd.DataFrame(columns=SAMPLE)
    for kind in ("length", "age"):
        tables[f"{kind}s"] = pooled[pooled["kind"] == kind].drop(columns="kind")
    return {name: table for name, table in tables.items() if len(table)}


def fits_and_biology(report: Report, output: Output | None) -> dict[str, pd.DataFrame]:
    """By name. `output` is CompReport.sso."""
    indices = fits.indices(report)
    samples = compositions.samples(report)
    database = compositions.database(report, output) if output else None
    bins = compositions.compositions(report, database, samples) if database else pd.DataFrame()
    selectivity, fleet_curves = curves.selectivity(report)
    return _observations(indices, bins) | {
        "index_fits": indices,
        "composition_fits": bins,
        "selectivity": selectivity,
        "samples": samples.drop(columns=["code", "method"], errors="ignore"),
        "other_fits": fits.other_fits(report, database),
        "fleet_curves": fleet_curves,
        "biology_at_age": biology.at_age(report),
        "biology_at_length": biology.at_length(report),
        "recruitment_curve": productivity.recruitment_curve(report),
    }
