"""Checking a file's cells against the columns that its table should have."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stockbook.errors import InputError
from stockbook.reading.columns import Column, Layout, heading, plain
from stockbook.reading.grid import MOST_CELLS, Grid
from stockbook.reading.headings import Numbering, check_units, check_units_by_row
from stockbook.reading.matching import Matched, bin_labels, match_columns
from stockbook.reading.numbers import BLANK, to_number, year_range
from stockbook.reading.reshaping import is_wanted
from stockbook.reading.sheet import Field, Sheet
from stockbook.reading.sources import FileSettings
from stockbook.reading.sub_tiers import part_tiers
from stockbook.reading.survey_errors import ERRORS, STAND_INS, with_errors, with_stand_ins

__all__ = ["Column", "Layout", "Parsed", "lost_values", "parse_table", "plain"]

Value = str | float | range | None
"""What a cell holds: a range for several years, and None if it was refused."""
Record = dict[str, Any]
"""A row's values by column, each of its column's kind, and its line in `_line`."""


@dataclass(frozen=True)
class Parsed:
    """One file's table in long form, indexed by the line that each row came from."""

    frame: pd.DataFrame
    sheet: Sheet
    ranged: set[int] = field(default_factory=set)
    """The lines with a range of years, whose row is repeated for each."""
    open: set[float] = field(default_factory=set)
    """The ages or lengths that were written like 7+."""
    numbering: Numbering | None = None


class _Parser:
    def __init__(self, matched: Matched, layout: Layout, decimal: str) -> None:
        self.matched = matched
        self.sheet = matched.sheet
        self.layout = layout
        self.decimal = decimal
        self.value = layout[layout.wide[1]] if layout.wide and matched.across else None
        self.ranged: set[int] = set()
        self.open: set[float] = set()
        self.misnamed: set[str] = set()
        """A name that is wrong on many rows is reported once."""
        self.lost: list[tuple[int, str]] = []
        """The rows that have an error but no value: each one's line, and its keys."""

    def holders(self) -> list[tuple[Field, Column]]:
        """Each of the file's columns, with the column of the table that its cells belong to."""
        named = [(each, self.layout[name]) for name, each in self.matched.named.items()]
        return named + [(each, self.value) for each in self.matched.heads if self.value]

    def read(self, cell: str, column: Column, line: int, *, is_head: bool = False) -> Value:
        if column.name == "year" and column.key and (years := year_range(cell)):
            return years
        try:
            value = column.read(cell, self.decimal)
        except ValueError as error:
            if is_head and not cell:
                self.sheet.complain("a column has values but no heading. Give it one.")
            elif is_head:
                self.sheet.complain(f'in the header, {error} Or rename it with "columns", or "skip" it.')
            elif not (column.choices and str(error) in self.misnamed):
                self.sheet.complain(str(error), line)
            self.misnamed.add(str(error))
            return None
        if column.key and not isinstance(value, str) and column.is_open(cell):
            self.open.add(value)
        return value

    def heads(self) -> dict[Value, Field]:
        """A wide table's columns, by the value of the key that each stands for."""
        heads: dict[Value, Field] = {}
        if not self.matched.across:
            return heads
        for each in self.matched.heads:
            head = self.read(each.name, self.matched.across, self.sheet.line, is_head=True)
            if head in heads and head is not None:
                self.sheet.complain(f'column "{each.written}" appears twice. Keep one.')
            heads.setdefault(head, each)
        if None in heads:
            self.sheet.problems.raise_any()
        return heads

    def limit_cells(self, heads: dict[Value, Field]) -> None:
        """A range of years counts as a row, or a column, for each of them."""
        years = self.matched.named.get("year")
        rows = sum(len(year_range(cell) or [cell]) for cell in years.cells) if years else len(self.sheet.lines)
        columns = len(self.matched.named) + sum(len(head) if isinstance(head, range) else 1 for head in heads)
        if rows * columns > MOST_CELLS:
            raise InputError(
                f"{self.sheet.grid.shown}: with its ranges of years written out, the table has more than "
                f"{MOST_CELLS:,} cells. Shorten the ranges."
            )

    def spread(self, at: int, value: Column, heads: dict[Value, Field]) -> dict[Value, Value]:
        """A wide row's values by the key above them."""
        line = self.sheet.lines[at]
        total = self.matched.total
        given = {head: each.cells[at] for head, each in heads.items() if not value.lacks(each.cells[at])}
        unknown = [each for head, each in heads.items() if head not in given and each.cells[at] not in BLANK]
        if given and unknown and value.additive:
            where = f'{value.name} under "{unknown[0].written}" is {unknown[0].cells[at]}'
            self.sheet.complain(f"{where}, and cannot be left unknown. Give a value, 0 if there was none.", line)
        values = {head: self.read(cell, value, line) for head, cell in given.items()}
        stated = to_number(total.cells[at], self.decimal) if total and value.additive else None
        numbers = [each for each in values.values() if isinstance(each, int | float)]
        if stated is not None and len(numbers) == len(values) and abs(sum(numbers) - stated) > 0.02 * stated:
            added = f"the row adds up to {sum(numbers):,.6g}, but its total is {stated:,.6g}"
            self.sheet.complain(f"{added}. Correct a cell, or remove the total column.", line)
        return values

    def note_if_lost(self, at: int) -> None:
        named = self.matched.named
        if any(
            (to_number(named[name].cells[at].rstrip("%"), self.decimal) or 0) > 0 for name in ERRORS if name in named
        ):
            keys = " ".join(each.cells[at] for name, each in named.items() if self.layout[name].key)
            self.lost.append((self.sheet.lines[at], keys))

    def records(self) -> Iterator[Record]:
        heads = self.heads()
        value = self.value
        across = self.matched.across
        self.limit_cells(heads)
        absent = {column.name: column.default for column in self.layout.columns}
        columns = [(self.layout[name], each.cells) for name, each in self.matched.named.items()]
        for at, line in enumerate(self.sheet.lines):
            if any(each.observed and each.lacks(cells[at]) for each, cells in columns):
                self.note_if_lost(at)
                continue
            row = absent | {each.name: self.read(cells[at], each, line) for each, cells in columns} | {"_line": line}
            spread = [row]
            if value and across:
                spread = [
                    row | {across.name: head, value.name: cell} for head, cell in self.spread(at, value, heads).items()
                ]
            for record in spread:
                if isinstance(years := record.get("year"), range):
                    self.ranged.add(line)
                    yield from (record | {"year": year} for year in years)
                else:
                    yield record

    def without_repeats(self, records: Iterator[Record]) -> Iterator[Record]:
        keys = [column.name for column in self.layout.columns if column.key]
        written = [key for key in keys if key in self.matched.named]
        first: dict[tuple[str, ...], int] = {}
        for record in records:
            identity = tuple(str(record[key]) for key in keys)
            if not keys or identity not in first:
                first[identity] = record["_line"]
                yield record
            elif all(record[key] is not None for key in keys):
                if not written:
                    remedy = 'Add a column for them, or give them beside the file, as in "add: {age: 2-29}".'
                    self.sheet.complain(f"there are several rows, but no years or ages tell them apart. {remedy}")
                    return
                which = ", ".join(f"{key} {record[key]}" for key in written if record[key] != "")
                remedy = f"Keep one row per {' and '.join(written)}."
                self.sheet.complain(
                    f"{which} appears twice (also on line {first[identity]}). {remedy}", record["_line"]
                )

    def ask_of_lost_values(self) -> None:
        if self.lost:
            rows = [keys for _, keys in self.lost]
            self.sheet.ask("index-missing", rows, *lost_values(rows), self.lost[0][0])


def lost_values(rows: list[str]) -> tuple[str, str]:
    """The finding and the remedy for a survey's rows that have an error but no value."""
    finding = f"There is an error but no value for {', '.join(rows[:10])}, which counts as no survey."
    return finding, "Was the value lost? Fill it in, or remove the row."


def _selected(frame: pd.DataFrame, layout: Layout, source: FileSettings) -> pd.DataFrame:
    """`select` again, for years that stood in a range, and for keys that stood across the top."""
    for name, values in source.select.items():
        if (column := layout.names().get(plain(name))) in ("year", "age", "bin"):
            wanted = [each for each in frame[column].unique() if any(is_wanted(f"{each:g}", one) for one in values)]
            frame = frame[frame[column].isin(wanted)]
    return frame


def parse_table(grid: Grid, layout: Layout, source: FileSettings | None = None) -> Parsed:
    """The checked table, in the file's own unit."""
    source = source or FileSettings()
    extended = with_stand_ins(layout).in_unit(getattr(source, "unit", None))
    matched = match_columns(grid, extended, source)
    sheet = matched.sheet
    if "quantity" in matched.named:
        part_tiers(matched)
    parser = _Parser(matched, extended, source.decimal or sheet.decimal())
    check_units(sheet, parser.holders(), matched.across, parser.decimal)
    if matched.units:
        check_units_by_row(sheet, matched.units.cells, parser.holders())
    if "fleet" in matched.named:
        check_units_by_row(sheet, [heading(cell)[1] for cell in matched.named["fleet"].cells], parser.holders())
    records = list(parser.without_repeats(parser.records()))
    sheet.problems.raise_any()
    frame = pd.DataFrame(records, columns=["_line", *(column.name for column in extended.columns)])
    frame = _selected(frame.set_index("_line").rename_axis(None), layout, source)
    if frame.empty:
        sheet.complain(
            f"every value {'that is selected' if source.select else 'below the header'} is missing. Add the data."
        )
    elif set(matched.named) & set(STAND_INS) and "se" in frame:
        frame = with_errors(sheet, frame, source.confidence)
    sheet.problems.raise_any()
    parser.ask_of_lost_values()
    numbering = None if source.bins or source.add.get("age") else Numbering.of(bin_labels(matched))
    return Parsed(frame[[column.name for column in layout.columns]], sheet, parser.ranged, parser.open, numbering)
