"""Proportions at age, kept only for the fleets and years that have them, which in a long history are few."""

from __future__ import annotations

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

from stockbook.results.quantities import Floats

Integers = NDArray[np.intp]

_ROWS = 192
"""The rows are padded to a multiple of this, so that peels and variants share a compilation."""


class Samples(NamedTuple):
    """The compositions, with a row for each fleet and year that has one."""

    year: Integers
    curve: Integers
    youngest: Integers
    oldest: Integers
    """The columns of the minus and the plus group."""
    observed: Floats
    log_observed: Floats
    of_fleet: Floats
    """(fleet, row): 1 where the row is that fleet's."""
    cells: Floats
    """Each fleet's count of proportions above zero."""


def samples_of(observed: Floats, curve_of: Integers, groups: Integers) -> Samples:
    """From proportions (fleet, year, age), curves (fleet, year), and each age's group (fleet, age)."""
    fleet, year = np.nonzero(observed.any(2))
    rows = np.pad(observed[fleet, year], [(0, -len(year) % _ROWS), (0, 0)])
    fleet, year = (np.pad(each, (0, len(rows) - len(each))) for each in (fleet, year))
    return Samples(
        year=year,
        curve=curve_of[fleet, year],
        youngest=groups[fleet, :1],
        oldest=groups[fleet, -1:],
        observed=rows,
        log_observed=np.log(np.where(rows > 0, rows, 1)),
        of_fleet=(fleet == np.arange(len(observed))[:, None]) * 1.0,
        cells=np.count_nonzero(observed, (1, 2)) * 1.0,
    )


def grouped_shares(amounts: Array, samples: Samples) -> Array:
    """Proportions at age, with the ages beyond each end group added to it."""
    column = np.arange(amounts.shape[1])
    younger = jnp.where(column < samples.youngest, amounts, 0).sum(1, keepdims=True)
    older = jnp.where(column > samples.oldest, amounts, 0).sum(1, keepdims=True)
    grouped = (
        amounts + jnp.where(column == samples.youngest, younger, 0) + jnp.where(column == samples.oldest, older, 0)
    )
    return grouped / amounts.sum(1, keepdims=True)
