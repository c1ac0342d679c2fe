"""Helpers that several test files use."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import stockbook
from stockbook.reading.project import Project
from stockbook.results.stock import Stock
from stockbook.run.checked import read_run

ROOT = Path(__file__).parents[1]
TOY = ROOT / "tests" / "toy"


def command(*arguments, cwd=None):
    """Run `stockbook` as a user would."""
    line = [sys.executable, "-m", "stockbook", *map(str, arguments)]
    return subprocess.run(line, cwd=cwd, capture_output=True, encoding="utf-8")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@cache
def draft(run):
    """A shipped run without its slow diagnostics. A later build finds these results in the cache."""
    return stockbook.load(run, project=ROOT, draft=True)


def built(run):
    """`quantities.csv` of a full build, for tests marked `built`."""
    return pd.read_csv(ROOT / "reports" / run / "quantities.csv").fillna({"scenario": ""})


def toy_inputs(**changes):
    """The toy model's inputs, with changes to its settings by dotted path."""
    changes = {f"models.base.{key}": value for key, value in changes.items()}
    return read_run(Project(TOY), "toy-2010", changes).models["base"]


def simple_stock(natural=0.2, ages=20, mature=3, selected=3, spawning_time=0.0, scale=1.0, **fields):
    """Knife-edged maturity and selectivity and a weight of 1, for which closed forms exist."""
    age = np.arange(1, ages + 1)
    values = {
        "year": 2000,
        "ages": tuple(age),
        "numbers": scale * 1000 * np.exp(-natural * (age - 1))[None],
        "natural_mortality": np.full((1, ages), natural),
        "weight": np.ones((1, ages)),
        "fecundity": (age >= mature) * 1.0,
        "female_fraction": 0.5,
        "spawning_time": spawning_time,
        "summary_age": 1,
        "fleets": ("all",),
        "selectivity": (age >= selected)[None, None] * 1.0,
        "catch_weight": np.ones((1, 1, ages)),
        "fleet_shares": np.ones(1),
    }
    return Stock(**values | fields)
