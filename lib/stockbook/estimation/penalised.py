"""The penalised objective: a model's likelihood, penalties and priors, compiled with their gradient.

The compiled function takes every parameter, free or fixed, and the data and priors as arguments.
So phases, profiles, peels and jitters all share one compilation.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.estimation.covariance import Covariance, covariance_at
from stockbook.estimation.model import BoundModel, Equations, Outcome
from stockbook.estimation.objective import restricted
from stockbook.estimation.optimiser import Box
from stockbook.estimation.packing import Layout, by_block, end_to_end
from stockbook.estimation.parameter_set import Integers, ParameterSet, Shape
from stockbook.processes.compiler import run_once
from stockbook.results.quantities import Floats

State = TypeVar("State")

_KEPT = 8
"""Compiled models held in memory. A batch of many stocks finds earlier ones on disk."""
_POINTS = 16
"""The most that one call evaluates. A call costs about as much as a gradient, however many it holds."""


class _Compiled(NamedTuple):
    packed: Callable[[Floats, Array], Array]
    packed_rows: Callable[[Floats, Array], Array]
    outcome: Callable[[Floats, Array], Outcome[object]]
    total: Callable[[Array, Array], tuple[Array, Array]]


@lru_cache(maxsize=_KEPT)
def _compiled(evaluate: Equations, structure: Hashable, shape: Shape, layout: Layout) -> _Compiled:
    def outcome(x: Array, arguments: Array) -> Outcome[object]:
        scales, data = layout.unpacked(arguments)
        values = scales.natural(x)
        result = evaluate(structure, by_block(shape, values), data)
        priors = result.likelihood.get("priors", 0) + scales.prior_penalty(values)
        return result._replace(likelihood=result.likelihood | {"priors": priors})

    def total(x: Array, arguments: Array) -> tuple[Array, Array]:
        result = outcome(x, arguments)
        derived = [jnp.ravel(result.derived[name]) for name in sorted(result.derived)]
        return sum(result.likelihood.values(), jnp.zeros(())), jnp.concatenate(derived)

    def packed(x: Array, arguments: Array) -> Array:
        """Objective, gradient and derived quantities in one array, which is quicker to hand back."""
        (value, derived), gradient = jax.value_and_grad(total, has_aux=True)(x, arguments)
        return jnp.concatenate([value[None], gradient, derived])

    def packed_rows(request: Array, arguments: Array) -> Array:
        """`packed` at several points. XLA makes a loop one kernel, so even one point is quicker in it.

        `request` is their number, and then room for the most that a call takes.
        """
        traced = jax.jit(packed)
        count = request[0].astype(int)
        points = request[1:].reshape(_POINTS, -1)

        def fill(at: Array, rows: Array) -> Array:
            # Without the barrier, work on the data alone moves out of the loop, into many small kernels.
            return rows.at[at].set(traced(*lax.optimization_barrier((points[at], arguments))))

        return lax.fori_loop(0, count, fill, jnp.zeros((_POINTS, *traced.eval_shape(points[0], arguments).shape)))

    # The outcome is wanted once a fit, so optimising its code would take longer than it saved.
    unoptimised = jax.jit(outcome, compiler_options=run_once())
    return _Compiled(jax.jit(packed), jax.jit(packed_rows), unoptimised, total)


class PenalisedObjective(Generic[State]):
    """The `Objective` in which deviations are parameters like any other, held by their penalties.

    `total(x, arguments)` gives the value and the derived quantities inside another JAX function.
    """

    resolution = 0.0

    def __init__(self, model: BoundModel[State], parameters: ParameterSet, *, is_large: bool = False) -> None:
        """A large model stays out of the loop: as one kernel it takes three times as long to compile, for no gain."""
        self._is_large = is_large
        layout, arguments = end_to_end(parameters, model.data)
        self._model = model
        self._compiled = _compiled(model.evaluate, model.structure, parameters.shape, layout)
        self.arguments: Array = jax.device_put(arguments)
        self.total = self._compiled.total

    def _rows(self, points: Floats) -> Floats:
        if self._is_large:
            return np.array([self._compiled.packed(point, self.arguments) for point in points])
        request = np.zeros(1 + _POINTS * points.shape[1])
        request[0] = len(points)
        request[1 : 1 + points.size] = points.ravel()
        return np.asarray(self._compiled.packed_rows(request, self.arguments))[: len(points)]

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]:
        packed = self._rows(x[None])[0]
        return float(packed[0]), packed[1 : len(x) + 1], packed[len(x) + 1 :]

    def at_each(self, points: Floats) -> tuple[Floats, Floats]:
        packed = np.concatenate([self._rows(points[at : at + _POINTS]) for at in range(0, len(points), _POINTS)])
        return packed[:, 1 : points.shape[1] + 1], packed[:, points.shape[1] + 1 :]

    def covariance(self, x: Floats, free: Integers, box: Box, tolerance: float) -> Covariance:
        return covariance_at(restricted(self, x, free), x[free], box, tolerance, self.dispersion(x))

    def outcome(self, x: Floats) -> Outcome[State, Floats]:
        """The run of the model at `x`, in NumPy arrays."""
        return jax.device_get(self._compiled.outcome(x, self.arguments))

    def dispersion(self, x: Floats) -> float:
        return self._model.dispersion(self.outcome(x))
