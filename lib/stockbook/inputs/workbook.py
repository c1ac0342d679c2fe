"""One sheet of an Excel workbook as rows of text."""

from __future__ import annotations

import io
import warnings
import zipfile
from typing import Any

from stockbook.errors import InputError, suggest

MOST_UNPACKED = 200_000_000


def _text(value: Any) -> str:
    """A stored number is written so that its point cannot be taken for a thousands separator."""
    if isinstance(value, float):
        written = f"{value:.15g}"
        return written + "0" * (written[-4:-3] == "." and "e" not in written)
    return "" if value is None else str(value)


def _chosen(book: Any, shown: str, sheet: str | None) -> str:
    if sheet is not None:
        if sheet not in book.sheetnames:
            raise InputError(f'{shown}: there is no sheet "{sheet}". {suggest(sheet, book.sheetnames)}')
        return sheet
    visible = [each for each in book.worksheets if each.sheet_state == "visible"]
    used = [each.title for each in visible if any(map(any, each.iter_rows(max_row=200, values_only=True)))]
    if len(used) > 1:
        raise InputError(
            f'{shown}: the workbook has several sheets, so set "sheet" beside its name. {suggest("", used)}'
        )
    return (used or book.sheetnames)[0]


def _rows(raw: bytes, shown: str, sheet: str | None, most_cells: int) -> list[tuple[int, list[str]]]:
    import openpyxl

    if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > MOST_UNPACKED:
        raise InputError(f"{shown}: the workbook unpacks to more than {MOST_UNPACKED:,} bytes.")
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=each) for each in (True, False)
    )
    for each in [*values.worksheets, *formulas.worksheets]:
        each.reset_dimensions()  # Some programs state a sheet's size wrongly.
    name, rows, cells = _chosen(values, shown, sheet), [], 0
    for at, (row, written) in enumerate(zip(values[name].iter_rows(), formulas[name].iter_rows(), strict=True), 1):
        if (cells := cells + len(row) + 1) > most_cells:
            raise InputError(f"{shown}: the sheet has more than {most_cells:,} cells.")
        for cell, formula in zip(row, written, strict=True):
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise InputError(
                    f"{shown}, cell {formula.coordinate}: the formula has no stored value. Save it in Excel."
                )
        rows.append((at, [_text(cell.value) for cell in row]))
    width = max((len(row) for _, row in rows), default=0)
    if width * len(rows) > most_cells:
        raise InputError(f"{shown}: the sheet has more than {most_cells:,} cells.")
    return [(at, row + [""] * (width - len(row))) for at, row in rows]


def read_sheet(raw: bytes, shown: str, sheet: str | None, most_cells: int) -> list[tuple[int, list[str]]]:
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and other features that are not read.
            return _rows(raw, shown, sheet, most_cells)
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in many ways, and all mean the same.
        raise InputError(f"{shown}: not a readable Excel workbook ({error}). Save it again as .xlsx.") from None
