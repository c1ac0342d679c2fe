"""The tables that a chapter shows of a run's data, fits and biology."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis import biology, compositions, curves, fits, productivity
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.results.residuals import SAMPLE, data_kind

_Read = TypeVar("_Read")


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
    """By name. `output` is CompReport.sso.

    No advice rests on most of these, so one that cannot be read is left empty, with a `warning` in the table "unread".
    """
    warnings = []

    def optional(what: str, read: Callable[[], _Read], otherwise: _Read) -> _Read:
        try:
            return read()
        except InputError as fault:
            warnings.append(f"The chapter leaves out the run's {what}, which could not be read. {fault}")
            return otherwise

    none = pd.DataFrame()
    indices = fits.indices(report)
    samples = optional("sample sizes", lambda: compositions.samples(report), none)
    database = compositions.database(report, output) if output else None
    bins = compositions.compositions(report, database, samples) if database else none
    selectivity, fleet_curves = optional("selectivity", lambda: curves.selectivity(report), (none, none))
    tables = _observations(indices, bins) | {
        "index_fits": indices,
        "composition_fits": bins,
        "selectivity": selectivity,
        "samples": samples.drop(columns=["code", "method"], errors="ignore"),
        "other_fits": optional("discards and mean sizes", lambda: fits.other_fits(report, database), none),
        "fleet_curves": fleet_curves,
        "biology_at_age": optional("biology by age", lambda: biology.at_age(report), none),
        "biology_at_length": optional("biology by length", lambda: biology.at_length(report), none),
        "recruitment_curve": optional("stock-recruit curve", lambda: productivity.recruitment_curve(report), none),
    }
    return tables | {"unread": pd.DataFrame({"warning": warnings})}
