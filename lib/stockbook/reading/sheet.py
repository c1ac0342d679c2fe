"""Finding the table in a grid: its header, its rows, and the titles, units and footnotes around them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from stockbook.errors import InputError, Problems
from stockbook.reading.columns import heading, plain
from stockbook.reading.grid import Grid, NumberedLines
from stockbook.reading.numbers import BLANK, SYMBOLS, decimal_mark, to_number
from stockbook.reading.units import stated_unit, trailing_units
from stockbook.results.questions import Question, question_key

REMARKS = {"note", "notes", "comment", "comments", "remarks", "source"}
TOTALS = {"total", "totals", "sum", "grand_total"}

_MOST_PROBLEMS = 200
_FOOTNOTE = re.compile(rf"(?:[{SYMBOLS}]+ ?|[(\[^]?(?P<mark>[a-z]|\d\d?)(?P<sign>[/)\]:.]?) )(?=[^\W\d]{{2}})")
_LABELLED_NOTE = re.compile(r"(?i)(data )?(notes?|sources?|nb|units?) ?:")
_ROW_NAMES = re.compile(r"(?i)|x|v1|\.\.\.1|unnamed: 0|row\.?names?")
"""What R and pandas head their row names with, once a file has been read and saved again."""


@dataclass(eq=False)
class Field:
    """One column of a file."""

    name: str
    """The heading, as settings have renamed it and without its unit."""
    written: str
    cells: list[str]
    unit: str = ""
    """The words that state its unit, in the heading."""
    unit_below: str = ""
    """Those in a row of units."""


@dataclass
class Sheet:
    """A file's table, column by column, with what was found wrong or doubtful in it so far."""

    grid: Grid
    line: int
    """Of the header."""
    fields: list[Field] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    captions: list[tuple[int, str]] = field(default_factory=list)
    """The titles, comments and footnotes, each with its line."""
    problems: Problems = field(default_factory=Problems)
    questions: list[Question] = field(default_factory=list)
    used: set[tuple[str, str]] = field(default_factory=set)
    """The entries of `columns`, `skip` and `names` that matched something."""

    def complain(self, message: str, line: int | None = None) -> None:
        self.problems.add(self.grid.place(line or self.line), message)
        if len(self.problems) >= _MOST_PROBLEMS:
            self.problems.raise_any()

    def ask(self, kind: str, values: Iterable[str | float], finding: str, remedy: str, line: int | None = None) -> None:
        self.questions.append(Question(question_key(kind, values), self.grid.place(line or self.line), finding, remedy))

    def keep_rows(self, kept: list[bool]) -> None:
        self.lines = [line for line, keep in zip(self.lines, kept, strict=True) if keep]
        for each in self.fields:
            each.cells = [cell for cell, keep in zip(each.cells, kept, strict=True) if keep]

    def footnote_marks(self) -> set[str]:
        """The letters and numbers that open a footnote."""
        found = (_FOOTNOTE.match(caption) for line, caption in self.captions if line > self.line)
        return {match["mark"] for match in found if match and match["mark"]}

    def decimal(self) -> str:
        """The decimal mark that the cells show."""
        mark, doubtful = decimal_mark([each.cells for each in self.fields], self.grid.separator)
        if doubtful:
            at = min(each.cells.index(doubtful) for each in self.fields if doubtful in each.cells)
            raise InputError(
                f'{self.grid.place(self.lines[at])}: "{doubtful}" could hold a decimal mark or a thousands separator. '
                'Set decimal: "." or decimal: "," beside the file\'s name in the parameter file.'
            )
        return mark


def are_years(cells: list[str]) -> bool:
    return all(re.fullmatch(r"(18|19|20)\d\d([-–/]\d\d(\d\d)?)?", cell) for cell in cells)


def _counts_rows(cells: list[str]) -> bool:
    return cells[0] in ("0", "1") and cells == [str(int(cells[0]) + at) for at in range(len(cells))]


def _matches(cells: list[str], names: Mapping[str, str]) -> int:
    found = set()
    for cell in cells[:200]:
        stems = [plain(cell), heading(cell)[0]]
        if cell[:1].isalpha():
            stems += [plain(name) for name, _ in trailing_units(cell)]
        found |= {names[stem] for stem in stems if cell and stem in names}
    return len(found)


def _oriented(grid: Grid, names: Mapping[str, str]) -> Grid:
    """The grid, turned if the names of its columns run down the side."""
    down = _matches([cells[0] for _, cells in grid.rows[:50]], names)
    return grid.turned() if down > 1 and all(down > _matches(cells, names) for _, cells in grid.rows[:50]) else grid


def _heads_one_column(cells: list[str], below: list[str]) -> bool:
    """Numbers beside row labels that have no heading, as R saves a vector."""
    return len(cells) == len(below) == 2 and not cells[0] and to_number(below[1], ".") is not None


def _header_row(rows: NumberedLines, names: Mapping[str, str]) -> int:
    """The row that names the most columns; or else the first that is not a title."""
    scores = [(_matches(cells, names), sum(map(bool, cells)) > 1) for _, cells in rows[:50]]
    if not max(scores)[0] and len(rows) > 1 and _heads_one_column(rows[0][1], rows[1][1]):
        return 0
    return scores.index(max(scores))


def _opens_a_note(words: str) -> bool:
    """With "Source:" or a footnote's mark. A bare number is no mark in 10 cm or 7 plus."""
    marked = _FOOTNOTE.match(words)
    if marked and marked["mark"] and not marked["sign"]:
        return words[marked.end()].isupper() or (not marked["mark"].isdigit() and len(words.split()) > 2)
    return bool(marked or _LABELLED_NOTE.match(words))


def _is_footnote(cells: list[str], width: int) -> bool:
    """Words in one cell, where a row of data would have several; or a note that its commas or spaces have split."""
    filled = [cell for cell in cells if cell]
    words = " ".join(filled)
    if len(filled) == 1:
        return _opens_a_note(words) or (not words[0].isdigit() and len(words.split()) > 1)
    has_numbers = any(to_number(cell, ".") is not None for cell in filled)
    return _opens_a_note(words) and (len(cells) != width or not has_numbers)


def _is_own_row(cells: list[str], width: int, labels_are_rows: bool) -> bool:
    """Whether what looks like a footnote is a row of an author's own table, such as a species with no values yet."""
    words = " ".join(cells).split()
    if len(cells) == width and (sum(map(bool, cells)) > 1 or len(words) == 1 or words[0][0].isdigit()):
        return True
    is_sentence = len(words) > 6 or (len(words) > 2 and words[-1].endswith("."))
    return labels_are_rows and bool(cells[0]) and not is_sentence and not _opens_a_note(" ".join(words))


def _is_multiple(cell: str) -> bool:
    """Such as 1000 t or 000, whose digits are no datum."""
    unit = stated_unit(cell)
    return bool(unit and unit.alone and not to_number(cell, "."))


def _is_row_of_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell not in BLANK]
    has_data = any(re.search(r"\d", cell) and not _is_multiple(cell) for cell in filled)
    has_unit = any(unit and (unit.alone or not cells[0]) for unit in map(stated_unit, filled))
    return not filled or (has_unit and not has_data)


def _lacks_heading_of_row_names(header: list[str], body: NumberedLines, separator: str) -> bool:
    """R's write.table gives each row one more cell than the header. So would a decimal comma, or a lost heading."""
    if not all(len(cells) == len(header) + 1 for _, cells in body) or not any(cells[-1] for _, cells in body):
        return False
    first = [cells[0] for _, cells in body]
    name = heading(header[0])[0]
    if are_years(first):
        return not any(heading(cell)[0] in ("year", "years", "yr") for cell in header) and separator != ","
    if name in ("age", "length"):
        return _counts_rows(first) and all(cells[1].isdigit() for _, cells in body) and separator != ","
    return len(body) > 1 and _counts_rows(first)


def find_sheet(grid: Grid, names: Mapping[str, str], totals: Collection[str], *, is_own: bool = False) -> Sheet:
    """`names` are the headings to expect, and `totals` those of a last row to pass over.

    In a table of the author's own, a row may have a label and no values, and a row of units is a row like any other.
    """
    grid = _oriented(grid, names)
    start = _header_row(grid.rows, names)
    line, header = grid.rows[start]
    titles = [(at, " ".join(cells)) for at, cells in grid.rows[:start]]
    sheet = Sheet(grid, line, captions=[*grid.comments, *titles], questions=list(grid.questions))
    body = [(at, cells) for at, cells in grid.rows[start + 1 :] if cells != header]
    header = header[: max(at for at, cell in enumerate(header) if cell) + 1]
    labels_are_rows = is_own and not any(cells[0][:1].isdigit() for _, cells in body[:1])
    while body and len(header) > 1 and (sum(map(bool, header)) > 1 or not is_own):
        at, cells = body[-1]
        if _is_footnote(cells, len(header)) and not (is_own and _is_own_row(cells, len(header), labels_are_rows)):
            sheet.captions.append((at, " ".join(filter(None, cells))))
        elif plain(next(filter(None, cells)).rstrip(":")) not in totals:
            break
        body.pop()
    units = body.pop(0)[1] if len(body) > 1 and not is_own and _is_row_of_units(body[0][1]) else []
    if not body:
        raise InputError(f"{grid.place(line)}: there are no rows below the header. Add the data.")
    if _lacks_heading_of_row_names(header, body, grid.separator):
        header = ["", *header]
    width = len(header)
    whole = []
    for at, cells in body:
        if labels_are_rows and len(cells) == 1:
            cells = cells + [""] * (width - 1)
        if len(cells) < width or any(cells[width:]):
            sheet.complain(f"the row has {len(cells)} cells, but the header has {width}. Make them agree.", at)
        else:
            whole.append((at, cells))
    if not whole:
        sheet.problems.raise_any()
    sheet.lines = [at for at, _ in whole]
    if grid.separator == " " and units and len(units) != width:  # Spaces do not show which column a unit is under.
        sheet.captions.append((line + 1, " ".join(f"({unit})" for unit in units)))
        units = []
    units += [""] * (width - len(units))
    columns = ([cells[at] for _, cells in whole] for at in range(width))
    fields = [Field(name, name, cells, "", unit) for name, cells, unit in zip(header, columns, units, strict=False)]
    sheet.fields = [each for each in fields if each.name or any(each.cells)]
    return sheet


def holds_row_names(first: Field) -> bool:
    """Whether a table's first column is the row names of R or pandas."""
    if first.name:
        return bool(_ROW_NAMES.fullmatch(first.name)) and len(first.cells) > 1 and _counts_rows(first.cells)
    return all(cell.isdigit() for cell in first.cells)
