"""Refits without the latest data: retrospective peels, and hindcasts of the indices."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics.result import Hindcast, Retrospective, main_series
from stockbook.families.family import model_of
from stockbook.families.fitting import ModelProblem, persistent_refit
from stockbook.results.assessment import Assessment
from stockbook.settings.model import ModelInputs

_RECENT = 10
"""The years at the end of a peel in which a year class may not have been seen yet."""


def peel(inputs: ModelInputs, fit: Assessment, last_year: int) -> Assessment:
    """A refit from `fit`, less its estimates for recent years that the peel's data do not touch.

    Those would stay where the full data put them, and so seem to have been foreseen.
    """
    problem = ModelProblem(inputs.truncated(last_year))
    gradient = problem.objective(problem.at(fit))[1][problem.free]
    recent = tuple(f"[{last_year - back}]" for back in range(_RECENT))
    names = problem.parameters.columns["name"][problem.free]
    unseen = [name for name in names[np.abs(gradient) < problem.options.tolerance / 100] if name.endswith(recent)]
    known = fit.parameters.drop(unseen).filter(names.tolist(), axis=0)
    return persistent_refit(problem.inputs, _carried_forward(problem, replace(fit, parameters=known)))


def retrospective(fit: Assessment, peels: list[Assessment]) -> Retrospective:
    failed = tuple(each.last_year for each in peels if not each.converged)
    return Retrospective(fit.name, main_series(fit), {each.last_year: main_series(each) for each in peels}, failed)


def _carried_forward(problem: ModelProblem, earlier: Assessment) -> Assessment:
    """`earlier`, with a start for each yearly parameter that it lacks: the mean of the other years'.

    One that no observation informs, as the newest recruits of a hindcast, stays at this start.
    """
    parameters = problem.parameters
    values = earlier.parameters["value"]
    names = parameters.columns["name"]
    working = pd.Series(parameters.working(values.reindex(names).to_numpy()), names)
    blocks = np.repeat([name for name, *_ in parameters.shape], [size for _, _, size, _ in parameters.shape])
    filled = working.fillna(working.groupby(blocks).transform("mean"))
    starts = pd.DataFrame({"value": parameters.natural(filled.to_numpy())}, names)
    return replace(earlier, parameters=starts.dropna())


def predict_year(inputs: ModelInputs, fit: Assessment, before: Assessment) -> pd.DataFrame:
    """The indices of the year after the peel `before`, from its observations and that year's catch."""
    year = before.last_year + 1
    known = inputs.truncated(year)
    observed = model_of(inputs).OBSERVED
    withheld = {name: table[table["year"] < year] for name, table in known.tables.items() if name in observed}
    blind = replace(known, tables=known.tables | withheld)
    forecast = persistent_refit(blind, _carried_forward(ModelProblem(blind), before), tables=True)
    seen = fit.indices.dropna(subset="observed").sort_values("year", kind="stable")
    seen = seen.assign(naive=seen.groupby("fleet")["observed"].shift()).dropna(subset="naive")
    rows = seen.loc[seen["year"] == year, ["fleet", "year", "observed", "naive"]]
    predicted = forecast.indices.loc[forecast.indices["predicted"] > 0, ["fleet", "year", "predicted"]]
    return rows.merge(predicted).assign(converged=forecast.converged)


def hindcast(fit: Assessment, years: list[pd.DataFrame]) -> Hindcast:
    order = {fleet: at for at, fleet in enumerate(fit.indices["fleet"].unique())}
    rows = pd.concat(years).sort_values("year")
    return Hindcast(fit.name, rows.sort_values("fleet", key=lambda f: f.map(order), kind="stable", ignore_index=True))
