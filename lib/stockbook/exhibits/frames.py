"""An ordinary DataFrame, Series or Styler as a table of the chapter."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING

import pandas as pd

from stockbook.exhibits.numbers import Printed, number
from stockbook.exhibits.table import Header, Table
from stockbook.exhibits.written import CODE, are_years, as_written

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler

Column = tuple[Header, list[object]]
Format = Callable[[object], object]
_MOST_ROWS = 1000


def _words(label: object) -> str:
    """A heading, or the name of a row. A number there is a name, and gets no separator."""
    if isinstance(label, str):
        return label
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.date().isoformat()
    if isinstance(label, float):
        return "" if math.isnan(label) else f"{label:.10g}"
    return "" if label is None or label is pd.NA or label is pd.NaT else str(label)


def _header(label: object, columns: pd.Index) -> Header:
    """The upper levels of the columns, or the name of a single level, head a group."""
    if not isinstance(label, tuple):
        return (_words(columns.name), _words(label)) if columns.name else _words(label)
    *upper, own = [word for word in map(_words, label) if word] or [""]
    return (", ".join(upper), own) if upper else own


def _rounded(values: list[object]) -> list[object]:
    """Computed numbers, to the decimals that give the smallest four digits. Rounded ones stay as they are."""
    sizes = [abs(value) for value in values if isinstance(value, float) and math.isfinite(value) and value]
    if not sizes or min(sizes) < 1 or all(math.isclose(round(size, 4), size, rel_tol=1e-12) for size in sizes):
        return values
    decimals = max(3 - math.floor(math.log10(min(sizes))), 0)
    return [number(value, decimals) if isinstance(value, float) else value for value in values]


def _cells(header: Header, column: pd.Series) -> list[object]:
    heading = header if isinstance(header, str) else header[1]
    values = as_written(heading, column)
    if CODE.search(heading) and pd.api.types.is_integer_dtype(column) and not any(isinstance(v, str) for v in values):
        return [value if pd.isna(value) else Printed(str(value), float(str(value))) for value in values]
    are_days = all(value == value.normalize() for value in values if isinstance(value, pd.Timestamp))

    def cell(value: object) -> object:
        if isinstance(value, pd.Timestamp) and are_days:
            return _words(value)
        return value if value is None or pd.api.types.is_scalar(value) else str(value)

    return [cell(value) for value in _rounded(values)]


def _numbers_the_rows(frame: pd.DataFrame) -> bool:
    """Whether the index is only what pandas gave it. One of years or ages with no name is data."""
    index = frame.index
    if index.nlevels > 1 or index.name is not None or not (index.empty or pd.api.types.is_integer_dtype(index)):
        return False
    if set(index) == set(range(index.nunique())):
        return True
    is_named_by_a_column = any(str(name).lower() in ("year", "age") for name in frame.columns)
    return is_named_by_a_column and not are_years("", list(index))


def _index_columns(frame: pd.DataFrame) -> list[Column]:
    if _numbers_the_rows(frame):
        return []
    levels = (frame.index.get_level_values(level) for level in range(frame.index.nlevels))
    return [(_words(level.name), [_words(label) for label in level]) for level in levels]


def _columns(frame: pd.DataFrame) -> Iterator[Column]:
    for label, column in frame.items():
        header = _header(label, frame.columns)
        yield header, _cells(header, column)


def _is_chosen(format_: Format | None) -> bool:
    """Whether the author set this format. A Styler gives every other cell six decimals."""
    usual = {"precision": pd.get_option("styler.format.precision"), "thousands": False}
    return format_ is not None and not (isinstance(format_, partial) and format_.keywords == usual)


def _formatted(value: object, format_: Format | None, otherwise: object) -> object:
    if format_ is None or not _is_chosen(format_):
        return otherwise
    shown = str(format_(value))
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None if "nan" in shown.lower() or shown == str(value) else shown
    if isinstance(value, Real):
        return Printed("−" + shown[1:] if shown.startswith("-") else shown, float(value))
    return shown


def _styled(styler: Styler) -> tuple[list[Column], list[Column]]:
    """The index and the columns, as formatted, relabelled and hidden. pandas has no public way to ask for these."""
    frame = styler.data
    rows = [row for row in range(len(frame)) if row not in styler.hidden_rows]
    index: list[Column] = []
    for level, (header, names) in enumerate(_index_columns(frame)):
        if not styler.hide_index_[level]:
            labels, formats = frame.index.get_level_values(level), styler._display_funcs_index
            index.append((header, [_formatted(labels[row], formats.get((row, level)), names[row]) for row in rows]))
    columns: list[Column] = []
    for at, (label, column) in enumerate(frame.items()):
        if at in styler.hidden_columns:
            continue
        parts = enumerate(label if isinstance(label, tuple) else [label])
        names = [_formatted(part, styler._display_funcs_columns.get((level, at)), part) for level, part in parts]
        header = _header(tuple(names) if isinstance(label, tuple) else names[0], frame.columns)
        values, cells = column.tolist(), _cells(header, column)
        columns.append(
            (header, [_formatted(values[row], styler._display_funcs.get((row, at)), cells[row]) for row in rows])
        )
    for below in styler.concatenated:
        more_index, more = _styled(below)
        if more_index and not index:
            index = [("", [""] * len(columns[0][1]))]
        for at, (_, names) in enumerate(index):
            names += more_index[at][1] if at < len(more_index) else [""] * len(more[0][1])
        for (_, cells), (_, further) in zip(columns, more, strict=True):
            cells += further
    return index, columns


def frame_table(shown: pd.DataFrame | pd.Series | Styler) -> Table:
    """It has no name, until its cell's label gives it one."""
    table = Table("", "", {})
    if isinstance(shown, pd.Series):
        shown = shown.to_frame("Value" if shown.name is None else shown.name)
    if isinstance(shown, pd.DataFrame):
        index, columns = _index_columns(shown), list(_columns(shown))
    else:
        index, columns = _styled(shown)
        table.caption = shown.caption[0] if isinstance(shown.caption, tuple) else shown.caption or ""
        if shown._todo or shown.table_styles or shown.ctx:
            table._remarks.append(
                "its Styler's formats are kept, but its colours and fonts give way to the house style."
            )
    columns = [*index, *columns] or [("", [])]
    first = [cell.value if isinstance(cell, Printed) else cell for cell in columns[0][1]]
    names_the_rows = not any(isinstance(cell, float) and cell % 1 > 0 for cell in first)
    table._stub = len(index) or int(names_the_rows)
    table._fill(columns)
    if (rows := len(columns[0][1])) > _MOST_ROWS:
        table._remarks.append(f"it prints a table of {rows:,} rows. End the line with ; to leave it out.")
    return table
