"""A table of survey biomass, as a Tier 5 chapter."""

from __future__ import annotations

from pathlib import Path

from stockbook.errors import InputError, Problems
from stockbook.inputs.columns import heading
from stockbook.inputs.families.survey_smoother import SURVEY, observations
from stockbook.inputs.grid import read_grid
from stockbook.inputs.importers import Imported
from stockbook.inputs.reader import Rows
from stockbook.inputs.sources import MASS, unit_named
from stockbook.inputs.tables import parse_table
from stockbook.inputs.text import read_bytes

FORMAT = "a table of survey biomass (strata, year, biomass, cv)"

_PLACEHOLDER = 0.2
_CAUTION = (
    f"Natural mortality of {_PLACEHOLDER} is a placeholder, and the catch limits are proportional to it. They are "
    "not advice until the author sets advice.natural_mortality and removes advice.caution."
)


def _header(path: Path) -> dict[str, str]:
    """The table's headings, each with its unit; empty if it is not a survey table."""
    try:
        rows = read_grid(path, str(path)).rows[:50] if path.is_file() else []
    except InputError:
        return {}
    names = SURVEY.names()
    headers = ({names.get(name, name): unit for name, unit in map(heading, cells)} for _, cells in rows)
    return next((each for each in headers if {"year", "biomass"} <= set(each) and {"cv", "se"} & set(each)), {})


def _tables(path: Path) -> list[Path]:
    candidates = [each for each in sorted(path.glob("*")) if each.suffix.lower() in (".csv", ".tsv", ".xlsx")]
    return [each for each in (candidates if path.is_dir() else [path]) if _header(each)]


def recognises(path: Path) -> bool:
    return bool(_tables(path))


def convert(path: Path) -> Imported:
    file, *others = _tables(path)
    if others:
        raise InputError(
            f"{path}: there are several survey tables, such as {file.name} and {others[0].name}. Name one."
        )
    grid, problems = read_grid(file, str(file)), Problems()
    table = observations(Rows.of(parse_table(grid, SURVEY), grid, problems))
    problems.raise_any()
    unit, name = unit_named(_header(file)["biomass"]), "survey.csv" if grid.separator else "survey.xlsx"
    notes = [_CAUTION, f"The assessment year is that of the last survey, {table['year'].max()}."]
    if unit not in MASS:
        unit = "t"
        notes.append("Biomass was taken to be in tonnes.")
    if zeros := int((table["value"] == 0).sum()):
        notes.append(f'The {zeros} zeros count as years without a survey. Set "zeros" to use them.')
    settings = {
        "year": int(table["year"].max()),
        "models": {"base": {"family": "survey-smoother", "biomass": {"file": name, "unit": unit}}},
        "advice": {"tier": 5, "natural_mortality": _PLACEHOLDER, "caution": _CAUTION},
    }
    return Imported("a table of survey biomass", settings, {name: read_bytes(file, str(file))}, tuple(notes))
