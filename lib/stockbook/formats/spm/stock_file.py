"""The projection model's stock file: schedules, numbers at age and past recruitment."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.reading.positional import Values

MOST_AGES = 300
MOST_FISHERIES = 50
MOST_RECRUITMENTS = 1000


class StockFile(NamedTuple):
    """In the file's own units."""

    options: pd.DataFrame
    """One row: name, sea_lion_prey, buffer, recent_f, author_share, spr_abc, spr_ofl, spawning_month."""
    schedules: pd.DataFrame
    """By fishery, sex and age, each counted from 0: share, natural_mortality, maturity, spawning_weight,
    catch_weight, selectivity and numbers."""
    recruitments: pd.DataFrame
    """value."""


def read_stock_file(path: Path, shown: str) -> StockFile:
    values = Values(path, shown)
    options: dict[str, object] = {
        "name": values.word("the stock's name"),
        "sea_lion_prey": values.integer("the sea-lion prey flag", 0, 1),
        "buffer": values.integer("the buffer flag", 0, 1),
    }
    fisheries = values.integer("the number of fisheries", 1, MOST_FISHERIES)
    sexes = values.integer("the number of sexes", 1, 2)
    options |= {
        "recent_f": values.number("the recent mean F", 0, 10),
        "author_share": values.number("the author's share of F40%", 0, 1),
        "spr_abc": values.number("the SPR for the ABC", 0, 1),
        "spr_ofl": values.number("the SPR for the OFL", 0, 1),
        "spawning_month": values.number("the spawning month", 1, 13),
    }
    ages = values.integer("the number of ages", 2, MOST_AGES)
    arrays = {
        "share": values.array("each fishery's share of F", fisheries, 1, 1, most=100),
        "natural_mortality": values.array("natural mortality", sexes, ages, least=1e-4, most=10),
        "maturity": values.array("maturity", sexes, ages, most=1.001),
        "spawning_weight": values.array("the weight of spawners", ages),
        "catch_weight": values.array("the weight in the catch", sexes, fisheries, ages).swapaxes(0, 1),
        "selectivity": values.array("selectivity", sexes, fisheries, ages, most=100).swapaxes(0, 1),
        "numbers": values.array("numbers at age", sexes, ages),
    }
    count = values.integer("the number of recruitments", 1, MOST_RECRUITMENTS)
    recruits = values.array("recruitment", count, least=1e-12)
    values.array("spawning biomass", count, least=-1e15)  # Unused, but its presence shows that the file is whole.
    for product, what in [
        (arrays["maturity"][0] * arrays["spawning_weight"], "mature weight"),
        (arrays["share"] * arrays["selectivity"] * arrays["catch_weight"], "weight that the fisheries select"),
        (arrays["numbers"], "number of fish"),
    ]:
        if not product.any():
            raise InputError(f"{shown}: the {what} is zero at every age. Correct the file.")
    shape = (fisheries, sexes, ages)
    columns = dict(zip(("fishery", "sex", "age"), np.indices(shape), strict=True)) | arrays
    schedules = pd.DataFrame({name: np.broadcast_to(array, shape).ravel() for name, array in columns.items()})
    return StockFile(pd.DataFrame([options]), schedules, pd.DataFrame({"value": recruits}))
