"""The stock that reference points and projections start from, and its stock-recruit curve."""

from __future__ import annotations

from collections.abc import Sized
from dataclasses import replace

import numpy as np

from stockbook.families.integrated.arrays.stock import by_year, given_weights
from stockbook.families.integrated.equations import State
from stockbook.families.integrated.equations.biology import Biology
from stockbook.families.integrated.equations.design import Design
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.keys import Averaging
from stockbook.reading.schema import Span
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit
from stockbook.settings.model import ModelInputs

_SCHEDULES = ("natural_mortality", "weight", "fecundity", "selectivity", "catch_weight")


def _ratio(part: Floats, whole: Floats, otherwise: Floats | float) -> Floats:
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


def mature_at_age(design: Design, biology: Biology[Floats]) -> Floats | None:
    """Of females. None where only their fecundity is given."""
    spawning = design.spawning
    if spawning is None or spawning.fecundity_form == "at-age":
        return None
    mature = biology.sizes.key[0, 0] @ biology.maturity if spawning.maturity_by == "length" else biology.maturity
    return mature * spawning.is_old_enough


class Schedules:
    """A fit's schedules by age, for any run of years. Years beyond the arrays take the last that these have."""

    def __init__(self, inputs: ModelInputs[IntegratedSettings], design: Design, state: State[Floats]) -> None:
        self.settings = inputs.settings
        self.design = design
        self.state = state
        self.first = self.settings.years.first
        self.last_change = self.first + len(design.by_age.curve_of) - 1
        self.weights = self.fecundity = None
        if self.settings.data.weight_at_age:
            self.last_change = max(self.last_change, int(inputs.tables["weight_at_age"]["year"].max()))
            years = range(self.first, self.last_change + 1)
            self.weights = given_weights(inputs, years)
            self.fecundity = by_year(inputs.tables["fecundity_at_age"], years)
        times = design.growth.times if design.growth else np.array([0.5])
        self.midyear_key = state.biology.sizes.key[list(times).index(0.5)]

    def rows(self, years: range, of: Sized) -> list[int]:
        return [min(year - self.first, len(of) - 1) for year in years]

    def mean(self, by_year: Floats, years: range) -> Floats:
        return by_year[self.rows(years, by_year)].mean(0)

    def caught(self, fleet: int, part: str, years: range, weight_years: range) -> tuple[Floats, Floats]:
        """The share of each sex and age in a part of a fleet's catch, and those fish's mean weight in kg."""
        selection = self.state.selection
        rows = self.rows(years, self.design.by_age.curve_of)
        by_length = selection.by_length[[self.design.by_length.of(row, fleet, part) for row in rows]].mean(0)
        by_age = selection.by_age[[self.design.by_age.of(row, fleet, part) for row in rows]].mean(0)
        selected = self.midyear_key * by_length[:, None]
        if self.weights is not None:
            return by_age * selected.sum(-1), self.mean(self.weights[1 + fleet], weight_years)
        at_length = self.state.biology.sizes.weight[:, None]
        unselected = (self.midyear_key * at_length).sum(-1)
        return by_age * selected.sum(-1), _ratio((selected * at_length).sum(-1), selected.sum(-1), unselected)

    def shares(self, years: Span) -> Floats:
        """Of the fisheries in the F of some years; or if they were closed, of the last year before that they fished."""
        fishing = self.state.population.fishing[: years.last - self.first + 1]
        totals = fishing[years.first - self.first :].sum(0)
        if not totals.any():
            totals = next((year for year in fishing[::-1] if year.any()), np.ones(len(totals)))
        return totals / totals.sum()

    def stock(self, year: int, numbers: Floats, averaging: Averaging, *, of_mortality_alone: bool = False) -> Stock:
        """In one year, with thousands of fish as `numbers`, and means wherever `averaging` gives years."""
        settings = self.settings
        biology = self.state.biology
        own = range(year, year + 1)
        mortality_years = averaging.biology.values if averaging.biology else own
        weight_years = own if of_mortality_alone else mortality_years
        gear_years = averaging.selectivity.values if averaging.selectivity else own
        (dead, dead_weight), (kept, kept_weight) = (
            np.swapaxes(
                [self.caught(at, part, gear_years, weight_years) for at in range(len(settings.fisheries))], 0, 1
            )
            for part in ("dead", "retained")
        )
        discards = any(fishery.retention for fishery in settings.fisheries.values())
        return Stock(
            year=year,
            ages=tuple(settings.ages.values),
            numbers=1e3 * numbers,
            natural_mortality=self.mean(biology.natural_mortality, mortality_years),
            weight=self.mean(biology.weight if self.weights is None else self.weights[0], weight_years) / 1e3,
            fecundity=self.mean(biology.fecundity if self.fecundity is None else self.fecundity, weight_years) / 1e3,
            female_fraction=float(biology.spawning_share * biology.recruit_shares[0]),
            maturity=mature_at_age(self.design, biology),
            spawning_time=0.0,
            summary_age=settings.summary_age,
            fleets=tuple(settings.fisheries),
            selectivity=dead,
            catch_weight=dead_weight / 1e3,
            fleet_shares=self.shares(averaging.shares or Span(first=settings.years.last, last=settings.years.last)),
            catch_equation="pope" if self.design.removals.is_pope else "baranov",
            spawning_unit=settings.spawning_unit,
            retained=_ratio(kept, dead, 1.0) if discards else None,
            retained_weight=kept_weight / 1e3 if discards else None,
        )


def stock_recruit_of(design: Design, state: State[Floats]) -> StockRecruit:
    """R = alpha S / (beta + S), from R0, B0 and steepness."""
    recruits = design.recruits
    equilibria = state.population.equilibria
    steepness = float(state.cells[recruits.steepness_at])
    slope = max(5 * steepness - 1, 1e-9)
    return StockRecruit(
        form="beverton-holt",
        alpha=4e3 * steepness * float(equilibria.unfished_recruits) / slope,
        beta=max(1 - steepness, 1e-12) * float(equilibria.unfished_spawners) / slope,
        log_sd=float(state.cells[recruits.log_sd_at]),
        autocorrelation=float(state.cells[recruits.autocorrelation_at]),
        virgin_spawners=float(equilibria.unfished_spawners),
    )


def _next_recruits(schedules: Schedules, stock: Stock) -> float:
    """Fish of age 0 in the year after the last, without a deviation."""
    settings = schedules.settings
    population = schedules.state.population
    recent = settings.recruitment.recent
    on_curve = float(stock_recruit_of(schedules.design, schedules.state)((stock.numbers * stock.spawning_output).sum()))
    if recent is None or recent.first_year > stock.year:
        return on_curve
    if recent.years:
        return 1e3 * recent.factor * float(schedules.mean(population.recruits, recent.years.through(stock.year - 1)))
    return recent.factor * (
        on_curve if recent.level == "curve" else 1e3 * float(population.equilibria.unfished_recruits)
    )


def stock_of(schedules: Schedules) -> Stock:
    """On 1 January after the last year."""
    settings = schedules.settings
    population = schedules.state.population
    last = settings.years.last
    left = (population.numbers * np.exp(-population.total_mortality))[last - schedules.first]
    numbers = np.column_stack([0 * left[:, 0], left[:, :-2], left[:, -2:].sum(1)])
    stated = np.array([fishery.projected_share or 0.0 for fishery in settings.fisheries.values()])

    def in_year(year: int) -> Stock:
        stock = schedules.stock(year, numbers, settings.future, of_mortality_alone=settings.follows_synthesis)
        return replace(stock, fleet_shares=stated / stated.sum()) if stated.any() else stock

    stock = in_year(last + 1)
    numbers[:, 0] = _next_recruits(schedules, stock) * stock.recruit_shares / 1e3
    changes = [replace(stock, numbers=1e3 * numbers)]
    for later in map(in_year, range(last + 2, schedules.last_change + 1)):
        if not all(np.array_equal(getattr(later, name), getattr(changes[-1], name)) for name in _SCHEDULES):
            changes.append(later)
    benchmark = None
    if settings.benchmarks:
        given = {key: years for key, years in settings.benchmarks if years}
        benchmark = schedules.stock(last + 1, numbers, settings.future.model_copy(update=given))
        benchmark = benchmark if "shares" in given else replace(benchmark, fleet_shares=stock.fleet_shares)
    previous = schedules.stock(last, population.numbers[last - schedules.first], Averaging())
    return replace(changes[0], later=tuple(changes[1:]), benchmark=benchmark, previous=previous)
