"""What an author has yet to fill in, and what was carried over from last year unread."""

from __future__ import annotations

import copy
import io
import re
import tokenize
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from stockbook.build.fingerprint import files_in
from stockbook.build.markdown_parts import with_ellipses
from stockbook.build.new_files import TEMPLATES
from stockbook.build.notebook_format import Cell, Notebook, options_of, source_of, tags_of
from stockbook.build.program import worded_options
from stockbook.build.section_files import read_section, section_files
from stockbook.build.section_formats import SUFFIXES
from stockbook.exhibits.text import text
from stockbook.reading.archive import Archive, archived_runs
from stockbook.reading.project import Project, shipped
from stockbook.reading.text import read_text
from stockbook.run.checked import Run

EVERGREEN = "evergreen"
_FEWEST_WORDS = 3
_COMMENT = re.compile(r"(?:^|\s)#\s*(Author|Review):\s*(.*)")
_NOT_PROSE = re.compile(
    r"(?m)^\s*:::.*$|\$\$[^$]*\$\$|\[\*\*(?:Author|Review):\*\*[^\]]*\]|\{\{?(?:#|\.[a-z]|-\})[^{}]*\}*"
)
_HEADING = re.compile(r"(?m)^\s*#+ (.*)$")
_VERB = re.compile(r"\b(?:is|are|was|were|has|have|had|will|did|does|remains?|rose|fell|(?:in|de)creased|declined)\b")
_WORDED = re.compile(r"\b(?:Table|Figure|Markdown|from_rows)\(|\b(?:caption|notes|alt)[\"']?\s*[=:]")
"""Marks a cell that words an exhibit."""


def parameter_prompts(project: Project, run: str) -> list[str]:
    """A warning for each comment of the parameter file that starts "Author:" or "Review:"."""
    shown = project.shown(path := project.existing(run))
    lines = enumerate(read_text(path, shown).split("\n"), 1)
    return [f"{shown}, line {at}: {m[1].lower()} prompt: {m[2]}" for at, line in lines if (m := _COMMENT.search(line))]


def _typed(cell: Cell) -> list[str]:
    """The Markdown that was typed into a cell: all of a Markdown cell, or a code cell's strings."""
    source = source_of(cell)
    if cell["cell_type"] != "code":
        return [source] if cell["cell_type"] == "markdown" else []
    starts = [0, *(match.end() for match in re.finditer("\n", source))]
    found = []
    opened = []
    try:
        for token in tokenize.generate_tokens(io.StringIO(source).readline):
            kind = tokenize.tok_name[token.type]
            if kind in ("STRING", "FSTRING_START"):
                opened.append(starts[token.start[0] - 1] + token.start[1])
            if kind in ("STRING", "FSTRING_END") and (start := opened.pop()) >= 0 and not opened:
                literal = source[start : starts[token.end[0] - 1] + token.end[1]]
                inside = literal.lstrip("rfRF")
                is_raw = "r" in literal.removesuffix(inside).lower()
                found.append(inside.strip("\"'") if is_raw else inside.strip("\"'").replace("\\n", "\n"))
    except (tokenize.TokenError, SyntaxError):
        return [source]
    return found


def _words(paragraph: str) -> str:
    """A paragraph with an ellipsis for each computed part."""
    paragraph = with_ellipses(paragraph)
    while (fewer := re.sub(r"\{[^{}]*\}", "…", paragraph)) != paragraph:
        paragraph = fewer
    return paragraph


def _length(paragraph: str) -> int:
    return len(re.findall(r"\S*[^\W\d_]\S*", _words(paragraph)))


def _is_claim(words: str) -> bool:
    """Whether a heading or a caption could be untrue this year: it holds a computed value, or is a sentence."""
    return _length(words) > 0 and (_words(words) != words or bool(_VERB.search(words)))


def _paragraphs(cell: Cell) -> Iterator[str]:
    """The paragraphs that an author typed, and the headings and captions that claim something."""
    source = source_of(cell)
    is_prose = cell["cell_type"] != "code" or re.search(r"\bprose\(", source)
    yield from (words for words in worded_options(options_of(cell)) if _is_claim(words))
    for typed in _typed(cell) if is_prose or _WORDED.search(source) else ():
        markdown = _NOT_PROSE.sub("", typed)
        found = [heading for heading in _HEADING.findall(markdown) if _is_claim(heading)]
        for paragraph in re.split(r"\n\s*\n", _HEADING.sub("", markdown)):
            is_long = _length(paragraph) >= _FEWEST_WORDS
            is_sentence = _is_claim(paragraph) and paragraph.rstrip().endswith(".")
            if is_sentence or (is_long and (is_prose or _is_claim(paragraph))):
                found.append(paragraph)
        yield from (" ".join(each.split()) for each in found)


def _paragraphs_in(project: Project, files: Iterable[Path]) -> set[str]:
    cells = (cell for path in files for cell in read_section(project, path).cells)
    return {paragraph for cell in cells for paragraph in _paragraphs(cell)}


def _archived_paragraphs(archive: Archive) -> set[str]:
    sections = section_files(archive.inputs.notebooks(archive.notebooks))
    return _paragraphs_in(archive.inputs, [built for built, *_ in sections])


def _standard_paragraphs() -> set[str]:
    """With ellipses, so that they match whether a value is inline code or part of an f-string."""
    home = Project(shipped())
    files = (file for name in TEMPLATES for file in files_in(home.notebooks(name)))
    return set(map(_words, _paragraphs_in(home, [file for file in files if file.suffix in SUFFIXES])))


def _earlier(project: Project, run: Run) -> list[Archive]:
    """The archives of earlier years that the run reads."""
    read = [name for name in archived_runs(project) if any(f"reports/archive/{name}/" in each for each in run.files)]
    archives = (Archive.open(project, name) for name in read)
    return sorted((each for each in archives if each.year < run.settings.year), key=lambda each: each.year)


def flag_carried_over(project: Project, run: Run, notebooks: Mapping[str, Notebook]) -> Mapping[str, Notebook]:
    """Executed sections, with a review prompt after each cell whose prose is still last year's.

    The templates' own sentences hold for any year. A tag on a cell confirms it, and one on the
    parameters cell confirms the whole section. Without such a cell, that which loads the chapter stands for it.
    """
    archives = _earlier(project, run)
    if not archives:
        return notebooks
    old = {words: each.run for each in archives for words in _archived_paragraphs(each)}
    standard = _standard_paragraphs()
    confirming = {f"reviewed-{run.settings.year}", EVERGREEN}
    flagged = copy.deepcopy(notebooks)
    for notebook in flagged.values():
        tagged = [(cell, tags_of(cell)) for cell in notebook["cells"]]
        opening = [tags for _, tags in tagged if "parameters" in tags]
        opening = opening or [tags for cell, tags in tagged if "stockbook.load(" in source_of(cell)][:1]
        if any(tags & confirming for tags in opening):
            continue
        for cell, tags in tagged:
            stale = [each for each in _paragraphs(cell) if each in old and _words(each) not in standard]
            if stale and not tags & confirming:
                _flag(cell, stale, old[stale[0]], run.settings.year)
    return flagged


def _flag(cell: Cell, stale: list[str], since: str, year: int) -> None:
    openings = (" ".join(re.findall(r"(?<![@\w-])[\w…][\w%-]*", _words(each))[:6]).rstrip(" …") for each in stale)
    quoted = ", ".join(f"“{opening}…”" for opening in openings)
    prompt = f"[**Review:** {text(f'Unchanged since {since} ({quoted}). Edit it, or tag the cell reviewed-{year}.')}]"
    if cell["cell_type"] == "markdown":
        cell["source"] = f"{source_of(cell)}\n\n{prompt}"
    elif cell["outputs"]:
        cell["outputs"].append({"output_type": "display_data", "metadata": {}, "data": {"text/markdown": prompt}})
