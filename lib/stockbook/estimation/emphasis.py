"""A model whose likelihood components are each multiplied by a weight."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import cache, lru_cache, partial
from typing import Generic, TypeVar

import jax
import numpy as np
from jax.tree_util import PyTreeDef

from stockbook.errors import StockbookError, suggest
from stockbook.estimation.model import BoundModel, Equations, Outcome, Values
from stockbook.estimation.parameter_set import Shape
from stockbook.results.quantities import Floats

State = TypeVar("State")


@cache
def _weighted(evaluate: Equations) -> Equations:
    def weighted(structure: Hashable, values: Values, both: tuple[object, dict[str, jax.Array]]) -> Outcome[object]:
        data, weights = both
        outcome = evaluate(structure, values, data)
        return outcome._replace(likelihood={name: each * weights[name] for name, each in outcome.likelihood.items()})

    return weighted


@lru_cache(maxsize=8)
def _components(
    evaluate: Equations, structure: Hashable, shape: Shape, nesting: PyTreeDef, arrays: tuple[jax.ShapeDtypeStruct, ...]
) -> list[str]:
    """Their names, found from the shapes of the parameters and the data alone."""
    values = {name: np.zeros(size if is_vector else ()) for name, _, size, is_vector in shape}
    return list(jax.eval_shape(partial(evaluate, structure), values, jax.tree.unflatten(nesting, arrays)).likelihood)


class _Emphasised(Generic[State]):
    """Every component has a weight in `data`, so all choices of weights share one compilation."""

    def __init__(self, model: BoundModel[State], weights: dict[str, float]) -> None:
        self.structure = model.structure
        self.data = (model.data, weights)
        self.evaluate = _weighted(model.evaluate)
        self.dispersion: Callable[[Outcome[State, Floats]], float] = model.dispersion


def emphasised(model: BoundModel[State], shape: Shape, emphasis: Mapping[str, float]) -> BoundModel[State]:
    """The model with these weights on the components that they name."""
    if not emphasis:
        return model
    leaves, nesting = jax.tree.flatten(model.data)
    arrays = tuple(jax.ShapeDtypeStruct(np.shape(leaf), np.asarray(leaf).dtype) for leaf in leaves)
    names = _components(model.evaluate, model.structure, shape, nesting, arrays)
    for name in [name for name in emphasis if name not in names]:
        raise StockbookError(f'"emphasis" names "{name}", which is no part of the likelihood. {suggest(name, names)}')
    return _Emphasised(model, {name: float(emphasis.get(name, 1)) for name in names})
