"""The observations of a model with `fisheries`: total catches and indices, and their age compositions."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.estimation.model import A, Values
from stockbook.families.state_space.population import Errors, Population
from stockbook.processes.selectivity import Curve, selectivity


class Design(NamedTuple):
    """The fisheries come first among the fleets."""

    fleets: tuple[str, ...]
    fisheries: int
    curves: tuple[Curve, ...]
    curve_ages: tuple[range, ...]
    ages: range
    logistic_normal: tuple[bool, ...]
    corrects: bool
    """Whether each expected log total is lowered by half its variance."""


class Observed(NamedTuple, Generic[A]):
    in_force: A  # (year, fleet), the place of its curve
    caught: A  # (fleet, age), 1 or 0
    time: A  # (survey,)
    weight: A  # (year, fleet, age); 1 for an index in numbers
    log_total: A  # (year, fleet)
    seen: A  # (year, fleet), 1 or 0
    total_sd: A  # (year, fleet)
    shares: A  # (year, fleet, age)
    size: A  # (year, fleet); 0 without a sample
    oldest_seen: A  # (year, fleet, age), 1 for the oldest age in the sample
    constant: A  # (fleet,), the part of the compositions' negative log-likelihood that is of the data alone


class Predicted(NamedTuple, Generic[A]):
    log_total: A  # (year, fleet), the median
    shares: A  # (year, fleet, age)


def fleet_selectivity(design: Design, values: Values, data: Observed) -> Array:
    """(year, fleet, age)."""
    curves = []
    for curve, ages in zip(design.curves, design.curve_ages, strict=True):
        bins = jnp.asarray(ages, float)
        if curve.form == "free":
            low, high = np.ceil(curve.limits[0]), np.floor(curve.limits[1])
            own = values[f"{curve.name}.value"][(np.clip(ages, low, high) - max(low, ages[0])).astype(int)]
        else:
            own = selectivity(curve.form, bins, curve.limits, values, curve.name)
        curves.append(jnp.pad(own, (ages[0] - design.ages[0], design.ages[-1] - ages[-1])))
    return jnp.stack(curves)[data.in_force] * data.caught


def fishing_by_fleet(design: Design, values: Values, selected: Array) -> Array:
    """(year, fishery, age)."""
    rates = [values[f"{name}.fishing_mortality"] for name in design.fleets[: design.fisheries]]
    return jnp.stack(rates, axis=1)[:, :, None] * selected[:, : design.fisheries]


def predict(design: Design, values: Values, data: Observed, stock: Population) -> Predicted:
    """Baranov's catch, and for a survey q s N exp(-Z t)."""
    selected = fleet_selectivity(design, values, data)
    catchability = jnp.stack([values[f"{name}.catchability"] for name in design.fleets[design.fisheries :]])
    surveyed = (
        catchability[:, None] * selected[:, design.fisheries :] * jnp.exp(-stock.total[:, None] * data.time[:, None])
    )
    caught = fishing_by_fleet(design, values, selected) * (-jnp.expm1(-stock.total) / stock.total)[:, None]
    at_age = jnp.concatenate([caught, surveyed], axis=1) * stock.numbers[:, None]
    log_total = jnp.log((at_age * data.weight).sum(-1) + 1e-50) - design.corrects * data.total_sd**2 / 2
    return Predicted(log_total, at_age / at_age.sum(-1, keepdims=True))


def total_errors(data: Observed, predicted: Predicted) -> Errors:
    """(year, fleet)."""
    return Errors(data.seen * (data.log_total - predicted.log_total) / data.total_sd, jnp.log(data.total_sd), data.seen)


def _log_shares(data: Observed, shares: Array) -> Array:
    """Zero at an age that was not seen."""
    return jnp.log(jnp.where(data.shares > 0, shares, 1))


def _log_ratio_errors(design: Design, values: Values, data: Observed, predicted: Predicted) -> Errors:
    """The logistic-normal: each age seen against the oldest seen, with an SD of the parameter over sqrt(size)."""
    spread = jnp.stack([values.get(f"{name}.composition_sd", jnp.ones(())) for name in design.fleets])
    sd = (spread / jnp.sqrt(jnp.where(data.size > 0, data.size, 1)))[:, :, None]
    counted = ((data.shares > 0) - data.oldest_seen) * np.array(design.logistic_normal)[:, None]
    log_ratio = _log_shares(data, data.shares) - _log_shares(data, predicted.shares)
    against_oldest = log_ratio - (log_ratio * data.oldest_seen).sum(-1, keepdims=True)
    return Errors(counted * against_oldest / sd, jnp.log(sd), counted)


def _counts(design: Design, data: Observed) -> Array:
    """Of the multinomial samples."""
    return data.shares * (data.size * ~np.array(design.logistic_normal))[:, :, None]


def composition_density(design: Design, values: Values, data: Observed, predicted: Predicted) -> Array:
    """(fleet,): the whole negative log-likelihood."""
    density = data.constant
    if any(design.logistic_normal):
        density += _log_ratio_errors(design, values, data, predicted).density().sum((0, 2))
    if not all(design.logistic_normal):
        density -= (_counts(design, data) * _log_shares(data, predicted.shares)).sum((0, 2))
    return density


def composition_errors(design: Design, values: Values, data: Observed, predicted: Predicted) -> Array:
    """(year, fleet, age), standardised. A multinomial count is a binomial draw from the fish left by younger ages."""
    counts = _counts(design, data)
    this_age_and_older = np.tri(len(design.ages))
    left = counts @ this_age_and_older
    older = predicted.shares @ np.tri(len(design.ages), k=-1)
    chance = predicted.shares / jnp.where(older > 0, predicted.shares + older, 1)
    variance = lax.stop_gradient(left * chance * (1 - chance) * (older > 0))
    binomial = jnp.where(variance > 0, (counts - left * chance) / jnp.sqrt(jnp.where(variance > 0, variance, 1)), 0)
    return binomial + _log_ratio_errors(design, values, data, predicted).standardised
