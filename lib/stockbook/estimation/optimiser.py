"""Minimisation within bounds: quasi-Newton steps from a Hessian that is measured now and then."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from stockbook.results.quantities import Floats

Function = Callable[[Floats], tuple[float, Floats, Floats]]
"""Gives the value, the gradient, and further quantities whose derivatives are wanted."""

_DIFFERENCE = 1e-5
_STIFF, _FINE_DIFFERENCE = 1e7, 1e-8
"""A curvature beyond the first, as near a collapse of the stock, changes too fast for any step but the second."""
_LONGEST_STEP = 1.0
_ROUND = 60
"""Quasi-Newton steps between measurements of the Hessian."""


class Box(NamedTuple):
    lower: Floats
    upper: Floats

    def pressed(self, x: Floats, gradient: Floats) -> NDArray[np.bool_]:
        """The parameters that stand on a bound and would go beyond it."""
        return ((x <= self.lower) & (gradient >= 0)) | ((x >= self.upper) & (gradient <= 0))

    def max_gradient(self, x: Floats, gradient: Floats) -> float:
        return float(np.abs(gradient[~self.pressed(x, gradient)]).max(initial=0))


def curvature(
    function: Function, x: Floats, box: Box, *, central: bool = True, step: float = _DIFFERENCE
) -> tuple[Floats, Floats]:
    """The Hessian, and the Jacobian of the further quantities, from differences of the exact gradient."""
    here = np.concatenate(function(x)[1:])

    def moved(at: int, to: float) -> Floats:
        if to == x[at]:
            return here
        point = x.copy()
        point[at] = to
        return np.concatenate(function(point)[1:])

    slopes = np.zeros((len(here), len(x)))
    for at in range(len(x)):
        above = min(x[at] + step, box.upper[at])
        both = central or above < x[at] + step
        below = max(x[at] - step, box.lower[at]) if both else x[at]
        slopes[:, at] = (moved(at, above) - moved(at, below)) / (above - below)
    hessian = slopes[: len(x)]
    if step > _FINE_DIFFERENCE and np.abs(hessian).max(initial=0) > _STIFF:
        return curvature(function, x, box, central=central, step=_FINE_DIFFERENCE)
    return (hessian + hessian.T) / 2, slopes[len(x) :]


def corners(function: Function, x: Floats, box: Box, tolerance: float) -> NDArray[np.bool_]:
    """The parameters at the bottom of a V, where the gradient never vanishes.

    A selectivity peak on the edge of a bin is one. Its gradient changes sign across the point, by a
    jump that does not shrink with the distance as a smooth function's would. A ravine narrower than
    the probes looks the same, and is told apart by the size of its gradients.
    """
    gradient = function(x)[1]
    found = np.zeros(len(x), bool)
    for at in np.flatnonzero((np.abs(gradient) > tolerance) & (x > box.lower) & (x < box.upper)):
        offsets = np.array([-1, 1, -10, 10]) * _DIFFERENCE
        left, right, far_left, far_right = (
            function(x + offset * (np.arange(len(x)) == at))[1][at] for offset in offsets
        )
        is_ravine = far_right - far_left > _STIFF * (offsets[3] - offsets[2])
        found[at] = left < 0 < right and far_right - far_left < 3 * (right - left) and not is_ravine
    return found


def positive(hessian: Floats, floor: float) -> Floats:
    """The nearest matrix with every eigenvalue at least `floor`; negative ones change sign."""
    values, vectors = np.linalg.eigh(np.nan_to_num(hessian, posinf=0, neginf=0))
    return (vectors * np.maximum(np.abs(values), max(floor, 1e-13 * np.abs(values).max()))) @ vectors.T


def _direction(matrix: Floats, x: Floats, gradient: Floats, box: Box) -> Floats:
    """The step that lowers the quadratic model, holding each parameter at a bound once it gets there."""
    step, free = np.zeros(len(x)), ~box.pressed(x, gradient)
    lowest = np.maximum(box.lower - x, -_LONGEST_STEP)
    highest = np.minimum(box.upper - x, _LONGEST_STEP)
    for _ in range(8):
        if not free.any():
            break
        more = np.zeros(len(x))
        factor = cho_factor(matrix if free.all() else matrix[np.ix_(free, free)], check_finite=False)
        more[free] = -cho_solve(factor, (gradient + matrix @ step)[free], check_finite=False)
        with np.errstate(all="ignore"):
            room = np.where(more != 0, (np.where(more > 0, highest, lowest) - step) / more, np.inf)
        step += min(room.min(), 1) * more
        if room.min() >= 1:
            break
        free &= room > room.min() + 1e-12
    return step


def _descend(
    function: Function, x: Floats, box: Box, matrix: Floats, tolerance: float, steps: int
) -> tuple[Floats, float, float, int]:
    """BFGS steps from `matrix`. Returns the point, its value, its largest gradient and the steps taken."""
    value, gradient, _ = function(x)
    taken = 0
    while taken < steps and box.max_gradient(x, gradient) > tolerance:
        taken += 1
        try:
            step = _direction(matrix, x, gradient, box)
        except np.linalg.LinAlgError:
            break
        for _ in range(25):
            trial = x + step
            trial = np.where(
                trial < box.lower + 1e-12, box.lower, np.where(trial > box.upper - 1e-12, box.upper, trial)
            )
            new_value, new_gradient, _ = function(trial)
            rounding = 1e-14 * abs(value)
            if new_value <= value + 1e-4 * gradient @ step + rounding and np.isfinite(new_gradient).all():
                break
            step = step * 0.3
        else:
            break
        pushed, change = matrix @ step, new_gradient - gradient
        expected = step @ pushed
        x, value, gradient = trial, new_value, new_gradient
        if not expected > 0:
            break
        if step @ change < 0.2 * expected:  # Powell's damping keeps the matrix positive definite.
            mix = 0.8 * expected / (expected - step @ change)
            change = mix * change + (1 - mix) * pushed
        matrix = matrix + np.outer(change, change / (step @ change)) - np.outer(pushed, pushed / expected)
    return x, value, box.max_gradient(x, gradient), taken


def minimise(
    function: Function, x: Floats, box: Box, tolerance: float, most_steps: int, hessian: Floats | None = None
) -> Floats:
    """The point where the gradient falls below `tolerance`, or the best one reached.

    `hessian`, from a similar fit, saves the first measurement.
    """
    x, value, stalls = np.clip(x, *box), np.inf, 0
    while most_steps > 0 and stalls < 3:
        here, gradient, _ = function(x)
        size = box.max_gradient(x, gradient)
        if size <= tolerance or not np.isfinite(here + size):
            break
        measured = curvature(function, x, box, central=False)[0] if hessian is None else hessian
        free = ~box.pressed(x, gradient)
        matrix = np.where(np.outer(free, free) | np.eye(len(x), dtype=bool), measured, 0)
        floor = float(np.clip(size / 10, 1e-6, 1.0)) * 100.0**stalls
        x, new_value, _, taken = _descend(function, x, box, positive(matrix, floor), tolerance, min(_ROUND, most_steps))
        stalls = stalls + 1 if new_value > value - 1e-9 else 0
        value, hessian, most_steps = new_value, None, most_steps - max(taken, 1)
    return x
