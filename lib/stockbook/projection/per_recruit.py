"""Equilibria per recruit, and the F that leaves a share of unfished spawning."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from stockbook.errors import StockbookError
from stockbook.projection.annual import Annual
from stockbook.results.quantities import Floats

_MOST_FISHING = 100.0


def _changing_sex(annual: Annual, numbers: Floats, fishing: Floats, sex_change: Floats) -> Floats:
    """Follow the recruits in `numbers` age by age, since each sex gains what the other loses."""
    ages = np.arange(numbers.shape[-1])
    for age in ages[1:]:
        numbers[..., age] = annual.survivors(numbers * (ages == age - 1), fishing)[..., age]
    if annual.stock.plus_group:
        survival = np.exp(-annual.mortality(fishing)[..., -1])
        unchanged = numbers[..., -1] / (1 - survival * (1 - sex_change[:, -1]))
        changed = np.roll(unchanged * survival * sex_change[:, -1], len(sex_change) // 2, axis=-1)
        numbers[..., -1] = unchanged + changed / (1 - survival)
    return numbers


def numbers_per_recruit(annual: Annual, fishing: Floats) -> Floats:
    """Equilibrium numbers (rate, sex, age) from one recruit, at each of several rates of fishing."""
    total = annual.mortality(fishing)
    survivorship = np.exp(total - np.cumsum(total, axis=-1))
    numbers = annual.stock.recruit_shares[:, None] * survivorship
    if annual.stock.sex_change is not None:
        return _changing_sex(annual, numbers, fishing, annual.stock.sex_change)
    if annual.stock.plus_group:
        numbers[..., -1] /= -np.expm1(-total[..., -1])
    return numbers


def spawning_per_recruit(annual: Annual, fishing: float) -> float:
    rate = np.array([fishing])
    return float(annual.spawning_biomass(numbers_per_recruit(annual, rate), rate)[0])


def yield_per_recruit(annual: Annual, fishing: float) -> float:
    rate = np.array([fishing])
    return float(annual.catch(numbers_per_recruit(annual, rate), rate)[0])


def fishing_at_spr(annual: Annual, percent: float) -> float:
    """F35% for 35, and so on."""
    target = percent / 100 * spawning_per_recruit(annual, 0.0)
    if not spawning_per_recruit(annual, _MOST_FISHING) < target:
        raise StockbookError(
            f"No fishing mortality brings spawning per recruit down to {percent:g}%: the fish spawn well "
            "before the fishery selects them. Check maturity and selectivity."
        )
    return float(brentq(lambda rate: spawning_per_recruit(annual, rate) - target, 0, _MOST_FISHING, xtol=1e-12))
