"""Questions about weights, maturity and other values by age, in any family's layout."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stockbook.errors import InputError
from stockbook.questions.rates import mortality_question
from stockbook.questions.scale import Positions, out_of_scale
from stockbook.questions.subject import Subject, amount, ask, in_words
from stockbook.reading.schema import KeyPath
from stockbook.results.quantities import Floats
from stockbook.results.questions import Question

_HEAVIEST = (1e-6, 1.0)
"""Tonnes, for the heaviest age of any fished stock: from a gram to a tonne."""
_STOCK_WEIGHTS = (("weight",), ("spawning_weight",))
_WORDS = {
    "weight": "weight",
    "spawning_weight": "weight at spawning",
    "catch_weight": "weight in the catch",
    "maturity": "share mature",
    "natural_mortality": "natural mortality",
    "female_fraction": "share of females",
    "selectivity": "selectivity",
    "numbers": "number",
}


@dataclass(frozen=True)
class Schedule:
    subject: Subject
    path: KeyPath
    quantity: str
    years: Floats
    ages: Floats
    values: Floats
    """(year, age), with weights in kg. Values that never change have one row."""
    fleet: str = ""

    @property
    def name(self) -> str:
        return _WORDS[self.quantity] + (f" of {self.subject.label(self.fleet)}" if self.fleet else "")

    def shown(self, value: float) -> str:
        return amount(value) + (" kg" if self.quantity.endswith("weight") else "")

    def question(self, kind: str, row: int, columns: Positions, finding: str, remedy: str) -> Question:
        """About some ages in one year, or in all years where `row` is -1."""
        when = {"year": self.years[row]} if row >= 0 and len(self.years) > 1 else {}
        values = [self.quantity, self.fleet, *when.values(), *self.ages[columns], *self.values[row, columns]]
        place = self.subject.setting(*self.path, **when, age=self.ages[columns[0]])
        return ask(kind, values, place, finding, remedy)


def _from_tables(subject: Subject) -> Iterator[Schedule]:
    for name, path in subject.settings.schedule_paths().items():
        table = subject.inputs.tables[name]
        table = table[table["given"]] if "given" in table else table
        years, ages = np.unique(table["year"]), np.unique(table["age"])
        values = table["value"].to_numpy().reshape(len(years), len(ages))
        values = values * 1e3 if str(path[-1]).endswith("weight") else values
        fleet = str(path[1]) if path[0] in ("fisheries", "surveys") else ""
        own_ages = subject.settings.fitted_bins("ages", fleet) if fleet else None
        caught = np.isin(ages, own_ages or ages.tolist())
        changing = slice(None) if np.ptp(values, axis=0).any() else slice(1)
        yield Schedule(subject, path, str(path[-1]), years[changing], ages[caught], values[changing, caught], fleet)


def _zero_weights(schedule: Schedule) -> Iterator[Question]:
    """Zeros at ages older than one with weight. The stock's own are refused in its last year."""
    values = schedule.values
    weightless = (values == 0) & (np.maximum.accumulate(values, axis=1) > 0)
    if schedule.fleet or schedule.quantity == "catch_weight":  # Ages that were not caught have no weight to give.
        weightless[:-1] = False
        weightless &= (values > 0).mean(0) >= 0.5 if len(values) > 1 else not schedule.fleet
    if weightless.any():
        rows = np.flatnonzero(weightless.any(1))
        columns = np.flatnonzero(weightless[rows[-1]])
        when = f" in {in_words(schedule.years[rows])}" if len(values) > 1 else ""
        ages = in_words(schedule.ages[columns])
        cause = f"The {schedule.name} is zero at age {ages}{when}, though younger fish have a weight."
        finding = f"{cause} Those fish are taken to weigh nothing."
        remedy = "Were they not sampled? Then give the weight of a neighbouring year or age."
        question = schedule.question("weight-zero", rows[-1], columns, finding, remedy)
        if schedule.path in _STOCK_WEIGHTS and rows[-1] == len(values) - 1:
            raise InputError(f"{question.place}: {cause} The reference points rest on these weights. {remedy}")
        yield question


def _against_years(schedule: Schedule, factor: float) -> Iterator[Question]:
    """Cells that are out of scale with their own age in the years around. One question serves a whole year."""
    strays: dict[int, list[tuple[int, float]]] = {}
    for column, values in enumerate(schedule.values.T):
        given = np.flatnonzero(values > 0)
        for at, expected in out_of_scale(values[given], factor=factor):
            if abs(values[given[at]] - expected) > 0.25 * np.median(schedule.values.max(1)):
                strays.setdefault(given[at], []).append((column, expected))
    for row, cells in strays.items():
        (column, expected), more = cells[-1], " Other ages differ too." if len(cells) > 1 else ""
        finding = (
            f"The {schedule.name} at age {schedule.ages[column]} in {schedule.years[row]} is "
            f"{schedule.shown(schedule.values[row, column])}, against about {schedule.shown(expected)} in the years "
            f"around it.{more}"
        )
        columns = np.array([column for column, _ in reversed(cells)])
        yield schedule.question("schedule-year", row, columns, finding, "Are its digits and its unit right?")


def _breaks(quantity: str, usual: Floats) -> list[int]:
    """The ages at which a typical year's values break from those beside them, as no fish's do."""
    younger, older = np.append(np.nan, usual[:-1]), np.append(usual[1:], np.nan)
    larger, smaller = np.fmax(younger, older), np.fmin(younger, older)
    is_first, is_last = np.isnan(younger), np.isnan(older)
    if quantity.endswith("weight"):
        too_large = (usual > np.where(is_last, 3, 1.6) * larger) & (larger > 0)
        too_small = (usual < smaller / 2) & (usual > 0) & ~is_first
    elif quantity == "maturity":
        too_large, too_small = usual > larger + np.where(is_last, 1, 0.2), (usual < smaller - 0.15) & ~is_first
    elif quantity == "natural_mortality":
        too_large, too_small = usual > np.where(is_first, 7, 2.5) * larger, usual < smaller / 3
    elif quantity == "selectivity":
        too_large = (usual > 3 * larger) & (usual > 0.3 * usual.max())
        too_small = (usual < smaller / 4) & (smaller > 0.2 * usual.max()) & ~is_first
    elif quantity == "numbers":  # Year classes differ too much for any but a lost one to stand out here.
        too_large, too_small = np.zeros(len(usual), bool), (usual == 0) & (smaller > 0.01 * usual.max()) & ~is_first
    else:
        too_large, too_small = usual > larger + 0.3, usual < smaller - 0.3
    return list(np.flatnonzero(too_large | too_small))


def _against_ages(schedule: Schedule) -> Iterator[Question]:
    usual = np.median(schedule.values, axis=0)
    for column in _breaks(schedule.quantity, usual)[:1] if len(usual) > 2 else ():
        beside = in_words(schedule.shown(usual[at]) for at in (column - 1, column + 1) if 0 <= at < len(usual))
        finding = (
            f"The {schedule.name} at age {schedule.ages[column]} is {schedule.shown(usual[column])}, against {beside} "
            "at the ages beside it."
        )
        yield schedule.question("schedule-age", -1, np.array([column]), finding, "Is that value right?")


def _maturity(schedule: Schedule) -> Iterator[Question]:
    usual, every = np.median(schedule.values, axis=0), np.arange(len(schedule.ages))
    if usual.max() < 0.6:
        finding = f"No age is more than {usual.max():.0%} mature."
        remedy = "Are these shares of the females, and is the curve's inflection among the model's ages?"
        yield schedule.question("maturity-low", -1, every, finding, remedy)
    elif usual[0] > 0.7 and schedule.ages[0] <= 1 and len(usual) > 7:
        finding = f"Fish of age {schedule.ages[0]} are {usual[0]:.0%} mature, in a stock that lives much longer."
        yield schedule.question("maturity-early", -1, every, finding, "Are the values right, and under the right ages?")
    for row, column in np.argwhere((schedule.values == 0) & (usual > 0.25))[-1:]:
        finding = (
            f"No fish of age {schedule.ages[column]} are mature in {schedule.years[row]}, against {usual[column]:.0%} "
            "in a typical year."
        )
        yield schedule.question("maturity-zero", row, np.array([column]), finding, "Does the zero stand for no sample?")


def _weight_units(weights: list[Schedule]) -> Iterator[Question]:
    """The stock's weights against any fish's, and each other set against the stock's."""
    stock, *others = weights
    heaviest = np.median(stock.values, axis=0).max()
    if not _HEAVIEST[0] < heaviest / 1e3 < _HEAVIEST[1]:
        finding = f"The heaviest age weighs {stock.shown(heaviest)}, which no fished stock's does."
        yield ask("weight-unit", [f"{heaviest:.0e}"], stock.subject.setting(*stock.path), finding, "Is the unit right?")
    for other in others:
        own = np.median(other.values, axis=0)[np.isin(other.ages, stock.ages)]
        same_ages = np.median(stock.values, axis=0)[np.isin(stock.ages, other.ages)]
        ratio = own.max() / max(same_ages.max(), 1e-300)
        is_young = same_ages.max() < heaviest / 10  # The youngest fish grow manyfold within a year.
        if own.any() and same_ages.any() and abs(np.log(ratio)) > np.log(100 if is_young else 2):
            finding = f"The {other.name} reaches {amount(ratio)} times the stock's."
            values = [other.quantity, other.fleet, f"{ratio:.0e}"]
            yield ask("weight-units", values, other.subject.setting(*other.path), finding, "Are both units right?")


def examined(schedules: list[Schedule]) -> Iterator[Question]:
    """The questions about one model's schedules. The stock's weights come before any others."""
    for schedule in schedules:
        yield from _against_ages(schedule)
        yield from _against_years(schedule, factor=4)
        if schedule.quantity.endswith("weight"):
            yield from _zero_weights(schedule)
        elif schedule.quantity == "maturity":
            yield from _maturity(schedule)
        elif schedule.quantity == "natural_mortality":
            older_half = schedule.values[:, len(schedule.ages) // 2 :]
            yield from mortality_question(schedule.subject, float(np.median(older_half)), *schedule.path)
    if weights := [schedule for schedule in schedules if schedule.quantity.endswith("weight")]:
        yield from _weight_units(weights)


def questions(subject: Subject) -> Iterator[Question]:
    yield from examined(list(_from_tables(subject)))
