"""Adding files to a project without touching any that are there."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path

from stockbook.build.fingerprint import files_in
from stockbook.errors import InputError
from stockbook.files import writing
from stockbook.reading.project import Project, shipped

Files = dict[Path, bytes]
TEMPLATES = ("template", "harvest-projection")
"""The folders of notebooks that new sections are copied from. A project's own folder of that name comes first."""


def split_name(run: str) -> tuple[str, int | None]:
    """The stock and year in a name such as rex-sole-2025. A name with no year is all stock."""
    match = re.fullmatch(r"(.*?)[-_.]*(?<!\d)((?:1[89]|2[01])\d\d)(?:[a-z]|[-_.]\D*)?", run)
    return (match[1] or run, int(match[2])) if match else (run, None)


def refuse_existing(project: Project, run: str) -> None:
    """Letter case does not count, since it does not on every disk."""
    for other in project.runs():
        if other.casefold() == run.casefold():
            shown = project.shown(project.parameter_file(other))
            raise InputError(f"{shown}: the run exists already, and is never overwritten. Choose another name.")


def copies(source: Path, target: Path) -> Files:
    return {target / file.relative_to(source): file.read_bytes() for file in files_in(source)}


def sections_from(project: Project, template: str, notebooks: str, run: str) -> Files:
    """A template's notebooks, set to open `run`; none where the folder has sections already."""
    target = project.notebooks(notebooks)
    if any(target.glob("[0-9]*.py")):
        return {}
    source = next(
        each for each in (project.notebooks(template), Project(shipped()).notebooks(template)) if each.is_dir()
    )
    line = f"run = {json.dumps(run, ensure_ascii=False)}".encode()
    return {
        path: re.sub(rb'(?m)^run = ".*"', line, content, count=1) if path.suffix == ".py" else content
        for path, content in copies(source, target).items()
        if not path.exists()
    }


def clashes(files: Mapping[Path, bytes]) -> list[Path]:
    """The files that exist with other content."""
    return [
        path for path, content in files.items() if path.exists() and (path.is_dir() or path.read_bytes() != content)
    ]


def write_new(files: Mapping[Path, bytes]) -> None:
    """Write all the files, in order, or none. One that is there with the same content is left alone."""
    if found := clashes(files):
        raise InputError(*(f"{path}: the file exists already, and is never overwritten. Move it." for path in found))
    written = []
    try:
        for path in [path for path in files if not path.exists()]:
            with writing(path.parent):
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("xb") as file:
                    written.append(path)
                    file.write(files[path])
    except BaseException:
        for path in written:
            path.unlink()
        raise
