"""A fitted model's posterior: its chains, and how well they mixed."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array

from stockbook.estimation import nuts
from stockbook.estimation.fit import Problem
from stockbook.estimation.objective import Objective
from stockbook.estimation.optimiser import Box
from stockbook.inputs.mcmc import McmcSettings
from stockbook.inputs.model import ModelInputs
from stockbook.results.assessment import Assessment
from stockbook.results.posterior import Posterior
from stockbook.results.quantities import Floats

_STREAM = 2
"""Keeps these random numbers apart from others that follow from the same seed."""


class Chain(NamedTuple):
    parameters: pd.DataFrame
    derived: dict[str, Floats]
    transitions: pd.DataFrame


@lru_cache(maxsize=2)
def _energy(total: Callable[..., Any]) -> nuts.Energy:
    """The objective as a density over the optimiser's scale.

    A prior is a density on its own scale, so one on the other scale gains that change's Jacobian.
    """

    def energy(part: Array, arguments: Any) -> Array:
        whole, free, to_natural, to_log, dispersion, of_objective = arguments
        jacobian = jnp.where(to_natural, part, 0) - jnp.log(jnp.where(to_log, part, 1))
        return total(whole.at[free].set(part, unique_indices=True), of_objective)[0] / dispersion - jacobian.sum()

    return energy


def _priors(inputs: ModelInputs, settings: McmcSettings) -> pd.DataFrame:
    """As `Posterior.priors`."""
    added, uniform = settings.added_priors(inputs), settings.uniform_in(inputs)
    rows = {}
    for entry in inputs.parameters().with_priors(added).entries:
        if entry.phase:
            log = entry.prior_log if np.isfinite(entry.prior_sd) else entry.log and entry.name not in uniform
            rows[entry.name] = ["log" if log else "natural", entry.prior_centre, entry.prior_sd, entry.name in added]
    return pd.DataFrame.from_dict(rows, "index", columns=["scale", "centre", "sd", "added"])


def chain(inputs: ModelInputs, fit: Assessment, settings: McmcSettings, number: int) -> Chain:
    problem = Problem(inputs)
    whole, free = problem.at(fit), problem.free
    dispersion, names = problem.dispersion(whole), problem.parameters.columns["name"][free]
    priors = _priors(inputs, settings).loc[names]
    # The sampler divides the objective by the dispersion, which must leave the added priors as they were given.
    narrowed = {name: {"prior_sd": sd / np.sqrt(dispersion)} for name, sd in priors["sd"][priors["added"]].items()}
    parameters = problem.parameters.with_priors(settings.added_priors(inputs)).changed(narrowed)
    objective = Objective(problem.model, parameters)
    searched_on_log, wanted_on_log = parameters.columns["log"][free], (priors["scale"] == "log").to_numpy()
    to_natural, to_log = searched_on_log & ~wanted_on_log, wanted_on_log & ~searched_on_log
    draws, transitions = nuts.sample(
        _energy(objective.total),
        (whole, free, to_natural, to_log, dispersion, objective.arguments),
        whole[free],
        fit.hessian.loc[names, names].to_numpy() / dispersion,
        Box(np.where(to_log, np.maximum(problem.lower[free], 0), problem.lower[free]), problem.upper[free]),
        np.random.default_rng([inputs.seed, number, _STREAM]),
        warmup=settings.warmup,
        draws=settings.draws,
        acceptance=settings.acceptance,
        doublings=settings.tree_depth,
    )
    points = np.tile(whole, (len(draws), 1))
    points[:, free] = draws
    shapes = {name: np.shape(value) for name, value in sorted(problem.objective.outcome(whole).derived.items())}
    ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes.values()])
    parts = np.split(objective.at_each(points)[1], ends[:-1], axis=1)
    derived = {name: part.reshape(-1, *shapes[name]) for name, part in zip(shapes, parts, strict=True)}
    return Chain(pd.DataFrame(parameters.natural(points)[:, free], columns=names), derived, transitions)


def mixing(draws: pd.DataFrame, chains: int) -> pd.DataFrame:
    """Rank-normalised split R-hat, and bulk and tail effective sample size, of each column."""
    rows = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # ArviZ announces its next version, and divides by zero on a stuck chain.
        import arviz

        for column in draws.to_numpy().T:
            values = column.reshape(chains, -1)
            rows.append([arviz.rhat(values), arviz.ess(values), arviz.ess(values, method="tail", prob=(0.05, 0.95))])
    return pd.DataFrame(rows, draws.columns, ["r_hat", "bulk", "tail"], dtype=float)


def posterior(inputs: ModelInputs, fit: Assessment, settings: McmcSettings, chains: list[Chain]) -> Posterior:
    index = pd.MultiIndex.from_product([range(len(chains)), range(settings.draws)], names=["chain", "draw"])
    parameters = pd.concat([each.parameters for each in chains]).set_axis(index)
    derived: dict[str, Any] = {}
    columns = {}
    for name in chains[0].derived:
        values, first = np.concatenate([each.derived[name] for each in chains]), inputs.settings.years.first
        if values.ndim == 1:
            derived[name] = columns[name] = pd.Series(values, index)
        else:
            derived[name] = pd.DataFrame(values, index, range(first, first + values.shape[1]))
            columns |= {f"{name}[{year}]": column for year, column in derived[name].items()}
    # A quantity that the data fix, such as F in a year without catch, has no mixing to judge.
    varying = {name: each for name, each in columns.items() if np.ptp(each) > 1e-9 * each.abs().max()}
    return Posterior(
        model=fit.name,
        parameters=parameters,
        derived=derived,
        units={name: fit.unit(name) for name in derived},
        mixing=mixing(pd.DataFrame(varying | dict(parameters.items())), len(chains)),
        transitions=pd.concat([each.transitions for each in chains]).set_axis(index),
        priors=_priors(inputs, settings),
    )
