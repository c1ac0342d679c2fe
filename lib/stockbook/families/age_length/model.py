"""The age-length model, and its results as labelled tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.estimation.model import Outcome
from stockbook.families import shared
from stockbook.families.age_length.arrays import arrays_of
from stockbook.families.age_length.equations import Data, State, Structure, evaluate
from stockbook.families.age_length.settings import AgeLengthSettings
from stockbook.families.family import Description, Estimates, Family
from stockbook.families.reshaping import long
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs
from stockbook.settings.shares import fished_years


class Model(Family[Data[Floats], State[Floats]]):
    structure: Structure
    evaluate = staticmethod(evaluate)

    def __init__(self, inputs: ModelInputs) -> None:
        self.inputs = own = inputs.of(AgeLengthSettings)
        self.settings = own.settings
        self.structure, self.data = arrays_of(own)
        self._seasons = range(1, len(self.settings.seasons) + 1)

    def _by_fishery(self, **arrays: Floats) -> pd.DataFrame:
        return long(arrays, year=self.inputs.array_years, season=self._seasons, fleet=self.structure.fisheries)

    def fishing_rates(self, outcome: Outcome[State[Floats], Floats]) -> pd.DataFrame:
        return self._by_fishery(value=outcome.state.population.fishing, catch=self.data.catch)

    def _stock(self, values: Estimates, state: State[Floats]) -> Stock:
        """The annual, age-based equivalent of the last year, at the lengths of the spawning season."""
        settings = self.settings
        biology, selected, population, _ = state
        last = len(settings.years.values) - 1
        last_fished = fished_years(self.inputs).last - settings.years.first
        key = biology.length_key[1 + self.structure.spawning.season]
        gears = selected[last, : len(settings.fisheries)]
        at_age = gears @ key.T
        time = settings.projection_spawning_time
        return shared.one_sex_stock(
            settings,
            numbers=population.numbers[last, 0],
            natural_mortality=values["natural_mortality"],
            weight=biology.length_key[0] @ biology.weight,
            fecundity=key @ (biology.weight * biology.maturity),
            maturity=key @ biology.maturity,
            female_fraction=settings.female_fraction,
            spawning_time=settings.spawning_time if time is None else time,
            fleets=settings.fisheries,
            selectivity=at_age,
            catch_weight=(gears * biology.weight) @ key.T / np.maximum(at_age, 1e-300),
            shares=shared.fleet_shares(population.fishing[last_fished].sum(0), settings.fisheries.values()),
        )

    def _compositions(self, predicted: Floats) -> pd.DataFrame:
        fits = {"observed": self.data.lengths, "predicted": predicted, "size": self.data.sample_size[..., None]}
        fleets = list(self.settings.fleets)
        rows = long(fits, year=self.inputs.array_years, season=self._seasons, fleet=fleets, bin=self.data.bins)
        return rows[rows["size"] > 0].assign(kind="length")

    def describe(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        settings = self.settings
        data = self.data
        biology, selected, population, predicted = outcome.state
        ages = settings.ages.values
        bins = settings.length_bins
        indices = shared.index_fits(
            data.indices,
            predicted.indices,
            data.index_log_sd,
            year=self.inputs.array_years,
            fleet=self.structure.surveys,
        )
        yearly_rate = population.fishing / data.durations[:, None]
        fishing = self._by_fishery(value=yearly_rate, catch=data.catch, taken=predicted.catch)
        return Description(
            known={"catch": data.catch.sum((1, 2))},
            indices=indices.assign(unit="t"),
            compositions=self._compositions(predicted.lengths),
            selectivity=shared.selectivity_by_era(settings.fleets, selected, "length", bins, settings.years),
            numbers_at_age=shared.by_year_and_age(population.numbers[:, 0], settings),
            stock=self._stock(values, outcome.state),
            details={
                "fishing": fishing,
                "length_schedules": pd.DataFrame({"weight": biology.weight, "maturity": biology.maturity}, bins),
                "length_at_age": long({"value": biology.mean_length}, time=data.times, age=ages),
                "length_key": long({"value": biology.length_key}, time=data.times, age=ages, bin=bins),
            },
            warnings=shared.shortfall_warnings(self.inputs.name, fishing),
        )
