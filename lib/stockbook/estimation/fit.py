"""From a model's inputs to its `Assessment`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockbook.errors import StockbookError
from stockbook.estimation.objective import Objective, by_block
from stockbook.estimation.optimiser import Batched, Box, Function, corners, curvature, is_needle, minimise
from stockbook.families.family import model_of
from stockbook.families.life_history import outside_estimates
from stockbook.results.assessment import Assessment, Convergence, estimate_rows
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

_NO_EFFECT = 1e-7
"""A parameter whose whole row of the Hessian is below this does not touch the objective."""
_CLEARLY_WORSE = 2.0
"""In units of log-likelihood."""


class Problem:
    """A model ready to minimise, with any parameters in `fixed` held at those values."""

    def __init__(self, inputs: ModelInputs, fixed: Mapping[str, float] | None = None) -> None:
        self.inputs, self.options = inputs, inputs.settings.estimation
        self.model = model_of(inputs)
        declared = inputs.parameters()
        outside = outside_estimates(inputs)
        self.outside = outside.loc[[np.isnan(declared.entries[declared.position(n)].value) for n in outside.index]]
        declared = declared.fixed_at(self.outside["value"].to_dict(), "estimated outside")
        self.parameters = declared.fixed_at(fixed or {})
        self.objective = Objective(self.model, self.parameters)
        columns = self.parameters.columns
        self.phases = columns["phase"]
        self.free = np.flatnonzero(self.phases)
        self.start = self.parameters.working(columns["value"])
        self.lower, self.upper = (self.parameters.working(columns[side]) for side in ("lower", "upper"))

    def over(self, x: Floats, free: Any) -> tuple[Function, Box]:
        """The objective as a function of the parameters at positions `free`, and their bounds."""

        def function(part: Floats) -> tuple[float, Floats, Floats]:
            whole = x.copy()
            whole[free] = part
            value, gradient, derived = self.objective(whole)
            return value, gradient[free], derived

        def each(parts: Floats) -> Floats:
            points = np.tile(x, (len(parts), 1))
            points[:, free] = parts
            gradients, derived = self.objective.at_each(points)
            return np.hstack([gradients[:, free], derived])

        return Batched(function, each), Box(self.lower[free], self.upper[free])

    def _minimise(self, x: Floats, free: Any, tolerance: float, steps: int, hessian: Floats | None) -> Floats:
        x = x.copy()
        if len(free):
            function, box = self.over(x, free)
            x[free] = minimise(function, x[free], box, tolerance, min(steps, self.options.max_iterations), hessian)
        return x

    def polish(self, x: Floats, hessian: Floats | None = None) -> Floats:
        """Minimise over every free parameter at once. One that rests in a corner is held while the rest move."""
        free = self.free
        for _ in range(6):
            x = self._minimise(x, free, self.options.tolerance / 100, self.options.max_iterations, hessian)
            cornered = self._corners(x)
            if np.array_equal(free, self.free[~cornered]):
                break
            free, hessian = self.free[~cornered], None
        return x

    def _corners(self, x: Floats) -> NDArray[np.bool_]:
        function, box = self.over(x, self.free)
        return corners(function, x[self.free], box, self.options.tolerance)

    def solve(self, x: Floats) -> Floats:
        """Minimise from a cold start, freeing the parameters phase by phase."""
        for phase in np.unique(self.phases[self.free])[:-1]:
            x = self._minimise(x, self.free[self.phases[self.free] <= phase], 0.1, 120, None)
        return self.polish(x)

    def at(self, earlier: Assessment) -> Floats:
        """The point with the free parameters at the estimates of a similar fit."""
        started = self.parameters.started_at(earlier.parameters["value"].to_dict())
        return started.working(started.columns["value"])

    def dispersion(self, x: Floats) -> float:
        return self.model.dispersion(self.objective.outcome(x))

    def resume(self, earlier: Assessment) -> Floats:
        """Minimise from the estimates of a similar fit, using its Hessian where that covers this one."""
        at = earlier.hessian.index.get_indexer(self.parameters.columns["name"][self.free])
        x = self.at(earlier)
        if not len(at) or (at < 0).any():
            return self.polish(x)
        # A parameter that has lost its data would be dragged along by its old correlations.
        felt = np.abs(self.objective(x)[1][self.free]) > 1e-12
        coupled = np.outer(felt, felt) | np.eye(len(at), dtype=bool)
        return self.polish(x, np.where(coupled, earlier.hessian.to_numpy()[np.ix_(at, at)], 0))

    def jittered(self, number: int) -> Floats:
        """The stated start with normal noise, reflected into the bounds. Each number gives its own."""
        x, free = self.start.copy(), self.free
        noisy = x[free] + np.random.default_rng([self.inputs.seed, number]).normal(0, self.options.spread, len(free))
        noisy += 2 * np.maximum(self.lower[free] - noisy, 0) - 2 * np.maximum(noisy - self.upper[free], 0)
        x[free] = np.clip(noisy, self.lower[free], self.upper[free])
        return x

    def starts(self) -> list[Floats]:
        """The stated start, and as many jittered ones as the settings ask for."""
        return [self.start, *(self.jittered(number) for number in range(1, self.options.starts))]

    def ranked(self, points: list[Floats]) -> list[Floats]:
        """Those with a small gradient first, and otherwise by objective."""
        if len(points) == 1:
            return points
        return sorted(points, key=lambda x: (not self.max_gradient(x) <= self.options.tolerance, self.objective(x)[0]))

    def max_gradient(self, x: Floats) -> float:
        """Over the free parameters, less those that press on a bound or rest in a corner."""
        value, gradient, _ = self.objective(x)
        smooth = self.free[~self._corners(x)]
        box = Box(self.lower[smooth], self.upper[smooth])
        return box.max_gradient(x[smooth], gradient[smooth]) if np.isfinite(value) else np.inf

    def _uncertainty(self, x: Floats) -> tuple[Convergence, pd.DataFrame, Floats, Floats]:
        """Convergence, the Hessian, and by the delta method the SEs of parameters and derived quantities.

        Parameters on a bound, in a corner or without effect count as fixed. A needle gives no errors.
        """
        free, names = self.free, self.parameters.columns["name"][self.free]
        function, box = self.over(x, free)
        hessian, jacobian = curvature(function, x[free], box)
        bound = (x[free] <= box.lower) | (x[free] >= box.upper) | self._corners(x)
        idle = ~bound & (np.abs(hessian[:, ~bound]).max(axis=1, initial=0) < _NO_EFFECT)
        inner = ~bound & ~idle
        errors, derived = np.full(len(x), np.nan), np.full(len(jacobian), np.nan)
        try:
            root = np.linalg.inv(np.linalg.cholesky(hessian[np.ix_(inner, inner)]))
            definite = bool(np.isfinite(root).all())
        except np.linalg.LinAlgError:
            definite = False
        dispersion = self.dispersion(x)
        needle = definite and is_needle(function, x[free], box, np.where(inner, np.diag(hessian), 0), dispersion)
        if definite and not needle:
            root = root * np.sqrt(dispersion)
            errors[free[inner]] = np.linalg.norm(root, axis=0)
            derived = np.linalg.norm(root @ jacobian[:, inner].T, axis=0)
        columns = self.parameters.columns
        errors *= np.where(columns["log"], self.parameters.natural(x), columns["size"])
        at_bounds, without_effect = (tuple(map(str, names[which])) for which in (bound, idle))
        convergence = Convergence(
            self.max_gradient(x), self.options.tolerance, definite, len(free), at_bounds, without_effect, needle
        )
        return convergence, pd.DataFrame(hessian, names, names), errors, derived

    def _parameter_table(self, x: Floats, errors: Floats, convergence: Convergence | None) -> pd.DataFrame:
        columns, position = self.parameters.columns, self.parameters.position
        status, errors = np.where(self.phases > 0, "estimated", columns["origin"]).astype(object), errors.copy()
        errors[[position(name) for name in self.outside.index]] = self.outside["se"]
        if convergence:
            status[[position(name) for name in convergence.at_bounds]] = "at bound"
            status[[position(name) for name in convergence.without_effect]] = "no effect"
        table = {"value": np.where(self.phases > 0, self.parameters.natural(x), columns["value"]), "se": errors}
        table |= {name: columns[name] for name in ("lower", "upper", "source")} | {"status": status}
        used = status != "unused"
        return pd.DataFrame({name: column[used] for name, column in table.items()}, columns["name"][used])

    def _estimates(self, quantities: list[tuple[str, Any]], errors: Floats) -> pd.DataFrame:
        """`errors` are those of the first quantities, end to end. A peel's series stop with its data."""
        years = self.inputs.settings.years
        beyond = self.inputs.array_years[-1] - years.last
        rows, at = [], 0
        for name, values in quantities:
            labels = range(years.first, years.first + len(values) - beyond) if np.ndim(values) else [None]
            rows += [(name, year, at + offset) for offset, year in enumerate(labels)]
            at += np.size(values)
        names, labels, kept = map(list, zip(*rows, strict=True))
        values = np.concatenate([values for _, values in quantities], axis=None)
        errors = np.append(errors, np.full(at - len(errors), np.nan))
        return estimate_rows(names, pd.Series(values[kept], pd.Index(labels, object)), pd.Series(errors[kept]))

    def assessment(self, x: Floats, *, errors: bool = True, tables: bool = True) -> Assessment:
        """The result at `x`.

        Without `errors` no Hessian is taken, and only the gradient is tested. Without `tables` it has
        the parameters, likelihood and derived quantities alone, which is all that most diagnostics read.
        """
        inputs, years = self.inputs, self.inputs.settings.years
        outcome = self.objective.outcome(x)
        convergence, hessian = None, pd.DataFrame()
        parameter_se: Floats = np.full(len(x), np.nan)
        derived_se: Floats = np.empty(0)
        if len(self.free) and errors:
            convergence, hessian, parameter_se, derived_se = self._uncertainty(x)
        elif len(self.free):
            convergence = Convergence(self.max_gradient(x), self.options.tolerance, True, len(self.free))
        values = by_block(self.parameters.shape, self.parameters.natural(x))
        fields = self.model.describe(values, outcome) if tables else {}
        quantities = [*sorted(outcome.derived.items()), *fields.pop("known", {}).items()]
        for name in ("indices", "compositions"):
            if name in fields:
                inside = (fields[name]["year"] <= years.last) | fields[name]["observed"].notna()
                fields[name] = fields[name][inside].reset_index(drop=True)
        return Assessment(
            name=inputs.name,
            family=inputs.settings.family,
            kind="fit" if len(self.free) else "replay",
            last_year=years.last,
            estimates=self._estimates(quantities, derived_se),
            parameters=self._parameter_table(x, parameter_se, convergence),
            likelihood=pd.Series(outcome.likelihood, dtype=float),
            convergence=convergence,
            hessian=hessian,
            **fields,
        )


def assess(
    inputs: ModelInputs, start: Assessment | None = None, fixed: Mapping[str, float] | None = None
) -> Assessment:
    """Fit a model, from its own starts or those of `start`, and keep the best converged minimum."""
    problem = Problem(inputs, fixed)
    stated, *jittered = problem.starts()
    found = problem.ranked([problem.resume(start) if start else problem.solve(stated), *map(problem.solve, jittered)])
    result = problem.assessment(found[0])
    if not result.converged:
        others = (problem.assessment(x) for x in found[1:] if problem.max_gradient(x) <= problem.options.tolerance)
        result = next((each for each in others if each.converged), result)
    if not np.isfinite(result.likelihood).all():
        parts = ", ".join(result.likelihood.index[~np.isfinite(result.likelihood)])
        raise StockbookError(
            f'Model "{inputs.name}" cannot be evaluated: its likelihood is not finite ({parts}). '
            "Check the units of its data, and its starting and fixed values."
        )
    return result


def refit(
    inputs: ModelInputs, earlier: Assessment, fixed: Mapping[str, float] | None = None, *, tables: bool = True
) -> Assessment:
    """A quick fit from an earlier one's estimates, without standard errors.

    It carries the earlier Hessian, so that the next refit can start from it in turn.
    """
    problem = Problem(inputs, fixed)
    result = problem.assessment(problem.resume(earlier), errors=False, tables=tables)
    return replace(result, hessian=earlier.hessian)


def persistent_refit(
    inputs: ModelInputs, earlier: Assessment, fixed: Mapping[str, float] | None = None, *, tables: bool = False
) -> Assessment:
    """`refit`, and where that does not converge, the best converged fit from the model's own starts.

    One that fits clearly worse than the stalled search is a false minimum, and is not taken.
    """
    result = refit(inputs, earlier, fixed, tables=tables)
    if result.converged:
        return result
    problem = Problem(inputs, fixed)
    found = problem.ranked([problem.solve(start) for start in problem.starts()])[0]
    again = problem.assessment(found, errors=False, tables=tables)
    is_false = again.objective > result.objective + _CLEARLY_WORSE * problem.dispersion(found)
    return replace(again, hessian=earlier.hessian) if again.converged and not is_false else result
