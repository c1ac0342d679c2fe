"""What the estimator needs of a model family."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from pkgutil import resolve_name
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from jax import Array

from stockbook.families.simulation import simulate
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs, Tables

Values = Mapping[str, Array]
"""Parameters on their natural scale, by the name of their block."""

SAMPLED_FISHING, SAMPLED_RECRUITS = "sampled_F", "sampled_recruits"
"""Blocks that only a sampler adds to `Values`. See `estimation.sampled_model`."""
IMPLIED_DEVIATIONS = "implied_deviations"
"""With sampled recruits, `Outcome.derived` holds their deviations from the curve under this name."""


class Outcome(NamedTuple):
    """One run of a model."""

    likelihood: dict[str, Any]
    """Negative log-likelihood by component."""
    derived: dict[str, Any]
    """Positive quantities that get standard errors: numbers, or series from the model's first year."""
    state: dict[str, Any]
    """Whatever else `describe` needs."""


class Family(ABC):
    """A model, bound to its data.

    `evaluate` is compiled once for each `structure` and shape of `data`. So all that a refit may
    change (observations, weights, the last year) belongs in `data`, on arrays that span
    `inputs.array_years`.
    """

    OBSERVED: ClassVar[tuple[str, ...]] = ("indices", "lengths", "ages")
    """The tables that a hindcast withholds. The others, such as catches, count as known."""

    inputs: ModelInputs
    structure: Hashable
    data: Any

    @abstractmethod
    def __init__(self, inputs: ModelInputs) -> None: ...

    @staticmethod
    @abstractmethod
    def evaluate(structure: Any, values: Values, data: Any) -> Outcome:
        """The model as a pure JAX function."""

    @abstractmethod
    def describe(self, values: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
        """The fields of `Assessment` that only the family knows, from NumPy arrays.

        `known` may add quantities that have no standard error, in the manner of `Outcome.derived`.
        Rows after the last year of a peel are dropped by the caller. `indices` needs a prediction
        in years without an observation too, for hindcasts.
        """

    def simulated(self, fit: Assessment, rng: np.random.Generator) -> Tables:
        """The tables of `OBSERVED`, with observations drawn around the predictions of `fit`.

        A family overrides this where its tables are not those of `inputs.observations`.
        """
        return simulate(self.inputs.tables, fit, rng)

    def fishing_rates(self, outcome: Outcome) -> pd.DataFrame:
        """Where F is solved from the catch: `fleet`, `year`, any `season`, the `catch`, and F as `value`.

        Given these values in this order as `SAMPLED_FISHING`, `evaluate` must take them for its F, and
        compare the catch with an error of `data["catch_log_sd"]`.
        """
        raise NotImplementedError

    def dispersion(self, outcome: Outcome) -> float:
        """The objective over this is a negative log-likelihood. For a sum of squares it is twice the variance."""
        return 1.0


@lru_cache(maxsize=2)
def model_of(inputs: ModelInputs) -> Family:
    """The latest are kept, since each point of a profile asks for the same one."""
    return resolve_name(inputs.settings.MODEL)(inputs)


def dense(table: pd.DataFrame, column: str, empty: float = 0.0, /, **axes: Sequence[Any]) -> Floats:
    """One column of a long table as an array over `axes`. Rows off the axes are left out."""
    array = np.full([len(labels) for labels in axes.values()], empty)
    places = {name: {label: at for at, label in enumerate(labels)} for name, labels in axes.items()}
    positions = np.array([[places[name].get(label, -1) for label in table[name].tolist()] for name in axes], int)
    inside = (positions >= 0).all(0)
    array[tuple(positions[:, inside])] = table[column].to_numpy(float)[inside]
    return array


def long(arrays: Mapping[str, Any], **axes: Sequence[Any]) -> pd.DataFrame:
    """Arrays over `axes` as the columns of a long table: the reverse of `dense`."""
    shape = [len(labels) for labels in axes.values()]
    grids = np.indices(shape).reshape(len(shape), -1)
    keys = {name: np.asarray(labels)[grid] for (name, labels), grid in zip(axes.items(), grids, strict=True)}
    return pd.DataFrame(keys | {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()})
