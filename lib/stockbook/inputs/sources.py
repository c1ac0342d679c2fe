"""How a parameter file names a table and declares its unit."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any, Literal

from stockbook.inputs.schema import Section

MASS = {"t": 1.0, "kt": 1e3, "million t": 1e6, "kg": 1e-3, "g": 1e-6, "lb": 0.45359237e-3}
"""Tonnes in each unit."""
COUNT = {"fish": 1.0, "thousand fish": 1e3, "million fish": 1e6, "billion fish": 1e9}
FACTORS = MASS | COUNT

MassUnit = Literal["t", "kt", "million t", "kg", "g", "lb"]
CountUnit = Literal["fish", "thousand fish", "million fish", "billion fish"]

_SPELLINGS = {
    "t": "mt tonnes tons",
    "kt": "1000t 000t thousandt",
    "lb": "lbs pounds",
    "thousand fish": "thousands",
    "million fish": "millions",
    "billion fish": "billions",
}


@lru_cache(maxsize=256)
def unit_named(words: str) -> str | None:
    """The unit that a table names, in a cell or in a heading's brackets, if it is one of ours."""
    word = re.sub(r"[\s,']", "", words.lower())
    return next((unit for unit in FACTORS if word in (unit.replace(" ", ""), *_SPELLINGS.get(unit, "").split())), None)


class Source(Section):
    """A table in the stock's data folder. The file's name alone will do."""

    file: str
    """CSV, TSV or Excel."""
    sheet: str | None = None
    """The sheet, in a workbook that has several."""
    encoding: str | None = None
    """Such as cp1250, where the file is not Unicode and its names come out wrong."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file leaves it in doubt."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


class MassSource(Source):
    """A table of weights."""

    unit: MassUnit


class CountSource(Source):
    """A table of numbers of fish."""

    unit: CountUnit
