"""A model's parameters as one flat vector, with names, bounds, phases and priors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockbook.errors import Problems, StockbookError, suggest
from stockbook.results.quantities import Floats
from stockbook.settings.parameters import Parameter, Prior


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
    prior_centre: float
    prior_sd: float
    prior_log: bool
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


def _terms(prior: Prior | None) -> tuple[float, float, bool]:
    """A prior's centre and SD, and whether they are of the logarithm."""
    if prior is None:
        return 0.0, np.inf, False
    centre = float(np.log(prior.median)) if prior.median else prior.mean or 0.0
    return centre, prior.log_sd or prior.sd or np.inf, prior.median is not None


def _entry(name: str, default: Default, setting: Parameter) -> Entry:
    lower, upper = setting.bounds or (default.lower, default.upper)
    value = next((each for each in (setting.fixed, setting.start) if each is not None), None)
    if default.log and min(setting.given, default=1) <= 0:
        raise ValueError(f"{name} and its bounds must be above zero.")
    if setting.start is not None and not lower <= setting.start <= upper:
        raise ValueError(f"{name} starts outside its default bounds, {lower:g} to {upper:g}. Give bounds.")
    phase = 0 if setting.fixed is not None else setting.phase or default.phase
    start = min(max(default.start, lower), upper) if value is None else value
    return Entry(name, start, lower, upper, default.size, phase, default.log, *_terms(setting.prior))


def declare(
    name: str, default: Default, setting: Parameter | None = None, labels: Sequence[Any] | None = None
) -> Block:
    """One parameter, or with `labels` a vector whose members are named like `recruitment[1990]`."""
    first = _entry(name, default, setting or Parameter())
    if labels is None:
        return Block(name, (first,), False)
    return Block(name, tuple(first._replace(name=f"{name}[{label}]") for label in labels), True)


def constant(name: str, value: float | None) -> Block:
    """A parameter that is never estimated inside the model. None awaits an outside estimate."""
    return declare(name, Default(np.nan, phase=0), Parameter(fixed=value))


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
    def columns(self) -> dict[str, NDArray[Any]]:
        """Each field of `Entry` as an array."""
        return dict(zip(Entry._fields, map(np.array, zip(*self.entries, strict=True)), strict=True))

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

    def changed(self, changes: Mapping[str, Mapping[str, Any]]) -> ParameterSet:
        """The set with fields of some entries replaced."""
        entries = list(self.entries)
        for name, fields in changes.items():
            at = self.position(name)
            entries[at] = entries[at]._replace(**fields)
        return replace(self, entries=tuple(entries))

    def extended(self, block: Block) -> ParameterSet:
        place = (block.name, len(self.entries), len(block.entries), block.is_vector)
        return ParameterSet((*self.entries, *block.entries), (*self.shape, place))

    def fixed_at(self, values: Mapping[str, float], origin: str = "fixed") -> ParameterSet:
        return self.changed({name: {"value": v, "phase": 0, "origin": origin} for name, v in values.items()})

    def with_priors(self, priors: Mapping[str, Prior]) -> ParameterSet:
        fields = ("prior_centre", "prior_sd", "prior_log")
        return self.changed({name: dict(zip(fields, _terms(prior), strict=True)) for name, prior in priors.items()})

    def started_at(self, values: Mapping[str, float]) -> ParameterSet:
        """Free parameters start from those of `values` that name them, within their bounds."""
        return self.changed(
            {
                entry.name: {"value": min(max(values[entry.name], entry.lower), entry.upper)}
                for entry in self.entries
                if entry.phase and entry.name in values
            }
        )

    def fixed_from(self, table: pd.DataFrame) -> ParameterSet:
        """The set with the rows of a model's `fix` tables applied."""
        problems, changes = Problems(), {}
        for row in table.itertuples():
            if row.parameter not in self.positions:
                remedy = suggest(row.parameter, self.positions)
                problems.add(row.place, f'the model has no parameter "{row.parameter}". {remedy}')
            elif self.entries[self.positions[row.parameter]].log and row.value <= 0:
                problems.add(row.place, f"{row.parameter} must be above zero. Correct the value.")
            else:
                origin = {"origin": "fixed from a file", "source": row.source}
                changes[row.parameter] = {"value": row.value, "phase": 0, **origin}
        problems.raise_any()
        return self.changed(changes)
