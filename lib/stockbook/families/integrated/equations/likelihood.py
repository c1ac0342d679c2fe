"""The objective, by component: the fit to each kind of data, and the penalties."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.estimation.parameter_set import Integers
from stockbook.families.integrated.equations.biology import Biology
from stockbook.families.integrated.equations.data import Data, Observed, Samples
from stockbook.families.integrated.equations.design import ZERO, Ballpark, Design, Errors, Priors, SampleGroup
from stockbook.families.integrated.equations.expected import Expected, Fit
from stockbook.families.integrated.equations.population import Population
from stockbook.processes import densities
from stockbook.processes.likelihoods import multinomial, normal
from stockbook.processes.normal_curve import normal_cdf

Terms = Iterator[tuple[str, Array]]
"""Components by name. Those of one name add up."""

_KINDS = {"lengths": "lengths", "ages": "ages", "ages_at_length": "ages"}
_PRIORS: dict[str, Callable[..., Array]] = {
    "normal": lambda value, mean, sd: normal(value - mean, sd),
    "beta": densities.beta_prior,
    "symmetric-beta": densities.symmetric_beta_prior,
    "gamma": densities.gamma_prior,
}
_NORMAL = Errors(np.zeros(1, bool), np.zeros(1, bool), np.zeros(1, bool), np.zeros(1))
_CENTRING = 1e4
"""Deviations that sum to zero are taken about their mean, which this holds at zero as ADMB does."""


def _by_fleet(design: Design, kind: str, fleet: Integers, misfit: Array) -> Terms:
    """Components named KIND:FLEET, from a misfit whose first axis has each row's `fleet`."""
    present = np.unique(fleet)
    sums = ((present[:, None] == fleet) * misfit.reshape(len(fleet), -1).sum(1)).sum(1)
    yield from zip((f"{kind}:{design.fleets[at]}" for at in present), jnp.unstack(sums), strict=True)


def _singles(design: Design, errors: Errors, observed: Observed, fit: Fit) -> Array:
    """Normal or Student's t, on the natural scale or the log."""
    deviation = observed.value - fit.value
    if errors.on_log.any():
        on_log = errors.on_log & observed.is_used
        log_ratio = jnp.log(jnp.where(on_log, observed.value, 1) / jnp.where(on_log, fit.value, 1))
        deviation = jnp.where(errors.on_log, log_ratio + errors.is_mean * fit.sd**2 / 2, deviation)
    misfit = normal(deviation, fit.sd)
    if (is_t := errors.degrees_of_freedom > 0).any():
        misfit = jnp.where(is_t, densities.student_t(deviation, fit.sd, errors.degrees_of_freedom + ~is_t), misfit)
    scale = design.weights.log_sd_terms * jnp.log(fit.sd)
    if errors.is_truncated.any():  # Stock Synthesis subtracts the log of the mass from 0 to 1, where it should add it.
        rough = design.follows_synthesis
        mean = jnp.where(errors.is_truncated, fit.value, 0.5)
        mass = normal_cdf((1 - mean) / fit.sd, rough=rough) - normal_cdf(-mean / fit.sd, rough=rough)
        scale = jnp.where(errors.is_truncated, -jnp.log(mass) if rough else scale + jnp.log(mass), scale)
    return observed.weight * (misfit + scale)


def concentration(group: SampleGroup, size: Array, log_theta: Array) -> Array:
    """Of a Dirichlet-multinomial: θ n in its linear form, and otherwise θ."""
    return jnp.exp(log_theta) * jnp.where(group.is_linear, size, 1)


def _composition(group: SampleGroup, samples: Samples, predicted: Array, cells: Array) -> Array:
    observed = samples.observed.reshape(len(predicted), -1)
    predicted = jnp.where(observed > 0, predicted.reshape(observed.shape) + 1e-100, 1)
    if group.log_theta_at is None:
        return samples.weight * multinomial(observed, predicted, samples.size)
    spread = concentration(group, samples.size, cells[group.log_theta_at])
    misfit = densities.dirichlet_multinomial(observed, predicted, samples.size, spread) - samples.log_coefficient
    return samples.weight * misfit


def _catch(design: Design, population: Population, data: Data) -> Terms:
    """Lognormal, with a tenth of the record added to both sides so that a collapsed stock still has a gradient."""
    recorded = data.catches.landings
    taken = jnp.concatenate([population.equilibria.initial_landings[None], population.landings])
    ratio = jnp.where(recorded > 0, taken / jnp.where(recorded > 0, recorded, 1), 1)
    misfit = data.catches.weight * normal(jnp.log((ratio + 0.1) / 1.1), data.catches.log_sd)
    if design.removals.is_pope:
        grown = 1 + 1000 * population.excess / (1000 + population.excess)
        yield "crash_penalty", design.weights.crash_penalty * (grown**2 - 1)
    else:
        yield "catch", misfit[1:].sum()
    if design.removals.initial_at.any() and not (design.removals.is_pope and design.follows_synthesis):
        yield "initial_catch", misfit[0].sum()


def observation_terms(design: Design, cells: Array, population: Population, expected: Expected, data: Data) -> Terms:
    yield from _catch(design, population, data)
    if design.indices and data.indices and expected.indices:
        misfit = _singles(design, design.indices.errors, data.indices, expected.indices)
        yield from _by_fleet(design, "index", design.indices.fleet, misfit)
    if design.discards and data.discards and expected.discards:
        misfit = _singles(design, design.discards.errors, data.discards, expected.discards)
        yield from _by_fleet(design, "discards", design.discards.fleet, misfit)
    if design.mean_sizes and data.mean_sizes and expected.mean_sizes:
        misfit = _singles(design, design.mean_sizes.errors, data.mean_sizes, expected.mean_sizes)
        yield from _by_fleet(design, "mean_sizes", design.mean_sizes.fleet, misfit)
    if design.sizes_at_age and data.sizes_at_age and expected.sizes_at_age:
        misfit = _singles(design, _NORMAL, data.sizes_at_age, expected.sizes_at_age)
        yield from _by_fleet(design, "size_at_age", design.sizes_at_age.fleet, misfit)
    for group, samples, predicted in zip(design.compositions, data.compositions, expected.compositions, strict=True):
        misfit = _composition(group, samples, predicted, cells)
        yield from _by_fleet(design, _KINDS.get(group.table, "sizes"), group.fleet, misfit)


def centred(design: Design, deviations: Array, data: Data) -> tuple[Array, Array]:
    """The recruitment deviations as the model uses them, and the mean that was taken from the main ones."""
    if not design.recruits.sums_to_zero:
        return deviations, jnp.zeros(())
    is_main = data.year_classes.is_main
    mean = (deviations * is_main).sum() / jnp.maximum(is_main.sum(), 1)
    return deviations - mean * is_main, mean


def recruitment_terms(
    design: Design, cells: Array, deviations: Array, mean: Array, biology: Biology, data: Data
) -> Terms:
    """The log of the SD counts as often as the bias is adjusted (Methot and Taylor 2011)."""
    if not len(deviations):
        return
    recruits = design.recruits
    weights = design.weights
    classes = data.year_classes
    log_sd = cells[recruits.log_sd_at]
    rho = cells[recruits.autocorrelation_at] * (np.arange(len(deviations)) > 0)
    shocks = normal((deviations - rho * jnp.roll(deviations, 1)) / jnp.sqrt(1 - rho**2), log_sd)
    scale = weights.log_sd_terms * (classes.bias_adjustment.sum() + classes.future_adjustment) * jnp.log(log_sd)
    penalty = (shocks * (classes.is_early + classes.is_main)).sum() + scale
    yield "recruitment", weights.recruitment * penalty + _CENTRING * mean**2
    late = weights.late_recruitment * shocks
    if design.follows_synthesis and recruits.autocorrelation_at != ZERO:  # It counts these twice.
        late = shocks + weights.late_recruitment * normal(deviations, log_sd)
    yield "forecast_recruitment", (late * classes.is_late).sum()
    if recruits.regime_at[0] != ZERO:
        # The initial level is a mean over as many year classes as the fish's average age.
        average_age = 1 / biology.natural_mortality[data.last_year, 0, (len(design.ages) - 1) // 2] - 0.5
        yield "initial_regime", weights.initial_regime * normal(cells[recruits.regime_at[0]], log_sd / average_age)


def _priors(priors: Priors, cells: Array) -> Array:
    value = cells[priors.at]
    value = jnp.where(priors.on_log, jnp.log(jnp.where(priors.on_log, value, 1)), value)
    return priors.weight * _PRIORS[priors.form](value, *priors.arguments).sum()


def _ballpark_fishing(
    design: Design, ballpark: Ballpark, biology: Biology, population: Population, year: Array
) -> Array:
    if design.removals.is_pope:
        return population.fishing[year].sum()
    ages = slice(ballpark.ages[0], ballpark.ages[1] + 1)
    numbers = population.numbers[year, :, ages]
    unfished = (numbers * jnp.exp(-biology.natural_mortality[year, :, ages])).sum(0)
    fished = (numbers * jnp.exp(-population.total_mortality[year, :, ages])).sum(0)
    return jnp.log(unfished.sum() / fished.sum()) if ballpark.by_numbers else jnp.log(unfished / fished).mean()


def penalty_terms(
    design: Design,
    cells: Array,
    deviations: Array,
    biology: Biology,
    population: Population,
    expected: Expected,
    data: Data,
) -> Terms:
    for priors in design.priors:
        yield priors.component, _priors(priors, cells)
    indices = design.indices
    if indices and expected.solved_log_catchability is not None and np.isfinite(indices.prior_log_sd).any():
        yield "priors", normal(expected.solved_log_catchability - indices.prior_log_median, indices.prior_log_sd).sum()
    if series := design.deviations:
        rho = cells[series.autocorrelation_at]
        shocks = deviations - rho * ~series.is_first * jnp.roll(deviations, 1)
        penalty = (data.deviation_is_used * shocks**2 / (2 * (1 - rho**2))).sum()
        yield "parameter_deviations", design.weights.parameter_deviations * penalty
    if ballpark := design.ballpark:
        fishing = _ballpark_fishing(design, ballpark, biology, population, data.ballpark_year)
        yield "f_ballpark", ballpark.weight * normal(jnp.log((ballpark.value + 1e-6) / (fishing + 1e-6)), 1)
