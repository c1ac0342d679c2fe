"""The one place where a user's file becomes text."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from stockbook.errors import InputError, remedy_for

MOST_BYTES = 200_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp850", "cp932", "gb18030", "cp949"]
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[A-Za-z][^\w\x00-\x7f\u00a0’–—·°][a-z]|[a-z][ŠŽŒŸšžœƒˆ]|\ufffd")
"""What other code pages look like when read as Windows Western."""
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def read_bytes(path: Path, shown: str, most: int = MOST_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"{shown}: there is no such file. Check its name and folder.")
        if (size := path.stat().st_size) > most:
            raise InputError(f"{shown}: the file has {size:,} bytes, over the limit of {most:,}.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{shown}: the file cannot be read ({error.strerror}).{remedy_for(error)}") from None


def _mended(raw: bytes) -> bytes:
    """UTF-8 into which some Windows Western text was pasted, as UTF-8 throughout. Anything else as it is."""
    if raw.isascii() or b"\0" in raw[:2000]:
        return raw
    text = raw.decode("utf-8", "surrogateescape")
    sample = text[:1_000_000]
    stray = len(_STRAY_BYTE.findall(sample))
    if not stray or stray > len(re.findall("[\u00a0-\u017f\u2013-\u2026\ufeff]", sample)):
        return raw
    return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text).encode()


def _encodings(raw: bytes) -> Iterator[str]:
    """Unicode where it is marked or valid; else Windows Western if that reads as words; else a guess."""
    head = raw[:2000]
    if marked := [encoding for mark, encoding in _MARKS if raw.startswith(mark)]:
        yield marked[0]
    elif head.count(0) > len(head) / 4:
        yield "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        yield "utf-8"
        for western in ("cp1252", "mac-roman"):
            if not _NOT_WESTERN.search(raw[:200_000].decode(western, "replace")):
                yield western
        from charset_normalizer import from_bytes

        if guess := from_bytes(raw[:200_000], cp_isolation=_CODE_PAGES).best():
            yield guess.encoding


def decode(raw: bytes, shown: str, encoding: str | None = None) -> str:
    """Text with Unix line ends and composed accents."""
    raw = raw if encoding else _mended(raw)
    for each in [encoding] if encoding else _encodings(raw):
        try:
            text = raw.decode(each)
        except (UnicodeError, LookupError):
            continue
        if "\0" not in text:
            text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
            return unicodedata.normalize("NFC", text)
    raise InputError(f"{shown}: this is not a text file in {encoding or 'a known encoding'}. Save it as UTF-8.")


def read_text(path: Path, shown: str, most: int = MOST_BYTES) -> str:
    return decode(read_bytes(path, shown, most), shown)
