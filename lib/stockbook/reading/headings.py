"""What a table's headings say besides their names: a unit, or that they only number the columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from stockbook.reading.columns import Column, bracketed
from stockbook.reading.numbers import to_number, without_mark
from stockbook.reading.sheet import Field, Sheet
from stockbook.reading.units import FACTORS, MASS, Stated, stated_unit, trailing_units

_AMOUNTS = ("mass", "count", "multiple", "percent", "other")
_COLUMN_NUMBER = re.compile(
    r"(?i)(v|var|variable|col|column|colonne|columna|kolonne|spalte|field|unnamed|x?\.\.\.)[\s_.:]*\d+"
)


def part_heading(field: Field, is_known: Callable[[str], bool], marks: set[str]) -> None:
    """Leave a heading's name in `name` and its unit in `unit`. A renamed column keeps the unit that it had."""
    if field.name != field.written:
        field.unit = _unit_of_renamed(field.written)
    for cell in dict.fromkeys([field.name, without_mark(field.name, marks)]):
        name, unit = bracketed(cell)
        ways = [(name, unit), (without_mark(name, marks), unit), *trailing_units(cell)]
        ways += [(stem, f"{inner} {unit}") for stem, inner in trailing_units(name)]
        if found := next(((name, unit) for name, unit in ways if is_known(name)), None):
            field.name = found[0]
            field.unit = field.unit or found[1]
            return


def _unit_of_renamed(heading: str) -> str:
    if in_brackets := bracketed(heading)[1]:
        return in_brackets
    if trailing := next((unit for _, unit in trailing_units(heading)), ""):
        return trailing
    # For Pounds or KgLanded. Among other words, only a weight or a multiplier is sure to be a unit.
    words = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z])", " ", heading)
    unit = stated_unit(words)
    return words if unit and (unit.alone or unit.kind in ("mass", "multiple")) else ""


def _statements(field: Field) -> list[tuple[str, Stated]]:
    """Each unit that is stated for a column, with the words for where."""
    places = [
        (f'the heading "{field.written}"', field.unit),
        (f'"{field.unit_below}" under "{field.written}"', field.unit_below),
    ]
    return [(where, unit) for where, words in places if (unit := stated_unit(words))]


def refuse_other_unit(sheet: Sheet, where: str, unit: Stated, declared: str, line: int | None = None) -> None:
    """A relative index may be in any unit but a plain weight, which would be an estimate of biomass."""
    if declared in FACTORS:
        contradicts = unit.kind in _AMOUNTS and not unit.means(declared)
    else:
        contradicts = unit.kind == "mass" and not unit.is_rate
    if contradicts:
        is_same_kind = unit.name and (declared not in FACTORS or (unit.name in MASS) == (declared in MASS))
        remedy = f'Set "unit: {unit.name}", or correct the table.' if is_same_kind else "Correct one."
        sheet.complain(f"{where} contradicts the declared unit, {declared}. {remedy}", line)


def _ask_of_unit(sheet: Sheet, field: Field, where: str, assumed: str) -> None:
    """Once for all the columns of a wide table."""
    if not any(assumed in question.finding for question in sheet.questions):
        sheet.ask(
            "heading-unit",
            [field.unit, field.unit_below, assumed],
            f"{where[0].upper()}{where[1:]} names a unit, but the values are read {assumed}.",
            "Is that right? If not, convert them, and correct the heading.",
        )


def _read_percent(sheet: Sheet, fields: list[Field], decimal: str) -> None:
    """Fractions under a heading of percent get the sign, so that they are read as hundredths."""
    stating = [each for each in fields if any(unit.kind == "percent" for _, unit in _statements(each))]
    largest = max((to_number(cell, decimal) or 0 for each in stating for cell in each.cells), default=0)
    if largest > 1:
        for field in stating:
            field.cells = [f"{cell}%" if (to_number(cell, decimal) or 0) > 0 else cell for cell in field.cells]
    elif largest:
        _ask_of_unit(sheet, stating[0], _statements(stating[0])[0][0], "as fractions, since none is above 1")


def _assumed_unit(unit: Stated, column: Column, across: Column | None, sets_size: bool) -> str:
    """How a column that has no declared unit is read, if that is not the unit that it states."""
    key = across.name if across else column.name
    if column.unit == "mm":
        return "as millimetres" if unit.kind == "length" and unit.size != 0.1 else ""
    if unit.size == 1:
        return ""
    if unit.kind == "length" and key in ("length", "bin", "sd"):
        return "as centimetres"
    if unit.kind == "time" and key in ("age", "bin"):
        return "as years"
    if unit.kind in ("multiple", "count") and sets_size:
        return "as single fish, which sets the weight of each sample"
    if unit.kind == "multiple" and (column.is_fraction or column.name in ("log_sd", "natural_mortality")):
        return "as they stand"
    return ""


def _check_captions(sheet: Sheet, declared: str) -> None:
    """A title, a footnote or the file's name may state the unit too, though it may speak of something else."""
    stem = PurePath(sheet.grid.shown.partition(', sheet "')[0]).stem
    phrases = [(sheet.line, "The file's name", words) for _, words in trailing_units(stem)[:1]]
    for line, caption in sheet.captions[:200]:
        found = re.findall(r"(?i)[(\[]([^()\[\]]*)[)\]]|\b(?:in|units?:) (?=((?:[^\s;()]+ ?){1,4}))", caption[:500])
        phrases += [(line, "A title or note", (inside or after).strip(" .,")) for inside, after in found]
    stated = [
        (line, where, words, unit)
        for line, where, words in phrases
        if (unit := stated_unit(words)) and (unit.kind == "mass" or (unit.kind in _AMOUNTS and unit.size > 1))
    ]
    if stated and not any(unit.means(declared) for *_, unit in stated):
        line, where, words, _ = stated[-1]
        sheet.ask(
            "title-unit",
            [words, declared],
            f'{where} says "{words}", but the values are read in the declared unit, {declared}.',
            'Which is right? Correct "unit" or the file.',
            line,
        )


def check_units(sheet: Sheet, holders: Sequence[tuple[Field, Column]], across: Column | None, decimal: str) -> None:
    """Hold each stated unit against the one that its column is read in. `across` is the key of a wide table."""
    _read_percent(sheet, [field for field, column in holders if column.is_fraction], decimal)
    has_size = any(column.name == "sample_size" for _, column in holders)
    amounts: dict[tuple[str, float], str] = {}
    for field, column in holders:
        sets_size = column.name == "sample_size" or (column.name == "count" and column.sets_size and not has_size)
        for where, unit in _statements(field):
            if column.unit and column.name != "variance":
                refuse_other_unit(sheet, where, unit, column.unit)
            if assumed := _assumed_unit(unit, column, across if column.name != "year" else None, sets_size):
                _ask_of_unit(sheet, field, where, assumed)
            if column.name in ("value", "cpue", "se") and column.unit not in FACTORS and not across:
                amounts[unit.kind, unit.size] = where
    if len(amounts) > 1:
        sheet.complain(f"{' and '.join(amounts.values())} name different units. Give both in one.")
    declared = [(field, column.unit) for field, column in holders if column.unit in FACTORS]
    if declared and not any(unit.kind in _AMOUNTS for field, _ in declared for _, unit in _statements(field)):
        _check_captions(sheet, declared[0][1])


def check_units_by_row(sheet: Sheet, units: list[str], holders: Sequence[tuple[Field, Column]]) -> None:
    """A unit for each row must agree with the declared one, and with the headings."""
    declared = next((column.unit for _, column in holders if column.unit), "")
    headed = [each for field, column in holders if column.name == "value" for each in _statements(field)]
    for words in dict.fromkeys(filter(None, units)):
        line = sheet.lines[units.index(words)]
        if (unit := stated_unit(words)) and declared:
            refuse_other_unit(sheet, f'the unit "{words}"', unit, declared, line)
        elif unit and unit.name and (other := [where for where, each in headed if not each.means(unit.name)]):
            sheet.complain(f'the unit "{words}" contradicts {other[0]}. Correct one.', line)


def column_numbers(labels: Iterable[str]) -> list[str]:
    """The labels that a program made up for columns that had none."""
    return [label for label in labels if _COLUMN_NUMBER.fullmatch(label)]


class Numbering(NamedTuple):
    """Bins that run 1, 2, 3 or 0, 1, 2, as the numbers of columns would."""

    first: int
    last: int
    prefix: str
    """Such as R's X, which it puts before a real age and before a column's number alike."""

    @classmethod
    def of(cls, labels: Iterable[str]) -> Numbering | None:
        matches = [re.fullmatch(r"([^\W\d]*)[ ._]?(\d{1,4})", label) for label in dict.fromkeys(labels)]
        found = [match for match in matches if match]
        numbers = sorted(int(match[2]) for match in found)
        if len(found) < max(len(matches), 2) or found[0][1].lower().startswith("a"):
            return None
        is_count = numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[-1] + 1))
        return cls(numbers[0], numbers[-1], found[0][1]) if is_count else None

    def is_doubtful(self, ages: Sequence[int]) -> bool:
        """Whether the first column could as well be the model's first age, and would then mean another age."""
        if self.first == ages[0]:
            return False
        return self.last - self.first + 1 == len(ages) or (bool(self.prefix) and self.first == 1)
