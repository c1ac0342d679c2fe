"""All that a chapter takes from a run's reports."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis import series
from stockbook.formats.stock_synthesis.fits_and_biology import fits_and_biology
from stockbook.formats.stock_synthesis.labels import with_labels
from stockbook.formats.stock_synthesis.productivity import with_productivity
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.formats.stock_synthesis.stock import Beyond, projected_stock

_STRUCTURE = {"areas": "N_areas", "seasons": "N_seasons", "patterns": "N_bio_patterns", "retro_year": "Retro_year"}


def read_tables(report: Report, output: Output | None, spawning_unit: str) -> dict[str, pd.DataFrame]:
    """The run's data and results, by name. "run" and "stock" are tables of one row."""
    estimates, basis = series.estimates(report, spawning_unit)
    parameters = with_labels(series.parameters(report), report.fleets)
    tables = fits_and_biology(report, output) | {
        "catch": series.catches(report),
        "estimates": with_productivity(report, estimates, parameters),
        "parameters": parameters,
        "likelihood": series.likelihood(report),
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
