"""A table file as rows of trimmed text cells, whatever it was saved as."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from stockbook.errors import InputError
from stockbook.reading.text import decode, read_bytes
from stockbook.reading.workbook import read_sheet
from stockbook.results.questions import Question

MOST_BYTES = 50_000_000
MOST_CELLS = 2_000_000

NumberedLines = list[tuple[int, list[str]]]

_COMMENT = re.compile(r"(?m)^#(?! of .*[,;\t|])[ #].*$")
"""But "# of hauls" is a heading."""
_INVISIBLE = dict.fromkeys([0x00AD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, each with its line number."""

    shown: str
    rows: NumberedLines
    separator: str
    """Empty for a workbook."""
    transposed: bool = False
    """The rows are the file's columns."""
    comments: list[tuple[int, str]] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def place(self, line: int) -> str:
        if self.transposed:
            return f"{self.shown}, column {line}"
        return f"{self.shown}, {'line' if self.separator else 'row'} {line}"

    def turned(self) -> Grid:
        width = max(len(cells) for _, cells in self.rows)
        columns = zip(*(cells + [""] * (width - len(cells)) for _, cells in self.rows), strict=True)
        return replace(
            self, rows=[(at, list(each)) for at, each in enumerate(columns, 1) if any(each)], transposed=True
        )


def _separator(text: str) -> str:
    """The separator that splits the most lines into the same number of cells; a space if none does."""
    if hint := re.match(r'"?sep=(.)', text):
        return hint[1]
    lines = [line[:20_000] for line in text.split("\n", 200)[:200] if line.strip() and not line.startswith("#")]

    def agreement(separator: str) -> int:
        widths = Counter(len(cells) for cells in csv.reader(lines, delimiter=separator) if len(cells) > 1)
        return max(widths.values(), default=0)

    best = max("\t;|,", key=agreement)
    spaced = Counter(len(line.split()) for line in lines if len(line.split()) > 1)
    if max(spaced.values(), default=0) > 2 * agreement(best):
        return " "
    return best if agreement(best) else ","


def _delimited(text: str, shown: str) -> tuple[NumberedLines, str]:
    rows: NumberedLines = []
    line = 1
    try:
        separator = _separator(text)
        if text.count(separator) + text.count("\n") > 2 * MOST_CELLS:
            raise InputError(f"{shown}: the table has more than {MOST_CELLS:,} cells.")
        text = re.sub(r"(?m)^\"?sep=.*$", "", _COMMENT.sub("", text))
        if separator == " ":
            text = "\n".join(each.strip() for each in text.replace("\t", " ").split("\n"))
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{shown}, line {line}: {error}. Look for an unclosed quotation mark.") from None
    return rows, separator


def _trimmed(cell: str) -> str:
    """Without spaces, invisible marks, or the ="..." and apostrophe that keep a cell as text in Excel."""
    cell = (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    return cell[1:] if cell.startswith("'") and re.match(r"'[-+=@\d]", cell) else cell


def read_grid(path: Path, shown: str, sheet: str | None = None, encoding: str | None = None) -> Grid:
    raw = read_bytes(path, shown, MOST_BYTES)
    comments: list[tuple[int, str]] = []
    questions: list[Question] = []
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{shown}: this is an old or password-protected Excel file. Save it as .xlsx or CSV.")
    if raw.startswith(b"PK\x03\x04"):
        rows, questions = read_sheet(raw, shown, sheet, MOST_CELLS)
        separator = ""
        shown += "" if sheet is None else f', sheet "{sheet}"'
    elif sheet is not None:
        raise InputError(f'{shown}: "sheet" is set, but this is not a workbook. Remove the setting.')
    else:
        text = decode(raw, shown, encoding)
        rows, separator = _delimited(text, shown)
        comments = [(at, line) for at, line in enumerate(text.split("\n", 50)[:50], 1) if _COMMENT.match(line)]
    if sum(len(cells) for _, cells in rows) > MOST_CELLS:
        raise InputError(f"{shown}: the table has more than {MOST_CELLS:,} cells.")
    trimmed = [(line, [_trimmed(cell) for cell in cells]) for line, cells in rows]
    kept = [(line, cells) for line, cells in trimmed if any(cells)]
    if not kept:
        raise InputError(f"{shown}: the file is empty. It needs a header row and data.")
    return Grid(shown, kept, separator, comments=comments, questions=questions)
