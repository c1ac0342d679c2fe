"""Likelihood profiles: refits with one parameter held at each of several values."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics.result import Profile, Profiles, main_biomass
from stockbook.estimation.parameter_set import Entry
from stockbook.families.fitting import ModelProblem, persistent_refit
from stockbook.results.assessment import Assessment
from stockbook.settings.model import ModelInputs


def _with_prior(point: Assessment, entry: Entry, value: float) -> Assessment:
    """The objective leaves out the prior of a parameter that is held, but its profile must count it."""
    if not entry.phase:
        return point
    deviation = (np.log(value) if entry.prior_log else value) - entry.prior_centre
    prior = pd.Series({"priors": (deviation / entry.prior_sd) ** 2 / 2})
    return replace(point, likelihood=point.likelihood.add(prior, fill_value=0)[point.likelihood.index])


def profile(inputs: ModelInputs, fit: Assessment, parameter: str, values: list[float]) -> Profile:
    """Walk outwards from the fit on either side, starting each point from the last that converged."""
    problem = ModelProblem(inputs)
    entry = problem.parameters.entries[problem.parameters.position(parameter)]
    centre = float(fit.parameters.loc[parameter, "value"])
    fits = {centre: fit}
    others = [value for value in sorted(values) if not np.isclose(value, centre, rtol=1e-9, atol=0)]
    upwards = [value for value in others if value > centre]
    downwards = [value for value in reversed(others) if value < centre]
    for side in (upwards, downwards):
        start = fit
        for value in side:
            point = persistent_refit(inputs, start, {parameter: value})
            fits[value] = _with_prior(point, entry, value)
            if point.converged:
                start = point
    fits = dict(sorted(fits.items()))
    points = [
        {"converged": each.converged, "biomass": each.value(main_biomass(fit), fit.last_year)} for each in fits.values()
    ]
    likelihood = pd.DataFrame([each.likelihood for each in fits.values()], list(fits))
    likelihood /= problem.dispersion(problem.at(fit))
    return Profile(parameter, centre, bool(entry.phase), likelihood, pd.DataFrame(points, list(fits)))


def gather(model: str, profiles: list[Profile]) -> Profiles:
    return Profiles(model, {each.parameter: each for each in profiles})
