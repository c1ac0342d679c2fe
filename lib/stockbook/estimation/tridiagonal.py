"""Symmetric block-tridiagonal matrices, at a cost in proportion to the number of blocks.

The Hessian of states that depend only on the years just before them is one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax


class Blocks(NamedTuple):
    """A symmetric matrix, or its part within the band."""

    diagonal: Array  # (block, row, column)
    below: Array  # (block, row, column): beside each diagonal block, on its left. The first is zero.

    def trace_with(self, other: Blocks) -> Array:
        """The trace of the product."""
        return (self.diagonal * other.diagonal).sum() + 2 * (self.below * other.below).sum()


class Factor(NamedTuple):
    """Cholesky's factor L of a matrix, with diagonal blocks D and blocks B on their left."""

    inverse: Array  # (block, row, column), of D
    below: Array  # (block, row, column), B
    half_log_determinant: Array
    """Of the matrix. It is not a number unless the matrix is positive definite."""


def from_bands(bands: Sequence[Array]) -> Blocks:
    """`bands[lag][year]` is the block of a year and the one `lag` before it.

    With more than one lag, that many years make a block. The identity fills up the last.
    """
    years, size, _ = bands[0].shape
    if len(bands) <= 2:
        return Blocks(bands[0], bands[1] if len(bands) == 2 else jnp.zeros_like(bands[0]))
    group = len(bands) - 1
    filling = jnp.broadcast_to(jnp.eye(size), (-years % group, size, size))
    grouped = [
        jnp.concatenate([band, filling * (lag == 0)]).reshape(-1, group, size, size) for lag, band in enumerate(bands)
    ]

    def block(row: int, column: int) -> Array:
        """Both count years from the start of a group, so that a column of the group before is negative."""
        if column > row:
            return block(column, row).mT
        return grouped[row - column][:, row] if row - column <= group else jnp.zeros_like(grouped[0][:, 0])

    within = range(group)
    return Blocks(
        jnp.block([[block(row, column) for column in within] for row in within]),
        jnp.block([[block(row, column - group) for column in within] for row in within]),
    )


def factorise(matrix: Blocks, damping: Array) -> Factor:
    """Of the matrix with `damping` added to its diagonal."""
    identity = jnp.eye(matrix.diagonal.shape[1])

    def step(inverse_before: Array, blocks: Blocks) -> tuple[Array, tuple[Array, Array]]:
        below = blocks.below @ inverse_before.T
        root = lax.linalg.cholesky(blocks.diagonal + damping * identity - below @ below.T, symmetrize_input=False)
        inverse = lax.linalg.triangular_solve(root, identity, left_side=True, lower=True)
        return inverse, (inverse, below)

    inverse, below = lax.scan(step, identity, matrix)[1]
    return Factor(inverse, below, -jnp.log((inverse * identity).sum(-1)).sum())


def _in_blocks(factor: Factor, vector: Array) -> Array:
    blocks, size, _ = factor.inverse.shape
    return jnp.pad(vector.ravel(), (0, blocks * size - vector.size)).reshape(blocks, size)


def solve_transposed(factor: Factor, vector: Array) -> Array:
    """x in L'x = vector. Standard normal numbers so become a draw whose precision is the matrix."""

    def step(carried: Array, block: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        inverse, below, wanted = block
        found = (inverse * (wanted - carried)[:, None]).sum(0)
        return (below * found[:, None]).sum(0), found

    blocks = _in_blocks(factor, vector)
    found = lax.scan(step, jnp.zeros_like(blocks[0]), (factor.inverse, factor.below, blocks), reverse=True)[1]
    return found.ravel()[: vector.size].reshape(vector.shape)


def solve(factor: Factor, vector: Array) -> Array:
    """x in LL'x = vector, in the shape of the vector: (year, state)."""

    def step(before: Array, block: tuple[Array, Array, Array]) -> tuple[Array, Array]:
        inverse, below, wanted = block
        found = (inverse * (wanted - (below * before).sum(1))).sum(1)
        return found, found

    blocks = _in_blocks(factor, vector)
    halfway = lax.scan(step, jnp.zeros_like(blocks[0]), (factor.inverse, factor.below, blocks))[1]
    return solve_transposed(factor, halfway).ravel()[: vector.size].reshape(vector.shape)


def inverse_within_band(factor: Factor) -> Blocks:
    """The blocks of the inverse V in the places of the matrix's own, from the last backwards.

    With G = B[k+1] / D[k]: V[k+1, k] = -V[k+1, k+1] G, and V[k, k] = 1 / (D[k] D[k]') - G' V[k+1, k].
    """

    def step(later: Array, block: tuple[Array, Array]) -> tuple[Array, tuple[Array, Array]]:
        inverse, below_next = block
        gain = below_next @ inverse
        beside = -later @ gain
        own = inverse.T @ inverse - gain.T @ beside
        return own, (own, beside)

    below_next = jnp.roll(factor.below, -1, axis=0)
    own, beside = lax.scan(step, jnp.zeros_like(below_next[0]), (factor.inverse, below_next), reverse=True)[1]
    return Blocks(own, jnp.roll(beside, 1, axis=0))


def yearly_diagonal(matrix: Blocks, years: int, size: int) -> Array:
    """Each year's own block, (year, state, state)."""
    starts = range(0, matrix.diagonal.shape[1], size)
    own = jnp.stack([matrix.diagonal[:, at : at + size, at : at + size] for at in starts], axis=1)
    return own.reshape(-1, size, size)[:years]
