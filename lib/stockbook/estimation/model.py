"""What the estimator needs of a model: its equations, bound to their data."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Generic, NamedTuple, Protocol

from jax import Array
from typing_extensions import TypeVar

from stockbook.results.quantities import Floats

A = TypeVar("A", Array, Floats, default=Array)
"""The kind of array. A family's `Data` and `State` hold JAX's in its equations, and NumPy's outside: `Data[Floats]`."""
State_contra = TypeVar("State_contra", contravariant=True)
State_co = TypeVar("State_co", covariant=True)

Values = Mapping[str, Array]
"""Parameters on their natural scale, by the name of their block."""

SAMPLED_FISHING = "sampled_F"
"""A block of `Values` that only a sampler adds, in place of solving F from the catch."""
SAMPLED_RECRUITS = "sampled_recruits"
"""A block of `Values` that only a sampler adds, in place of the deviations from a stock-recruit curve."""
IMPLIED_DEVIATIONS = "implied_deviations"
"""With sampled recruits, `Outcome.derived` holds their deviations from the curve under this name."""


class Outcome(NamedTuple, Generic[State_co, A]):
    """One run of a model."""

    likelihood: dict[str, A]
    """Negative log-likelihood by component."""
    derived: dict[str, A]
    """Positive quantities that get standard errors: numbers, or series from the model's first year."""
    state: State_co
    """The population and the predictions, from which the family makes its tables."""


Equations = Callable[..., Outcome[object]]
"""A family's `evaluate(structure, values, data)`, which is a pure JAX function."""


class BoundModel(Protocol[State_contra]):
    """`evaluate` is compiled once for each `structure` and shape of `data`.

    So all that a refit may change (observations, weights, the last year) belongs in `data`.
    """

    @property
    def structure(self) -> Hashable: ...

    @property
    def data(self) -> object: ...

    @property
    def evaluate(self) -> Equations: ...

    def dispersion(self, outcome: Outcome[State_contra, Floats]) -> float:
        """The objective over this is a negative log-likelihood. For a sum of squares it is twice the variance."""
        ...
