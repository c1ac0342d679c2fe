"""A table of the chapter."""

from __future__ import annotations

import csv
import html
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError
from stockbook.exhibits.exhibit import MEDIA_TYPE, Exhibit, Parts, exhibit_markdown
from stockbook.exhibits.numbers import Printed, number, significant, year
from stockbook.exhibits.text import Markup, inert, text, unmarked
from stockbook.exhibits.written import AsWritten, are_years, as_written
from stockbook.files import csv_text

Header = str | tuple[str, str]
"""A column's heading, or (the heading of its group, its own)."""

Row = Sequence[object]
"""The cells of a row, or a `Heading`."""
Columns = dict[Header, Iterable[object]]

_BLANK = "–"
_NOISE = 1e-13
"""What is left of a difference between equal numbers."""


class Heading(str):
    """A row that heads those below it. It stands in `rows` in place of a list of cells."""

    __slots__ = ()


def _plain(cell: str) -> str:
    return unmarked(cell) if isinstance(cell, Markup) else cell


def _printed(header: object, column: Sequence[object]) -> list[str]:
    """Raw numbers get the fewest decimals, up to four, that show them all; years get no separator.

    One that is too small for four decimals gets three significant digits.
    """
    raw = [float(cell) for cell in column if isinstance(cell, Real) and math.isfinite(cell)]
    small = {cell for cell in raw if abs(cell) < 1e-3 and round(cell, 4) != cell and abs(cell) > _NOISE}
    shown = [cell for cell in raw if cell not in small]
    decimals = next((places for places in range(4) if all(round(cell, places) == cell for cell in shown)), 4)
    is_year = are_years(str(header), raw)

    def as_text(cell: object) -> str:
        if isinstance(cell, bool | np.bool_):
            return "Yes" if cell else "No"
        if isinstance(cell, Real):
            if float(cell) in small:
                return significant(cell)
            return year(cell) if is_year else number(cell, decimals)
        if isinstance(cell, str):
            return cell
        return Printed(_BLANK, math.nan) if pd.isna(cell) else str(cell)

    def printed(cell: object) -> str:
        shown = as_text(cell)
        is_missing = isinstance(shown, Printed) and math.isnan(shown.value)
        return Printed(_BLANK, math.nan) if is_missing else shown

    return [printed(cell) for cell in column]


class Table(Exhibit):
    """Columns by heading, from a mapping or a DataFrame (whose index is not shown).

    Cells and headings are plain text unless they are `Markup`; the caption and notes are Markdown.
    A column of one of the chapter's own tables prints as its file has it. A missing number prints as a dash.
    The first `stub` columns name the rows, and repeat where a wide table is split.
    """

    def __init__(
        self,
        name: str,
        caption: str,
        columns: Mapping[Any, Iterable[object]] | pd.DataFrame,
        *,
        notes: str = "",
        stub: int = 1,
    ) -> None:
        super().__init__(name, caption)
        self.notes = notes
        self._stub = stub
        self._fill([(header, as_written(str(header), cells)) for header, cells in columns.items()])
        self._headings: dict[int, str] = {}
        self._remarks: list[str] = []

    def _fill(self, columns: Sequence[tuple[object, Sequence[object]]]) -> None:
        if len({len(cells) for _, cells in columns}) > 1:
            raise StockbookError(f'The columns of table "{self.name}" differ in length.')
        pairs = [header if isinstance(header, tuple) else ("", header) for header, _ in columns]
        self._headers = [tuple(part if isinstance(part, str) else str(part) for part in pair) for pair in pairs]
        self._columns = [_printed(header, cells) for header, cells in columns]

    @classmethod
    def from_rows(
        cls,
        name: str,
        caption: str,
        headers: Sequence[Header],
        rows: Iterable[Row],
        *,
        notes: str = "",
        stub: int = 1,
    ) -> Self:
        """A table from rows of cells, among which a `Heading` starts a group."""
        table = cls(name, caption, {}, notes=notes, stub=stub)
        body: list[Row] = []
        for row in rows:
            if isinstance(row, Heading):
                table._headings[len(body)] = row
            elif len(row) != len(headers):
                raise StockbookError(f'A row of table "{name}" has {len(row)} cells, not {len(headers)}.')
            else:
                body.append(row)
        table._fill([(header, [row[at] for row in body]) for at, header in enumerate(headers)])
        return table

    def _rows(self) -> Iterable[Sequence[str]]:
        for at, row in enumerate(zip(*self._columns, strict=True)):
            if at in self._headings:
                yield self._headings[at]
            yield row

    def _titles(self) -> list[str]:
        return [": ".join(_plain(part) for part in header if part) for header in self._headers]

    def to_csv(self) -> str:
        """The table with its numbers unrounded. Row groups become a first column."""

        def value(cell: str) -> str:
            if isinstance(cell, AsWritten):
                return cell.digits
            if isinstance(cell, Printed):
                return "" if math.isnan(cell.value) else f"{cell.value:.10g}"
            return cell if re.fullmatch(r"-\d+(\.\d+)?", cell) else csv_text(_plain(cell))

        file = io.StringIO()
        writer = csv.writer(file, lineterminator="\n")
        group = ["Group"] if self._headings else []
        writer.writerow(map(csv_text, group + self._titles()))
        for row in self._rows():
            if isinstance(row, Heading):
                group = [csv_text(row)]
            else:
                writer.writerow([*group, *map(value, row)])
        return file.getvalue()

    def _parts(self) -> Parts:
        def line(cells: Iterable[str]) -> str:
            return "| " + " | ".join(inert(text(cell)) for cell in cells) + " |"

        def marked(cell: str, role: str, after: str = "") -> Markup:
            return Markup(f"[{text(cell)}]{{.{role}}} {text(after)}")

        def numeric(at: int, column: list[str]) -> bool:
            return at >= self._stub and 2 * sum(isinstance(cell, Printed) for cell in column) > len(column)

        lines = [
            line(marked(group, "group", own) if group else own for group, own in self._headers),
            "|" + "|".join("--:" if numeric(*each) else ":--" for each in enumerate(self._columns)) + "|",
            *(line([marked(row, "heading")] if isinstance(row, Heading) else row) for row in self._rows()),
        ]
        notes = ["::: table-notes", inert(self.notes.replace("\n", " ").strip()), ":::", ""] if self.notes else []
        return Parts(
            kind="tbl",
            name=self.name,
            caption=self._caption(),
            file=f"tables/{self.name}.csv",
            body="\n".join([*lines, "", *notes]),
            stub=self._stub,
            remarks=self._remarks,
        )

    def _markdown(self) -> str:
        return exhibit_markdown(self._parts())

    def _html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            if isinstance(cells, Heading):
                return f'<tr><th colspan="{len(self._headers)}" align="left">{html.escape(cells)}</th></tr>'
            return "<tr>" + "".join(f"<{tag}>{html.escape(_plain(cell))}</{tag}>" for cell in cells) + "</tr>"

        body = "".join(line("td", row) for row in self._rows())
        caption, notes = (html.escape(unmarked(part)) for part in (self.caption, self.notes))
        return f"<table><caption>{caption}</caption>{line('th', self._titles())}{body}</table><p>{notes}</p>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, object]:
        parts = self._parts()
        content = {"markdown": exhibit_markdown(parts), "parts": parts, "files": {parts["file"]: self.to_csv()}}
        return {MEDIA_TYPE: content, "text/html": self._html(), "text/plain": f"Table {self.name}"}
