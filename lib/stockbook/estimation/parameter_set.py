"""A model's parameters as one flat vector, with names, bounds, phases and priors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockbook.errors import Problems, StockbookError, suggest
from stockbook.results.quantities import Floats

Integers = NDArray[np.intp]


class Default(NamedTuple):
    """A parameter's neutral start, bounds and phase, and the scale on which it is searched."""

    start: float
    lower: float = -np.inf
    upper: float = np.inf
    size: float = 1.0
    """A typical change. The optimiser sees value / size, or log(value) with `log`."""
    phase: int = 1
    log: bool = False


class Entry(NamedTuple):
    """One parameter. Phase 0 is fixed."""

    name: str
    value: float
    lower: float
    upper: float
    size: float
    phase: int
    log: bool
    prior_centre: float = 0.0
    prior_sd: float = np.inf
    prior_log: bool = False
    """Whether the prior's centre and SD are of the logarithm."""
    origin: str = "fixed"
    """Where a fixed value came from."""
    source: str = ""


class Block(NamedTuple):
    """Parameters that a model function takes as one number, or with `is_vector` as one array."""

    name: str
    entries: tuple[Entry, ...]
    is_vector: bool

    def held(self, keep: int = 0) -> Block:
        """The block with all but its first `keep` members out of use, as those after a peel are."""
        unused = (entry._replace(phase=0, origin="unused") for entry in self.entries[keep:])
        return self._replace(entries=(*self.entries[:keep], *unused))


class Columns(TypedDict):
    """Each field of `Entry` as an array over the parameters."""

    name: NDArray[np.str_]
    value: Floats
    lower: Floats
    upper: Floats
    size: Floats
    phase: Integers
    log: NDArray[np.bool_]
    prior_centre: Floats
    prior_sd: Floats
    prior_log: NDArray[np.bool_]
    origin: NDArray[np.str_]
    source: NDArray[np.str_]


Shape = tuple[tuple[str, int, int, bool], ...]
"""Each block's name, offset, length, and whether it is a vector."""


@dataclass(frozen=True, eq=False)
class ParameterSet:
    entries: tuple[Entry, ...]
    shape: Shape

    @classmethod
    def of(cls, blocks: Sequence[Block]) -> ParameterSet:
        offsets = np.cumsum([0, *(len(block.entries) for block in blocks)])
        shape = tuple(
            (block.name, int(offset), len(block.entries), block.is_vector)
            for block, offset in zip(blocks, offsets, strict=False)
        )
        return cls(tuple(entry for block in blocks for entry in block.entries), shape)

    @cached_property
    def positions(self) -> dict[str, int]:
        return {entry.name: at for at, entry in enumerate(self.entries)}

    @cached_property
    def columns(self) -> Columns:
        field = dict(zip(Entry._fields, map(np.array, zip(*self.entries, strict=True)), strict=True))
        return Columns(
            name=field["name"],
            value=field["value"],
            lower=field["lower"],
            upper=field["upper"],
            size=field["size"],
            phase=field["phase"],
            log=field["log"],
            prior_centre=field["prior_centre"],
            prior_sd=field["prior_sd"],
            prior_log=field["prior_log"],
            origin=field["origin"],
            source=field["source"],
        )

    def position(self, name: str) -> int:
        if name not in self.positions:
            raise StockbookError(f'the model has no parameter "{name}". {suggest(name, self.positions)}')
        return self.positions[name]

    def working(self, values: Floats) -> Floats:
        """Values on the optimiser's scale."""
        with np.errstate(all="ignore"):
            return np.where(self.columns["log"], np.log(np.maximum(values, 0)), values / self.columns["size"])

    def natural(self, working: Floats) -> Floats:
        log = self.columns["log"]
        return np.where(log, np.exp(np.where(log, working, 0)), working * self.columns["size"])

    def __getitem__(self, name: str) -> Entry:
        return self.entries[self.position(name)]

    def changed(self, changes: Iterable[Entry]) -> ParameterSet:
        """The set with these entries in place of those of the same names."""
        entries = list(self.entries)
        for entry in changes:
            entries[self.position(entry.name)] = entry
        return replace(self, entries=tuple(entries))

    def extended(self, block: Block) -> ParameterSet:
        place = (block.name, len(self.entries), len(block.entries), block.is_vector)
        return ParameterSet((*self.entries, *block.entries), (*self.shape, place))

    def fixed_at(self, values: Mapping[str, float], origin: str = "fixed") -> ParameterSet:
        return self.changed(self[name]._replace(value=value, phase=0, origin=origin) for name, value in values.items())

    def started_at(self, values: Mapping[str, float]) -> ParameterSet:
        """Free parameters start from those of `values` that name them, within their bounds."""
        return self.changed(
            entry._replace(value=min(max(values[entry.name], entry.lower), entry.upper))
            for entry in self.entries
            if entry.phase and entry.name in values
        )

    def fixed_from(self, table: pd.DataFrame) -> ParameterSet:
        """The set with the rows of a model's `fix` tables applied."""
        problems = Problems()
        changes = []
        for row in table.itertuples():
            if row.parameter not in self.positions:
                remedy = suggest(row.parameter, self.positions)
                problems.add(row.place, f'the model has no parameter "{row.parameter}". {remedy}')
            elif self[row.parameter].log and row.value <= 0:
                problems.add(row.place, f"{row.parameter} must be above zero. Correct the value.")
            else:
                entry = self[row.parameter]
                changes.append(entry._replace(value=row.value, phase=0, origin="fixed from a file", source=row.source))
        problems.raise_any()
        return self.changed(changes)
