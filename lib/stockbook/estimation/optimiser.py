"""Minimisation within bounds: quasi-Newton steps from a Hessian that is measured now and then."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack

from stockbook.results.quantities import Floats

Function = Callable[[Floats], tuple[float, Floats, Floats]]
"""Gives the value, the gradient, and further quantities whose derivatives are wanted."""

DIFFERENCE = 1e-5
_STIFF = 1e7
_FINE_DIFFERENCE = 1e-8
"""A curvature beyond the first, as near a collapse of the stock, changes too fast for any step but the second."""
_LONGEST_STEP = 1.0
_ROUND = 60
"""The fewest quasi-Newton steps between measurements of the Hessian, which costs a step for every two parameters."""


@dataclass(frozen=True)
class Batched:
    """A `Function` that has a quicker way through many points."""

    one: Function
    each: Callable[[Floats], Floats]
    """For each point, a row of the gradient and then the further quantities."""
    resolution: float = 0.0
    """A rise in the value that is no larger may be an error of its computation."""

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]:
        return self.one(x)


class Box(NamedTuple):
    lower: Floats
    upper: Floats

    def pressed(self, x: Floats, gradient: Floats) -> NDArray[np.bool_]:
        """The parameters that stand on a bound and would go beyond it."""
        return ((x <= self.lower) & (gradient >= 0)) | ((x >= self.upper) & (gradient <= 0))

    def max_gradient(self, x: Floats, gradient: Floats) -> float:
        return float(np.abs(gradient[~self.pressed(x, gradient)]).max(initial=0))


def curvature(
    function: Function, x: Floats, box: Box, *, central: bool = True, step: float = DIFFERENCE
) -> tuple[Floats, Floats]:
    """The Hessian, and the Jacobian of the further quantities, from differences of the exact gradient."""
    here = np.concatenate(function(x)[1:])

    def moved(to: Floats) -> Floats:
        """A row for each parameter, with it alone moved."""
        rows = np.tile(here, (len(x), 1))
        differs = to != x
        if differs.any():
            points = np.where(np.eye(len(x), dtype=bool)[differs], to, x)
            each = function.each if isinstance(function, Batched) else None
            rows[differs] = each(points) if each else [np.concatenate(function(point)[1:]) for point in points]
        return rows

    above = np.minimum(x + step, box.upper)
    below = np.where(central | (above < x + step), np.maximum(x - step, box.lower), x)
    slopes = (moved(above) - moved(below)).T / (above - below)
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
        offsets = np.array([-1, 1, -10, 10]) * DIFFERENCE
        left, right, far_left, far_right = (
            function(x + offset * (np.arange(len(x)) == at))[1][at] for offset in offsets
        )
        is_ravine = far_right - far_left > _STIFF * (offsets[3] - offsets[2])
        found[at] = left < 0 < right and far_right - far_left < 3 * (right - left) and not is_ravine
    return found


def is_needle(function: Function, x: Floats, box: Box, curvatures: Floats, dispersion: float) -> bool:
    """Whether a minimum is extremely narrow along some parameter, and lopsided even within that width.

    A stock on the edge of collapse gives one. A tight constraint is as narrow, but is quadratic.
    """
    if not curvatures.max(initial=0) > _STIFF * dispersion:
        return False
    at = int(curvatures.argmax())
    step = 2 * np.sqrt(dispersion / curvatures[at]) * (np.arange(len(x)) == at)
    inside = [point for point in (x - step, x + step) if box.lower[at] <= point[at] <= box.upper[at]]
    rises = np.array([function(point)[0] for point in inside]) - function(x)[0]
    return not np.allclose(rises, 2 * dispersion, rtol=0.2)


def positive(hessian: Floats, floor: float) -> Floats:
    """The nearest matrix with every eigenvalue at least `floor`; negative ones change sign."""
    finite = np.nan_to_num(hessian, posinf=0, neginf=0)
    if not lapack.dpotrf(finite - max(floor, 1e-13 * np.trace(finite)) * np.eye(len(finite)), lower=True)[1]:
        return finite  # The factor, at a tenth of the eigenvalues' cost, shows that none needs raising.
    values, vectors = np.linalg.eigh(finite)
    return (vectors * np.maximum(np.abs(values), max(floor, 1e-13 * np.abs(values).max()))) @ vectors.T


def _inverse_root(matrix: Floats) -> Floats:
    """R, with R R' the inverse of a positive definite matrix. For a step R u, the matrix is the identity in u."""
    factor, failed = lapack.dpotrf(matrix)
    if failed:
        values, vectors = np.linalg.eigh(matrix)
        return np.asfortranarray(vectors / np.sqrt(np.maximum(values, 1e-15 * values.max())))
    return lapack.dtrtri(factor, overwrite_c=True)[0]


def _direction(root: Floats, x: Floats, gradient: Floats, box: Box) -> tuple[Floats, Floats]:
    """The step that lowers the quadratic model, holding each parameter at a bound once it gets there; and its u."""
    step = np.zeros(len(x))
    plain = np.zeros(len(x))
    free = ~box.pressed(x, gradient)
    lowest = np.maximum(box.lower - x, -_LONGEST_STEP)
    highest = np.minimum(box.upper - x, _LONGEST_STEP)
    wanted = -np.where(free, gradient, 0) @ root
    for _ in range(8):
        if not free.any():
            break
        if not free.all():
            held = lapack.dorgqr(*lapack.dgeqrf(root[~free].T)[:2])[0]
            wanted = wanted - held @ (wanted @ held)
        more = np.where(free, root @ wanted, 0)
        with np.errstate(all="ignore"):
            room = np.where(more != 0, (np.where(more > 0, highest, lowest) - step) / more, np.inf)
        share = min(room.min(), 1)
        step = step + share * more
        plain = plain + share * wanted
        wanted = (1 - share) * wanted
        if share == 1:
            break
        free &= room > share + 1e-12
    return step, plain


def _descend(
    function: Function, x: Floats, box: Box, matrix: Floats, tolerance: float, steps: int
) -> tuple[Floats, float, int]:
    """BFGS steps from `matrix`. Returns the point, its value and the steps taken.

    The update is in product form, on the root of the inverse, so that no step has to factor a matrix.
    """
    value, gradient, _ = function(x)
    root = _inverse_root(matrix)
    resolution = function.resolution if isinstance(function, Batched) else 0.0
    taken = 0
    while taken < steps and box.max_gradient(x, gradient) > tolerance:
        taken += 1
        step, plain = _direction(root, x, gradient, box)
        for _ in range(25):
            trial = x + step
            trial = np.where(
                trial < box.lower + 1e-12, box.lower, np.where(trial > box.upper - 1e-12, box.upper, trial)
            )
            new_value, new_gradient, _ = function(trial)
            rounding = 1e-14 * abs(value) + resolution
            if new_value <= value + 1e-4 * gradient @ step + rounding and np.isfinite(new_gradient).all():
                break
            step = step * 0.3
            plain = plain * 0.3
        else:
            break
        change = (new_gradient - gradient) @ root
        expected = plain @ plain
        x = trial
        value = new_value
        gradient = new_gradient
        if not expected > 0:
            break
        if plain @ change < 0.2 * expected:  # Powell's damping keeps the matrix positive definite.
            mix = 0.8 * expected / (expected - plain @ change)
            change = mix * change + (1 - mix) * plain
        found = plain @ change
        root = blas.dger(-1, step, change / found - plain / np.sqrt(found * expected), a=root, overwrite_a=True)
    return x, value, taken


def minimise(
    function: Function, x: Floats, box: Box, tolerance: float, most_steps: int, hessian: Floats | None = None
) -> Floats:
    """The point where the gradient falls below `tolerance`, or the best one reached.

    `hessian`, from a similar fit, saves the first measurement.
    """
    x = np.clip(x, *box)
    value = np.inf
    stalls = 0
    while most_steps > 0 and stalls < 3:
        here, gradient, _ = function(x)
        size = box.max_gradient(x, gradient)
        if size <= tolerance or not np.isfinite(here + size):
            break
        measured = curvature(function, x, box, central=False)[0] if hessian is None else hessian
        free = ~box.pressed(x, gradient)
        matrix = np.where(np.outer(free, free) | np.eye(len(x), dtype=bool), measured, 0)
        floor = float(np.clip(size / 10, 1e-6, 1.0)) * 100.0**stalls
        steps = min(max(_ROUND, len(x) // 2), most_steps)
        x, new_value, taken = _descend(function, x, box, positive(matrix, floor), tolerance, steps)
        stalls = stalls + 1 if new_value > value - 1e-9 else 0
        value = new_value
        hessian = None
        most_steps = most_steps - max(taken, 1)
    return x
