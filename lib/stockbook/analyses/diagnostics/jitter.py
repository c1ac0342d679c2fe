"""Whether fits from scattered starts agree."""

from __future__ import annotations

from typing import TypedDict

import pandas as pd

from stockbook.analyses.diagnostics.result import Jitter, main_biomass
from stockbook.families.fitting import ModelProblem
from stockbook.results.assessment import Assessment
from stockbook.settings.model import ModelInputs

_FIRST = 1000
"""Keeps these starts apart from those that the fit itself tried."""


class Start(TypedDict):
    """Where one jittered start ended."""

    objective: float
    max_gradient: float
    converged: bool
    biomass: float


def jitter_once(inputs: ModelInputs, number: int) -> Start:
    problem = ModelProblem(inputs)
    x = problem.solve(problem.jittered(_FIRST + number))
    fit = problem.assessment(x, errors=False, tables=False)
    return {
        "objective": fit.objective,
        "max_gradient": problem.max_gradient(x),
        "converged": fit.converged,
        "biomass": fit.value(main_biomass(fit), fit.last_year),
    }


def summarise(fit: Assessment, spread: float, starts: list[Start]) -> Jitter:
    return Jitter(fit.name, fit.objective, spread, pd.DataFrame(starts, range(1, len(starts) + 1)))
