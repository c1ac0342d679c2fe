"""The columns that a table should have, and the reading of one cell."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from stockbook.errors import suggest
from stockbook.reading.numbers import is_missing, to_number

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
_IN_DECLARED_UNIT = {"catch", "value", "biomass", "weight", "se", "lower", "upper", "OFL", "ABC", "TAC"}
"""The columns that a table's `unit` applies to."""


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A name without its case and separators, for matching."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


@lru_cache(maxsize=4096)
def spelling(name: str) -> str:
    """What two ways of typing one name share: no case, and no spaces or hyphens but those between digits."""
    parted = re.sub(r"[\s_‐‑–—-]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())
    return re.sub(r"(?<=\D)_|(?<=.)_(?=\D)", "", parted)


def bracketed(cell: str) -> tuple[str, str]:
    """A heading, and the words in brackets after it, if any."""
    match = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", cell, re.DOTALL) if len(cell) < 500 else None
    return (match[1], match[2].strip()) if match else (cell, "")


@lru_cache(maxsize=4096)
def heading(cell: str) -> tuple[str, str]:
    """A header's name for matching, and the unit in brackets after it, if any."""
    name, unit = bracketed(cell)
    return plain(name), unit


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["integer", "number", "text"] = "number"
    key: bool = False
    """Key columns together identify a row."""
    optional: bool = False
    """The column may be absent, and its cells empty."""
    default: str | float = np.nan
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
    sets_size: bool = False
    """Without a `sample_size`, the sum of these counts weights their sample."""
    unit: str = ""
    """The declared unit, which no heading may contradict."""

    @property
    def is_fraction(self) -> bool:
        return self.name == "cv" or self.most == 1

    def is_open(self, cell: str) -> bool:
        """Whether a bin holds all above it too. R turns the heading 7+ into X7. with a point."""
        return cell.endswith(("+", "plus")) or bool(re.fullmatch(r"X\d+\.", cell))

    def lacks(self, cell: str) -> bool:
        if self.kind == "text":
            return not cell or (bool(self.choices) and is_missing(cell) and not self._choice(cell))
        return is_missing(cell, signed=not self.positive and (self.least is None or self.least < 0))

    def _choice(self, cell: str) -> str | None:
        exact = (choice for name in (plain(cell), heading(cell)[0]) for choice in self.choices if plain(choice) == name)
        alike = (choice for choice in self.choices if spelling(choice) == spelling(cell.replace(".", " ")))
        return next(exact, None) or next(alike, None)

    def _number(self, cell: str, decimal: str) -> float | None:
        if self.key:  # 7+, age 7, X7, 10 cm and 10-14 name a bin by its first number.
            named = re.fullmatch(r"(?:[^\W\d]+[ ._]?)?(\d+(?:[.,]\d+)?) ?(?:[-–] ?[\d.,]+)? ?(?:\+|cm|plus|\.)?", cell)
            if named and self.name != "year":
                return float(named[1].replace(",", "."))
            if self.name == "year":
                cell = re.sub(r"^[XxYy](?=\d{4}$)", "", cell)
        if cell.endswith("%") and self.is_fraction:
            value = to_number(cell[:-1].strip(), decimal)
            return None if value is None else value / 100
        return to_number(cell, decimal)

    def read(self, cell: str, decimal: str) -> str | float:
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
            blank = ", or leave it blank" if self.observed else ""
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

    def in_unit(self, unit: str | None) -> Layout:
        """With the declared unit on each column that it applies to. A table with a column of units has its own."""
        if not unit or any(column.name == "unit" for column in self.columns):
            return self
        return self.with_unit(unit, *_IN_DECLARED_UNIT)

    def with_unit(self, unit: str, *names: str) -> Layout:
        columns = (replace(each, unit=unit) if each.name in names else each for each in self.columns)
        return replace(self, columns=tuple(columns))

    def names(self) -> dict[str, str]:
        """Each column by the headings that stand for it. A fleet's own name is never an alias."""
        taken = {plain(choice) for column in self.columns for choice in column.choices}
        aliases = {alias: each.name for each in self.columns for alias in _ALIASES.get(each.name, "").split()}
        aliases |= {alias: each.name for each in self.columns for alias in each.aliases}
        own = {plain(column.name): column.name for column in self.columns}
        return {alias: name for alias, name in aliases.items() if alias not in taken} | own
