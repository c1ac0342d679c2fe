"""The columns that a table should have, and the reading of one cell."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from stockbook.errors import suggest
from stockbook.inputs.numbers import is_missing, to_number

_ALIASES = {
    "year": "yr years",
    "season": "period quarter",
    "fleet": "gear fishery survey series",
    "bin": "age length",
    "value": "estimate biomass index",
    "se": "standard_error std_error",
    "count": "number numbers frequency proportion",
    "sample_size": "n samples nsamp",
    "catch": "landings",
}


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A name without its case and separators, for matching."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


@lru_cache(maxsize=4096)
def heading(cell: str) -> tuple[str, str]:
    """A header's name for matching, and the unit in brackets after it, if any."""
    match = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", cell, re.DOTALL)
    return (plain(match[1]), match[2].strip()) if match else (plain(cell), "")


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["integer", "number", "text"] = "number"
    key: bool = False
    """Key columns together identify a row."""
    optional: bool = False
    """The column may be absent, and its cells empty."""
    default: Any = np.nan
    """What an absent column holds."""
    least: float | None = None
    most: float | None = None
    positive: bool = False
    choices: tuple[str, ...] = ()
    """For text: the names allowed, matched whatever their case."""
    aliases: tuple[str, ...] = ()
    """Headings that stand for it in this table, besides the common ones."""
    observed: bool = False
    """A row without a value here records that nothing was observed, and is left out."""
    additive: bool = False
    """In wide form a blank is zero, so NA is refused, and a `total` column is checked against the row."""

    def lacks(self, cell: str) -> bool:
        if self.kind == "text":
            return not cell or (bool(self.choices) and is_missing(cell) and not self._choice(cell))
        return is_missing(cell, signed=not self.positive and (self.least is None or self.least < 0))

    def _choice(self, cell: str) -> str | None:
        found = (choice for name in (plain(cell), heading(cell)[0]) for choice in self.choices if plain(choice) == name)
        return next(found, None)

    def _number(self, cell: str, decimal: str) -> float | None:
        if self.key:  # 7+, age 7, X7, 10 cm and 10-14 name a bin by its first number.
            named = re.fullmatch(r"(?:[^\W\d]+[ ._]?)?(\d+(?:[.,]\d+)?) ?(?:[-–] ?[\d.,]+)? ?(?:\+|cm|plus)?", cell)
            if named and self.name != "year":
                return float(named[1].replace(",", "."))
            if self.name == "year":
                cell = re.sub(r"^[XxYy](?=\d{4}$)", "", cell)
        if cell.endswith("%") and (self.name == "cv" or self.most == 1):
            value = to_number(cell[:-1].strip(), decimal)
            return None if value is None else value / 100
        return to_number(cell, decimal)

    def read(self, cell: str, decimal: str) -> Any:
        """The cell's value. Raises ValueError with the cause and the remedy."""
        if self.lacks(cell):
            if self.optional and not (self.key and self.default != "" and pd.notna(self.default)):
                return "" if self.kind == "text" else np.nan
            raise ValueError(f"{self.name} is missing. Fill it in, or remove the row.")
        if self.kind == "text":
            if self.choices and not self._choice(cell):
                raise ValueError(f'unknown {self.name} "{cell}". {suggest(cell, self.choices)}')
            return self._choice(cell) or cell
        value = self._number(cell, decimal)
        if value is None:
            other = to_number(cell, "," if decimal == "." else ".") is not None
            cause = (
                f'but the rest of the table has "{decimal}" as its decimal mark' if other else "which is not a number"
            )
            blank = ", or leave it blank" * self.observed
            raise ValueError(f'{self.name} is "{cell[:60]}", {cause}. Correct the cell{blank}.')
        for broken, rule in [
            (self.kind == "integer" and (value != int(value) or abs(value) > 1e15), "a whole number"),
            (self.positive and value <= 0, "above zero"),
            (self.least is not None and value < self.least, f"at least {self.least or 0:g}"),
            (self.most is not None and value > self.most, f"at most {self.most or 0:g}"),
        ]:
            if broken:
                raise ValueError(f"{self.name} is {cell}, but must be {rule}. Correct the cell.")
        return int(value) if self.kind == "integer" else value


@dataclass(frozen=True)
class Layout:
    """A table's columns. With `wide`, the values of one key, or the years, may stand across the top instead."""

    columns: tuple[Column, ...]
    wide: tuple[str, str] | None = None
    """The key that heads the columns, and the column that their cells belong to."""
    others: tuple[str, ...] = ()
    """Headings that are passed over, since other settings may read them."""

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def names(self) -> dict[str, str]:
        """Each column by the headings that stand for it. A fleet's own name is never an alias."""
        taken = {plain(choice) for column in self.columns for choice in column.choices}
        aliases = {alias: each.name for each in self.columns for alias in _ALIASES.get(each.name, "").split()}
        aliases |= {alias: each.name for each in self.columns for alias in each.aliases}
        own = {plain(column.name): column.name for column in self.columns}
        return {alias: name for alias, name in aliases.items() if alias not in taken} | own
