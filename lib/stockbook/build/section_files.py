"""A stock's sections: which files they are, and their cells, with options read and includes put in."""

from __future__ import annotations

import os
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, zip_longest
from pathlib import Path

from stockbook.build.cell_options import CellOptions, checked_options, read_options
from stockbook.build.markdown_parts import COMMENT, LISTING, without_listings
from stockbook.build.notebook_format import Cell, CellMetadata, Origin, new_cell, place_of, source_of
from stockbook.build.reads import Reads, state_of
from stockbook.build.section_formats import SUFFIXES, Written, split_header, written_cells
from stockbook.errors import InputError, Problems
from stockbook.reading.project import Project
from stockbook.reading.text import read_text

_OTHER_DOCUMENTS = (".rmd", ".markdown", ".myst", ".rst", ".tex", ".typ", ".doc", ".docx", ".odt")
_INCLUDE = r"^(?P<indent>[ \t]*)\{\{<\s*include\s+(?P<file>[^\n]+?)\s*>\}\}[ \t]*$"
_INCLUDES = re.compile(rf"{LISTING}|{COMMENT}|{_INCLUDE}", re.DOTALL | re.MULTILINE)
_FOR_OTHER_TOOLS = ("jupyter", "jupytext", "kernelspec", "language_info", "engine", "format", "editor", "toc")
_EXECUTE = ("eval", "echo", "include", "output", "warning", "error")


@dataclass
class Section:
    name: str
    """Its file's name without the suffix."""
    shown: str
    cells: list[Cell] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    reads: Reads = field(default_factory=Reads)
    """The files that it includes."""


def section_files(folder: Path) -> list[list[Path]]:
    """The files of each section, in order. Those with one name are a pair, and the first of them is built."""
    found = [path for path in folder.glob("[0-9]*") if path.suffix.lower() in SUFFIXES and not path.is_dir()]
    found.sort(key=lambda path: (f"{path.stem}.", SUFFIXES.index(path.suffix.lower())))
    return [list(pair) for _, pair in groupby(found, lambda path: path.stem)]


class _Reader:
    def __init__(self, project: Project, path: Path) -> None:
        self._project = project
        self._folder = path.parent
        self._defaults: CellOptions = {}
        self.section = Section(path.stem, project.shown(path))

    def _included(self, name: str, place: str, within: list[Path]) -> Path:
        """As in Quarto, a name starts from the section's folder, or with a slash from the project's."""
        name = name.strip("\"'").replace("\\", "/")
        root = self._project.root
        starts = [root] if name.startswith("/") else [self._folder, within[-1].parent]
        candidates = [Path(os.path.normpath(start / name.lstrip("/"))) for start in starts]
        homes = [root.resolve(), self._folder.resolve()]
        inside = [
            each for each in candidates if each.is_relative_to(root) and any(map(each.resolve().is_relative_to, homes))
        ]
        if not inside:
            raise InputError(f'{place}: "{name}" is outside the project, so it cannot be included. Copy it in.')
        for path in inside:
            self.section.reads.states[self._project.shown(path)] = state_of(path)
            if path in within:
                raise InputError(f'{place}: "{name}" includes itself. Remove one of the includes.')
            if path.is_file():
                return path
        shown = self._project.shown(inside[0])
        raise InputError(f"{place}: the file to include, {shown}, is missing. Name it from the section's folder.")

    def _pasted(self, markdown: str, place: str, within: list[Path]) -> str:
        """With the text of each included file in its line, as a listing or an item of a list needs."""

        def text_of(include: re.Match[str]) -> str:
            path = self._included(include["file"], place, within)
            text = read_text(path, self._project.shown(path)).rstrip("\n")
            return textwrap.indent(self._pasted(text, place, [*within, path]), include["indent"])

        return re.sub(f"(?m){_INCLUDE}", text_of, markdown)

    def _add_words(self, written: Written, origin: Origin, start: int, end: int, within: list[Path]) -> None:
        words = written.source[start:end]
        if not words.strip():
            return
        line = origin["line"] + written.source.count("\n", 0, end - len(words.lstrip("\n")))
        cell = new_cell("markdown", "", {"tags": list(written.tags), "origin": {**origin, "line": line}})

        def pasted(found: re.Match[str]) -> str:
            return self._pasted(found[0], place_of(cell), within) if found["fence"] or found["file"] else found[0]

        cell["source"] = words if "remove-cell" in written.tags else _INCLUDES.sub(pasted, words.strip("\n"))
        if written.attachments:
            cell["attachments"] = written.attachments
        self.section.cells.append(cell)

    def _add_markdown(self, written: Written, origin: Origin, place: str, within: list[Path]) -> None:
        at = 0
        for found in _INCLUDES.finditer(written.source):
            if found["file"] and not found["indent"] and "remove-cell" not in written.tags:
                self._add_words(written, origin, at, found.start(), within)
                self.add_file([*within, self._included(found["file"], place, within)])
                at = found.end()
        self._add_words(written, origin, at, len(written.source), within)

    def _add_code(self, written: Written, origin: Origin, place: str) -> None:
        own = checked_options(written.options, place, self.section.warnings)
        own |= read_options(written.source, place, self.section.warnings)
        options = self._defaults | own
        # In format 1, what a cell of a .py file prints is not in the chapter.
        if own or not origin["file"].lower().endswith(".py"):
            options.setdefault("output", True)
        metadata = CellMetadata(tags=[*written.tags, *options.pop("tags", [])], origin=origin, options=options)
        self.section.cells.append(new_cell("code", written.source, metadata))

    def _take_header(self, header: dict[str, object], shown: str) -> None:
        execute = header.get("execute")
        given = {name: header[name] for name in (*_EXECUTE, "fig-width", "fig-height") if name in header}
        given |= execute if isinstance(execute, dict) else {}
        self._defaults |= checked_options(given, f"{shown}, its header", self.section.warnings)
        if unused := [f'"{name}"' for name in header if name not in (*_FOR_OTHER_TOOLS, *given, "title", "execute")]:
            self.section.warnings.append(
                f"{shown}: {', '.join(unused)} in its header has no effect. The title page comes from the parameter "
                "file, and sources from the .bib files beside the sections."
            )

    def _add_title(self, title: str, shown: str, at: int) -> None:
        """A document's title heads its section, unless that starts with a heading of the first level."""
        words = (
            without_listings(source_of(each)) for each in self.section.cells[at:] if each["cell_type"] == "markdown"
        )
        first = re.search(r"(?m)^(#+) +([^{\n]*)", "\n".join(words))
        if not first or first[1] != "#":
            origin = Origin(file=shown, number=1, line=1)
            self.section.cells.insert(at, new_cell("markdown", f"# {title}", {"origin": origin}))
        elif first[2].strip() != title:
            self.section.warnings.append(
                f'{shown}: its title, "{title}", is not printed, since it starts with a heading of its own. Remove one.'
            )

    def add_file(self, within: list[Path]) -> None:
        """The cells of the last of these files, each of which includes the next."""
        shown = self._project.shown(within[-1])
        start = len(self.section.cells)
        header: dict[str, object] = {}
        for number, written in enumerate(written_cells(read_text(within[-1], shown), shown), 1):
            origin = Origin(file=shown, number=number, line=written.line)
            place = place_of(new_cell(written.kind, "", {"origin": origin}))
            if written.remark:
                self.section.warnings.append(f"{place}: {written.remark}")
            if number == 1 and written.kind != "code":
                header, rest = split_header(written.source, shown)
                if written.kind == "raw" and shown.lower().endswith(".py"):  # Format 1 passes over such a header.
                    header = {name: header[name] for name in header if name == "execute"}
                self._take_header(header, shown)
                origin["line"] += written.source.count("\n") - rest.count("\n")
                written = replace(written, source=rest)
            if written.kind == "code":
                self._add_code(written, origin, place)
            elif written.kind == "markdown":
                self._add_markdown(written, origin, place, within)
            elif written.source.strip() and not written.source.startswith("---") and "remove-cell" not in written.tags:
                self.section.warnings.append(
                    f"{place}: a raw cell is not in the chapter. Make it [markdown], or tag it remove-cell."
                )
        if header.get("title") and len(within) == 1:
            self._add_title(" ".join(str(header["title"]).split()), shown, start)


def read_section(project: Project, path: Path) -> Section:
    reader = _Reader(project, path)
    reader.add_file([path])
    return reader.section


def _lines(project: Project, path: Path) -> Iterator[tuple[str, int]]:
    """What both files of a pair hold, whatever their formats: each line of text or code, with its cell's number."""
    shown = project.shown(path)
    for number, cell in enumerate(written_cells(read_text(path, shown), shown), 1):
        source = split_header(cell.source, shown)[1] if number == 1 and cell.kind != "code" else cell.source
        if cell.kind != "raw":
            yield from ((" ".join(line.split()), number) for line in source.split("\n") if line.strip())


def _disagreement(project: Project, built: Path, other: Path) -> Iterator[str]:
    """Files' times play no part in a build, so nothing here asks which of the two is newer."""
    try:
        pairs = zip_longest(_lines(project, built), _lines(project, other), fillvalue=("", 0))
        numbers = [theirs[1] for ours, theirs in pairs if ours[0] != theirs[0]]
    except InputError:
        numbers = [0]
    if numbers:
        where = f", from its cell {numbers[0]}" if numbers[0] else ""
        yield (
            f"{project.shown(other)}: it differs from {built.name}{where}. The chapter has only {built.name}. "
            f"Bring the two into step (jupytext --sync), or rename {other.name} if it is a section of its own."
        )


def read_sections(project: Project, folder: Path) -> list[Section]:
    """Those whose names start with a digit, in order."""
    files = section_files(folder)
    if not files:
        raise InputError(f"{project.shown(folder)}: there are no sections. Add one, such as 01-summary.py.")
    problems = Problems()
    sections = []
    for built, *others in files:
        with problems.gathering():
            section = read_section(project, built)
            section.warnings += [warning for other in others for warning in _disagreement(project, built, other)]
            sections.append(section)
    problems.raise_any()
    names = {section.name for section in sections}
    sections[0].warnings += [
        f"{project.shown(path)}: this is not in the chapter. A section is a .py, .ipynb, .qmd or .md file."
        for path in sorted(folder.glob("[0-9]*"))
        if path.suffix.lower() in _OTHER_DOCUMENTS and path.stem not in names
    ]
    return sections
