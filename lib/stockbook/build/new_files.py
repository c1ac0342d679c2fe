"""Adding files to a project without touching any that are there."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, settings_of
from stockbook.build.fingerprint import files_in
from stockbook.errors import InputError
from stockbook.files import writing
from stockbook.reading.project import Project, shipped

Files = dict[Path, bytes]
TEMPLATES = ("template", "harvest-projection", "outlines")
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


def _folders(project: Project, name: str) -> list[Path]:
    """The project's own, and then the shipped one."""
    return [each for each in (project.notebooks(name), Project(shipped()).notebooks(name)) if each.is_dir()]


def outline_of(project: Project, council: str) -> dict[str, Path]:
    """The files of a council's outline, by their numbered names.

    A section is the council's own, outlines/COUNCIL/NAME.py, or else the shared outlines/NAME.py or
    template/NN-NAME.py. The template's other files, such as its references, come with them.
    """
    outlines = _folders(project, "outlines")
    templates = _folders(project, "template")
    files = {path.name: path for path in templates[0].iterdir() if path.is_file() and path.suffix != ".py"}
    for number, name in enumerate(settings_of(council).OUTLINE, 1):
        candidates = [folder / council / f"{name}.py" for folder in outlines]
        candidates += [folder / f"{name}.py" for folder in outlines]
        candidates += [path for folder in templates for path in sorted(folder.glob(f"[0-9][0-9]-{name}.py"))]
        files[f"{number:02}-{name}.py"] = next(path for path in candidates if path.is_file())
    return files


def sections_from(project: Project, template: str, notebooks: str, run: str, council: str = DEFAULT_COUNCIL) -> Files:
    """A template's notebooks, or the council's in their place, set to open `run`; none where there are sections."""
    target = project.notebooks(notebooks)
    if any(target.glob("[0-9]*.py")):
        return {}
    if template == "template" and settings_of(council).OUTLINE:
        files = {target / name: path.read_bytes() for name, path in outline_of(project, council).items()}
    else:
        files = copies(_folders(project, template)[0], target)
    line = f"run = {json.dumps(run, ensure_ascii=False)}".encode()
    return {
        path: re.sub(rb'(?m)^run = ".*"', line, content, count=1) if path.suffix == ".py" else content
        for path, content in files.items()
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
