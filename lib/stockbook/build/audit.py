"""Checks on every build: of the assembled document, and then of each rendered file."""

from __future__ import annotations

import html
import os
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

from stockbook.build.assembly import Document
from stockbook.build.lost_text import lost_text
from stockbook.build.markdown_parts import LISTING, lines_in_divs
from stockbook.build.reads import Reads, state_of
from stockbook.errors import Problems, StockbookError, nearest, suggest
from stockbook.reading.project import Project

_LABEL = re.compile(r"(?<!\\)\{#((?:tbl|fig|eq|sec)-[\w-]+)")
_CITATION = re.compile(r"(?<![\w\\])@(\w(?:[\w:./-]*\w)?)")
_RANGE = re.compile(r"@([\w-]+)\s+to\s+@([\w-]+)")
_VERBATIM = re.compile(r"\\.|`+[^`]*`+|\$\$.+?\$\$|\$[^\s$][^$]*?\$|<!--.*?-->|\]\([^)]*\)", re.DOTALL)
_NOT_A_NUMBER = re.compile(r"(?<![\w/.-])(?:[-−]?(?:nan|NaN|inf)|\\?<NA\\?>|NaT)(?![\w/-])")
_CAPTION = r"(?:\\.|[^\[\]\\]|\[(?:\\.|[^\]\\])*\])*"
_IMAGE = re.compile(rf"""(?<!\\)!\[{_CAPTION}\]\(<?([^)<>"]+?)>?(?:\s+"[^"]*")?\)(\{{[^}}]*fig-alt=)?""")
_PROMPT = re.compile(r"\[\*\*(Author|Review):\*\*\s*([^\]]*)\]")
_HEADING = re.compile(r"(#{1,6})(?:[ \t]+([^{]*)|$)")
_LISTING = re.compile(LISTING, re.DOTALL | re.MULTILINE)
_BOX = re.compile(r"\b(callout|panel-tabset)\b")
"""In the attributes of a div whose headings are titles, and start no section."""
_GROUP = re.compile(r"#((?:tbl|fig)-[\w-]+)")
_CONDITIONAL = re.compile(r"\bcontent-(hidden|visible)\b")


def _audit_headings(document: Document, problems: Problems) -> None:
    """An accessible document has no empty heading, and skips no level."""
    level = 0
    before = ""
    for place, line, around in lines_in_divs(document.pieces):
        starts_a_block = not before.strip() or before.startswith(":::")
        before = line
        heading = _HEADING.match(line)
        if not (heading and starts_a_block) or any(_BOX.search(attributes) for _, attributes in around):
            continue
        marks, title = heading[1], (heading[2] or "").strip()
        if not title:
            problems.add(place, "a heading is empty. Give it a title, or remove it.")
        elif len(marks) > level + 1:
            problems.add(place, f'the heading "{title}" skips a level. Start it with {"#" * (level + 1)}.')
        level = len(marks)


def _audit_divs(document: Document, problems: Problems) -> dict[str, str | None]:
    """The labels that have no number of their own: of a subfigure, with its figure's, or of what a format may lack."""
    inner: dict[str, str | None] = {}
    for _, line, around in lines_in_divs(document.pieces):
        for label in _LABEL.findall(line) if around else ():
            for _, attributes in around:
                if (group := _GROUP.search(attributes)) and group[1][:3] == label[:3]:
                    inner.setdefault(label, group[1])
                elif _CONDITIONAL.search(attributes):
                    inner.setdefault(label, None)
    for place, attributes in around:
        if any(each.search(attributes) for each in (_BOX, _GROUP, _CONDITIONAL)):
            problems.add(place, f'"::: {attributes}" is never closed. End it with a line of :::.')
    return inner


def located(error: StockbookError, document: Document) -> StockbookError:
    """A renderer's error, with the place of the first text that it quotes."""
    for quoted in re.findall(r'"([^"\n]+)"', str(error)):
        for place, markdown in document.pieces:
            if quoted in " ".join(markdown.split()):
                return StockbookError(f"{place}: {error}")
    return error


def _squeezed(markdown: str) -> str:
    return "".join(markdown.split()).replace("\\%", "%")


def placed(warnings: Iterable[str], document: Document) -> Iterator[str]:
    """A renderer's warnings, each once for every cell that holds the text that it quotes first."""
    for warning in warnings:
        quoted = re.search(r"(?:“|Could not convert TeX math )(.+?)(?:…?”|, rendering as TeX|$)", warning)
        wanted = _squeezed(quoted[1]) if quoted else None
        holding = [place for place, markdown in document.pieces if wanted and wanted in _squeezed(markdown)]
        yield from [f"{place}: {warning}" for place in dict.fromkeys(holding)] or [warning]


def image_reads(project: Project, document: Document, source: Path, folder: Path) -> Reads:
    """The author's own images: those copied from `source`, and any whose path leads out of the report's `folder`."""
    reads = Reads()
    for _, markdown in document.pieces:
        for image, _ in _IMAGE.findall(_LISTING.sub("", markdown)):
            path = Path(os.path.normpath(folder / unquote(image)))
            if path.is_relative_to(folder / "images"):
                path = source / path.relative_to(folder)
            if not path.is_relative_to(folder):
                reads.states[project.shown(path)] = state_of(path)
    return reads


def cited_keys(markdown: str) -> list[str]:
    """Of labels and of sources. Quarto starts a sentence with @Fig-name."""
    keys = _CITATION.findall(_VERBATIM.sub(" ", markdown)) if "@" in markdown else []
    return [re.sub(r"^(Tbl|Fig|Eq|Sec)-", lambda kind: kind[0].lower(), key) for key in keys]


def audit_source(document: Document, folder: Path) -> tuple[list[str], list[str]]:
    """The labels of the tables and figures, and warnings. Raises on what must not be printed."""
    problems = Problems()
    warnings = []
    labels: dict[str, str] = {}
    cited: dict[str, str] = {}
    _audit_headings(document, problems)
    inner = _audit_divs(document, problems)
    for place, whole in document.pieces:
        markdown = _LISTING.sub("", whole)
        printed = markdown if re.match(r"`+cell-code\n", whole) else whole
        for image, described in _IMAGE.findall(markdown):
            if not (folder / unquote(image)).is_file():
                problems.add(place, f'the image "{image}" is missing. Keep images in the notebooks\' images folder.')
            if not described:
                is_drawn = image.startswith("figures/")
                remedy = '"#| fig-alt: What it shows."' if is_drawn else 'fig-alt="What it shows." in its braces.'
                warnings.append(f'{place}: the image "{image}" has no alt text. Add {remedy}')
        warnings += [f"{place}: {slip}" for slip in lost_text(markdown)]
        plain = _VERBATIM.sub(" ", markdown)
        for label in _LABEL.findall(plain):
            if label in labels:
                problems.add(place, f'the label "{label}" is also used in {labels[label]}. Rename one.')
            labels[label] = place
        cited |= dict.fromkeys(cited_keys(markdown), place)
        if found := _NOT_A_NUMBER.search(printed):
            context = " ".join(printed[max(found.start() - 50, 0) : found.end() + 20].split())
            problems.add(place, f'"{found[0]}" would be printed, in "{context}". Find the missing value.')
        warnings += [
            f"{place}: {who.lower()} prompt: {' '.join(what.split())}" for who, what in _PROMPT.findall(markdown)
        ]
    sources = re.findall(r"^\s*@\w+\s*\{\s*([^,\s]+)", document.bibliography, re.MULTILINE)
    for key, place in cited.items():
        if key not in labels and key in document.unmade:
            problems.add(place, f"@{key} refers to nothing. {document.unmade[key]}")
        elif key not in labels and key not in sources:
            is_source = not key.startswith(("tbl-", "fig-", "eq-", "sec-")) and not nearest(key, [*labels, *sources])
            remedy = "Add it to a .bib file beside the notebooks." if is_source else suggest(key, [*labels, *sources])
            problems.add(place, f"@{key} refers to nothing. {remedy}")
    problems.raise_any()
    exhibits = [label for label in labels if label.startswith(("tbl-", "fig-")) and label not in inner]
    cited |= {group: cited[label] for label, group in inner.items() if group and label in cited}
    cited |= dict.fromkeys(document.unlabelled, "")
    for first, last in _RANGE.findall("\n".join(markdown for _, markdown in document.pieces)):
        if first in exhibits and last in exhibits:
            within = exhibits[exhibits.index(first) : exhibits.index(last)]
            cited |= {label: labels[label] for label in within if label[:3] == first[:3]}
    warnings += [f"{labels[label]}: the text never cites @{label}." for label in exhibits if label not in cited]
    return exhibits, warnings


def printed_text(path: Path) -> str:
    """The words of a rendered HTML or Word chapter."""
    if path.suffix == ".docx":
        markup = zipfile.ZipFile(path).read("word/document.xml").decode()
        markup = re.sub(r"<w:instrText.*?</w:instrText>", "", markup).replace("</w:p>", "\n")
    else:
        markup = path.read_text(encoding="utf-8").partition("<body")[2].replace("<figcaption>", "\n")
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def _pdf_captions(path: Path) -> int:
    """The number of captions among a PDF's tags. This is slow, and needed only where the tags are compressed."""
    from pypdf import PdfReader

    count = 0
    pending = [PdfReader(path).root_object["/StructTreeRoot"]]
    while pending:
        node = pending.pop().get_object()
        if isinstance(node, list):
            pending += node
        elif isinstance(node, dict):
            count += node.get("/S") == "/Caption"
            if node.get("/S") not in ("/TR", "/TBody", "/THead", "/P", "/Caption", "/TOC") and "/K" in node:
                pending.append(node.raw_get("/K"))
    return count


def audit_rendered(path: Path, exhibits: list[str]) -> None:
    """Every exhibit of the source must have reached the file, with its caption."""
    if path.suffix == ".pdf":
        found = len(re.findall(rb"/S\s*/Caption\b", path.read_bytes())) or _pdf_captions(path)
    else:
        found = len(
            set(re.findall(r"^\s*((?:Table|Figure)\u00a0[A-Z]?\.?\d+)\.(?:\s|$)", printed_text(path), re.MULTILINE))
        )
    problems = Problems()
    if found < len(exhibits):
        problems.add(path.name, f"only {found} of {len(exhibits)} exhibits were rendered. Look for an unclosed :::.")
    problems.raise_any()
