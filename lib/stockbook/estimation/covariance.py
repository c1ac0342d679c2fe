"""The covariance of estimates from the Hessian, and of derived quantities by the delta method."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbook.estimation.optimiser import DIFFERENCE, Box, Function, corners, curvature, is_needle
from stockbook.results.quantities import Floats

_NO_EFFECT = 1e-7
"""A parameter whose whole row of the Hessian is below this does not touch the objective."""


class Covariance(NamedTuple):
    """Of the free parameters, on the optimiser's scale. Those at a bound or without effect count as fixed."""

    hessian: Floats  # (free, free)
    jacobian: Floats  # (derived quantity, free)
    at_bound: NDArray[np.bool_]  # (free,), on a bound or in a corner
    without_effect: NDArray[np.bool_]  # (free,)
    is_definite: bool
    is_needle: bool
    root: Floats | None
    """R, with R'R the covariance of the `interior` parameters. None where the Hessian gives no errors."""
    state_variance: Floats | float = 0.0
    """What random effects add to the variance of each derived quantity, were the parameters known."""

    @property
    def interior(self) -> NDArray[np.bool_]:
        return ~self.at_bound & ~self.without_effect

    def parameter_errors(self) -> Floats:
        errors = np.full(len(self.hessian), np.nan)
        if self.root is not None:
            errors[self.interior] = np.linalg.norm(self.root, axis=0)
        return errors

    def derived_changes(self) -> Floats | None:
        """(direction, derived quantity): the change along each independent direction of error in the parameters."""
        return None if self.root is None or self.is_needle else self.root @ self.jacobian[:, self.interior].T

    def derived_errors(self) -> Floats:
        if (changes := self.derived_changes()) is None:
            return np.full(len(self.jacobian), np.nan)
        return np.hypot(np.linalg.norm(changes, axis=0), np.sqrt(self.state_variance))


def _inverse_factor(hessian: Floats) -> Floats | None:
    """The inverse of the Cholesky factor; None if the matrix is not positive definite."""
    try:
        root = np.linalg.inv(np.linalg.cholesky(hessian))
    except np.linalg.LinAlgError:
        return None
    return root if np.isfinite(root).all() else None


def covariance_at(
    function: Function,
    x: Floats,
    box: Box,
    tolerance: float,
    dispersion: float,
    *,
    central: bool = True,
    step: float = DIFFERENCE,
    flat: float = 0.0,
) -> Covariance:
    """At a minimum of `function`: the dispersion times the inverse of the Hessian.

    `central` and `step` are those of the differences. A parameter of less curvature than `flat` has no effect.
    """
    hessian, jacobian = curvature(function, x, box, central=central, step=step)
    at_bound = (x <= box.lower) | (x >= box.upper) | corners(function, x, box, tolerance)
    is_untouched = np.abs(hessian[:, ~at_bound]).max(axis=1, initial=0) < _NO_EFFECT
    without_effect = ~at_bound & (is_untouched | (np.abs(np.diag(hessian)) < flat))
    interior = ~at_bound & ~without_effect
    factor = _inverse_factor(hessian[np.ix_(interior, interior)])
    if factor is None:
        return Covariance(hessian, jacobian, at_bound, without_effect, is_definite=False, is_needle=False, root=None)
    needle = is_needle(function, x, box, np.where(interior, np.diag(hessian), 0), dispersion)
    root = factor * np.sqrt(dispersion)
    return Covariance(hessian, jacobian, at_bound, without_effect, is_definite=True, is_needle=needle, root=root)
