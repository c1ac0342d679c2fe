"""Quarto's options of a code cell: the lines at its top that start with #|."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TypedDict, cast

import yaml

from stockbook.errors import InputError, nearest


class CellOptions(TypedDict, total=False):
    """Under Quarto's names, with underscores for hyphens."""

    label: str
    tbl_cap: list[str]
    tbl_subcap: list[str]
    fig_cap: list[str]
    fig_subcap: list[str]
    fig_alt: list[str]
    fig_width: float
    fig_height: float
    out_width: str
    layout_ncol: int
    layout_nrow: int
    eval: bool
    echo: bool
    include: bool
    output: bool
    asis: bool
    warning: bool
    error: bool
    tags: list[str]


WORDED = ("tbl_cap", "tbl_subcap", "fig_cap", "fig_subcap", "fig_alt")
"""The options that hold the author's words."""
NAMES = [name.replace("_", "-") for name in CellOptions.__annotations__ if name != "asis"]

_SWITCHES = ("eval", "echo", "include", "output", "warning", "error")
_ALREADY_SO = {
    "fig-align": ("center", "default"),
    "layout-align": ("center", "default"),
    "fig-cap-location": ("bottom",),
    "tbl-cap-location": ("top",),
    "code-fold": ("false",),
    "message": ("false",),
    "results": ("markup",),
}
_NO_EFFECT_ON_THE_PAGE = ("id", "cache", "freeze", "daemon", "enabled", "export", "jupyter", "vscode", "scrolled")
_REMEDIES = {
    "layout": "Use layout-ncol or layout-nrow.",
    "code-fold": "Use echo: true to print the code.",
    "results": "Use output: asis or output: false.",
    "fig-dpi": "Figures are drawn as SVG.",
    "fig-format": "Figures are drawn as SVG.",
    "tbl-colwidths": "Columns are fitted to their contents.",
}
_LINE = re.compile(r"#\s?\| ?(.*)")
_FIRST_LINE = re.compile(r"#\||# \|\s*[\w.-]+:")
"""A formatter puts a space before the bar. So does a comment that draws a table, and that is no option."""


def split_options(source: str) -> tuple[list[str], str, int]:
    """The lines of options without their marks, the code below them, and how many lines down that starts."""
    lines = source.split("\n")
    at = next((at for at, line in enumerate(lines) if line.strip()), len(lines))
    written = []
    if at < len(lines) and _FIRST_LINE.match(lines[at]):
        while at < len(lines) and (option := _LINE.match(lines[at])):
            written.append(option[1])
            at += 1
    while at < len(lines) and not lines[at].strip():
        at += 1
    return written, "\n".join(lines[at:]), at


def _switch(name: str, value: object) -> bool:
    word = str(value).lower()
    if word not in ("true", "false", "yes", "no"):
        raise ValueError(f'"{name}" must be true or false, not "{value}".')
    return word in ("true", "yes")


def _texts(name: str, value: object) -> list[str]:
    if name.endswith("subcap") and str(value).lower() in ("true", "false"):
        return [""] if _switch(name, value) else []
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(item, str) for item in items):
        raise ValueError(f'"{name}" must be text, or a list of texts. Put each in quotation marks.')
    return [" ".join(str(item).split()) for item in items]


def _value(name: str, value: object) -> object:
    """Raises ValueError with the cause and the remedy."""
    written = str(value)
    if name in _SWITCHES:
        return True if (name, written) == ("echo", "fenced") else _switch(name, value)
    if name == "label":
        if written.startswith(("tbl-", "fig-")) and not re.fullmatch(r"...-[\w-]*\w", written):
            raise ValueError(f'the label "{written}" cannot be cited. Use letters, digits and hyphens.')
        return written
    if name.startswith("layout-"):
        if not re.fullmatch(r"[1-9]\d?", written):
            raise ValueError(f'"{name}" must be a whole number from 1 up, not "{written}".')
        return int(written)
    if name in ("fig-width", "fig-height"):
        if not re.fullmatch(r"\d*\.?\d+", written) or not 0 < float(written) <= 30:
            raise ValueError(f'"{name}" must be a number of inches, such as 4.5, not "{written}".')
        return float(written)
    if name == "out-width":
        if not re.fullmatch(r"\d*\.?\d+(%|in|cm|mm|pt|px)?", written):
            raise ValueError(f'"{name}" must be a width such as 60% or 4in, not "{written}".')
        return written
    return _texts(name, value)


def checked_options(given: Mapping[str, object], place: str, warnings: list[str]) -> CellOptions:
    """The options that are honoured. Each of the others gets a warning."""
    options: dict[str, object] = {}
    for name, value in given.items():
        if (name, value) == ("output", "asis"):
            options |= {"output": True, "asis": True}
        elif name in NAMES:
            try:
                options[name.replace("-", "_")] = _value(name, value)
            except ValueError as error:
                raise InputError(f"{place}: {error}") from None
        elif name not in _NO_EFFECT_ON_THE_PAGE and str(value).lower() not in _ALREADY_SO.get(name, ()):
            remedy = _REMEDIES.get(name, "The house style sets that." if name in _ALREADY_SO else "")
            if not remedy:
                remedy = f'Did you mean "{match}"?' if (match := nearest(name, NAMES)) else "Remove it."
            warnings.append(f'{place}: the option "{name}" has no effect here. {remedy}')
    return cast(CellOptions, options)


def read_options(source: str, place: str, warnings: list[str]) -> CellOptions:
    written, code, _ = split_options(source)
    for late in re.findall(r"(?m)^\s*# ?\|\s*([a-z-]+):", code):
        if late in NAMES:
            warnings.append(f'{place}: the option "{late}" has no effect below other lines. Move it to the top.')
    lines = "\n".join(written)
    if re.search(r":\s+!expr\b", lines):
        raise InputError(f"{place}: !expr is for R. Put a computed value in a caption as `{{python}} value`.")
    try:
        given = yaml.load(lines, yaml.BaseLoader) or {}  # Every value stays text, and no tag runs code.
    except yaml.YAMLError:
        given = None
    if not isinstance(given, dict):
        raise InputError(
            f'{place}: its #| lines cannot be read. Write each as "#| name: value". '
            "Put a caption in single quotation marks if it holds a colon or a backslash, or starts with a sign."
        )
    return checked_options(given, place, warnings)
