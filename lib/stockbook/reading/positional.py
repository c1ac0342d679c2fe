"""A file of values that are parted by white space and known by their position."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Self

import numpy as np

from stockbook.errors import InputError
from stockbook.reading.text import read_text
from stockbook.results.quantities import Floats

MOST_BYTES = 20_000_000

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


class Values:
    """Reads a file's values in order. `#` starts a comment, which a spreadsheet may have put in quotes."""

    def __init__(self, path: Path, shown: str) -> None:
        self._start(read_text(path, shown, MOST_BYTES), shown)

    @classmethod
    def of_text(cls, text: str, shown: str) -> Self:
        values = cls.__new__(cls)
        values._start(text, shown)
        return values

    def _start(self, text: str, shown: str) -> None:
        self.text = text
        lines = self.text.split("\n")
        self._words = [(at, word) for at, line in enumerate(lines, 1) for word in re.split('"?#', line)[0].split()]
        self._shown = shown
        self._next = 0

    @property
    def unread(self) -> int:
        """How many values are left."""
        return len(self._words) - self._next

    def refuse(self, message: str, back: int = 1) -> InputError:
        """An error at the value last read, or so many `back`."""
        return InputError(f"{self._shown}, line {self._words[self._next - back][0]}: {message}")

    def peek(self) -> float | None:
        """The next value if it is a number, without reading it."""
        word = self._words[self._next][1] if self._next < len(self._words) else ""
        return float(word) if _NUMBER.fullmatch(word) else None

    def word(self, what: str) -> str:
        if self._next == len(self._words):
            place = f"{self._shown}, line {len(self.text.splitlines()) or 1}"
            raise InputError(f"{place}: the file ends before {what}. If it was cut off, copy it again.")
        self._next += 1
        return self._words[self._next - 1][1]

    def number(self, what: str, least: float = 0, most: float = 1e15, *, whole: bool = False) -> float:
        value = self.peek()
        word = self.word(what)
        if value is None or not math.isfinite(value) or not least <= value <= most or (whole and value % 1):
            if most < 1e15:
                limits = f" from {least:g} to {most:g}"
            elif least > -1e15:
                limits = f" of at least {least:g}"
            else:
                limits = ""
            kind = "whole number" if whole else "number"
            raise self.refuse(
                f'"{word[:40]}" stands where {what} should be, a {kind}{limits}. '
                "Correct it, or look above it for a value too many or too few."
            )
        return value

    def integer(self, what: str, least: int = 0, most: int = 10**9) -> int:
        return int(self.number(what, least, most, whole=True))

    def array(self, what: str, *shape: int, least: float = 0, most: float = 1e15, whole: bool = False) -> Floats:
        count = math.prod(shape)
        names = (f"{what} (value {at + 1} of {count})" if count > 1 else what for at in range(count))
        return np.array([self.number(name, least, most, whole=whole) for name in names]).reshape(shape)
