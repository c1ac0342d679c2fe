"""Hashes of files, code and package versions. Nothing here imports a large package."""

from __future__ import annotations

import hashlib
import platform
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

from stockbook.files import is_litter

_PACKAGE = Path(__file__).resolve().parents[1]
_PRESENTING = {"build", "cli", "exhibits", "tables", "figures", "paragraphs", "methods", "wording"}
"""The top folders, and the last words of files' names, that no task's result depends on.
Every other file counts, so a new one cannot leave a stale fit."""
_PACKAGES = "stockbook numpy scipy pandas jax jaxlib blackjax pydantic matplotlib papermill pypandoc_binary typst"


def digest(*parts: str | bytes) -> str:
    total = hashlib.sha256()
    for part in parts:
        raw = part.encode("utf-8", "surrogatepass") if isinstance(part, str) else part
        total.update(len(raw).to_bytes(8, "little") + raw)
    return total.hexdigest()


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_kept(name: str) -> bool:
    """Whether a name is neither a hidden file's, Python's cache, nor litter such as an editor's lock."""
    return not name.startswith((".", "__pycache__")) and not is_litter(name)


def files_in(path: Path) -> list[Path]:
    """A file, or the files below a folder, less hidden ones, editors' locks and Python's caches."""
    if not path.is_dir():
        return [path] if path.is_file() else []
    return [
        file
        for child in sorted(path.iterdir())
        if is_kept(child.name) and not (child.is_symlink() and child.is_dir())
        for file in files_in(child)
    ]


def hashes(root: Path, paths: Iterable[Path]) -> dict[str, str]:
    """The SHA-256 of every file at or below `paths`, by its name relative to `root`."""
    return {file.relative_to(root).as_posix(): file_hash(file) for path in paths for file in files_in(path)}


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in _PACKAGES.split():
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found


def source_files(*, whole: bool) -> list[Path]:
    files = [file for path in sorted(_PACKAGE.iterdir()) if path.name != "_shipped" for file in files_in(path)]
    return [file for file in files if whole or not is_presenting(file.relative_to(_PACKAGE))]


def is_presenting(module: Path) -> bool:
    """`reading/tables.py` reads tables, and does not print them."""
    role = module.stem.rpartition("_")[2]
    return module.parts[0] != "reading" and not _PRESENTING.isdisjoint([module.parts[0], role])


@cache
def code_hash(*, whole: bool) -> str:
    """The library's source and its packages' versions: all of it, or only the part that computes."""
    return digest(repr(hashes(_PACKAGE, source_files(whole=whole))), repr(versions()))
