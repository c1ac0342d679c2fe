"""What each setting means, from the docstring below it. Only the docs and the schema ask, so it is read on demand."""

from __future__ import annotations

import ast
import inspect
from functools import cache
from itertools import pairwise
from pathlib import Path

from stockbook.reading.schema import Section


@cache
def _classes(file: str) -> dict[str, list[ast.stmt]]:
    tree = ast.parse(Path(file).read_text(encoding="utf-8"))
    return {node.name: node.body for node in tree.body if isinstance(node, ast.ClassDef)}


def meanings(section: type[Section]) -> dict[str, str]:
    """By key, on one line each. A key that has no docstring keeps that of the class it comes from."""
    found = {}
    for each in reversed([each for each in section.__mro__ if issubclass(each, Section)]):
        for pair in pairwise(_classes(inspect.getfile(each))[each.__name__]):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(words))):
                    found[key] = " ".join(words.split())
    return {key: words for key, words in found.items() if key in section.model_fields}
