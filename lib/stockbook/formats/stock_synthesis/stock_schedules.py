"""The report's tables by age, for a run with one area and season.

Each gives an array of (row, age), whose rows are the run's sexes, growth patterns, settlements and platoons.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from stockbook.formats.stock_synthesis.report import Report, ReportTable
from stockbook.formats.stock_synthesis.series import recruits_by_year
from stockbook.results.quantities import Floats

_COUNTS = {"N_areas": "areas", "N_seasons": "seasons"}
_SECTIONS = ("NUMBERS_AT_AGE", "AGE_SELEX", "Natural_Mortality")
_NO_DEATHS = 1e-9
_GROUP = ("Bio_Pattern", "Sex", "Settlement")
"""What tells the rows of natural mortality apart."""


class Beyond(Exception):
    """The projection model cannot stand for the run. The message completes "the run ..."."""


class _ByAge:
    """A table's rows by the words in some columns, and by year. A column that it lacks reads as "1"."""

    def __init__(self, table: ReportTable, ages: range, *keys: str) -> None:
        self.table = table
        self.ages = ages
        self.lines: dict[tuple[str, ...], dict[int, int]] = defaultdict(dict)
        columns = [table.text(key) if key in table.header else ["1"] * len(table.rows) for key in keys]
        years = table.whole("Yr") if "Yr" in table.header else [0] * len(table.rows)
        for line, year, *words in zip(table.rows, years, *columns, strict=True):
            self.lines[tuple(words)][year] = line

    def row(self, year: int, *key: str) -> Floats:
        """Of the latest year that is not after `year`, or else of the first."""
        lines = self.lines.get(key)
        if not lines:
            raise Beyond("does not report every schedule by age that a projection needs")
        line = lines[year if year in lines else max((each for each in lines if each < year), default=min(lines))]
        table = self.table
        start = table.header.index("0") if "0" in table.header else len(table.header)
        words = table.rows[line][start : start + len(self.ages)]
        if len(words) < len(self.ages):
            raise table.output.fault("the row ends before the oldest age", line)
        return np.nan_to_num([table.output.number(word, line) for word in words])


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.asarray(np.divide(above, below, out=np.ones_like(below), where=below > 0))


class StockSchedules:
    def __init__(self, report: Report) -> None:
        if many := [f"{count:g} {name}" for key, name in _COUNTS.items() if (count := report.value(key)) > 1]:
            raise Beyond(f"has {' and '.join(many)}, where the projection model has one")
        if lacking := [name for name in _SECTIONS if name not in report.sections]:
            raise Beyond(f"left the table {lacking[0]} out of its report")
        self.report = report
        ages = report.ages
        january = {"Beg/Mid": "B"}
        counted = report.section("NUMBERS_AT_AGE", "Yr", "Beg/Mid").where(**january)
        self._groups = sorted(_ByAge(counted, ages, *_GROUP, "Morph").lines, key=lambda key: (key[1], key[3].zfill(9)))
        self._morphs = [key[3] for key in self._groups]
        self.sexes = np.array([key[1] == "2" for key in self._groups], int)
        if set(self.sexes) != set(range(report.sexes)):
            raise Beyond("does not report numbers at age for each sex")
        self._numbers = _ByAge(counted, ages, "Morph")
        self._selection = _ByAge(report.section("AGE_SELEX", "Factor", "Fleet", "Yr"), ages, "Factor", "Fleet", "Morph")
        self._mortality = _ByAge(report.section("Natural_Mortality", "Sex", "Seas"), ages, *_GROUP)
        self._has_weights = "MEAN_BODY_WT(Begin)" in report.sections
        if self._has_weights:
            self._weights = _ByAge(report.section("MEAN_BODY_WT(Begin)", "Morph", "Yr"), ages, "Morph")
        elif "BIOMASS_AT_AGE" in report.sections:
            self._weights = _ByAge(report.section("BIOMASS_AT_AGE", "Yr", "Beg/Mid").where(**january), ages, "Morph")
        else:
            raise Beyond("left the table MEAN_BODY_WT(Begin) out of its report")
        self._summary_ages: dict[int, int] = {}
        self._delay = 0
        self._delay = self._years_to_age_zero()
        self.ages = (*[0] * self._delay, *ages)

    def _years_to_age_zero(self) -> int:
        """One where fish settle in the year after their spawning and are still called age 0. That age is then
        listed twice, so that the first stands for the year of spawning."""
        recruits = recruits_by_year(self.report)
        years = [year for year in self.report.years[-8:] if year in recruits and year - 1 in recruits]
        youngest = np.array([self.numbers(year)[:, 0].sum() for year in years])
        if len(years) < 3 or not youngest.all():
            return 0
        same, before = (np.std(np.log(youngest / [recruits[year - delay] for year in years])) for delay in (0, 1))
        return int(same > 1e-4 and before < same / 10)

    def _delayed(self, rows: Floats, value: float = 0.0) -> Floats:
        return np.pad(rows, ((0, 0), (self._delay, 0)), constant_values=value)

    def _rows(self, table: _ByAge, year: int, *key: str) -> Floats:
        return self._delayed(np.array([table.row(year, *key, morph) for morph in self._morphs]))

    def has_numbers(self, year: int) -> bool:
        return year in self._numbers.lines[self._morphs[0],]

    def years_after(self, year: int) -> Sequence[int]:
        """The forecast years that have schedules of their own."""
        return sorted(each for each in self._selection.lines["Fecund", "NA", self._morphs[0]] if each > year)

    def numbers(self, year: int) -> Floats:
        return self.report.fish * self._rows(self._numbers, year)

    def weight(self, year: int) -> Floats:
        """Tonnes on 1 January."""
        if self._has_weights:
            weight = self._rows(self._weights, year)
            # The two years of equilibrium before the first are written as zeros.
            return (
                weight if weight.any() else self._rows(self._weights, self.report.benchmark_year)
            ) / self.report.fish
        numbers = self.numbers(year)
        return _ratio(self._rows(self._weights, year), numbers) * (numbers > 0)

    def natural_mortality(self, year: int) -> Floats:
        table = self._mortality
        if "Yr" not in table.table.header:  # Before 3.30.20 there was a table for the benchmarks and one for the end.
            name = "Natural_Mortality_Bmark" if year == self.report.benchmark_year else "Natural_Mortality_endyr"
            lines = self.report.sections["Natural_Mortality"]
            start = next((at for at in lines if self.report.lines[at].strip() == name), lines.start)
            table = _ByAge(self.report.table(range(start, lines.stop), "Sex", "Seas"), table.ages, *_GROUP)
        return self._delayed(np.array([table.row(year, *key[:3]) for key in self._groups]), _NO_DEATHS)

    def output(self, year: int) -> Floats:
        """Spawning output per fish; none from males."""
        rows = [
            np.zeros(len(self.report.ages)) if is_male else self._selection.row(year, "Fecund", "NA", morph)
            for morph, is_male in zip(self._morphs, self.sexes, strict=True)
        ]
        return self._delayed(np.array(rows)) / self.report.fish

    def summary_age(self, year: int) -> int:
        """The youngest age in summary biomass."""
        if year not in self._summary_ages:
            report = self.report
            summary = sum(report.yearly(each)[year] for each in report.time_series.header if "SmryNum" in each)
            numbers = self.numbers(year).sum(0)
            older = np.where(numbers > 0, numbers[::-1].cumsum()[::-1], np.inf)
            self._summary_ages[year] = self.ages[np.abs(older - report.fish * summary).argmin()]
        return self._summary_ages[year]

    def _fishery(self, number: int, year: int) -> tuple[Floats, Floats, Floats, Floats]:
        """The report gives retention and the death of discards for one year, and they are applied to any."""

        def factor(name: str, otherwise: str = "") -> Floats:
            is_there = (name, str(number), self._morphs[0]) in self._selection.lines
            return self._rows(self._selection, year, name if is_there else otherwise, str(number))

        met, dead, kept = factor("sel_nums"), factor("dead_nums"), factor("sel*ret_nums", "dead_nums")
        mean_met = _ratio(factor("sel*wt"), met)
        weight = factor("bodywt") / self.report.fish

        def mean_weight(total: Floats, numbers: Floats) -> Floats:
            return weight * np.where(numbers > 0, _ratio(_ratio(total, numbers), mean_met), 1)

        return (
            factor("Asel2") * _ratio(dead, met),
            mean_weight(factor("dead*wt"), dead),
            np.minimum(_ratio(kept, dead), 1),
            mean_weight(factor("sel*ret*wt", "dead*wt"), kept),
        )

    def fisheries(self, year: int) -> Floats:
        """(4, fleet, row, age): the selectivity and weight of the fish killed; the share landed, and their weight."""
        return np.stack([self._fishery(number, year) for number in self.report.fisheries], axis=1)
