"""Length, weight, fecundity and natural mortality at age."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.estimation.model import A
from stockbook.families.integrated.equations.cells import with_ratios
from stockbook.families.integrated.equations.data import Data
from stockbook.families.integrated.equations.design import Design, Growth, Spawning
from stockbook.processes import growth_curves
from stockbook.processes.growth import maturity_at_length, weight_at_length
from stockbook.processes.normal_curve import normal_bins


class Sizes(NamedTuple, Generic[A]):
    """Without growth, all fish lie in one length bin."""

    mean_length: A  # (time, sex, age)
    length_sd: A
    key: A  # (time, sex, age, length)
    weight: A  # (sex, length)


class Biology(NamedTuple, Generic[A]):
    sizes: Sizes[A]
    natural_mortality: A  # (year, sex, age)
    weight: A  # (year, sex, age), on 1 January
    fecundity: A  # (year, age), of one female
    maturity: A  # by length or by age, whichever it follows
    fecundity_at_length: A
    recruit_shares: A  # (sex,)
    spawning_share: A
    """Of the first sex, that are females."""


def _plus_group(growth: Growth, length: Array, asymptote: Array, k: Array, oldest: int) -> Array:
    if growth.plus_group == "linear":
        return growth_curves.linear_plus_group_length(length, asymptote, oldest)
    if isinstance(growth.plus_group, str):
        return length
    return growth_curves.plus_group_length(length, asymptote, k, growth.plus_group, oldest)


def _mean_length(design: Design, growth: Growth, young: Array, old: Array, k: Array, shape: Array) -> Array:
    """(time, sex, age). The parameters are (sex, 1)."""
    ages = design.ages
    oldest = int(ages[-1])
    time = growth.times[:, None, None]
    is_plus = ages == oldest
    if growth.form == "cessation":

        def curve(age: np.ndarray | int) -> Array:
            return growth_curves.cessation(young, old, k, shape, age)

        excess = is_plus * (_plus_group(growth, curve(oldest), old, k, oldest) - curve(oldest))
        if design.follows_synthesis:  # It takes the year's increment from the date of the key onward.
            return curve(ages) + excess + time * (curve(ages + time + 1) - curve(ages + time))
        return curve(ages + time) + excess
    exponent = shape if growth.form == "richards" else None
    asymptote = old
    if growth.age_old is not None:
        asymptote = growth_curves.asymptote_through(young, old, k, growth.age_old - growth.age_young, exponent)
    grown = growth_curves.approach(young, asymptote, k, np.maximum(ages + time - growth.age_young, 0), exponent)
    plus_on_new_year = _plus_group(growth, grown[0, :, -1:], asymptote, k, oldest)
    grown = jnp.where(is_plus, growth_curves.approach(plus_on_new_year, asymptote, k, time, exponent), grown)
    linear = growth.edges[0] + (young - growth.edges[0]) * (ages + time) / (growth.age_young or 1)
    return jnp.where(ages + time < growth.age_young, linear, grown)


def _sizes(design: Design, cells: Array) -> Sizes:
    growth = design.growth
    if growth is None:
        ones = jnp.ones((1, design.sexes, len(design.ages)))
        return Sizes(ones, ones, ones[..., None], jnp.ones((design.sexes, 1)))
    young, old, k, shape, spread_young, spread_old, scale, exponent = with_ratios(cells, growth.parameters)[..., None]
    mean = _mean_length(design, growth, young, old, k, shape)
    age = design.ages + growth.times[:, None, None]
    age_old = growth.age_old or design.ages[-1]
    if growth.spread_by == "length":
        progress = (mean - young) / (old - young)
    else:
        progress = jnp.asarray((age - growth.age_young) / (age_old - growth.age_young))
    progress = jnp.where(age < growth.age_young, 0, jnp.where(age >= age_old, 1, progress))
    spread = spread_young + (spread_old - spread_young) * progress
    sd = growth.added_sd + (spread * mean if growth.spread == "cv" else spread)
    key = normal_bins(mean, sd, growth.edges, rough=design.follows_synthesis)
    return Sizes(mean, sd, key, weight_at_length(jnp.asarray(growth.middles), scale, exponent))


def _fecundity_at_length(form: str, length: np.ndarray, weight: Array, a: Array, b: Array) -> Array:
    if form == "per-kilogram":
        return weight * (a + b * weight)
    if form in ("length-power", "weight-power"):
        return a * (length if form == "length-power" else weight) ** b
    if form in ("length-linear", "weight-linear"):
        return jnp.maximum(a + b * (length if form == "length-linear" else weight), 0)
    return weight


def _spawning(design: Design, spawning: Spawning, cells: Array, sizes: Sizes) -> tuple[Array, Array, Array]:
    """A female's spawning output at age; maturity; and a mature female's output at length."""
    assert design.growth is not None
    lengths = design.growth.middles
    maturity = jnp.asarray(spawning.maturity)
    if spawning.maturity_at is not None:
        x = lengths if spawning.maturity_by == "length" else design.ages
        maturity = maturity_at_length(jnp.asarray(x), *cells[spawning.maturity_at])
    at_length = _fecundity_at_length(spawning.fecundity_form, lengths, sizes.weight[0], *cells[spawning.fecundity_at])
    key = sizes.key[0, 0]
    if spawning.fecundity_form == "at-age":
        return jnp.asarray(spawning.fecundity), maturity, at_length
    if spawning.maturity_by == "length":
        return (key * (maturity * at_length)).sum(-1) * spawning.is_old_enough, maturity, at_length
    return maturity * (key * at_length).sum(-1) * spawning.is_old_enough, maturity, at_length


def biology_of(design: Design, cells: Array, data: Data) -> Biology:
    sizes = _sizes(design, cells)
    natural = with_ratios(cells, design.natural_mortality)[..., None] * design.relative_mortality
    years = len(natural)
    if design.spawning:
        fecundity, maturity, fecundity_at_length = _spawning(design, design.spawning, cells, sizes)
        weight = (sizes.key[0] * sizes.weight[:, None]).sum(-1)
    else:
        assert data.weights is not None and data.fecundity is not None
        fecundity = data.fecundity
        weight = data.weights[1 : 1 + years]
        maturity = fecundity_at_length = jnp.zeros(0)
    females = cells[design.female_fraction_at]
    is_one_sex = design.sexes == 1
    return Biology(
        sizes=sizes,
        natural_mortality=natural,
        weight=jnp.broadcast_to(weight, natural.shape),
        fecundity=jnp.broadcast_to(fecundity, (years, len(design.ages))),
        maturity=maturity,
        fecundity_at_length=fecundity_at_length,
        recruit_shares=jnp.ones(1) if is_one_sex else jnp.stack([females, 1 - females]),
        spawning_share=females if is_one_sex else jnp.ones(()),
    )
