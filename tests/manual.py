"""The README and the docs, taken apart into sections, code blocks and cited names."""

import re
from functools import cache

import pytest

from support import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
_BLOCK = re.compile(r"(?ms)^(`{3,})(\w*)\n(.*?)^\1$")
_HEADING = re.compile(r"(?m)^#+ (.*)")


def name(page):
    return page.relative_to(DOCS if page.is_relative_to(DOCS) else ROOT).as_posix()


def prose(page):
    """A page without its code blocks."""
    return _BLOCK.sub("", page.read_text("utf-8"))


def _anchor(heading):
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def anchors(page):
    return [_anchor(heading) for heading in _HEADING.findall(prose(page))]


@cache
def blocks():
    """The language and text of every code block, by its place: "data.md#values-by-age"."""
    found = {}
    for page in PAGES:
        text = page.read_text("utf-8")
        for block in _BLOCK.finditer(text):
            heading = _HEADING.findall(_BLOCK.sub("", text[: block.start()]))[-1]
            found.setdefault(f"{name(page)}#{_anchor(heading)}", []).append(block.groups()[1:])
    return found


def recipes(place):
    """The code blocks of one section. Unpack them all, so that a new one fails the test that takes them."""
    return [text for _, text in blocks()[place]]


def spans(page):
    """What a page sets as code within its sentences and tables."""
    return re.findall(r"`([^`\n]+)`", prose(page))


def row(page, *start):
    """The other cells of a page's first table row that starts with these cells."""
    for line in prose(DOCS / page).splitlines():
        cells = [cell.strip(" *`") for cell in line.split("|")[1:-1]]
        if cells[: len(start)] == list(start):
            return cells[len(start) :]
    raise LookupError(f"{page} has no row {start}")


def stated(*cells):
    """The numbers in some cells, each equal to whatever rounds to it. Of "published / reproduced", the second.

    A tenth of the last digit is to spare, and nothing is held beyond 1 in 10,000, since processors round differently.
    """
    text = " ".join(cell.rpartition("/")[2] for cell in cells).replace("\N{MINUS SIGN}", "-")
    numbers = [each.replace(",", "") for each in re.findall(r"-?\d+(?:,\d{3})*(?:\.\d+)?", text)]
    return [pytest.approx(float(each), abs=0.6 / 10 ** len(each.partition(".")[2]), rel=1e-4) for each in numbers]
