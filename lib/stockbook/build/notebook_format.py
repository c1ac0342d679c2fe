"""The parts of Jupyter's file format that a build reads, and what it notes there of each cell."""

from __future__ import annotations

from typing import Any, NotRequired, TypedDict

from stockbook.build.cell_options import CellOptions

INLINE_TYPE = "application/vnd.stockbook.inline+json"
"""An output that holds an `InlineResult`."""


class Output(TypedDict, total=False):
    output_type: str
    metadata: dict[str, object]
    data: dict[str, Any]  # By media type, each of which has its own form.
    name: str  # Of a stream, such as stderr.
    text: str | list[str]
    ename: str
    evalue: str
    traceback: list[str]


class InlineResult(TypedDict):
    markdown: str
    text: str


class Origin(TypedDict):
    file: str
    number: int
    line: int
    """The file's line on which the cell starts; 1 where the file has no lines that an author sees."""


class CellMetadata(TypedDict, total=False):
    tags: list[str]
    origin: Origin
    options: CellOptions
    inline: list[InlineResult]
    """The values of the cell's inline expressions, in order."""


class Cell(TypedDict):
    cell_type: str
    source: str | list[str]
    metadata: CellMetadata
    outputs: NotRequired[list[Output]]
    execution_count: NotRequired[int | None]
    attachments: NotRequired[dict[str, dict[str, str]]]


class Notebook(TypedDict):
    cells: list[Cell]
    metadata: dict[str, object]
    nbformat: int
    nbformat_minor: int


def new_cell(kind: str, source: str, metadata: CellMetadata | None = None) -> Cell:
    cell = Cell(cell_type=kind, source=source, metadata=metadata or {})
    if kind == "code":
        cell["outputs"] = []
        cell["execution_count"] = None
    return cell


def new_notebook(cells: list[Cell]) -> Notebook:
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    return Notebook(cells=cells, metadata={"kernelspec": kernel}, nbformat=4, nbformat_minor=4)


def source_of(cell: Cell) -> str:
    return "".join(cell["source"])


def tags_of(cell: Cell) -> set[str]:
    return set(cell["metadata"].get("tags", ()))


def options_of(cell: Cell) -> CellOptions:
    return cell["metadata"].get("options", {})


def place_of(cell: Cell, lines_down: int | None = None) -> str:
    """The cell, for a message. The line is given where one is meant, or the file marks no cells to count."""
    origin = cell["metadata"]["origin"]
    place = f"{origin['file']}, cell {origin['number']}"
    if lines_down is None and not origin["file"].lower().endswith("md"):
        return place
    return f"{place} (line {origin['line'] + (lines_down or 0)})"
