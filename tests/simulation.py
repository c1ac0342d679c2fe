"""The toy stock, simulated with plain loops that share no code with the library."""

import numpy as np
import pandas as pd
from scipy.stats import norm

YEARS, BINS = np.arange(1999, 2011), np.arange(10, 61, 5)
RECRUITS = 1e7 * np.array([1, 1.6, 0.7, 1.2, 2.0, 0.6, 0.9, 1.4, 0.8, 1.1, 1.3, 0.9])
FISHING = np.array([0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.3, 0.25, 0.3, 0.2, 0.25, 0.2])
TRUTH = {
    "growth.k": 0.3,
    "growth.length_old": 55.0,
    "trawl.selectivity.inflection": 35.0,
    "trawl.selectivity.slope": 0.3,
    "survey.selectivity.inflection": 20.0,
    "survey.selectivity.slope": 0.25,
}


def _key(time):
    def length(age):
        return 15 + 40 * (1 - np.exp(-0.3 * (age - 1))) / (1 - np.exp(-0.3 * 7))

    older = np.arange(200)
    plus = np.average(length(8 + time + older), weights=np.exp(-0.3 * older))
    means = np.append(length(np.arange(1, 8) + time), plus)
    edges = np.r_[-np.inf, BINS[1:], np.inf]
    return np.array([np.diff(norm.cdf(edges, mean, 2 + 2 * (mean - 15) / 40)) for mean in means])


def simulate(rng=None, sample=400, cv=0.1):
    """Catch, survey and length tables, and the true spawning biomass. Without `rng` there is no noise."""
    key, upper = _key(0.5), np.append(BINS[1:], BINS[-1])
    weight = 1e-8 * (BINS**3 + upper**3) / 2
    mature = (1 / (1 + np.exp(-0.3 * (BINS - 35))) + 1 / (1 + np.exp(-0.3 * (upper - 35)))) / 2
    trawl, survey = 1 / (1 + np.exp(-0.3 * (BINS - 35))), 1 / (1 + np.exp(-0.25 * (BINS - 20)))
    numbers = 1e7 * np.exp(-0.35 * np.arange(8))
    catches, surveys, lengths, spawning = [], [], [], []
    for year, recruits, fishing in zip(YEARS, RECRUITS, FISHING, strict=True):
        numbers[0] = recruits
        total, at_length = 0.3 + fishing * trawl, numbers @ key
        caught = at_length * fishing * trawl / total * (1 - np.exp(-total))
        seen = at_length * np.exp(-total / 2) * survey
        error = np.exp(rng.normal(0, np.sqrt(np.log1p(cv**2)))) if rng else 1
        catches.append([year, caught @ weight])
        surveys.append([year, seen @ weight * error, cv])
        spawning.append(0.5 * (at_length * np.exp(-total / 4)) @ (weight * mature))
        for fleet, fish in [("trawl", caught), ("survey", seen)]:
            shares = fish / fish.sum()
            lengths.append([fleet, year, *(rng.multinomial(sample, shares) if rng else sample * shares)])
        alive = numbers * (key @ np.exp(-total))
        numbers = np.r_[0, alive[:-2], alive[-2:].sum()]
    tables = {
        "catch": pd.DataFrame(catches, columns=["year", "catch"]),
        "survey": pd.DataFrame(surveys, columns=["year", "value", "cv"]),
        "lengths": pd.DataFrame(lengths, columns=["fleet", "year", *BINS]),
    }
    return tables, pd.Series(spawning, YEARS)
