"""A section's file as cells: jupytext's percent format, Jupyter's own, Quarto's, or Markdown."""

from __future__ import annotations

import json
import re
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import PurePath

import yaml

from stockbook.build.cell_options import NAMES
from stockbook.build.markdown_parts import COMMENT, LISTING
from stockbook.errors import InputError

SUFFIXES = (".py", ".qmd", ".md", ".ipynb")
"""Of several files with one name, the first kind is the one built."""

_HEADER = re.compile(r"\s*---[ \t]*\n(?=[ \t]*\S)(.*?\n)(?:---|\.\.\.)[ \t]*(?:\n|\Z)", re.DOTALL)
_BLOCKS = re.compile(rf"{LISTING}|(?<!`){COMMENT}", re.DOTALL | re.MULTILINE)
_OPENING = re.compile(r"[ \t]*`{3,}[ \t]*\{([a-zA-Z]\w*)([ ,][^}]*)?\}[ \t]*")
_DIAGRAMS = ("mermaid", "dot")


@dataclass(frozen=True)
class Written:
    """A cell as its file has it."""

    kind: str
    source: str
    line: int = 1
    tags: tuple[str, ...] = ()
    options: dict[str, object] = field(default_factory=dict)
    """Those that stand in the cell's metadata."""
    attachments: dict[str, dict[str, str]] = field(default_factory=dict)
    remark: str = ""


def spare_jsonschema() -> None:
    """jsonschema would load this grammar of IRIs, which takes seconds and which notebooks never use."""
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def split_header(markdown: str, shown: str) -> tuple[dict[str, object], str]:
    """The YAML header at the start, and the rest. Dashes around plain words are rules, and no header."""
    found = _HEADER.match(markdown)
    if not found or not re.search(r"(?m)^[\w-]+:(\s|$)", found[1]):
        return {}, markdown
    try:
        header = yaml.load(found[1], yaml.BaseLoader)
    except yaml.YAMLError:
        header = None
    if not isinstance(header, dict):
        raise InputError(f"{shown}: the header between its --- lines is not YAML. Quote any value that holds a colon.")
    return header, markdown[found.end() :]


def _markdown(text: str, start: int, end: int) -> Iterator[Written]:
    if words := re.search(r"(?m)^.*\S", text[start:end]):
        start += words.start()
        source = re.sub(r"(?m)^([ \t]*`{3,})\{\{(\w+)\}\}", r"\1\2", text[start:end].rstrip())
        yield Written("markdown", source, text.count("\n", 0, start) + 1)


def _quarto_cells(text: str, shown: str) -> Iterator[Written]:
    """Jupytext can read these too, but only by calling Quarto."""
    at = 0
    for block in _BLOCKS.finditer(text):
        first, *lines = block[0].split("\n")
        if not (opening := _OPENING.fullmatch(first)):
            continue
        line = text.count("\n", 0, block.start()) + 1
        language = opening[1].lower()
        source = textwrap.dedent("\n".join(lines[:-1]))
        yield from _markdown(text, at, block.start())
        at = block.end()
        if language in _DIAGRAMS:
            remark = f"a {language} diagram is printed as its code. Save it as an image, and add that."
            yield Written("markdown", "\n".join([block["fence"], *lines]), line, remark=remark)
        elif language == "python":
            extra = (opening[2] or "").strip(" ,")
            remark = f'"{extra}" has no effect in the braces. Use #| lines.' if extra else ""
            yield Written("code", source, line + 1, remark=remark)
        else:
            raise InputError(
                f"{shown}, line {line}: a cell of {opening[1]} cannot run, since sections run in Python. "
                f"To print it as a listing, write ```{opening[1]} without the braces."
            )
    rest = _BLOCKS.sub(lambda block: "\n" * block[0].count("\n"), text[at:])
    if unclosed := re.search(rf"(?m)^{_OPENING.pattern}$", rest):
        line = text.count("\n", 0, at) + rest.count("\n", 0, unclosed.start()) + 1
        raise InputError(f"{shown}, line {line}: this cell is never closed. End it with a line of ```.")
    yield from _markdown(text, at, len(text))


def _notebook_cells(notebook: dict, shown: str, lines: list[str]) -> Iterator[Written]:
    """`lines` are those of the file, in which each cell is looked for."""
    language = str(notebook.get("metadata", {}).get("kernelspec", {}).get("language", "python"))
    at = 0
    for cell in notebook["cells"]:
        source, metadata = "".join(cell["source"]), cell.get("metadata", {})
        if cell["cell_type"] == "code" and source.strip() and language.lower() != "python":
            raise InputError(f"{shown}: this notebook is in {language}, but sections run in Python. Convert it.")
        start = 0
        for down, own in enumerate(source.split("\n")):
            if own.strip():
                found = (each for each in range(at, len(lines)) if lines[each].rstrip().endswith(own.rstrip()))
                start = max(next(found, at) - down, 0) if lines else 0
                at = start + source.count("\n") + 1
                break
        tags = metadata.get("tags") or ()
        options = {name: value for name, value in metadata.items() if name in NAMES and name != "tags"}
        tags = (tags,) if isinstance(tags, str) else tuple(map(str, tags))
        yield Written(cell["cell_type"], source, start + 1, tags, options, dict(cell.get("attachments") or {}))


def _jupytext_cells(text: str, shown: str, form: str) -> list[Written]:
    spare_jsonschema()
    import jupytext

    try:
        notebook = jupytext.reads(text, form)
    except Exception as error:  # Jupytext passes on whatever its YAML and JSON parsers raise.
        name = "Markdown" if form.startswith("md") else "percent"
        raise InputError(f"{shown}: not a notebook in jupytext's {name} format ({error}).") from None
    return list(_notebook_cells(notebook, shown, text.split("\n")))


def _jupyter_cells(text: str, shown: str) -> list[Written]:
    remedy = "Open it in JupyterLab and save it, or restore it from git."
    try:
        return list(_notebook_cells(json.loads(text), shown, []))
    except json.JSONDecodeError as error:
        raise InputError(f"{shown}, line {error.lineno}: this is no Jupyter notebook ({error.msg}). {remedy}") from None
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError(f"{shown}: this is no Jupyter notebook of format 4. {remedy}") from None


@lru_cache(maxsize=256)
def written_cells(text: str, shown: str) -> tuple[Written, ...]:
    """A Markdown file is read as Quarto would, unless its header is jupytext's. Then both kinds of fence run."""
    suffix = PurePath(shown).suffix.lower()
    if suffix == ".py":
        return tuple(_jupytext_cells(text, shown, "py:percent"))
    if suffix == ".ipynb":
        return tuple(_jupyter_cells(text, shown))
    if suffix == ".md":
        header = split_header(text, shown)[0]
        if "jupytext" in header or isinstance(header.get("jupyter"), dict):
            plain = _BLOCKS.sub(lambda block: re.sub(r"\A(`{3,})\{python\}", r"\1python", block[0]), text)
            return tuple(_jupytext_cells(plain, shown, "md:markdown"))
    return tuple(_quarto_cells(text, shown))
