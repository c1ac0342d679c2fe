"""Rebuilding times and probabilities. Every scenario meets the same random numbers."""

from __future__ import annotations

from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from stockbook.analyses.msy.result import Msy
from stockbook.analyses.rebuilding.basis import Basis, basis_of, net_maternity, overfishing_limit
from stockbook.analyses.rebuilding.result import (
    OPENING_YEARS,
    SHARE_OF_LIMIT,
    TEN_YEARS,
    OverfishingLimit,
    Rebuilding,
    Scenario,
    generation_times,
)
from stockbook.analyses.rebuilding.settings import Generation, RebuildingSettings, Target
from stockbook.errors import StockbookError
from stockbook.projection.populations import Path, years_to_target
from stockbook.results.advice import Advice
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats, fewest_draws

_PERCENTILES = (5, 25, 50, 75, 95)
_CURVE_POINTS = 41
_CURVE_END = 0.005
"""The curve of probability against F runs until the probability falls to this, unless its tail is long."""


def maximum_years(minimum: float, generation: float) -> int:
    """National Standard 1: ten years if that can be done, and otherwise the minimum plus one generation."""
    return TEN_YEARS if minimum <= TEN_YEARS else int(minimum + generation + 0.5)


def median_years(rebuilt: Floats) -> float:
    """The first time by which half of the draws have rebuilt, from the share that have in each year."""
    return float(np.argmax(rebuilt >= 0.5)) if rebuilt.max() >= 0.5 else np.inf


class Simulation:
    """One population with its target and its random numbers.

    A draw that has reached the target stays rebuilt, unless it `must_hold` there.
    """

    def __init__(
        self,
        basis: Basis,
        target: float,
        horizon: int,
        draws: int,
        seed: int,
        autocorrelation: float | None = None,
        *,
        must_hold: bool = False,
    ) -> None:
        self.population = basis.population
        self.target = target
        self.horizon = horizon
        self.draws = draws
        self.must_hold = must_hold
        self.autocorrelation = basis.autocorrelation if autocorrelation is None else autocorrelation
        self.first_year = self.population.year + len(self.population.catches)
        years = len(self.population.catches) + horizon + 1
        self.process_error = self.population.process_error(years, draws, seed, self.autocorrelation)

    def _rebuilt(self, path: Path, last: int) -> Floats:
        """The share of the draws that count as rebuilt, in each year up to the `last`."""
        if self.must_hold:
            return np.array([(biomass >= self.target).mean() for biomass, _ in islice(path, last + 1)])
        years = np.sort(years_to_target(path, self.target, last))
        return np.searchsorted(years, np.arange(last + 1), "right") / len(years)

    def years_at(self, fishing: float, *, deterministic: bool) -> float:
        error = self.population.without_error(len(self.process_error)) if deterministic else self.process_error
        return median_years(self._rebuilt(self.population.path(error, fishing), self.horizon))

    def probability(self, fishing: float, deadline: int) -> float:
        return float(self._rebuilt(self.population.path(self.process_error, fishing), deadline)[-1])

    def fishing_for(self, probability: float, deadline: int) -> float | None:
        """The highest F with at least this probability, by bisection: with shared draws it falls in steps."""
        if self.probability(0, deadline) < probability:
            return None
        low, high = 0.0, self.population.most_fishing
        while high - low > 1e-5 * high + 1e-9:
            middle = (low + high) / 2
            if self.probability(middle, deadline) >= probability:
                low = middle
            else:
                high = middle
        return low

    def outcome(
        self, name: str, fishing: float, deadline: int, unrecorded: float = 0.0, *, fan: bool = True
    ) -> Scenario:
        def path() -> Path:
            return self.population.path(self.process_error, fishing, unrecorded)

        rebuilt = self._rebuilt(path(), self.horizon)
        calendar = self.first_year + np.arange(self.horizon + 1)
        catches = [catch.mean() for _, catch in islice(path(), OPENING_YEARS)]
        ranks = np.array(_PERCENTILES) * self.draws // 100
        biomass = [np.sort(each)[ranks] for each, _ in path()] if fan else []
        percentiles = pd.DataFrame(biomass, calendar[: len(biomass)], _PERCENTILES)
        if self.draws < fewest_draws(0.05):
            percentiles[[5, 95]] = np.nan
        return Scenario(
            name=name,
            fishing=fishing,
            unrecorded=unrecorded,
            autocorrelation=self.autocorrelation,
            probability=float(rebuilt[deadline]),
            at_target=float((next(islice(path(), deadline, None)).spawning_biomass >= self.target).mean()),
            median_years=median_years(rebuilt),
            catches=pd.Series(catches, calendar[:OPENING_YEARS]),
            rebuilt=pd.Series(rebuilt, calendar),
            biomass=percentiles,
        )

    def probability_by_fishing(self, deadline: int) -> pd.Series:
        halved = self.fishing_for(self.probability(0, deadline) / 2, deadline) or 0
        last = min(self.fishing_for(_CURVE_END, deadline) or 0, 3 * halved)
        rates = np.unique(np.linspace(0, last, _CURVE_POINTS))
        return pd.Series([self.probability(rate, deadline) for rate in rates], rates)


def _target(basis: Basis, wanted: Target) -> float:
    if wanted.of_unfished:
        return wanted.of_unfished * basis.unfished
    if wanted.of_msy:
        return wanted.of_msy * basis.msy_biomass
    assert wanted.biomass is not None
    return wanted.biomass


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


def _allowed_years(
    model: str, simulation: Simulation, settings: RebuildingSettings, minimum: float, generation: float, limit: float
) -> int:
    """The maximum time, in the way that the settings choose among National Standard 1's three."""
    if not np.isfinite(minimum):
        raise StockbookError(
            f'Without fishing, model "{model}" does not reach {simulation.target:,.0f} t in {simulation.horizon} '
            "years. Check rebuilding.target against the recruitment assumed, or raise rebuilding.horizon."
        )
    if minimum <= TEN_YEARS or settings.maximum_time == "plus-generation":
        return maximum_years(minimum, generation)
    if settings.maximum_time == "twice-minimum":
        return int(2 * minimum)
    fishing = min(SHARE_OF_LIMIT * limit, simulation.population.most_fishing)
    years = simulation.years_at(fishing, deterministic=settings.minimum_time == "deterministic")
    if not np.isfinite(years):
        raise StockbookError(
            f'At {SHARE_OF_LIMIT:.0%} of its overfishing limit, model "{model}" does not reach its target in '
            f"{simulation.horizon} years. Raise rebuilding.horizon, or choose another rebuilding.maximum_time."
        )
    return int(years)


def _check_deadline(model: str, years: int, horizon: int) -> None:
    if years < 0:
        raise StockbookError(f'Model "{model}" starts after the deadline. Leave it out of "rebuilding".')
    if years > horizon:
        raise StockbookError(f'The deadline of model "{model}" is {years} years off. Raise rebuilding.horizon to that.')


def _solve(
    model: str, simulation: Simulation, goal: float, minimum: float, deadline: int, limit: OverfishingLimit
) -> tuple[Scenario | None, list[str]]:
    """The outcome at the highest F that meets the goal and is not overfishing, or else why there is none."""
    if minimum == 0:
        return None, [f'Model "{model}" is at its rebuilding target already, so no rebuilding F is given for it.']
    rate = simulation.fishing_for(goal, deadline)
    if rate is None:
        chance = f'the chance that model "{model}" rebuilds by the deadline is under {goal:.0%}'
        return None, [f"Even without fishing, {chance}."]
    rate = min(rate, limit.fishing)
    if rate > 0.999 * simulation.population.most_fishing:
        return None, [f'Model "{model}" reaches its target at any F, so no rebuilding F is given for it.']
    return simulation.outcome(f"P={goal:g}", rate, deadline), []


def analyse(
    fit: Assessment,
    settings: RebuildingSettings,
    seed: int,
    maternity: pd.DataFrame | None = None,
    lead: Rebuilding | None = None,
    msy: Msy | None = None,
    advice: Advice | None = None,
) -> Rebuilding:
    """The whole analysis of one model. `lead` is that of the model which sets the deadline, if another does."""
    basis = basis_of(fit, settings, msy)
    target = _target(basis, settings.target)
    limit = overfishing_limit(fit, basis, settings, msy, advice)
    must_hold = settings.success == "at-deadline"
    simulate = partial(Simulation, basis, target, settings.horizon, settings.draws, seed, must_hold=must_hold)
    simulation = simulate()
    net, generation = _generation(fit, settings.generation, maternity)
    minimum = simulation.years_at(0, deterministic=settings.minimum_time == "deterministic")
    if lead:
        deadline = lead.deadline - simulation.first_year
    else:
        deadline = _allowed_years(fit.name, simulation, settings, minimum, generation, limit.fishing)
    _check_deadline(fit.name, deadline, settings.horizon)

    rates = sorted({0.0, *settings.fishing, settings.adopted or 0.0})
    scenarios = {rate: simulation.outcome(f"F={rate:g}", rate, deadline) for rate in rates}
    solved, warnings = _solve(fit.name, simulation, settings.probability, minimum, deadline, limit)
    if settings.adopted is None:
        adopted = solved or scenarios[0]
    elif settings.adopted <= limit.fishing:
        adopted = scenarios[settings.adopted]
    else:
        adopted = simulation.outcome("F=limit", limit.fishing, deadline)
        warnings.append(
            f'In model "{fit.name}" the adopted F of {settings.adopted:g} would be overfishing, so the plan is held '
            f"to the overfishing limit of {limit.fishing:.3g}."
        )

    sensitivities = [
        simulation.outcome(f"{adopted.name};unrecorded={tonnes:g}", adopted.fishing, deadline, tonnes, fan=False)
        for tonnes in settings.unrecorded
    ]
    for rho in settings.autocorrelations:
        correlated = simulate(rho)
        sensitivities += [
            correlated.outcome(f"{each.name};autocorrelation={rho:g}", each.fishing, deadline, fan=False)
            for each in dict.fromkeys([scenarios[0], adopted])
        ]
    return Rebuilding(
        model=fit.name,
        first_year=simulation.first_year,
        horizon=settings.horizon,
        draws=settings.draws,
        biomass=float(next(basis.population.path(simulation.process_error, 0)).spawning_biomass.mean()),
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
        limit=limit,
    )
