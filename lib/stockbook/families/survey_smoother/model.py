"""Fitting the survey smoother, by maximum marginal likelihood."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.estimation.laplace import LaplaceObjective
from stockbook.estimation.parameter_set import Block, Default, ParameterSet
from stockbook.estimation.problem import Options, Problem, Uncertainty
from stockbook.families.catch_only.model import catch_rows
from stockbook.families.intervals import normal_in_logs
from stockbook.families.reshaping import dense
from stockbook.families.survey_smoother.equations import TERMS, Data, State, Survey, evaluate
from stockbook.families.survey_smoother.settings import SmoothedSurvey, SurveySmootherSettings
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.quantities import Floats
from stockbook.settings.declaring import constant, declare
from stockbook.settings.model import ModelInputs

_SD = Default(0.2, 1e-3, 5.0, log=True)
"""Of a process SD or an extra CV."""
_TOLERANCE = 1e-3
"""The largest gradient of a converged fit."""
_SEARCH = Options(tolerance=1e-5, max_iterations=1000, starts=1, spread=0, seed=0)


def _sharing(stem: str, groups: list[str]) -> tuple[list[str], Floats]:
    """The names of the parameters, and (item, parameter) with a 1 for the one of each item's group."""
    distinct = list(dict.fromkeys(groups))
    names = [f"{stem}[{group}]" for group in distinct] if len(distinct) > 1 else [stem]
    return names, np.equal.outer(np.array(groups, object), np.array(distinct, object)).astype(float)


def _extra_cv(name: str, source: SmoothedSurvey | None) -> Block:
    stated = source.extra_cv if source else None
    return declare(name, _SD) if stated == "estimate" else constant(name, stated or 0.0)


class Smoother:
    """A `ChainModel` of the "biomass" survey of strata, and any second "index" of regions."""

    structure = None
    terms = TERMS
    evaluate = staticmethod(evaluate)

    def __init__(self, inputs: ModelInputs[SurveySmootherSettings]) -> None:
        self.settings = settings = inputs.settings
        biomass = inputs.tables["indices"]
        index = inputs.tables.get("second-index", biomass.iloc[:0])
        self.strata = list(biomass["fleet"].unique())
        self.regions = settings.regions_of(self.strata)
        surveyed = [*biomass["year"], *index["year"]]
        self.years = settings.years.values if settings.years else range(min(surveyed), max(surveyed) + 1)
        self.rows = biomass[biomass["used"]], index[index["used"]]

        region_of = {stratum: name for name, strata in self.regions.items() for stratum in strata}
        groups = {"stratum": self.strata, "region": [region_of[each] for each in self.strata]}
        self._sd_names, sd_of = _sharing("process_sd", groups.get(settings.process_error, [""] * len(self.strata)))
        indexed = list(self.rows[1]["fleet"].unique())
        by_region = settings.index is not None and settings.index.catchability == "region"
        self._catchability_names, of_indexed = _sharing("index.catchability", indexed if by_region else [""])
        is_indexed = np.equal.outer(np.array(list(self.regions), object), np.array(indexed, object))
        self.data = Data(
            biomass=self._survey(self.rows[0], self.strata, 1.0),
            second_index=self._survey(
                self.rows[1], list(self.regions), settings.index.weight if settings.index else 1.0
            ),
            regions=np.array([np.isin(self.strata, strata) for strata in self.regions.values()], float),
            sd_of=sd_of,
            catchability_of=is_indexed @ np.broadcast_to(of_indexed, (len(indexed), of_indexed.shape[1])),
        )
        mean_log_biomass = np.average(self.data.biomass.log_value, axis=0, weights=self.data.biomass.weight)
        self.first_guess = np.tile(mean_log_biomass, (len(self.years), 1))

    def _survey(self, rows: pd.DataFrame, areas: list[str], weight: float) -> Survey[Floats]:
        value = dense(rows, "value", year=self.years, fleet=areas)
        cv = dense(rows, "cv", 1.0, year=self.years, fleet=areas)
        return Survey(np.log(np.where(value > 0, value, 1)), cv, weight * (value > 0))

    def _catchability(self) -> Block:
        """It starts at the geometric mean ratio of the index to the survey's biomass."""
        data = self.data
        if not data.second_index.weight.any():
            return Block("catchability", constant("index.catchability", 1.0).entries, True)
        log_ratios = data.second_index.log_value - np.log(np.exp(self.first_guess) @ data.regions.T)
        counts = data.second_index.weight.sum(0) @ data.catchability_of
        starts = np.exp((data.second_index.weight * log_ratios).sum(0) @ data.catchability_of / counts)
        entries = [
            declare(name, Default(q, q / 1e4, q * 1e4, log=True)).entries[0]
            for name, q in zip(self._catchability_names, starts, strict=True)
        ]
        return Block("catchability", tuple(entries), True)

    def parameters(self) -> ParameterSet:
        return ParameterSet.of(
            [
                Block("process_sd", tuple(declare(name, _SD).entries[0] for name in self._sd_names), True),
                self._catchability(),
                _extra_cv("biomass.extra_cv", self.settings.biomass),
                _extra_cv("index.extra_cv", self.settings.index if len(self.rows[1]) else None),
            ]
        )


def _index_fits(model: Smoother, state: State[Floats]) -> pd.DataFrame:
    """Every year's prediction for each stratum of each survey, beside what was observed."""
    parts = []
    for survey, areas in enumerate([model.strata, list(model.regions)]):
        for name, rows in model.rows[survey].groupby("fleet", sort=False):
            observed = rows.set_index("year")["value"].reindex(model.years).to_numpy()
            columns = {
                "fleet": f"{name}, second index" if survey else name,
                "year": model.years,
                "observed": observed,
                "predicted": np.exp(state.log_predicted[survey][:, areas.index(name)]),
                "log_sd": np.where(observed > 0, state.log_sd[survey][:, areas.index(name)], np.nan),
                "unit": "" if survey else "t",
            }
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _parameter_table(problem: Problem, x: Floats, uncertainty: Uncertainty) -> pd.DataFrame:
    assert uncertainty.convergence is not None
    columns = problem.parameters.columns
    values = {"value": problem.parameters.natural(x), "lower": columns["lower"], "upper": columns["upper"]}
    table = pd.DataFrame(values, columns["name"]).assign(se=uncertainty.parameter_errors, source="", status="estimated")
    table.loc[list(uncertainty.convergence.at_bounds), "status"] = "at bound"
    table.loc[list(uncertainty.convergence.without_effect), "status"] = "no effect"
    return table.iloc[problem.free]


def _biomass(model: Smoother, biomass: Floats, errors: Floats) -> list[pd.DataFrame]:
    """The total's rows and, where there are several, each region's."""
    columns = {"summary_biomass": -1}
    if len(model.regions) > 1:
        columns |= {f"biomass:{name}": at for at, name in enumerate(model.regions)}
    errors = errors.reshape(biomass.shape)
    return [
        normal_in_logs(estimate_rows(name, pd.Series(biomass[:, at], model.years), pd.Series(errors[:, at])))
        for name, at in columns.items()
    ]


def assess(inputs: ModelInputs[SurveySmootherSettings]) -> Assessment:
    """A small SD can be a second minimum, so the fit starts from both a small and a large one."""
    model = Smoother(inputs)
    parameters = model.parameters()
    objective = LaplaceObjective[State[Floats]](model, parameters)
    problem = Problem(objective, parameters, _SEARCH)
    is_process_sd = np.char.startswith(parameters.columns["name"], "process_sd")
    found = [problem.polish(problem.start + shift * is_process_sd) for shift in (-1, 1)]
    x = min(found, key=lambda each: objective(each)[0])
    uncertainty = problem.uncertainty(x)
    assert uncertainty.convergence is not None
    outcome = objective.outcome(x)
    estimates = _biomass(model, outcome.derived["biomass"], uncertainty.derived_errors)
    if "catch" in inputs.tables:
        estimates.append(catch_rows(inputs.tables["catch"]))
    return Assessment(
        name=inputs.name,
        family=inputs.settings.family,
        kind="fit",
        last_year=model.years[-1],
        estimates=pd.concat(estimates, ignore_index=True),
        parameters=_parameter_table(problem, x, uncertainty),
        likelihood=pd.Series({"marginal": objective(x)[0]}),
        indices=_index_fits(model, outcome.state),
        convergence=replace(uncertainty.convergence, tolerance=_TOLERANCE),
    )
