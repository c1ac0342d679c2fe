"""What sections read besides the run's results, and whether it has changed since. This imports nothing heavy."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from stockbook.build.cache import Cache
from stockbook.build.fingerprint import digest, file_hash, is_kept
from stockbook.reading.manifest import Manifest
from stockbook.reading.project import Project

ABSENT = "absent"
FOLDER = "folder"
UNREADABLE = "unreadable"
_CONFLICT = "changed during the build"


def state_of(path: Path) -> str:
    """A file's SHA-256, or a word for whatever else is at the path."""
    try:
        if path.is_file():
            return file_hash(path)
        return FOLDER if path.is_dir() else ABSENT
    except (OSError, ValueError):
        return UNREADABLE


def listing_of(folder: Path) -> str:
    """A hash of the names in a folder."""
    try:
        return digest(*sorted(child.name for child in folder.iterdir() if is_kept(child.name)))
    except OSError:
        return ABSENT


@dataclass
class Reads:
    """Paths, each with what was found there. One inside the project is relative to it, and any other is absolute."""

    states: dict[str, str] = field(default_factory=dict)
    listings: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.states or self.listings)

    @classmethod
    def merged(cls, several: Iterable[Reads]) -> Reads:
        whole = cls()
        for each in several:
            for into, found in ((whole.states, each.states), (whole.listings, each.listings)):
                for name, state in found.items():
                    into[name] = state if into.get(name, state) == state else _CONFLICT
        return whole

    def changed(self, root: Path) -> list[str]:
        files = [name for name, state in self.states.items() if state_of(root / name) != state]
        folders = [name for name, listing in self.listings.items() if listing_of(root / name) != listing]
        return sorted({*files, *folders})

    def without(self, hashed: Mapping[str, str]) -> Reads:
        """Less the files that have these hashes on record already."""
        return Reads({name: state for name, state in self.states.items() if hashed.get(name) != state}, self.listings)

    def lie_within(self, folders: Collection[str]) -> bool:
        return all(any(map(PurePath(name).is_relative_to, folders)) for name in [*self.states, *self.listings])

    def _files(self) -> dict[str, str]:
        return {name: state for name, state in self.states.items() if state not in (ABSENT, FOLDER, UNREADABLE)}

    def _folders(self) -> set[str]:
        listed = {name for name, listing in self.listings.items() if listing != ABSENT}
        return listed | {name for name, state in self.states.items() if state == FOLDER}

    @property
    def files(self) -> dict[str, str]:
        """The hash of each file in the project."""
        return {name: state for name, state in self._files().items() if not PurePath(name).is_absolute()}

    @property
    def folders(self) -> list[str]:
        """Those in the project that were listed, or found to be there."""
        return sorted(name for name in self._folders() if not PurePath(name).is_absolute())

    @property
    def outside(self) -> list[str]:
        """The files outside the project, and any folder there that was listed and none of whose files was read."""
        files = {name for name in self._files() if PurePath(name).is_absolute()}
        folders = {name for name in self._folders() if PurePath(name).is_absolute()}
        return sorted(files | {each for each in folders if not any(name.startswith(each + os.sep) for name in files)})


def _key(project: Project, token: object) -> str:
    return digest("reads", str(project.root), str(token))


def remember(project: Project, reads: Reads) -> str:
    """Store a build's reads, and return the token for its manifest; empty if there are none.

    They go in the signed cache, because a manifest from elsewhere must not name a path outside the project.
    """
    if not reads:
        return ""
    token = digest(repr(reads))
    Cache[Reads](project.work / "results")[_key(project, token)] = reads
    return token


def recalled(project: Project, manifest: Manifest) -> Reads | None:
    """What `remember` stored for a build. None if the cache has lost it, or the project has moved."""
    if not manifest.get("reads"):
        return Reads()
    try:
        return Cache[Reads](project.work / "results")[_key(project, manifest["reads"])]
    except KeyError:
        return None
