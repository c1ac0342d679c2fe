"""The words typed into a cell's calls of `prose`, told apart from the values computed for them.

A kernel reports the values of each call. So when only the words change, they are set around the values that it gave
before, and nothing runs.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator
from typing import TypedDict

PROSE = "_stockbook_prose"
"""The function that a kernel calls in place of such a call."""
VALUES = "stockbook-prose"
"""The key of `Values` in the metadata of its output."""


class Values(TypedDict):
    call: int
    values: list[str]


def _parsed(code: str) -> ast.Module | None:
    """None for code that is not plain Python, such as a cell with a magic."""
    try:
        return ast.parse(code)
    except (SyntaxError, ValueError):
        return None


def means_stockbooks(codes: Iterable[str]) -> bool:
    """Whether `prose` is imported from Stockbook, and is nothing else anywhere in a section's code."""
    is_imported = False
    for tree in map(_parsed, codes):
        if tree is None:
            return False
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    if (alias.asname or alias.name) in ("prose", "*"):
                        if getattr(node, "module", None) != "stockbook" or alias.asname:
                            return False
                        is_imported = True
            match node:
                case ast.Name("prose", ast.Store() | ast.Del()) | ast.FunctionDef("prose") | ast.ClassDef("prose"):
                    return False
    return is_imported


def _calls(node: ast.AST) -> Iterator[ast.Call]:
    """Those of one literal string. One within a function might be made by another cell, so it is passed over."""
    match node:
        case ast.Expr(ast.Call(ast.Name("prose"), [ast.JoinedStr() | ast.Constant(str())], []) as call):
            yield call
        case ast.Module() | ast.If() | ast.For() | ast.With():
            for child in ast.iter_child_nodes(node):
                yield from _calls(child)


def _parts(call: ast.Call) -> list[ast.expr]:
    (string,) = call.args
    return string.values if isinstance(string, ast.JoinedStr) else [string]


def words_of(tree: ast.Module) -> list[list[str]]:
    """For each call, the words before, between and after its values."""
    found = []
    for call in _calls(tree):
        words = [""]
        for part in _parts(call):
            if isinstance(part, ast.Constant):
                words[-1] += str(part.value)
            else:
                words.append("")
        found.append(words)
    return found


def without_words(tree: ast.Module) -> ast.Module:
    """The same code, changed in place so that each call passes on only its number and its values."""
    for number, call in enumerate(_calls(tree)):
        values = [ast.JoinedStr([part]) for part in _parts(call) if isinstance(part, ast.FormattedValue)]
        call.func = ast.Name(PROSE, ast.Load())
        call.args = [ast.Constant(number), *values]
    return ast.fix_missing_locations(tree)
