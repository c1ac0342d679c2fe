"""A table of survey biomass, as a Tier 5 chapter."""

from __future__ import annotations

from pathlib import Path

from stockbook.errors import InputError, Problems
from stockbook.families.survey_smoother.settings import SURVEY, observations
from stockbook.formats.importing import Imported, ImportedSettings
from stockbook.reading.columns import heading, plain
from stockbook.reading.grid import read_grid
from stockbook.reading.reader import Rows
from stockbook.reading.sheet import Sheet
from stockbook.reading.survey_errors import with_stand_ins
from stockbook.reading.tables import parse_table
from stockbook.reading.text import read_bytes
from stockbook.reading.units import MASS, stated_unit, trailing_units

FORMAT = "a table of survey biomass (strata, year, biomass, cv)"

_PLACEHOLDER = 0.2
_CAUTION = (
    f"Natural mortality of {_PLACEHOLDER} is a placeholder, and the catch limits are proportional to it. They are "
    "not advice until the author sets advice.natural_mortality and removes advice.caution."
)


def _is_survey_table(path: Path) -> bool:
    try:
        rows = read_grid(path, str(path)).rows[:50] if path.is_file() else []
    except InputError:
        return False
    names = with_stand_ins(SURVEY).names()
    for _, cells in rows:
        parted = [each for cell in cells[:200] for each in [heading(cell), *trailing_units(cell)]]
        header = {names[plain(name)] for name, _ in parted if plain(name) in names}
        if {"year", "biomass"} <= header and {"cv", "se", "variance"} & header:
            return True
    return False


def _tables(path: Path) -> list[Path]:
    candidates = [each for each in sorted(path.glob("*")) if each.suffix.lower() in (".csv", ".tsv", ".xlsx")]
    return [each for each in (candidates if path.is_dir() else [path]) if _is_survey_table(each)]


def recognises(path: Path) -> bool:
    return bool(_tables(path))


def _unit(sheet: Sheet) -> str | None:
    """The unit that the table states for its biomass, if it states one."""
    biomass = next(each for each in sheet.fields if plain(each.name) == "biomass")
    words = biomass.unit if stated_unit(biomass.unit) else biomass.unit_below
    unit = stated_unit(words)
    if unit is not None and unit.name not in MASS:
        raise InputError(f'{sheet.grid.place(sheet.line)}: biomass is in "{words}". Use one of: {", ".join(MASS)}.')
    return unit.name if unit else None


def convert(path: Path) -> Imported:
    file, *others = _tables(path)
    if others:
        raise InputError(
            f"{path}: there are several survey tables, such as {file.name} and {others[0].name}. Name one."
        )
    grid = read_grid(file, str(file))
    problems = Problems()
    parsed = parse_table(grid, SURVEY)
    table = observations(Rows.of([parsed], problems))
    problems.raise_any()
    unit = _unit(parsed.sheet)
    name = "survey.csv" if grid.separator else "survey.xlsx"
    notes = [_CAUTION, f"The assessment year is that of the last survey, {table['year'].max()}."]
    if unit is None:
        unit = "t"
        notes.append("Biomass was taken to be in tonnes.")
    if zeros := int((table["value"] == 0).sum()):
        notes.append(f'The {zeros} zeros count as years without a survey. Set "zeros" to use them.')
    settings: ImportedSettings = {
        "year": int(table["year"].max()),
        "models": {"base": {"family": "survey-smoother", "biomass": {"file": name, "unit": unit}}},
        "advice": {"tier": 5, "natural_mortality": _PLACEHOLDER, "caution": _CAUTION},
    }
    return Imported("a table of survey biomass", settings, {name: read_bytes(file, str(file))}, tuple(notes))
