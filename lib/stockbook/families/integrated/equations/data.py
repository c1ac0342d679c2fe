"""All that a refit may change: the observations, their weights, and the last year.

Amounts are tonnes or thousands of fish, and single fish are in kg and cm. An observation that a refit lacks has a
weight of zero.
"""

from __future__ import annotations

from typing import Generic, NamedTuple

from stockbook.estimation.model import A


class Observed(NamedTuple, Generic[A]):
    value: A
    sd: A
    """For a size at age, one over the root of the number of fish."""
    is_used: A
    weight: A


class Samples(NamedTuple, Generic[A]):
    observed: A  # (sample, sex, bin), pooled and with its constant
    first: A  # (sample, sex, 1), the number of the first bin after pooling
    last: A
    size: A
    weight: A
    log_coefficient: A
    """Of the multinomial."""


class Catches(NamedTuple, Generic[A]):
    """Each is (year, fishery), from the equilibrium before the first year."""

    landings: A
    log_sd: A
    weight: A


class YearClasses(NamedTuple, Generic[A]):
    """Each but the last runs over the recruitment deviations."""

    is_main: A
    is_early: A
    is_late: A
    bias_adjustment: A
    future_adjustment: A


class Data(NamedTuple, Generic[A]):
    last_year: A
    """Counted from the first, as is `ballpark_year`."""
    ballpark_year: A
    catches: Catches[A]
    year_classes: YearClasses[A]
    covariates: A
    """For each cell that varies."""
    deviation_is_used: A
    weights: A | None
    """(row, sex, age): a row of ones, then the population's in each year, then each fleet's."""
    fecundity: A | None  # (year, age)
    indices: Observed[A] | None
    discards: Observed[A] | None
    mean_sizes: Observed[A] | None
    sizes_at_age: Observed[A] | None
    compositions: tuple[Samples[A], ...]
