"""A fitted model, in the parameters that the sampler moves.

Where the catch is removed exactly and recruits follow a curve, a small change in an early year
compounds through all the later ones, and the posterior is a thin, curved sheet. With each year's F
and recruits as parameters, a change stays near its own year.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockbook.analyses.mcmc.settings import McmcSettings
from stockbook.estimation.model import SAMPLED_FISHING, SAMPLED_RECRUITS
from stockbook.estimation.parameter_set import Block, Default, ParameterSet
from stockbook.families.family import Family
from stockbook.families.fitting import ModelProblem
from stockbook.processes.mortality import MOST_FISHING
from stockbook.results.assessment import Assessment
from stockbook.settings.declaring import declare, with_priors
from stockbook.settings.model import ModelInputs


class SampledModel(NamedTuple):
    model: Family[Any, Any]
    parameters: ParameterSet
    """At the fit, and with the priors that are for sampling only."""
    dispersion: float
    replaced: dict[str, int]
    """The deviations that gave way to recruits, with each one's place among the years."""


def _block(name: str, values: pd.Series, is_free: NDArray[np.bool_], upper: float = np.inf) -> Block:
    """Positive parameters that are flat on their logarithms."""
    block = declare(name, Default(1, 0, upper, log=True), labels=list(values.index))
    entries = [
        free._replace(value=min(value, upper)) if is_used else unused
        for free, unused, value, is_used in zip(block.entries, block.held().entries, values, is_free, strict=True)
    ]
    return block._replace(entries=tuple(entries))


def _fishing(rates: pd.DataFrame) -> Block:
    """Named like `sampled_F[trawl 1990]`, with the season after the year where there are several."""
    labels = rates["fleet"] + " " + rates["year"].astype(str)
    if "season" in rates and rates["season"].max() > 1:
        labels += "." + rates["season"].astype(str)
    return _block(SAMPLED_FISHING, rates["value"].set_axis(labels), rates["catch"].to_numpy() > 0, MOST_FISHING)


def sampled_model(inputs: ModelInputs, fit: Assessment, settings: McmcSettings) -> SampledModel:
    problem = ModelProblem(inputs)
    outcome = problem.objective.outcome(problem.at(fit))
    dispersion = problem.model.dispersion(outcome)
    added = settings.added_priors(problem.inputs)
    parameters = with_priors(problem.parameters.started_at(fit.parameters["value"].to_dict()), added)
    # The sampler divides the objective by the dispersion, which must leave the added priors as they were given.
    sd = parameters.columns["prior_sd"] / np.sqrt(dispersion)
    parameters = parameters.changed(parameters[name]._replace(prior_sd=sd[parameters.position(name)]) for name in added)

    model = problem.model.for_sampling()
    if settings.frees_fishing(problem.inputs):
        model.data = model.data._replace(catch_log_sd=settings.catch_log_sd)
        parameters = parameters.extended(_fishing(model.fishing_rates(outcome)))
    years = inputs.array_years
    replaced = {name: years.index(year) for year, name in settings.replaced_deviations(problem.inputs).items()}
    if replaced:
        is_sampled = np.isin(np.arange(len(years)), list(replaced.values()))
        model.data = model.data._replace(recruits_sampled=is_sampled)
        recruits = _block(SAMPLED_RECRUITS, pd.Series(outcome.derived["recruitment"], years), is_sampled)
        parameters = parameters.fixed_at(dict.fromkeys(replaced, 0.0), "unused").extended(recruits)
    return SampledModel(model, parameters, dispersion, replaced)
