"""Finding things in an author's Markdown: listings, inline expressions, shortcodes and fenced divs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from stockbook.build.notebook_format import InlineResult
from stockbook.errors import InputError

LISTING = r"^[ \t>]*(?P<fence>`{3,}(?=[^`\n]*\n)|~{3,})[^\n]*\n.*?^[ \t>]*(?P=fence)[`~]*[ \t]*$"
COMMENT = r"<!--.*?-->"
PAGE_BREAK = "::: page-break\n:::"
_CODE_SPAN = r"(?<!`)(?P<ticks>`+)(?!`)(?P<code>(?:[^\n]|\n(?![ \t]*\n))+?)(?<!`)(?P=ticks)(?!`)"
_FLAGS = re.DOTALL | re.MULTILINE
_UNREAD = re.compile(f"{LISTING}|{COMMENT}", _FLAGS)
_SPANS = re.compile(rf"{LISTING}|{COMMENT}|\\.|{_CODE_SPAN}", _FLAGS)
_SHORTCODE = re.compile(
    rf"{_SPANS.pattern}|(?<!\{{)\{{\{{<\s*(?P<name>[\w-]+)\s*(?P<argument>[^\n]*?)\s*>\}}\}}", _FLAGS
)
_EXPRESSION = re.compile(r"\{python\}\s(.+)", re.DOTALL)
_SLOT = "\0"
_MATH = re.compile(rf"\\.|{_CODE_SPAN}|\$\$.+?\$\$|\$[^\s$](?:(?:[^$\n]|\n(?!\n))*?[^\s$])?\$(?![\d{_SLOT}])", _FLAGS)
_DIV = re.compile(r"\s*:{3,}\s*(\{.*\}|[^\s:]+)?[\s:]*")
_JOINER = "\u2060"
"""Takes no space. Quarto acts on a shortcode or a fence even within a listing, unless this parts it."""


def without_listings(markdown: str) -> str:
    """Less its blocks of code and its comments."""
    return _UNREAD.sub("", markdown)


def listing(content: str, role: str) -> str:
    """A block that prints exactly this. `role` is cell-code or cell-output."""
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall(r"`+", content))])
    plain = re.sub(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f]", "", content).strip("\n").rstrip()
    return f"{fence}{role}\n{re.sub(r'(?m)^(?=[ >]*(?:```|~~~|:::|---))', _JOINER, plain)}\n{fence}"


def _with_expressions(markdown: str, replacement: Callable[[str], str]) -> str:
    def replaced(span: re.Match[str]) -> str:
        if span["ticks"] == "`" and (expression := _EXPRESSION.fullmatch(span["code"])):
            return replacement(" ".join(line.strip() for line in expression[1].strip().split("\n")))
        return span[0].replace("`{{python}} ", "`{python} ")

    return _SPANS.sub(replaced, markdown) if "{python}" in markdown else markdown


def inline_expressions(markdown: str) -> list[str]:
    found: list[str] = []

    def noted(expression: str) -> str:
        found.append(expression)
        return ""

    _with_expressions(markdown, noted)
    return found


def with_ellipses(markdown: str) -> str:
    return _with_expressions(markdown, lambda _: "…")


def _in_equation(value: str, place: str) -> str:
    if re.fullmatch(r"[-−+]?[\d,.]+%?", value):
        return value.replace("−", "-").replace(",", "{,}").replace("%", "\\%")
    if not re.fullmatch(r"(?:[^\W_]|[ \u00a0.,+−×⁻/()-])*", value):
        raise InputError(f'{place}: "{value}" cannot stand in an equation. Move its expression outside the $ signs.')
    return f"\\text{{{value}}}"


def with_results(markdown: str, results: Iterator[InlineResult], place: str, *, is_plain: bool = False) -> str:
    """Each inline expression replaced by the next of the `results`. Plain text, such as alt text, needs no escapes."""
    slotted = _with_expressions(markdown, lambda _: _SLOT)
    if _SLOT not in slotted:
        return slotted
    equations = [range(*each.span()) for each in _MATH.finditer(slotted) if each[0].startswith("$")]

    def filled(slot: re.Match[str]) -> str:
        result = next(results, None)
        if result is None:
            raise InputError(f"{place}: the section stopped before this cell. Remove the call that ends it.")
        if is_plain:
            return result["text"]
        if any(slot.start() in equation for equation in equations):
            return _in_equation(result["text"], place)
        return result["markdown"]

    return re.sub(_SLOT, filled, slotted)


def with_shortcodes(markdown: str, meta: Mapping[str, str], unknown: list[str]) -> str:
    """Page breaks and `meta` put in. Any other shortcode is printed as typed by both engines, and is `unknown`."""

    def replaced(found: re.Match[str]) -> str:
        if found["name"] == "pagebreak":
            return f"\n\n{PAGE_BREAK}\n\n"
        if found["name"] == "meta" and found["argument"] in meta:
            return meta[found["argument"]]
        if found["name"]:
            unknown.append(found[0])
        return found[0]

    if "{{<" not in markdown:
        return markdown
    unescaped = re.sub(r"\{\{\{<(.*?)>\}\}\}", r"{{<\1>}}", _SHORTCODE.sub(replaced, markdown))
    return unescaped.replace("{{<", f"{{{_JOINER}{{<")


def lines_in_divs(pieces: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str, list[tuple[str, str]]]]:
    """Each line with its place, and the place and attributes of each div around it. One may span several cells.

    The line that opens a div is not within it. A last, empty line has those that are never closed.
    """
    around: list[tuple[str, str]] = []
    for place, markdown in pieces:
        for line in ["", *without_listings(markdown).split("\n")]:
            yield place, line, around
            if div := _DIV.fullmatch(line):
                around = [*around, (place, div[1])] if div[1] else around[:-1]
    yield "", "", around
