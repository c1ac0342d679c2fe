"""An input file as a run of values, each with its line."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from stockbook.errors import InputError
from stockbook.reading.positional import Values

END = -9999
"""A row that starts with this ends a list."""
_LARGEST = 1e100


def lacking(place: str, what: str) -> InputError:
    """The refusal of an option that the integrated family does not have."""
    return InputError(
        f"{place}: the model has {what}, which Stockbook cannot refit. "
        "Change that, or import the finished run's Report.sso without --refit."
    )


class Row(NamedTuple):
    place: str
    values: list[float]

    def whole(self, at: int) -> int:
        return int(self.values[at])

    def refuse(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")


class Words(Values):
    """As ADMB reads them: a comma is a space, and a number that stands for a whole one loses its fraction."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, str(path))
        self._words = [(line, part) for line, word in self._words for part in re.split(r"[,\x1a]", word) if part]

    @property
    def place(self) -> str:
        """Of the value last read."""
        return f"{self._shown}, line {self._words[self._next - 1][0]}"

    def real(self, what: str) -> float:
        return self.number(what, -_LARGEST, _LARGEST)

    def reals(self, what: str, count: int) -> list[float]:
        return [self.real(what) for _ in range(count)]

    def whole(self, what: str, least: int = -(10**6), most: int = 10**6) -> int:
        return int(self.number(what, least, most))

    def option(self, what: str, known: Collection[int], lacked: Mapping[int, str] | None = None) -> int:
        """One of the `known` codes. Any other is refused, under its name in `lacked` if it has one."""
        code = self.whole(what)
        if code not in known:
            raise lacking(self.place, (lacked or {}).get(code, f"option {code} for {what}"))
        return code

    def only(self, code: int, what: str, otherwise: str) -> None:
        if self.whole(what) != code:
            raise lacking(self.place, otherwise)

    def row(self, what: str, width: int) -> Row:
        first = self.real(what)
        return Row(self.place, [first, *self.reals(what, width - 1)])

    def rows(self, what: str, width: int) -> list[Row]:
        """A list, without the row that ends it."""
        rows = []
        while (row := self.row(what, width)).values[0] != END:
            rows.append(row)
        return rows

    def finish(self) -> None:
        if self.real("the closing 999") != 999:
            raise self.refuse("the closing 999 should stand here. Look above for a value too many or too few.")


def beside(folder: Path, name: str) -> Path | None:
    """A file of the folder, whatever the case of its name."""
    wanted = name.replace("\\", "/").rpartition("/")[2]
    files = [file for file in sorted(folder.iterdir()) if file.name.lower() == wanted.lower() and file.is_file()]
    return next((file for file in files if file.name == wanted), files[0] if files else None)
