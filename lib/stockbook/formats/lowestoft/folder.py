"""Which file of a Lowestoft folder holds what, and the tables that they make together."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.files import is_litter
from stockbook.formats.conversion import span_of
from stockbook.formats.lowestoft.configuration import Configuration, is_configuration, read_configuration
from stockbook.formats.lowestoft.reading import MOST_BYTES, Survey, read_surveys, read_table
from stockbook.reading.text import read_text

NAMES = {
    "catch": "cn|canum",
    "catch weight": "cw|weca",
    "stock weight": "sw|west",
    "maturity": "mo|matprop",
    "natural mortality": "nm|natmor",
    "surveys": "survey|surveys|fleet|tun",
    "F before spawning": "pf|fprop",
    "M before spawning": "pm|mprop",
    "landed fraction": "lf",
    "landings": "lanum",
    "landed weight": "lw|weland",
    "discards": "disnum",
    "discard weight": "dw|wedis",
}
"""Each file's usual names."""
NEEDED = list(NAMES)[:6]
BEFORE_SPAWNING = list(NAMES)[6:8]
_TYPE_CODES = {2: "landings", 3: "landed weight", 22: "discards", 23: "discard weight", 25: "catch", 26: "catch weight"}
"""The second number below a file's title. SAM writes 2 in every file, so the names come first."""
_SHARES = ("maturity", *BEFORE_SPAWNING)
_OF_LANDINGS = ("landed fraction", "landings", "landed weight", "discards", "discard weight")
_ROUNDED_UP = 1.05
"""A landed fraction up to this is 1."""
_SUFFIXES = (".dat", ".txt")
WEIGHTS = "weights.csv"


class Folder(NamedTuple):
    path: Path
    tables: dict[str, pd.DataFrame]
    """Years down and ages across, as far as each file goes."""
    surveys: list[Survey]
    configuration: Configuration
    weights: Path | None
    """The observations' weights: year, fleet (from 1, the catch), age and weight."""
    notes: list[str]


def named(files: list[Path], role: str) -> list[Path]:
    """The files with a role's name, or failing that with it as a word of theirs, as in mo_raw.dat."""
    exact = [file for file in files if re.fullmatch(NAMES[role], file.stem.lower())]
    return exact or [file for file in files if re.search(rf"(?<![a-z])({NAMES[role]})(?![a-z])", file.stem.lower())]


def files_beside(path: Path, suffixes: tuple[str, ...] = _SUFFIXES) -> list[Path]:
    found = sorted((path if path.is_dir() else path.parent).iterdir())
    return [
        file
        for file in found
        if file.suffix.lower() in suffixes
        and not (is_litter(file.name) or file.name.startswith("."))
        and file.is_file()
    ]


def _text(file: Path) -> str:
    return read_text(file, str(file), MOST_BYTES)


def _by_type_code(file: Path) -> str | None:
    try:
        match = re.match(r".*\n\s*\d[ \t,;]+(\d{1,2})\b", _text(file))
    except InputError:
        return None
    return _TYPE_CODES.get(int(match[1])) if match else None


def _roles(path: Path, notes: list[str]) -> dict[str, Path]:
    files = files_beside(path)
    found = {role: named(files, role) for role in NAMES}
    unnamed = {file: _by_type_code(file) for file in files if not any(file in each for each in found.values())}
    for role in ("catch", "catch weight", "discards", "discard weight"):
        found[role] = found[role] or [file for file, coded in unnamed.items() if coded == role]
    for whole, landed in (("catch", "landings"), ("catch weight", "landed weight")):
        total = [file for file, coded in unnamed.items() if coded == whole]
        holds_landings = len(found[whole]) == 1 and _by_type_code(found[whole][0]) == landed
        is_split = bool(found["discards"]) and not found["landed fraction"] and not found[landed]
        if holds_landings and (total or is_split):
            notes.append(f"By its type code {found[whole][0].name} holds the {landed}, and not the {whole}.")
            found[landed] = found[landed] or found[whole]
            found[whole] = total
    problems = Problems()
    can_be_summed = {"catch": found["landings"], "catch weight": found["landed weight"]}
    for role, candidates in found.items():
        remedy = f"Name one {NAMES[role].partition('|')[0]}.dat."
        if role == "catch" and sum(bool(re.fullmatch(r"cn_\d+", file.stem.lower())) for file in candidates) > 1:
            problems.add(str(path), "there are several catch fleets, which Stockbook lacks. Give their sum as cn.dat.")
        elif len(candidates) > 1:
            listed = " and ".join(file.name for file in candidates)
            problems.add(str(path), f"{listed} could each hold the {role}. {remedy}")
        elif not candidates and role in NEEDED and not can_be_summed.get(role):
            problems.add(str(path), f"there is no file of the {role}. {remedy}")
        elif role == "catch" and candidates and _by_type_code(candidates[0]) == "discards":
            problems.add(
                f"{candidates[0]}, line 2", "type code 22 marks discards, not the catch. Give the whole catch."
            )
    problems.raise_any()
    return {role: candidates[0] for role, candidates in found.items() if candidates}


def _catch_and_landings(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """With the whole catch, its mean weight and its landed fraction, in place of any landings and discards."""
    landings = tables.pop("landings", None)
    discards = tables.pop("discards", None)
    discard_weight = tables.pop("discard weight", None)
    if "catch" not in tables:
        assert landings is not None
        tables["catch"] = landings if discards is None else landings + discards.reindex_like(landings).fillna(0)
    catch = tables["catch"]
    if landings is None and discards is not None:
        landings = catch - discards.reindex_like(catch).fillna(0)
    if "landed fraction" not in tables and landings is not None:
        tables["landed fraction"] = (landings.reindex_like(catch) / catch.where(catch > 0)).clip(0, 1).fillna(1)
    if "catch weight" not in tables:
        landed = tables["landed weight"].reindex_like(catch)
        discarded = landed if discard_weight is None else discard_weight.reindex_like(catch).fillna(landed)
        share = tables.get("landed fraction", 1)
        tables["catch weight"] = share * landed + (1 - share) * discarded
    if "landed fraction" in tables:
        tables["landed fraction"] = tables["landed fraction"].reindex_like(catch).clip(upper=1).ffill().fillna(1)
    if "landed weight" in tables:
        tables["landed weight"] = tables["landed weight"].reindex_like(catch).fillna(tables["catch weight"])
    return tables


def _configuration(path: Path) -> tuple[Configuration, list[Path]]:
    """With the files that were passed over."""
    found = [file for file in files_beside(path, (".cfg",)) if is_configuration(_text(file))]
    chosen = (
        [file for file in found if file == path]
        or [file for file in found if file.name.lower() == "model.cfg"]
        or found
    )
    if len(chosen) > 1:
        raise InputError(
            f"{path}: {' and '.join(file.name for file in chosen)} each configure SAM. Name one model.cfg."
        )
    others = [file for file in files_beside(path, (".cfg",)) if file not in chosen]
    if strays := [file for file in others if file.name.lower() == "model.cfg" and not chosen]:
        remedy = "Save it again with SAM's saveConf, or remove it to take SAM's defaults."
        raise InputError(f'{strays[0]}: it has no settings such as "$minAge", so it cannot be followed. {remedy}')
    return read_configuration(_text(chosen[0]), str(chosen[0])) if chosen else Configuration(str(path)), others


def _if_readable(role: str, file: Path, notes: list[str]) -> dict[str, pd.DataFrame]:
    """The fit does without a file that only divides the catch."""
    try:
        return {role: read_table(_text(file), file.name)}
    except InputError as error:
        notes.append(f"The file of the {role} is not used: {error}")
        return {}


def read_folder(path: Path) -> Folder:
    notes: list[str] = []
    used = _roles(path, notes)
    problems = Problems()
    tables: dict[str, pd.DataFrame] = {}
    surveys = []
    for role, file in used.items():
        with problems.gathering():
            if role in _OF_LANDINGS and {"catch", "catch weight"} <= set(used):
                tables |= _if_readable(role, file, notes)
            elif role == "surveys":
                surveys = read_surveys(_text(file), str(file))
            else:
                tables[role] = read_table(_text(file), str(file), 1 if role in _SHARES else np.inf)
    problems.raise_any()
    if "landed fraction" in tables and tables["landed fraction"].max(axis=None) > _ROUNDED_UP:
        notes.append(f"{used['landed fraction'].name} has values above 1, and is taken as the numbers landed.")
        tables["landings"] = tables.pop("landed fraction")
    tables = _catch_and_landings(tables)
    years = tables["catch"].index
    ages = tables["catch"].columns
    for role, table in tables.items():
        if not (set(years) <= set(table.index) and set(ages) <= set(table.columns)):
            message = f"it must cover the catch's years, {span_of(years)}, and ages, {span_of(ages)}."
            problems.add(str(used.get(role, path)), message)
    problems.raise_any()
    configuration, passed_over = _configuration(path)
    if others := [file.name for file in [*files_beside(path), *passed_over] if file not in used.values()]:
        notes.append(f"These files are not carried over: {', '.join(others)}.")
    weights = [file for file in files_beside(path, (".csv",)) if file.name.lower() == WEIGHTS]
    return Folder(path, tables, surveys, configuration, weights[0] if weights else None, notes)
