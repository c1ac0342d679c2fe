"""wtatage.ss: weight and fecundity at age, by year."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis_inputs.data_file import DataFile
from stockbook.formats.stock_synthesis_inputs.words import Row, Words
from stockbook.results.quantities import Floats

_FECUNDITY = -2
_POPULATION = 0


def _filled(rows: list[Row], data: DataFile, years: range) -> dict[tuple[int, int], Floats]:
    """By fleet and sex: (year, age). A negative year fills those after it, and a negative season the later fleets."""
    last_given = {row.whole(5): 0 for row in rows}
    for row in rows:
        last_given[row.whole(5)] = max(last_given[row.whole(5)], abs(row.whole(0)))
    self_filling = {row.whole(5) for row in rows if row.values[0] < 0}
    found: dict[tuple[int, int], Floats] = {}
    for row in rows:
        year, season, sex, pattern, birth_season, fleet = map(row.whole, range(6))
        if (
            max(abs(season), pattern, birth_season) > 1
            or sex > data.sexes
            or not _FECUNDITY <= fleet <= len(data.fleets)
        ):
            continue
        if min(row.values[6:]) < 0:
            raise row.refuse("a weight cannot be negative. Correct it.")
        first = max(abs(year), years[0])
        fills = year < 0 or (first == last_given[fleet] and fleet not in self_filling)
        values = np.pad(row.values[6 : 7 + data.oldest], (0, max(data.oldest + 7 - len(row.values), 0)), "edge")
        for each in range(fleet, len(data.fleets) + 1 if season < 0 else fleet + 1):
            table = found.setdefault((each, sex), np.full((len(years), data.oldest + 1), np.nan))
            table[first - years[0] : None if fills else first - years[0] + 1] = values
    return found


def read_weights(path: Path, data: DataFile, horizon: int, needed: list[int]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of weight, for the population and the fleets `needed`, and of fecundity."""
    words = Words(path)
    rows = words.rows("a row of weights at age", 7 + words.whole("the oldest age", 0, 300))
    years = range(data.years[0], max(horizon, data.years.stop) + 1)
    found = _filled(rows, data, years)

    def table(fleet: int, sex: int) -> pd.DataFrame:
        values = pd.DataFrame(found.get((fleet, sex), np.nan), pd.Index(years, name="year"), range(data.oldest + 1))
        if absent := [year for year in data.years if values.loc[year].isna().any()]:
            raise InputError(f"{words.place}: there is no row for fleet {fleet} and sex {sex} in {absent[0]}. Add it.")
        return values.dropna().reset_index()

    names = {_POPULATION: "population"} | {number: data.fleets[number].name for number in needed}
    sexes = {1: "female", 2: "male"} if data.sexes == 2 else {1: "both"}
    parts = {(name, sex): table(fleet, code) for fleet, name in names.items() for code, sex in sexes.items()}
    weights = pd.concat(parts, names=["fleet", "sex"]).reset_index(["fleet", "sex"])
    return weights if data.sexes == 2 else weights.drop(columns="sex"), table(_FECUNDITY, 1)
