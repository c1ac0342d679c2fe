"""A Lowestoft folder as a VPA, to set beside the state-space model."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.conversion import Files, span_of
from stockbook.formats.lowestoft.folder import BEFORE_SPAWNING, Folder
from stockbook.formats.lowestoft.missing import filled, years_of_vpa
from stockbook.formats.lowestoft.reading import Survey
from stockbook.formats.lowestoft.state_space import RECENT, survey_keys
from stockbook.reading.yaml_edit import Plain

_FIRST_QUARTER = 0.25
_BIOLOGY = ("catch weight", "stock weight", "maturity", "natural mortality", *BEFORE_SPAWNING)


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
    shares = np.array([tables.get(role, tables["maturity"] * 0) for role in BEFORE_SPAWNING])
    time = round(float(np.average(shares.mean(0), weights=tables["maturity"] + 1e-9)), 3)
    if np.ptp(shares):
        notes.append(f"The shares of F and M before spawning vary. Their mean over mature ages, {time:g}, is used.")
    return time


def vpa_model(folder: Folder, files: Files, notes: list[str]) -> dict[str, Plain]:
    """Its tables have their own files, whose names start with vpa. Raises `InputError` if the data cannot tune it."""
    years = years_of_vpa(folder.tables["catch"], notes)
    caught = folder.tables["catch"].columns
    catch = filled(folder.tables["catch"].loc[years], "catch", folder.path, notes)
    tables = {
        role: filled(folder.tables[role].loc[years, caught], role, folder.path, [])
        for role in _BIOLOGY
        if role in folder.tables
    }
    ages = _ages(catch, folder.surveys, folder.path)
    # The age after the commonest in the catch is the first that is surely fully recruited.
    full = range(min(catch[list(ages)].median().idxmax() + 1, ages[-3]), ages[-2])
    notes.append(
        f"The ages are {span_of(ages)}+, the widest that the indices can tune, of {span_of(caught)} in the "
        f"catch. Ages {span_of(full)} are taken as fully recruited, and every index is weighted alike."
    )
    tuning = [_usable(survey, years, ages, notes) for survey in folder.surveys]
    named = {key: survey for key, survey in zip(survey_keys(folder), tuning, strict=True) if len(survey.values.columns)}
    indices = pd.concat(
        {key: each.values.stack().dropna() for key, each in named.items()}, names=["fleet", "year", "age"]
    )

    def schedule(role: str, name: str, unit: str | None = None) -> Plain:
        # Only from a table does the VPA fold older ages into its plus group.
        return files.schedule(f"vpa-{name}", tables[role].loc[:, ages[0] :], unit, as_table=caught[-1] > ages[-1])

    return {
        "family": "vpa",
        "label": "VPA",
        "for_comparison": True,
        "years": span_of(years),
        "ages": f"{span_of(ages)}+",
        "fully_recruited": span_of(full),
        "spawning_time": _spawning_time(tables, notes),
        "female_fraction": 1,
        "natural_mortality": schedule("natural mortality", "natural-mortality"),
        "weight": schedule("stock weight", "weight", "kg"),
        "catch_weight": schedule("catch weight", "catch-weight", "kg"),
        "maturity": schedule("maturity", "maturity"),
        "surveys": {
            key: {
                "label": each.name,
                "ages": span_of(each.values.columns),
                "time": round((each.start + each.end) / 2, 4),
            }
            for key, each in named.items()
        },
        "recent": span_of(years[-RECENT:]),
        "data": {
            "catch": {
                "file": files.table("vpa-catch-at-age", catch.loc[:, ages[0] :].reset_index()),
                "unit": "thousand fish",
            },
            "indices": files.table("vpa-indices", indices.rename("value").reset_index()),
        },
    }
