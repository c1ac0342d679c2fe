"""Numbers as people write them in tables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

MISSING = frozenset({"", "na", "n/a", "nan", "#n/a", "null", "-", "–", "—", "."})

_SPACES = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "'": " ", "’": " "})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} ][0-9]{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def to_number(cell: str, decimal: str) -> float | None:
    """The cell's value under a decimal mark, or None where it is no number."""
    text = cell.translate(_SPACES)
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    value = float(text.replace("," if decimal == "." else ".", "").replace(" ", "").replace(",", "."))
    return value if math.isfinite(value) else None


def decimal_mark(cells: Iterable[str], separator: str) -> tuple[str, str | None]:
    """A table's decimal mark, and a cell that leaves it in doubt if one does."""
    votes = {".": 0, ",": 0}
    doubtful = None
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in votes if to_number(cell, mark) is not None]
            if len(marks) == 1:
                votes[marks[0]] += 1
            elif marks and (separator == ";" or ("," in cell and separator != ",")):
                doubtful = doubtful or cell
    if any(votes.values()):
        return max(votes, key=votes.__getitem__), None
    return ".", doubtful
