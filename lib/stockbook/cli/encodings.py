"""Commands work whatever the encodings of the terminal and the locale."""

from __future__ import annotations

import codecs
import io
import os
import sys
import unicodedata
from pathlib import Path

_PLAINLY = "stockbook-plainly"
_SPELLINGS = {
    **dict.fromkeys("−–—‑", "-"),
    **dict.fromkeys("‘’", "'"),
    **dict.fromkeys("“”", '"'),
    **{"×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "°": " deg", "·": "*"},
}


def _spelled(character: str) -> str:
    """In ASCII: a sign's usual stand-in, a letter without its accent, a Greek letter's name, or else an escape."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if (name := unicodedata.name(character, "")).startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower()
    bare = "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))
    return bare if bare.isascii() else character.encode("ascii", "backslashreplace").decode()


def _plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def print_anything() -> None:
    """What a console or a pipe cannot encode is spelled out. On Windows a pipe is in cp1252, with no minus sign."""
    codecs.register_error(_PLAINLY, _plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_PLAINLY)


def name_files_in_utf8() -> None:
    """Start the command again in Python's UTF-8 mode, if the locale could not spell every file's name.

    Windows and macOS never need this. Nor is a program that only calls `main` started again.
    """
    program = Path(sys.argv[0])
    is_command = program.name == "stockbook" or program.parts[-2:] == ("stockbook", "__main__.py")
    is_settled = sys.getfilesystemencoding() == "utf-8" or os.environ.get("PYTHONUTF8") == "1"
    if os.name == "posix" and is_command and not is_settled:
        terminal = {"PYTHONIOENCODING": sys.stdout.encoding} if sys.stdout else {}
        environment = terminal | dict(os.environ) | {"PYTHONUTF8": "1"}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)
