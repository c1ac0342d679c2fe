"""Adding files to a project without touching any that are there."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, settings_of
from stockbook.build.fingerprint import files_in
from stockbook.build.section_files import section_files
from stockbook.build.section_formats import SUFFIXES
from stockbook.errors import InputError
from stockbook.files import is_litter, refuse_unless_writable_name, writing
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


def _is_section(path: Path) -> bool:
    return path.name[0].isdigit() and path.suffix.lower() in SUFFIXES


def _for_run(source: Path, run: str) -> bytes:
    """Where a section has a parameters cell, that names the run."""
    content = source.read_bytes()
    line = f"run = {json.dumps(run, ensure_ascii=False)}"
    if source.suffix.lower() == ".ipynb":
        return re.sub(rb'"run = \\".*?\\"', json.dumps(line, ensure_ascii=False)[:-1].encode(), content, count=1)
    return (
        re.sub(rb'(?m)^run = ".*"', line.encode(), content, count=1) if source.suffix.lower() in SUFFIXES else content
    )


def outline_of(project: Project, council: str) -> dict[str, Path]:
    """The files of a council's outline, by their numbered names.

    A section is the council's own, outlines/COUNCIL/NAME, or else the shared outlines/NAME or template/NN-NAME,
    in any of the formats of a section. The template's other files, such as its references, come with them.
    """
    outlines = _folders(project, "outlines")
    templates = _folders(project, "template")
    beside = [path for path in templates[0].iterdir() if path.is_file() and not is_litter(path.name)]
    files = {path.name: path for path in beside if not _is_section(path)}
    for number, name in enumerate(settings_of(council).OUTLINE, 1):
        folders = [*(folder / council for folder in outlines), *outlines]
        candidates = [folder / f"{name}{suffix}" for folder in folders for suffix in SUFFIXES]
        candidates += [path for each in templates for path, *_ in section_files(each) if path.stem[2:] == f"-{name}"]
        found = next(path for path in candidates if path.is_file())
        files[f"{number:02}-{name}{found.suffix}"] = found
    return files


def sections_from(project: Project, template: str, notebooks: str, run: str, council: str = DEFAULT_COUNCIL) -> Files:
    """A template's notebooks, or the council's in their place, set to open `run`; none where there are sections."""
    target = project.notebooks(notebooks)
    if section_files(target):
        return {}
    if template == "template" and settings_of(council).OUTLINE:
        sources = {target / name: path for name, path in outline_of(project, council).items()}
    else:
        folder = _folders(project, template)[0]
        sources = {target / path.relative_to(folder): path for path in files_in(folder)}
    return {path: _for_run(source, run) for path, source in sources.items() if not path.exists()}


def clashes(files: Mapping[Path, bytes]) -> list[Path]:
    """The files that exist with other content."""
    return [
        path for path, content in files.items() if path.exists() and (path.is_dir() or path.read_bytes() != content)
    ]


def write_new(files: Mapping[Path, bytes]) -> None:
    """Write all the files, in order, or none. One that is there with the same content is left alone."""
    for path in files:
        refuse_unless_writable_name(path)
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
