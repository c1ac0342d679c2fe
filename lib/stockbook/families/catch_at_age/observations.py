"""Reading a catch-at-age model's catches, indices and compositions, and the keys that blur them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.families.catch_at_age.keys import AgeSource, CatchAtAgeKeys
from stockbook.reading.reader import Reader
from stockbook.reading.sources import COUNT, MASS, Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.model import Tables
from stockbook.settings.observations import (
    YEAR,
    CompositionSource,
    fleet_column,
    read_compositions,
    read_indices,
    tidy,
    within_years,
)

_SAMPLE = ["fleet", "year", "season"]
_OLDEST = 300
_UNITS = dict.fromkeys(COUNT, "fish") | dict.fromkeys(MASS, "t")


def read_key(
    reader: Reader, source: Source, ages: Sequence[int], bins: Sequence[float], *path: str | int
) -> pd.DataFrame:
    """age, bin, share: how each true age spreads over read ages or lengths."""
    columns = (Column("age", "integer", key=True), Column("bin", key=True), Column("share", least=0, most=1))
    rows = reader.table(source, Layout(columns, wide=("bin", "share")), *path)
    frame = rows.frame
    if list(bins) == list(ages):
        rows.ask_of_numbering(ages)
    rows.refuse(~frame["age"].isin(ages), lambda row: f"the model has no age {row.age}. Remove the row.")
    for stray in sorted(set(frame["bin"]) - set(bins)):
        rows.complain(f"the model has no bin {stray:g}. Add that column to a neighbour.")
    for age in sorted(set(ages) - set(frame["age"])):
        rows.complain(f"there is no row for age {age}. Add it.")
    total = frame.groupby("age")["share"].transform("sum")
    rows.refuse((total - 1).abs() > 0.02, lambda row: f"the shares of age {row.age} do not add up to 1. Correct them.")
    return tidy(frame.assign(share=frame["share"] / total), "age", "bin")


def _measure(reader: Reader, name: str, stated: str | None, unit: str) -> str:
    implied = None
    if unit in MASS:
        implied = "biomass"
    elif unit in COUNT:
        implied = "numbers"
    if not (stated or implied):
        reader.complain('a relative index needs "measure". Set it to biomass or numbers.', "surveys", name)
    elif stated and implied and not stated.endswith(implied):
        message = f"the index is given in {unit}, so it cannot be {stated}. Correct one of them."
        reader.complain(message, "surveys", name, "measure")
    return stated or implied or "biomass"


def read_surveys(reader: Reader, settings: CatchAtAgeKeys) -> pd.DataFrame:
    """The standard table of indices, with each row's `measure` and `unit`."""
    parts: dict[str, pd.DataFrame] = {}
    for at, source in enumerate(settings.data.indices):
        with np.errstate(over="ignore"):
            table = read_indices(reader, source, ("data", "indices", at), list(settings.surveys), settings.years)
        unit = _UNITS.get(source.unit, "")
        for name, rows in table.groupby("fleet"):
            survey = settings.surveys[name]
            if survey.log_sd:
                rows = rows.assign(log_sd=survey.log_sd, cv=np.sqrt(np.expm1(min(survey.log_sd**2, 700))))
            rows = rows.assign(measure=_measure(reader, name, survey.measure, source.unit), unit=unit)
            parts[name] = rows = pd.concat([parts[name], rows]) if name in parts else rows
            if rows["year"].duplicated().any() or rows["unit"].nunique() > 1:
                cause = f'survey "{name}" is in two tables, with a year in both or in two kinds of unit'
                reader.complain(f"{cause}. Keep each year in one, and give each file its fleet.", "data", "indices", at)
    for name in [name for name in settings.used_surveys if name not in parts]:
        reader.complain(f'there is no index for survey "{name}". Add its rows, or remove it.', "surveys", name)
    table = pd.concat(parts.values())
    return tidy(table[table["fleet"].isin(list(settings.used_surveys))], "fleet", "year")


def _weighted(table: pd.DataFrame, settings: CatchAtAgeKeys, reader: Reader) -> pd.DataFrame:
    """The samples of the fleets in use, at the sizes that their settings ask for."""
    fleets = settings.fleets
    table = table[table["fleet"].isin(list(fleets))]
    for name in set(table["fleet"].unique()) & {name for name, survey in settings.surveys.items() if survey.lag}:
        reader.complain("a lagged survey cannot have compositions. Remove them, or the lag.", "surveys", name, "lag")
    stated = table["fleet"].map({name: fleet.sample_size or np.nan for name, fleet in fleets.items()})
    factor = table["fleet"].map({name: fleet.size_factor for name, fleet in fleets.items()})
    return table.assign(size=stated.fillna(table["size"]) * factor).reset_index(drop=True)


def read_lengths(reader: Reader, settings: CatchAtAgeKeys, source: CompositionSource) -> pd.DataFrame:
    names = [*settings.fisheries, *settings.surveys]
    table = read_compositions(reader, source, ("data", "lengths"), names, settings.years, settings.length_bins)
    return _weighted(table, settings, reader)


def read_ages(reader: Reader, settings: CatchAtAgeKeys, source: AgeSource) -> Tables:
    """`ages`, the standard table of compositions on the model's ages, and `pooling` if any are pooled."""
    names = [*settings.fisheries, *settings.surveys]
    ages = settings.ages
    path = ("data", "ages")
    table = read_compositions(reader, source, path, names, settings.years, range(_OLDEST + 1), ages=ages.values)
    table = _weighted(table, settings, reader)
    place = reader.place(*path)
    caught = table[table["count"] > 0]
    grouped = table[table["oldest"] < ages.last]
    if source.younger is None and (caught["bin"] < ages.first).any():
        raise InputError(f'{place}: {source.file} has fish younger than {ages.first}. Set "younger" to drop or pool.')
    if not settings.plus_group and (caught["bin"] > ages.last).any():
        raise InputError(
            f"{place}: {source.file} has fish older than {ages.last}, and there is no plus group. Add one."
        )
    table = table if source.younger == "pool" else table[table["bin"] >= ages.first]
    groups = table.assign(bin=table["bin"].clip(ages.first, ages.last)).groupby([*_SAMPLE, "bin"], as_index=False)
    table = groups.agg({"count": "sum", "proportion": "sum", "sampled": "first", "size": "first"})
    table["proportion"] /= table.groupby(_SAMPLE)["proportion"].transform("sum")
    fleet, age, count = (table[name].to_numpy() for name in ("fleet", "bin", "count"))
    for name in settings.fleets:
        if (strays := (fleet == name) & (count > 0) & ~np.isin(age, settings.ages_of(name))).any():
            row = table.iloc[strays.argmax()]
            cause = f'{source.file} has age {row.bin:g} for "{name}" in {row.year}, outside that fleet\'s ages'
            reader.complain(f"{cause}. Widen its ages, or empty the cell.", *path)
    empty = table["proportion"].isna().to_numpy()
    for name, year in dict.fromkeys(zip(fleet[empty], table["year"].to_numpy()[empty], strict=True)):
        reader.complain(f'the {year} sample of "{name}" has no fish of the model\'s ages. Remove it.', *path)
    pools = [_read_pooling(reader, settings, source.pooling, table)] if source.pooling else []
    if len(grouped):
        pools.append(grouped[["fleet", "year", "oldest"]].assign(youngest=ages.first))
    if not pools:
        return {"ages": table}
    pooling = pd.concat(pools).groupby(["fleet", "year"], as_index=False).agg({"youngest": "max", "oldest": "min"})
    return {"ages": table, "pooling": pooling}


def _read_pooling(reader: Reader, settings: CatchAtAgeKeys, source: Source, samples: pd.DataFrame) -> pd.DataFrame:
    """fleet, year, youngest, oldest."""
    ages = settings.ages
    edges = (
        Column(name, "integer", optional=True, least=ages.first, most=ages.last) for name in ("youngest", "oldest")
    )
    layout = Layout((fleet_column([*settings.fisheries, *settings.surveys]), YEAR, *edges))
    rows = reader.table(source, layout, "data", "ages", "pooling")
    within_years(rows, settings.years)
    frame = rows.frame.fillna({"youngest": ages.first, "oldest": ages.last})
    rows.refuse(frame["youngest"] >= frame["oldest"], lambda row: "youngest must be below oldest. Correct the row.")
    sampled = frame.set_index(["fleet", "year"]).index.isin(samples.set_index(["fleet", "year"]).index)
    rows.refuse(
        frame["fleet"].isin(list(settings.fleets)) & ~sampled,
        lambda row: f'"{row.fleet}" has no ages in {row.year} to pool. Remove the row.',
    )
    return frame
