"""An ASAP3 input file, which is read by position and ends in a check value."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stockbook.reading.positional import Values
from stockbook.results.quantities import Floats

MOST_YEARS = 500
MOST_AGES = 200
MOST_FLEETS = 200
CHECK_VALUE = -23456
WHOLE_YEAR = -1
BY_AGE = 1
LOGISTIC = 2
DOUBLE_LOGISTIC = 3
_UNSET_CV = 100.0
"""What ASAP puts for a CV of zero or less."""


class _Numbers(Values):
    """In this format any number may be negative, as a mark that it is not in use."""

    def take(self, what: str, *shape: int, least: float = -1e30, most: float = 1e30) -> Floats:
        return self.array(what, *shape, least=least, most=most)

    def codes(self, what: str, *shape: int, least: int = 1, most: int) -> np.ndarray:
        return self.array(what, *shape, least=least, most=most, whole=True).astype(int)

    def cvs(self, what: str, *shape: int) -> Floats:
        values = self.take(what, *shape)
        return np.where(values > 0, values, _UNSET_CV)


class Curve(NamedTuple):
    """Selectivity: its form, and a row for each of that form's parameters of guess, phase, lambda and CV."""

    form: int
    parameters: Floats


@dataclass
class Fishery:
    name: str
    ages: tuple[int, int]
    blocks: np.ndarray
    """The place in `Asap.curves` of each year's selectivity."""
    weight: Floats
    at_age: Floats
    """Numbers or proportions."""
    catch: Floats
    discards: Floats
    """Numbers or proportions at age, and then their weight."""
    discard_weight: Floats
    released: Floats
    release_mortality: float
    cv: Floats
    sample_size: Floats
    emphasis: float


@dataclass
class Index:
    name: str
    used: bool
    ages: tuple[int, int]
    by_weight: bool
    ages_by_weight: bool
    has_ages: bool
    weight: Floats
    month: float
    """1 is the start of the year, and `WHOLE_YEAR` the mean over it."""
    like_fishery: int | None
    curve: Curve
    value: Floats
    cv: Floats
    at_age: Floats
    sample_size: Floats
    emphasis: float


@dataclass
class Asap:
    """Arrays are by year, or (year, age). ASAP numbers its ages from 1."""

    years: range
    ages: range
    natural_mortality: Floats
    spawning_in_numbers: bool
    spawning_time: float
    maturity: Floats
    spawning_weight: Floats
    january_weight: Floats
    curves: list[Curve]
    fisheries: list[Fishery]
    indices: list[Index]
    reported_ages: tuple[int, int]
    reported_weighting: int
    recruitment_cv: Floats
    steepness: float
    phases: dict[str, float]
    penalties: dict[str, Floats]
    """The lambdas of everything but the data."""
    projects: bool
    samples: bool


def _curves(numbers: _Numbers, forms: np.ndarray, ages: int) -> list[Curve]:
    rows = {BY_AGE: slice(ages), LOGISTIC: slice(ages, ages + 2), DOUBLE_LOGISTIC: slice(ages + 2, None)}
    return [Curve(form, numbers.take("the selectivity parameters", ages + 6, 4)[rows[form]]) for form in forms]


def _age_ranges(numbers: _Numbers, what: str, count: int, ages: int) -> list[tuple[int, int]]:
    first, last = numbers.codes(what, 2, count, most=ages).tolist()
    if any(low > high for low, high in zip(first, last, strict=True)):
        raise numbers.refuse(f"a first age comes after its last in {what}. Correct it.")
    return list(zip(first, last, strict=True))


def _names(text: str, fleets: int, indices: int) -> list[str]:
    found = [name.strip() for name in re.findall(r"(?m)^[ \t]*#\$(.*)", text)]
    plain = [*(f"Fleet {at + 1}" for at in range(fleets)), *(f"Index {at + 1}" for at in range(indices))]
    return [name or other for name, other in zip(found, plain, strict=True)] if len(found) == len(plain) else plain


def _indices(numbers: _Numbers, names: list[str], years: range, weights: Floats, fleets: int) -> list[Index]:
    count = len(names)
    ages = weights.shape[-1]
    units = numbers.codes("the units of the indices", 2, count, least=0, most=2)
    pointers = numbers.codes("the indices' weight matrices", count, most=len(weights))
    months = numbers.take("the indices' months", count, least=-1, most=13)
    links = numbers.codes("the indices' links to fleets", count, least=-1, most=fleets)
    forms = numbers.codes("the indices' selectivity options", count, most=3)
    ranges = _age_ranges(numbers, "the indices' age ranges", count, ages)
    has_ages, used = numbers.codes("the indices' switches", 2, count, least=0, most=1)
    curves = _curves(numbers, forms, ages)
    indices = []
    for at, name in enumerate(names):
        rows = numbers.take(f"the data of index {at + 1}", len(years), ages + 4)
        if (wrong := np.flatnonzero((rows[:, 0] != years) & (rows[:, 1] > 0))).size:
            cause = f"index {at + 1} has {rows[wrong[0], 0]:g} where {years[wrong[0]]} should be. Give a row a year."
            raise numbers.refuse(cause, (len(years) - wrong[0]) * (ages + 4))
        indices.append(
            Index(
                name=name,
                used=bool(used[at]),
                ages=ranges[at],
                by_weight=units[0, at] == 1,
                ages_by_weight=units[1, at] == 1,
                has_ages=bool(has_ages[at]),
                weight=weights[pointers[at] - 1],
                month=float(months[at]),
                like_fishery=int(links[at]) - 1 if links[at] > 0 else None,
                curve=curves[at],
                value=rows[:, 1],
                cv=np.where(rows[:, 2] > 0, rows[:, 2], _UNSET_CV),
                at_age=rows[:, 3:-1],
                sample_size=rows[:, -1],
                emphasis=1.0,
            )
        )
    return indices


def _penalties(numbers: _Numbers, fleets: int, indices: int) -> dict[str, Floats]:
    sizes = {
        "first-year F": fleets,
        "changes in F": fleets,
        "first-year numbers": 1,
        "recruitment": 1,
        "catchability": indices,
        "changes in catchability": indices,
        "steepness": 1,
        "unfished stock size": 1,
    }
    # Each lambda is followed by its CV, but for recruitment's, which came earlier.
    return {
        name: numbers.take(f"the penalty on {name}", 1 if name == "recruitment" else 2, size)[0]
        for name, size in sizes.items()
    }


def _ending(numbers: _Numbers, last_year: int, fleets: int) -> tuple[bool, bool]:
    """Whether the file asks for projections, and for MCMC."""
    projects = numbers.take("the projection settings", 1 + fleets)[0] == 1
    final = numbers.integer("the projection's last year", 0, last_year + 10_000)
    numbers.take("the projection's years", max(final - last_year, 0), 5)
    samples = numbers.take("the MCMC settings", 9)[0] == 1
    if numbers.take("the check value") != CHECK_VALUE:
        raise numbers.refuse(
            f"the check value, {CHECK_VALUE}, should be here. Look above for a value too many or too few."
        )
    return bool(projects), bool(samples)


def read_asap(path: Path) -> Asap:
    numbers = _Numbers(path, str(path))
    span = numbers.integer("the number of years", 2, MOST_YEARS)
    first = numbers.integer("the first year", 1000, 3000 - span)
    ages, fleets = (
        numbers.integer("the number of ages", 2, MOST_AGES),
        numbers.integer("the number of fleets", 1, MOST_FLEETS),
    )
    blocks = numbers.integer("the number of selectivity blocks", 1, span * fleets)
    surveys = numbers.integer("the number of indices", 1, MOST_FLEETS)
    years = range(first, first + span)
    names = _names(numbers.text, fleets, surveys)
    natural = numbers.take("natural mortality", span, ages, least=0, most=20)
    in_numbers = numbers.integer("the fecundity option", 0, 1) == 1
    spawning_time = float(numbers.take("the time of spawning", least=0, most=1))
    maturity = numbers.take("maturity", span, ages, least=0, most=1e30 if in_numbers else 1)
    matrices = numbers.integer("the number of weight matrices", 1, 4 * MOST_FLEETS)
    weights = numbers.take("the weights at age", matrices, span, ages)
    # A catch and a discard weight for each fleet and for all together, then spawning and 1 January.
    pointers = numbers.codes("the weight pointers", 2 * fleets + 4, most=matrices) - 1
    assigned = numbers.codes("the selectivity blocks", fleets, span, most=blocks) - 1
    curves = _curves(numbers, numbers.codes("the selectivity options", blocks, most=3), ages)
    ranges = _age_ranges(numbers, "the fleets' age ranges", fleets, ages)
    (reported,) = _age_ranges(numbers, "the ages of mean F", 1, ages)
    weighting = numbers.integer("the weighting of mean F", 1, 3)
    numbers.take("the switch for likelihood constants")
    release_mortality = numbers.take("release mortality", fleets, least=0, most=1)
    catch, discards = (numbers.take(what, fleets, span, ages + 1) for what in ("the catch", "the discards"))
    released = numbers.take("the proportions released", fleets, span, ages, least=0, most=1)
    indices = _indices(numbers, names[fleets:], years, weights, fleets)
    phased = "first-year F, changes in F, recruitment, first-year numbers, catchability, changes in catchability"
    phases = dict(
        zip([*phased.split(", "), "unfished stock size", "steepness"], numbers.take("the phases", 8), strict=True)
    )
    recruitment_cv = numbers.cvs("the CVs of recruitment", span)
    for index, emphasis in zip(indices, numbers.take("the indices' lambdas", surveys, least=0), strict=True):
        index.emphasis = float(emphasis)
    emphases = numbers.take("the lambdas of catch and discards", 2, fleets, least=0)[0]
    cvs = numbers.cvs("the CVs of catch and discards", 2, span, fleets)[0]
    sizes = numbers.take("the sample sizes of catch and discards", 2, span, fleets)[0]
    penalties = _penalties(numbers, fleets, surveys)
    numbers.take("the starting guesses", 1 + ages + fleets + surveys + 2)
    steepness = float(numbers.take("steepness", least=0.2, most=1))
    numbers.take("the starting guesses", 2)
    fisheries = [
        Fishery(
            name=names[at],
            ages=ranges[at],
            blocks=assigned[at],
            weight=weights[pointers[2 * at]],
            at_age=catch[at, :, :-1],
            catch=catch[at, :, -1],
            discards=discards[at],
            discard_weight=weights[pointers[2 * at + 1]],
            released=released[at],
            release_mortality=float(release_mortality[at]),
            cv=cvs[:, at],
            sample_size=sizes[:, at],
            emphasis=float(emphases[at]),
        )
        for at in range(fleets)
    ]
    projects, samples = _ending(numbers, years[-1], fleets)
    return Asap(
        years=years,
        ages=range(1, ages + 1),
        natural_mortality=natural,
        spawning_in_numbers=in_numbers,
        spawning_time=spawning_time,
        maturity=maturity,
        spawning_weight=weights[pointers[-2]],
        january_weight=weights[pointers[-1]],
        curves=curves,
        fisheries=fisheries,
        indices=indices,
        reported_ages=reported,
        reported_weighting=weighting,
        recruitment_cv=recruitment_cv,
        steepness=steepness,
        phases=phases,
        penalties=penalties,
        projects=projects,
        samples=samples,
    )
