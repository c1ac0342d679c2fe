"""The age-structured production model, and its results as labelled tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.estimation.model import Outcome
from stockbook.families import shared
from stockbook.families.family import Description, Estimates, Family
from stockbook.families.production.arrays import arrays_of, observed_ages, seen_years
from stockbook.families.production.equations import LEAST_SHARE, Data, State, Structure, evaluate
from stockbook.families.production.settings import ProductionSettings
from stockbook.families.reshaping import long
from stockbook.processes import pope
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit
from stockbook.settings.model import ModelInputs
from stockbook.settings.shares import fished_years


class Model(Family[Data[Floats], State[Floats]]):
    structure: Structure
    evaluate = staticmethod(evaluate)

    def __init__(self, inputs: ModelInputs) -> None:
        self.inputs = own = inputs.of(ProductionSettings)
        self.settings = settings = own.settings
        self._ages = observed_ages(own)
        self.structure, self.data = arrays_of(own, self._ages)
        self._last_fished = fished_years(inputs).last - settings.years.first
        self._recent = {
            name: settings.recent.mean(name, schedule, inputs.tables[name], settings.ages.values)
            for name, schedule in settings.schedules.items()
        }

    def fishing_rates(self, outcome: Outcome[State[Floats], Floats]) -> pd.DataFrame:
        gears = outcome.state.selected[:-1, : self.structure.fisheries]
        fishing = np.asarray(pope.fishing_of(outcome.state.population.harvest_rate, gears))
        rates = {"value": fishing, "catch": self.data.catch}
        return long(rates, year=self.inputs.array_years, fleet=list(self.settings.fisheries))

    def _stock_recruit(self, state: State[Floats]) -> StockRecruit:
        """The curve by alpha and beta, in place of K and steepness."""
        curve = self.settings.recruitment
        unfished = state.values["recruitment.K"]
        steepness = state.values["recruitment.steepness"]
        shape = state.values["recruitment.shape"]
        recruits = state.population.unfished_recruits
        if curve.form == "ricker":
            slope = np.log(5 * steepness) / (1 - 0.2**shape)
            alpha = recruits / unfished * np.exp(slope)
            beta = slope / unfished**shape
        else:
            alpha = 4 * steepness * recruits / (5 * steepness - 1)
            beta = (1 - steepness) * unfished / (5 * steepness - 1)
        log_sd = curve.log_sd or 0.0
        return StockRecruit(curve.form, float(alpha), float(beta), float(shape), log_sd, curve.autocorrelation)

    def _stock(self, state: State[Floats]) -> Stock:
        settings = self.settings
        last = len(settings.years.values) - 1
        gears = state.selected[last, : self.structure.fisheries]
        shares = shared.fleet_shares(state.population.harvest_rate[self._last_fished])
        return shared.one_sex_stock(
            settings,
            numbers=state.population.numbers[last],
            natural_mortality=state.values["natural_mortality"],
            weight=self._recent["weight"],
            fecundity=self._recent["weight"] * self._recent["maturity"],
            maturity=self._recent["maturity"],
            female_fraction=settings.female_fraction,
            spawning_time=settings.spawning_time,
            fleets=settings.fisheries,
            selectivity=gears / (shares @ gears).max(),
            catch_weight=np.tile(self._recent["catch_weight"], (len(gears), 1)),
            shares=shares,
            catch_equation="pope",
        )

    def productivity(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        return Description(stock=self._stock(outcome.state), stock_recruit=self._stock_recruit(outcome.state))

    def _indices(self, state: State[Floats]) -> pd.DataFrame:
        fleets = self.structure.fleets
        predicted, _, log_sd = state.indices
        years = seen_years(self.inputs)
        fits = shared.index_fits(self.data.indices.T, predicted.T, log_sd[:, None], fleet=fleets, year=years)
        return fits[fits["fleet"].isin(np.array(fleets)[self.data.indices.any(0)])].assign(unit="")

    def _compositions(self, state: State[Floats]) -> pd.DataFrame:
        """With `size` 1 / sd^2: the multinomial sample that would scatter as much."""
        ages = self.settings.ages.values
        observed = self._ages.proportions
        in_group = np.equal.outer(self._ages.group, np.arange(len(ages))).astype(float)  # (fleet, age, group)
        grouped = np.einsum("yfa,fab->fyb", state.selected * state.population.numbers[:, None], in_group)
        predicted = grouped / (grouped.sum(-1, keepdims=True) + 1e-300) + LEAST_SHARE
        sd = state.ages_sd[:, None, None]
        residuals = np.where(observed > 0, np.sqrt(observed) * np.log((observed + 1e-300) / predicted) / sd, np.nan)
        fits = {"observed": observed, "predicted": predicted, "size": sd**-2.0, "standardized": residuals}
        rows = long(fits, fleet=self.structure.fleets, year=seen_years(self.inputs), bin=ages)
        used = observed.any(2, keepdims=True) & (in_group.sum(1, keepdims=True) > 0)
        return rows[used.ravel()].assign(kind="age", season=1)

    def _errors(self, state: State[Floats]) -> pd.DataFrame:
        """The values that the likelihood is concentrated at, by fleet."""
        has_index = self.data.indices.any(0)
        errors = {
            "catchability": np.where(has_index, np.exp(state.indices.log_catchability), np.nan),
            "index_log_sd": np.where(has_index, state.indices.log_sd, np.nan),
            "ages_sd": np.where(self._ages.proportions.any((1, 2)), state.ages_sd, np.nan),
        }
        return pd.DataFrame(errors, list(self.structure.fleets))

    def describe(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        settings = self.settings
        state = outcome.state
        catch = self.data.catch.sum(1)
        is_short = shared.falls_short(catch, state.catch_taken)
        short = [year for at, year in enumerate(settings.years.values) if is_short[at]]
        ages = settings.ages.values
        return Description(
            known={"catch": catch},
            indices=self._indices(state),
            compositions=self._compositions(state),
            selectivity=shared.selectivity_by_era(settings.fleets, state.selected, "age", ages, settings.years),
            numbers_at_age=shared.by_year_and_age(state.population.numbers, settings),
            stock=self._stock(state),
            stock_recruit=self._stock_recruit(state),
            details={"errors": self._errors(state)},
            warnings=(shared.shortfall_warning(self.inputs.name, short),) if short else (),
        )
