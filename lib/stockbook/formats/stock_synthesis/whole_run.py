"""All that a chapter takes from a run's reports."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis import fits, series
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.formats.stock_synthesis.stock import Beyond, projected_stock

_STRUCTURE = {"areas": "N_areas", "seasons": "N_seasons", "patterns": "N_bio_patterns", "retro_year": "Retro_year"}


def _observations(indices: pd.DataFrame, compositions: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The data in the form that the other families read them."""
    seen = indices.dropna(subset="observed").rename(columns={"observed": "value"})
    cv = np.sqrt(np.expm1(seen["log_sd"].clip(-25, 25) ** 2))
    tables = {"indices": seen[["fleet", "year", "value", "log_sd"]].assign(cv=cv)}
    for kind, rows in compositions.groupby("kind") if len(compositions) else ():
        shares = rows.assign(count=rows["observed"], proportion=rows["observed"], sampled=rows["size"])
        tables[f"{kind}s"] = shares.drop(columns=["kind", "observed", "predicted"])
    return {name: table for name, table in tables.items() if len(table)}


def read_tables(report: Report, output: Output | None, spawning_unit: str) -> dict[str, pd.DataFrame]:
    """The run's data and results, by name. "run" and "stock" are tables of one row."""
    estimates, basis = series.estimates(report, spawning_unit)
    indices = fits.indices(report)
    compositions = fits.compositions(report, output) if output else pd.DataFrame()
    tables = _observations(indices, compositions) | {
        "catch": series.catches(report),
        **fits.sampled_years(report),
        "estimates": estimates,
        "parameters": series.parameters(report),
        "likelihood": series.likelihood(report),
        "index_fits": indices,
        "composition_fits": compositions,
        "selectivity": fits.selectivity(report),
        "numbers_at_age": series.numbers_at_age(report),
        "derived": report.derived,
    }
    beyond = ""
    try:
        stock = projected_stock(report)
        if spawning_unit != "t":
            raise Beyond("does not measure spawning output in tonnes, as the reference points here do")
        tables["stock"] = pd.DataFrame([{key: np.asarray(value).tolist() for key, value in asdict(stock).items()}])
    except Beyond as reason:
        beyond = str(reason)
    facts = {name: int(report.value(key, most=1e4)) for name, key in _STRUCTURE.items()} | {
        "version": report.version,
        "sexes": report.sexes,
        "oldest_age": report.ages[-1],
        "fisheries": len(report.fisheries),
        "surveys": len(report.fleets) - len(report.fisheries),
        "female_share": report.parameter("FracFemale"),
        "fishing_basis": basis,
        "gradient": report.value("Convergence_Level"),
        "hessian": report.words("Hessian"),
        "beyond": beyond,
    }
    return tables | {"run": pd.DataFrame([facts])}
