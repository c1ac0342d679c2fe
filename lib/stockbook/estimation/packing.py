"""The arguments of a compiled objective: the parameters' scales and priors, and the data, in one vector."""

from __future__ import annotations

from math import prod
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.tree_util import PyTreeDef
from jax.typing import ArrayLike

from stockbook.estimation.model import A
from stockbook.estimation.parameter_set import ParameterSet, Shape
from stockbook.processes.likelihoods import normal
from stockbook.results.quantities import Floats


def by_block(shape: Shape, vector: A) -> dict[str, A]:
    return {name: vector[at : at + size] if is_vector else vector[at] for name, at, size, is_vector in shape}


class Scales(NamedTuple):
    """Each parameter's scale and prior, as in `Entry`."""

    log: ArrayLike
    prior_centre: ArrayLike
    prior_log: ArrayLike
    prior_sd: ArrayLike
    size: ArrayLike

    def natural(self, x: Array) -> Array:
        return jnp.where(self.log, jnp.exp(jnp.where(self.log, x, 0)), x * self.size)

    def prior_penalty(self, values: Array) -> Array:
        compared = jnp.where(self.prior_log, jnp.log(jnp.where(self.prior_log, values, 1)), values)
        return normal(compared - self.prior_centre, self.prior_sd).sum()


class Layout(NamedTuple):
    """How the scales and the data lie end to end in one vector. A call pays for each array that it is handed."""

    nesting: PyTreeDef
    kinds: tuple[tuple[tuple[int, ...], np.dtype[np.generic]], ...]

    def unpacked(self, vector: Array) -> tuple[Scales, object]:
        parts = jnp.split(vector, np.cumsum([prod(shape) for shape, _ in self.kinds])[:-1])
        arrays = [part.reshape(shape).astype(kind) for part, (shape, kind) in zip(parts, self.kinds, strict=True)]
        return jax.tree.unflatten(self.nesting, arrays)


def end_to_end(parameters: ParameterSet, data: object) -> tuple[Layout, Floats]:
    """A parameter that is held has no prior."""
    columns = parameters.columns
    prior_sd = np.where(columns["phase"] > 0, columns["prior_sd"], np.inf)
    scales = Scales(columns["log"], columns["prior_centre"], columns["prior_log"], prior_sd, columns["size"])
    leaves, nesting = jax.tree.flatten((scales, data))
    arrays = [np.asarray(leaf) for leaf in leaves]
    layout = Layout(nesting, tuple((array.shape, array.dtype) for array in arrays))
    return layout, np.concatenate(arrays, axis=None, dtype=float)
