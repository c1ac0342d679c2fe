"""The catches, and the settings by which they are removed."""

from __future__ import annotations

import pandas as pd

from stockbook.formats.stock_synthesis_inputs.control_file import SOLVED, FishingOptions
from stockbook.formats.stock_synthesis_inputs.data_file import DataFile
from stockbook.formats.stock_synthesis_inputs.fleets import Emphasis
from stockbook.formats.stock_synthesis_inputs.observations import Observations
from stockbook.formats.stock_synthesis_inputs.starter_file import Starter
from stockbook.formats.stock_synthesis_inputs.words import lacking
from stockbook.formats.stock_synthesis_inputs.writing import Tree, Writer
from stockbook.reading.yaml_edit import Inline

_USUAL_ERROR = 0.01
_AS_IT_WAS = -999
"""In a detail of F, this keeps the error or the phase."""


class Catches:
    """By year and fishery, from the equilibrium before the first year."""

    def __init__(self, data: DataFile, options: FishingOptions) -> None:
        self.data = data
        self.options = options
        years = pd.Index(range(data.years[0] - 1, data.years.stop), name="year")
        catch = {number: dict.fromkeys(years, 0.0) for number in data.fisheries}
        error = {number: dict.fromkeys(years, _USUAL_ERROR) for number in data.fisheries}
        self.left_out = 0
        for row in data.catch:
            year, season, number = map(row.whole, range(3))
            if not (year == -999 or year in data.years) or not data.fleet(row, 2).is_fishery or number < 0:
                self.left_out += row.values[3] != 0
                continue
            if row.values[3] < 0 or (row.values[4] <= 0 < row.values[3] and options.method > 1):
                raise row.refuse("a catch cannot be negative, and needs an error above zero. Correct it.")
            year = max(year, years[0])
            catch[number][year] += row.values[3]
            if season > 0 and row.values[4] > 0:
                error[number][year] = row.values[4]
        self.starts: dict[tuple[int, int], float] = {}
        for row in options.details:
            number, year = row.whole(0), row.whole(1)
            if number not in data.fisheries or abs(year) not in data.years:
                raise row.refuse("there is no such fishery or year. Correct it.")
            if row.whole(5) != _AS_IT_WAS and _kind(row.whole(5)) != _kind(self.phase(number)):
                raise lacking(row.place, "a fishery whose F is estimated in some years and not in others")
            for each in [year] if year > 0 else range(-year, data.years.stop):
                self.starts[number, each] = row.values[3]
                error[number][each] = row.values[4] if row.values[4] > 0 else error[number][each]
        self.catch = pd.DataFrame(catch, years)
        self.error = pd.DataFrame(error, years).where(self.catch > 0)

    def phase(self, number: int) -> int:
        return self.options.starts.get(number, (0, SOLVED))[1]

    @property
    def rates(self) -> list[tuple[int, int]]:
        """The fishery and year of each F in the par file."""
        fished = self.catch.iloc[1:] > 0
        return [
            (number, year)
            for number in fished
            for year in fished.index[fished[number]]
            if self.options.method in (2, 4)
        ]

    def recent_shares(self) -> dict[str, float]:
        totals = self.catch.iloc[-3:].sum()
        return {self.data.fleets[number].name: total / (totals.sum() or 1) for number, total in totals.items()}

    def usual_error(self, number: int) -> float:
        return float(next(iter(self.error[number].iloc[1:].mode()), _USUAL_ERROR))

    def add_tables(self, observations: Observations) -> None:
        names = {number: fleet.name for number, fleet in self.data.fisheries.items()}
        for key, unit, in_numbers in (("catch", "t", False), ("catch_numbers", "thousand fish", True)):
            if own := [number for number, fleet in self.data.fisheries.items() if fleet.in_numbers == in_numbers]:
                table = self.catch[own].iloc[1:].rename(columns=names).reset_index()
                observations.blocks[key] = Inline(
                    file=observations.files.table(key.replace("_", "-"), table), unit=unit
                )
        unusual = [
            {"fleet": name, "year": year, "log_sd": error}
            for number, name in names.items()
            for year, error in self.error[number].iloc[1:].dropna().items()
            if error != self.usual_error(number)
        ]
        if unusual and self.options.method > 1:
            observations.blocks["catch_errors"] = observations.files.table("catch-errors", pd.DataFrame(unusual))

    def _estimated(self, number: int, writer: Writer) -> Tree:
        if _kind(self.phase(number)) == "solved":
            return None
        start = self.options.starts[number][0]
        stored = dict(zip(self.rates, self.options.stored, strict=False))
        is_fixed = _kind(self.phase(number)) == "fixed"
        for key in [key for key in self.rates if key[0] == number]:
            name = f"{self.data.fleets[number].name}.fishing_mortality[{key[1]}]"
            if is_fixed:
                writer.fixed[name] = stored[key] if writer.reads_par else self.starts.get(key, start)
            elif key in stored or key in self.starts:
                writer.starts[name] = (self.starts | stored)[key]
        return {"start": start if start > 0 else 0.05}

    def fishery_settings(self, number: int, writer: Writer, emphasis: Emphasis) -> dict[str, Tree]:
        initial: Tree = None
        if line := self.options.initial.get(number):
            catch, error = (float(table[number].iloc[0]) for table in (self.catch, self.error))
            weight = emphasis("initial_catch", number)
            initial = {"fishing_mortality": line, "catch": catch, "log_sd": error, "weight": weight}
        return {
            "catch_in": "numbers" if self.data.fleets[number].in_numbers else None,
            "catch_log_sd": self.usual_error(number) if self.options.method > 1 else None,
            "catch_weight": emphasis("catch", number),
            "estimated_fishing": self._estimated(number, writer),
            "initial": initial,
        }

    def settings(self, starter: Starter, emphasis: Emphasis) -> Tree:
        options = self.options
        oldest = self.data.oldest
        value, year = options.ballpark.values[0], options.ballpark.whole(1)
        ages = [age if 0 <= age <= oldest - 2 else oldest - 2 for age in starter.fishing_ages or [oldest // 2] * 2]
        ballpark = Inline(
            year=min(year, self.data.years[-1]),
            value=max(value, 1e-12),
            ages=f"{ages[0]}-{ages[1]}" if ages[0] != ages[1] else ages[0],
            by_numbers=False if starter.fishing_report == 5 else None,
            weight=emphasis("ballpark"),
        )
        return {
            "method": "pope" if options.method == 1 else "hybrid",
            "passes": None if options.method == 1 else options.passes,
            "most": options.most,
            "ballpark": ballpark if year >= self.data.years[0] and emphasis("ballpark") != 0 else None,
        }


def _kind(phase: int) -> str:
    if phase < 0:
        return "fixed"
    return "estimated" if 0 < phase < SOLVED else "solved"
