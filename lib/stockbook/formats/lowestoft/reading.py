"""The Lowestoft files: tables by year and age, and one of tuning fleets. Each opens with a title and a code line."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.errors import InputError

MOST_BYTES = 20_000_000
MOST_YEARS = 500
MOST_AGES = 200
MOST_FLEETS = 200
_MISSING = (-1, -9, -99, -999, -9999)


class _Lines:
    """The lines that hold anything, below the title and the code line."""

    def __init__(self, text: str, shown: str) -> None:
        lines = text.split("\n")
        self.shown = shown
        self.last = len(lines)
        self.left = [(at, line.strip()) for at, line in enumerate(lines, 1) if at > 2 and line.strip(" \t,;\xa0")][::-1]
        self.at = 1

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.shown}, line {self.at}: {cause}")

    def text(self, what: str) -> str:
        if not self.left:
            self.at = self.last
            raise self.fault(f"the file ends before {what}. It is cut off, or its ranges are wrong.")
        self.at, line = self.left.pop()
        return line

    def numbers(self, what: str, count: int) -> list[float]:
        """The first `count` numbers of the next line, with NA as missing. Some files carry more than they declare."""
        line = self.text(what)
        # Commas may part the values, but not where spaces do too, or where they give more values than are needed.
        if re.search(r"\d,\d", line) and (re.search(r"\d[ \t;]+-?\d", line) or line.strip(",").count(",") >= count):
            raise self.fault("a comma stands within a number. Use a decimal point, and no thousands separator.")
        words = re.split(r"[\s,;]+", line.strip(",;"))[:count]
        if len(words) < count:
            raise self.fault(f"there are {len(words)} values for {what}, and {count} are needed. Complete the line.")
        values = []
        for word in words:
            try:
                values.append(math.nan if word.upper() == "NA" else float(word))
            except ValueError:
                raise self.fault(f'"{word[:30]}" in {what} is not a number. Correct it.') from None
            if abs(values[-1]) > 1e30:
                raise self.fault(f"{word} in {what} is too large. Correct it.")
        return values

    def span(self, what: str, least: int, most: int, longest: int) -> range:
        first, last = self.numbers(f"the range of {what}", 2)
        if not (least <= first <= last <= most and last - first < longest) or first % 1 or last % 1:
            limits = f"whole numbers from {least} to {most}, in order, and at most {longest} of them"
            raise self.fault(f"{first:g} to {last:g} is not a range of {what}. Give {limits}.")
        return range(int(first), int(last) + 1)


def read_table(text: str, shown: str, most: float = math.inf) -> pd.DataFrame:
    """Values from 0 to `most`, years down and ages across, whichever shape the file holds them in.

    NA, -1, -9, -99 and so on are missing values, and become NaN.
    """
    lines = _Lines(text, shown)
    years = lines.span("years", 1000, 3000, MOST_YEARS)
    ages = lines.span("ages", 0, MOST_AGES, MOST_AGES)
    (code,) = lines.numbers("the shape code", 1)
    shapes = {1: (len(years), len(ages)), 2: (1, len(ages)), 3: (1, 1), 5: (len(years), 1)}
    if code not in shapes:
        raise lines.fault(f"the shape code is {code:g}. Use 1 (a table), 2 (a row), 3 (a value) or 5 (a column).")
    height, width = shapes[int(code)]
    rows = []
    for year in years[:height]:
        rows.append([math.nan if value in _MISSING else value for value in lines.numbers(f"year {year}", width)])
        if odd := [value for value in rows[-1] if value < 0 or value > most]:
            limits = "0 or more" if most == math.inf else f"from 0 to {most:g}"
            raise lines.fault(f"a value for {year} is {odd[0]:g}. Give one that is {limits}, or -1 if missing.")
    if lines.left and re.match(r"[-+.\d]", lines.text("")):
        raise lines.fault("there are more rows than the years and the shape code call for. Correct the years.")
    return pd.DataFrame(np.broadcast_to(rows, (len(years), len(ages))), pd.Index(years, name="year"), list(ages))


class Survey(NamedTuple):
    name: str
    start: float
    end: float
    values: pd.DataFrame
    """Catch per unit of effort, years down and ages across. An age of -1 marks an index of spawning biomass."""


def read_surveys(text: str, shown: str) -> list[Survey]:
    """The tuning fleets. The count on the code line is often wrong, so they are read to the end of the file."""
    lines = _Lines(text, shown)
    surveys = list[Survey]()
    while lines.left or not surveys:
        name = lines.text("the first fleet")
        if len(surveys) == MOST_FLEETS:
            raise lines.fault(f"there are more fleets than the limit of {MOST_FLEETS}. Remove some.")
        if re.fullmatch(r"[-+.,\deE\s]+", name):
            raise lines.fault("a fleet's name should be here. Check the years of the fleet above.")
        years = lines.span("years", 1000, 3000, MOST_YEARS)
        start, end = lines.numbers("the fleet's timing", 4)[2:]
        if not 0 <= start <= end <= 1:
            raise lines.fault(f"the fleet runs from {start:g} to {end:g}. Give fractions of the year, in order.")
        ages = lines.span("ages", -1, MOST_AGES, MOST_AGES)
        if ages[0] < 0 <= ages[-1]:
            raise lines.fault("an index of spawning biomass has the ages -1 to -1. Correct them.")
        rows = np.array([lines.numbers(f"year {year} of {name[:40]}", 1 + len(ages)) for year in years])
        effort = np.where(rows[:, :1] > 1e-30, rows[:, :1], np.nan)
        values = pd.DataFrame(rows[:, 1:] / effort, pd.Index(years, name="year"), list(ages))
        surveys.append(Survey(name, start, end, values.where(values >= 0)))
    return surveys
