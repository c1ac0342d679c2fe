"""A stock with random recruitment, survival and fishing, run forward in plain NumPy, and its state-space model."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

AGES = np.arange(1, 6)
NATURAL = 0.25
WEIGHT = np.array([0.3, 0.8, 1.5, 2.4, 3.4])
MATURITY = np.array([0, 0.3, 0.8, 1, 1])
TRUTH = {
    "process.sd.age_1": 0.3,
    "process.sd.ages_2-5": 0.15,
    "fishing.sd": 0.08,
    "catch.sd": 0.1,
    "spring.sd": 0.25,
    "spring.correlation": 0.5,
    "spring.catchability": 0.002,
}
MODEL = {
    "family": "state-space",
    "years": "1981-2010",
    "ages": "1-5+",
    "fishing_ages": "3-4",
    "female_fraction": 1,
    "natural_mortality": NATURAL,
    "weight": {"values": WEIGHT.tolist(), "unit": "kg"},
    "maturity": MATURITY.tolist(),
    "recruitment": "mean",
    "fishing": {"ages": [1, 2, "3+"], "correlation": "independent"},
    "surveys": {"spring": {"time": 0.25, "catchability": "all", "correlation": "autoregressive"}},
    "data": {"catch": {"file": "caught.csv", "unit": "thousand fish"}, "indices_at_age": "seen.csv"},
}


def simulate(seed, years=30):
    """Numbers are thousands, by year to 2010 and age."""
    rng = np.random.default_rng(seed)
    numbers = [5000 * np.exp(-0.5 * np.arange(5))]
    log_fishing = [np.log([0.05, 0.2, 0.35])]
    for _ in range(years - 1):
        left = numbers[-1] * np.exp(-NATURAL - np.exp(log_fishing[-1])[[0, 1, 2, 2, 2]])
        errors = rng.normal(0, [TRUTH["process.sd.age_1"], *[TRUTH["process.sd.ages_2-5"]] * 4])
        numbers.append(np.array([5000, *left[:3], left[3:].sum()]) * np.exp(errors))
        # The slight pull towards the first year keeps a long history from drifting to no fish or no fishing.
        log_fishing.append(0.99 * log_fishing[-1] + 0.01 * log_fishing[0] + rng.normal(0, TRUTH["fishing.sd"], 3))
    index = pd.RangeIndex(2011 - years, 2011, name="year")
    numbers = pd.DataFrame(numbers, index, AGES)
    fishing = np.exp(log_fishing)[:, [0, 1, 2, 2, 2]]
    total = fishing + NATURAL
    caught = numbers * fishing / total * (1 - np.exp(-total)) * rng.lognormal(0, TRUTH["catch.sd"], total.shape)
    covariance = TRUTH["spring.sd"] ** 2 * TRUTH["spring.correlation"] ** np.abs(np.subtract.outer(AGES, AGES))
    errors = rng.standard_normal(total.shape) @ np.linalg.cholesky(covariance).T
    seen = TRUTH["spring.catchability"] * numbers * np.exp(errors - 0.25 * total)
    return SimpleNamespace(numbers=numbers, caught=caught, seen=seen, spawning=numbers @ (WEIGHT * MATURITY))


def files(stock):
    options = {"float_format": "%.5g", "lineterminator": "\n"}
    return {"caught.csv": stock.caught.to_csv(**options), "seen.csv": stock.seen.to_csv(**options)}
