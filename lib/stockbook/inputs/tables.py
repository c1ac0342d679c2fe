"""Checking a grid of cells against the columns that a table should have."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems, suggest
from stockbook.inputs.grid import Grid
from stockbook.inputs.numbers import decimal_mark, is_missing, to_number


def plain(name: str) -> str:
    """A name without its case and separators, for matching."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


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


@dataclass(frozen=True)
class Layout:
    """A table's columns. With `wide`, the values of one key may stand across the top instead."""

    columns: tuple[Column, ...]
    wide: tuple[str, str] | None = None
    """The key that heads the columns, and the column that their cells belong to."""

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def _convert(cell: str, column: Column, decimal: str) -> Any:
    if column.kind == "text" and cell and not column.choices:
        return cell
    if is_missing(cell):
        if column.optional and not (column.key and column.kind != "text" and pd.notna(column.default)):
            return "" if column.kind == "text" else np.nan
        raise ValueError(f"{column.name} is missing. Fill it in, or remove the row.")
    if column.kind == "text":
        for choice in column.choices:
            if plain(choice) == plain(cell):
                return choice
        raise ValueError(f'unknown {column.name} "{cell}". {suggest(cell, column.choices)}')
    value = to_number(cell.removesuffix("+") if column.key else cell, decimal)
    if value is None:
        raise ValueError(f'{column.name} is "{cell}", which is not a number. Correct the cell.')
    if column.kind == "integer" and (value != int(value) or abs(value) > 1e15):
        raise ValueError(f"{column.name} is {cell}, which is not a whole number. Correct the cell.")
    for broken, rule in [
        (column.positive and value <= 0, "above zero"),
        (column.least is not None and value < column.least, f"at least {column.least or 0:g}"),
        (column.most is not None and value > column.most, f"at most {column.most or 0:g}"),
    ]:
        if broken:
            raise ValueError(f"{column.name} is {cell}, but must be {rule}. Correct the cell.")
    return int(value) if column.kind == "integer" else value


class _Parser:
    def __init__(self, grid: Grid, decimal: str | None, names: set[str]) -> None:
        self.grid, self.problems = grid, Problems()
        start = next((at for at, (_, cells) in enumerate(grid.rows) if names & set(map(plain, cells))), 0)
        self.line, header = grid.rows[start]
        self.header = header[: max(at for at, cell in enumerate(header) if cell) + 1]
        self.body = grid.rows[start + 1 :]
        self.place = grid.place(self.line)
        if not self.body:
            raise InputError(f"{self.place}: there are no rows below the header. Add the data.")
        self.decimal = decimal or self._decimal()

    def _decimal(self) -> str:
        mark, doubtful = decimal_mark((cell for _, cells in self.body for cell in cells), self.grid.separator)
        if doubtful:
            line = next(line for line, cells in self.body if doubtful in cells)
            raise InputError(
                f'{self.grid.place(line)}: "{doubtful}" could hold a decimal mark or a thousands separator. '
                'Set decimal: "." or decimal: "," beside the file\'s name in the parameter file.'
            )
        return mark

    def convert(self, cell: str, column: Column, line: int) -> Any:
        try:
            return _convert(cell, column, self.decimal)
        except ValueError as error:
            self.problems.add(self.grid.place(line), str(error))
            return None

    def rows(self) -> list[tuple[int, list[str]]]:
        width, whole = len(self.header), []
        for line, cells in self.body:
            if len(cells) < width or any(cells[width:]):
                message = f"the row has {len(cells)} cells, but the header has {width}. Make them agree."
                self.problems.add(self.grid.place(line), message)
            else:
                whole.append((line, cells[:width]))
        return whole

    def inferred(self) -> Layout:
        """Columns are numbers where most of their cells are."""
        columns = []
        for at, name in enumerate(self.header):
            cells = [row[at] for _, row in self.rows() if not is_missing(row[at])]
            values = [value for cell in cells if (value := to_number(cell, self.decimal)) is not None]
            whole = len(values) == len(self.body) and all(value == int(value) < 1e15 for value in values)
            numeric = len(values) >= 0.9 * len(cells)
            columns.append(Column(name, "integer" if whole else "number" if numeric else "text", optional=True))
        return Layout(tuple(columns))

    def match_header(self, layout: Layout) -> tuple[dict[str, int], dict[Any, int]]:
        """The position of each named column, and of each value of the wide key."""
        names = {plain(column.name): column.name for column in layout.columns}
        is_wide = layout.wide is not None and plain(layout.wide[1]) not in map(plain, self.header)
        named: dict[str, int] = {}
        across: dict[Any, int] = {}
        for at, cell in enumerate(self.header):
            if plain(cell) in names:
                found, key = named, names[plain(cell)]
            elif layout.wide and is_wide:
                found, key = across, self.convert(cell, layout[layout.wide[0]], self.line)
            else:
                self.problems.add(self.place, f'unknown column "{cell}". {suggest(cell, names.values())}')
                continue
            if key is not None and key in found:
                self.problems.add(self.place, f'column "{cell}" appears twice. Keep one.')
            found[key] = at
        for column in layout.columns:
            if not (column.optional or column.name in named or (across and column.name in (layout.wide or ()))):
                self.problems.add(self.place, f'there is no column "{column.name}". Add it to the header.')
        self.problems.raise_any()
        return named, across

    def records(self, layout: Layout) -> list[dict[str, Any]]:
        named, across = self.match_header(layout)
        absent = {column.name: column.default for column in layout.columns}
        columns = [(layout[name], at) for name, at in named.items()]
        records = []
        for line, cells in self.rows():
            record = absent | {each.name: self.convert(cells[at], each, line) for each, at in columns}
            record["_line"] = line
            if layout.wide and across:
                key, value = layout.wide[0], layout[layout.wide[1]]
                records += [
                    record | {key: head, value.name: self.convert(cells[at], value, line)}
                    for head, at in across.items()
                    if not is_missing(cells[at])
                ]
            else:
                records.append(record)
        self.check_repeats(records, [each.name for each in layout.columns if each.key], set(named))
        return records

    def check_repeats(self, records: list[dict[str, Any]], keys: list[str], written: set[str]) -> None:
        shown = [key for key in keys if key in written]
        first: dict[tuple[str, ...], int] = {}
        for record in records if keys else []:
            line = first.setdefault(tuple(str(record[key]) for key in keys), record["_line"])
            if line != record["_line"] and all(record[key] is not None for key in keys):
                which = ", ".join(f"{key} {record[key]}" for key in shown)
                remedy = f"Keep one row per {' and '.join(shown)}."
                self.problems.add(
                    self.grid.place(record["_line"]), f"{which} appears twice (also on line {line}). {remedy}"
                )


def parse_table(grid: Grid, layout: Layout | None, decimal: str | None = None) -> pd.DataFrame:
    """A checked table in long form, indexed by the line that each row came from."""
    parser = _Parser(grid, decimal, {plain(column.name) for column in layout.columns} if layout else set())
    layout = layout or parser.inferred()
    records = parser.records(layout)
    parser.problems.raise_any()
    frame = pd.DataFrame(records, columns=["_line", *(column.name for column in layout.columns)])
    return frame.set_index("_line").rename_axis(None)
