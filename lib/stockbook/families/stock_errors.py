"""The errors of a fit's `Stock`, by the delta method from the covariance of its parameters."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stockbook.estimation.penalised import by_block
from stockbook.families.fitting import ModelProblem
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock_errors import StockErrors
from stockbook.settings.model import ModelInputs

_STEP = 1e-4
"""The share of a standard error by which the parameters are moved."""
_SCHEDULES = ("natural_mortality", "selectivity", "fleet_shares", "weight", "catch_weight", "fecundity")
_NEGLIGIBLE = 1e-8
"""A change in a log, for one standard error, that is only rounding."""


def _logs(problem: ModelProblem, x: Floats) -> dict[str, Floats]:
    """Of the stock's values at a point, and of the F in its year or else in the last one that was fitted."""
    outcome = problem.objective.outcome(x)
    values = by_block(problem.parameters.shape, problem.parameters.natural(x))
    stock = problem.model.productivity(values, outcome)["stock"]
    years = problem.inputs.settings.years
    fishing = outcome.derived["fishing_mortality"][min(stock.year, years.last) - years.first]
    found = {"numbers": stock.numbers, "fishing": fishing} | {name: getattr(stock, name) for name in _SCHEDULES}
    return {name: np.log(np.maximum(value, 1e-300)) for name, value in found.items()}


def with_stock_errors(inputs: ModelInputs, fit: Assessment) -> Assessment:
    """The fit with its `stock_errors`. It stays as it is if its family found them, or if it has no covariance."""
    found = fit.convergence
    if fit.stock is None or fit.stock_errors or found is None or not found.converged or found.is_needle:
        return fit
    problem = ModelProblem(inputs)
    best = problem.at(fit)
    names = fit.hessian.index.difference([*found.at_bounds, *found.without_effect], sort=False)
    root = np.linalg.inv(np.linalg.cholesky(fit.hessian.loc[names, names].to_numpy()))
    directions = np.zeros((len(names), len(best)))
    directions[:, [problem.parameters.position(name) for name in names]] = root * np.sqrt(problem.dispersion(best))
    centre = _logs(problem, best)
    moved = [_logs(problem, best + _STEP * direction) for direction in directions]
    changes = {name: np.array([each[name] - centre[name] for each in moved]) / _STEP for name in centre}
    return replace(fit, stock_errors=_compact(changes))


def _compact(changes: dict[str, Floats]) -> StockErrors:
    """The same covariance, without the schedules that are known and in no more directions than it needs."""
    kept = {name: each for name, each in changes.items() if name not in _SCHEDULES or np.abs(each).max() > _NEGLIGIBLE}
    columns = [each.reshape(len(each), -1) for each in kept.values()]
    root = np.asarray(np.linalg.qr(np.hstack(columns), mode="r"))
    parts = np.split(root, np.cumsum([each.shape[1] for each in columns])[:-1], axis=1)
    shaped = {name: part.reshape(-1, *kept[name].shape[1:]) for name, part in zip(kept, parts, strict=True)}
    return StockErrors(shaped.pop("numbers"), shaped.pop("fishing"), shaped)
