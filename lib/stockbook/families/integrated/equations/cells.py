"""Each parameter's value in each year."""

from __future__ import annotations

import jax.numpy as jnp
from jax import Array, lax

from stockbook.families.integrated.equations.design import Design, Deviations, Ratio


def counted_from_one(values: Array) -> Array:
    """With a zero in front, for a position that stands for none."""
    return jnp.concatenate([jnp.zeros(1), values])


def _effects(series: Deviations, cells: Array, deviations: Array) -> Array:
    """e = sd × deviation, plus what remains of the year before's."""
    shocks = cells[series.sd_at] * deviations
    if not series.carried_at.any():
        return shocks

    def next_year(before: Array, year: tuple[Array, Array]) -> tuple[Array, Array]:
        carried, shock = year
        return (carried * before + shock,) * 2

    return lax.scan(next_year, jnp.zeros(()), (cells[series.carried_at], shocks))[1]


def all_cells(design: Design, scalars: Array, deviations: Array, covariates: Array) -> Array:
    """Blocks come first, then a link, and then deviations."""
    cells = jnp.concatenate([jnp.array([0.0, 1.0]), scalars])
    varied = design.variation
    if varied is None:
        return cells
    value = cells[varied.level_at]
    value = jnp.where(varied.on_log, jnp.log(jnp.where(varied.on_log, value, 1)), value)
    if varied.log_factor_at.any() or varied.shifts_at.any():
        value = value * jnp.exp(cells[varied.log_factor_at]) + cells[varied.shifts_at].sum(-1)
    if varied.slope_at.any():
        link = cells[varied.slope_at] * covariates
        value = value * jnp.exp(link * varied.link_multiplies) + link * ~varied.link_multiplies
    if design.deviations:
        effect = counted_from_one(_effects(design.deviations, cells, deviations))[varied.deviation]
        value = value * jnp.exp(effect * varied.deviation_multiplies) + effect * ~varied.deviation_multiplies
    return jnp.concatenate([cells, jnp.where(varied.on_log, jnp.exp(jnp.where(varied.on_log, value, 0)), value)])


def with_ratios(cells: Array, ratio: Ratio) -> Array:
    if not ratio.log_ratios_at.any():
        return cells[ratio.at]
    return cells[ratio.at] * jnp.exp(cells[ratio.log_ratios_at].sum(-1))
