"""The statistical catch-at-age model, and its results as labelled tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockbook.estimation.model import Outcome
from stockbook.families.catch_at_age import equations
from stockbook.families.catch_at_age.arrays import Structure, arrays_of, structure_of
from stockbook.families.catch_at_age.schedules import mean_over
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.families.family import Family
from stockbook.families.reshaping import long
from stockbook.reading.schema import Span
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs
from stockbook.settings.shares import fished_years


class Model(Family):
    structure: Structure
    evaluate = staticmethod(equations.evaluate)

    def __init__(self, inputs: ModelInputs) -> None:
        self.settings: CatchAtAgeSettings = inputs.settings
        self.inputs, self.structure, self.data = inputs, structure_of(self.settings), arrays_of(inputs)
        self._last = len(self.settings.years.values) - 1

    def _recent_rows(self, own: Span | None) -> slice:
        recent, years = self.settings.recent, self.settings.years
        window = recent.window(own, years.last)
        return slice(window.first - years.first, window.last - years.first + 1)

    def _fished_rows(self) -> slice:
        """The recent years of selectivity, or where the fisheries were closed in them the last year before."""
        recent = self.settings.recent
        return self._recent_rows(fished_years(self.inputs, recent.selectivity or recent.years))

    def recent_selectivity(self, state: Mapping[str, Any]) -> Floats:
        """Each fishery's mean selectivity over the recent years, on the scale of the reported F."""
        rows = self._fished_rows()
        curves = np.array([state["selected"][name][rows] for name in self.settings.fisheries])
        if self.structure.at_full_selection:
            return curves.mean(1)
        means = (curves / curves.max(2, keepdims=True)).mean(1)
        return means / means.max(1, keepdims=True)

    def survivors(self, state: Mapping[str, Any]) -> Floats:
        """Numbers at age on 1 January after the last year, with no recruits."""
        left = state["numbers"][self._last] * state["survival"][self._last]
        return np.r_[0, left[:-2], left[-2] + left[-1] * self.settings.plus_group]

    def recent_mortality(self, state: Mapping[str, Any]) -> Floats:
        return state["natural"][self._recent_rows(None)].mean(0)

    def fishing_rates(self, outcome: Outcome) -> pd.DataFrame:
        rates = {"value": outcome.state["full_fishing"], "catch": self.data["catch"]}
        return long(rates, fleet=list(self.settings.fisheries), year=self.inputs.array_years)

    def _stock(self, state: Mapping[str, Any]) -> Stock:
        settings, tables = self.settings, self.inputs.tables
        recent, last_year = settings.recent, settings.years.last
        years = recent.window(None, last_year)
        weight, spawning_weight = recent.stock_weights(tables, last_year)
        females = mean_over(tables["females-at-age"], years)
        stated = [fishery.projected_share for fishery in settings.fisheries.values()]
        lately = state["fishing"][:, self._fished_rows()].sum(1) + 1e-300
        shares = lately if None in stated else np.array(stated)
        time = settings.projection_spawning_time
        return Stock(
            year=last_year,
            ages=tuple(settings.ages.values),
            numbers=state["numbers"][self._last][None],
            natural_mortality=self.recent_mortality(state)[None],
            weight=weight[None],
            fecundity=spawning_weight * mean_over(tables["maturity-at-age"], years) * females / females.mean(),
            female_fraction=float(females.mean()),
            spawning_time=settings.spawning_time if time is None else time,
            summary_age=self.structure.summary_age,
            fleets=tuple(settings.fisheries),
            selectivity=self.recent_selectivity(state)[:, None],
            catch_weight=np.array([[recent.catch_weights(tables, name, last_year)] for name in settings.fisheries]),
            fleet_shares=shares / shares.sum(),
            plus_group=settings.plus_group,
        )

    def _indices(self, state: Mapping[str, Any]) -> pd.DataFrame:
        """Each index under the year of its survey, which for a lagged one comes before the year measured."""
        surveys, data, rows = self.settings.used_surveys, self.data, self.inputs.tables["indices"]
        observed = np.where(data["index"] > 0, data["index"], np.nan)
        fits = {"observed": observed, "predicted": state["index"], "log_sd": data["index_log_sd"]}
        table = long(fits, fleet=list(surveys), year=self.inputs.array_years)
        lag = table["fleet"].map({name: survey.lag for name, survey in surveys.items()})
        table = table[(table["year"] <= self.settings.years.last) | (lag == 0)].assign(year=table["year"] - lag)
        units = dict(zip(rows["fleet"], rows["unit"], strict=True))
        return table.assign(unit=[units.get(name, "") for name in table["fleet"]])

    def _recruit_indices(self, values: Mapping[str, Any], state: Mapping[str, Any]) -> pd.DataFrame:
        """Indices of the first age, by year of recruitment, as the number of recruits that each implies."""
        settings, rows = self.settings, self.inputs.tables["indices"]
        parts = [pd.DataFrame({"fleet": [], "year": [], "recruits": []}).astype({"fleet": str, "year": int})]
        for at, (name, survey) in enumerate(settings.used_surveys.items()):
            if list(settings.ages_of(name)) == [settings.ages.first]:
                own = rows[rows["fleet"] == name]
                years = own["year"].to_numpy() + survey.lag
                per_recruit = state["index"][at] / values["recruitment"]
                recruits = own["value"].to_numpy() / per_recruit[np.minimum(years - settings.years.first, self._last)]
                parts.append(pd.DataFrame({"fleet": name, "year": years, "recruits": recruits}))
        return pd.concat(parts, ignore_index=True)

    def _compositions(self, state: Mapping[str, Any]) -> pd.DataFrame:
        settings, parts = self.settings, []
        for kind, bins in [("ages", settings.ages.values), ("lengths", settings.length_bins)]:
            for name in [name for name in settings.fleets if name in self.data[kind]]:
                sample, column = self.data[kind][name], np.arange(len(bins))
                youngest, oldest = sample["pooled"] or (0, len(bins))
                size = sample["size"][:, None] * ((column >= youngest) & (column <= oldest))
                fits = {"observed": sample["observed"], "predicted": state[f"{kind}:{name}"], "size": size}
                table = long(fits, year=self.inputs.array_years, bin=np.array(bins, float).tolist())
                parts.append(table[table["size"] > 0].assign(fleet=name, kind=kind[:-1], season=1))
        return pd.concat(parts, ignore_index=True)

    def _selectivity(self, state: Mapping[str, Any]) -> pd.DataFrame:
        """One curve for each run of years over which a fleet's selectivity stays the same."""
        settings, parts = self.settings, []
        for name in settings.fleets:
            if len(settings.ages_of(name)) > 1:
                curves = state["selected"][name][: self._last + 1]
                firsts = np.flatnonzero(np.append(True, np.abs(np.diff(curves, axis=0)).max(1) > 1e-14))
                lasts = np.append(firsts[1:] - 1, self._last)[:, None] + settings.years.first
                axes: dict[str, Any] = {"first_year": firsts + settings.years.first, "bin": settings.ages.values}
                parts.append(long({"value": curves[firsts], "last_year": lasts}, **axes).assign(fleet=name, kind="age"))
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def describe(self, values: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
        settings, state, data, years = self.settings, outcome.state, self.data, self.inputs.array_years
        rates = {"value": state["fishing"], "catch": data["catch"], "taken": state["catch"]}
        fishing = long(rates, fleet=list(settings.fisheries), year=years).assign(season=1)
        short = fishing.loc[(fishing["taken"] < 0.999 * fishing["catch"]) & (not settings.estimates_fishing), "year"]
        known = {"catch": data["catch"].sum(0)}
        if len(settings.fisheries) > 1:
            shares = data["catch"] / outcome.derived["summary_biomass"]
            known |= {f"exploitation:{name}": share for name, share in zip(settings.fisheries, shares, strict=True)}
        fields: dict[str, Any] = {
            "known": known,
            "selectivity": self._selectivity(state),
            "numbers_at_age": pd.DataFrame(state["numbers"], years, settings.ages.values).loc[: settings.years.last],
            "stock": self._stock(state),
            "details": {
                "fishing": fishing[fishing["year"] <= settings.years.last],
                "survivors": long({"value": self.survivors(state)}, age=settings.ages.values),
            },
            "warnings": tuple(
                f'In model "{self.inputs.name}" the stock cannot supply the catch of {year}.' for year in short.unique()
            ),
        }
        if settings.used_surveys:
            fields["indices"] = self._indices(state)
            fields["details"]["recruit_indices"] = self._recruit_indices(values, state)
        if data["ages"] or data["lengths"]:
            fields["compositions"] = self._compositions(state)
        return fields
