"""The virtual population analysis, and its results as labelled tables."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.estimation.model import Outcome
from stockbook.families import shared
from stockbook.families.family import Description, Estimates, Family
from stockbook.families.vpa.arrays import arrays_of
from stockbook.families.vpa.equations import Data, State, Structure, evaluate
from stockbook.families.vpa.settings import CATCH_FLEET, VpaSettings
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs

_NEARLY_FULL = 0.9


def _extended(at_age: Floats, plus_group: range) -> Floats:
    """With the last value repeated for each of the ages that the plus group is split into."""
    return np.pad(at_age, (0, len(plus_group) - 1), "edge")


class Model(Family[Data[Floats], State[Floats]]):
    structure: Structure
    evaluate = staticmethod(evaluate)

    def __init__(self, inputs: ModelInputs) -> None:
        self.inputs = own = inputs.of(VpaSettings)
        self.settings = own.settings
        self.structure, self.data = arrays_of(own)

    def dispersion(self, outcome: Outcome[State[Floats], Floats]) -> float:
        """Twice the residual variance, allowing for the catchabilities and the survivors."""
        tuned = self.structure.tuned
        weights = np.array([self.settings.emphasis.get(f"index:{name}", 1) for name in self.structure.series[:tuned]])
        observed = np.count_nonzero(self.data.indices[:, :tuned], axis=0)
        freedom = int((observed - 1)[weights > 0].sum()) - (len(self.settings.ages.values) - 2)
        return float(2 * (weights * outcome.state.squares[:tuned]).sum() / max(freedom, 1))

    @property
    def _selectivity_years(self) -> range:
        window = self.settings.recent.selectivity or self.settings.recent.years
        return window.values if window else self.settings.years.values[-3:]

    def _selectivity(self, fishing: Floats) -> Floats:
        """Recent mean F at age, scaled to the F that reference points report."""
        mean = fishing[np.array(self._selectivity_years) - self.settings.years.first].mean(0)
        is_pulse = self.settings.projection.catch_equation == "pope"
        return mean / (mean.max() if is_pulse else mean @ self.data.reported)

    @cached_property
    def _biology(self) -> dict[str, Floats]:
        """The schedules of the projection, with the plus group split where `older` says so."""
        settings = self.settings
        tables = self.inputs.tables
        mean = settings.recent.mean
        means = {
            name: mean(name, each, tables[name], settings.ages.values) for name, each in settings.schedules.items()
        }
        if older := settings.projection.older:
            split = older.ages.values
            means = {name: _extended(each, split) for name, each in means.items()}
            for name, stated in [("weight", older.weight), ("catch_weight", older.catch_weight)]:
                means[name][-len(split) :] = mean(name, stated, tables[f"older_{name}"], split)
        return means

    def _stock(self, state: State[Floats]) -> Stock:
        settings = self.settings
        biology = self._biology
        last = len(settings.years.values) - 1
        numbers = state.numbers[last]
        selectivity = self._selectivity(state.fishing)
        if older := settings.projection.older:
            split = older.ages.values
            numbers = _extended(numbers, split)
            selectivity = _extended(selectivity, split)
            survival = np.exp(-state.fishing[last, -1] - self.data.natural_mortality[last, -1])
            numbers[-len(split) :] *= -np.diff(survival ** np.arange(len(split)), append=0)
        return shared.one_sex_stock(
            settings,
            numbers=numbers,
            natural_mortality=biology["natural_mortality"],
            weight=biology["weight"],
            fecundity=biology["weight"] * biology["maturity"],
            maturity=biology["maturity"],
            female_fraction=settings.female_fraction,
            spawning_time=settings.spawning_time,
            fleets=[CATCH_FLEET],
            selectivity=selectivity[None],
            catch_weight=biology["catch_weight"][None],
            shares=np.ones(1),
            catch_equation=settings.projection.catch_equation,
        )

    def productivity(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        return Description(stock=self._stock(outcome.state))

    def _series(self, state: State[Floats]) -> pd.DataFrame:
        """A row for each survey and age, in the order of the parameter file."""
        stated = self.settings.fleets
        names = self.structure.series
        series = pd.DataFrame([stated[name] for name in names], names).assign(
            observations=np.count_nonzero(self.data.indices, axis=0),
            squares=state.squares,
            catchability=np.exp(state.log_catchability),
            tuned=np.arange(len(names)) < self.structure.tuned,
        )
        return series.loc[list(stated)]

    def _indices(self, outcome: Outcome[State[Floats], Floats]) -> pd.DataFrame:
        """Those that count in the fit."""
        names = self.structure.series
        years = self.inputs.array_years
        log_sd = np.sqrt(self.dispersion(outcome) / 2)
        fits = shared.index_fits(
            self.data.indices.T, outcome.state.indices.T, log_sd, fleet=names, year=range(years[0], years[-1] + 2)
        )
        return fits[fits["fleet"].isin(names[: self.structure.tuned])].assign(unit="")

    def _warnings(self, selectivity: Floats) -> tuple[str, ...]:
        share = selectivity @ self.data.reported
        if share > _NEARLY_FULL:
            return ()
        return (
            f'Model "{self.inputs.name}" reports F at ages that are {share:.0%} selected, but its reference points are '
            "at the most selected age, so fishing looks lighter than it is. Set fishing_ages to that age.",
        )

    def describe(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        settings = self.settings
        state = outcome.state
        series = self._series(state)
        known = {
            "catch": (self.data.catch * self.data.catch_weight).sum(1),
            "sum_of_squares": series["squares"].sum(),
            "sum_of_squares_true_ages": series["squares"][series["age"] < settings.ages.last].sum(),
            **{f"sum_of_squares:{name}": each for name, each in series["squares"].items()},
        }
        if settings.is_consistent:
            known["plus_group_penalty"] = outcome.likelihood["plus_group"]
        selectivity = self._selectivity(state.fishing)
        recent = self._selectivity_years
        era = {"fleet": CATCH_FLEET, "kind": "age", "first_year": recent[0], "last_year": recent[-1]}
        return Description(
            known=known,
            indices=self._indices(outcome),
            selectivity=pd.DataFrame({**era, "bin": settings.ages.values, "value": selectivity}),
            numbers_at_age=shared.by_year_and_age(state.numbers, settings),
            stock=self._stock(state),
            details={"series": series, "fishing_at_age": shared.by_year_and_age(state.fishing, settings)},
            warnings=self._warnings(selectivity),
        )
