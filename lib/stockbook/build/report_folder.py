"""A run's folder under reports/: replaced in one step, and never losing what a person put there.

Windows will not move a folder while a file in it is open, as a chapter often is in Word. The new results then wait,
whole, in RUN+new, and the old folder gets a notice. The next build puts them in place.
"""

from __future__ import annotations

import ctypes
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

from stockbook.build.fingerprint import file_hash
from stockbook.errors import is_held
from stockbook.files import is_litter, patiently, remove_tree, writing
from stockbook.reading.manifest import Manifest, is_sound

MANIFEST = "manifest.json"
NOTICE = "OUT-OF-DATE.txt"
_WAITING = r"\+new([2-9]|[1-9]\d+)?"
"""No run's name can hold a plus."""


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
    try:
        return all(
            path.is_file() and path.resolve().is_relative_to(home) and file_hash(path) == hashed
            for path, hashed in listed.items()
        )
    except PermissionError:
        return False


def _beside(folder: Path, pattern: str) -> list[Path]:
    """The folders next to this one with such a name, in the order of their numbers."""
    found = [path for path in folder.parent.glob("*") if re.fullmatch(pattern, path.name)]
    folders = [path for path in found if path.is_dir() and not path.is_symlink()]
    return sorted(folders, key=lambda path: (len(path.name), path.name))


def _unused(path: Path) -> Path:
    """This name, or else the first with a number after it that is free."""
    names = (path.with_name(f"{path.name}{number if number > 1 else ''}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _hidden(folder: Path, state: str) -> Path:
    """For a folder that is being written ("new"), stands aside ("old"), or is being deleted ("gone")."""
    return _unused(folder.with_name(f".{folder.name}.{state}"))


def _waiting(folder: Path) -> list[Path]:
    return [path for path in _beside(folder, re.escape(folder.name) + _WAITING) if (path / MANIFEST).is_file()]


def latest(folder: Path) -> Path:
    """Where the last build's results are: in the run's own folder, unless they are waiting beside it."""
    return next((path for path in _waiting(folder) if not (path / NOTICE).exists()), folder)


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


def _discard(folder: Path, home: Path) -> None:
    """Renamed first, so that a folder with an open file stays whole."""
    remove_tree(folder.rename(_hidden(home, "gone")))


def _swap_in_steps(new: Path, old: Path, home: Path) -> None:
    former = patiently(old.rename, _hidden(old, "old"))
    try:
        patiently(new.rename, old)
    except OSError:
        patiently(former.rename, old)
        raise
    with suppress(OSError):
        _discard(former, home)


def _swap(fresh: Path, old: Path, home: Path) -> None:
    if not _exchange(fresh, old):
        _swap_in_steps(fresh, old, home)


def _move(fresh: Path, target: Path) -> None:
    """To a name that is free. A virus scanner may hold the new files open, and then they are copied."""
    try:
        patiently(fresh.rename, target)
    except OSError as error:
        if not is_held(error):
            raise
        try:
            shutil.copytree(fresh, target, symlinks=True)
        except OSError:
            remove_tree(target)
            raise


def _persons_files(old: Path, new: Path) -> Iterator[tuple[Path, Path]]:
    """Each file that no build wrote, with its place in the new folder. One that a person edited goes to kept/."""
    written = read_manifest(old).get("outputs", {})
    for file in sorted(path for path in old.rglob("*") if path.is_file() and not is_litter(path.name)):
        name = file.relative_to(old).as_posix()
        if name in (MANIFEST, NOTICE):
            continue
        hashed = file_hash(file)
        target = new / name
        if written.get(name) == hashed or (target.is_file() and file_hash(target) == hashed):
            continue
        if name in written or target.exists():
            target = new / "kept" / f"{file.stem}-{hashed[:8]}{file.suffix}"
        yield file, target


def _gives_way(old: Path, new: Path, notes: list[str], remove: Callable[[], None]) -> bool:
    """Copy a person's files from `old` to `new`, and `remove` the old. If it is held open, nothing changes."""
    copied = []
    moved = []
    try:
        for file, target in _persons_files(old, new):
            if not target.exists():
                copied.append(target)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(file, target, follow_symlinks=False)
            was, now = file.relative_to(old).as_posix(), target.relative_to(new).as_posix()
            if was != now:
                moved.append(f"{was} was changed by hand, and is now {now}.")
        remove()
    except OSError as error:
        for target in copied:
            with suppress(OSError):
                target.unlink()
        if not is_held(error):
            raise
        return False
    notes += moved
    return True


def _mark(stale: Path, run: str) -> None:
    notice = (
        "These results are out of date. A later build could not replace them, since a file here was open.\n"
        f'Close it, and run "stockbook build {run}". Until then, the latest are in the folder beside this one\n'
        f"whose name starts with {run} and that has no such notice.\n"
    )
    if not (stale / NOTICE).exists():
        (stale / NOTICE).write_text(notice, encoding="utf-8")


def _retire_all_but(newest: Path, folder: Path, notes: list[str]) -> None:
    for other in _waiting(folder):
        if other != newest and not _gives_way(other, newest, notes, partial(_discard, other, folder)):
            _mark(other, folder.name)
            notes.append(f"{other.name} is out of date. The next build deletes it, once no file in it is open.")
    if newest != folder:
        with suppress(OSError):
            _mark(folder, folder.name)


def _place(fresh: Path, folder: Path, notes: list[str]) -> Path:
    if not folder.exists():
        _move(fresh, folder)
        return folder
    for old in [folder, *_waiting(folder)]:
        if _gives_way(old, fresh, notes, partial(_swap, fresh, old, folder)):
            return old
    target = _unused(folder.with_name(f"{folder.name}+new"))
    _move(fresh, target)
    return target


def _clear_leftovers(folder: Path) -> None:
    """Of a build that was killed, or that could not delete a file."""
    own = rf"\.({re.escape(folder.name)}(?:{_WAITING})?)\."
    for former in reversed(_beside(folder, own + r"old\d*")):
        name = folder.with_name(former.name[1:].rpartition(".")[0])
        if not name.exists():  # It was killed between the two steps of a swap.
            former.rename(name)
    for leftover in _beside(folder, own + r"(new|old|gone)\d*"):
        remove_tree(leftover)


def tidy(folder: Path, notes: list[str]) -> Path:
    """Put waiting results in place if that can now be done, and return where the latest are. Hold the lock."""
    with writing(folder):
        _clear_leftovers(folder)
        newest = latest(folder)
        if newest != folder:
            if not folder.exists():
                with suppress(PermissionError):
                    newest = newest.rename(folder)
            elif _gives_way(folder, newest, notes, partial(_swap_in_steps, newest, folder, folder)):
                newest = folder
        elif (folder / NOTICE).exists():  # The later results were deleted. The manifest says if these are current.
            (folder / NOTICE).unlink()
        if newest.exists():
            _retire_all_but(newest, folder, notes)
    return newest


@contextmanager
def replacing(folder: Path, notes: list[str]) -> Iterator[Path]:
    """An empty folder that takes the place of `folder`, or waits beside it, if the block succeeds. Hold the lock."""
    _clear_leftovers(folder)
    fresh = _hidden(folder, "new")
    try:
        with writing(folder):
            fresh.mkdir(parents=True)
            yield fresh
            _retire_all_but(_place(fresh, folder, notes), folder, notes)
    finally:
        remove_tree(fresh)
