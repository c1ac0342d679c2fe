"""A model's objective as a compiled function of the optimiser's vector.

The compiled function takes every parameter, free or fixed, and the data and priors as arguments.
So phases, profiles, peels and jitters all share one compilation.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.inputs.parameter_set import ParameterSet, Shape
from stockbook.models.family import Family, Outcome
from stockbook.models.likelihoods import normal
from stockbook.results.quantities import Floats

_SCALES = ("log", "size", "prior_centre", "prior_sd", "prior_log")
_KEPT = 8
"""Compiled models held in memory. A batch of many stocks finds earlier ones on disk."""
_POINTS = 16
"""The most that one call evaluates. A call costs about as much as a gradient, however many it holds."""


def by_block(shape: Shape, vector: Any) -> dict[str, Any]:
    return {name: vector[at : at + size] if is_vector else vector[at] for name, at, size, is_vector in shape}


def _outcome(family: type[Family], structure: Hashable, shape: Shape, x: Array, arguments: Any) -> Outcome:
    scales, data = arguments
    values = jnp.where(scales["log"], jnp.exp(jnp.where(scales["log"], x, 0)), x * scales["size"])
    outcome = family.evaluate(structure, by_block(shape, values), data)
    on_log = scales["prior_log"]
    compared = jnp.where(on_log, jnp.log(jnp.where(on_log, values, 1)), values)
    priors = normal(compared - scales["prior_centre"], scales["prior_sd"]).sum()
    return outcome._replace(likelihood=outcome.likelihood | {"priors": priors})


@lru_cache(maxsize=_KEPT)
def _functions(family: type[Family], structure: Hashable, shape: Shape) -> tuple[Callable[..., Any], ...]:
    def outcome(x: Array, arguments: Any) -> Outcome:
        return _outcome(family, structure, shape, x, arguments)

    def total(x: Array, arguments: Any) -> tuple[Array, Array]:
        result = outcome(x, arguments)
        derived = [jnp.ravel(result.derived[name]) for name in sorted(result.derived)]
        return sum(result.likelihood.values(), jnp.zeros(())), jnp.concatenate(derived)

    def packed(x: Array, arguments: Any) -> Array:
        """Objective, gradient and derived quantities in one array, which is quicker to hand back."""
        (value, derived), gradient = jax.value_and_grad(total, has_aux=True)(x, arguments)
        return jnp.concatenate([value[None], gradient, derived])

    def packed_rows(points: Array, count: Array, arguments: Any) -> Array:
        """`packed` at the first `count` points. XLA makes a loop one kernel, so even one point is quicker in it."""
        traced = jax.jit(packed)

        def fill(at: Array, rows: Array) -> Array:
            # Without the barrier, work on the data alone moves out of the loop, into many small kernels.
            return rows.at[at].set(traced(*lax.optimization_barrier((points[at], arguments))))

        return lax.fori_loop(0, count, fill, jnp.zeros((len(points), *traced.eval_shape(points[0], arguments).shape)))

    # The outcome is wanted once a fit, so optimising its code would take longer than it saved.
    return jax.jit(packed_rows), jax.jit(outcome, compiler_options={"xla_backend_optimization_level": 0}), total


class Objective:
    """The negative log posterior of a model over the vector of all its parameters.

    `total(x, arguments)` gives the value and the derived quantities inside another JAX function.
    """

    def __init__(self, model: Family, parameters: ParameterSet) -> None:
        self._packed, self._outcome, self.total = _functions(type(model), model.structure, parameters.shape)
        scales = {name: parameters.columns[name] for name in _SCALES}
        scales["prior_sd"] = np.where(parameters.columns["phase"] > 0, scales["prior_sd"], np.inf)
        self.arguments = jax.device_put((scales, model.data))

    def _rows(self, points: Floats) -> Floats:
        padded = np.zeros((_POINTS, points.shape[1]))
        padded[: len(points)] = points
        return np.asarray(self._packed(padded, len(points), self.arguments))[: len(points)]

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
