"""Each fleet's selectivity and retention, worked out once for each distinct curve."""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import sigmoid

from stockbook.estimation.model import A
from stockbook.families.integrated.equations.biology import Sizes
from stockbook.families.integrated.equations.design import CurveRows, Curves, Design, SexRatios, Sorting
from stockbook.processes import gear_curves
from stockbook.processes.gear_curves import rising_share
from stockbook.results.quantities import Floats


class Selection(NamedTuple, Generic[A]):
    by_length: A  # (part and curve, sex, length)
    by_age: A  # (part and curve, sex, age)
    windows: A  # (window, sex, age)
    sorted_by_length: tuple[A, A] | None
    """Retention and discard mortality, each (curve, sex, length)."""
    sorted_by_age: tuple[A, A] | None


def _rows(rows: CurveRows, cells: Array) -> Array:
    """(row, bin)."""
    parameters = cells[rows.parameters_at]
    if rows.offsets_at.any():
        parameters = parameters + cells[rows.offsets_at]
    height = cells[rows.height_at]
    if rows.log_linear:
        logs = (rows.log_linear.basis * parameters[:, None]).sum(-1)
        curves = gear_curves.scaled_exponential(logs, rows.log_linear.among, rows.log_linear.by_mean)
    elif rows.ends:
        curves = gear_curves.double_normal(rows.x, rows.ends, height, *parameters.T[..., None])
    else:
        curves = height * gear_curves.logistic_by_width(rows.x, *parameters.T[..., None])
    return curves * rows.factor + rows.floor


def _with_sex_ratios(selectivity: Array, x: Floats, ratios: SexRatios, cells: Array) -> Array:
    """One sex's curve is the other's times a ratio, and the higher of the two then peaks at 1."""
    log_ratio = gear_curves.broken_line(x, *cells[ratios.parameters_at])
    scaled = selectivity * jnp.exp(jnp.where(ratios.applies, log_ratio[:, None], 0))
    return scaled / jnp.where(ratios.applies.any(1, keepdims=True), scaled.max((1, 2), keepdims=True), 1)


def _sorted(x: Floats, sorting: Sorting, cells: Array, sexes: int) -> tuple[Array, Array]:
    """The share kept, and the share of the rest that die."""
    parameters = cells[sorting.parameters_at]
    inflection, width, logit_asymptote, male_shift, fall_at, fall_width, fall_male_shift = parameters[:7]
    level, mortality_at, mortality_width, mortality_male_shift = parameters[7:]
    is_male = np.arange(sexes)[:, None]
    kept = rising_share(x, inflection + is_male * male_shift, width)
    kept = kept * jnp.where(sorting.has_asymptote, sigmoid(logit_asymptote), 1)
    if sorting.has_fall.any():
        kept = kept * (1 - sorting.has_fall * rising_share(x, fall_at + is_male * fall_male_shift, fall_width))
    surviving = jnp.broadcast_to(1 - level, kept.shape)
    if sorting.has_mortality_curve.any():
        hardy = rising_share(x, mortality_at + is_male * mortality_male_shift, mortality_width)
        surviving = surviving * jnp.where(sorting.has_mortality_curve, hardy, 1)
    return jnp.where(sorting.sorts, kept, 1), 1 - surviving


def _curves(curves: Curves, cells: Array, sexes: int) -> tuple[Array, tuple[Array, Array] | None]:
    """The curves of each of `PARTS` in turn. A curve that does not sort the catch stands for every part."""
    rows = jnp.concatenate([jnp.ones((1, len(curves.x))), *(_rows(each, cells) for each in curves.rows)])
    selectivity = rows[curves.row_of]
    if curves.sex_ratios:
        selectivity = _with_sex_ratios(selectivity, curves.x, curves.sex_ratios, cells)
    selectivity = selectivity * curves.within_limits
    if curves.sorting is None:
        return selectivity, None
    kept, dying = _sorted(curves.x, curves.sorting, cells, sexes)
    shares = (1, kept, jnp.where(curves.sorting.sorts, 1 - kept, 1), kept + (1 - kept) * dying)
    return jnp.concatenate([selectivity * share for share in shares]), (kept, dying)


def _windows(design: Design, by_length: Array, sizes: Sizes) -> Array:
    """For each window, sex and age: the sum over lengths of the key times selectivity times a power of size."""
    windows = design.windows
    length = jnp.broadcast_to(design.by_length.x, sizes.weight.shape)
    powers = jnp.stack([jnp.ones_like(length), sizes.weight, sizes.weight**2, length, length**2])
    weighted = by_length[windows.curve] * powers[windows.power] * windows.inside
    times, starts = np.unique(windows.time, return_index=True)
    parts = jnp.split(weighted, starts[1:])
    sums = [jnp.einsum("wsl,sal->wsa", part, sizes.key[time]) for time, part in zip(times, parts, strict=True)]
    return jnp.concatenate(sums)[windows.position]


def selection_of(design: Design, cells: Array, sizes: Sizes) -> Selection:
    by_length, sorted_by_length = _curves(design.by_length, cells, design.sexes)
    by_age, sorted_by_age = _curves(design.by_age, cells, design.sexes)
    return Selection(by_length, by_age, _windows(design, by_length, sizes), sorted_by_length, sorted_by_age)
