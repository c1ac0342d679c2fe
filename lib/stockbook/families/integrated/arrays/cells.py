"""Where each parameter's value in each year lies among the cells, and the priors that the equations hold."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from stockbook.families.integrated.arrays.numbering import Numbering
from stockbook.families.integrated.equations.design import ONE, ZERO, Deviations, Priors, Variation
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.parameters import block_name, deviating, has_plain_prior, scalars
from stockbook.families.integrated.settings.varying import Varying
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

_SOFT_BOUND = 0.001
"""The strength of its symmetric beta."""


class _Cell(NamedTuple):
    level_at: int
    log_factor_at: int = ZERO
    shifts_at: tuple[int, ...] = ()
    slope_at: int = ZERO
    link_multiplies: bool = False
    deviation: int = 0
    deviation_multiplies: bool = False
    on_log: bool = False
    covariate: tuple[str, int] = ("", 0)


class Cells:
    def __init__(self, inputs: ModelInputs[IntegratedSettings]) -> None:
        self._inputs = inputs
        self._scalars = {each.name: each for each in scalars(inputs.settings)}
        self._at = {name: ONE + 1 + at for at, name in enumerate(self._scalars)}
        self._varied = Numbering[_Cell]()
        last = inputs.array_years[-1]
        years = [(name, year) for name, each in deviating(inputs.settings).items() for year in each.years.through(last)]
        self._deviation = {key: 1 + at for at, key in enumerate(years)}

    def __contains__(self, name: str) -> bool:
        return name in self._at

    def varies(self, name: str) -> bool:
        setting = self._scalars[name].setting if name in self else None
        return isinstance(setting, Varying) and setting.varies

    def _in_block(self, name: str, setting: Varying, year: int) -> _Cell:
        base = self._at[name]
        blocks = [self._at[block_name(name, block)] for block in setting.blocks]
        current = next((at for at, block in enumerate(setting.blocks) if block.years.holds(year)), None)
        if current is None:
            return _Cell(base)
        if setting.block_effect == "replace":
            return _Cell(blocks[current])
        if setting.block_effect == "multiply":
            return _Cell(base, log_factor_at=blocks[current])
        return _Cell(base, shifts_at=tuple(blocks[current if setting.block_effect == "add" else 0 : current + 1]))

    def at(self, name: str, year: int | None = None, otherwise: int = ZERO) -> int:
        """The position of a parameter's value; `otherwise` if the model has no such parameter."""
        if name not in self:
            return otherwise
        setting = self._scalars[name].setting
        if year is None or not isinstance(setting, Varying) or not setting.varies:
            return self._at[name]
        if setting.deviations and setting.deviations.hold:
            year = min(year, setting.deviations.years.through(self._inputs.array_years[-1]).stop - 1)
        cell = self._in_block(name, setting, year)
        if link := setting.link:
            slope = self._at[f"{name}.link_slope"]
            cell = cell._replace(
                slope_at=slope, link_multiplies=link.effect == "multiply", covariate=(link.series, year)
            )
        if deviations := setting.deviations:
            number = self._deviation.get((name, year), 0)
            cell = cell._replace(deviation=number, deviation_multiplies=bool(number) and deviations.form == "multiply")
        if cell == _Cell(cell.level_at):
            return cell.level_at
        return ONE + 1 + len(self._at) + self._varied[cell._replace(on_log=self._scalars[name].default.log)]

    def variation(self) -> Variation | None:
        """Of the cells that have been asked for."""
        if not self._varied:
            return None
        most = max(len(cell.shifts_at) for cell in self._varied)
        padded = [
            cell._replace(shifts_at=(*cell.shifts_at, *[ZERO] * most)[: most or 1] or (ZERO,)) for cell in self._varied
        ]
        return Variation(*(np.array([getattr(cell, name) for cell in padded]) for name in Variation._fields))

    def covariates(self) -> Floats:
        table = self._inputs.tables.get("environment")
        known = {} if table is None else table.set_index(["series", "year"])["value"].to_dict()
        return np.array([known.get(cell.covariate, 0.0) for cell in self._varied], float)

    def deviations(self) -> Deviations | None:
        stated = deviating(self._inputs.settings)
        rows = []
        for name, year in self._deviation:
            rho = self.at(f"{name}.autocorrelation")
            is_first = year == stated[name].years.first
            carried = ONE if stated[name].form == "random-walk" else rho
            rows.append((self._at[f"{name}.deviation_sd"], rho, ZERO if is_first else carried, is_first))
        return Deviations(*map(np.array, zip(*rows, strict=True))) if rows else None

    def deviation_is_used(self) -> Floats:
        return np.array([year <= self._inputs.settings.years.last for _, year in self._deviation], float)

    def priors(self) -> tuple[Priors, ...]:
        settings = self._inputs.settings
        groups: dict[tuple[str, str], list[tuple[int, bool, tuple[float | None, ...]]]] = defaultdict(list)
        for name, scalar in self._scalars.items():
            stated = scalar.setting
            prior = stated.prior
            at = self._at[name]
            on_log = scalar.default.log
            bounds = stated.bounds or (scalar.default.lower, scalar.default.upper)
            lower, upper = np.log(bounds) if on_log else bounds
            if settings.soft_bounds and scalar.is_selecting and stated.fixed is None:
                groups["soft_bounds", "symmetric-beta"].append((at, on_log, (lower, upper, _SOFT_BOUND)))
            if prior is None or has_plain_prior(scalar, settings):
                continue
            if prior.median:
                groups["priors", "normal"].append((at, True, (np.log(prior.median), prior.log_sd)))
            elif prior.form is None:
                groups["priors", "normal"].append((at, False, (prior.mean, prior.sd)))
            else:
                shape = (prior.strength,) if prior.strength else (prior.mean, prior.sd)
                groups["priors", prior.form].append(
                    (at, on_log, shape if prior.form == "gamma" else (lower, upper, *shape))
                )
        found = []
        for (component, form), rows in groups.items():
            positions, logs, arguments = map(np.array, zip(*rows, strict=True))
            weight = settings.weights.priors if component == "priors" else 1.0
            found.append(Priors(component, form, positions, logs, arguments.T.astype(float), weight))
        return tuple(found)
