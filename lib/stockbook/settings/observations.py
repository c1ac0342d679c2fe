"""The tables that model families share: catches, indices and compositions.

Each comes back in long form, sorted, in tonnes or fish.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.reading.reader import Reader, Rows, once_per_run
from stockbook.reading.schema import KeyPath, Positive, Span
from stockbook.reading.sources import FACTORS, MASS, CountUnit, MassSource, MassUnit, Source
from stockbook.reading.tables import Column, Layout

YEAR = Column("year", "integer", key=True, least=1000, most=3000)


class IndexSource(Source):
    """Abundance indices: `year`, `fleet`, `value`, and one of `se`, `cv` or `log_sd`."""

    unit: Literal[MassUnit, CountUnit, "relative"]


class CompositionSource(Source):
    """Counts or proportions: `year`, `fleet`, `season`, `sample_size`, and a column for each bin."""

    size: Literal["given", "square-root"] = "given"
    """The multinomial sample size: `sample_size` (or else the row's sum), or its square root."""
    constant: Positive | None = None
    """Added to observed and predicted proportions, which are then rescaled."""


def fleet_column(fleets: Sequence[str]) -> Column:
    """May be left out where there is only one."""
    only = len(fleets) == 1
    return Column("fleet", "text", key=True, optional=only, default=fleets[0], choices=tuple(fleets))


def season_column(seasons: int) -> Column:
    return Column("season", "integer", key=True, optional=seasons == 1, default=1, least=1, most=seasons)


def within_years(rows: Rows, years: Span) -> None:
    remedy = f'Change "years" or the row, or set "select: {{year: {years.first}-{years.last}}}" beside the file.'
    rows.refuse(
        ~rows.frame["year"].between(years.first, years.last),
        lambda row: f"year {row.year} is outside the model's years, {years}. {remedy}",
    )


def refuse_unlikely_cvs(rows: Rows, cv: pd.Series) -> None:
    rows.refuse(cv > 5, lambda row: f"the CV for {row.year} is above 5. Give CVs as fractions, not percent.")
    rows.refuse(
        rows.frame["se"].notna() & (cv > 0) & (cv < 0.001),
        lambda row: (
            f"the CV for {row.year} is below 0.001. Give se in the unit of the estimate, "
            f"or name the column {'cv or log_sd' if 'log_sd' in rows.frame else 'cv'}."
        ),
    )


def yearly_catch(table: pd.DataFrame) -> pd.Series:
    """The sum over fleets and seasons, without the cost of `groupby`."""
    years, places = np.unique(table["year"].to_numpy(), return_inverse=True)
    return pd.Series(np.bincount(places, table["catch"].to_numpy()), years)


def tidy(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Rows in a fixed order, so that the same data give the same fit however they were saved."""
    return frame.sort_values(list(keys)).reset_index(drop=True)


@once_per_run
def read_catch(
    reader: Reader,
    source: MassSource,
    path: KeyPath,
    fleets: Sequence[str],
    years: Span,
    seasons: int = 1,
    *,
    earlier: bool = False,
) -> pd.DataFrame:
    """fleet, year, season, catch. Every year needs a row, so that none is zero by oversight.

    With `earlier`, rows before the first year are left out, not refused.
    """
    columns = (fleet_column(fleets), YEAR, season_column(seasons), Column("catch", least=0, additive=True))
    rows = reader.table(source, Layout(columns, wide=("fleet", "catch")), *path)
    if earlier:
        rows.frame = rows.frame[rows.frame["year"] >= years.first]
    within_years(rows, years)
    frame = rows.frame
    rows.refuse_ranges(frame["catch"] > 0)
    if absent := sorted(set(years.values) - set(frame["year"])):
        listed = ", ".join(map(str, absent[:10]))
        rows.complain(f"there is no catch for {listed}. Add it, as 0 if none was taken.")
    for fleet in sorted(set(fleets) - set(frame["fleet"])):
        rows.complain(f'there is no catch for fleet "{fleet}". Add it, or remove the fleet.')
    return tidy(frame.assign(catch=frame["catch"] * MASS[source.unit]), "fleet", "year", "season")


@once_per_run
def read_indices(
    reader: Reader, source: IndexSource, path: KeyPath, fleets: Sequence[str], years: Span
) -> pd.DataFrame:
    """fleet, year, value, cv, log_sd."""
    errors = ("se", "cv", "log_sd")
    columns: tuple[Column, ...] = (fleet_column(fleets), YEAR, Column("value", positive=True, observed=True))
    columns += tuple(Column(name, optional=True, positive=True) for name in errors)
    rows = reader.table(source, Layout(columns), *path)
    within_years(rows, years)
    frame = rows.frame
    rows.refuse_ranges()
    rows.refuse(
        frame[list(errors)].notna().sum(axis=1) != 1,
        lambda row: f"year {row.year} needs exactly one of se, cv and log_sd. Give one.",
    )
    cv = (frame["se"] / frame["value"]).fillna(frame["cv"])
    refuse_unlikely_cvs(rows, cv)
    result = frame[["fleet", "year"]].assign(
        value=frame["value"] * FACTORS.get(source.unit, 1.0),
        cv=cv.fillna(np.sqrt(np.expm1(frame["log_sd"] ** 2))),
        log_sd=frame["log_sd"].fillna(np.sqrt(np.log1p(cv**2))),
    )
    return tidy(result, "fleet", "year")


@once_per_run
def read_compositions(
    reader: Reader,
    source: CompositionSource,
    path: KeyPath,
    fleets: Sequence[str],
    years: Span,
    bins: Sequence[float],
    seasons: int = 1,
    seasons_of: Mapping[str, Sequence[int]] | None = None,
    *,
    ages: Sequence[int] = (),
) -> pd.DataFrame:
    """fleet, year, season, bin, count, proportion, sampled (the number measured) and size.

    With the model's `ages`, also `oldest`: the bin, written like 7+, that holds all of a sample's older fish.
    """
    columns: tuple[Column, ...] = (fleet_column(fleets), YEAR, season_column(seasons), Column("bin", key=True))
    columns += (Column("sample_size", optional=True, positive=True),)
    columns += (Column("count", least=0, additive=True, sets_size=True),)
    rows = reader.table(source, Layout(columns, wide=("bin", "count")), *path)
    within_years(rows, years)
    frame = rows.frame
    keys = ["fleet", "year", "season"]
    if strays := sorted(set(frame["bin"]) - set(bins)):
        listed, valid = (", ".join(f"{each:g}" for each in group) for group in (strays, bins))
        sheet = next(file.sheet for own, file in rows.by_file() if frame.loc[own, "bin"].isin(strays).any())
        raise InputError(
            f"{sheet.grid.place(sheet.line)}: the model has no bin {listed}. Name each bin by its lower bound: {valid}."
        )
    if ages:
        rows.ask_of_numbering(ages)
        oldest = frame.groupby(keys)["bin"].transform("max").to_numpy(float, copy=True)
        for own, file in rows.by_file():
            groups = np.array([*sorted(file.open), np.inf])
            oldest[own] = groups[np.searchsorted(groups, oldest[own])]
        frame["oldest"] = oldest
    elif (short := min(rows.open, default=np.inf)) < bins[-1]:
        rows.complain(f"{short:g}+ holds all longer fish, but the model has longer bins. End length_bins there.")
    for fleet, allowed in (seasons_of or {}).items():
        rows.refuse(
            (frame["fleet"] == fleet) & ~frame["season"].isin(allowed),
            lambda row: f'fleet "{row.fleet}" does not operate in season {row.season}. Correct the season.',
        )
    rows.refuse_ranges()
    total = frame.groupby(keys)["count"].transform("sum")
    rows.refuse(total <= 0, lambda row: f"the sample for {row.year} is all zeros. Remove the row.")
    fractions = (
        (total > 0) & (total < 1.5) & (frame["count"] % 1 > 0).groupby([frame[key] for key in keys]).transform("any")
    )
    percentages = np.zeros(len(frame), bool)
    is_share = np.zeros(len(frame), bool)
    is_rooted = np.zeros(len(frame), bool)
    for (own, _), part in zip(rows.by_file(), source.parts, strict=True):
        percentages[own] = total[own].between(98, 102).all() and (frame.loc[own, "count"] % 1 > 0).any()
        is_share[own] = total[own & (total > 0)].median() < 1.5
        is_rooted[own] = part.size == "square-root"
    rows.refuse(
        frame["sample_size"].isna() & (fractions | percentages),
        lambda row: f"the sample for {row.year} holds proportions. Add a sample_size column.",
    )
    rows.refuse(
        fractions & is_share & ~total.between(0.95, 1.05),
        lambda row: f"the proportions for {row.year} are more than 5% from adding up to 1. Correct the row.",
    )
    rows.refuse(
        frame.groupby(keys)["sample_size"].transform("nunique") > 1,
        lambda row: f"the sample for {row.year} has more than one sample_size. Give the same on each of its rows.",
    )
    sampled = frame.groupby(keys)["sample_size"].transform("max").fillna(total)
    del frame["sample_size"]
    size = np.where(is_rooted, np.sqrt(sampled), sampled)
    return tidy(frame.assign(proportion=frame["count"] / total, sampled=sampled, size=size), *keys, "bin")
