"""Time seven scenarios of 1,000 draws over 14 years: python benchmarks/projection.py"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from measuring import cost_of

from stockbook.analyses.advice.compute import advise
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.stock import Stock

LIMIT = 1.0
"""CPU seconds."""


def invented(sexes: int, ages: int, fisheries: int) -> Assessment:
    """A stock near B40%, where the rule has the most to solve."""
    age, natural = np.arange(1, ages + 1), 4 / ages
    weight = np.tile((1 - np.exp(-1.5 * natural * age)) ** 3, (sexes, 1))
    ogive = 1 / (1 + np.exp(ages / 4 - age))
    stock = Stock(
        year=2020,
        ages=tuple(age),
        numbers=np.tile(1000 / sexes * np.exp(-natural * np.cumsum(1 + ogive) + natural), (sexes, 1)),
        natural_mortality=np.full((sexes, ages), natural),
        weight=weight,
        fecundity=weight[0] * ogive,
        female_fraction=0.5,
        spawning_time=0.25,
        summary_age=1,
        fleets=tuple(map(str, range(fisheries))),
        selectivity=np.tile(ogive, (fisheries, sexes, 1)),
        catch_weight=np.tile(weight, (fisheries, 1, 1)),
        fleet_shares=np.full(fisheries, 1 / fisheries),
    )
    series = {"recruitment": 1000 * np.random.default_rng(1).lognormal(-0.18, 0.6, 40), "fishing_mortality": natural}
    rows = [estimate_rows(name, pd.Series(values, range(1981, 2021))) for name, values in series.items()]
    return Assessment("base", "invented", "import", 2020, pd.concat(rows), stock=stock)


def project(fit: Assessment, draws: int = 1000) -> None:
    advise(fit, NorthPacificSettings(tier=3, draws=draws, horizon=14, catches={2020: 50, 2021: 50}), 2020, seed=1)


if __name__ == "__main__":
    times = []
    for sexes, ages, fisheries in [(1, 10, 1), (2, 30, 3)]:
        times.append(cost_of(partial(project, invented(sexes, ages, fisheries)), repeats=5).cpu)
        print(f"sexes {sexes}, ages {ages}, fisheries {fisheries}: {times[-1]:.2f} CPU s (limit {LIMIT:g})")
    sys.exit(int(max(times) > LIMIT))
