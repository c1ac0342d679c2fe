"""Checking a grid of cells against the columns that a table should have."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from stockbook.errors import InputError, Problems, suggest
from stockbook.inputs.columns import Column, Layout, heading, plain
from stockbook.inputs.grid import Grid, Rows
from stockbook.inputs.numbers import BLANK, decimal_mark, is_missing, to_number, year_range
from stockbook.inputs.sources import unit_named

__all__ = ["Column", "Layout", "parse_table", "plain"]

_REMARKS = {"note", "notes", "comment", "comments", "remarks", "source"}
_TOTALS = {"total", "totals", "sum", "grand_total"}
_MOST_PROBLEMS = 200

Record = dict[str, Any]


def _matches(cells: list[str], names: dict[str, str]) -> int:
    return len({names[name] for name, _ in map(heading, cells) if name in names})


def _oriented(grid: Grid, names: dict[str, str]) -> Grid:
    """The grid, turned if the names of its columns run down the side."""
    down = _matches([cells[0] for _, cells in grid.rows[:50]], names)
    return grid.turned() if down > max(1, *(_matches(cells, names) for _, cells in grid.rows[:50])) else grid


def _header_row(rows: Rows, names: dict[str, str]) -> int:
    """The row that names the most columns; or else the first that is not a title."""
    scores = [(_matches(cells, names), sum(map(bool, cells)) > 1) for _, cells in rows[:50]]
    return scores.index(max(scores))


def _is_footer(cells: list[str], totals: set[str]) -> bool:
    """A row of totals, or a footnote: words in one cell, where a row of data would have several."""
    filled = [cell for cell in cells if cell]
    is_note = len(filled) == 1 and not filled[0][0].isdigit() and len(filled[0].split()) > 1
    return is_note or plain(filled[0].rstrip(":")) in totals


class _Parser:
    def __init__(self, grid: Grid, decimal: str | None, names: dict[str, str], totals: set[str]) -> None:
        self.grid, self.problems, self.names = grid, Problems(), names
        start = _header_row(grid.rows, names)
        self.line, header = grid.rows[start]
        self.header = header[: max(at for at, cell in enumerate(header) if cell) + 1]
        self.place = grid.place(self.line)
        body = [(line, cells) for line, cells in grid.rows[start + 1 :] if cells != header]
        while body and sum(map(bool, header)) > 1 and _is_footer(body[-1][1], totals):
            body.pop()
        if not body:
            raise InputError(f"{self.place}: there are no rows below the header. Add the data.")
        self.body = list(self._whole(body))
        self.decimal = decimal or self._decimal()
        self.ranged: set[int] = set()
        self.open: set[float] = set()
        self.misnamed: set[str] = set()
        """A name that is wrong on many rows is reported once."""
        self.written: list[str] = []

    def _whole(self, body: Rows) -> Iterator[tuple[int, list[str]]]:
        width = len(self.header)
        for line, cells in body:
            if len(cells) < width or any(cells[width:]):
                self.complain(line, f"the row has {len(cells)} cells, but the header has {width}. Make them agree.")
            else:
                yield line, cells[:width]

    def complain(self, line: int, message: str) -> None:
        self.problems.add(self.grid.place(line), message)
        if len(self.problems) >= _MOST_PROBLEMS:
            self.problems.raise_any()

    def cells(self, at: int) -> list[str]:
        return [cells[at] for _, cells in self.body]

    def _decimal(self) -> str:
        mark, doubtful = decimal_mark([self.cells(at) for at in range(len(self.header))], self.grid.separator)
        if doubtful:
            line = next(line for line, cells in self.body if doubtful in cells)
            raise InputError(
                f'{self.grid.place(line)}: "{doubtful}" could hold a decimal mark or a thousands separator. '
                'Set decimal: "." or decimal: "," beside the file\'s name in the parameter file.'
            )
        return mark

    def read(self, cell: str, column: Column, line: int) -> Any:
        if column.name == "year" and column.key and (years := year_range(cell)):
            return years
        try:
            value = column.read(cell, self.decimal)
        except ValueError as error:
            if not (column.choices and str(error) in self.misnamed):
                self.complain(line, "in the header, " * (line == self.line) + str(error))
            self.misnamed.add(str(error))
            return None
        if column.key and column.kind != "text" and cell.endswith(("+", "plus")):
            self.open.add(value)
        return value

    def is_padding(self, at: int) -> bool:
        """A column with no heading that is empty, or numbers the rows as R and pandas do."""
        cells = self.cells(at)
        return not self.header[at] and (not any(cells) or (at == 0 and all(map(str.isdigit, cells))))

    def inferred(self) -> Layout:
        """Columns are numbers where nearly all their cells are."""
        columns = []
        for at, name in enumerate(self.header):
            cells = [cell for cell in self.cells(at) if not is_missing(cell, signed=False)]
            values = [value for cell in cells if (value := to_number(cell, self.decimal)) is not None]
            least = 0 if min(values, default=0) >= 0 else None
            if name and len(values) < 0.9 * len(cells):
                columns.append(Column(name, "text", optional=True))
            elif name:
                whole = len(values) == len(self.body) and all(value == int(value) < 1e15 for value in values)
                columns.append(Column(name, "integer" if whole else "number", optional=True, least=least))
        self.names = {plain(column.name): column.name for column in columns}
        return Layout(tuple(columns))

    def named(self, layout: Layout) -> tuple[dict[str, int], list[int]]:
        """The position of each column that the header names, and the positions left over."""
        found: dict[str, int] = {}
        rest = []
        own = {plain(cell) for cell in self.header} | {heading(cell)[0] for cell in self.header}
        for at, cell in enumerate(self.header):
            written = plain(cell) if plain(cell) in self.names else heading(cell)[0]
            name = self.names.get(written)
            if name is None or (written != plain(name) and plain(name) in own):
                rest += [] if self.is_padding(at) or written in (*_REMARKS, *layout.others) else [at]
            elif name in found:
                self.complain(self.line, f'column "{cell}" appears twice. Keep one.')
            else:
                found[name] = at
        return found, rest

    def across(self, layout: Layout, named: dict[str, int], rest: list[int]) -> tuple[str, dict[Any, int], int | None]:
        """For a wide table: the key along the top, the position of each of its values, and that of a total."""
        if not layout.wide or layout.wide[1] in named or not rest:
            for cell in (self.header[at] for at in rest):
                remedy = suggest(cell, [each.name for each in layout.columns])
                self.complain(self.line, f'unknown column "{cell}". {remedy} A column headed "notes" is passed over.')
            return "", {}, None
        dated = any(re.search(r"\d{4}", self.header[at]) for at in rest)
        key = "year" if dated and "year" in self.names and "year" not in named else layout.wide[0]
        if key in named:
            self.complain(self.line, f'there is no column "{layout.wide[1]}". Add it to the header.')
            return "", {}, None
        heads, total = {}, None
        for at in rest:
            if heading(self.header[at])[0] in _TOTALS - set(map(plain, layout[key].choices)):
                total = at
            elif (head := self.read(self.header[at], layout[key], self.line)) in heads and head is not None:
                self.complain(self.line, f'column "{self.header[at]}" appears twice. Keep one.')
            else:
                heads[head] = at
        return key, heads, total

    def spread(self, line: int, cells: list[str], value: Column, heads: dict[Any, int], total: int | None) -> Record:
        """A wide row's values by the key above them."""
        given = {head: cells[at] for head, at in heads.items() if not value.lacks(cells[at])}
        unknown = [at for head, at in heads.items() if head not in given and cells[at] not in BLANK]
        if given and unknown and value.additive:
            where = f'{value.name} under "{self.header[unknown[0]]}" is {cells[unknown[0]]}'
            self.complain(line, f"{where}, and cannot be left unknown. Give a value, 0 if there was none.")
        values = {head: self.read(cell, value, line) for head, cell in given.items()}
        stated = None if total is None or not value.additive else to_number(cells[total], self.decimal)
        if stated is not None and None not in values.values() and abs(sum(values.values()) - stated) > 0.02 * stated:
            added = f"the row adds up to {sum(values.values()):,.6g}, but its total is {stated:,.6g}"
            self.complain(line, f"{added}. Correct a cell, or remove the total column.")
        return values

    def records(self, layout: Layout, unit: str | None) -> Iterator[Record]:
        named, rest = self.named(layout)
        key, heads, total = self.across(layout, named, rest)
        value = layout[layout.wide[1]] if layout.wide and heads else None
        lacking = [
            each for each in layout.columns if not (each.optional or each.name in (*named, key) or each == value)
        ]
        for column in lacking:
            self.complain(self.line, f'there is no column "{column.name}". Add it to the header.')
        for cell in self.header:
            if unit and unit_named(heading(cell)[1]) not in (None, unit):
                self.complain(self.line, f'the heading "{cell}" contradicts the declared unit, {unit}. Correct one.')
        if lacking or None in heads:
            self.problems.raise_any()
        self.written = [column.name for column in layout.columns if column.key and column.name in named]
        absent = {column.name: column.default for column in layout.columns}
        columns = [(layout[name], at) for name, at in named.items()]
        for line, cells in self.body:
            if any(each.observed and each.lacks(cells[at]) for each, at in columns):
                continue
            row = absent | {each.name: self.read(cells[at], each, line) for each, at in columns} | {"_line": line}
            spread = self.spread(line, cells, value, heads, total).items() if value else []
            for record in [row | {key: head, value.name: cell} for head, cell in spread] if value else [row]:
                if isinstance(years := record.get("year"), range):
                    self.ranged.add(line)
                    yield from (record | {"year": year} for year in years)
                else:
                    yield record

    def check_repeats(self, records: list[Record], keys: list[str]) -> None:
        first: dict[tuple[str, ...], int] = {}
        for record in records if keys else []:
            identity = tuple(str(record[key]) for key in keys)
            if identity not in first:
                first[identity] = record["_line"]
            elif all(record[key] is not None for key in keys):
                which = ", ".join(f"{key} {record[key]}" for key in self.written) or "a row without a year"
                remedy = f"Keep one row per {' and '.join(self.written) or 'table, or add a year column'}."
                self.complain(record["_line"], f"{which} appears twice (also on line {first[identity]}). {remedy}")


def parse_table(grid: Grid, layout: Layout | None, decimal: str | None = None, unit: str | None = None) -> pd.DataFrame:
    """A checked table in long form, indexed by the line that each row came from.

    A row for a range of years is repeated for each; `attrs["ranged"]` holds the lines of such rows.
    `attrs["open"]` holds the ages or lengths that were written like 7+.
    """
    names = layout.names() if layout else {}
    totals = _TOTALS - {plain(name) for each in layout.columns for name in each.choices} if layout else set()
    parser = _Parser(_oriented(grid, names), decimal, names, totals)
    layout = layout or parser.inferred()
    records = list(parser.records(layout, unit))
    parser.check_repeats(records, [column.name for column in layout.columns if column.key])
    if not records and not parser.problems:
        parser.complain(parser.line, "every value below the header is missing. Add the data.")
    parser.problems.raise_any()
    frame = pd.DataFrame(records, columns=["_line", *(column.name for column in layout.columns)])
    frame = frame.set_index("_line").rename_axis(None)
    frame.attrs.update(ranged=parser.ranged, open=parser.open)
    return frame
