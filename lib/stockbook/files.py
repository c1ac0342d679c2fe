"""Writing files safely."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from stockbook.errors import NO_ROOM, StockbookError, unwritable


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Blame a lack of room on `folder`. Python names no file, or the one that was being copied."""
    try:
        yield
    except OSError as error:
        # shutil.copytree keeps only the words of the errors that it met.
        for code in NO_ROOM:
            if error.errno == code or (error.errno is None and os.strerror(code) in str(error)):
                raise unwritable(folder, code) from error
        raise


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that no reader ever sees part of it."""
    part = path.with_name(f".part-{uuid.uuid4().hex}")
    with writing(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            part.write_bytes(content)
            part.replace(path)
        finally:
            part.unlink(missing_ok=True)


def stays_inside(name: object) -> bool:
    """Whether a file's name in an archive or manifest, joined to a folder, stays in it on every system."""
    if not isinstance(name, str) or "\0" in name or re.match(r"[A-Za-z]:", name) or (os.name == "nt" and ":" in name):
        return False
    return not any(part == "" or part.rstrip(" ") == ".." for part in re.split(r"[/\\]", name))


def csv_text(cell: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{cell}" if re.match(r"\s*[=+@-]|[\t\r]", cell) else cell


def package_files(package: str) -> Path:
    """The folder `files` of an installed package, found without importing it."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise StockbookError(f"The package {package} is missing. Install Stockbook again.")
    return Path(spec.origin).parent / "files"
