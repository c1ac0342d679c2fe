"""The sections, facts and tables of Report.sso and CompReport.sso."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis import early_releases

MOST_YEARS = 1000
MOST_AGES = 500
MOST_FLEETS = 500
THOUSAND = 1e3

_HEADING = re.compile(r"\s*(?:([YN]) +)?(\S+) report:\d")
_HEAVIEST_BUILD = 2e-3
"""Weight over length cubed is near 1e-5 for a fish in kilograms and centimetres. Above this it is in grams."""
_ALWAYS_WRITTEN = (
    "DEFINITIONS LIKELIHOOD PARAMETERS DERIVED_QUANTITIES TIME_SERIES SPAWN_RECRUIT INDEX_2 AGE_SELEX "
    "NUMBERS_AT_AGE Natural_Mortality MEAN_BODY_WT(Begin) AGE_LENGTH_KEY SELEX_database Dynamic_Bzero"
)
"""Sections that a whole report has if its list of contents marks them Y."""
_NO_VALUE = {"_", "-", "na", "nan", "-nan", "-nan(ind)", "inf", "-inf"}
_AGAIN = "Copy the file again, or rerun the model."


class Output:
    """A file that Stock Synthesis 3.30 wrote."""

    def __init__(self, text: str, shown: str) -> None:
        self.shown = shown
        self.lines = text.split("\n")
        self._facts: dict[tuple[str, ...], tuple[str, int] | None] = {}
        version = re.match(r"\s*#V(\d\.\d+[\w.]*)", text)
        if not version:
            raise InputError(f'{shown}, line 1: this is not output of Stock Synthesis, which begins "#V3.30". {_AGAIN}')
        if not version[1].startswith("3.30"):
            raise InputError(f"{shown}, line 1: version {version[1]} cannot be read. Rerun the model in 3.30.")
        self.version = re.sub(r"\.xx.*", "", version[1])

    def fault(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.shown}{'' if line is None else f', line {line + 1}'}: {cause}. {_AGAIN}")

    def number(self, word: str, line: int) -> float:
        """Missing where Stock Synthesis marks it so."""
        if word.lower() in _NO_VALUE:
            return math.nan
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) < 1e100:
            raise self.fault(f'"{word[:30]}" stands where a number should', line)
        return value

    def fact(self, *keys: str) -> tuple[str, int] | None:
        """What follows the first line that begins with one of `keys` and a colon, and that line."""
        if keys not in self._facts:
            starts = tuple(f"{key}:" for key in keys)
            found = (at for at, line in enumerate(self.lines) if line.startswith(starts))
            at = next(found, None)
            self._facts[keys] = None if at is None else (self.lines[at].partition(":")[2].strip(), at)
        return self._facts[keys]

    def words(self, *keys: str) -> str:
        return (self.fact(*keys) or ("", 0))[0]

    def value(self, *keys: str, least: float = 0, most: float = math.inf) -> float:
        found = self.fact(*keys)
        if not found or not found[0]:
            raise self.fault(f'there is no value for "{keys[0]}"')
        value = self.number(found[0].split()[0], found[1])
        if not least <= value <= most:
            raise self.fault(f"{keys[0]} is {value:g}, outside the limits of {least:g} to {most:g}", found[1])
        return value

    def table(self, lines: range, *columns: str) -> ReportTable:
        """The first table within `lines` whose header has `columns`. A blank line or a comment ends it."""
        start = next((at for at in lines if set(columns) <= {*self.lines[at].split(), *self._header(at)}), None)
        if start is None:
            raise self.fault(f"no table below here has the columns {', '.join(columns)}", lines.start)
        rows = {}
        for at in range(start + 1, lines.stop):
            words = self.lines[at].split()
            if len(words) < 2 or words[0].startswith("#"):
                break
            rows[at] = words
        words = self.lines[start].split()
        header = [old if old in columns else new for old, new in zip(words, self._header(start), strict=True)]
        return ReportTable(self, start, header, rows)

    def _header(self, line: int) -> list[str]:
        """A line's words, with columns under today's names."""
        return [early_releases.COLUMNS.get(word, word) for word in self.lines[line].split()]


@dataclass(frozen=True)
class ReportTable:
    """Rows of words by line. Only the cells that are asked for must be sound."""

    output: Output
    start: int
    header: list[str]
    rows: dict[int, list[str]]

    def text(self, column: str) -> pd.Series:
        if column not in self.header:
            raise self.output.fault(f'the table has no column "{column}"', self.start)
        at = self.header.index(column)
        for line, row in self.rows.items():
            if len(row) <= at:
                raise self.output.fault(f'the row ends before the column "{column}"', line)
        return pd.Series([row[at] for row in self.rows.values()], list(self.rows), dtype=object)

    def numbers(self, column: str, *, gaps: bool = False) -> pd.Series:
        words = self.text(column)
        values = pd.Series([self.output.number(word, line) for line, word in words.items()], words.index, dtype=float)
        if not gaps and values.isna().any():
            raise self.output.fault(f'the column "{column}" has no value here', values.isna().idxmax())
        return values

    def whole(self, column: str) -> pd.Series:
        values = self.numbers(column)
        if (odd := (values % 1 != 0) | (values.abs() > 1e6)).any():
            raise self.output.fault(f'the column "{column}" should hold a whole number', odd.idxmax())
        return values.astype(int)

    def keep(self, wanted: pd.Series) -> ReportTable:
        return ReportTable(self.output, self.start, self.header, {at: self.rows[at] for at in wanted.index[wanted]})

    def where(self, **values: object) -> ReportTable:
        """The rows with these values, compared as text."""
        table = self
        for column, value in values.items():
            table = table.keep(table.text(column) == str(value))
        return table

    def at_age(self, ages: Sequence[int]) -> pd.DataFrame:
        return pd.DataFrame({age: self.numbers(str(age)) for age in ages})


class Report(Output):
    """Report.sso, whose sections each open with "KEYWORD report:N", or with the keyword alone before 3.30.16."""

    def __init__(self, text: str, shown: str, weight_unit: Literal["kg", "g"] | None = None) -> None:
        super().__init__(text, shown)
        self._weight_unit = weight_unit
        self._yearly: dict[str, pd.Series] = {}
        headings = [(at, match) for at, line in enumerate(self.lines) if (match := _HEADING.match(line))]
        starts = [(at, match[2]) for at, match in headings if not match[1]]
        listed = {match[2] for _, match in headings if match[1] == "Y"}
        if not headings:
            starts = list(early_releases.headings(self.lines))
            listed = {"DEFINITIONS", "LIKELIHOOD", "PARAMETERS", "DERIVED_QUANTITIES", "TIME_SERIES", "SPAWN_RECRUIT"}
            if any(name == "NUMBERS_AT_AGE" for _, name in starts):
                listed |= {"Natural_Mortality", "AGE_LENGTH_KEY", "SELEX_database"}
        ends = [at for at, _ in starts[1:]] + [len(self.lines)]
        self.sections = {name: range(at, end) for (at, name), end in reversed(list(zip(starts, ends, strict=False)))}
        lost = [name for name in _ALWAYS_WRITTEN.split() if name in listed and name not in self.sections]
        if lost or self.lines[-1].strip() or not starts:
            cause = f"before its section {lost[0]}" if lost else "here"
            raise self.fault(f"the file is cut off {cause}", len(self.lines) - 1)
        if not headings and not self.fact("Start_year"):
            self._complete_definitions()
        if (first := int(self.value("Start_year", least=0, most=3000))) < 1000:
            raise InputError(
                f"{shown}: the model numbers its years from {first}, and a chapter needs calendar years for its "
                "advice. Add one number to every year in the model's input files, and run it again."
            )
        self.years = range(first, int(self.value("End_year", least=first, most=min(first + MOST_YEARS, 3000))) + 1)
        self.ages = range(int(self.value("Max_age", least=1, most=MOST_AGES)) + 1)
        self.sexes = int(self.value("N_sexes", least=1, most=2))

    def _complete_definitions(self) -> None:
        """Before 3.30.12 the report stated little of the model's structure, which its tables show."""
        early_releases.mend_fleets(self.lines, self.sections["DEFINITIONS"])
        series = self.time_series.where(Era="TIME")
        morphs = self.section("MORPH_INDEXING", "GP", "Sex", "Platoon")
        ages = [word for word in self.section("NUMBERS_AT_AGE", "Yr", "Beg/Mid").header if word.isdigit()]
        facts = {
            "Start_year": series.whole("Yr").min(),
            "End_year": series.whole("Yr").max(),
            "Retro_year": series.whole("Yr").max(),
            "N_areas": series.whole("Area").max(),
            "N_seasons": series.whole("Seas").max(),
            "N_sexes": morphs.whole("Sex").max(),
            "N_bio_patterns": morphs.whole("GP").max(),
            "N_platoons": morphs.whole("Platoon").max(),
            "Max_age": len(ages) - 1,
        }
        self._facts |= {(key,): (str(value), series.start) for key, value in facts.items()}

    @property
    def benchmark_year(self) -> int:
        """The year under which the tables by age keep the averages for the benchmarks."""
        return self.years[0] - 3

    @cached_property
    def weight_unit(self) -> Literal["kg", "g"]:
        """As stated, or else as the run's relation of weight to length shows."""
        if self._weight_unit:
            return self._weight_unit
        length = self.parameter("L_at_Amax")
        length = length if length > 1 else 30.0
        power = min(max(self.parameter("Wtlen_2"), 0), 6)
        is_tabulated = self.words("Empirical_wt_at_age(0,1)").startswith("1")
        return "g" if self.parameter("Wtlen_1") * length ** (power - 3) > _HEAVIEST_BUILD and not is_tabulated else "kg"

    @property
    def fish(self) -> float:
        """The fish in one unit of the report's numbers. Catch is in tonnes, so with grams they are millions."""
        return THOUSAND if self.weight_unit == "kg" else THOUSAND**2

    def section(self, name: str, *columns: str) -> ReportTable:
        """The first table of a section that has `columns`."""
        if name not in self.sections:
            raise InputError(
                f"{self.shown}: there is no section {name}. Ask for the full report in starter.ss, and rerun."
            )
        return self.table(self.sections[name], *columns)

    @cached_property
    def fleets(self) -> dict[int, str]:
        """Each fleet's name by its number, made distinct."""
        table = self.section("DEFINITIONS", "Fleet", "fleet_type", "Fleet_name")
        if not 0 < len(table.rows) <= MOST_FLEETS:
            raise self.fault(
                f"there are {len(table.rows)} fleets, outside the limits of 1 to {MOST_FLEETS}", table.start
            )
        names = [re.sub(r"[^\w-]+|^_+", "-", name).strip("-_")[:70] or "fleet" for name in table.text("Fleet_name")]
        numbered = zip(table.whole("Fleet"), names, strict=True)
        return {number: name if names.count(name) == 1 else f"{name}-{number}" for number, name in numbered}

    @cached_property
    def time_series(self) -> ReportTable:
        return self.section("TIME_SERIES", "Yr", "Era", "SpawnBio")

    @cached_property
    def fisheries(self) -> dict[int, str]:
        """The fleets that catch fish."""
        return {number: name for number, name in self.fleets.items() if f"dead(B):_{number}" in self.time_series.header}

    def yearly(self, column: str) -> pd.Series:
        """A column of the time series, summed over areas and seasons."""
        if column not in self._yearly:
            table = self.time_series
            self._yearly[column] = table.numbers(column, gaps=True).groupby(table.whole("Yr")).sum()
        return self._yearly[column]

    @property
    def is_pulse(self) -> bool:
        """Whether the catch is taken at mid-season, by Pope's approximation."""
        return any(column.startswith("Hrate:_") for column in self.time_series.header)

    def fishing(self, fleet: int) -> pd.Series:
        """A fleet's F by year, or its harvest rate."""
        return self.yearly(f"{'Hrate' if self.is_pulse else 'F'}:_{fleet}")

    def fisheries_with(self, column: str, code: int) -> tuple[str, ...]:
        """Those that have this code in a column of the table of fleets."""
        table = self.section("DEFINITIONS", "Fleet", "fleet_type", "Fleet_name")
        numbers = table.where(**{column: code}).whole("Fleet") if column in table.header else ()
        return tuple(self.fisheries[number] for number in numbers if number in self.fisheries)

    @cached_property
    def derived(self) -> pd.DataFrame:
        """value and se by label. A run without a Hessian has no standard errors."""
        table = self.section("DERIVED_QUANTITIES", "Label", "Value")
        errors = table.numbers("StdDev", gaps=True)
        frame = pd.DataFrame({"value": table.numbers("Value", gaps=True), "se": errors.where(errors > 0)})
        frame.index = pd.Index(table.text("Label").replace(early_releases.LABELS, regex=True))
        return frame[~frame.index.duplicated()]

    def parameter(self, pattern: str) -> float:
        """The value of the first parameter whose label matches; missing if none does."""
        return next(iter(self.parameters_from(pattern)), math.nan)

    def parameters_from(self, pattern: str, count: int = 3) -> list[float]:
        """The values of the first parameter whose label matches, and of those that follow it."""
        table = self._parameters
        first = next((line for line, label in table.text("Label").items() if re.match(pattern, label)), None)
        if first is None:
            return []
        return list(table.keep(pd.Series({line: 0 <= line - first < count for line in table.rows})).numbers("Value"))

    @cached_property
    def _parameters(self) -> ReportTable:
        return self.section("PARAMETERS", "Label", "Value")
