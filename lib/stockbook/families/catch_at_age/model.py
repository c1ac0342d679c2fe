"""The statistical catch-at-age model, and its results as labelled tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.estimation.model import Outcome
from stockbook.families import shared
from stockbook.families.catch_at_age.arrays import arrays_of, structure_of
from stockbook.families.catch_at_age.equations import Data, Indices, Samples, State, Structure, evaluate
from stockbook.families.catch_at_age.schedules import mean_over
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.families.family import Description, Estimates, Family
from stockbook.families.reshaping import long
from stockbook.reading.schema import Span
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs
from stockbook.settings.shares import fished_years


class Model(Family[Data[Floats], State[Floats]]):
    structure: Structure
    evaluate = staticmethod(evaluate)

    def __init__(self, inputs: ModelInputs) -> None:
        self.inputs = own = inputs.of(CatchAtAgeSettings)
        self.settings = own.settings
        self.structure = structure_of(own.settings)
        self.data = arrays_of(own)
        self._last = len(self.settings.years.values) - 1

    def _recent_rows(self, own: Span | None) -> slice:
        years = self.settings.years
        window = self.settings.recent.window(own, years.last)
        return slice(window.first - years.first, window.last - years.first + 1)

    def _fished_rows(self) -> slice:
        """The recent years of selectivity, or where the fisheries were closed in them the last year before."""
        recent = self.settings.recent
        return self._recent_rows(fished_years(self.inputs, recent.selectivity or recent.years))

    def recent_selectivity(self, state: State[Floats]) -> Floats:
        """Each fishery's mean selectivity over the recent years, on the scale of the reported F."""
        curves = state.selected.gears[:, self._fished_rows()]
        if self.structure.at_full_selection:
            return curves.mean(1)
        means = (curves / curves.max(2, keepdims=True)).mean(1)
        return means / means.max(1, keepdims=True)

    def survivors(self, state: State[Floats]) -> Floats:
        """Numbers at age on 1 January after the last year, with no recruits."""
        left = state.population.numbers[self._last] * state.population.survival[self._last]
        oldest = left[-2] + left[-1] if self.settings.plus_group else left[-2]
        return np.r_[0, left[:-2], oldest]

    def recent_mortality(self, state: State[Floats]) -> Floats:
        return state.population.natural_mortality[self._recent_rows(None)].mean(0)

    def _by_fishery(self, **arrays: Floats) -> pd.DataFrame:
        return long(arrays, fleet=self.structure.fisheries, year=self.inputs.array_years)

    def fishing_rates(self, outcome: Outcome[State[Floats], Floats]) -> pd.DataFrame:
        return self._by_fishery(value=outcome.state.population.fishing, catch=self.data.catch)

    def _stock(self, state: State[Floats]) -> Stock:
        settings = self.settings
        tables = self.inputs.tables
        recent = settings.recent
        last_year = settings.years.last
        years = recent.window(None, last_year)
        weight, spawning_weight = recent.stock_weights(tables, last_year)
        females = mean_over(tables["females-at-age"], years)
        recent_fishing = state.reported_fishing[:, self._fished_rows()].sum(1)
        time = settings.projection_spawning_time
        return shared.one_sex_stock(
            settings,
            numbers=state.population.numbers[self._last],
            natural_mortality=self.recent_mortality(state),
            weight=weight,
            fecundity=spawning_weight * mean_over(tables["maturity-at-age"], years) * females / females.mean(),
            maturity=mean_over(tables["maturity-at-age"], years),
            female_fraction=float(females.mean()),
            spawning_time=settings.spawning_time if time is None else time,
            fleets=settings.fisheries,
            selectivity=self.recent_selectivity(state),
            catch_weight=np.array([recent.catch_weights(tables, name, last_year) for name in settings.fisheries]),
            shares=shared.fleet_shares(recent_fishing, settings.fisheries.values()),
            plus_group=settings.plus_group,
        )

    def productivity(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        return Description(stock=self._stock(outcome.state))

    def _indices(self, indices: Indices[Floats], predicted: Floats) -> pd.DataFrame:
        """Each index under the year of its survey, which for a lagged one comes before the year measured."""
        surveys = self.settings.used_surveys
        years = self.inputs.array_years
        table = shared.index_fits(indices.observed, predicted, indices.log_sd, fleet=list(surveys), year=years)
        lag = table["fleet"].map({name: survey.lag for name, survey in surveys.items()})
        table = table[(table["year"] <= self.settings.years.last) | (lag == 0)].assign(year=table["year"] - lag)
        rows = self.inputs.tables["indices"]
        units = dict(zip(rows["fleet"], rows["unit"], strict=True))
        return table.assign(unit=[units.get(name, "") for name in table["fleet"]])

    def _recruit_indices(self, values: Estimates, predicted: Floats) -> pd.DataFrame:
        """Indices of the first age, by year of recruitment, as the number of recruits that each implies."""
        settings = self.settings
        rows = self.inputs.tables["indices"]
        parts = [pd.DataFrame({"fleet": [], "year": [], "recruits": []}).astype({"fleet": str, "year": int})]
        for at, (name, survey) in enumerate(settings.used_surveys.items()):
            if list(settings.ages_of(name)) == [settings.ages.first]:
                own = rows[rows["fleet"] == name]
                years = own["year"].to_numpy() + survey.lag
                per_recruit = predicted[at] / values["recruitment"]
                recruits = own["value"].to_numpy() / per_recruit[np.minimum(years - settings.years.first, self._last)]
                parts.append(pd.DataFrame({"fleet": name, "year": years, "recruits": recruits}))
        return pd.concat(parts, ignore_index=True)

    def _composition_fits(self, samples: Samples[Floats], predicted: Floats, bins: Floats) -> pd.DataFrame:
        """One fleet's, in the bins that its samples tell apart."""
        column = np.arange(len(bins))
        youngest, oldest = samples.pooled or (0, len(bins))
        size = samples.size[:, None] * ((column >= youngest) & (column <= oldest))
        fits = {"observed": samples.observed, "predicted": predicted, "size": size}
        table = long(fits, year=self.inputs.array_years, bin=bins)
        return table[table["size"] > 0]

    def _compositions(self, state: State[Floats]) -> pd.DataFrame:
        kinds = [
            ("age", self.data.ages, state.predicted.ages, np.array(self.settings.ages.values, float)),
            ("length", self.data.lengths, state.predicted.lengths, np.array(self.settings.length_bins, float)),
        ]
        parts = [
            self._composition_fits(samples[name], predicted[name], bins).assign(fleet=name, kind=kind, season=1)
            for kind, samples, predicted, bins in kinds
            for name in self.settings.fleets
            if name in samples
        ]
        return pd.concat(parts, ignore_index=True)

    def _selectivity(self, state: State[Floats]) -> pd.DataFrame:
        """One curve for each run of years over which a fleet's selectivity stays the same."""
        settings = self.settings
        parts = []
        for name in settings.fleets:
            if len(settings.ages_of(name)) > 1:
                curves = state.selected.by_fleet[name][: self._last + 1]
                firsts = np.flatnonzero(np.append(True, np.abs(np.diff(curves, axis=0)).max(1) > 1e-14))
                lasts = np.append(firsts[1:] - 1, self._last)[:, None]
                runs = {"value": curves[firsts], "last_year": lasts + settings.years.first}
                table = long(runs, first_year=(firsts + settings.years.first).tolist(), bin=settings.ages.values)
                parts.append(table.assign(fleet=name, kind="age"))
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def _known(self, summary_biomass: Floats) -> dict[str, Floats]:
        known = {"catch": self.data.catch.sum(0)}
        if len(self.structure.fisheries) > 1:
            for name, catch in zip(self.structure.fisheries, self.data.catch, strict=True):
                known[f"exploitation:{name}"] = catch / summary_biomass
        return known

    def describe(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        settings = self.settings
        data = self.data
        state = outcome.state
        fishing = self._by_fishery(value=state.reported_fishing, catch=data.catch, taken=state.predicted.catch)
        described = Description(
            known=self._known(outcome.derived["summary_biomass"]),
            selectivity=self._selectivity(state),
            numbers_at_age=shared.by_year_and_age(state.population.numbers, settings),
            stock=self._stock(state),
            details={
                "fishing": fishing[fishing["year"] <= settings.years.last].assign(season=1),
                "survivors": long({"value": self.survivors(state)}, age=settings.ages.values),
            },
            warnings=shared.shortfall_warnings(self.inputs.name, fishing) if settings.solves_fishing else (),
        )
        if data.indices is not None and state.predicted.indices is not None:
            described["indices"] = self._indices(data.indices, state.predicted.indices)
            described["details"]["recruit_indices"] = self._recruit_indices(values, state.predicted.indices)
        if data.ages or data.lengths:
            described["compositions"] = self._compositions(state)
        return described
