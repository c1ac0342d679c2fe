"""A model with random effects, as terms that each link a few successive years, and its exact derivatives."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, Protocol, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.estimation import tridiagonal
from stockbook.estimation.model import Equations, Values
from stockbook.results.quantities import Floats

Arrays = TypeVar("Arrays")
"""An array, or a list or dictionary of them."""
Window = Sequence[Array]
"""The states (year, state), then those of the year before in the same rows, and so on. The first year stands in
for any before it, but a term that reaches back only one year must leave that first row out."""


class Term(NamedTuple):
    """A part of the joint negative log density of the states and the data."""

    function: Callable[..., Array]
    """Of `(structure, values, data, window)`. It is a sum over years, each of which reads only its own rows."""
    reach: int
    """How many years the window goes back."""


class ChainModel(Protocol):
    """`evaluate(structure, values, data, states)` gives an `Outcome`.

    Its likelihood is the sum of the terms, less anything that is to shape the states' mode and Hessian without
    counting there. A year of a derived series depends on that year's states alone.
    States with no such order in time are given as those of one year.
    """

    @property
    def structure(self) -> Hashable: ...

    @property
    def data(self) -> object: ...

    @property
    def evaluate(self) -> Equations: ...

    @property
    def terms(self) -> tuple[Term, ...]: ...

    @property
    def first_guess(self) -> Floats:
        """Of the states, (year, state)."""
        ...


def earlier(array: Array, lag: int = 1) -> Array:
    """In each year's row, that of `lag` years before, or else the first."""
    lag = min(lag, len(array))
    return jnp.concatenate([jnp.repeat(array[:1], lag, axis=0), array[:-lag]]) if lag else array


def window_of(states: Array, reach: int) -> list[Array]:
    return [earlier(states, lag) for lag in range(reach + 1)]


def slopes(function: Callable[[Window], Arrays], states: Array, reach: int) -> Arrays:
    """(lag, state, ...): how the function changes when that state moves in that place of every year's window.

    The years do not meet, so one pass serves them all.
    """
    size = states.shape[1]
    window = window_of(states, reach)

    def along(direction: Array) -> Arrays:
        moves = [jnp.broadcast_to(each, states.shape) for each in direction]
        return jax.jvp(function, (window,), (moves,))[1]

    found = jax.vmap(along)(jnp.eye((reach + 1) * size).reshape(-1, reach + 1, size))
    return jax.tree.map(lambda each: each.reshape(reach + 1, size, *each.shape[1:]), found)


def within_years(window: Window) -> list[Array]:
    """The same values, with each place before the first year tied to the first year's own place."""
    year = np.arange(len(window[0]))[:, None]
    tied = [window[0]]
    for lag, states in enumerate(window[1:], 1):
        tied.append(jnp.where(year >= lag, states, tied[-1]))
    return tied


class Joint(NamedTuple):
    """The joint negative log density as a function of the states."""

    terms: tuple[Term, ...]
    structure: Hashable
    values: Values
    data: object

    def _term(self, term: Term, window: Window) -> Array:
        return term.function(self.structure, self.values, self.data, window)

    def __call__(self, states: Array) -> Array:
        return sum((self._term(term, window_of(states, term.reach)) for term in self.terms), jnp.zeros(()))

    def _second_derivatives(self, term: Term, states: Array) -> list[Array]:
        """For each lag of the rows: (lag of the column, state of the column, year, state of the row)."""
        gradient = jax.grad(lambda window: self._term(term, within_years(window) if term.reach > 1 else window))
        return list(slopes(gradient, states, term.reach))

    def hessian(self, states: Array) -> tridiagonal.Blocks:
        years, size = states.shape
        bands = [jnp.zeros((years, size, size))] * (1 + max(term.reach for term in self.terms))
        for term in self.terms:
            for row, second in enumerate(self._second_derivatives(term, states)[:years]):
                for column in range(row, term.reach + 1):
                    in_own_year = jnp.pad(jnp.moveaxis(second[column], 0, -1)[row:], ((0, row), (0, 0), (0, 0)))
                    bands[column - row] = bands[column - row] + in_own_year
        return tridiagonal.from_bands(bands)
