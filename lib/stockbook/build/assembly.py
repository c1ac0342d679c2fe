"""Executed notebooks, joined into one Quarto document with its tables and figures."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from stockbook.build.bibliography import joined_bibliography
from stockbook.build.cell_content import SectionContent
from stockbook.build.engines import QUARTO_OPTIONS
from stockbook.build.fingerprint import files_in
from stockbook.build.lost_text import with_percent_kept
from stockbook.build.markdown_parts import with_shortcodes
from stockbook.build.notebook_format import Notebook
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import front_matter, notices
from stockbook.files import package_files, refuse_unless_writable_name
from stockbook.reading.project import Project, shipped
from stockbook.reading.text import read_text

_FACES = ("Regular", "It", "Semibold", "SemiboldIt", "Bold", "BoldIt")


@dataclass
class Document:
    """The chapter's Markdown, piece by piece, each with the place that it came from."""

    pieces: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    bibliography: str = ""
    header: str = ""
    """As YAML."""
    files: dict[str, bytes] = field(default_factory=dict)
    """The tables, figures and sources that it names."""
    section_ends: list[int] = field(default_factory=list)
    """The number of pieces up to the end of each section."""
    unmade: dict[str, str] = field(default_factory=dict)
    """The labels of cells that show no such exhibit, each with the cause."""
    unlabelled: set[str] = field(default_factory=set)
    """The labels that the build gave to exhibits with only a caption."""


def write_text(path: Path, content: str) -> None:
    refuse_unless_writable_name(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content, encoding="utf-8", newline="\n")


def joined(pieces: Iterable[str]) -> str:
    return "\n\n".join(map(with_percent_kept, pieces))


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        refuse_unless_writable_name(folder / name)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _add_section(document: Document, content: SectionContent, meta: Mapping[str, str]) -> None:
    document.files |= content.files
    document.warnings += content.warnings
    document.unmade |= content.unmade
    document.unlabelled |= content.unlabelled
    for place, markdown in content.pieces:
        unknown: list[str] = []
        document.pieces.append((place, with_shortcodes(markdown, meta, unknown)))
        document.warnings += [
            f"{place}: {shortcode} is printed as typed. Use pagebreak, meta, or include on a line of its own."
            for shortcode in unknown
        ]
    document.section_ends.append(len(document.pieces))


def copy_style(project: Project, source: Path, folder: Path) -> None:
    """The shipped style, then the project's own files over it, the fonts, and the images beside the sections."""
    for style in _styles(project):
        for file in files_in(style):
            target = folder / "style" / file.relative_to(style)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
    (folder / "style" / "fonts").mkdir(exist_ok=True)
    for name in [*(f"SourceSansPro-{face}.otf" for face in _FACES), "LICENSE.txt"]:
        shutil.copyfile(package_files("font_source_sans_pro") / name, folder / "style" / "fonts" / name)
    if (source / "images").is_dir():
        shutil.copytree(source / "images", folder / "images")


def _styles(project: Project) -> list[Path]:
    return [shipped() / "reports" / "style", project.style]


def compose(project: Project, chapter: Chapter, source: Path, notebooks: Mapping[str, Notebook]) -> Document:
    """`source` holds the stock's notebooks."""
    document = Document()
    front = front_matter(chapter)
    meta = {key: value for key, value in front.items() if isinstance(value, str)}
    for name, notebook in notebooks.items():
        _add_section(document, SectionContent(name, notebook), meta)
    boxes = notices(chapter, "\n\n".join(markdown for _, markdown in document.pieces))
    document.pieces[:0] = [("the title page", box) for box in boxes]
    document.section_ends = [end + len(boxes) for end in document.section_ends]
    shared = {path.name: path for style in _styles(project) for path in style.glob("[!.]*.bib")}
    files = [*(shared[name] for name in sorted(shared)), *sorted(source.glob("[!.]*.bib"))]
    texts = {project.shown(path): read_text(path, project.shown(path)) for path in files}
    document.bibliography, repeated = joined_bibliography(texts)
    document.warnings += repeated
    document.files["references.bib"] = document.bibliography.encode()
    matter = front | {"bibliography": "references.bib"} | QUARTO_OPTIONS
    document.header = yaml.safe_dump(matter, sort_keys=False, allow_unicode=True, width=10_000)
    return document


def assemble(
    project: Project, chapter: Chapter, source: Path, notebooks: Mapping[str, Notebook], folder: Path
) -> Document:
    """Write `chapter.qmd` and all that it needs into `folder`."""
    document = compose(project, chapter, source, notebooks)
    write_files(folder, document.files)
    copy_style(project, source, folder)
    body = joined(markdown for _, markdown in document.pieces)
    write_text(folder / "chapter.qmd", f"---\n{document.header}---\n\n{body}\n")
    return document
