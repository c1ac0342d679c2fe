"""A chapter's .bib files, joined into one in which every title prints as it was typed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

_ENTRY = re.compile(r"@(?!(?:comment|string|preamble)\b)\w+\s*\{\s*([^,\s{}]+)\s*,", re.IGNORECASE)
_FIELD = re.compile(r"[\s,]*(?:%[^\n]*\n\s*)*([\w-]+)\s*=\s*")
_TITLES = {"title", "subtitle", "booktitle", "maintitle", "series"}
"""Pandoc would put these in lower case, but for what stands in braces."""
_IDENTIFYING = ("author", "title", "year", "date")
_TAGS = {"i": "emph", "em": "emph", "b": "textbf", "sub": "textsubscript", "sup": "textsuperscript"}


class _Field(NamedTuple):
    name: str
    start: int
    end: int
    """Of its value, with any braces or quotation marks."""


class _Entry(NamedTuple):
    key: str
    start: int
    fields: list[_Field]


def _end_of_value(source: str, start: int) -> int:
    """Where the comma or brace stands that ends a field's value."""
    depth, is_quoted = 0, False
    for mark in re.compile(r'\\.|[{}",]', re.DOTALL).finditer(source, start):
        if depth == 0 and mark[0] == '"':
            is_quoted = not is_quoted
        elif depth == 0 and not is_quoted and mark[0] in ",}":
            return mark.start()
        elif mark[0] in "{}":
            depth += 1 if mark[0] == "{" else -1
    return len(source)


def _entries(source: str) -> Iterator[_Entry]:
    at = 0
    while entry := _ENTRY.search(source, at):
        at = entry.end()
        fields = []
        if source[source.rfind("\n", 0, entry.start()) + 1 : entry.start()].lstrip().startswith("%"):
            continue
        while field := _FIELD.match(source, at):
            at = _end_of_value(source, field.end())
            fields.append(_Field(field[1].lower(), field.end(), field.end() + len(source[field.end() : at].rstrip())))
        yield _Entry(entry[1], entry.start(), fields)


def _protected(name: str, value: str) -> str:
    """A title in braces that keep its capitals. In any text, % starts no comment, and HTML's italics are LaTeX's."""
    is_one_text = value[:1] + value[-1:] in ("{}", '""') and not re.search(r'[}"]\s*#', value)
    if not is_one_text or name not in {*_TITLES, "journal", "note", "publisher", "institution", "howpublished"}:
        return value
    words = re.sub(r"\\url\{[^}]*\}|\\.|(%)", lambda found: r"\%" if found[1] else found[0], value[1:-1])
    for tag, command in _TAGS.items():
        words = re.sub(rf"<{tag}>(.*?)</{tag}>", rf"\\{command}{{\1}}", words, flags=re.DOTALL)
    return f"{{{{{words}}}}}" if name in _TITLES else f"{{{words}}}"


def _with_titles_kept(source: str, entries: list[_Entry]) -> str:
    pieces = []
    at = 0
    for field in (field for entry in entries for field in entry.fields):
        pieces += [source[at : field.start], _protected(field.name, source[field.start : field.end])]
        at = field.end
    return "".join([*pieces, source[at:]])


def _work(source: str, entry: _Entry) -> dict[str, str]:
    """What tells one work from another, whatever its case, spacing, braces and order of names."""
    values = {field.name: source[field.start : field.end] for field in entry.fields if field.name in _IDENTIFYING}
    plain = {name: re.sub(r"\\[a-z]+|[{}]", "", value).casefold() for name, value in values.items()}
    return {name: " ".join(sorted(re.findall(r"\w+", value))) for name, value in plain.items()}


def joined_bibliography(files: Mapping[str, str]) -> tuple[str, list[str]]:
    """The text of the files, which come by name, and a warning for each key that names two works."""
    texts = []
    warnings = []
    seen: dict[str, tuple[str, dict[str, str]]] = {}
    for shown, source in files.items():
        entries = list(_entries(source))
        texts.append(_with_titles_kept(source, entries))
        for entry in entries:
            line = source.count("\n", 0, entry.start) + 1
            place = f"{shown}, line {line}"
            work = _work(source, entry)
            if entry.key in seen and seen[entry.key][1] != work:
                warnings.append(
                    f'{place}: the key "{entry.key}" also names a different work, in {seen[entry.key][0]}. '
                    f"Every @{entry.key} cites this one. Give one of them another key."
                )
            seen[entry.key] = place, work
    return "\n".join(texts), warnings
