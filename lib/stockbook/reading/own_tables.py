"""The author's own tables. A column of numbers serves for arithmetic, and is printed as it was written."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from stockbook.reading import reshaping
from stockbook.reading.grid import Grid
from stockbook.reading.numbers import is_missing, plain_digits, to_number
from stockbook.reading.sheet import Field, Sheet, are_years, find_sheet
from stockbook.reading.sources import FileSettings
from stockbook.reading.tables import Parsed

WRITTEN = "written"
"""The key of `Written` in a table's `attrs`."""

_SIGNED = re.compile(r"(?i)chang|diff|resid|anomal|dev|bias|trend|rho|error|log|temp|lat|lon|net|growth|delta|Δ|%")
"""In the heading of a column that may well be negative."""


@dataclass(frozen=True)
class Written:
    """Each column of numbers, row by row: its values, and its cells with a decimal point and no separators.

    pandas carries it along with the table and its columns, in `attrs`.
    """

    values: dict[str, list[float]]
    cells: dict[str, list[str]]

    def __deepcopy__(self, _: object) -> Written:
        return self

    def cells_of(self, column: pd.Series) -> list[str] | None:
        """The cells behind a column, if it still holds the author's numbers: it may be renamed, sorted or cut."""
        values = [float(cell) if isinstance(cell, int | float) else math.nan for cell in column.tolist()]
        for name in sorted(self.values, key=lambda name: name != column.name):
            known = [repr(value) for value in self.values[name]]
            positions = range(len(known))
            by_label = [row for row in column.index.tolist() if isinstance(row, int) and row in positions]
            for rows in (by_label, positions):
                if [known[row] for row in rows] == [repr(value) for value in values]:
                    return [self.cells[name][row] for row in rows]
        if column.name in self.values:
            by_value = dict(zip(map(repr, self.values[column.name]), self.cells[column.name], strict=True))
            by_value["nan"] = ""
            if all(repr(value) in by_value for value in values):
                return [by_value[repr(value)] for value in values]
        return None


def _ask_of_codes(sheet: Sheet, field: Field, decimal: str) -> None:
    negative = [cell for cell in field.cells if (to_number(cell, decimal) or 0) < 0]
    if negative and all(is_missing(cell, signed=False) for cell in negative) and not _SIGNED.search(field.name):
        sheet.ask(
            "missing-code",
            [field.name, *negative],
            f'Under "{field.name}", {negative[0]} is taken as a number.',
            f'Does it mean a missing value? Set "missing: {negative[0]}" beside the file if so, or "missing: []".',
            sheet.lines[field.cells.index(negative[0])],
        )


def _typed(cells: list[str], decimal: str) -> list[str] | list[int] | list[float] | list[str | float]:
    """Numbers where nine cells in ten are. A word among them, such as conf., stays a word."""
    values = [to_number(cell, decimal) for cell in cells]
    words = sum(value is None and not is_missing(cell) for cell, value in zip(cells, values, strict=True))
    numbers = [value for value in values if value is not None]
    if len(numbers) < 9 * words:
        return cells
    if len(numbers) == len(cells) and all(value == int(value) and abs(value) < 1e15 for value in numbers):
        return [int(value) for value in numbers]
    mixed: list[str | float] = []
    for cell, value in zip(cells, values, strict=True):
        if value is not None:
            mixed.append(value)
        else:
            mixed.append(math.nan if is_missing(cell) else cell)
    return mixed


def _reshape(sheet: Sheet, source: FileSettings) -> None:
    reshaping.rename_columns(sheet, source)
    first = sheet.fields[0]
    numbers_rows = all(re.fullmatch(r"0|[1-9]\d*", cell) for cell in first.cells) and not are_years(first.cells)
    if not first.name and numbers_rows:
        del sheet.fields[0]
    for name, values in (source.add | ({"fleet": [source.fleet]} if source.fleet else {})).items():
        reshaping.add_column(sheet, name, values)
    reshaping.rename_cells(sheet, sheet.fields, source)
    reshaping.select_rows(sheet, source, {})
    reshaping.skip_columns(sheet, source)
    reshaping.mark_missing(sheet.fields, source)
    if source.bins or source.fishing_year or source.confidence or reshaping.OTHERS in source.skip:
        sheet.complain("bins, fishing_year, confidence and skipping others apply to a model's tables. Remove them.")
    for name, count in Counter(each.name for each in sheet.fields).items():
        if count > 1:
            sheet.complain(f'column "{name}" appears twice. Give each its own heading.')
    sheet.problems.raise_any()


def parse_own_table(grid: Grid, source: FileSettings) -> Parsed:
    """Any columns will do. The sheet's cells of numbers are left as `Written` keeps them."""
    sheet = find_sheet(grid, {}, (), is_own=True)
    _reshape(sheet, source)
    decimal = source.decimal or sheet.decimal()
    frame = pd.DataFrame({each.name: _typed(each.cells, decimal) for each in sheet.fields}, sheet.lines)
    for each in sheet.fields:
        if not pd.api.types.is_string_dtype(frame[each.name]):
            if source.missing is None:
                _ask_of_codes(sheet, each, decimal)
            each.cells = [plain_digits(cell, decimal) for cell in each.cells]
    return Parsed(frame, sheet)


def written_cells(frame: pd.DataFrame, files: Sequence[Parsed]) -> Written:
    """For the table that these files make together."""
    names = [name for name in frame if not pd.api.types.is_string_dtype(frame[name])]
    cells: dict[str, list[str]] = {name: [] for name in names}
    for file in files:
        own = {each.name: each.cells for each in file.sheet.fields}
        for name in names:
            cells[name] += own.get(name, [""] * len(file.frame))
    values = {name: [math.nan if isinstance(cell, str) else float(cell) for cell in frame[name]] for name in names}
    return Written(values, cells)
