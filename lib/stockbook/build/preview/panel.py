"""What a preview says over the page: an error with its cell, and the build's warnings."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from html import escape

from stockbook.build.notebook_format import Cell, source_of
from stockbook.build.section_files import Section

WORKING = '<p role="status">Rebuilding…</p>'
_PLACE = re.compile(r"(.+?), cell (\d+)(?: \(line (\d+)\))?")


def _cells_named(problem: str, sections: Sequence[Section]) -> Iterator[str]:
    if place := _PLACE.match(problem):
        for cell in (cell for section in sections for cell in section.cells):
            origin = cell["metadata"]["origin"]
            if (origin["file"], origin["number"]) == (place[1], int(place[2])):
                yield _listed(cell, int(place[3] or 0) - origin["line"])


def _listed(cell: Cell, marked: int) -> str:
    lines = enumerate(map(escape, source_of(cell).split("\n")))
    return "<pre>" + "\n".join(f"<mark>{line}</mark>" if at == marked else line for at, line in lines) + "</pre>"


def failure(message: str, sections: Sequence[Section]) -> str:
    problems = (f"<p>{escape(each)}</p>{''.join(_cells_named(each, sections))}" for each in message.split("\n"))
    opening = "<p><strong>The chapter could not be built.</strong> Any page behind this is out of date.</p>"
    return f'<div class="failure" role="alert">{opening}{"".join(problems)}</div>'


def warnings(found: Sequence[str]) -> str:
    if not found:
        return ""
    count = "1 warning" if len(found) == 1 else f"{len(found)} warnings"
    return f"<details><summary>{count}</summary>{''.join(f'<p>{escape(each)}</p>' for each in found)}</details>"
