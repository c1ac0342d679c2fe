"""The stock at the start of the year after a model's last, and the errors in it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.projection.annual import Annual
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs

PERTURBATION = 1e-4
"""The share of a standard error by which an input is moved, to differentiate a projection."""


def next_year(fit: Assessment, stock: Stock) -> Stock:
    """The survivors of the last year, with no recruits yet."""
    if stock.year > fit.last_year:
        return stock
    if "survivors" in fit.details:
        numbers = fit.details["survivors"]["value"].to_numpy()[None]
    else:
        annual = Annual(stock)
        start = stock.numbers[None]
        fishing = annual.fishing_for(start, fit.value("catch", stock.year))
        numbers = annual.survivors(start, fishing)[0]
    return replace(stock, year=stock.year + 1, numbers=numbers)


def perturbed_stocks(inputs: ModelInputs, fit: Assessment, stock: Stock) -> list[Stock] | None:
    """`stock` moved by `PERTURBATION` along each independent direction of error in its numbers, selectivity and M.

    None where the model gives no covariance.
    """
    convergence = fit.convergence
    if not (isinstance(inputs.settings, CatchAtAgeSettings) and convergence and convergence.converged):
        return None
    if convergence.is_needle:
        return None
    from stockbook.estimation.penalised import PenalisedObjective
    from stockbook.families.catch_at_age.model import Model
    from stockbook.families.fitting import ModelProblem

    problem = ModelProblem(inputs)
    model = problem.model
    best = problem.at(fit)
    assert isinstance(model, Model)
    objective = PenalisedObjective(model, problem.parameters)

    def future(x: Floats) -> Floats:
        state = objective.outcome(x).state
        return np.vstack([model.survivors(state), model.recent_mortality(state), model.recent_selectivity(state)])

    names = fit.hessian.index.difference([*convergence.at_bounds, *convergence.without_effect], sort=False)
    errors = np.zeros((len(names), len(best)))
    root = np.linalg.inv(np.linalg.cholesky(fit.hessian.loc[names, names].to_numpy()))
    errors[:, [problem.parameters.position(name) for name in names]] = root
    centre = future(best)
    scale = np.maximum(centre, 1e-12)
    changes = np.array([((future(best + PERTURBATION * error) - centre) / scale).ravel() for error in errors])
    # The same covariance in no more directions than the stock has numbers.
    directions = np.asarray(np.linalg.qr(changes, mode="r")).reshape(-1, *centre.shape) * scale
    return [
        replace(
            stock,
            numbers=stock.numbers + each[0],
            natural_mortality=stock.natural_mortality + each[1],
            selectivity=stock.selectivity + each[2:, None],
        )
        for each in directions
    ]
