"""A table file as rows of trimmed text cells, whatever it was saved as."""

from __future__ import annotations

import csv
import io
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from stockbook.errors import InputError, suggest
from stockbook.inputs.text import decode, read_bytes

MOST_BYTES = 50_000_000
MOST_CELLS = 2_000_000

Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, each with its line number."""

    shown: str
    rows: Rows
    separator: str
    """Empty for a workbook."""

    def place(self, line: int) -> str:
        return f"{self.shown}, {'line' if self.separator else 'row'} {line}"


def _separator(text: str) -> str:
    """The separator that splits the most lines into the same number of cells."""
    lines = [line for line in text.split("\n", 200)[:200] if line.strip()]

    def agreement(separator: str) -> int:
        widths = Counter(len(cells) for cells in csv.reader(lines, delimiter=separator) if len(cells) > 1)
        return max(widths.values(), default=0)

    best = max("\t;|,", key=agreement)
    return best if agreement(best) else ","


def _delimited(text: str, shown: str) -> tuple[Rows, str]:
    rows: Rows = []
    line = 1
    try:
        separator = _separator(text)
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{shown}, line {line}: {error}. Look for an unclosed quotation mark.") from None
    return rows, separator


def _workbook(raw: bytes, shown: str, sheet: str | None) -> Rows:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        names = book.sheetnames
        if sheet is None and len(names) > 1:
            raise InputError(f'{shown}: the workbook has several sheets. Set "sheet". {suggest("", names)}')
        if sheet is not None and sheet not in names:
            raise InputError(f'{shown}: there is no sheet "{sheet}". {suggest(sheet, names)}')
        cells = book[sheet or names[0]].iter_rows(values_only=True)
        return [(at, ["" if cell is None else str(cell) for cell in row]) for at, row in enumerate(cells, 1)]
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in many ways, and all mean the same.
        raise InputError(f"{shown}: not a readable Excel workbook ({error}). Save it again.") from None


def read_grid(path: Path, shown: str, sheet: str | None = None) -> Grid:
    raw = read_bytes(path, shown, MOST_BYTES)
    if raw.startswith(b"PK\x03\x04"):
        rows, separator = _workbook(raw, shown, sheet), ""
    elif sheet is not None:
        raise InputError(f'{shown}: "sheet" is set, but this is not a workbook. Remove the setting.')
    else:
        rows, separator = _delimited(decode(raw, shown), shown)
    if sum(len(cells) for _, cells in rows) > MOST_CELLS:
        raise InputError(f"{shown}: the table has more than {MOST_CELLS:,} cells.")
    trimmed = [(line, [cell.strip() for cell in cells]) for line, cells in rows]
    kept = [(line, cells) for line, cells in trimmed if any(cells) and not cells[0].startswith("# ")]
    if not kept:
        raise InputError(f"{shown}: the file is empty. It needs a header row and data.")
    return Grid(shown, kept, separator)
