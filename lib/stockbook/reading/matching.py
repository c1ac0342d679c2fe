"""Matching a file's columns, as its settings reshape them, with those that its table should have."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from stockbook.errors import suggest
from stockbook.reading import reshaping
from stockbook.reading.columns import Column, Layout, plain, spelling
from stockbook.reading.grid import Grid
from stockbook.reading.headings import column_numbers, part_heading
from stockbook.reading.numbers import fishing_year, to_number, without_mark, year_range
from stockbook.reading.sheet import REMARKS, TOTALS, Field, Sheet, are_years, find_sheet, holds_row_names
from stockbook.reading.sources import FileSettings, counted_out
from stockbook.reading.survey_errors import ERRORS, STAND_INS

_UNITS = ("unit", "units")
_FLEETS = ("fleet", "strata", "stratum", "area")
BINS = ("age", "bin")


@dataclass
class Matched:
    """Which of a file's columns holds what."""

    sheet: Sheet
    named: dict[str, Field] = field(default_factory=dict)
    across: Column | None = None
    """In a wide table, the key whose values head the columns."""
    heads: list[Field] = field(default_factory=list)
    total: Field | None = None
    units: Field | None = None
    """A column that gives each row's unit."""


class _Matcher:
    def __init__(self, grid: Grid, layout: Layout, source: FileSettings) -> None:
        self.layout = layout
        self.source = source
        self.names = layout.names()
        self.totals = TOTALS - {plain(name) for each in layout.columns for name in each.choices}
        expected = {plain(name): name for name in (*source.select, *source.skip)} | self.names
        expected |= {plain(old): self.names.get(plain(new), new) for old, new in source.columns.items()}
        self.sheet = find_sheet(_with_header(grid, source), expected, self.totals)
        self.marks = self.sheet.footnote_marks()
        self.is_whole = True
        """No column was skipped, so a row can be held against its total."""

    def column_of(self, each: Field) -> str | None:
        return self.names.get(plain(each.name))

    def has(self, column: str) -> bool:
        return any(self.column_of(each) == column for each in self.sheet.fields)

    def is_head(self, name: str) -> bool:
        """Whether a heading could be a value of the key that runs across a wide table."""
        if not self.layout.wide:
            return False
        if re.fullmatch(r"[XxYy]?[12]\d{3}", name) or year_range(name) or fishing_year(name):
            return True
        try:
            self.layout[self.layout.wide[0]].read(name, ".")
        except ValueError:
            return False
        return True

    def is_known(self, name: str) -> bool:
        return plain(name) in (*self.names, *REMARKS, *TOTALS, *_UNITS, *self.layout.others) or self.is_head(name)

    def name_rows(self) -> None:
        """Row names are passed over, unless they can only be the years or the fleets that the table lacks."""
        first = self.sheet.fields[0]
        if not first.name:
            for column in self.layout.columns:
                choices = {spelling(choice) for choice in column.choices}
                fits = are_years(first.cells) if column.name == "year" else set(map(spelling, first.cells)) <= choices
                if fits and not self.has(column.name) and column.name not in map(plain, self.source.add):
                    first.name = first.written = column.name
        is_label = not first.name and all(to_number(cell, ".") is None for cell in first.cells)
        has_keys = all(self.has(each.name) for each in self.layout.columns if each.key and each.kind == "text")
        if holds_row_names(first) or (is_label and has_keys and len(set(first.cells)) == len(first.cells)):
            del self.sheet.fields[0]

    def add_columns(self) -> None:
        added = dict(self.source.add)
        sheet = self.sheet
        if fleet := self.source.fleet:
            column = next((name for name in ("fleet", "strata") if name in self.names), None)
            own = [each for each in sheet.fields if self.column_of(each) in _FLEETS]
            if column is None:
                sheet.complain('this table has no fleets. Remove "fleet" from beside the file\'s name.')
            elif own and any(spelling(cell) != spelling(fleet) for cell in own[0].cells):
                remedy = f'Remove it, or take one fleet\'s rows with "select: {{{own[0].name}: {fleet}}}".'
                sheet.complain(f'"fleet" is set to {fleet}, but the column "{own[0].written}" names others. {remedy}')
            elif not own:
                added[column] = [fleet]
            if self.layout.wide and self.layout.wide[0] == "fleet":
                for each in [each for each in sheet.fields if spelling(each.name) == spelling(fleet)]:
                    each.name = self.layout.wide[1]
        for name, values in added.items():
            if plain(name) not in self.names:
                sheet.complain(f'"add" names an unknown column, "{name}". {suggest(name, set(self.names.values()))}')
            elif self.has(self.names[plain(name)]):
                sheet.complain(f'"add" gives {name}, but the file has that column. Remove one, or skip the file\'s.')
            else:
                reshaping.add_column(sheet, name, values)
        sheet.problems.raise_any()

    def clean_cells(self) -> None:
        """Footnote marks go, fishing years become years, and names are changed as the settings ask."""
        sheet = self.sheet
        source = self.source
        dated = [each for each in sheet.fields if self.column_of(each) is None and self.is_head(each.name)]
        years = reshaping.calendar_years(sheet, [each.name for each in dated], source, [sheet.line] * len(dated))
        for each, year in zip(dated, years, strict=True):
            each.name = year
        for each in sheet.fields:
            column = self.layout[name] if (name := self.column_of(each)) else None
            if column and (column.kind == "text" or column.key):
                reshaping.rename_cells(sheet, [each], source)
            else:
                reshaping.mark_missing([each], source)
            if column is None or column.kind != "text":
                marks = set("abcdefp") | self.marks if name == "year" else self.marks
                each.cells = [without_mark(cell, marks) for cell in each.cells]
            elif name in _FLEETS:
                kept = {spelling(choice) for choice in column.choices}
                each.cells = [cell if spelling(cell) in kept else without_mark(cell, set()) for cell in each.cells]
            if name == "year":
                each.cells = reshaping.calendar_years(sheet, each.cells, source, sheet.lines)

    def reshape(self) -> None:
        sheet = self.sheet
        source = self.source
        reshaping.rename_columns(sheet, source)
        for each in sheet.fields:
            part_heading(each, self.is_known, self.marks)
        self.name_rows()
        selectors = [reshaping.selected_field(sheet, name, self.names) for name in source.select]
        every = list(sheet.fields)
        reshaping.skip_columns(sheet, source)
        skipped = [each for each in every if each not in sheet.fields]
        self.is_whole = not skipped
        self.add_columns()
        self.clean_cells()
        # A column that only selects rows, or that is skipped, is there for the selection and no longer.
        kept = [each for each in sheet.fields if self.column_of(each) or each not in selectors]
        sheet.fields += [each for each in skipped if each in selectors]
        across = ("year", *BINS) if self.layout.wide else ()
        reshaping.select_rows(sheet, source, self.names, across)
        sheet.fields = kept

    def match(self) -> Matched:
        self.reshape()
        sheet = self.sheet
        matched = Matched(self.sheet)
        rest = []
        own = {plain(each.name) for each in sheet.fields}
        has_error = any(self.has(name) for name in ERRORS)
        for each in sheet.fields:
            name = self.column_of(each)
            written = plain(each.name)
            if written in _UNITS:
                matched.units = each
            if name in STAND_INS and has_error:
                continue
            if name is None or (written != plain(name) and plain(name) in own):
                if written not in (*REMARKS, *self.layout.others) and each is not matched.units:
                    rest.append(each)
            elif name in matched.named:
                sheet.complain(f'column "{each.written}" appears twice. Keep one, or pass over one with "skip".')
            else:
                matched.named[name] = each
        if self.source.confidence and (has_error or "upper" not in matched.named):
            sheet.complain(
                '"confidence" needs the columns lower and upper, and no other error. Remove it, or skip that.'
            )
        self.match_heads(matched, rest)
        self.require_columns(matched)
        return matched

    def match_heads(self, matched: Matched, rest: list[Field]) -> None:
        sheet = self.sheet
        wide = self.layout.wide
        bins = counted_out(self.source.bins)
        is_long = not wide or wide[1] in matched.named
        if reshaping.OTHERS in self.source.skip:
            # A heading with a digit may be a mistyped bin, and is refused rather than lost.
            rest = [] if is_long else [each for each in rest if re.search(r"\d", each.name) or self.is_head(each.name)]
        if bins and (is_long or not wide or wide[0] not in BINS):
            sheet.complain('"bins" applies to a table with a column for each age or length. Remove it.')
        if is_long or not wide or not rest:
            for each in rest:
                remedy = suggest(
                    each.name, [column.name for column in self.layout.columns if column.name not in STAND_INS]
                )
                sheet.complain(f'unknown column "{each.written}". {remedy} Or rename it with "columns", or "skip" it.')
            return
        totals = [each for each in rest if plain(each.name) in self.totals]
        matched.heads = [each for each in rest if plain(each.name) not in self.totals]
        matched.total = totals[-1] if totals and self.is_whole else None
        if bins and len(bins) != len(matched.heads):
            listed = ", ".join(each.written for each in matched.heads[:4])
            sheet.complain(f'"bins" names {len(bins)}, but {len(matched.heads)} columns are left: {listed}, and so on.')
            sheet.problems.raise_any()
        for each, name in zip(matched.heads, bins, strict=False):
            each.name = name
        dated = any(re.search(r"\d{4}", each.name) for each in matched.heads)
        key = "year" if dated and "year" in self.names and "year" not in matched.named else wide[0]
        if key not in matched.named and matched.heads:
            matched.across = self.layout[key]

    def require_columns(self, matched: Matched) -> None:
        sheet = self.sheet
        wide = self.layout.wide
        given = {*matched.named, *((matched.across.name, wide[1]) if wide and matched.across else ())}
        lacking = [each.name for each in self.layout.columns if not each.optional and each.name not in given]
        remedies = {
            "fleet": ', or name the file\'s fleet with "fleet:" beside it',
            "age": ', or give the rows\' ages beside the file, as in "add: {age: 2-29}"',
        }
        for name in lacking:
            remedy = remedies.get(name, ', or rename one with "columns"')
            sheet.complain(f'there is no column "{name}". Add it to the header{remedy}.')
        if made_up := column_numbers(bin_labels(matched)):
            sheet.complain(
                f"{made_up[0]} to {made_up[-1]} are the numbers of columns, and not ages or lengths. "
                'Say what they stand for beside the file, as in "bins: 0-9", or head each by its age or length.'
            )
        if lacking or made_up:
            sheet.problems.raise_any()


def bin_labels(matched: Matched) -> list[str]:
    """The ages or lengths, as they are written across the table or else down it."""
    if matched.across and matched.across.name in BINS:
        return [each.name for each in matched.heads]
    return [cell for name in BINS if name in matched.named for cell in dict.fromkeys(matched.named[name].cells)]


def _with_header(grid: Grid, source: FileSettings) -> Grid:
    """A bare matrix, whose first row cannot be a header, gets the bins that the settings give it."""
    bins = counted_out(source.bins)
    line, cells = grid.rows[0]
    values = [value for cell in cells if (value := to_number(cell, source.decimal or ".")) is not None]
    could_be_header = len(grid.rows) > 1 and values == sorted({round(value) for value in values})
    if len(bins) == len(cells) == len(values) and not could_be_header:
        return replace(grid, rows=[(line, bins), *grid.rows])
    return grid


def match_columns(grid: Grid, layout: Layout, source: FileSettings) -> Matched:
    return _Matcher(grid, layout, source).match()
