"""A run's folder under reports/: replaced in one step, and never losing what a person put there."""

from __future__ import annotations

import ctypes
import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stockbook.build.fingerprint import file_hash
from stockbook.files import writing
from stockbook.reading.manifest import Manifest, is_sound

MANIFEST = "manifest.json"


def read_manifest(folder: Path) -> Manifest:
    """Empty where there is none to read, or it names a file outside the project."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return {}
    return manifest if is_sound(manifest) else {}


def is_whole(folder: Path, manifest: Manifest) -> bool:
    """Whether every file that the manifest lists is there, unchanged."""
    listed = {folder / name: hashed for name, hashed in manifest["outputs"].items()}
    home = folder.resolve()
    return all(
        path.is_file() and path.resolve().is_relative_to(home) and file_hash(path) == hashed
        for path, hashed in listed.items()
    )


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders atomically, where the system can."""
    names = os.fsencode(first), os.fsencode(second)
    try:
        if sys.platform == "linux":
            return ctypes.CDLL(None).renameat2(-100, names[0], -100, names[1], 2) == 0  # AT_FDCWD, RENAME_EXCHANGE
        if sys.platform == "darwin":
            return ctypes.CDLL(None).renamex_np(*names, 2) == 0  # RENAME_SWAP
    except AttributeError:
        pass
    return False


def _carry_over(old: Path, new: Path) -> Iterator[str]:
    """Copy files that no build wrote. One that a person edited goes to kept/, and is reported."""
    written = read_manifest(old).get("outputs", {})
    for file in sorted(path for path in old.rglob("*") if path.is_file() and path != old / MANIFEST):
        name = file.relative_to(old).as_posix()
        hashed = file_hash(file)
        target = new / name
        if written.get(name) == hashed or (target.is_file() and file_hash(target) == hashed):
            continue
        if name in written or target.exists():
            target = new / "kept" / f"{file.stem}-{hashed[:8]}{file.suffix}"
            yield f"{name} was changed by hand, and is now {target.relative_to(new).as_posix()}."
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, target, follow_symlinks=False)


@contextmanager
def replacing(folder: Path, notes: list[str]) -> Iterator[Path]:
    """An empty folder that takes the place of `folder` if the block succeeds. The caller holds the lock."""
    fresh, former = (folder.with_name(f".{folder.name}.{state}") for state in ("new", "old"))
    if former.is_dir() and not folder.exists():  # A build was killed between the two renames below.
        former.rename(folder)
    for leftover in (fresh, former):
        shutil.rmtree(leftover, ignore_errors=True)
    try:
        with writing(folder):
            fresh.mkdir(parents=True)
            yield fresh
            if not folder.exists():
                fresh.rename(folder)
                return
            notes += _carry_over(folder, fresh)
            if not _exchange(fresh, folder):
                folder.rename(former)
                fresh.rename(folder)
                shutil.rmtree(former, ignore_errors=True)
    finally:
        shutil.rmtree(fresh, ignore_errors=True)
