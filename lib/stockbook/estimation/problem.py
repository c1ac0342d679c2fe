"""The search for an objective's minimum, by phases and from several starts, and the errors there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockbook.estimation.objective import Objective, restricted
from stockbook.estimation.optimiser import Box, corners, minimise
from stockbook.estimation.parameter_set import Integers, ParameterSet
from stockbook.results.assessment import Assessment, Convergence
from stockbook.results.quantities import Floats


class Options(NamedTuple):
    tolerance: float
    """The largest gradient that counts as converged."""
    max_iterations: int
    starts: int
    spread: float
    """The standard deviation of a jitter, on the optimiser's scale."""
    seed: int


class Uncertainty(NamedTuple):
    convergence: Convergence | None
    """None where nothing is estimated."""
    hessian: pd.DataFrame
    parameter_errors: Floats
    """Standard errors on the natural scale, for every parameter."""
    derived_errors: Floats
    """Those of the derived quantities, end to end in the order of their names."""
    derived_changes: Floats | None = None
    """As `Covariance.derived_changes`."""


class Problem:
    """An objective ready to minimise. A point `x` holds every parameter, free or fixed, on the optimiser's scale."""

    def __init__(self, objective: Objective, parameters: ParameterSet, options: Options) -> None:
        self.objective = objective
        self.parameters = parameters
        self.options = options
        self.phases = parameters.columns["phase"]
        self.free = np.flatnonzero(self.phases)
        self.start = parameters.working(parameters.columns["value"])
        self.lower = parameters.working(parameters.columns["lower"])
        self.upper = parameters.working(parameters.columns["upper"])

    def box(self, positions: Integers) -> Box:
        return Box(self.lower[positions], self.upper[positions])

    def _minimise(self, x: Floats, free: Integers, tolerance: float, steps: int, hessian: Floats | None) -> Floats:
        x = x.copy()
        if len(free):
            steps = min(steps, self.options.max_iterations)
            x[free] = minimise(restricted(self.objective, x, free), x[free], self.box(free), tolerance, steps, hessian)
        return x

    def polish(self, x: Floats, hessian: Floats | None = None) -> Floats:
        """Minimise over every free parameter at once. One that rests in a corner is held while the rest move."""
        free = self.free
        for _ in range(6):
            x = self._minimise(x, free, self.options.tolerance / 100, self.options.max_iterations, hessian)
            cornered = self._corners(x)
            if np.array_equal(free, self.free[~cornered]):
                break
            free = self.free[~cornered]
            hessian = None
        return x

    def _corners(self, x: Floats) -> NDArray[np.bool_]:
        function = restricted(self.objective, x, self.free)
        return corners(function, x[self.free], self.box(self.free), self.options.tolerance)

    def solve(self, x: Floats) -> Floats:
        """Minimise from a cold start, freeing the parameters phase by phase."""
        for phase in np.unique(self.phases[self.free])[:-1]:
            x = self._minimise(x, self.free[self.phases[self.free] <= phase], 0.1, 120, None)
        return self.polish(x)

    def at(self, earlier: Assessment) -> Floats:
        """The point with the free parameters at the estimates of a similar fit."""
        started = self.parameters.started_at(earlier.parameters["value"].to_dict())
        return started.working(started.columns["value"])

    def resume(self, earlier: Assessment) -> Floats:
        """Minimise from the estimates of a similar fit, using its Hessian where that covers this one."""
        at = earlier.hessian.index.get_indexer(self.parameters.columns["name"][self.free])
        x = self.at(earlier)
        if not len(at) or (at < 0).any():
            return self.polish(x)
        # A parameter that has lost its data would be dragged along by its old correlations.
        has_gradient = np.abs(self.objective(x)[1][self.free]) > 1e-12
        coupled = np.outer(has_gradient, has_gradient) | np.eye(len(at), dtype=bool)
        return self.polish(x, np.where(coupled, earlier.hessian.to_numpy()[np.ix_(at, at)], 0))

    def jittered(self, number: int) -> Floats:
        """The stated start with normal noise, reflected into the bounds. Each number gives its own."""
        x = self.start.copy()
        free = self.free
        noisy = x[free] + np.random.default_rng([self.options.seed, number]).normal(0, self.options.spread, len(free))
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
        return self.box(smooth).max_gradient(x[smooth], gradient[smooth]) if np.isfinite(value) else np.inf

    def without_errors(self, x: Floats) -> Uncertainty:
        """No Hessian is taken, and only the gradient is tested."""
        convergence = None
        if len(self.free):
            convergence = Convergence(self.max_gradient(x), self.options.tolerance, True, len(self.free))
        return Uncertainty(convergence, pd.DataFrame(), np.full(len(x), np.nan), np.empty(0))

    def uncertainty(self, x: Floats) -> Uncertainty:
        """Convergence, the Hessian, and by the delta method the errors of parameters and derived quantities."""
        if not len(self.free):
            return self.without_errors(x)
        columns = self.parameters.columns
        names = columns["name"][self.free]
        covariance = self.objective.covariance(x, self.free, self.box(self.free), self.options.tolerance)
        errors = np.full(len(x), np.nan)
        errors[self.free] = covariance.parameter_errors()
        errors *= np.where(columns["log"], self.parameters.natural(x), columns["size"])
        convergence = Convergence(
            max_gradient=self.max_gradient(x),
            tolerance=self.options.tolerance,
            positive_definite=covariance.is_definite,
            estimated=len(self.free),
            at_bounds=tuple(map(str, names[covariance.at_bound])),
            without_effect=tuple(map(str, names[covariance.without_effect])),
            is_needle=covariance.is_needle,
        )
        hessian = pd.DataFrame(covariance.hessian, names, names)
        return Uncertainty(convergence, hessian, errors, covariance.derived_errors(), covariance.derived_changes())
