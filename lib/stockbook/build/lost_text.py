"""Slips in an author's Markdown that change its words before any filter can see them."""

from __future__ import annotations

import re
from collections.abc import Iterator

_UNREAD = r"^(?:```|~~~).*?^(?:```|~~~)|`+[^`]*`+|<!--.*?-->"
_MATH = r"\$\$.+?\$\$|\$[^\s$][^$]*?\$|\\begin\{(?P<environment>\w+\*?)\}.*?\\end\{(?P=environment)\}"
_VERBATIM = re.compile(rf"(?P<escape>\\[^a-zA-Z])|{_UNREAD}|{_MATH}", re.DOTALL | re.MULTILINE)
_COMMAND = r"\\[a-z]+\{(?:[^{}]|\{[^{}]*\})*\}"
_LATEX = re.compile(rf"(?P<unread>\\[^a-zA-Z]|{_UNREAD}|\]\([^)]*\))|{_MATH}|{_COMMAND}", re.DOTALL | re.MULTILINE)
_SWALLOWED = re.compile(r"([\a\b\f\v\r]|\t(?=ext[a-z]*\{|imes\b|heta\b|au\b|ilde\b))([a-z]+)")
_LETTERS = {"\a": "a", "\b": "b", "\f": "f", "\v": "v", "\r": "r", "\t": "t"}
_RULE = re.compile(r"\s*\|?(?:\s*:?-+:?\s*\|)+(?:\s*:?-+:?\s*)?")
_CAPTION_START = r"^(?:(?:Table)?:\s+|!\[|(?=.*\n:{4,}$))"
_TYPED_NUMBER = re.compile(_CAPTION_START + r"\**((?:Table|Figure|Fig\.)\s+[A-Z]?\.?\d+)\**[.:]", re.MULTILINE)
_LATEX_ESCAPES = {
    "\\,": "prints a comma. Use a space",
    "\\;": "prints a semicolon. Use a space",
    "\\)": "prints a bracket. Put mathematics between $ signs",
}


def with_percent_kept(markdown: str) -> str:
    """In \\textbf{40% less} or $x = 40% + y$, LaTeX would take the sign for the start of a comment."""

    def escaped(found: re.Match[str]) -> str:
        return found[0] if found["unread"] else re.sub(r"(?<=\d)( ?)%", r"\1\\%", found[0])

    return _LATEX.sub(escaped, markdown)


def _cells(row: str) -> list[str]:
    return row.strip().removeprefix("|").removesuffix("|").split("|")


def _long_rows(markdown: str) -> Iterator[str]:
    """Pandoc cuts each row of a table to the width of the rule under its header."""
    width = 0
    rows = _VERBATIM.sub("x", markdown).split("\n")
    for at, row in enumerate(rows):
        if at and _RULE.fullmatch(row) and not width:
            width = len(_cells(row))
            row = rows[at - 1]
        elif "|" not in row:
            width = 0
        if width and (lost := [cell.strip() for cell in _cells(row)[width:] if cell.strip()]):
            yield f'a row of its table has more than {width} cells, so "{lost[0]}" is not printed. Add a column.'


def lost_text(markdown: str) -> Iterator[str]:
    """Each slip's cause and remedy."""
    for character, rest in _SWALLOWED.findall(markdown):
        command = f"\\{_LETTERS[character]}{rest}"
        yield f'Python took the start of {command} for a control character. Begin the string with r, as in rf"...".'
    for escape in dict.fromkeys(found["escape"] for found in _VERBATIM.finditer(markdown)):
        if escape in _LATEX_ESCAPES:
            yield f"in Markdown {escape} {_LATEX_ESCAPES[escape]}."
    for number in _TYPED_NUMBER.findall(markdown):
        yield f'a caption starts with "{number}", but the build gives it a number too. Remove yours.'
    yield from _long_rows(markdown)
