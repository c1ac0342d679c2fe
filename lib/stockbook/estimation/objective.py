"""A model's objective as a compiled function of the optimiser's vector.

The compiled function takes every parameter, free or fixed, and the data and priors as arguments.
So phases, profiles, peels and jitters all share one compilation.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.estimation.parameter_set import ParameterSet, Shape
from stockbook.families.family import Family, Outcome
from stockbook.processes.likelihoods import normal
from stockbook.results.quantities import Floats

_SCALES = ("log", "size", "prior_centre", "prior_sd", "prior_log")
_KEPT = 8
"""Compiled models held in memory. A batch of many stocks finds earlier ones on disk."""
_POINTS = 16
"""The most that one call evaluates. A call costs about as much as a gradient, however many it holds."""


def by_block(shape: Shape, vector: Any) -> dict[str, Any]:
    return {name: vector[at : at + size] if is_vector else vector[at] for name, at, size, is_vector in shape}


class _Layout(NamedTuple):
    """How nested arrays lie end to end in one vector. A call pays for each array that it is handed."""

    nesting: Any
    kinds: tuple[tuple[tuple[int, ...], np.dtype[Any]], ...]

    def nested(self, vector: Array) -> Any:
        parts = jnp.split(vector, np.cumsum([prod(shape) for shape, _ in self.kinds])[:-1])
        arrays = [part.reshape(shape).astype(kind) for part, (shape, kind) in zip(parts, self.kinds, strict=True)]
        return jax.tree.unflatten(self.nesting, arrays)


def _end_to_end(nested: Any) -> tuple[_Layout, Floats]:
    leaves, nesting = jax.tree.flatten(nested)
    arrays = [np.asarray(leaf) for leaf in leaves]
    layout = _Layout(nesting, tuple((array.shape, array.dtype) for array in arrays))
    return layout, np.concatenate(arrays, axis=None, dtype=float)


def _outcome(family: type[Family], structure: Hashable, shape: Shape, x: Array, arguments: Any) -> Outcome:
    scales, data = arguments
    values = jnp.where(scales["log"], jnp.exp(jnp.where(scales["log"], x, 0)), x * scales["size"])
    outcome = family.evaluate(structure, by_block(shape, values), data)
    on_log = scales["prior_log"]
    compared = jnp.where(on_log, jnp.log(jnp.where(on_log, values, 1)), values)
    priors = normal(compared - scales["prior_centre"], scales["prior_sd"]).sum()
    return outcome._replace(likelihood=outcome.likelihood | {"priors": priors})


@lru_cache(maxsize=_KEPT)
def _functions(
    family: type[Family], structure: Hashable, shape: Shape, layout: _Layout
) -> tuple[Callable[..., Any], ...]:
    def outcome(x: Array, arguments: Array) -> Outcome:
        return _outcome(family, structure, shape, x, layout.nested(arguments))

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
        traced, count, points = jax.jit(packed), request[0].astype(int), request[1:].reshape(_POINTS, -1)

        def fill(at: Array, rows: Array) -> Array:
            # Without the barrier, work on the data alone moves out of the loop, into many small kernels.
            return rows.at[at].set(traced(*lax.optimization_barrier((points[at], arguments))))

        return lax.fori_loop(0, count, fill, jnp.zeros((_POINTS, *traced.eval_shape(points[0], arguments).shape)))

    # The outcome is wanted once a fit, so optimising its code would take longer than it saved.
    return jax.jit(packed_rows), jax.jit(outcome, compiler_options={"xla_backend_optimization_level": 0}), total


class Objective:
    """The negative log posterior of a model over the vector of all its parameters.

    `total(x, arguments)` gives the value and the derived quantities inside another JAX function.
    """

    def __init__(self, model: Family, parameters: ParameterSet) -> None:
        scales = {name: parameters.columns[name] for name in _SCALES}
        scales["prior_sd"] = np.where(parameters.columns["phase"] > 0, scales["prior_sd"], np.inf)
        layout, arguments = _end_to_end((scales, model.data))
        self.arguments = jax.device_put(arguments)
        self._packed, self._outcome, self.total = _functions(type(model), model.structure, parameters.shape, layout)

    def _rows(self, points: Floats) -> Floats:
        request = np.zeros(1 + _POINTS * points.shape[1])
        request[0], request[1 : 1 + points.size] = len(points), points.ravel()
        return np.asarray(self._packed(request, self.arguments))[: len(points)]

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]:
        """Value, gradient, and the derived quantities end to end in the order of their names."""
        packed = self._rows(x[None])[0]
        return float(packed[0]), packed[1 : len(x) + 1], packed[len(x) + 1 :]

    def at_each(self, points: Floats) -> tuple[Floats, Floats]:
        """The gradient and the derived quantities, with a row for each point."""
        packed = np.concatenate([self._rows(points[at : at + _POINTS]) for at in range(0, len(points), _POINTS)])
        return packed[:, 1 : points.shape[1] + 1], packed[:, points.shape[1] + 1 :]

    def outcome(self, x: Floats) -> Outcome:
        return jax.device_get(self._outcome(x, self.arguments))
