"""The projection model's stock file: schedules, numbers at age and past recruitment."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.spm.declarations import Declared, inline
from stockbook.reading.positional import MOST_BYTES, Values
from stockbook.reading.text import read_text
from stockbook.results.quantities import Floats

MOST_AGES = 300
MOST_FISHERIES = 50
MOST_RECRUITMENTS = 1000


class StockFile(NamedTuple):
    """In the file's own units."""

    options: pd.DataFrame
    """One row: name, sea_lion_prey, buffer, recent_f, author_share, spr_abc, spr_ofl, spawning_month.
    In format 2 also the declared unit, recruits and first_age."""
    schedules: pd.DataFrame
    """By fishery, sex and age, each counted from 0: share, natural_mortality, maturity, spawning_weight,
    catch_weight, selectivity, numbers, and weight, which is that in the population."""
    recruitments: pd.DataFrame
    """value."""


def _population_weight(arrays: dict[str, Floats], males: Floats | None, declared: Declared | None) -> Floats:
    """(sex, age). Where the males have none, their mean in the catch stands for it, as in the program."""
    if declared:
        weight = declared.weight
    else:
        weight = np.array(
            [arrays["spawning_weight"], arrays["catch_weight"][:, -1].mean(0) if males is None else males]
        )
    return weight if len(arrays["numbers"]) == 2 else weight.mean(0, keepdims=True)


def _read(values: Values, shown: str, declared: Declared | None, *, has_male_weight: bool) -> StockFile:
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
    if declared:
        if (declared.sexes, declared.weight.shape[1]) != (sexes, ages):
            raise values.refuse(
                f"the file has {sexes} sexes and {ages} ages, but declares {declared.sexes} and "
                f"{declared.weight.shape[1]}. Write its declarations again."
            )
        options |= {"unit": declared.unit, "recruits": declared.recruits, "first_age": declared.first_age}
    arrays = {
        "share": values.array("each fishery's share of F", fisheries, 1, 1, most=100),
        "natural_mortality": values.array("natural mortality", sexes, ages, least=1e-4, most=10),
        "maturity": values.array("maturity", sexes, ages, most=1.001),
        "spawning_weight": values.array("the weight of spawners", ages),
    }
    males = values.array("the weight of males", ages) if has_male_weight and sexes == 2 else None
    arrays |= {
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
    arrays["weight"] = _population_weight(arrays, males, declared)
    shape = (fisheries, sexes, ages)
    columns = dict(zip(("fishery", "sex", "age"), np.indices(shape), strict=True)) | arrays
    schedules = pd.DataFrame({name: np.broadcast_to(array, shape).ravel() for name, array in columns.items()})
    return StockFile(pd.DataFrame([options]), schedules, pd.DataFrame({"value": recruits}))


def parse_stock_file(text: str, shown: str) -> StockFile:
    """From spmR 0.4.1 a two-sex file has a row of males' weights. The layout that uses up the values is the file's."""
    declared = inline(text, shown)
    read = []
    errors = []
    for has_male_weight in (True, False) if declared else (False, True):
        values = Values.of_text(text, shown)
        try:
            found = _read(values, shown, declared, has_male_weight=has_male_weight)
        except InputError as error:
            errors.append(error)
            continue
        if not values.unread:
            return found
        if not has_male_weight or declared:  # Older files often end in spare values.
            read.append(found)
    if not read:
        raise errors[0]
    return read[0]


def read_stock_file(path: Path, shown: str) -> StockFile:
    return parse_stock_file(read_text(path, shown, MOST_BYTES), shown)
