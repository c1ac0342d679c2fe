"""A small stock run forward with Pope's approximation in plain NumPy, and saved as a project."""

import numpy as np
import pandas as pd
import yaml

from stockbook.reading.project import Project
from stockbook.run.checked import read_run

YEARS, AGES = np.arange(1991, 2011), np.arange(1, 7)
NATURAL = 0.25
WEIGHT = np.array([0.3, 0.8, 1.5, 2.4, 3.2, 4.5])
MATURITY = np.array([0, 0.3, 0.8, 1, 1, 1])
SELECTIVITY = np.array([0.1, 0.5, 1, 1, 1, 1])
HARVEST = np.concatenate([np.linspace(0.05, 0.45, 10), np.linspace(0.4, 0.1, 10)])
RECRUITS, STEEPNESS = 1e6, 0.7

UNFISHED = RECRUITS * np.exp(-NATURAL * (AGES - 1)) / np.where(AGES == 6, 1 - np.exp(-NATURAL), 1)
K = UNFISHED @ (WEIGHT * MATURITY) / 1000

BIOLOGY = {
    "years": "1991-2010",
    "ages": "1-6+",
    "spawning_time": 0,
    "female_fraction": 1,
    "natural_mortality": NATURAL,
    "weight": {"values": WEIGHT.tolist(), "unit": "kg"},
    "catch_weight": {"values": WEIGHT.tolist(), "unit": "kg"},
    "maturity": MATURITY.tolist(),
}
VPA = BIOLOGY | {
    "family": "vpa",
    "fully_recruited": "3-4",
    "surveys": {"winter": {"ages": "1-6"}},
    "data": {"catch": {"file": "caught.csv", "unit": "fish"}, "indices": "seen.csv"},
}
PRODUCTION = BIOLOGY | {
    "family": "production",
    "recruitment": {"form": "beverton-holt"},
    "fisheries": {"trawl": {"selectivity": {"form": "free", "limits": [1, 3]}}},
    "surveys": {"winter": {"selectivity": "flat"}},
    "data": {"catch": {"file": "catch.csv", "unit": "t"}, "indices": "indices.csv", "ages": "ages.csv"},
}


def population(selectivity=SELECTIVITY):
    """Numbers on 1 January, to a year past the catches, and the catch at age."""
    numbers, catches = [UNFISHED], []
    for harvest in HARVEST:
        now = numbers[-1]
        catches.append(now * np.exp(-NATURAL / 2) * selectivity * harvest)
        left = (now * np.exp(-NATURAL / 2) - catches[-1]) * np.exp(-NATURAL / 2)
        spawners = now @ (WEIGHT * MATURITY) / 1000
        born = 0.8 * RECRUITS * STEEPNESS * spawners / (0.2 * K * (1 - STEEPNESS) + (STEEPNESS - 0.2) * spawners)
        numbers.append(np.array([born, *left[:-2], left[-2] + left[-1]]))
    return pd.DataFrame(numbers, [*YEARS, 2011], AGES), pd.DataFrame(catches, YEARS, AGES)


def save(root, noise=0.0, selectivity=SELECTIVITY):
    """Write the tables of both families, with lognormal `noise` on what is observed. Returns the data folder."""
    (numbers, catches), rng = population(selectivity), np.random.default_rng(1)

    def noisy(values):
        return values * np.exp(noise * rng.standard_normal(values.shape))

    folder = root / "data" / "cohorts"
    folder.mkdir(parents=True)
    (root / "parameters").mkdir()
    for name, table in {
        "caught": catches,
        "seen": noisy(numbers / 1e4),
        "catch": (catches @ WEIGHT / 1000).rename("catch"),
        "indices": noisy(numbers @ WEIGHT / 1e5).to_frame("value").assign(fleet="winter"),
        "ages": noisy(catches).assign(fleet="trawl"),
    }.items():
        table.to_csv(folder / f"{name}.csv", index_label="year")
    return folder


def run(root, model, changes=None, **blocks):
    """The run of one model, `base`, with changes to it by dotted path."""
    chapter = {"title": "Cohorts", "species": "cod", "area": "the sea"}
    settings = {"format": 1, "stock": "cohorts", "year": 2010, "chapter": chapter, "models": {"base": model}}
    (root / "parameters" / "cohorts.yaml").write_text(yaml.safe_dump(settings | blocks), encoding="utf-8")
    return read_run(Project(root), "cohorts", {f"models.base.{key}": value for key, value in (changes or {}).items()})


def inputs(root, model, changes=None):
    return run(root, model, changes).models["base"]
