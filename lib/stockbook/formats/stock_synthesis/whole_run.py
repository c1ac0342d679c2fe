"""All that a chapter takes from a run's reports."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from stockbook.formats.stock_synthesis import series
from stockbook.formats.stock_synthesis.fits_and_biology import fits_and_biology
from stockbook.formats.stock_synthesis.forecast_file import ForecastFile
from stockbook.formats.stock_synthesis.labels import with_labels
from stockbook.formats.stock_synthesis.productivity import with_productivity
from stockbook.formats.stock_synthesis.projection import Changes, females_only, projectable
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.results.forecast import Forecast
from stockbook.results.plain import from_json, to_json
from stockbook.results.stock import Stock

_STRUCTURE = {"areas": "N_areas", "seasons": "N_seasons", "patterns": "N_bio_patterns", "retro_year": "Retro_year"}


_SPAWNING = ("spawning_biomass", "B0")


def _of_females(tables: dict[str, pd.DataFrame], fraction: float) -> dict[str, pd.DataFrame]:
    estimates, curve = tables["estimates"].copy(), tables["recruitment_curve"].copy()
    estimates.loc[estimates["quantity"].isin(_SPAWNING), ["value", "se", "lower", "upper"]] *= fraction
    if "spawning_biomass" in curve:
        curve["spawning_biomass"] *= fraction
    return tables | {"estimates": estimates, "recruitment_curve": curve}


def stock_and_forecast(tables: Mapping[str, pd.DataFrame]) -> tuple[Stock | None, Forecast | None]:
    """From `read_tables`, which keeps them as text."""
    stock, forecast = from_json(tables["projection"]["json"].iloc[0])
    return stock, forecast


def read_tables(
    report: Report,
    output: Output | None,
    spawning_unit: str,
    file: ForecastFile | None = None,
    changes: Changes | None = None,
) -> dict[str, pd.DataFrame]:
    """The run's data and results, by name. "run", "projection" and "stock" are tables of one row."""
    estimates, basis = series.estimates(report, spawning_unit)
    parameters = with_labels(series.parameters(report), report.fleets)
    tables = fits_and_biology(report, output) | {
        "catch": series.catches(report),
        "estimates": with_productivity(report, estimates, parameters, file.spr if file else None),
        "parameters": parameters,
        "likelihood": series.likelihood(report),
        "numbers_at_age": series.numbers_at_age(report),
        "derived": report.derived,
    }
    changes = changes or Changes()
    found = projectable(report, file, estimates, spawning_unit, changes)
    # A run may count only its females already.
    scale = (
        changes.female_fraction / (found.stock.female_fraction if found.stock else 1) if changes.female_fraction else 1
    )
    if scale != 1:
        tables, found = _of_females(tables, scale), females_only(found, scale)
    tables["projection"] = pd.DataFrame({"json": [to_json([found.stock, found.forecast])]})
    if found.stock:
        tables["stock"] = pd.DataFrame({"year": [found.stock.year], "female_fraction": [found.stock.female_fraction]})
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
        "beyond": found.beyond,
        "weight_unit": report.weight_unit,
        "spawning_scale": scale,
    }
    return tables | {"run": pd.DataFrame([facts])}
