"""A simulated stock, whose tables show a new author the layout. blank.yaml states the same biology."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.results.quantities import Floats

YEARS = 25
NATURAL_MORTALITY = 0.2
_AGES = np.arange(1, 11)
_SAMPLE_SIZE, _SURVEY_CV = 100, 0.15


def _logistic(inflection: float, slope: float) -> Floats:
    return 1 / (1 + np.exp(-slope * (_AGES - inflection)))


def as_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode()


def example_tables(last_year: int) -> dict[str, bytes]:
    """A stock that is fished down and then held steady. Every call gives the same numbers."""
    random = np.random.default_rng(1)
    kilograms = np.round(3 * (1 - np.exp(-0.3 * _AGES)) ** 3, 3)
    recruits = 2e7 * random.lognormal(0, 0.4, YEARS + len(_AGES))
    rates = np.interp(range(YEARS), [0, 12, 18], [0.1, 0.24, 0.14])
    total = rates[0] * _logistic(4, 1.5) + NATURAL_MORTALITY
    numbers = recruits[YEARS:] * np.exp(total - np.cumsum(total))
    numbers[-1] /= -np.expm1(-total[-1])
    catches = []
    surveys = []
    samples = []
    for year, rate, recruitment in zip(range(last_year - YEARS + 1, last_year + 1), rates, recruits, strict=False):
        fishing = rate * _logistic(4, 1.5)
        total = fishing + NATURAL_MORTALITY
        caught = numbers * fishing / total * -np.expm1(-total)
        surveyed = numbers * np.exp(-total / 2) * _logistic(2.5, 1.5)
        catches.append([year, round(caught @ kilograms / 1e3)])
        surveys.append([year, round(surveyed @ kilograms / 1e3 * random.lognormal(0, _SURVEY_CV)), _SURVEY_CV])
        for fleet, fish in (("fishery", caught), ("survey", surveyed)):
            samples.append([fleet, year, _SAMPLE_SIZE, *random.multinomial(_SAMPLE_SIZE, fish / fish.sum())])
        survivors = numbers * np.exp(-total)
        numbers = np.array([recruitment, *survivors[:-2], survivors[-2:].sum()])
    return {
        "example-catch.csv": as_csv(pd.DataFrame(catches, columns=["year", "catch"])),
        "example-survey.csv": as_csv(pd.DataFrame(surveys, columns=["year", "value", "cv"])),
        "example-ages.csv": as_csv(pd.DataFrame(sorted(samples), columns=["fleet", "year", "sample_size", *_AGES])),
        "example-weights.csv": as_csv(pd.DataFrame({"age": _AGES, "value": kilograms})),
    }
