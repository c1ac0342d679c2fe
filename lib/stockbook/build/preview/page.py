"""The chapter's web page for a preview. Where only plain paragraphs have changed, only they are rendered again."""

from __future__ import annotations

import re
from itertools import takewhile
from pathlib import Path

from stockbook.build import engines
from stockbook.build.assembly import Document, joined, write_text
from stockbook.build.audit import cited_keys

_NAMES = "names.json"
"""Where `numbering.lua` leaves each label's number after the whole chapter, and finds it for a part."""
_MARK = "<!-- part -->"
_SECTION_END = re.compile(r"<!-- end of section \d+ -->")
_NOT_PLAIN = re.compile(
    r"(?m)^\s*(?:[#:|>]|```|~~~|---|===|\+-|\[.*\]:|Table:)|\A\s|!\[|\{#|\^\[|\[\^|<!--|-->|\(@\w*\)|\\(?:re)?newcommand"
)
"""In a paragraph that has a number, or bears on other paragraphs."""
_LIST = re.compile(r"\s|[-+*]\s|\(?\w+[.)]\s")


def _paragraphs(document: Document) -> list[str]:
    """Each section ends with a comment, by which a paragraph that is added there can be placed."""
    texts = [markdown for _, markdown in document.pieces]
    for number, end in reversed(list(enumerate(document.section_ends))):
        texts.insert(end, f"<!-- end of section {number} -->")
    return re.split(r"\n(?:[ \t]*\n)+", joined(texts))


def _is_plain(paragraph: str) -> bool:
    return bool(_SECTION_END.fullmatch(paragraph)) or not _NOT_PLAIN.search(paragraph)


def _alike(first: list[str], second: list[str]) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(first, second, strict=False))))


def changed_part(old: list[str], new: list[str]) -> tuple[list[str], list[str]] | None:
    """The old paragraphs, and the new that take their place. None unless they can be rendered without the rest."""
    before = _alike(old, new)
    after = _alike(old[before:][::-1], new[before:][::-1])
    if before + after == len(old):  # Added paragraphs are placed by a neighbour.
        if before and _is_plain(old[before - 1]):
            before -= 1
        elif after:
            after -= 1
    removed, added = old[before : len(old) - after], new[before : len(new) - after]
    neighbours = [*old[max(before - 1, 0) : before], *old[len(old) - after :][:1]]
    if not removed or not all(map(_is_plain, [*removed, *added])) or old.count(removed[0]) > 1:
        return None
    return None if any(map(_LIST.match, neighbours)) else (removed, added)


class Page:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._header = ""
        self._paragraphs: list[str] = []
        self.html = ""
        self.warnings: list[str] = []
        self.is_patched = False

    def _rendered(self, stem: str, header: str, paragraphs: list[str]) -> tuple[str, list[str]]:
        write_text(self._folder / f"{stem}.qmd", f"---\n{header}---\n\n" + "\n\n".join(paragraphs) + "\n")
        warnings = engines.run_pandoc(self._folder, "html", stem)
        return (self._folder / f"{stem}.html").read_text(encoding="utf-8"), warnings

    def render(self, document: Document) -> None:
        paragraphs = _paragraphs(document)
        self.is_patched = False
        self._header = ""  # If this fails, nothing is patched until it succeeds.
        (self._folder / _NAMES).unlink(missing_ok=True)
        self.html, self.warnings = self._rendered("chapter", f"{document.header}write-names: {_NAMES}\n", paragraphs)
        self._header, self._paragraphs = document.header, paragraphs

    def rendered_aside(self, document: Document) -> tuple[str, list[str]]:
        """The whole page and its warnings. This changes nothing, so another thread may call it."""
        return self._rendered("aside", document.header, _paragraphs(document))

    def patch(self, document: Document) -> bool:
        """Whether the page could be brought up to date by replacing some paragraphs."""
        paragraphs = _paragraphs(document)
        if document.header != self._header or not (self._folder / _NAMES).is_file():
            return False
        if paragraphs == self._paragraphs:
            return True
        if not (part := changed_part(self._paragraphs, paragraphs)):
            return False
        removed, added = part
        # How a source is cited depends on the others and their order, as in 1999a and 1999b.
        sources, former = (_sources(each) for each in (paragraphs, self._paragraphs))
        if sources != former:
            return False
        citing = " ".join(f"[@{key}]" for key in sources) if _sources([*removed, *added]) else ""
        header = f"{document.header}read-names: {_NAMES}\n"
        both, _ = self._rendered("part", header, [citing, _MARK, *removed, _MARK, *added, _MARK])
        parts = [each.strip() for each in both.split(_MARK)]
        if len(parts) != 4 or not parts[1] or self.html.count(parts[1]) != 1:
            return False
        self.html = self.html.replace(parts[1], parts[2])
        self._paragraphs = paragraphs
        self.is_patched = True
        return True


def _sources(paragraphs: list[str]) -> list[str]:
    keys = (key for paragraph in paragraphs if "@" in paragraph for key in cited_keys(paragraph))
    return [key for key in dict.fromkeys(keys) if not key.startswith(("tbl-", "fig-", "eq-", "sec-"))]
