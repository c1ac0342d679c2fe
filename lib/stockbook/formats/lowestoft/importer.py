"""A set of ICES Lowestoft files, as data and settings for the VPA."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems
from stockbook.formats.conversion import ADVICE_NOTE, Files, keys_for, run_settings, span_of
from stockbook.formats.importing import Imported
from stockbook.formats.lowestoft.missing import without_gaps
from stockbook.formats.lowestoft.reading import MOST_BYTES, Survey, read_surveys, read_table
from stockbook.reading.text import read_text
from stockbook.reading.yaml_edit import Plain

FORMAT = "ICES Lowestoft files (the folder with cn.dat, cw.dat, sw.dat, mo.dat, nm.dat and survey.dat)"

_NAMES = {
    "catch": "cn|canum",
    "catch weight": "cw|weca",
    "stock weight": "sw|west",
    "maturity": "mo|matprop",
    "natural mortality": "nm|natmor",
    "surveys": "survey|surveys|fleet|tun",
    "F before spawning": "pf|fprop",
    "M before spawning": "pm|mprop",
}
"""Each file's usual names. The last two may be absent."""
_BEFORE_SPAWNING = list(_NAMES)[-2:]
_SUFFIXES = (".dat", ".txt")
_FIRST_QUARTER = 0.25
_RECENT = 3
"""The years whose mean biology is projected."""


def _named(files: list[Path], role: str) -> list[Path]:
    """The files with a role's name, or failing that with it as a word of theirs, as in mo_raw.dat."""
    exact = [file for file in files if re.fullmatch(_NAMES[role], file.stem.lower())]
    return exact or [file for file in files if re.search(rf"(?<![a-z])({_NAMES[role]})(?![a-z])", file.stem.lower())]


def _folder(path: Path) -> list[Path]:
    found = sorted((path if path.is_dir() else path.parent).iterdir())
    return [file for file in found if file.suffix.lower() in _SUFFIXES and not file.name.startswith(".")]


def recognises(path: Path) -> bool:
    files = _folder(path)
    if path.is_file() and not any(path in _named(files, role) for role in _NAMES):
        return False
    return bool(_named(files, "catch")) or sum(bool(_named(files, role)) for role in _NAMES) > 2


def _read(path: Path) -> tuple[dict[str, pd.DataFrame], list[Survey], list[str]]:
    """The tables, cut to the catch's years and ages; the surveys; and the files that were not used."""
    files = _folder(path)
    problems = Problems()
    tables = {}
    surveys = []
    used = {}
    for role, names in _NAMES.items():
        found = _named(files, role)
        remedy = f"Name one {names.partition('|')[0]}.dat."
        if len(found) > 1:
            problems.add(str(path), f"{' and '.join(file.name for file in found)} could each hold the {role}. {remedy}")
        elif not found and role not in _BEFORE_SPAWNING:
            problems.add(str(path), f"there is no file of the {role}. {remedy}")
        elif found:
            with problems.gathering():
                used[role] = found[0]
                text = read_text(found[0], str(found[0]), MOST_BYTES)
                if role == "surveys":
                    surveys = read_surveys(text, str(found[0]))
                else:
                    most = 1 if role in ("maturity", *_BEFORE_SPAWNING) else np.inf
                    tables[role] = read_table(text, str(found[0]), most)
    problems.raise_any()
    years = tables["catch"].index
    ages = tables["catch"].columns
    for role, table in tables.items():
        if not (set(years) <= set(table.index) and set(ages) <= set(table.columns)):
            problems.add(
                str(used[role]), f"it must cover the catch's years, {span_of(years)}, and ages, {span_of(ages)}."
            )
    problems.raise_any()
    others = [file.name for file in files if file not in used.values()]
    return {role: table.loc[years, ages] for role, table in tables.items()}, surveys, others


def _usable(survey: Survey, years: pd.Index, ages: range, notes: list[str] | None = None) -> Survey:
    """The part of a survey that can tune a VPA of these years and ages."""
    values = survey.values
    said = []
    if values.index[-1] > years[-1] and 0 < survey.end <= _FIRST_QUARTER:
        survey = survey._replace(start=0.0, end=0.0)
        said.append(f"is taken as on 1 January, so that its {years[-1] + 1} values count")
    last_year = years[-1] + 1 if survey.end == 0 else years[-1]
    values = values.loc[years[0] : last_year]
    if outside := sorted(set(survey.values.dropna(how="all").index) - set(values.index)):
        said.append(f"loses its values for {', '.join(map(str, outside))}, which lie outside the years of catch")
    # A survey that stops short of the oldest age caught does not see the whole plus group.
    seen = values.loc[:, values.columns.isin(ages[:-1])].gt(0).sum() >= 2
    # The ages must be consecutive: keep the longest run of them.
    runs = (~seen).cumsum()[seen]
    kept = list(runs.index[runs == runs.mode().iloc[0]]) if seen.any() else []
    if lost := [str(age) for age in values if age not in kept]:
        what = f"is not used at age {', '.join(lost)}: too few values, or not a true age of the model"
        said = ["is not used, since the VPA takes no index of spawning biomass" if lost == ["-1"] else what, *said]
    if notes is not None:
        notes += [f'Survey "{survey.name}" {each}.' for each in (said if kept else said[:1])]
    return survey._replace(values=values[kept])


def _ages(catch: pd.DataFrame, surveys: list[Survey], place: Path) -> range:
    """The widest ages at which every F is defined and an index has seen every surviving cohort."""
    after = catch.index[-1] + 1
    caught = range(catch.columns[0], catch.columns[-1] + 1)
    seen = [
        (year, age)
        for survey in surveys
        for year, age in _usable(survey, catch.index, caught).values.stack().loc[lambda each: each > 0].index
    ]
    oldest = max((age for _, age in seen), default=0) + 1
    for first in caught:
        for last in range(min(oldest, caught[-1]), first + 1, -1):
            # Each cohort is known by its age in the year after the last catch.
            cohorts = {
                age + after - year
                for year, age in seen
                if first <= age < last and (year < after or (year == after and age > first))
            }
            if catch[[last - 2, last - 1]].gt(0).all(axis=None) and set(range(first + 1, last)) <= cohorts:
                return range(first, last + 1)
    raise InputError(
        f"{place}: these data cannot tune a VPA. It needs three ages or more, a catch every year at the two ages "
        "below the plus group, and indices by age that have seen the cohorts alive in the last year."
    )


def _spawning_time(tables: dict[str, pd.DataFrame], notes: list[str]) -> float:
    shares = np.array([tables.get(role, tables["maturity"] * 0) for role in _BEFORE_SPAWNING])
    time = round(float(np.average(shares.mean(0), weights=tables["maturity"] + 1e-9)), 3)
    if np.ptp(shares):
        notes.append(f"The shares of F and M before spawning vary. Their mean over mature ages, {time:g}, is used.")
    if absent := [role for role in _BEFORE_SPAWNING if role not in tables]:
        notes.append(f"There is no file of the {' or the '.join(absent)}, which is taken as zero.")
    return time


def convert(path: Path) -> Imported:
    tables, surveys, others = _read(path)
    tables, gaps = without_gaps(tables, path)
    catch = tables["catch"].interpolate(limit_direction="both")
    files = Files()
    years = catch.index
    ages = _ages(catch, surveys, path)
    # The age after the commonest in the catch is the first that is surely fully recruited.
    full = range(min(catch[list(ages)].median().idxmax() + 1, ages[-3]), ages[-2])
    notes = [
        "The files hold data and no model, so this is a VPA with every index weighted alike. Catch is taken to be "
        "in thousands of fish and weights in kg. Spawning biomass counts both sexes.",
        f"The ages are {span_of(ages)}+, the widest that the indices can tune, of {span_of(catch.columns)} in the "
        f"catch. Ages {span_of(full)} are taken as fully recruited. Check both.",
        *gaps,
    ]
    tuning = [_usable(survey, years, ages, notes) for survey in surveys]
    named = {
        key: survey
        for key, survey in zip(keys_for([each.name for each in tuning]), tuning, strict=True)
        if len(survey.values.columns)
    }
    indices = pd.concat(
        {key: each.values.stack().dropna() for key, each in named.items()}, names=["fleet", "year", "age"]
    )
    tables = {role: table.loc[:, ages[0] :] for role, table in tables.items()}
    # Only from a table does the VPA fold older ages into its plus group.
    schedule = partial(files.schedule, as_table=catch.columns[-1] > ages[-1])
    recent = span_of(years[-_RECENT:])
    model: dict[str, Plain] = {
        "family": "vpa",
        "years": span_of(years),
        "ages": f"{span_of(ages)}+",
        "fully_recruited": span_of(full),
        "spawning_time": _spawning_time(tables, notes),
        "female_fraction": 1,
        "natural_mortality": schedule("natural-mortality", tables["natural mortality"]),
        "weight": schedule("weight", tables["stock weight"], "kg"),
        "catch_weight": schedule("catch-weight", tables["catch weight"], "kg"),
        "maturity": schedule("maturity", tables["maturity"]),
        "surveys": {
            key: {
                "label": each.name,
                "ages": span_of(each.values.columns),
                "time": round((each.start + each.end) / 2, 4),
            }
            for key, each in named.items()
        },
        "recent": recent,
    }
    data: dict[str, Plain] = {
        "catch": {"file": files.table("catch-at-age", tables["catch"].reset_index()), "unit": "thousand fish"},
        "indices": files.table("indices", indices.rename("value").reset_index()),
    }
    if tables["catch"].isna().any(axis=None):
        data["missing_catch"] = "interpolate"
    model["data"] = data
    if others:
        notes.append(
            f"These files are not carried over: {', '.join(others)}. Catch is not split into kept and discarded."
        )
    settings = run_settings(model, int(years[-1]))
    return Imported("ICES Lowestoft files", settings, dict(files), (*notes, ADVICE_NOTE))
