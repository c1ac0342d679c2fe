"""A table of survey biomass: as rema takes it, as it gives it back, or with a column of species groups."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.families.survey_smoother.settings import SURVEY, observations
from stockbook.reading.columns import heading, plain
from stockbook.reading.grid import Grid, read_grid
from stockbook.reading.reader import Rows
from stockbook.reading.sheet import Sheet
from stockbook.reading.sources import FileSettings
from stockbook.reading.survey_errors import with_stand_ins
from stockbook.reading.tables import parse_table
from stockbook.reading.units import MASS, stated_unit, trailing_units
from stockbook.reading.yaml_edit import Plain

_TIDY = {"obs": "biomass", "obs_cv": "cv"}
_OF_BIOMASS = "biomass_pred"
_GROUPS = ("species_group", "spp_group", "group", "species", "spp", "common_name", "species_name", "taxon", "stock")
"""The headings of a column that tells a complex's parts apart, the broadest first."""
_ABOUT_SPECIES = ("species_code", "scientific_name")
MOST_GROUPS = 50


class Header(NamedTuple):
    grid: Grid
    at: int
    """Its place among the grid's rows."""

    @property
    def names(self) -> list[str]:
        return [plain(heading(cell)[0]) for cell in self.grid.rows[self.at][1]]

    def written(self, name: str) -> str:
        return self.grid.rows[self.at][1][self.names.index(name)]

    def column(self, name: str) -> list[str]:
        """Its cells in the rows of data, which are those that have a year."""
        place = self.names.index(name)
        year = self.names.index("year") if "year" in self.names else None
        rows = [cells + [""] * len(self.names) for _, cells in self.grid.rows[self.at + 1 :]]
        return [cells[place].strip() for cells in rows if year is None or cells[year].strip()[:1].isdigit()]


class Survey(NamedTuple):
    source: dict[str, Plain]
    """The keys that pick it out of the file."""
    table: pd.DataFrame
    unit: str | None
    """The one that the table states."""


def header_of(path: Path) -> Header | None:
    """None for a file that is no table of survey biomass."""
    try:
        grid = read_grid(path, str(path)) if path.is_file() else None
    except InputError:
        return None
    names = with_stand_ins(SURVEY).names() | _TIDY
    for at, (_, cells) in enumerate(grid.rows[:50] if grid else []):
        parted = [each for cell in cells[:200] for each in [heading(cell), *trailing_units(cell)]]
        found = {names[plain(name)] for name, _ in parted if plain(name) in names}
        if grid and {"year", "biomass"} <= found and {"cv", "se", "variance"} & found:
            header = Header(grid, at)
            is_of_index = "obs" in header.names and "variable" in header.names
            return None if is_of_index and _OF_BIOMASS not in header.column("variable") else header
    return None


def _unit(sheet: Sheet) -> str | None:
    """The unit that the table states for its biomass, if it states one."""
    biomass = next(each for each in sheet.fields if plain(each.name) == "biomass")
    words = biomass.unit if stated_unit(biomass.unit) else biomass.unit_below
    unit = stated_unit(words)
    if unit is not None and unit.name not in MASS:
        raise InputError(f'{sheet.grid.place(sheet.line)}: biomass is in "{words}". Use one of: {", ".join(MASS)}.')
    return unit.name if unit else None


def _one_model_a_stratum(header: Header, rows: pd.Series) -> list[str]:
    """Tidy output may join several models. Where they repeat an observation, the first of each stratum is kept."""
    keys = pd.DataFrame(
        {name: header.column(name) for name in ("model_name", "strata", "year") if name in header.names}
    )
    keys = keys.reindex(columns=["model_name", "strata", "year"], fill_value="")[rows]
    if not keys.duplicated(["strata", "year"]).any():
        return []
    return keys.groupby("strata", sort=False)["model_name"].first().unique().tolist()


def _source(header: Header, column: str | None, group: str) -> dict[str, Plain]:
    names = header.names
    source: dict[str, Plain] = {}
    select: dict[str, Plain] = {header.written(column): [group]} if column else {}
    if set(_TIDY) <= set(names):
        source = {"columns": {header.written(name): new for name, new in _TIDY.items()}, "skip": "others"}
        rows = pd.Series(True, range(len(header.column("obs"))))
        if column:
            rows &= pd.Series(header.column(column)).map(plain) == plain(group)
        if "variable" in names and len(set(header.column("variable"))) > 1:
            select["variable"] = [_OF_BIOMASS]
            rows &= pd.Series(header.column("variable")) == _OF_BIOMASS
        if "model_name" in names and (models := _one_model_a_stratum(header, rows)):
            select["model_name"] = models
    elif others := [header.written(name) for name in (*_GROUPS, *_ABOUT_SPECIES) if name in names and name != column]:
        source["skip"] = others
    return source | ({"select": select} if select else {})


def _read(header: Header, source: dict[str, Plain]) -> Survey:
    problems = Problems()
    parsed = parse_table(header.grid, SURVEY, FileSettings.model_validate(source))
    table = observations(Rows.of([parsed], problems))
    problems.raise_any()
    return Survey(source, table, _unit(parsed.sheet))


def surveys(header: Header) -> dict[str, Survey]:
    """By species group; or under "", where the table has only one."""
    for column in [name for name in _GROUPS if name in header.names]:
        cells = header.column(column)
        groups = list({plain(cell): cell for cell in reversed(cells)}.values())
        if len(groups) < 2:
            continue
        place = header.grid.place(header.grid.rows[header.at][0])
        if "" in groups:
            raise InputError(f'{place}: some rows have nothing under "{header.written(column)}". Fill them in.')
        if len(groups) > MOST_GROUPS:
            raise InputError(f"{place}: there are {len(groups)} species groups. Join them into {MOST_GROUPS} or fewer.")
        return {group: _of_group(header, column, group) for group in sorted(groups, key=cells.index)}
    return {"": _read(header, _source(header, None, ""))}


def _of_group(header: Header, column: str, group: str) -> Survey:
    try:
        return _read(header, _source(header, column, group))
    except InputError as error:
        raise InputError(f'{error}\nThis is in the rows of the species group "{group}".') from None
