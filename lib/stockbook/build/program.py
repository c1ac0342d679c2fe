"""What a kernel runs for a section: its code and its inline expressions, and none of its words.

The cache's key is made of this, so an edited sentence or caption runs nothing.
"""

from __future__ import annotations

import ast
import copy
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, cast

from stockbook.build.cell_options import WORDED, CellOptions, split_options
from stockbook.build.markdown_parts import inline_expressions
from stockbook.build.notebook_format import (
    INLINE_TYPE,
    Cell,
    Notebook,
    Output,
    new_notebook,
    options_of,
    place_of,
    source_of,
    tags_of,
)
from stockbook.build.prose_calls import VALUES, Values, means_stockbooks, without_words, words_of
from stockbook.build.section_files import Section
from stockbook.errors import InputError
from stockbook.exhibits.exhibit import prose_output

INLINE, FIGURE_SIZE, PART_PROSE = "_stockbook_inline", "_stockbook_figure_size", "_stockbook_part_prose"
"""Functions that a section's kernel has among its builtins."""


@dataclass(frozen=True)
class Step:
    """One cell for the kernel."""

    role: Literal["code", "inline", "setting"]
    source: str
    cell: int
    """The position of the section's cell that it serves."""
    places: tuple[str, ...]
    """For a message about each of its lines."""
    tags: tuple[str, ...] = ()
    key: str = ""
    """Of code whose calls of `prose` report only their values: that code, less their words."""


def worded_options(options: CellOptions) -> Iterator[str]:
    """The captions and alt texts, in the order in which their inline expressions are evaluated."""
    for name in WORDED:
        yield from options.get(name, ())  # type: ignore[misc]


def is_left_out(cell: Cell) -> bool:
    return "remove-cell" in tags_of(cell) or not options_of(cell).get("include", True)


def _is_ready_made(expression: ast.expr) -> bool:
    """The functions of `stockbook.paragraphs` return Markdown as an ordinary string."""
    called = ast.unparse(expression.func) if isinstance(expression, ast.Call) else ""
    return called.rpartition(".")[0] in ("paragraphs", "stockbook.paragraphs")


def _inline_step(cell: Cell, at: int) -> Iterator[Step]:
    source = source_of(cell)
    texts = [source] if cell["cell_type"] == "markdown" else worded_options(options_of(cell))
    lines = []
    places = []
    found = 0
    for expression in (expression for text in texts for expression in inline_expressions(text)):
        found = max(source.find(expression, source.find("`{python}", found)), found)
        down = source.count("\n", 0, found)
        place = f"{place_of(cell, down)}, in `{expression}`"
        try:
            parsed = ast.parse(expression, mode="eval").body
        except (SyntaxError, ValueError):
            raise InputError(f"{place}: this is not one Python expression. Compute the value in a cell.") from None
        lines.append(f"{INLINE}(({ast.unparse(parsed)}), {_is_ready_made(parsed)})")
        places.append(place)
    if lines:
        yield Step("inline", "\n".join(lines), at, tuple(places))


def _code_steps(cell: Cell, at: int) -> Iterator[Step]:
    options = options_of(cell)
    _, code, down = split_options(source_of(cell))
    if not code.strip():
        return
    places = tuple(place_of(cell, down + line) for line in range(code.count("\n") + 1))
    tags = tags_of(cell) | ({"raises-exception"} if options.get("error") else set())
    step = Step("code", code, at, places, tuple(sorted(tags & {"raises-exception", "skip-execution"})))
    columns = options.get("layout_ncol", 2 if options.get("layout_nrow") == 1 else 1)
    size = (columns, options.get("fig_width"), options.get("fig_height"))
    if size == (1, None, None):
        yield step
    else:
        yield Step("setting", f"{FIGURE_SIZE}{size}", at, places)
        yield step
        yield Step("setting", f"{FIGURE_SIZE}()", at, places)


def has_parameters(section: Section) -> bool:
    return any(cell["cell_type"] == "code" and "parameters" in tags_of(cell) for cell in section.cells)


@lru_cache(maxsize=256)
def _keys(codes: tuple[str, ...]) -> list[str]:
    return [ast.dump(without_words(ast.parse(code))) for code in codes] if means_stockbooks(codes) else []


def _with_prose_parted(steps: list[Step]) -> list[Step]:
    keys = _keys(tuple(step.source for step in steps))
    if not keys:
        return steps
    parted = [replace(step, key=key) for step, key in zip(steps, keys, strict=True)]
    return [Step("setting", f"{PART_PROSE}()", 0, steps[0].places), *parted]


def steps_of(section: Section, run: str) -> list[Step]:
    """`run` is set after the parameters cell, as papermill does, or else before all the code."""
    steps: list[Step] = []
    after_parameters = None
    for at, cell in enumerate(section.cells):
        if not options_of(cell).get("eval", True):
            continue
        if cell["cell_type"] == "code":
            steps += _code_steps(cell, at)
            if "parameters" in tags_of(cell) and after_parameters is None:
                after_parameters = len(steps)
        if not is_left_out(cell):
            steps += _inline_step(cell, at)
    if steps:
        injected = Step("setting", f"run = {json.dumps(run, ensure_ascii=False)}", 0, (section.shown,))
        steps.insert(after_parameters or 0, injected)
    return _with_prose_parted(steps)


def _with_words(step: Step, outputs: list[Output]) -> Iterator[Output]:
    """The outputs of a cell, with today's words around the values of each call of `prose`."""
    words = words_of(ast.parse(step.source)) if step.key else []
    for output in outputs:
        if reported := cast(Values | None, output.get("metadata", {}).get(VALUES)):
            pairs = zip(words[reported["call"]], [*reported["values"], ""], strict=True)
            markdown = "".join(typed + value for typed, value in pairs)
            output = Output(output_type="display_data", metadata={}, data=prose_output(markdown))
        yield output


def with_outputs(section: Section, steps: Sequence[Step], executed: Notebook) -> Notebook:
    """The section's own cells, with what the kernel gave for each step."""
    notebook = new_notebook(copy.deepcopy(section.cells))
    notebook["metadata"] = executed["metadata"]
    for step, done in zip(steps, executed["cells"], strict=True):
        cell = notebook["cells"][step.cell]
        if step.role == "code":
            cell["outputs"] = list(_with_words(step, done["outputs"]))
            cell["execution_count"] = done["execution_count"]
        elif step.role == "inline":
            shown = [output.get("data", {}) for output in done["outputs"]]
            cell["metadata"]["inline"] = [data[INLINE_TYPE] for data in shown if INLINE_TYPE in data]
    return notebook
