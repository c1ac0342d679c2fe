"""Temporary folders with short paths. A Unix socket's path may have about 100 bytes, and a file's on Windows 260."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stockbook.build.user_folder import user_folder
from stockbook.files import writing

_MOST_FOR_PARENT = 70
_MOST_FOR_SOCKET = 95
"""Of macOS's 103 bytes, which leaves room for the number that Jupyter adds."""


def _is_short(path: Path, most: int) -> bool:
    return len(os.fsencode(path)) <= most


def can_be_socket(path: Path) -> bool:
    """ZeroMQ takes the path as UTF-8 text, whatever the file system's encoding."""
    return os.name == "posix" and _is_short(path, _MOST_FOR_SOCKET) and str(path).isascii()


def _parent() -> Path:
    """The usual temporary folder, unless its path is long and a shorter one can be written."""
    usual = Path(tempfile.gettempdir())
    if _is_short(usual, _MOST_FOR_PARENT):
        return usual
    for other in (Path("/tmp") if os.name == "posix" else None, user_folder()):
        if other and _is_short(other, _MOST_FOR_PARENT) and os.access(other, os.W_OK | os.X_OK):
            return other
    return usual


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Only its owner can read it. On Windows a kernel that was just ended may still hold a file there: no matter."""
    parent = _parent()
    with writing(parent), tempfile.TemporaryDirectory("", "stockbook-", parent, ignore_cleanup_errors=True) as name:
        yield Path(name)
