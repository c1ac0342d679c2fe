"""A simulated stock of two sexes, sampled for length and age. blank-integrated.yaml states the same biology."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

from stockbook.build.starting.example import NATURAL_MORTALITY, YEARS, as_csv
from stockbook.results.quantities import Floats

UNFISHED_RECRUITS = 1e7
ASYMPTOTES = (70.0, 58.0)
"""Of females and of males, in cm."""
K = (0.22, 0.28)
SELECTED_AT = {"fishery": 42.0, "survey": 28.0}
_AGES = np.arange(21)
_EDGES = np.arange(10, 92, 2)
_LENGTHS = _EDGES + 1
_KILOGRAMS = 1e-5 * _LENGTHS**3
_SEXES = ("female", "male")
_STEEPNESS, _RECRUITMENT_SD = 0.8, 0.5
_SAMPLE_SIZE, _SURVEY_CV = 100, 0.15
_OLDEST_READ = 12


def _key(time: float) -> Floats:
    """The share of each sex and age in each length bin. Fish are 18 cm at age 1, with a CV of 0.1."""
    asymptote, k = (np.array(each)[:, None] for each in (ASYMPTOTES, K))
    age = _AGES + time
    mean = np.where(age < 1, 10 + 8 * age, asymptote + (18 - asymptote) * np.exp(-k * (age - 1)))[..., None]
    return np.diff(ndtr((_EDGES[1:] - mean) / (0.1 * mean)), prepend=0, append=1)


def _rows(fleet: str, year: int, fish: Floats, size: int, random: np.random.Generator) -> list[list[object]]:
    """One sample of both sexes, from `fish` by sex and bin."""
    counts = random.multinomial(size, fish.ravel() / fish.sum()).reshape(fish.shape)
    return [[fleet, year, sex, size, *row] for sex, row in zip(_SEXES, counts, strict=True)]


def example_tables(last_year: int, precision: int = 1) -> dict[str, bytes]:
    """A stock that is fished down from its unfished state. `precision` multiplies the size of every sample."""
    random = np.random.default_rng(1)
    strengths = random.lognormal(-(_RECRUITMENT_SD**2) / 2, _RECRUITMENT_SD, YEARS)
    fecundity = _key(0)[0] @ (_KILOGRAMS * expit(0.25 * (_LENGTHS - 45))) * (_AGES > 0)
    selected = {fleet: _key(0.5) * expit(np.log(19) * (_LENGTHS - at) / 10) for fleet, at in SELECTED_AT.items()}
    numbers = np.tile(UNFISHED_RECRUITS / 2 * np.exp(-NATURAL_MORTALITY * _AGES), (2, 1))
    numbers[:, -1] /= -np.expm1(-NATURAL_MORTALITY)
    unfished = numbers[0] @ fecundity
    rates = np.interp(range(YEARS), [0, 12, 18], [0.05, 0.3, 0.16])
    size, cv = _SAMPLE_SIZE * precision, _SURVEY_CV / precision**0.5
    catches, indices, lengths, ages = [], [], [], []
    for year, rate, strength in zip(range(last_year - YEARS + 1, last_year + 1), rates, strengths, strict=True):
        left = numbers[0] @ fecundity / unfished
        on_curve = 4 * _STEEPNESS * left / (1 - _STEEPNESS + (5 * _STEEPNESS - 1) * left)
        numbers[:, 0] = UNFISHED_RECRUITS / 2 * on_curve * strength
        total = NATURAL_MORTALITY + rate * selected["fishery"].sum(-1)
        caught = rate * (numbers * -np.expm1(-total) / total)[..., None] * selected["fishery"]
        surveyed = (numbers * np.exp(-total / 2))[..., None] * selected["survey"]
        catches.append([year, round((caught @ _KILOGRAMS).sum() / 1e3)])
        indices.append(["survey", year, round((surveyed @ _KILOGRAMS).sum() / 1e3 * random.lognormal(0, cv)), cv])
        for fleet, fish in (("fishery", caught), ("survey", surveyed)):
            lengths += _rows(fleet, year, fish.sum(1), size, random)
        read = np.add.reduceat(surveyed.sum(2), [0, *range(2, _OLDEST_READ + 1)], axis=1)
        ages += _rows("survey", year, read, size, random)
        survivors = numbers * np.exp(-total)
        numbers = np.column_stack([np.zeros(2), survivors[:, :-2], survivors[:, -2:].sum(1)])
    sample = ["fleet", "year", "sex", "sample_size"]
    return {
        "example-catch.csv": as_csv(pd.DataFrame(catches, columns=["year", "fishery"])),
        "example-indices.csv": as_csv(pd.DataFrame(indices, columns=["fleet", "year", "value", "cv"])),
        "example-lengths.csv": as_csv(pd.DataFrame(sorted(lengths), columns=[*sample, *_EDGES])),
        "example-ages.csv": as_csv(pd.DataFrame(ages, columns=[*sample, *range(1, _OLDEST_READ + 1)])),
    }
