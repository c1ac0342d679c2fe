"""Handling files safely, on every system."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import stat
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from stockbook.errors import NO_ROOM, InputError, StockbookError, is_held, unwritable

_PAUSES = (0.05, 0.15, 0.4)
_LITTER = re.compile(r"\.DS_Store|\._.*|__MACOSX|Icon\r|Thumbs\.db|desktop\.ini|~\$.*|~.*\.tmp|\.~lock\..*#", re.I)
_NOT_ON_WINDOWS = re.compile(r'(con|prn|aux|nul|com[1-9]|lpt[1-9])(\..*)?|.*[<>:"|?*].*|.*[. ]', re.I)


def tells_of(code: int, message: str) -> bool:
    """Whether a message has the system's words for an error. Windows has none for a quota."""
    words = os.strerror(code)
    return words in message and not words.startswith("Unknown error")


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Blame a lack of room on `folder`. Python names no file, or the one that was being copied."""
    try:
        yield
    except OSError as error:
        # shutil.copytree keeps only the words of the errors that it met.
        for code in NO_ROOM:
            if error.errno == code or (error.errno is None and tells_of(code, str(error))):
                raise unwritable(folder, code) from error
        raise


def patiently(move: Callable[[Path], Path], target: Path) -> Path:
    """Try a rename a few times. On Windows, virus scanners and search hold each new file open for a moment."""
    for pause in _PAUSES:
        try:
            return move(target)
        except OSError as error:
            if not is_held(error):
                raise
            time.sleep(pause)
    return move(target)


def remove_tree(folder: Path) -> None:
    """Delete all of a folder that can be deleted. Windows first needs a read-only file to be made writable."""
    shutil.rmtree(folder, ignore_errors=True)
    if folder.is_dir() and not folder.is_symlink():
        for path in [folder, *folder.rglob("*")]:
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that no reader ever sees part of it."""
    part = path.with_name(f".part-{uuid.uuid4().hex}")
    with writing(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            part.write_bytes(content)
            patiently(part.replace, path)
        finally:
            part.unlink(missing_ok=True)


def write_or_leave_beside(path: Path, content: bytes) -> Path:
    """Write a file, or NAME+new if another program holds it open, and return which. Earlier such files are deleted."""
    target = path
    for number in range(1, 10):
        try:
            write_whole(target, content)
            break
        except OSError as error:
            if not is_held(error) or not target.exists() or number == 9:
                raise
            target = path.with_stem(f"{path.stem}+new{number if number > 1 else ''}")
    for other in path.parent.iterdir():
        if other != target and re.fullmatch(rf"{re.escape(path.stem)}\+new\d?{re.escape(path.suffix)}", other.name):
            with suppress(OSError):
                other.unlink()
    return target


def is_litter(name: str) -> bool:
    """Whether Finder, Explorer or an office program left this file, and no person."""
    return bool(_LITTER.fullmatch(name))


def refuse_unless_writable_name(path: Path) -> None:
    """Windows would take "aux.csv" for a device and "a:b.csv" for a part of the file "a", and report no error."""
    if sys.platform == "win32":
        for name in path.parts[bool(path.anchor) :]:
            if name != ".." and _NOT_ON_WINDOWS.fullmatch(name):
                raise InputError(f'{path}: Windows does not allow the name "{name}". Choose another.')


def as_hashed(raw: bytes, hashed: object) -> bytes | None:
    """The content with that SHA-256, if this is it but for its line ends. Git converts them on Windows."""
    unix = raw.replace(b"\r\n", b"\n")
    forms = [raw] if b"\0" in raw else [raw, unix, unix.replace(b"\n", b"\r\n")]
    return next((form for form in forms if hashlib.sha256(form).hexdigest() == hashed), None)


def has_hash(path: Path, hashed: object) -> bool:
    """Whether a file is there and has that SHA-256, whatever its line ends."""
    try:
        return path.is_file() and as_hashed(path.read_bytes(), hashed) is not None
    except (OSError, ValueError):
        return False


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
