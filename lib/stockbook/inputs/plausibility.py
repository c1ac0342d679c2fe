"""Questions about data that are valid but look as if they were in another unit."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.inputs.biology import WeightAtLength
from stockbook.inputs.model import ModelInputs
from stockbook.inputs.schema import Path_, walk
from stockbook.inputs.sources import MASS

_LARGEST_FISHERY = 2e7
"""Tonnes a year: half again the most that any stock has yielded."""
_JUMP = 200


def _catches(inputs: ModelInputs) -> Iterator[tuple[Path_, str]]:
    table = inputs.tables.get("catch")
    if table is None or not {"year", "catch"} <= set(table):
        return
    yearly, path = table.groupby("year")["catch"].sum(), ("data", "catch")
    if yearly.max() > _LARGEST_FISHERY:
        yield path, f"the catch reaches {yearly.max():,.0f} t, more than any stock has yielded. Is the unit right?"
    taken = yearly[yearly > 0]
    neighbours = taken.shift(1), taken.shift(-1)
    high = taken > _JUMP * neighbours[0].combine(neighbours[1], max)
    for year in taken.index[high & (taken > 5 * taken.nlargest(2).min())]:
        yield path, f"the catch of {year} is over {_JUMP} times those around it. Is it in the same unit?"
    indices = inputs.tables.get("indices")
    source = getattr(getattr(inputs.settings, "data", None), "indices", None)
    if indices is not None and getattr(source, "unit", None) in MASS and len(taken):
        ratio = taken.median() / indices.groupby("fleet")["value"].median().max()
        if not 1e-4 < ratio < 20:
            yield path, f"the catch is typically {ratio:.2g} times the largest survey's biomass. Are both units right?"


def _weights(inputs: ModelInputs) -> Iterator[tuple[Path_, str]]:
    for path, block in walk(inputs.settings):
        if isinstance(block, WeightAtLength):
            grams = 1e6 * block.roughly(40, inputs.tables.get(".".join(map(str, path))))
            if not 20 < grams < 10_000:
                yield path, f"a fish of 40 cm would weigh {grams:.3g} g. Are the unit and the lengths (cm) right?"
    for name, table in inputs.tables.items():
        if {"age", "weight"} <= set(table) and "length" not in table and not 1e-6 < table["weight"].max() < 1.5:
            yield ("data", name), f"the heaviest fish weighs {1e3 * table['weight'].max():.3g} kg. Is the unit right?"


def questions(inputs: ModelInputs) -> Iterator[tuple[Path_, str]]:
    """Each with the path of the setting that it concerns."""
    yield from _catches(inputs)
    yield from _weights(inputs)
