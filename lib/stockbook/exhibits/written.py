"""The numbers of the author's own tables, printed with the digits that the file gives them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from stockbook.exhibits.numbers import RAISED, Printed
from stockbook.reading.own_tables import WRITTEN

_NUMBER = re.compile(r"([-+]?)(\d*)(\.\d*)?(?:[eE]([-+]?\d+))?")
CODE = re.compile(r"(?i)(?<![a-z])(codes?|ids?|station|stratum|strata|rectangle|permit|tag|cruise|zip)(?![a-z])")
_EMPTY = ("", "-", "–", "—", "--", "na", "nan", "<na>", "#n/a", "null", ".")
_MACHINE_DIGITS = 14
"""A fraction with so many digits was saved by a program, and is rounded like any computed number."""


class AsWritten(Printed):
    digits: str
    """For the table's CSV file."""


def are_years(header: str, values: Sequence[float]) -> bool:
    """Whole numbers under a heading that says so, or under any without a unit if all of them could be years."""
    if not values or any(value % 1 for value in values):
        return False
    if re.search(r"\byears?\b|^cohort", header.lower()):
        return max(values) < 3000
    return min(values) >= 1850 and max(values) <= 2100 and not re.search(r"\w ?[(\[]", header)


def _shown(match: re.Match[str], *, grouped: bool) -> str:
    sign, whole, fraction, power = match.groups(default="")
    sign = sign.replace("-", "−")
    if power and (fraction or not power.isdigit()):
        return f"{sign}{whole}{fraction}\u00a0×\u00a010{str(int(power)).translate(RAISED)}"
    if power:  # Such as the ICES rectangle 31E5.
        return match[0]
    digits = fraction[1:].lstrip("0")
    if digits and not whole.strip("0") and fraction.startswith(".0000"):
        mantissa = f"{digits[0]}.{digits[1:]}".rstrip(".")
        return f"{sign}{mantissa}\u00a0×\u00a010{str(len(digits) - len(fraction)).translate(RAISED)}"
    return f"{sign}{int(whole):,}{fraction}" if grouped and whole else f"{sign}{whole}{fraction}"


def as_written(header: str, column: Iterable[object]) -> list[object]:
    """A column's cells. Those that still hold an own table's numbers come as they were written there."""
    values = list(column)
    written = column.attrs.get(WRITTEN) if isinstance(column, pd.Series) else None
    cells = written.cells_of(column) if written else None
    if cells is None:
        return values
    numbers = [value for value in values if isinstance(value, int | float) and not math.isnan(value)]
    is_code = CODE.search(header) or any(re.match(r"0\d", cell) for cell in cells)
    grouped = not (is_code or are_years(header, numbers))

    def printed(value: Any, cell: str) -> object:
        match = _NUMBER.fullmatch(cell)
        if cell.lower() in _EMPTY or isinstance(value, str):
            return value
        if match is None:
            return cell
        if match[3] and len((match[2] + match[3][1:]).lstrip("0")) >= _MACHINE_DIGITS:
            return value
        shown = AsWritten(_shown(match, grouped=grouped), value)
        shown.digits = cell.removeprefix("+")
        return shown

    return [printed(value, cell) for value, cell in zip(values, cells, strict=True)]
