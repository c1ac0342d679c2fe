"""Reading reports/archive/RUN, the accepted results of a run. docs/next-year.md gives the layout."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from stockbook.errors import InputError, suggest
from stockbook.files import as_hashed, stays_inside
from stockbook.reading.manifest import Manifest, is_sound
from stockbook.reading.project import NAME_PATTERN, Project
from stockbook.reading.reader import Reader
from stockbook.reading.text import decode, read_bytes, read_text
from stockbook.results.assessment import Assessment
from stockbook.results.plain import from_json

FORMAT = 1
RECORD = "archive.json"
RECOMMENDED = "recommended.csv"
_RESTORE = "Restore it from version control."
_FIELDS = {"run": str, "stock": str, "notebooks": str, "year": int, "recommended": str, "models": list, "files": dict}


def archived_runs(project: Project) -> list[str]:
    return sorted(path.parent.name for path in (project.root / "reports" / "archive").glob(f"[!.]*/{RECORD}"))


def _refuse_links_out(project: Project, folder: Path) -> None:
    home = folder.resolve()
    for path in folder.rglob("*"):
        if path.is_symlink() and not Path(os.path.realpath(path)).is_relative_to(home):
            raise InputError(f"{project.shown(path)}: this is a link that leads outside the archive. {_RESTORE}")


@dataclass(frozen=True)
class Archive:
    project: Project
    run: str
    stock: str
    notebooks: str
    year: int
    recommended: str
    models: list[str]
    files: dict[str, str]
    """The SHA-256 of each of its files, by name."""

    @classmethod
    def open(cls, project: Project, run: str, place: str | None = None) -> Archive:
        """`place` is the setting that names the archive, if one does."""
        path = project.archive(run) / RECORD
        if not path.is_file():
            others = archived_runs(project)
            remedy = f'Make it with "stockbook archive {run}".' if run in project.runs() else suggest(run, others)
            raise InputError(f"{place or project.shown(path.parent)}: there is no archive of {run}. {remedy}")
        shown = project.shown(path)
        _refuse_links_out(project, path.parent)
        try:
            record = json.loads(read_text(path, shown))
            if record["format"] > FORMAT:
                raise InputError(f"{shown}: format {record['format']} is newer than this version. Upgrade Stockbook.")
            fields = {name: record[name] for name in _FIELDS}
            if not all(isinstance(fields[name], kind) for name, kind in _FIELDS.items()):
                raise TypeError
            folders = [fields["stock"], fields["notebooks"], fields["recommended"], *fields["models"]]
            astray = [name for name in folders if not re.fullmatch(NAME_PATTERN, name)]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{shown}: the file is damaged. {_RESTORE}") from None
        # What follows inputs/ is a name of its own, in the project that `verify` lays out.
        astray += [name for name in fields["files"] if not stays_inside(name.removeprefix("inputs/"))]
        if astray:
            name = json.dumps(astray[0], ensure_ascii=False)
            raise InputError(f"{shown}: the file is damaged, since {name} could lead outside the project. {_RESTORE}")
        if fields["run"] != run:
            raise InputError(f"{shown}: this is the archive of {fields['run']}. Give its folder that name again.")
        return cls(project, **fields)

    @property
    def folder(self) -> Path:
        return self.project.archive(self.run)

    @property
    def inputs(self) -> Project:
        """The parameter file, data and notebooks as they stood, laid out as a project."""
        return Project(self.folder / "inputs")

    def shown(self, name: str) -> str:
        return self.project.shown(self.folder / name)

    def content(self, name: str) -> bytes:
        """One of its files, which must be as it was archived."""
        if name not in self.files or not (self.folder / name).is_file():
            raise InputError(f"{self.shown(name)}: the file is missing from the archive. {_RESTORE}")
        raw = as_hashed(read_bytes(self.folder / name, self.shown(name)), self.files[name])
        if raw is None:
            raise InputError(f"{self.shown(name)}: the file has changed since it was archived. {_RESTORE}")
        return raw

    def text(self, name: str) -> str:
        return decode(self.content(name), self.shown(name))

    @property
    def manifest(self) -> Manifest:
        """Of the build that was archived."""
        try:
            manifest = json.loads(self.text("manifest.json"))
        except (ValueError, RecursionError):
            manifest = None
        if not is_sound(manifest) or not {"inputs", "watched", "set", "packages"} <= set(manifest):
            shown = self.shown("manifest.json")
            raise InputError(f"{shown}: the file is damaged, or names a file outside the project. {_RESTORE}")
        return manifest

    def _parsed(self, name: str) -> Any:
        try:
            return from_json(self.text(name))
        except ValueError as error:
            raise InputError(f"{self.shown(name)}: this version cannot read it ({error}). Upgrade Stockbook.") from None

    def assessment(self, model: str | None = None) -> Assessment:
        return self._parsed(f"models/{model or self.recommended}/assessment.json")

    def tables(self, model: str | None = None) -> dict[str, pd.DataFrame]:
        """The data that a model was given, in long form."""
        return self._parsed(f"models/{model or self.recommended}/data.json")


def named_archive(reader: Reader, run: str, model: str | None, *path: str | int) -> Archive:
    """The archive that the setting at `path` names, with one of its models entered as an input."""
    archive = Archive.open(reader.project, run, reader.place(*path))
    if model is not None and model not in archive.models:
        remedy = suggest(model, archive.models)
        raise InputError(f'{reader.place("model")}: the archive of {run} has no model "{model}". {remedy}')
    reader.opened.add(archive.folder / "models" / (model or archive.recommended))
    return archive
