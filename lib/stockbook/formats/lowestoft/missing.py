"""What becomes of the missing values in Lowestoft tables. None is taken as zero, and each choice gets a note."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from stockbook.errors import InputError

_ENOUGH_YEARS = 10


def _listed(years: pd.Index) -> str:
    return ", ".join(map(str, years))


def _years_to_model(catch: pd.DataFrame, notes: list[str]) -> pd.Index:
    """A VPA works back from the last year, so it can start after a gap without any guess at the missing catch."""
    known = catch.index[catch.notna().any(axis=1)]
    gaps = catch.index.difference(known)
    earlier = gaps[gaps < known[-1]]
    first = earlier[-1] + 1 if len(earlier) and known[-1] - earlier[-1] >= _ENOUGH_YEARS else known[0]
    years = catch.loc[first : known[-1]].index
    if len(left_out := gaps.difference(years)):
        notes.append(
            f"The catch at age is missing for {_listed(left_out)}, which is not taken as zero. "
            f"A VPA needs every year's, so the model covers only {years[0]}-{years[-1]}."
        )
    return years


def without_gaps(tables: dict[str, pd.DataFrame], place: Path) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables for the years that can be modelled, and the notes. Only the catch keeps its missing cells."""
    notes: list[str] = []
    years = _years_to_model(tables["catch"], notes) if tables["catch"].notna().any(axis=None) else tables["catch"].index
    result = {}
    for role, whole in tables.items():
        table = whole.loc[years]
        if len(ages := table.columns[table.isna().all()]):
            raise InputError(f"{place}: the {role} is missing at age {_listed(ages)} in every year. Fill it in.")
        if len(gaps := table.index[table.isna().any(axis=1)]):
            notes.append(
                f"The {role} is missing at some ages in {_listed(gaps)}. It is not taken as zero, but interpolated "
                "between the other years at each age, or at either end taken from the nearest."
            )
        result[role] = table if role == "catch" else table.interpolate(limit_direction="both")
    return result, notes
