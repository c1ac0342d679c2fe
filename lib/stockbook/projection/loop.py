"""Running a stock forward under a policy."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.projection.annual import Annual
from stockbook.projection.rules import Policy
from stockbook.results.advice import Projection
from stockbook.results.quantities import Floats, fewest_draws

Recruits = Callable[[int, Floats], Floats]
"""(year of recruitment, the spawning biomass of the year before) -> recruits by draw."""
_BLOCK = 1000
"""Draws projected together. More would overflow the processor's cache, and each take longer."""


class Step(NamedTuple):
    """One projected year, by draw."""

    year: int
    numbers: Floats
    fishing_mortality: Floats
    spawning_biomass: Floats
    summary_biomass: Floats
    catch: Floats


def steps(annual: Annual, policy: Policy, recruits: Recruits, last_year: int, draws: int = 1) -> Iterator[Step]:
    """Each year from the stock's own to `last_year`."""
    numbers = np.repeat(annual.stock.numbers[None], draws, axis=0)
    for year in range(annual.stock.year, last_year + 1):
        fishing = policy(year, numbers)
        spawning = annual.spawning_biomass(numbers, fishing)
        yield Step(year, numbers, fishing, spawning, annual.summary_biomass(numbers), annual.catch(numbers, fishing))
        if year < last_year:
            numbers = annual.advance(numbers, fishing, recruits(year + 1, spawning))


def steps_from(annual: Annual, policy: Policy, recruits: Floats) -> Iterator[Step]:
    """`steps` under known recruits (year, draw), which start in the year after the stock's."""
    first = annual.stock.year + 1

    def run(block: Floats) -> Iterator[Step]:
        return steps(annual, policy, lambda year, _: block[year - first], first + len(block) - 1, block.shape[1])

    blocks = np.split(recruits, range(_BLOCK, recruits.shape[1], _BLOCK), axis=1)
    for parts in zip(*map(run, blocks), strict=True):
        years, *arrays = zip(*parts, strict=True)
        yield Step(years[0], *map(np.concatenate, arrays))


def summarise(name: str, definition: str, years: Iterator[Step], first_year: int) -> Projection:
    """The distribution of each quantity from `first_year` on."""
    kept = {step.year: np.array(step[2:]) for step in years if step.year >= first_year}
    values = np.stack(list(kept.values()), axis=1).reshape(len(kept) * len(Step._fields[2:]), -1)
    lower, median, upper = np.quantile(values, [0.05, 0.5, 0.95], axis=1)
    if values.shape[1] < fewest_draws(0.05):
        lower = upper = np.full(len(values), np.nan)
    columns = {"mean": values.mean(1), "median": median, "sd": values.std(1), "lower": lower, "upper": upper}
    index = pd.MultiIndex.from_product([Step._fields[2:], list(kept)], names=["quantity", "year"])
    return Projection(name, definition, pd.DataFrame(columns, index).sort_index())
