"""What Stockbook keeps for one user, outside every project.

A project may come from anyone. So nothing in it is loaded as code unless this user's key signed it, and compiled
models, which JAX loads unchecked, are never kept in it.
"""

from __future__ import annotations

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

HOME = "STOCKBOOK_HOME"
_KEY_BYTES = 32


def _absolute(variable: str) -> Path | None:
    """A relative path would lead into whichever project the command runs in."""
    path = Path(os.environ.get(variable, ""))
    return path if path.is_absolute() else None


def user_folder() -> Path | None:
    """None where the user has no folder that can be written."""
    try:
        caches = _absolute("XDG_CACHE_HOME") or _absolute("LOCALAPPDATA")
        folder = _absolute(HOME) or (caches or Path.home() / ".cache") / "stockbook"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if folder.is_absolute() and os.access(folder, os.W_OK) else None


def compiled_folder() -> Path | None:
    folder = user_folder()
    return folder / "compiled" if folder else None


@cache
def _key_in(folder: Path | None) -> bytes:
    new_key = secrets.token_bytes(_KEY_BYTES)
    if folder is None:
        return new_key
    path = folder / "key"
    with suppress(OSError):
        if not path.is_file() or path.stat().st_size != _KEY_BYTES:
            handle, part = tempfile.mkstemp(dir=folder)  # Only its owner can read it.
            with os.fdopen(handle, "wb") as file:
                file.write(new_key)
            Path(part).replace(path)
        return path.read_bytes()
    return new_key


def signing_key() -> bytes:
    """The user's secret, made on first use. Where it cannot be stored, it lasts as long as the process."""
    return _key_in(user_folder())
