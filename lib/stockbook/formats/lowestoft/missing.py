"""What becomes of the missing values in Lowestoft tables. None is taken as zero, and each choice gets a note."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from stockbook.errors import InputError

_ENOUGH_YEARS = 10


def listed(years: Iterable[int]) -> str:
    return ", ".join(map(str, years))


def years_of_vpa(catch: pd.DataFrame, notes: list[str]) -> pd.Index:
    """A VPA works back from the last year, so it can start after a gap without any guess at the missing catch."""
    known = catch.index[catch.notna().any(axis=1)]
    gaps = catch.index.difference(known)
    earlier = gaps[gaps < known[-1]]
    first = earlier[-1] + 1 if len(earlier) and known[-1] - earlier[-1] >= _ENOUGH_YEARS else known[0]
    years = catch.loc[first : known[-1]].index
    if len(left_out := gaps.difference(years)):
        notes.append(
            f"The catch at age is missing for {listed(left_out)}, which is not taken as zero. "
            f"A VPA needs every year's, so it covers only {years[0]}-{years[-1]}."
        )
    return years


def filled(table: pd.DataFrame, role: str, place: Path, notes: list[str]) -> pd.DataFrame:
    if len(ages := table.columns[table.isna().all()]):
        raise InputError(f"{place}: the {role} is missing at age {listed(ages)} in every year. Fill it in.")
    note = (
        f"The {role} is missing at some ages in {listed(table.index[table.isna().any(axis=1)])}. It is not taken as "
        "zero, but interpolated between the other years at each age, or at either end taken from the nearest."
    )
    if table.isna().any(axis=None) and note not in notes:
        notes.append(note)
    return table.interpolate(limit_direction="both")
