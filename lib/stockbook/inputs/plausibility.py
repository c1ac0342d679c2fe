"""Questions about data that are valid but look as if they were in another unit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from stockbook.inputs.biology import WeightAtLength
from stockbook.inputs.model import ModelInputs
from stockbook.inputs.observations import yearly_catch
from stockbook.inputs.schema import Path_
from stockbook.inputs.settings import Settings
from stockbook.inputs.sources import MASS

_LARGEST_FISHERY = 2e7
"""Tonnes a year: half again the most that any stock has yielded."""
_JUMP = 200


def _surveyed_biomass(inputs: ModelInputs) -> pd.DataFrame:
    """The rows of the indices that are in tonnes."""
    indices = inputs.tables.get("indices", pd.DataFrame())
    if "unit" in indices:
        return indices[indices["unit"] == "t"]
    source = getattr(getattr(inputs.settings, "data", None), "indices", None)
    return indices if getattr(source, "unit", None) in MASS else indices[:0]


def _catches(inputs: ModelInputs) -> Iterator[tuple[Path_, str]]:
    table = inputs.tables.get("catch")
    if table is None or not {"year", "catch"} <= set(table):
        return
    yearly, path = yearly_catch(table), ("data", "catch")
    if yearly.max() > _LARGEST_FISHERY:
        yield path, f"the catch reaches {yearly.max():,.0f} t, more than any stock has yielded. Is the unit right?"
    taken = yearly[yearly > 0]
    tonnes = taken.to_numpy()
    beside = np.fmax(np.append(np.nan, tonnes)[:-1], np.append(tonnes, np.nan)[1:])
    for year in taken.index[(tonnes > _JUMP * beside) & (tonnes > 5 * np.sort(tonnes)[-2:].min(initial=np.inf))]:
        yield path, f"the catch of {year} is over {_JUMP} times those around it. Is it in the same unit?"
    if len(biomass := _surveyed_biomass(inputs)) and len(taken):
        ratio = taken.median() / biomass.groupby("fleet")["value"].median().max()
        if not 1e-4 < ratio < 20:
            yield path, f"the catch is typically {ratio:.2g} times the largest survey's biomass. Are both units right?"


def _weights(inputs: ModelInputs) -> Iterator[tuple[Path_, str]]:
    for name, block in getattr(inputs.settings, "relations", {}).items():
        if isinstance(block, WeightAtLength):
            grams = 1e6 * block.roughly(40, inputs.tables.get(name))
            if not 20 < grams < 10_000:
                yield (name,), f"a fish of 40 cm would weigh {grams:.3g} g. Are the unit and the lengths (cm) right?"


def _weights_at_age(inputs: ModelInputs) -> Iterator[tuple[Path_, str]]:
    """The stock's against any fish's, and each other set against the stock's."""
    heaviest = {
        path: inputs.tables[name]["value"].max() for name, path in getattr(inputs.settings, "weight_tables", {}).items()
    }
    if (stock := heaviest.pop(("weight",), None)) is None:
        return
    if not 1e-6 < stock < 1:
        yield ("weight",), f"the heaviest fish weighs {1e3 * stock:,.4g} kg. Is the unit right?"
    for path, weight in heaviest.items():
        if not 1 / _JUMP < weight / stock < _JUMP:
            yield path, f"these weights reach {weight / stock:.2g} times the stock's. Are both units right?"


def _assumed_catches(inputs: ModelInputs, catches: Mapping[int, float]) -> Iterator[tuple[int, str]]:
    table = inputs.tables.get("catch")
    if table is None or not (yearly := yearly_catch(table)).any():
        return
    recent = yearly[yearly > 0].tail(5)
    for year, catch in catches.items():
        if catch and not recent.min() / _JUMP < catch < recent.max() * _JUMP:
            yield year, f"the catch of {year} is {catch:,g}, against {recent.iloc[-1]:,.0f} t before. Is it in tonnes?"


def questions(settings: Settings, models: Mapping[str, ModelInputs]) -> Iterator[tuple[Path_, str]]:
    """Each with the path of the setting that it concerns."""
    for name, inputs in models.items():
        for path, question in [*_catches(inputs), *_weights(inputs), *_weights_at_age(inputs)]:
            yield ("models", name, *path), question
    for key, block in [("advice", settings.advice), ("rebuilding", settings.rebuilding)]:
        for year, question in _assumed_catches(models[settings.main], block.catches) if block else ():
            yield (key, "catches", year), question
