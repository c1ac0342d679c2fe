"""What is minimised, as a function of the optimiser's vector."""

from __future__ import annotations

from typing import Protocol, TypeVar

import numpy as np

from stockbook.estimation.covariance import Covariance
from stockbook.estimation.model import Outcome
from stockbook.estimation.optimiser import Batched, Box, Function
from stockbook.estimation.parameter_set import Integers
from stockbook.results.quantities import Floats

State_co = TypeVar("State_co", covariant=True)


class Objective(Protocol):
    """A negative log posterior over the vector of all parameters, free or fixed.

    Derived quantities lie end to end, in the order of their names.
    """

    resolution: float
    """The error of the value beyond rounding, where it comes from a search of its own."""

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]:
        """The value, the gradient and the derived quantities."""
        ...

    def at_each(self, points: Floats) -> tuple[Floats, Floats]:
        """The gradient and the derived quantities, with a row for each point."""
        ...

    def covariance(self, x: Floats, free: Integers, box: Box, tolerance: float) -> Covariance:
        """At a minimum over the parameters at positions `free`, whose bounds are `box`."""
        ...


class ModelObjective(Objective, Protocol[State_co]):
    """The `Objective` of a model, which can also be run."""

    def outcome(self, x: Floats) -> Outcome[State_co, Floats]:
        """The run of the model at `x`, in NumPy arrays."""
        ...

    def dispersion(self, x: Floats) -> float:
        """The objective over this is a negative log-likelihood."""
        ...


def restricted(objective: Objective, x: Floats, free: Integers) -> Function:
    """The objective as a function of the parameters at positions `free`, with the others as in `x`."""

    def at_one(part: Floats) -> tuple[float, Floats, Floats]:
        whole = x.copy()
        whole[free] = part
        value, gradient, derived = objective(whole)
        return value, gradient[free], derived

    def at_each(parts: Floats) -> Floats:
        points = np.tile(x, (len(parts), 1))
        points[:, free] = parts
        gradients, derived = objective.at_each(points)
        return np.hstack([gradients[:, free], derived])

    return Batched(at_one, at_each, objective.resolution)
