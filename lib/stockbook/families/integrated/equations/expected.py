"""What the model expects of each observation."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.estimation.model import A
from stockbook.estimation.parameter_set import Integers
from stockbook.families.integrated.equations.biology import Biology
from stockbook.families.integrated.equations.cells import counted_from_one
from stockbook.families.integrated.equations.data import Data, Observed, Samples
from stockbook.families.integrated.equations.design import (
    Ageing,
    Design,
    Discards,
    Indices,
    OfSize,
    SampleGroup,
    Seen,
    SizesAtAge,
)
from stockbook.families.integrated.equations.population import Population, mean_alive
from stockbook.families.integrated.equations.selection import Selection
from stockbook.processes import pooling
from stockbook.processes.normal_curve import normal_bins

_FEW_MATRICES = 8
"""With more ways of reading ages than this, each sample takes its own copy, which compiles sooner."""


class Fit(NamedTuple, Generic[A]):
    """The prediction of each of some single observations, and the SD of its likelihood."""

    value: A
    sd: A


class Expected(NamedTuple, Generic[A]):
    indices: Fit[A] | None
    catchability: A | None  # (row of the indices,)
    solved_log_catchability: A | None  # (fleet,)
    discards: Fit[A] | None
    mean_sizes: Fit[A] | None
    sizes_at_age: Fit[A] | None
    compositions: tuple[A, ...]


class _Observer:
    """The population as the fleets meet it."""

    def __init__(
        self, design: Design, biology: Biology, selection: Selection, population: Population, data: Data
    ) -> None:
        self.design = design
        self.key = biology.sizes.key
        self.selection = selection
        self.population = population
        self.weights = data.weights
        if occasions := design.occasions:
            total = population.total_mortality[occasions.year]
            through_year = mean_alive(design, biology.natural_mortality[occasions.year], total)
            alive = jnp.where(occasions.time < 0, through_year, jnp.exp(-total * np.maximum(occasions.time, 0)))
            present = population.numbers[occasions.year] * alive
            self.met = present[occasions.moment] * selection.by_age[occasions.age_curve]

    def at_age(self, seen: Seen) -> Array:
        """(row, sex, age)."""
        fish = self.met[seen.occasion] * self.selection.windows[seen.window]
        return fish * self.weights[seen.weights] if self.weights is not None and seen.weights.any() else fish

    def total(self, seen: Seen) -> Array:
        return self.at_age(seen).sum((1, 2))

    def by_size(self, source: OfSize) -> Array:
        """(row, sex, bin)."""
        times = np.unique(source.time)
        fish = self.met[source.occasion][:, None] * (source.time[:, None] == times)[..., None, None]
        at_length = jnp.einsum("rtsa,tsal->rsl", fish, self.key[times]) * self.selection.by_length[source.length_curve]
        return jnp.einsum("rsl,slb->rsb", at_length, source.into_bins)


def _ageing_matrices(design: Design, ageing: Ageing, cells: Array) -> Array:
    """(matrix, true age, bin). The bias and SD of a curve run from its first age to the oldest."""
    if ageing.curves is None:
        return jnp.asarray(ageing.known)
    ages = design.ages
    first = ageing.curves.first_age
    bias_young, bias_old, bias_curvature, sd_young, sd_old, sd_curvature = cells[ageing.curves.parameters_at]

    def progress(curvature: Array, is_curved: np.ndarray) -> Array:
        curved = jnp.expm1(-curvature * (ages - first)) / jnp.expm1(-curvature * (ages[-1] - first))
        return jnp.where(is_curved, curved, (ages - first) / (ages[-1] - first))

    bias = bias_young + (bias_old - bias_young) * progress(bias_curvature, ageing.curves.is_curved[0])
    sd = sd_young + (sd_old - sd_young) * progress(sd_curvature, ageing.curves.is_curved[1])
    is_young = ages < np.floor(first)
    mean = ages + 0.5 + jnp.where(is_young, 0, bias)
    sd = jnp.where(is_young, sd_young * (ages + 0.5) / (first + 0.5), sd)
    return jnp.concatenate([ageing.known, normal_bins(mean, sd, ageing.bins, rough=design.follows_synthesis)])


def _as_read(true: Array, matrices: Array, of_row: Integers) -> Array:
    """From (row, sex, true age) to (row, sex, bin). The rows come in the order of their matrices."""
    used, starts = np.unique(of_row, return_index=True)
    if len(used) > _FEW_MATRICES:
        return (true[..., None] * matrices[of_row][:, None]).sum(2)
    return jnp.concatenate([part @ matrices[at] for at, part in zip(used, jnp.split(true, starts[1:]), strict=True)])


def _composition(observer: _Observer, group: SampleGroup, samples: Samples, matrices: Array | None) -> Array:
    def by_sex(fish: Array) -> Array:
        return fish if group.sexes is None else (fish * group.sexes).sum(1, keepdims=True)

    if isinstance(group.source, OfSize):
        fish = by_sex(observer.by_size(group.source))
        least = 1e-100
    else:
        assert matrices is not None
        fish = _as_read(by_sex(observer.at_age(group.source.seen)), matrices, group.source.ageing)
        least = 1e-15
    shares = fish / (fish.sum((1, 2), keepdims=True) + least)
    if group.unsexed is not None:
        shares = pooling.with_males_as_females(shares, group.unsexed)
    if group.pools_tails:
        shares = pooling.with_tails_pooled(shares, samples.first, samples.last)
    return pooling.with_constant(shares, group.constant, samples.first, samples.last)


def _indices(observer: _Observer, indices: Indices, observed: Observed, cells: Array) -> tuple[Fit, Array, Array]:
    """The fit, each row's catchability, and the log of those that are solved: a mean log ratio, by precision."""
    population = observer.population
    abundance = observer.total(indices.seen)
    if indices.series.any():
        spawners = population.spawners
        strength = jnp.exp(population.deviations)
        depletion = (spawners + 1e-6) / (population.equilibria.unfished_spawners + 1e-6)
        series = [spawners, depletion, population.recruits, population.deviations, strength, spawners * strength]
        special = counted_from_one(jnp.concatenate([*series, population.fishing.T.ravel()]))[indices.series]
        abundance = jnp.where(indices.series > 0, special, abundance)
    abundance = abundance + cells[indices.offset_at]
    if indices.power_at.any():
        has_power = indices.power_at > 0
        abundance = jnp.where(has_power, jnp.where(has_power, abundance, 1) ** (1 + cells[indices.power_at]), abundance)
    is_solved = indices.solved_by.any(0)
    least = 1e-6 if observer.design.follows_synthesis else 1e-100
    abundance = abundance + indices.errors.on_log * np.where(is_solved, 1e-100, least)
    sd = observed.sd + cells[indices.extra_sd_at]
    precision = indices.solved_by * observed.is_used / sd**2
    log_ratio = jnp.log(jnp.where(is_solved, observed.value, 1) / jnp.where(is_solved, abundance, 1))
    half_variances = indices.solved_as_mean * (indices.solved_by * observed.is_used).sum(1) / 2
    solved = ((precision * log_ratio).sum(1) + half_variances) / (precision.sum(1) + 1e-100)
    catchability = cells[indices.catchability_at] * jnp.exp((indices.solved_by * solved[:, None]).sum(0))
    return Fit(catchability * abundance, sd), catchability, solved


def _discards(observer: _Observer, discards: Discards) -> Array:
    """In a year without landings Stock Synthesis expects -1."""
    fishing = observer.population.fishing[discards.year, discards.fleet]
    amount = fishing * observer.total(discards.discarded)
    if discards.is_fraction.any():
        amount = amount / jnp.where(discards.is_fraction, fishing * observer.total(discards.whole) + 1e-7, 1)
    return jnp.where(fishing > 0, amount, np.where(discards.errors.on_log, 1, -1))


def _sizes_at_age(observer: _Observer, sizes: SizesAtAge, observed: Observed, matrices: Array) -> Fit:
    """The mean size of the fish read as each age, and its standard error."""
    fish, size, square = (
        _as_read(observer.at_age(seen), matrices, sizes.ageing) + 1e-6
        for seen in (sizes.fish, sizes.size, sizes.square)
    )
    variance = jnp.where(observed.is_used, (square - size**2 / fish) / fish, 1)
    return Fit(size / fish, (jnp.sqrt(jnp.maximum(variance, 1e-20)) + 1e-6) * observed.sd)


def expected_of(
    design: Design, cells: Array, biology: Biology, selection: Selection, population: Population, data: Data
) -> Expected:
    observer = _Observer(design, biology, selection, population, data)
    matrices = _ageing_matrices(design, design.ageing, cells) if design.ageing else None
    indices = catchability = solved = discards = mean_sizes = sizes_at_age = None
    if design.indices and data.indices:
        indices, catchability, solved = _indices(observer, design.indices, data.indices, cells)
    if design.discards and data.discards:
        discards = Fit(_discards(observer, design.discards), data.discards.sd)
    if design.mean_sizes and data.mean_sizes:
        mean = observer.total(design.mean_sizes.size) / (observer.total(design.mean_sizes.fish) + 1e-100)
        mean_sizes = Fit(mean, data.mean_sizes.sd)
    if design.sizes_at_age and data.sizes_at_age and matrices is not None:
        sizes_at_age = _sizes_at_age(observer, design.sizes_at_age, data.sizes_at_age, matrices)
    compositions = tuple(
        _composition(observer, group, samples, matrices)
        for group, samples in zip(design.compositions, data.compositions, strict=True)
    )
    return Expected(indices, catchability, solved, discards, mean_sizes, sizes_at_age, compositions)
