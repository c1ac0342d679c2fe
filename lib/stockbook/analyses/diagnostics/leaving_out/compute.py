"""A survey's rows are taken out of the tables, and the model keeps its shape, so that nothing recompiles."""

from __future__ import annotations

from dataclasses import replace

from stockbook.analyses.diagnostics.leaving_out.result import LeaveOut
from stockbook.analyses.diagnostics.result import main_series
from stockbook.families.family import model_of
from stockbook.families.fitting import persistent_refit
from stockbook.results.assessment import Assessment
from stockbook.settings.model import ModelInputs


def refit_without(inputs: ModelInputs, fit: Assessment, survey: str) -> Assessment:
    observed = {name: table for name, table in inputs.tables.items() if name in model_of(inputs).OBSERVED}
    kept = {
        name: table[table["survey" if "survey" in table else "fleet"] != survey] for name, table in observed.items()
    }
    return persistent_refit(replace(inputs, tables=inputs.tables | kept), fit)


def summarise(fit: Assessment, surveys: list[str], refits: list[Assessment]) -> LeaveOut:
    without = {survey: main_series(each) for survey, each in zip(surveys, refits, strict=True) if each.converged}
    return LeaveOut(fit.name, main_series(fit), without, tuple(survey for survey in surveys if survey not in without))
