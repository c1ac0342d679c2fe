"""A Stock Synthesis run's tables as an `Assessment`."""

from __future__ import annotations

import pandas as pd

from stockbook.families.stock_synthesis.settings import StockSynthesisSettings
from stockbook.formats.stock_synthesis.whole_run import stock_and_forecast
from stockbook.results.assessment import Assessment, Convergence, estimate_rows
from stockbook.settings.model import ModelInputs


def assess(inputs: ModelInputs[StockSynthesisSettings]) -> Assessment:
    tables = inputs.tables
    settings = inputs.settings
    run = tables["run"].iloc[0]
    parameters = tables["parameters"]
    estimates = tables["estimates"]
    stock, forecast = stock_and_forecast(tables)
    if stock:
        fraction = estimate_rows("female_fraction", pd.Series([stock.female_fraction], [None]))
        estimates = pd.concat([estimates, fraction.assign(unit="fraction")], ignore_index=True)
    convergence = None
    warnings = list(tables["unread"]["warning"])
    if "ln(determinant)" in run["hessian"]:
        convergence = Convergence(
            max_gradient=float(run["gradient"]),
            tolerance=settings.tolerance,
            positive_definite="not positive" not in run["hessian"],
            estimated=int((parameters["status"] != "fixed").sum()),
            at_bounds=tuple(parameters.index[parameters["status"] == "at bound"]),
        )
    else:
        warnings.append(
            f'Model "{inputs.name}" was run without a Hessian, so it has no intervals and its convergence is '
            f"not shown. Its largest gradient is {run['gradient']:.2g}."
        )
    if run["retro_year"] < settings.years.last:
        warnings.append(f'Model "{inputs.name}" is a retrospective run, which ignores data after {run["retro_year"]}.')
    if stock and run["beyond"]:
        warnings.append(f'Model "{inputs.name}" {run["beyond"]}, so its projections here are approximate.')
    return Assessment(
        name=inputs.name,
        family=settings.family,
        kind="import",
        last_year=settings.years.last,
        estimates=estimates,
        parameters=parameters,
        likelihood=tables["likelihood"]["value"].rename(None),
        indices=tables["index_fits"],
        compositions=tables["composition_fits"],
        selectivity=tables["selectivity"],
        samples=tables["samples"],
        other_fits=tables["other_fits"],
        fleet_curves=tables["fleet_curves"],
        biology_at_age=tables["biology_at_age"],
        biology_at_length=tables["biology_at_length"],
        recruitment_curve=tables["recruitment_curve"],
        numbers_at_age=tables["numbers_at_age"],
        details={"run": tables["run"], "derived": tables["derived"]},
        stock=stock,
        forecast=forecast,
        stock_withheld="" if stock else run["beyond"],
        convergence=convergence,
        warnings=tuple(warnings),
    )
