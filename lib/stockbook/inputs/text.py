"""The one place where a user's file becomes text."""

from __future__ import annotations

import codecs
from pathlib import Path

from stockbook.errors import InputError

MOST_BYTES = 200_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path, shown: str, most: int = MOST_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{shown}: there is no such file. Check its name and folder.")
        if (size := path.stat().st_size) > most:
            raise InputError(f"{shown}: the file has {size:,} bytes, over the limit of {most:,}.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{shown}: the file cannot be read ({error.strerror}).") from None


def _encodings(raw: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return [encoding]
    head = raw[:2000]
    if head.count(0) > len(head) / 4:
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def decode(raw: bytes, shown: str) -> str:
    """Text with Unix line ends: Unicode where it is marked or valid, else Windows Western."""
    for encoding in _encodings(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{shown}: this is not a text file in a known encoding. Save it as UTF-8.")


def read_text(path: Path, shown: str, most: int = MOST_BYTES) -> str:
    return decode(read_bytes(path, shown, most), shown)
