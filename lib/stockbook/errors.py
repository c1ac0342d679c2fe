"""The errors that reach a user, and a collector so that a check reports them all at once."""

from __future__ import annotations

import difflib
import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_SHOWN = 40
_MOST_ON_WINDOWS = 247
"""The longest path that a folder may have there, unless long paths are turned on. A file's may have 12 more."""
NO_ROOM = {
    errno.ENOSPC: "its disk is full. Free some space there",
    errno.EDQUOT: "your quota on its disk is used up. Free some space there",
    errno.EFBIG: 'a file there would pass the limit on size. Raise the limit (see "ulimit -f") or use another disk',
    errno.EROFS: "its disk is read-only. Use a disk that can be written",
}
"""The cause and remedy of each failure that only writing can meet."""


class StockbookError(Exception):
    """A failure whose message names the place, the cause and the remedy."""


class InputError(StockbookError):
    """One or more problems in a parameter file or its data, one line each."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        hidden = len(self.problems) - _MOST_SHOWN
        more = [f"... and {hidden} more."] if hidden > 0 else []
        return "\n".join([*self.problems[:_MOST_SHOWN], *more])


class Problems:
    """Problems found so far, without repeats."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._found)

    def add(self, place: str, message: str) -> None:
        self._found[f"{place}: {message}"] = None

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the problems of an `InputError` raised inside, and carry on."""
        try:
            yield
        except InputError as error:
            self._found.update(dict.fromkeys(error.problems))

    def raise_any(self) -> None:
        if self._found:
            raise InputError(*self._found)


def unwritable(folder: os.PathLike[str] | str, code: int) -> StockbookError:
    """`code` is one of `NO_ROOM`."""
    return StockbookError(f"{folder} could not be written: {NO_ROOM[code]}, and run the command again.")


def is_held(error: OSError) -> bool:
    """Whether the cause may be that another program has a file open, as Word, Excel and Acrobat do on Windows."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def remedy_for(error: OSError) -> str:
    """A sentence to follow the system's own words, with a space before it. Empty if none is known."""
    if is_held(error):
        return " If it is open in Excel, Word or another program, close it, and run the command again."
    longest = max(len(str(name or "")) for name in (error.filename, error.filename2))
    if error.errno == errno.ENAMETOOLONG or (sys.platform == "win32" and longest > _MOST_ON_WINDOWS):
        return " The path may be too long for this system. Shorten its names, or move the project to a shorter path."
    return ""


def explained(error: Exception) -> str:
    """Any failure in words for the user."""
    if isinstance(error, StockbookError):
        return str(error)
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        target = error.filename2 or error.filename
        if not target:
            return str(unwritable("The project or temporary folder", error.errno))
        folder = os.path.dirname(str(target))  # noqa: PTH120 (the core imports this module, and may not import pathlib)
        return str(unwritable(folder or os.curdir, error.errno))
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}.{remedy_for(error)}"
    return f"Stockbook failed unexpectedly: {type(error).__name__}: {error}\nSTOCKBOOK_DEBUG=1 shows where."


def nearest(name: object, valid: Iterable[object]) -> str | None:
    """The valid name that `name` most resembles, if any does."""
    matches = difflib.get_close_matches(str(name).lower(), [str(each) for each in valid], n=1)
    return matches[0] if matches else None


def suggest(name: object, valid: Iterable[object]) -> str:
    """A remedy for an unknown name: the nearest valid one, or the list."""
    choices = [str(each) for each in valid]
    if match := nearest(name, choices):
        return f'Did you mean "{match}"?'
    if not choices:
        return "There are none."
    return f"Use one of: {', '.join(choices[:20])}{', ...' if len(choices) > 20 else ''}."
