"""What the settings beside a file's name do to its table: rename, skip, add and select."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from fnmatch import fnmatchcase

from stockbook.errors import suggest
from stockbook.reading.columns import heading, plain, spelling
from stockbook.reading.numbers import fishing_year, is_missing, to_number, year_range
from stockbook.reading.sheet import Field, Sheet
from stockbook.reading.sources import FileSettings, counted_out

OTHERS = "others"


def _is_headed(field: Field, name: str) -> bool:
    return plain(name) in (plain(field.written), heading(field.written)[0], plain(field.name))


def _headed(sheet: Sheet, name: str) -> list[Field]:
    """The columns of that heading; or failing any, those that have it before a unit."""
    exact = [each for each in sheet.fields if plain(each.written) == plain(name)]
    return exact or [each for each in sheet.fields if _is_headed(each, name)]


def rename_columns(sheet: Sheet, source: FileSettings) -> None:
    found = {old: _headed(sheet, old) for old in source.columns}
    for old, fields in found.items():
        for field in fields:
            field.name = source.columns[old]
            sheet.used.add(("columns", old))


def skip_columns(sheet: Sheet, source: FileSettings) -> None:
    for pattern in source.skip:
        found = _headed(sheet, pattern)
        if not found and "*" in pattern:
            found = [each for each in sheet.fields if fnmatchcase(plain(each.written), plain(pattern))]
        if found or pattern == OTHERS:
            sheet.used.add(("skip", pattern))
        sheet.fields = [each for each in sheet.fields if each not in found]


def mark_missing(fields: Iterable[Field], source: FileSettings) -> None:
    """A code that is a number also stands for that number with decimals, as -1 does for -1.000."""
    codes = {code.casefold() for code in source.missing or ()}
    numbers = {to_number(code, ".") for code in codes} - {None}
    if not codes:
        return
    for field in fields:
        field.cells = [
            "NA" if cell.casefold() in codes or to_number(cell, source.decimal or ".") in numbers else cell
            for cell in field.cells
        ]


def rename_cells(sheet: Sheet, fields: Iterable[Field], source: FileSettings) -> None:
    names = {spelling(old): old for old in source.names}
    if not names:
        return
    for field in fields:
        found = {cell: names[spelling(cell)] for cell in set(field.cells) if spelling(cell) in names}
        field.cells = [source.names[found[cell]] if cell in found else cell for cell in field.cells]
        sheet.used |= {("names", old) for old in found.values()}


def add_column(sheet: Sheet, name: str, values: list[str]) -> None:
    if plain(name) in ("age", "year", "length"):
        values = counted_out(values)
    if len(values) not in (1, len(sheet.lines)):
        sheet.complain(
            f'"add" has {len(values)} values of {name}, but the file has {len(sheet.lines)} rows. Make them agree.'
        )
        sheet.problems.raise_any()
    sheet.fields.append(Field(name, name, values * len(sheet.lines) if len(values) == 1 else list(values)))


def _limits(wanted: str) -> tuple[float, float] | None:
    """Of 1990, 1990-2005, 1990-05, 2-10, or 1990- for all from then on."""
    if years := year_range(wanted):
        return years[0], years[-1]
    if match := re.fullmatch(r"(\d+) ?[-–] ?(\d*)", wanted):
        return float(match[1]), float(match[2] or math.inf)
    value = to_number(wanted, ".")
    return None if value is None else (value, value)


def is_wanted(cell: str, wanted: str) -> bool:
    """A cell with a range of years is wanted if any of them is."""
    if spelling(cell) == spelling(wanted):
        return True
    limits = _limits(wanted)
    value = to_number(cell.rstrip("+"), ".")
    if limits and (years := year_range(cell)):
        return years[0] <= limits[1] and limits[0] <= years[-1]
    return limits is not None and value is not None and limits[0] <= value <= limits[1]


def selected_field(sheet: Sheet, name: str, names: Mapping[str, str]) -> Field | None:
    column = names.get(plain(name))
    aliased = [each for each in sheet.fields if column and names.get(plain(each.name)) == column]
    return next(iter(_headed(sheet, name) or aliased), None)


def _ask_of_unselected(sheet: Sheet, field: Field, wanted: set[str]) -> None:
    """A row would be lost to a blank, or to a slip in a name that one or two rows have."""
    counts = Counter(field.cells)
    common = [spelling(cell) for cell in wanted if counts[cell] > 1 and not re.search(r"\d", cell)][:100]

    def is_slip(cell: str) -> bool:
        is_rare = counts[cell] <= 2 and counts[cell] < max(counts[each] for each in wanted or [cell])
        return is_missing(cell) or (is_rare and bool(get_close_matches(spelling(cell), common, 1, 0.75)))

    if slips := [cell for cell in counts if cell not in wanted and is_slip(cell)]:
        listed = " or ".join(f'"{cell}"' if cell else "blank" for cell in slips[:5])
        sheet.ask(
            "unselected",
            [field.written, *slips, sum(counts[cell] for cell in slips)],
            f"The rows in which {field.written} is {listed} are not selected, and are left out.",
            "Should they count? If so, correct them.",
            sheet.lines[field.cells.index(slips[0])],
        )


def select_rows(sheet: Sheet, source: FileSettings, names: Mapping[str, str], across: Collection[str] = ()) -> None:
    """`across` are the keys that may head columns. A row whose year cannot be read is kept, to be refused later."""
    kept = [True] * len(sheet.lines)
    for name, values in source.select.items():
        field = selected_field(sheet, name, names)
        if field is None:
            if names.get(plain(name)) not in across:
                remedy = suggest(name, [each.written for each in sheet.fields])
                sheet.complain(f'there is no column "{name}" to select by. {remedy}')
            continue
        cells = dict.fromkeys(field.cells)
        wanted = set[str]()
        for value in values:
            if not (found := {cell for cell in cells if is_wanted(cell, value)}):
                sheet.complain(f'no row has {name} "{value}". {suggest(value, filter(None, cells))}')
            wanted |= found
        if names.get(plain(field.name)) == "year":
            wanted |= {cell for cell in cells if not (year_range(cell) or re.fullmatch(r"[12]\d{3}(\.0*)?", cell))}
        else:
            _ask_of_unselected(sheet, field, wanted)
        kept = [keep and cell in wanted for keep, cell in zip(kept, field.cells, strict=True)]
    if source.select:
        if not any(kept) and not sheet.problems:
            sheet.complain('no row meets all the conditions of "select". Correct them.')
        sheet.problems.raise_any()
        sheet.keep_rows(kept)


def _are_fishing_years(labels: Mapping[str, int], cells: Iterable[str]) -> bool:
    """2020/21 is one. 2020-21 is a range of two years, unless labels overlap, as those of fishing years do."""
    if any("/" in label for label in labels):
        return True
    starts = set(labels.values())
    among = any(cell.isdecimal() and min(starts) <= int(cell[:9]) <= max(starts) for cell in cells)
    return not among and any(start + 1 in starts for start in starts)


def calendar_years(sheet: Sheet, cells: list[str], source: FileSettings, lines: list[int]) -> list[str]:
    """The cells, with each fishing year named by one calendar year."""
    labels = {cell: start for cell in dict.fromkeys(cells) if (start := fishing_year(cell))}
    if not labels or not (source.fishing_year or _are_fishing_years(labels, cells)):
        return cells
    if source.fishing_year is None:
        label, start = next(iter(labels.items()))
        sheet.ask(
            "fishing-year",
            [start],
            f"The years are fishing years, and each is counted in the year that it starts: {label} is {start}.",
            'Do the other tables and settings count them so? Set "fishing_year" to start or end beside the file.',
            lines[cells.index(label)],
        )
    shift = 1 if source.fishing_year == "end" else 0
    return [str(labels[cell] + shift) if cell in labels else cell for cell in cells]
