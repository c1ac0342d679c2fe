"""Rebuilding times and probabilities. Every scenario meets the same random numbers."""

from __future__ import annotations

from itertools import islice

import numpy as np
import pandas as pd

from stockbook.advice.populations import Path, standard_deviates, years_to_target
from stockbook.advice.rebuilding_basis import Basis, basis_of, net_maternity
from stockbook.errors import StockbookError
from stockbook.inputs.rebuilding import Generation, RebuildingSettings
from stockbook.results.assessment import Assessment
from stockbook.results.msy import Msy
from stockbook.results.quantities import Floats
from stockbook.results.rebuilding import OPENING_YEARS, TEN_YEARS, Outcome, Rebuilding, generation_times

_PERCENTILES = (5, 25, 50, 75, 95)
_CURVE_POINTS = 41
_CURVE_END = 0.005
"""The curve of probability against F runs until the probability falls to this, unless its tail is long."""


def maximum_years(minimum: float, generation: float) -> int:
    """National Standard 1: ten years if that can be done, and otherwise the minimum plus one generation."""
    return TEN_YEARS if minimum <= TEN_YEARS else int(minimum + generation + 0.5)


def median_years(years: Floats) -> float:
    """The first time by which half of the draws have rebuilt."""
    return float(np.sort(years)[(len(years) - 1) // 2])


class Simulation:
    """One population with its target and its random numbers."""

    def __init__(
        self, basis: Basis, target: float, horizon: int, draws: int, seed: int, autocorrelation: float | None = None
    ) -> None:
        self.population, self.target, self.horizon = basis.population, target, horizon
        self.autocorrelation = basis.autocorrelation if autocorrelation is None else autocorrelation
        self.first_year = self.population.year + len(self.population.catches)
        years = len(self.population.catches) + horizon + 1
        self.luck = self.population.luck(standard_deviates(years, draws, seed, self.autocorrelation), years)

    def minimum_years(self, *, deterministic: bool) -> float:
        luck = self.population.luck(None, len(self.luck)) if deterministic else self.luck
        return median_years(years_to_target(self.population.path(luck, 0), self.target, self.horizon))

    def probability(self, fishing: float, deadline: int) -> float:
        years = years_to_target(self.population.path(self.luck, fishing), self.target, deadline)
        return float(np.isfinite(years).mean())

    def fishing_for(self, probability: float, deadline: int) -> float | None:
        """The highest F with at least this probability, by bisection: with shared draws it falls in steps."""
        if self.probability(0, deadline) < probability:
            return None
        low, high = 0.0, self.population.most_fishing
        while high - low > 1e-5 * high + 1e-9:
            middle = (low + high) / 2
            low, high = (middle, high) if self.probability(middle, deadline) >= probability else (low, middle)
        return low

    def outcome(
        self, name: str, fishing: float, deadline: int, unrecorded: float = 0.0, *, fan: bool = True
    ) -> Outcome:
        def path() -> Path:
            return self.population.path(self.luck, fishing, unrecorded)

        years = years_to_target(path(), self.target, self.horizon)
        calendar = self.first_year + np.arange(self.horizon + 1)
        rebuilt = np.searchsorted(np.sort(years), calendar - self.first_year, "right") / len(years)
        catches = [catch.mean() for _, catch in islice(path(), OPENING_YEARS)]
        ranks = np.array(_PERCENTILES) * len(years) // 100
        biomass = [np.sort(each)[ranks] for each, _ in path()] if fan else []
        return Outcome(
            name=name,
            fishing=fishing,
            unrecorded=unrecorded,
            autocorrelation=self.autocorrelation,
            probability=float(rebuilt[deadline]),
            at_target=float((next(islice(path(), deadline, None))[0] >= self.target).mean()),
            median_years=median_years(years),
            catches=pd.Series(catches, calendar[:OPENING_YEARS]),
            rebuilt=pd.Series(rebuilt, calendar),
            biomass=pd.DataFrame(biomass, calendar[: len(biomass)], _PERCENTILES),
        )

    def probability_by_fishing(self, deadline: int) -> pd.Series:
        halved = self.fishing_for(self.probability(0, deadline) / 2, deadline) or 0
        last = min(self.fishing_for(_CURVE_END, deadline) or 0, 3 * halved)
        rates = np.unique(np.linspace(0, last, _CURVE_POINTS))
        return pd.Series([self.probability(rate, deadline) for rate in rates], rates)


def _generation(fit: Assessment, settings: Generation, table: pd.DataFrame | None) -> tuple[pd.Series, float]:
    if settings.years:
        return pd.Series(dtype=float), settings.years
    if table is None:
        assert fit.stock is not None
        maternity = net_maternity(fit.stock)
    else:
        maternity = table["survivorship"] * table["fecundity"]
    times = generation_times(maternity.loc[: settings.maximum_age])
    if times.empty:
        raise StockbookError(f'No fish of model "{fit.name}" spawn by rebuilding.generation.maximum_age. Raise it.')
    return maternity, float(times.iloc[-1])


def _deadline(model: str, simulation: Simulation, minimum: float, generation: float, lead: Rebuilding | None) -> int:
    if lead is None and not np.isfinite(minimum):
        raise StockbookError(
            f'Without fishing, model "{model}" does not reach {simulation.target:,.0f} t in {simulation.horizon} '
            "years. Check rebuilding.target against the recruitment assumed, or raise rebuilding.horizon."
        )
    years = lead.deadline - simulation.first_year if lead else maximum_years(minimum, generation)
    if years < 0:
        raise StockbookError(f'Model "{model}" starts after the deadline. Leave it out of "rebuilding".')
    if years > simulation.horizon:
        raise StockbookError(f'The deadline of model "{model}" is {years} years off. Raise rebuilding.horizon to that.')
    return years


def analyse(
    fit: Assessment,
    settings: RebuildingSettings,
    seed: int,
    maternity: pd.DataFrame | None = None,
    lead: Rebuilding | None = None,
    msy: Msy | None = None,
) -> Rebuilding:
    """The whole analysis of one model. `lead` is that of the model which sets the deadline, if another does."""
    basis, wanted = basis_of(fit, settings, msy), settings.target
    target = wanted.biomass or (wanted.of_unfished or 0) * basis.unfished or (wanted.of_msy or 0) * basis.msy_biomass
    design = (basis, target, settings.horizon, settings.draws, seed)
    simulation = Simulation(*design)
    net, generation = _generation(fit, settings.generation, maternity)
    minimum = simulation.minimum_years(deterministic=settings.minimum_time == "deterministic")
    deadline = _deadline(fit.name, simulation, minimum, generation, lead)

    rates = sorted({0.0, *settings.fishing, settings.adopted or 0.0})
    scenarios = {rate: simulation.outcome(f"F={rate:g}", rate, deadline) for rate in rates}
    solved, warnings = None, []
    if minimum == 0:
        warnings.append(f'Model "{fit.name}" is at its rebuilding target already, so no rebuilding F is given for it.')
    elif (rate := simulation.fishing_for(settings.probability, deadline)) is None:
        warnings.append(
            f'Even without fishing, the chance that model "{fit.name}" rebuilds by the deadline is under '
            f"{settings.probability:.0%}."
        )
    elif rate > 0.999 * basis.population.most_fishing:
        warnings.append(f'Model "{fit.name}" reaches its target at any F, so no rebuilding F is given for it.')
    else:
        solved = simulation.outcome(f"P={settings.probability:g}", rate, deadline)
    adopted = (solved or scenarios[0]) if settings.adopted is None else scenarios[settings.adopted]

    sensitivities = [
        simulation.outcome(f"{adopted.name};unrecorded={tonnes:g}", adopted.fishing, deadline, tonnes, fan=False)
        for tonnes in settings.unrecorded
    ]
    for rho in settings.autocorrelations:
        correlated = Simulation(*design, rho)
        sensitivities += [
            correlated.outcome(f"{each.name};autocorrelation={rho:g}", each.fishing, deadline, fan=False)
            for each in dict.fromkeys([scenarios[0], adopted])
        ]
    return Rebuilding(
        model=fit.name,
        first_year=simulation.first_year,
        horizon=settings.horizon,
        draws=settings.draws,
        biomass=float(next(basis.population.path(simulation.luck, 0))[0].mean()),
        unfished=basis.unfished,
        target=target,
        msy_fishing=basis.msy_fishing,
        variation=basis.variation,
        maternity=net,
        generation_time=generation,
        minimum_years=minimum,
        maximum_years=deadline,
        goal=settings.probability,
        solved=solved,
        adopted=adopted,
        scenarios=scenarios,
        sensitivities=tuple(sensitivities),
        probability_by_fishing=simulation.probability_by_fishing(deadline),
        warnings=tuple(warnings),
    )
