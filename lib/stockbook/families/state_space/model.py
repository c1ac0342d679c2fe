"""The state-space model, and its results as labelled tables."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.estimation import one_step
from stockbook.estimation.chain import Term
from stockbook.estimation.laplace import LaplaceObjective
from stockbook.estimation.model import Outcome
from stockbook.estimation.objective import ModelObjective
from stockbook.estimation.packing import by_block
from stockbook.estimation.parameter_set import ParameterSet
from stockbook.estimation.problem import Uncertainty
from stockbook.families import shared
from stockbook.families.family import Description, Estimates, Family
from stockbook.families.intervals import normal_in_logs
from stockbook.families.reshaping import dense
from stockbook.families.state_space import equations, fits, future
from stockbook.families.state_space.arrays import arrays_of, first_guess
from stockbook.families.state_space.equations import Data, State, Structure
from stockbook.families.state_space.keys import StateSpaceKeys
from stockbook.families.state_space.schedules import schedule
from stockbook.families.state_space.simulation import simulated_tables
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs, Tables

_ROUNDING = 1e-9
_STREAM = 18
"""Keeps the draw behind the process residuals apart from others that follow from the same seed."""


class Model(Family[Data[Floats], State[Floats]]):
    """A `ChainModel`. In a peel the states of later years have no observations, and so integrate to one."""

    OBSERVED = ("indices", "surveyed", "ages")

    structure: Structure
    evaluate = staticmethod(equations.evaluate)

    def __init__(self, inputs: ModelInputs) -> None:
        self.inputs = self._inputs = inputs.of(StateSpaceKeys)
        self.settings = self._inputs.settings
        self.structure, self.data = arrays_of(self._inputs)
        self.terms = equations.terms(self.structure)

    @cached_property
    def first_guess(self) -> Floats:
        return first_guess(self._inputs)

    def objective(self, parameters: ParameterSet) -> LaplaceObjective[State[Floats]]:
        return LaplaceObjective(self, parameters)

    def productivity(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        found = Description(stock=future.stock_of(self._inputs, values, outcome))
        if curve := future.stock_recruit(self.settings, values, outcome.state):
            found["stock_recruit"] = curve
        return found

    def _catches(self, fitted: Floats) -> dict[str, Floats]:
        """The recorded catch up to its last year, with the fitted one in any gap, and its landings and discards."""
        tables = self.inputs.tables
        years = self.inputs.array_years
        recorded = tables["catch"].groupby("year")["catch"].sum()
        found = {"catch": recorded.reindex(years).fillna(pd.Series(fitted, years)).to_numpy()}
        if self.settings.landings and "catch_at_age" in tables:
            caught = dense(tables["catch_at_age"], "catch", year=years, age=self.settings.ages.values)
            landed = caught * schedule(self._inputs, "landed_fraction") * schedule(self._inputs, "landed_weight")
            found["landings"] = np.where(caught.any(1), np.minimum(landed.sum(1), found["catch"]), found["catch"])
            discards = found["catch"] - found["landings"]
            found["discards"] = np.where(discards > _ROUNDING * found["catch"], discards, 0)
        without_catch = self.settings.years.last - recorded.index[-1]
        return {name: each[: len(years) - without_catch] for name, each in found.items()}

    def _known(self, outcome: Outcome[State[Floats], Floats]) -> dict[str, Floats]:
        estimated = sum(entry.phase > 0 for entry in self.inputs.parameters().entries)
        likelihood = sum(value for name, value in outcome.likelihood.items() if name != "priors")
        return self._catches(outcome.derived["fitted_catch"]) | {"AIC": np.asarray(2 * (likelihood + estimated))}

    def describe(self, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Description:
        state = outcome.state
        if self.settings.fisheries:
            described = fits.of_totals(self._inputs, self.data, state)
        else:
            described = fits.by_series(self._inputs, self.data, state)
        described["details"]["fishing_at_age"] = shared.by_year_and_age(state.fishing.sum(1), self.settings)
        described["numbers_at_age"] = shared.by_year_and_age(outcome.derived["numbers_at_age"], self.settings)
        described["known"] = self._known(outcome)
        described.update(self.productivity(values, outcome))
        return described

    def _residuals(self, objective: LaplaceObjective[State[Floats]], x: Floats) -> one_step.Residuals | None:
        if (mode := objective.mode(x)) is None:
            return None
        parameters = self.inputs.parameters()
        values = by_block(parameters.shape, parameters.natural(x))
        process = Term(equations.process_errors, self.terms[0].reach)
        rng = np.random.default_rng([self.inputs.seed, _STREAM])
        return one_step.residuals(process, equations.observation_errors, self.structure, values, self.data, mode, rng)

    def with_errors(
        self, fit: Assessment, objective: ModelObjective[State[Floats]], x: Floats, uncertainty: Uncertainty
    ) -> Assessment:
        assert isinstance(objective, LaplaceObjective)
        fit = replace(fit, estimates=normal_in_logs(fit.estimates))
        if uncertainty.derived_changes is not None:
            errors = future.stock_errors(
                self.settings, objective.outcome(x), uncertainty.derived_changes, objective.state_errors(x)
            )
            fit = replace(fit, stock_errors=errors)
        residuals = self._residuals(objective, x)
        return fits.with_residuals(self._inputs, fit, residuals) if residuals else fit

    def simulated(self, fit: Assessment, rng: np.random.Generator) -> Tables:
        return simulated_tables(self._inputs, fit, rng)
