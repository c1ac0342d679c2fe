"""The parts of Jupyter's file format that a build reads."""

from __future__ import annotations

from typing import Any, NotRequired, TypedDict


class Output(TypedDict, total=False):
    output_type: str
    metadata: dict[str, object]
    data: dict[str, Any]  # By media type, each of which has its own form.
    name: str  # Of a stream, such as stderr.
    text: str | list[str]


class CellMetadata(TypedDict, total=False):
    tags: list[str]


class Cell(TypedDict):
    cell_type: str
    source: str | list[str]
    metadata: CellMetadata
    outputs: NotRequired[list[Output]]


class Notebook(TypedDict):
    cells: list[Cell]


def source_of(cell: Cell) -> str:
    return "".join(cell["source"])


def tags_of(cell: Cell) -> set[str]:
    return set(cell["metadata"].get("tags", ()))
