"""A fitted model's posterior: its chains, and how well they mixed."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array
from numpy.typing import NDArray

from stockbook.analyses.mcmc.mixing import mixing
from stockbook.analyses.mcmc.result import Posterior
from stockbook.analyses.mcmc.sampled_model import sampled_model
from stockbook.analyses.mcmc.settings import McmcSettings
from stockbook.estimation import nuts
from stockbook.estimation.model import IMPLIED_DEVIATIONS
from stockbook.estimation.optimiser import Box, curvature
from stockbook.estimation.penalised import PenalisedObjective
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.settings.declaring import with_priors
from stockbook.settings.model import FittedSettings, ModelInputs

_STREAM = 2
"""Keeps these random numbers apart from others that follow from the same seed."""


class Chain(NamedTuple):
    parameters: pd.DataFrame
    derived: dict[str, Floats]
    transitions: pd.DataFrame
    auxiliary: pd.DataFrame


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
    added = settings.added_priors(inputs)
    uniform = settings.uniform_in(inputs)
    rows = {}
    for entry in with_priors(inputs.parameters(), added).entries:
        if entry.phase:
            is_flat_on_log = entry.log and entry.name not in uniform
            log = entry.prior_log if np.isfinite(entry.prior_sd) else is_flat_on_log
            rows[entry.name] = ["log" if log else "natural", entry.prior_centre, entry.prior_sd, entry.name in added]
    return pd.DataFrame.from_dict(rows, "index", columns=["scale", "centre", "sd", "added"])


def _hessian(objective: PenalisedObjective[object], whole: Floats, free: NDArray[np.intp], box: Box) -> Floats:
    def function(part: Floats) -> tuple[float, Floats, Floats]:
        point = whole.copy()
        point[free] = part
        value, gradient, _ = objective(point)
        return value, gradient[free], np.empty(0)

    return curvature(function, whole[free], box)[0]


def _derived(objective: PenalisedObjective[object], points: Floats) -> dict[str, Floats]:
    """Each derived quantity, with a row for each point."""
    shapes = {name: np.shape(value) for name, value in sorted(objective.outcome(points[0]).derived.items())}
    ends = np.cumsum([np.prod(shape, dtype=int) for shape in shapes.values()])
    parts = np.split(objective.at_each(points)[1], ends[:-1], axis=1)
    return {name: part.reshape(-1, *shapes[name]) for name, part in zip(shapes, parts, strict=True)}


def chain(inputs: ModelInputs, fit: Assessment, settings: McmcSettings, number: int) -> Chain:
    model, parameters, dispersion, replaced = sampled_model(inputs, fit, settings)
    objective = model.objective(parameters)
    assert isinstance(objective, PenalisedObjective)  # A model with random effects is refused by the check.
    columns = parameters.columns
    free = np.flatnonzero(columns["phase"])
    names = columns["name"][free]
    whole, lower, upper = (parameters.working(columns[name]) for name in ("value", "lower", "upper"))
    searched_on_log = columns["log"][free]
    priors = _priors(inputs, settings)
    wanted_on_log = (priors["scale"].reindex(names, fill_value="log") == "log").to_numpy()
    to_natural = searched_on_log & ~wanted_on_log
    to_log = wanted_on_log & ~searched_on_log
    box = Box(np.where(to_log, np.maximum(lower[free], 0), lower[free]), upper[free])
    draws, transitions = nuts.sample(
        _energy(objective.total),
        (whole, free, to_natural, to_log, dispersion, objective.arguments),
        whole[free],
        _hessian(objective, whole, free, Box(lower[free], upper[free])) / dispersion,
        box,
        np.random.default_rng([inputs.seed, number, _STREAM]),
        warmup=settings.warmup,
        draws=settings.draws,
        acceptance=settings.acceptance,
        doublings=settings.tree_depth,
        steps=settings.steps.values if settings.steps else None,
    )
    points = np.tile(whole, (len(draws), 1))
    points[:, free] = draws
    values = pd.DataFrame(parameters.natural(points)[:, free], columns=names)
    derived = _derived(objective, points)
    if replaced:
        implied = derived.pop(IMPLIED_DEVIATIONS)[:, list(replaced.values())]
        values = values.join(pd.DataFrame(implied, columns=list(replaced)))
    return Chain(values[priors.index], derived, transitions, values.drop(columns=priors.index))


def posterior(inputs: ModelInputs, fit: Assessment, settings: McmcSettings, chains: list[Chain]) -> Posterior:
    index = pd.MultiIndex.from_product([range(len(chains)), range(settings.draws)], names=["chain", "draw"])
    parameters = pd.concat([each.parameters for each in chains]).set_axis(index)
    first = inputs.of(FittedSettings).settings.years.first
    derived: dict[str, pd.DataFrame | pd.Series] = {}
    columns = {}
    for name in chains[0].derived:
        values = np.concatenate([each.derived[name] for each in chains])  # (draw,) or (draw, year)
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
        auxiliary=pd.concat([each.auxiliary for each in chains]).set_axis(index),
    )
