"""The integrated model, and its results."""

from __future__ import annotations

from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from stockbook.estimation.model import Outcome
from stockbook.families import shared
from stockbook.families.family import Description, Estimates, Family
from stockbook.families.fitting import ModelProblem
from stockbook.families.integrated import simulation
from stockbook.families.integrated.arrays import arrays_of
from stockbook.families.integrated.equations import State, evaluate
from stockbook.families.integrated.equations.data import Data
from stockbook.families.integrated.equations.design import Design
from stockbook.families.integrated.results import fits, schedules
from stockbook.families.integrated.results.future import Schedules, stock_of, stock_recruit_of
from stockbook.families.integrated.results.labels import parameter_labels
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.parameters import RECRUITMENT
from stockbook.families.reshaping import long
from stockbook.results.assessment import Assessment, deviation_rows, estimate_rows
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs, Tables

Result = Outcome[State[Floats], Floats]


class Model(Family[Data[Floats], State[Floats]]):
    structure: Design
    inputs: ModelInputs[IntegratedSettings]
    IS_LARGE = True
    evaluate = staticmethod(evaluate)

    def __init__(self, inputs: ModelInputs) -> None:
        self.inputs = inputs.of(IntegratedSettings)
        self.settings = self.inputs.settings
        self.structure, self.data = arrays_of(self.inputs)
        self.OBSERVED = tuple(self.settings.observed_tables(inputs.tables))  # type: ignore[misc]

    def for_sampling(self) -> Self:
        """A posterior integrates over the deviations, so each needs the whole bias adjustment (Stewart et al. 2013)."""
        model = super().for_sampling()
        classes = self.data.year_classes
        if self.settings.recruitment.bias_adjustment.most:
            whole = classes.is_early + classes.is_main + classes.is_late
            model.data = self.data._replace(
                year_classes=classes._replace(bias_adjustment=whole, future_adjustment=np.zeros(()))
            )
        return model

    def productivity(self, values: Estimates, outcome: Result) -> Description:
        return Description(
            stock=stock_of(Schedules(self.inputs, self.structure, outcome.state)),
            stock_recruit=stock_recruit_of(self.structure, outcome.state),
        )

    def _fishing(self, state: State[Floats], killed: Floats) -> pd.DataFrame:
        """`catch` and `taken` are landings in each fishery's own unit, and `dead` is tonnes."""
        population = state.population
        columns = {"value": population.fishing, "catch": self.data.catches.landings[1:], "taken": population.landings}
        rows = long(columns | {"dead": killed}, year=self.inputs.array_years, fleet=list(self.settings.fisheries))
        return rows[rows["year"] <= self.settings.years.last].assign(season=1)

    def describe(self, values: Estimates, outcome: Result) -> Description:
        state = outcome.state
        by_age = Schedules(self.inputs, self.structure, state)
        killed = schedules.dead_catch(by_age)
        fishing = self._fishing(state, killed)
        solved = [name for name, fishery in self.settings.fisheries.items() if not fishery.estimated_fishing]
        short = fishing[fishing["fleet"].isin(solved) & (fishing["taken"] < 0.99 * fishing["catch"])]
        known = {"catch": killed.sum(1), "exploitation": killed.sum(1) / outcome.derived["summary_biomass"]}
        return self.productivity(values, outcome) | Description(
            known=known | fits.solved_catchabilities(self.inputs, state),
            indices=fits.index_fits(self.inputs, self.structure, self.data, state),
            selectivity=schedules.selectivity(by_age),
            numbers_at_age=shared.by_year_and_age(1e3 * state.population.numbers.sum(1), self.settings),
            details={"fishing": fishing},
            warnings=shared.shortfall_warnings(self.inputs.name, short),
        )

    def _recruitment_rows(self, fit: Assessment) -> list[pd.DataFrame]:
        parameters = fit.parameters
        deviations = parameters[parameters.index.str.startswith(f"{RECRUITMENT}[")]
        if deviations.empty:
            return []
        deviations = deviations.set_axis([int(name[len(RECRUITMENT) + 1 : -1]) for name in deviations.index])
        log_sd = parameters.loc[["recruitment.log_sd"]].set_axis([None])
        return [
            deviation_rows("recruitment_deviation", deviations["value"], deviations["se"]),
            estimate_rows("recruitment_sd", log_sd["value"], log_sd["se"]),
        ]

    def completed(self, fit: Assessment, outcome: Result, *, tables: bool) -> Assessment:
        unit = self.settings.spawning_unit
        estimates = fit.estimates
        units = estimates["quantity"].map({"spawning_biomass": unit, "B0": unit, "R0": "fish", "spr": "fraction"})
        upper = estimates["upper"].mask(estimates["quantity"] == "spr", estimates["upper"].clip(upper=1))
        estimates = estimates.assign(unit=units.fillna(estimates["unit"]), upper=upper)
        if not tables:
            return replace(fit, estimates=estimates)
        state = outcome.state
        by_age = Schedules(self.inputs, self.structure, state)
        fleets, labels = zip(*parameter_labels(self.settings, list(fit.parameters.index)), strict=True)
        curve = stock_recruit_of(self.structure, state)
        spawners = np.linspace(0, 1.05 * max(curve.virgin_spawners, state.population.spawners.max()), 101)
        return replace(
            fit,
            estimates=pd.concat([estimates, *self._recruitment_rows(fit)], ignore_index=True),
            parameters=fit.parameters.assign(label=labels, fleet=fleets),
            compositions=fits.composition_fits(self.inputs, self.structure, self.data, state),
            other_fits=fits.other_fits(self.inputs, self.structure, self.data, state),
            fleet_curves=schedules.fleet_curves(by_age),
            biology_at_age=schedules.biology_at_age(by_age),
            biology_at_length=schedules.biology_at_length(by_age),
            recruitment_curve=pd.DataFrame({"spawning_biomass": spawners, "recruitment": curve(spawners)}),
        )

    def simulated(self, fit: Assessment, rng: np.random.Generator) -> Tables:
        problem = ModelProblem(self.inputs)
        state = problem.objective.outcome(problem.at(fit)).state
        return simulation.simulated(self.inputs, self.structure, self.data, state, rng)
