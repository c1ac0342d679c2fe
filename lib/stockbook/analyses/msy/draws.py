"""MSY reference points in each draw of a posterior or a bootstrap."""

from __future__ import annotations

from math import ceil

import numpy as np
import pandas as pd

from stockbook.analyses.bootstrap.result import Bootstrap
from stockbook.analyses.mcmc.result import Posterior
from stockbook.analyses.mcmc.sampled_model import sampled_model
from stockbook.analyses.mcmc.settings import McmcSettings
from stockbook.analyses.msy.compute import fitted_curves, msy_status, next_catches, stock_recruit_pairs
from stockbook.analyses.msy.result import MsyDraws
from stockbook.analyses.msy.settings import MsySettings
from stockbook.estimation.penalised import PenalisedObjective, by_block
from stockbook.results.assessment import Assessment
from stockbook.settings.model import FittedInputs

_MOST_DRAWS = 1000
"""More are thinned evenly."""


def over_draws(
    inputs: FittedInputs,
    fit: Assessment,
    sample: Posterior | Bootstrap,
    source: str,
    settings: MsySettings,
    sampling: McmcSettings | None = None,
) -> MsyDraws:
    """Each draw is run in the model that it was sampled from. Curves that were fitted afterwards are refitted."""
    model, parameters, *_ = sampled_model(inputs, fit, sampling or McmcSettings())
    objective = PenalisedObjective(model, parameters)
    years = inputs.settings.years.values
    draws = sample.parameters
    if isinstance(sample, Posterior) and not sample.auxiliary.empty:
        draws = draws.join(sample.auxiliary)
    values = parameters.columns["value"].copy()
    at = list(map(parameters.position, draws))
    stride = ceil(len(draws) / _MOST_DRAWS)
    rows: dict[str, list[dict[str, float]]] = {}
    for draw in draws.to_numpy()[::stride]:
        values[at] = draw
        outcome = objective.outcome(parameters.working(values))
        found = model.productivity(by_block(parameters.shape, values), outcome)
        derived = outcome.derived
        known = {name: float(derived[name][len(years) - 1]) for name in ("spawning_biomass", "fishing_mortality")}
        spawners, recruits = (
            pd.Series(derived[name][: len(years)], years) for name in ("spawning_biomass", "recruitment")
        )
        if curve := found.get("stock_recruit"):
            curves = {"": curve}
            largest = np.inf
            known |= {name: float(derived[name]) for name in ("K", "steepness") if name in derived}
        else:
            pairs = stock_recruit_pairs(spawners, recruits, found["stock"], settings)
            curves = fitted_curves(pairs, settings)
            largest = pairs["spawners"].max()
        for scenario, curve in curves.items():
            row = msy_status(found["stock"], curve, known, largest)
            row |= next_catches(fit, found["stock"], curve, spawners, row["FMSY"], settings.target_fishing)
            rows.setdefault(scenario, []).append(row)
    return MsyDraws(fit.name, fit.last_year, source, {name: pd.DataFrame(each) for name, each in rows.items()})
