"""Text for the chapter, where prose is Markdown and everything from a user's files is not."""

from __future__ import annotations

import re
from collections.abc import Iterable

_SPECIAL = re.compile(r"""[\\`*_{}\[\]<>#$@~^|&!:"]|(?<=-)-|^[-+=(]|(?<=\.)\.""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")
_DOUBLED = re.compile(r"(?<=\\([{}]))\\\1")
"""Quarto finds a shortcode in the title even when it is escaped, unless a span parts its braces."""
_MATH = r"\$\$.+?\$\$|\$[^\s$][^$]*?\$"
_ACTIVE = re.compile(rf"\\.|{_MATH}|<|\{{(?==|\{{)|!(?=\[)", re.DOTALL)


class Markup(str):
    """Markdown, in a place such as a table's cell that otherwise takes plain text."""

    __slots__ = ()


def text(value: object) -> Markup:
    """Any value as Markdown that prints exactly as written, on one line."""
    if isinstance(value, Markup):
        return value
    line = re.sub(r"[^\S\u00a0]+", " ", _CONTROL.sub("", str(value))).strip()
    return Markup(_DOUBLED.sub(r"[\g<0>]{.text}", _SPECIAL.sub(r"\\\g<0>", line)))


def inert(markdown: str) -> str:
    """Markdown with raw HTML, raw blocks, shortcodes and images turned to text.

    Prose passes through this, so that a name put there without `text` still runs nothing.
    """

    def escaped(match: re.Match[str]) -> str:
        return match[0].replace("{{<", "{ {<") if len(match[0]) > 1 else "\\" + match[0]

    return _ACTIVE.sub(escaped, markdown)


def unmarked(markdown: str) -> str:
    """Simple Markdown as plain text."""
    return re.sub(r"\\(.)|[*~^`]", lambda match: match[1] or "", markdown)


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    """ "a", "a and b", "a, b and c"; "none" for no items."""
    given = list(items)
    *most, last = [str(item) for item in given] or ["none"]
    words = f"{', '.join(most)} {conjunction} {last}" if most else last
    return Markup(words) if given and all(isinstance(item, Markup) for item in given) else words


_SYMBOLS = {
    "FOFL": "*F*~OFL~",
    "FABC": "*F*~ABC~",
    "maxFABC": "max *F*~ABC~",
    "BMSY": "*B*~MSY~",
    "FMSY": "*F*~MSY~",
    "B0": "*B*~0~",
    "K": "*K*",
    "mohns_rho": "Mohn's rho",
}


def quantity_name(quantity: str) -> Markup:
    """A name from `quantities.csv` as a reader knows it."""
    if match := re.fullmatch(r"([BF])([1-9]\d+)", quantity):
        return Markup(f"*{match[1]}*~{match[2]}%~")
    if quantity in _SYMBOLS:
        return Markup(_SYMBOLS[quantity])
    words = quantity.replace("_", " ").replace(":", ", ")
    return text(words if words.startswith("max") else words[0].upper() + words[1:])
