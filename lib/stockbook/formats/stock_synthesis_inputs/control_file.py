"""The control file, in the order that Stock Synthesis 3.30.25 reads it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from stockbook.formats.stock_synthesis_inputs.control_biology import BiologyOptions, read_biology
from stockbook.formats.stock_synthesis_inputs.control_curves import Pattern, read_patterns
from stockbook.formats.stock_synthesis_inputs.data_file import INDEX_MEASURES, DataFile
from stockbook.formats.stock_synthesis_inputs.lines import Blocks, Line, Variations, read_lines
from stockbook.formats.stock_synthesis_inputs.words import Row, Words, lacking

_CURVES = {
    2: "a Ricker curve",
    5: "a hockey-stick curve",
    6: "a flat-topped Beverton-Holt curve",
    7: "survival-based recruitment",
    8: "a Shepherd curve",
    9: "a Ricker-power curve",
    10: "a Beverton-Holt curve by alpha and beta",
}
_LINK_LINES = {0: (), 1: (), 3: ("power",), 5: ("offset",), 6: ("offset", "power")}
"""The parameters that follow catchability, for each link."""
SOLVED = 99
"""The phase of an F that stays solved from the catch."""


@dataclass
class RecruitmentOptions:
    place: str
    has_curve: bool
    initial_from_curve: bool
    lines: list[Line]
    """Log R0, steepness, the SD, the regime and the autocorrelation."""
    kind: int
    main: range
    phase: int
    early_first: int = 0
    early_phase: int = -4
    late_phase: int = 0
    late_weight: float = 1
    ramp: tuple[float, ...] = ()
    most_adjustment: float = 1
    bounds: tuple[float, float] = (-5, 5)
    given: dict[int, float] = field(default_factory=dict)
    stored: dict[int, float] = field(default_factory=dict)

    @property
    def early(self) -> range:
        return range(self.early_first or self.main.start, self.main.start)


@dataclass
class FishingOptions:
    ballpark: Row
    method: int
    most: float
    passes: int = 4
    starts: dict[int, tuple[float, int]] = field(default_factory=dict)
    """By fleet, the start and the phase of its F."""
    details: list[Row] = field(default_factory=list)
    initial: dict[int, Line] = field(default_factory=dict)
    stored: list[float] = field(default_factory=list)


class IndexOptions(NamedTuple):
    row: Row
    """The fleet, its link, the link's detail, and the switches for an extra SD, a bias adjustment and a solved q."""
    lines: dict[str, Line]


@dataclass
class ControlFile:
    has_weights: bool
    biology: BiologyOptions
    recruitment: RecruitmentOptions
    fishing: FishingOptions
    indices: dict[int, IndexOptions]
    by_length: dict[int, Pattern]
    by_age: dict[int, Pattern]
    overdispersion: list[Line]
    groups: dict[str, list[Line]]
    """Every line, under the par file's name for its group."""
    adjustments: dict[tuple[int, int], float]
    """By kind of data and fleet."""
    last_weighted_phase: int
    has_log_sd: bool
    weights: list[Row]

    @property
    def lines(self) -> list[Line]:
        return [line for group in self.groups.values() for line in group]


def _structure(words: Words) -> int:
    """Gives the number of lines that divide recruits among areas and times, which with one of each do nothing."""
    words.only(1, "the number of growth patterns", "several growth patterns")
    words.only(1, "the number of platoons", "platoons")
    method = words.option("the distribution of recruits", (2, 3, 4))
    words.real("the area of the stock-recruit curve")
    settlements = words.option("the number of settlements", (0, 1), dict.fromkeys(range(2, 99), "several settlements"))
    if words.whole("the interaction of settlements") == 1 and method == 2:
        raise lacking(words.place, "an interaction of settlements")
    if settlements:
        row = words.row("the settlement", 4)
        if row.values[1] != 1 or row.whole(3) != 0:
            raise lacking(row.place, "recruits that settle later than 1 January of age 0")
    return {2: 3, 3: settlements, 4: 0}[method]


def _designs(words: Words, years: range, horizon: int) -> list[Blocks]:
    counts = [
        words.whole("the blocks in a design", 0, 200) for _ in range(words.whole("the number of block designs", 0, 200))
    ]
    designs = []
    for count in counts:
        design = []
        for _ in range(count):
            first, last = words.whole("a block's first year"), words.whole("a block's last year")
            first = years[0] if first < years[0] - 1 else first
            last = min({-1: years[-1], -2: horizon}.get(last, last), horizon)
            if last < first:
                raise words.refuse("this block ends before it starts, or lies beyond the forecast. Correct it.")
            design.append((first, last))
        designs.append(design)
    return designs


def _deviations(words: Words, data: DataFile, options: RecruitmentOptions) -> None:
    earliest = data.years[0] - data.oldest
    options.ramp = (data.years[0] - 1000, earliest, options.main.stop - 1, data.years[-1] + 1)
    if words.option("the advanced settings of recruitment", (0, 1)):
        early = words.whole("the first year of early deviations")
        if early >= options.main.start:
            raise words.refuse("the early deviations must start before the main ones. Correct it.")
        options.early_first = early and max(early + max(options.main.start, earliest) if early < 0 else early, earliest)
        options.early_phase = words.whole("the phase of early deviations")
        options.late_phase = words.whole("the phase of forecast deviations")
        options.late_weight = words.number("the weight of late deviations")
        options.ramp = tuple(words.reals("the years of the bias adjustment", 4))
        options.most_adjustment = words.real("the largest bias adjustment")
        words.only(0, "the period of recruitment cycles", "cycles in recruitment")
        options.bounds = (words.real("the lowest deviation"), words.real("the highest deviation"))
        rows = [
            words.row("a given deviation", 2) for _ in range(words.whole("the number of given deviations", 0, 5000))
        ]
        options.given = {row.whole(0): row.values[1] for row in rows}
    options.main = range(max(options.main.start, earliest), min(options.main.stop, data.years.stop))


def _recruitment(words: Words, data: DataFile, variations: Variations) -> tuple[RecruitmentOptions, list[Line]]:
    has_curve = words.option("the stock-recruit curve", (3, 4), _CURVES) == 3
    from_curve = words.whole("the use of steepness in the initial equilibrium") != 0
    words.real("the switch that makes sigmaR depend on the curve")
    lines = read_lines(words, "recruitment", 5)
    if varying := [line for line in lines[:2] if line.varies]:
        raise lacking(varying[0].place, "a stock-recruit curve that changes over time")
    short = variations.read(lines[3:4])
    for line in (lines[2], lines[4]):  # Stock Synthesis passes over any variation in these two.
        line.block_design = line.link_code = line.deviation_code = 0
    kind = words.option("the recruitment deviations", (0, 1, 2))
    place = words.place
    main = range(
        words.whole("the first main deviation", -9999, 9999), words.whole("the last main deviation", -9999, 9999) + 1
    )
    options = RecruitmentOptions(
        place, has_curve, from_curve, lines, kind, main, words.whole("the phase of the deviations")
    )
    _deviations(words, data, options)
    return options, lines + short


def _fishing(words: Words, data: DataFile) -> FishingOptions:
    ballpark = words.row("the ballpark F and its year", 2)
    options = FishingOptions(
        ballpark, words.option("the F method", (1, 2, 3, 4)), words.number("the largest F", 0.01, 1e3)
    )
    detail = "a detail of F"
    if options.method == 2:
        options.starts = dict.fromkeys(data.fisheries, (words.number("the start of F"), words.whole("the phase of F")))
        options.details = [words.row(detail, 6) for _ in range(words.whole("the number of details of F", most=10**4))]
    elif options.method == 3:
        options.passes = words.whole("the number of passes for F", 1, 20)
    elif options.method == 4:
        while (row := words.row("a fleet's start and phase of F", 3)).values[0] >= 0:
            options.starts[row.whole(0)] = (row.values[1], row.whole(2))
        options.passes = words.whole("the number of passes for F", 1, 20)
        while row.values[0] == -9998 and (more := words.row(detail, 6)).values[0] >= 0:
            options.details.append(more)
    for number in [number for number in data.fisheries if data.initial_catch(number)]:
        (options.initial[number],) = read_lines(words, "initial F", 1, 7)
    return options


def _indices(words: Words, data: DataFile) -> dict[int, IndexOptions]:
    rows = {}
    while (row := words.row("the setup of catchability", 6)).values[0] > 0:
        rows[row.whole(0)] = row
    observed = {abs(each.whole(2)) for each in data.indices if each.values[0] >= data.years[0]}
    if differing := observed ^ set(rows):
        raise row.refuse(
            f"fleet {min(differing)} needs both indices and a setup of catchability, or neither. Correct it."
        )
    found = {}
    for number, setup in sorted(rows.items()):
        fleet = data.fleet(setup, 0)
        if fleet.index_units not in INDEX_MEASURES or fleet.index_error < -1:
            raise lacking(
                fleet.index_place, f"an index in units {fleet.index_units} with error type {fleet.index_error}"
            )
        if setup.whole(1) not in _LINK_LINES:
            raise lacking(
                setup.place, "a mirrored catchability" if setup.whole(1) in (2, 4) else "this link of catchability"
            )
        keys = ["catchability", *_LINK_LINES[setup.whole(1)], *(["extra_sd"] if setup.whole(3) > 0 else [])]
        found[number] = IndexOptions(setup, dict(zip(keys, read_lines(words, "catchability", len(keys)), strict=True)))
    return found


def _skip_further_errors(words: Words) -> None:
    """These only ask for more standard errors in the report."""
    what = "the further standard errors"
    if kind := words.option(what, (0, 1, 2)):
        asked = [words.whole(what, most=9999) for _ in range(9 if kind == 1 else 13)] + [0] * 4
        counts = (
            asked[3] * (asked[0] > 0),
            asked[5] * (asked[4] > 0),
            asked[8] * (asked[6] != 0),
            asked[10] * (asked[9] > 0),
        )
        words.reals(what, sum(max(count, 0) for count in counts))


def read_control(path: Path, data: DataFile, horizon: int) -> ControlFile:
    """`horizon` is the last year of the forecast."""
    words = Words(path)
    has_weights = words.whole("the use of wtatage.ss") > 0
    idle_lines = _structure(words)
    designs = _designs(words, data.years, horizon)
    words.option("the bounds of time-varying parameters", (1, 2, 3))
    autogen = [words.whole("the generation of time-varying lines", 0, 2) for _ in range(5)]

    def variations(group: int) -> Variations:
        return Variations(words, designs, autogen[group], range(data.years[0], horizon + 1))

    biology, lines = read_biology(words, data, idle_lines)
    groups = {"MGparm": lines + variations(0).read(lines)}
    for _ in range(10):
        words.only(0, "the seasonal effects on biology", "seasons")
    recruitment, groups["SRparm"] = _recruitment(words, data, variations(1))
    fishing = _fishing(words, data)
    groups["init_F"] = list(fishing.initial.values())
    indices = _indices(words, data)
    for line in [line for each in indices.values() for key, line in each.lines.items() if key != "catchability"]:
        line.block_design = line.link_code = line.deviation_code = 0  # Only catchability itself can vary.
    lines = [line for each in indices.values() for line in each.lines.values()]
    groups["Q_parm"] = lines + variations(2).read(lines)
    by_length, by_age = read_patterns(words, data)
    overdispersion = read_lines(words, "the Dirichlet-multinomial", data.overdispersions)
    lines = [line for pattern in (*by_length.values(), *by_age.values()) for line in pattern.lines] + overdispersion
    groups["selparm"] = lines + variations(4).read(lines)
    words.only(0, "the use of two-dimensional selectivity", "selectivity deviations by both year and age")
    words.real("the choice of tag parameters")
    adjustments = {}
    for row in words.rows("a variance adjustment", 3):
        adjustments[row.whole(0), row.whole(1)] = row.values[2]
    last_weighted_phase = max(words.whole("the last phase of the weights"), 1)
    has_log_sd = words.option("the log SD terms", (0, 1)) == 1
    weights = words.rows("a change of weight", 5)
    _skip_further_errors(words)
    words.finish()
    return ControlFile(
        has_weights=has_weights,
        biology=biology,
        recruitment=recruitment,
        fishing=fishing,
        indices=indices,
        by_length=by_length,
        by_age=by_age,
        overdispersion=overdispersion,
        groups=groups,
        adjustments=adjustments,
        last_weighted_phase=last_weighted_phase,
        has_log_sd=has_log_sd,
        weights=weights,
    )
