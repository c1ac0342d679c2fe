"""Spawner-recruit series: ordinary tables, and the layout of Ransom Myers' database."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from stockbook.analyses.steepness.result import SpawnerRecruitSeries
from stockbook.errors import InputError
from stockbook.reading.grid import Grid
from stockbook.reading.numbers import is_missing, to_number
from stockbook.reading.reader import Reader
from stockbook.reading.sources import FACTORS, MASS, Source
from stockbook.reading.tables import Column, Layout, parse_table
from stockbook.reading.text import read_text
from stockbook.settings.observations import YEAR

Units = tuple[str, str]
"""Of spawners, and of recruits."""

_PAIRS = Layout((YEAR, *(Column(name, optional=True, positive=True) for name in ("spawners", "recruits"))))
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".dat")
_SCALES = {"": 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_MYERS_UNITS = {
    "UNITSSB": r"(?:(thousand|million)s? (?:of )?)?(?:metric )?(?:tonnes?|tons?|mt|t)",
    "UNITREC": r"(thousand|million|billion)s?(?: of fish)?|numbers?|fish",
}


def series_files(reader: Reader, folder: str) -> dict[str, Path]:
    """The folder's series by name. Notes, and hidden and lock files, are passed over."""
    found = reader.locate(folder, "folder")
    place = reader.place("folder")
    files: dict[str, Path] = {}
    for file in sorted(found.iterdir(), key=str) if found.is_dir() else []:
        if file.name.startswith((".", "~$")) or file.stem.lower() == "readme":
            continue
        if file.suffix.lower() == ".xls":
            reader.complain(f"{file.name} is in the old Excel format. Save it as .xlsx.", "folder")
        elif file.suffix.lower() in _ENDINGS and (first := files.setdefault(file.stem, file)) != file:
            reader.complain(f"{first.name} and {file.name} are the same series. Keep one.", "folder")
    if not files:
        raise InputError(f'{place}: "{folder}" is not a folder of series. Its files may end in {", ".join(_ENDINGS)}.')
    return files


def _pairs(frame: pd.DataFrame, factors: list[float]) -> pd.DataFrame:
    """Tonnes and fish, in the years that have both."""
    return frame.set_index("year").sort_index().dropna() * factors


def read_series_table(reader: Reader, name: str, units: Units) -> SpawnerRecruitSeries:
    layout = _PAIRS.with_unit(units[0], "spawners").with_unit(units[1], "recruits")
    frame = reader.table(Source(file=name), layout, "folder").frame
    return SpawnerRecruitSeries(Path(name).stem, _pairs(frame, [FACTORS[unit] for unit in units]))


def _description(file: Path, shown: str) -> dict[str, tuple[str, str]]:
    """The `FIELD @ value` lines of the .doc beside a .dat: each value that is given, with its place."""
    fields = {}
    for doc in [each for each in file.parent.iterdir() if (each.stem, each.suffix.lower()) == (file.stem, ".doc")]:
        shown = shown.removesuffix(file.suffix) + doc.suffix
        for at, line in enumerate(read_text(doc, shown).split("\n"), 1):
            key, _, value = line.partition("@")
            if not is_missing(value.strip()):
                fields[key.strip().upper()] = " ".join(value.split()), f"{shown}, line {at}"
    return fields


def _factor(fields: dict[str, tuple[str, str]], key: str, shown: str) -> float:
    remedy = 'Set this stock\'s "units" under steepness.stocks.'
    if key not in fields:
        raise InputError(f"{shown}: no .doc file beside it gives {key}. {remedy}")
    value, place = fields[key]
    if not (match := re.fullmatch(_MYERS_UNITS[key], value.lower())):
        raise InputError(f'{place}: "{value}" is not a known unit for {key}. {remedy}')
    return _SCALES[match[1] or ""]


def read_myers(file: Path, shown: str, units: Units | None) -> SpawnerRecruitSeries:
    """A .dat file has no header, and five columns: year, spawners, recruits, landings and F."""
    lines = [(at, line.split()) for at, line in enumerate(read_text(file, shown).split("\n"), 1)]
    lines = [(at, cells) for at, cells in lines if cells and not cells[0].startswith("#")]
    layout = "A .dat file has five values a line: year, spawners, recruits, landings and F, with a dot where missing."
    if faults := [
        f"{shown}, line {at}: there are {len(cells)} values. {layout}" for at, cells in lines if len(cells) != 5
    ]:
        raise InputError(*faults)
    if not lines:
        raise InputError(f"{shown}: the file is empty. {layout}")
    rows = [(1, [column.name for column in _PAIRS.columns]), *((at, cells[:3]) for at, cells in lines)]
    frame = parse_table(Grid(shown, rows, " "), _PAIRS).frame
    fields = _description(file, shown)
    factors = [FACTORS[unit] for unit in units] if units else [_factor(fields, key, shown) for key in _MYERS_UNITS]
    per_recruit = None
    if "KGPRECF0" in fields:
        value, place = fields["KGPRECF0"]
        per_recruit = (to_number(value, ".") or 0) * MASS["kg"]
        if per_recruit <= 0:
            raise InputError(f'{place}: KGPRECF0 is "{value}", but must be a number above zero. Correct it.')
    label = ", ".join(fields[key][0] for key in ("SP", "STOCK") if key in fields)
    return SpawnerRecruitSeries(label or file.stem, _pairs(frame, factors), per_recruit)
