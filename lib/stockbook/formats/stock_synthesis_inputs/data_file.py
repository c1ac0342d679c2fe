"""The data file, row by row."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from stockbook.formats.conversion import keys_for
from stockbook.formats.stock_synthesis_inputs.words import END, Row, Words, lacking

_MOST_BINS = 500
_FLEET_TYPES = {2: "a bycatch fleet", 4: "a predator"}
INDEX_MEASURES = {
    0: "numbers",
    1: "biomass",
    2: "fishing-mortality",
    30: "spawning-output",
    31: "relative-recruitment",
    32: "spawners-and-deviation",
    33: "recruits",
    34: "depletion",
    36: "recruitment-deviation",
}


class SampleControl(NamedTuple):
    place: str = ""
    tails: float = -1
    constant: float = 0
    unsexed_bins: int = 0
    pooled_bins: int = 0
    distribution: int = 0
    parameter: int = 0
    smallest_size: float = 0.001


@dataclass
class Fleet:
    label: str
    is_fishery: bool
    is_whole_year: bool
    in_numbers: bool
    name: str = ""
    index_units: int = 1
    index_error: int = 0
    index_place: str = ""
    discard_units: int = 0
    discard_error: int = 0
    lengths: list[SampleControl] = field(default_factory=lambda: [SampleControl()] * 3)
    """For the whole catch, the discards and the retained."""
    ages: SampleControl = field(default_factory=SampleControl)


class SizeMethod(NamedTuple):
    in_biomass: bool
    unit: str
    control: SampleControl
    bins: list[float]
    rows: list[Row]
    """Without the method's number."""


@dataclass
class DataFile:
    years: range
    keys_per_year: int
    sex_code: int
    oldest: int
    fleets: dict[int, Fleet]
    catch: list[Row] = field(default_factory=list)
    indices: list[Row] = field(default_factory=list)
    discards: list[Row] = field(default_factory=list)
    mean_sizes: list[Row] = field(default_factory=list)
    mean_size_freedom: float = 0
    population_bins: list[float] = field(default_factory=list)
    length_bins: list[float] = field(default_factory=list)
    lengths: list[Row] = field(default_factory=list)
    age_bins: list[float] = field(default_factory=list)
    ageing: list[tuple[Row, Row]] = field(default_factory=list)
    """The mean and the SD of each way of reading ages."""
    length_range_code: int = 1
    ages: list[Row] = field(default_factory=list)
    size_at_age: list[Row] = field(default_factory=list)
    environment: list[Row] = field(default_factory=list)
    sizes: list[SizeMethod] = field(default_factory=list)

    @property
    def sexes(self) -> int:
        return abs(self.sex_code)

    @property
    def fisheries(self) -> dict[int, Fleet]:
        return {number: fleet for number, fleet in self.fleets.items() if fleet.is_fishery}

    def fleet(self, row: Row, at: int) -> Fleet:
        if abs(row.whole(at)) not in self.fleets:
            raise row.refuse(
                f"there is no fleet {row.values[at]:g}. Correct it, or look for a value too many or too few."
            )
        return self.fleets[abs(row.whole(at))]

    def initial_catch(self, number: int) -> float:
        return sum(row.values[3] for row in self.catch if row.whole(0) == -999 and row.whole(2) == number)

    @property
    def overdispersions(self) -> int:
        """How many parameters the Dirichlet-multinomials have."""
        controls = [each for fleet in self.fleets.values() for each in (*fleet.lengths, fleet.ages)]
        return max(each.parameter for each in (*controls, *(method.control for method in self.sizes)))


def _names(labels: list[str]) -> list[str]:
    """The labels themselves if they will serve, so that a report's fleets are the same as the model's."""
    keys = keys_for(labels)
    are_plain = all(re.fullmatch(r"[A-Za-z](?:[\w-]*[A-Za-z0-9])?", label, re.ASCII) for label in labels)
    return labels if are_plain and keys == [label.lower().replace("_", "-") for label in labels] else keys


def _dimensions(words: Words) -> DataFile:
    first = words.whole("the first year")
    if not 1100 <= first <= 2900:
        raise lacking(words.place, "years that are not those of the calendar")
    last = words.whole("the last year", first + 1, min(first + 1000, 2950))
    words.only(1, "the number of seasons", "seasons")
    if words.real("the months in the season") < 11.9:
        raise lacking(words.place, "seasons that stand for years")
    keys = words.option("the number of subseasons", range(2, 13, 2))
    if not 0 <= words.real("the month of spawning") < 1.001:
        raise lacking(words.place, "spawning later in the year than 1 January")
    sex_code = words.option("the number of sexes", (-1, 1, 2))
    oldest = words.whole("the oldest age", 3, 300)
    words.only(1, "the number of areas", "areas")
    fleets = {}
    for number in range(1, words.whole("the number of fleets", 1, 60) + 1):
        is_fishery = words.option("a fleet's type", (1, 3), _FLEET_TYPES) == 1
        is_whole_year = words.real("a fleet's timing") < 0
        if is_whole_year and not is_fishery:
            raise words.refuse("a survey cannot be taken all through the year. Set its timing to 1.")
        words.real("a fleet's area")
        in_numbers = words.whole("a fleet's unit of catch") != 1
        words.only(0, "a fleet's need of a catch multiplier", "a catch multiplier")
        fleets[number] = Fleet(words.word("a fleet's name")[:80], is_fishery, is_whole_year, in_numbers)
    for fleet, name in zip(fleets.values(), _names([fleet.label for fleet in fleets.values()]), strict=True):
        fleet.name = name
    data = DataFile(range(first, last + 1), keys, sex_code, oldest, fleets)
    if not data.fisheries:
        raise lacking(words.place, "no fishery")
    return data


def _bins(words: Words, what: str, count: int) -> list[float]:
    bins = words.reals(what, count)
    if any(abs(lower) >= upper for lower, upper in pairwise(bins)) or not all(abs(each) < 1e6 for each in bins):
        raise words.refuse(f"{what} do not rise. Correct them, or their number.")
    return bins


def _control(row: Row, at: int = 0) -> SampleControl:
    tails, constant, unsexed, pooled, distribution, parameter, smallest = row.values[at:]
    if distribution not in (0, 1, 2):
        raise lacking(row.place, f"composition error type {distribution:g}")
    if not 0 <= parameter <= 200 or (distribution and parameter < 1) or constant < 0 or tails >= 1:
        raise row.refuse("these controls of a composition are out of range. Correct them.")
    first, last = (max(int(min(each, _MOST_BINS)), 0) for each in (unsexed, pooled))
    return SampleControl(
        row.place, tails, constant, first, last, int(distribution), int(parameter), max(smallest, 0.001)
    )


def _length_controls(words: Words, data: DataFile, *, by_partition: bool) -> None:
    what = "the controls of the length compositions"
    if not by_partition:
        for fleet in data.fleets.values():
            fleet.lengths = [_control(words.row(what, 7))] * 3
        return
    for row in words.rows(what, 9):
        fleet = data.fleet(row, 0)
        if row.whole(0) < 0:
            for later in list(data.fleets.values())[-row.whole(0) - 1 :]:
                later.lengths = [_control(row, 2)] * 3
        elif row.whole(1) in range(3):
            fleet.lengths[row.whole(1)] = _control(row, 2)
        else:
            raise row.refuse("the partition must be 0, 1 or 2. Correct it.")


def _lengths(words: Words, data: DataFile) -> None:
    method = words.option("the population's length bins", (1, 2, 3))
    if method == 2:
        width, least, most = words.reals("the width and range of the population's length bins", 3)
        if not (least >= 0 and 0 < width <= most - least < _MOST_BINS * width):
            raise words.refuse(f"these give fewer than 2 length bins, or more than {_MOST_BINS}. Correct them.")
        data.population_bins = [round(least + at * width, 9) for at in range(int((most - least) / width + 1))]
    elif method == 3:
        count = words.whole("the number of the population's length bins", 2, _MOST_BINS)
        data.population_bins = _bins(words, "the population's length bins", count)
    if use := words.option("the use of length compositions", (0, 1, 2)):
        _length_controls(words, data, by_partition=use == 2)
        data.length_bins = _bins(words, "the length bins", words.whole("the number of length bins", 2, _MOST_BINS))
        data.lengths = words.rows("a length composition", 6 + data.sexes * len(data.length_bins))
    data.population_bins = list(data.population_bins or data.length_bins)
    if not data.population_bins:
        raise words.refuse("the population takes its length bins from data that have none. Use method 2.")
    data.population_bins[0] = data.population_bins[0] or 0.001


def _ages(words: Words, data: DataFile) -> None:
    data.age_bins = _bins(words, "the age bins", words.whole("the number of age bins", 0, 301))
    width = data.sexes * len(data.age_bins)
    if data.age_bins:
        for _ in range(words.whole("the number of ageing errors", 0, 1000)):
            mean = words.row("the mean of read ages", data.oldest + 1)
            data.ageing.append((mean, words.row("the SD of read ages", data.oldest + 1)))
        for fleet in data.fleets.values():
            fleet.ages = _control(words.row("the controls of the age compositions", 7))
        data.length_range_code = words.option("the length ranges of ages", (1, 2, 3))
        data.ages = words.rows("an age composition", 9 + width)
    if words.whole("the use of mean size at age") > 0:
        data.size_at_age = words.rows("a mean size at age", 7 + 2 * width)


def _sizes(words: Words, data: DataFile) -> None:
    code = words.whole("the number of generalised size methods", -1, 50)
    methods = range(words.whole("the number of generalised size methods", 0, 50) if code < 0 else code)
    counts = [words.whole("a size method's number of bins", 2, _MOST_BINS) for _ in methods]
    units = [words.option("a size method's units", (1, 2)) for _ in methods]
    scales = [words.option("a size method's scale", (1, 2, 3, 4)) for _ in methods]
    constants = [words.number("a size method's constant") for _ in methods]
    samples = [words.whole("a size method's number of samples", 0) for _ in methods]
    distributions = [words.option("a size method's error type", (0, 1, 2)) if code < 0 else 0 for _ in methods]
    parameters = [words.whole("a size method's parameter", 0, 200) if code < 0 else 0 for _ in methods]
    for at in methods:
        control = SampleControl(words.place, -1, constants[at], 0, 0, distributions[at], parameters[at])
        unit = ("kg", "lb", "cm", "inch")[scales[at] - 1]
        data.sizes.append(
            SizeMethod(units[at] == 1, unit, control, _bins(words, "a size method's bins", counts[at]), [])
        )
    for method, count in zip(data.sizes, samples, strict=True):
        rows = [words.row("a size composition", 7 + data.sexes * len(method.bins)) for _ in range(count)]
        method.rows.extend(Row(row.place, row.values[1:]) for row in rows)


def read_data(path: Path) -> DataFile:
    words = Words(path)
    data = _dimensions(words)
    data.catch = words.rows("a catch", 5)
    for fleet in data.fleets.values():
        row = words.row("the units and errors of the indices", 4)
        fleet.index_place = row.place
        fleet.index_units = row.whole(1)
        fleet.index_error = row.whole(2)
    data.indices = words.rows("an index", 5)
    count = words.whole("the number of fleets with discards", 0, len(data.fleets))
    for row in [words.row("the units and errors of the discards", 3) for _ in range(count)]:
        if row.whole(1) not in (1, 2, 3) or row.whole(2) < -3:
            raise lacking(row.place, f"discards in units {row.values[1]:g} with error type {row.values[2]:g}")
        data.fleet(row, 0).discard_units = row.whole(1)
        data.fleet(row, 0).discard_error = row.whole(2)
    data.discards = words.rows("a discard", 5) if count else []
    if words.whole("the use of mean body size") > 0:
        data.mean_size_freedom = words.number("the degrees of freedom of mean body size")
        data.mean_sizes = words.rows("a mean body size", 7)
    _lengths(words, data)
    _ages(words, data)
    if words.whole("the number of environmental series") > 0:
        data.environment = words.rows(f"an environmental value, or the {END} that ends them", 3)
    _sizes(words, data)
    words.only(0, "the use of tags", "tags")
    words.only(0, "the use of morph compositions", "morph compositions")
    words.only(0, "the use of selectivity priors", "data on selectivity")
    words.finish()
    return data
