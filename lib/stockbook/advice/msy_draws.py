"""MSY reference points in each draw of a posterior or a bootstrap."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.msy import fitted_curves, standing, stock_recruit_pairs
from stockbook.estimation.fit import Problem
from stockbook.estimation.objective import by_block
from stockbook.inputs.model import ModelInputs
from stockbook.inputs.msy import MsySettings
from stockbook.results.assessment import Assessment
from stockbook.results.msy import MsyDraws

_MOST_DRAWS = 1000
"""More are thinned evenly."""


def over_draws(inputs: ModelInputs, fit: Assessment, sample: Any, source: str, settings: MsySettings) -> MsyDraws:
    """`sample.parameters` has a row for each draw. Curves that were fitted afterwards are refitted in each."""
    problem, years = Problem(inputs), inputs.settings.years.values
    parameters, model = problem.parameters, problem.model
    productivity = getattr(model, "productivity", model.describe)
    values, at = parameters.natural(problem.at(fit)), list(map(parameters.position, sample.parameters))
    rows: dict[str, list[dict[str, float]]] = {}
    for draw in sample.parameters.to_numpy()[:: -(-len(sample.parameters) // _MOST_DRAWS)]:
        values[at] = draw
        outcome = problem.objective.outcome(parameters.working(values))
        found, derived = productivity(by_block(parameters.shape, values), outcome), outcome.derived
        known = {name: float(derived[name][len(years) - 1]) for name in ("spawning_biomass", "fishing_mortality")}
        if found.get("stock_recruit"):
            curves, largest = {"": found["stock_recruit"]}, np.inf
            known |= {name: float(derived[name]) for name in ("K", "steepness") if name in derived}
        else:
            series = (pd.Series(derived[name][: len(years)], years) for name in ("spawning_biomass", "recruitment"))
            pairs = stock_recruit_pairs(next(series), next(series), found["stock"], settings)
            curves, largest = fitted_curves(pairs, settings), pairs["spawners"].max()
        for scenario, curve in curves.items():
            rows.setdefault(scenario, []).append(standing(found["stock"], curve, known, largest))
    return MsyDraws(fit.name, fit.last_year, source, {name: pd.DataFrame(each) for name, each in rows.items()})
