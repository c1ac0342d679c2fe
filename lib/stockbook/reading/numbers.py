"""Numbers as people write them in tables."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from functools import lru_cache

BLANK = frozenset({"", "-", "–", "—", "--"})
"""Nothing was there."""
UNKNOWN = frozenset({"na", "n/a", "n.a.", "nan", "#n/a", "<na>", "null", "none", "nd", "?", "."})
"""Nobody knows."""

SYMBOLS = "*†‡§¶⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰᵖ"
"""Marks that can only be a footnote's."""

_SYMBOL_MARK = re.compile(rf"(?<=[^{SYMBOLS}\s]) ?(?:[{SYMBOLS}][{SYMBOLS},]{{0,5}}|\[(?:\d\d?|[a-f])\]|\^[a-z])$")
_PLAIN_MARK = re.compile(r"(?<=\S)(?: ?\((\w\d?)\)|(?<=\d) ?([a-z])/?| (\d\d?|[a-z])/)$")
_SPACES = str.maketrans("\u2212\u00a0\u202f\u2009'’０１２３４５６７８９．，－", "-     0123456789.,-")
_SENTINEL = re.compile(r"[-−]9{1,5}([.,]0*)?")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} ][0-9]{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cell: str, *, signed: bool = True) -> bool:
    """-9, -99 and so on count only where a value cannot be `signed`."""
    return cell in BLANK or cell.lower() in UNKNOWN or (not signed and bool(_SENTINEL.fullmatch(cell)))


@lru_cache(maxsize=20_000)
def to_number(cell: str, decimal: str) -> float | None:
    """The cell's value under a decimal mark, or None where it is no number."""
    text = cell.translate(_SPACES)
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    value = float(text.replace("," if decimal == "." else ".", "").replace(" ", "").replace(",", "."))
    return value if math.isfinite(value) else None


def plain_digits(cell: str, decimal: str) -> str:
    """A number as it was written, but with a decimal point and no separators. Any other cell as it is."""
    if to_number(cell, decimal) is None:
        return cell
    return cell.translate(_SPACES).replace("," if decimal == "." else ".", "").replace(" ", "").replace(",", ".")


def without_mark(cell: str, footnotes: Collection[str]) -> str:
    """A cell without its footnote mark. A plain letter or number is one only if it opens one of the `footnotes`.

    10³ is a power of ten, and is left alone.
    """
    if cell.isascii() and cell[-1:].isdigit():
        return cell
    if (mark := _SYMBOL_MARK.search(cell[-20:])) and not re.search(r"(?<![\d.,])10[⁰¹²³⁴-⁹]+$", cell[-20:]):
        return cell[: -len(mark[0])]
    if footnotes and (mark := _PLAIN_MARK.search(cell[-20:])) and (mark[1] or mark[2] or mark[3]) in footnotes:
        return cell[: -len(mark[0])]
    return cell


def fishing_year(cell: str) -> int | None:
    """The first year of 2020/21, 2020/2021 or 2020-21."""
    match = re.fullmatch(r"[Xx]?([12]\d{3}) ?[-–/] ?(\d\d|\d{4})", cell, re.ASCII)
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def year_range(cell: str) -> range | None:
    """The years of 1972-78, 1972-1978 or 1998-03."""
    match = re.fullmatch(r"([12]\d{3}) ?[-–] ?(\d\d|[12]\d{3})", cell, re.ASCII)
    if not match:
        return None
    first, last = int(match[1]), int(match[2])
    if last < 1000:  # Two digits stand for the next year that ends in them.
        last = first + (last - first) % 100
    return range(first, last + 1) if last >= first else None


def _stray(cells: Sequence[str], decimal: str) -> str | None:
    """A cell that seems to have the other decimal mark: read as thousands, it towers over its column of decimals."""
    other = "," if decimal == "." else "."
    either = [cell for cell in cells if other in cell and to_number(cell, decimal) and to_number(cell, other)]
    rest = [abs(value) for cell in cells if cell not in either and (value := to_number(cell, decimal))]
    if len(rest) < 3 * len(either) or not any(decimal in cell for cell in cells):
        return None
    return next((cell for cell in either if abs(to_number(cell, decimal) or 0) > 100 * max(rest)), None)


def decimal_mark(columns: Sequence[Sequence[str]], separator: str) -> tuple[str, str | None]:
    """A table's decimal mark, and a cell that leaves it in doubt if one does.

    1,234 and 1.234 read both ways. Unless another cell settles it, a point is taken as a decimal
    mark, except where semicolons suggest otherwise. A comma is taken as a thousands separator in a
    comma-separated file, unless its column also has thousands without one.
    """
    votes = {".": 0, ",": 0}
    doubtful = None
    for cells in columns:
        ungrouped = any(re.fullmatch(r"\d{4,}", cell) for cell in cells)
        for cell in cells:
            if "." in cell or "," in cell:
                marks = [mark for mark in votes if to_number(cell.rstrip("% "), mark) is not None]
                if len(marks) == 1:
                    votes[marks[0]] += 1
                elif marks and (separator == ";" or ("," in cell and (separator != "," or ungrouped))):
                    doubtful = doubtful or cell
    if any(votes.values()):
        mark = max(votes, key=votes.__getitem__)
        return mark, next(filter(None, (_stray(cells, mark) for cells in columns)), None)
    return ".", doubtful
