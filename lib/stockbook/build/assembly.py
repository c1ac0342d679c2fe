"""Executed notebooks, joined into one Quarto document with its tables and figures."""

from __future__ import annotations

import base64
import json
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from stockbook.build.bibliography import joined_bibliography
from stockbook.build.engines import QUARTO_OPTIONS
from stockbook.build.fingerprint import files_in
from stockbook.build.lost_text import with_percent_kept
from stockbook.build.notebook_format import Notebook, Output, source_of, tags_of
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import MEDIA_TYPE
from stockbook.exhibits.front import front_matter, notices
from stockbook.files import package_files
from stockbook.reading.project import Project, shipped
from stockbook.reading.text import read_text

_FACES = ("Regular", "It", "Semibold", "SemiboldIt", "Bold", "BoldIt")


@dataclass
class Document:
    """The chapter's Markdown, piece by piece, each with the place that it came from."""

    pieces: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    bibliography: str = ""


def write_text(path: Path, content: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content, encoding="utf-8", newline="\n")


def _joined(lines: str | list[str]) -> str:
    return "".join(lines)


def _is_words(raw: str) -> bool:
    """Jupytext keeps a notebook's own YAML header in a raw cell."""
    return bool(raw.strip()) and not raw.startswith("---")


def _exhibit(output: Output, folder: Path) -> str:
    data = output["data"]
    content = data[MEDIA_TYPE]
    for name, text in content["files"].items():
        if not re.fullmatch(r"(tables|figures)/[\w-]+\.\w+", name):
            raise StockbookError(f'An exhibit cannot be stored as "{name}". Give it a name of letters and digits.')
        write_text(folder / name, text)
    if "png" in content:
        (folder / "figures" / Path(content["png"]).name).write_bytes(base64.b64decode(data["image/png"]))
    return content["markdown"]


def _pieces(notebook: Notebook, shown: str, folder: Path, warnings: list[str]) -> Iterator[tuple[str, str]]:
    cells = [cell for cell in notebook["cells"] if "injected-parameters" not in tags_of(cell)]
    for number, cell in enumerate(cells, 1):
        place = f"{shown}, cell {number}"
        if "remove-cell" in tags_of(cell):
            continue
        if cell["cell_type"] == "markdown":
            yield place, source_of(cell)
        elif cell["cell_type"] == "raw" and _is_words(source_of(cell)):
            warnings.append(f"{place}: a raw cell is not in the chapter. Make it [markdown], or tag it remove-cell.")
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            if MEDIA_TYPE in data:
                yield place, _exhibit(output, folder)
            elif "text/markdown" in data:
                yield place, _joined(data["text/markdown"])
            elif data:
                warnings.append(f"{place}: its output is not in the chapter. Pass it to prose, Table or Figure.")
            elif output.get("name") == "stderr":
                warnings.append(f"{place}: {_joined(output['text']).strip().splitlines()[0]}")


def _copy_style(project: Project, folder: Path) -> None:
    """The shipped style, then the project's own files over it, and the fonts."""
    for source in (shipped() / "reports" / "style", project.style):
        for file in files_in(source):
            target = folder / "style" / file.relative_to(source)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
    (folder / "style" / "fonts").mkdir(exist_ok=True)
    for name in [*(f"SourceSansPro-{face}.otf" for face in _FACES), "LICENSE.txt"]:
        shutil.copyfile(package_files("font_source_sans_pro") / name, folder / "style" / "fonts" / name)


def assemble(
    project: Project, chapter: Chapter, source: Path, notebooks: Mapping[str, Notebook], folder: Path
) -> Document:
    """Write `chapter.qmd` and all that it needs into `folder`. `source` holds the stock's notebooks."""
    document = Document()
    for name, notebook in notebooks.items():
        stem = name.partition("/")[2]
        write_text(folder / "notebooks" / f"{stem}.ipynb", json.dumps(notebook, indent=1, ensure_ascii=False))
        document.pieces += _pieces(notebook, project.shown(source / f"{stem}.py"), folder, document.warnings)
    sections = "\n\n".join(markdown for _, markdown in document.pieces)
    document.pieces[:0] = [("the title page", notice) for notice in notices(chapter, sections)]
    _copy_style(project, folder)
    if (source / "images").is_dir():
        shutil.copytree(source / "images", folder / "images")
    files = [*sorted((folder / "style").glob("*.bib")), *sorted(source.glob("*.bib"))]
    shown = [project.style / path.name if path.is_relative_to(folder) else path for path in files]
    texts = {name: read_text(path, name) for path, name in zip(files, map(project.shown, shown), strict=True)}
    document.bibliography, repeated = joined_bibliography(texts)
    document.warnings += repeated
    write_text(folder / "references.bib", document.bibliography)
    matter = front_matter(chapter) | {"bibliography": "references.bib"} | QUARTO_OPTIONS
    header = yaml.safe_dump(matter, sort_keys=False, allow_unicode=True, width=10_000)
    body = "\n\n".join(with_percent_kept(markdown) for _, markdown in document.pieces)
    write_text(folder / "chapter.qmd", f"---\n{header}---\n\n{body}\n")
    return document
