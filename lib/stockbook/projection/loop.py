"""The yearly loop, which runs a stock forward under a policy. Every projection of numbers at age uses it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.projection.annual import Annual
from stockbook.projection.recruitment import Recruits
from stockbook.projection.rules import Policy
from stockbook.results.advice import Projection
from stockbook.results.quantities import Floats, fewest_draws

_BLOCK = 1000
"""Draws projected together. More would overflow the processor's cache, and each take longer."""
_SUMMARISED = ("fishing_mortality", "spawning_biomass", "summary_biomass", "catch")


class State(NamedTuple):
    """One projected year."""

    year: int
    numbers: Floats  # (draw, sex, age), on 1 January
    fishing_mortality: Floats  # (draw,)
    spawning_biomass: Floats  # (draw,)


class Step(NamedTuple):
    """A `State`, with the summary biomass and catch that follow from it."""

    year: int
    numbers: Floats
    fishing_mortality: Floats
    spawning_biomass: Floats
    summary_biomass: Floats
    catch: Floats


def project(
    annual: Annual, policy: Policy, recruits: Recruits, later: Mapping[int, Annual] | None = None
) -> Iterator[State]:
    """Each year from the stock's own to the last that has recruits. The stock's own year has its recruits already.

    `later` has the equations of the years in which the schedules change.
    """
    stock = annual.stock
    youngest = stock.ages[0]
    spawners: dict[int, Floats | float] = dict(recruits.past_spawners)

    def recruits_of(year: int, survivors: Floats) -> Floats:
        drawn = recruits.values[year - recruits.first_year]
        if recruits.curve is None:
            return drawn
        if youngest == 0:
            parents = annual.spawning_biomass(survivors, policy(year, survivors))
        else:
            parents = np.asarray(spawners[year - youngest])
        return drawn * recruits.curve(parents)

    numbers = annual.first_numbers(recruits.draws)
    for year in range(stock.year, recruits.last_year + 1):
        fishing = policy(year, numbers)
        spawning = annual.spawning_biomass(numbers, fishing)
        yield State(year, numbers, fishing, spawning)
        if year < recruits.last_year:
            spawners[year] = spawning
            spawners.pop(year - youngest, None)  # Their young have recruited.
            numbers = annual.with_process_error(year + 1, annual.survivors(numbers, fishing))
            annual = later.get(year + 1, annual) if later else annual
            annual.add_recruits(numbers, recruits_of(year + 1, numbers))


def steps(annual: Annual, policy: Policy, recruits: Recruits) -> Iterator[Step]:
    """`project`, with each year's summary biomass and catch."""
    for state in project(annual, policy, recruits):
        summary = annual.summary_biomass(state.numbers)
        catch = annual.catch(state.numbers, state.fishing_mortality)
        yield Step(*state, summary, catch)


def steps_in_blocks(annual: Annual, policy: Policy, recruits: Recruits) -> Iterator[Step]:
    """The same as `steps`, but quicker for many draws."""
    size = annual.draws or _BLOCK
    blocks = np.split(recruits.values, range(size, recruits.draws, size), axis=1)
    runs = [steps(annual, policy, replace(recruits, values=block)) for block in blocks]
    for parts in zip(*runs, strict=True):
        years, *arrays = zip(*parts, strict=True)
        yield Step(years[0], *map(np.concatenate, arrays))


def summarise(name: str, definition: str, years: Iterator[Step], first_year: int) -> Projection:
    """The distribution of each quantity from `first_year` on."""
    by_year = {
        step.year: np.array([step.fishing_mortality, step.spawning_biomass, step.summary_biomass, step.catch])
        for step in years
        if step.year >= first_year
    }
    index = pd.MultiIndex.from_product([_SUMMARISED, list(by_year)], names=["quantity", "year"])
    values = np.stack(list(by_year.values()), axis=1).reshape(len(index), -1)  # (quantity and year, draw)
    lower, median, upper = np.quantile(values, [0.05, 0.5, 0.95], axis=1)
    if values.shape[1] < fewest_draws(0.05):
        lower = upper = np.full(len(values), np.nan)
    columns = {"mean": values.mean(1), "median": median, "sd": values.std(1), "lower": lower, "upper": upper}
    return Projection(name, definition, pd.DataFrame(columns, index).sort_index())
