"""The rows of `quantities.csv`, which every kind of result can give."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]

_BY_UNIT = {
    "t": "catch landings discards advised_catch B100 B40 B35 B20 B0 OFL maxABC ABC TAC K BMSY MSY MSST biomass "
    "Btrigger Bpa Blim fitted_catch",
    "fish": "recruitment summary_recruitment",
    "per year": "fishing_mortality natural_mortality F35 F40 F45 FMSY Fpa Flim FOFL maxFABC FABC",
    "fraction": "depletion exploitation rebuild_probability steepness",
}
_UNITS = {quantity: unit for unit, names in _BY_UNIT.items() for quantity in names.split()}


def unit_of(quantity: str) -> str:
    """The standard unit of a quantity; empty for a pure number."""
    if quantity in _UNITS:
        return _UNITS[quantity]
    stem = quantity.partition(":")[0]
    return "t" if stem.endswith("_biomass") else _UNITS.get(stem, "")


def fewest_draws(tail: float) -> int:
    """A percentile that cuts off this share needs enough draws for one of them to be expected beyond it."""
    return round(1 / tail)


Draws = TypeVar("Draws", pd.DataFrame, pd.Series)


def central_interval(draws: Draws) -> Draws:
    """The median of the draws as `value`, and their central 95% from `lower` to `upper`; a row for each column.

    The limits are missing where there are too few draws to place them.
    """
    found = draws.quantile([0.5, 0.025, 0.975]).set_axis(["value", "lower", "upper"])
    enough = np.where(draws.count() >= fewest_draws(0.025), 1, np.nan)
    found.iloc[1:] = found.iloc[1:] * enough
    return found.T


class Quantity(NamedTuple):
    """One row. `unit` is left as None for the quantity's standard unit."""

    model: str
    scenario: str
    quantity: str
    year: int | None
    value: float
    lower: float = np.nan
    upper: float = np.nan
    unit: str | None = None


def quantity_table(rows: Iterable[Quantity]) -> pd.DataFrame:
    filled = [row if row.unit is not None else row._replace(unit=unit_of(row.quantity)) for row in rows]
    frame = pd.DataFrame(filled, columns=list(Quantity._fields))
    return frame.astype({"year": "Int64", "value": float, "lower": float, "upper": float})
