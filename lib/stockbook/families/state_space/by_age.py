"""The observations where F is a random walk: lognormal series by age, and indices without ages."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.estimation.model import A, Values
from stockbook.families.state_space.population import Errors, Members, Population, decorrelating, taken


class Fleet(NamedTuple):
    name: str
    measure: str
    """As in the settings, or "catch_at_age"."""
    ages: tuple[int, ...]
    """Those of its series, counted from 0."""
    sums_older: bool
    time: float
    correlation: str
    first: int
    """Its first series."""

    @property
    def series(self) -> slice:
        return slice(self.first, self.first + len(self.ages))


class Design(NamedTuple):
    """The catch is the first fleet. Each of `Members` runs over the series of all of them."""

    fleets: tuple[Fleet, ...]
    catchability_of: Members
    power_of: Members
    sd_of: Members
    variance_power_of: Members
    neighbours_of: Members
    multiplier_of: Members
    """For each year and series of the catch."""


class Observed(NamedTuple, Generic[A]):
    log_value: A  # (year, series)
    seen: A  # (year, series), 1 or 0
    missed: A  # (year, series), 1 for a gap within its fleet's years
    weight: A  # (year, series), which divides the variance; 0 for none
    variance: A  # (year, series), in place of the estimated one; 0 for none
    catch_weight: A  # (year, age)
    landed_weight: A  # (year, age), for each fish caught
    age_before: tuple[A, ...]
    """For each fleet with autoregressive errors, (year, series, series): 1 for the nearest younger age seen."""


class Predicted(NamedTuple, Generic[A]):
    log_value: A  # (year, series)
    log_sd: A  # (year, series), the log of the standard deviation of the log


def _at(values: Array, ages: tuple[int, ...]) -> Array:
    is_run = ages[-1] - ages[0] + 1 == len(ages)
    return values[:, ages[0] : ages[-1] + 1] if is_run else values[:, np.array(ages)]


def _log_abundance(fleet: Fleet, stock: Population, data: Observed, reported: Array) -> Array:
    """(year, series), before catchability."""
    log_alive = stock.log_numbers - stock.total * fleet.time
    match fleet.measure:
        case "catch_at_age":
            share_caught = _at(stock.fishing * -jnp.expm1(-stock.total) / stock.total, fleet.ages)
            return _at(stock.log_numbers, fleet.ages) + jnp.log(share_caught)
        case "numbers_at_age" if fleet.sums_older:
            older = jnp.log(jnp.exp(log_alive[:, fleet.ages[-1] :]).sum(1, keepdims=True))
            return jnp.hstack([log_alive[:, fleet.ages[0] : fleet.ages[-1]], older])
        case "numbers_at_age":
            return _at(log_alive, fleet.ages)
        case "numbers":
            by_age = jnp.exp(log_alive)
        case "biomass":
            by_age = jnp.exp(log_alive) * stock.biology.weight
        case "spawning_biomass":
            by_age = stock.spawning_biomass[:, None]
        case "fishable_biomass":
            relative_fishing = stock.fishing / stock.fishing.sum(1, keepdims=True)
            by_age = relative_fishing * jnp.exp(stock.log_numbers - stock.total / 2) * data.catch_weight
        case "fishing_mortality":
            by_age = stock.fishing * reported
        case _:
            by_age = _tonnes_caught(fleet, stock, data)
    return jnp.log(by_age.sum(1, keepdims=True))


def _tonnes_caught(fleet: Fleet, stock: Population, data: Observed) -> Array:
    weight = data.landed_weight if fleet.measure == "total_landings" else data.catch_weight
    return stock.fishing * stock.mean_numbers * weight


def predict(design: Design, values: Values, data: Observed, stock: Population, reported: Array) -> Predicted:
    """log I = log q + b log(abundance). A multiplier divides the predicted catch.

    Where the variance follows the prediction m, it is log(1 + s m^(power - 1)), with s in the place of the SD.
    """
    log_value = jnp.hstack([_log_abundance(fleet, stock, data, reported) for fleet in design.fleets])
    log_value *= taken(values["power"], design.power_of)
    log_value += jnp.log(taken(values["catchability"], design.catchability_of))
    catch = design.fleets[0]
    if len(values["multiplier"]):
        log_multiplier = jnp.log(taken(values["multiplier"], design.multiplier_of)).reshape(len(log_value), -1)
        log_value -= jnp.pad(log_multiplier, ((0, 0), (0, log_value.shape[1] - len(catch.ages))))

    sd = taken(values["sd"], design.sd_of)
    variance = sd**2 / jnp.where(data.weight > 0, data.weight, 1)
    if len(values["variance_power"]):
        following = jnp.log1p(sd * jnp.exp((taken(values["variance_power"], design.variance_power_of) - 1) * log_value))
        variance = jnp.where((np.array(design.variance_power_of) >= 0) & (data.weight == 0), following, variance)
    for fleet in design.fleets:
        if fleet.measure in ("total_catch", "total_landings"):  # That of a sum of the catches at age.
            tonnes = _at(_tonnes_caught(fleet, stock, data), catch.ages)
            of_sum = ((tonnes * sd[catch.series]) ** 2).sum(1) / tonnes.sum(1) ** 2
            variance = jnp.where(np.arange(len(sd)) == fleet.first, of_sum[:, None], variance)
    return Predicted(log_value, jnp.log(jnp.where(data.variance > 0, data.variance, variance)) / 2)


def correlation(design: Design, values: Values, fleet: Fleet) -> Array:
    """Between a fleet's ages.

    Autoregressive: the product of the neighbours' between them. Free: LL', where L is the lower triangle of loadings
    with ones on its diagonal, and each row is then scaled to a length of 1.
    """
    size = len(fleet.ages)
    if fleet.correlation == "autoregressive":
        steps = jnp.log(taken(values["neighbours"], design.neighbours_of[fleet.series]))
        place = jnp.cumsum(steps) - steps
        return jnp.exp(np.sign(np.subtract.outer(fleet.ages, fleet.ages)) * (place[:, None] - place))
    if fleet.correlation == "free":
        loadings = jnp.eye(size).at[np.tril_indices(size, -1)].set(values[f"{fleet.name}.loading"])
        loadings /= jnp.linalg.norm(loadings, axis=1, keepdims=True)
        return loadings @ loadings.T
    return jnp.eye(size)


def errors(design: Design, values: Values, data: Observed, predicted: Predicted) -> Errors:
    """(year, series). A missing age leaves the correlation of the others as it is."""
    marginal = data.seen * (data.log_value - predicted.log_value) * jnp.exp(-predicted.log_sd)
    age_before = iter(data.age_before)
    standardised = []
    log_shrinkage = []
    for fleet in design.fleets:
        own = marginal[:, fleet.series]
        seen = data.seen[:, fleet.series]
        identity = jnp.eye(len(fleet.ages))
        if fleet.correlation == "independent":
            standardised.append(own)
            log_shrinkage.append(jnp.zeros(own.shape))
            continue
        if fleet.correlation == "autoregressive":
            link = next(age_before) * correlation(design, values, fleet)
            whitening = (identity - link) / jnp.sqrt(1 - (link**2).sum(-1, keepdims=True))
        else:
            both_seen = seen[:, :, None] * seen[:, None, :]
            whitening = decorrelating(jnp.where(both_seen > 0, correlation(design, values, fleet), identity))
        standardised.append((whitening * own[:, None, :]).sum(-1))
        log_shrinkage.append(-jnp.log((whitening * identity).sum(-1)))
    return Errors(jnp.hstack(standardised), predicted.log_sd + jnp.hstack(log_shrinkage), data.seen)
