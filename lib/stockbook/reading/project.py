"""Where a project keeps its files."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from stockbook.errors import InputError, suggest

NAME_PATTERN = r"[^\W_][\w.-]{0,79}"
"""Runs, stocks, models and fleets. Such a name is safe as a file name and cannot leave a folder."""


def shipped() -> Path:
    """The project that comes with Stockbook: inside the wheel, or else this checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_shipped" if (package / "_shipped").is_dir() else package.parents[1]


def checked_name(name: str) -> str:
    if (path := PureWindowsPath(name)).suffix == ".yaml":
        raise InputError(f'"{name}" is a file, not the name of a run. Did you mean "{path.stem}"?')
    if not re.fullmatch(NAME_PATTERN, name) or name.endswith(".") or name.lower() in ("style", "archive"):
        raise InputError(
            f'"{name}" cannot be the name of a run. Use letters, digits, "-", "_" and ".", as in '
            '"rex-sole-2025"; "style" and "archive" are taken.'
        )
    return name


@dataclass(frozen=True)
class Project:
    root: Path

    @classmethod
    def find(cls, folder: str | os.PathLike[str] | None = None) -> Project:
        """The project in `folder`, or the nearest one at or above the working directory."""
        start = Path(folder or ".").resolve()
        for candidate in [start] if folder else [start, *start.parents]:
            if (candidate / "parameters").is_dir():
                return cls(candidate)
        raise InputError(
            f"{start}: not a Stockbook project, since it has no parameters folder. "
            'Name one with --project, or make one with "stockbook init".'
        )

    def runs(self) -> list[str]:
        return sorted(path.stem for path in (self.root / "parameters").glob("[!.]*.yaml"))

    def parameter_file(self, run: str) -> Path:
        """Where a run's parameter file is, or would be."""
        return self.root / "parameters" / f"{checked_name(run)}.yaml"

    def existing(self, run: str) -> Path:
        path = self.parameter_file(run)
        # Windows and macOS find a file in any letter case, but the run's reports and archive take the name as typed.
        is_miscased = run not in self.runs() and run.casefold() in map(str.casefold, self.runs())
        if is_miscased or not path.is_file():
            raise InputError(f"{self.shown(path)}: there is no such run. {suggest(run, self.runs())}")
        return path

    def data(self, stock: str) -> Path:
        return self.root / "data" / stock

    def notebooks(self, stock: str) -> Path:
        return self.root / "notebooks" / stock

    def report(self, run: str) -> Path:
        return self.root / "reports" / checked_name(run)

    def archive(self, run: str) -> Path:
        return self.root / "reports" / "archive" / checked_name(run)

    @property
    def style(self) -> Path:
        return self.root / "reports" / "style"

    @property
    def work(self) -> Path:
        """Caches, locks and unfinished builds. Safe to delete."""
        return self.root / ".stockbook"

    def shown(self, path: Path) -> str:
        """A path as messages and manifests give it."""
        return path.relative_to(self.root).as_posix() if path.is_relative_to(self.root) else str(path)
