"""Fitting the survey smoother, by maximum marginal likelihood."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from stockbook.families.catch_only.model import catch_rows
from stockbook.families.survey_smoother.equations import Observed, Smoothed, smooth
from stockbook.families.survey_smoother.settings import SmoothedSurvey, SurveySmootherSettings
from stockbook.results.assessment import Z95, Assessment, Convergence, estimate_rows
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

_START_SD = 0.2
_SD_BOUNDS = (1e-3, 5.0)
"""Of a process SD or an extra CV."""
_TOLERANCE = 1e-3
"""The largest gradient of a converged fit."""
_STEP = 1e-3
"""Of the differences that give the gradient."""
_FLAT = 1e-3
"""A parameter of less curvature has no effect."""


def _names(stem: str, groups: list[str]) -> list[str]:
    """The parameter that each item takes, given its group; or one name for all."""
    return [f"{stem}[{group}]" for group in groups] if len(set(groups)) > 1 else [stem]


class Smoother:
    """The model as a function of the logs of its parameters.

    Each row of `rows` is an observation: of one stratum by the "biomass" survey, or of one region by the "index".
    """

    def __init__(self, inputs: ModelInputs[SurveySmootherSettings]) -> None:
        self.settings = settings = inputs.settings
        surveys = {"biomass": inputs.tables["indices"]}
        if settings.index:
            surveys["index"] = inputs.tables["second-index"]
        self.strata = list(surveys["biomass"]["fleet"].unique())
        self.regions = settings.regions_of(self.strata)
        every = pd.concat(surveys, names=["survey", None]).reset_index("survey")
        self.years = settings.years.values if settings.years else range(every["year"].min(), every["year"].max() + 1)
        self.rows = rows = every[every["used"]].reset_index(drop=True)

        self._is_index = (rows["survey"] == "index").to_numpy()  # (observation,)
        self._sampled = Observed(  # As the surveys gave them, before catchability and any extra CV.
            year=rows["year"].to_numpy() - self.years[0],
            strata=np.array([self.covered(*each) for each in zip(rows["survey"], rows["fleet"], strict=True)]),
            log_value=np.log(rows["value"].to_numpy()),
            variance=np.log1p(rows["cv"].to_numpy() ** 2),
            weight=np.where(self._is_index, settings.index.weight if settings.index else 1, 1.0),
        )
        self._sampling_cv = rows["cv"].to_numpy()
        self._sd_names = self._process_sd_names()
        self._catchability_names = self._index_catchability_names()

        log_surveys = np.log(rows[~self._is_index].set_index("fleet")["value"])
        mean_log_biomass = log_surveys.groupby("fleet").mean()[self.strata].to_numpy()  # (stratum,)
        self._last_mode = np.tile(mean_log_biomass, (len(self.years), 1))  # Where the next search starts.
        self.parameters = self._starts_and_bounds(mean_log_biomass)

    def covered(self, survey: str, name: str) -> Floats:
        """(stratum,): 1 for those that an observation covers."""
        return np.isin(self.strata, self.regions[name] if survey == "index" else [name]).astype(float)

    def _process_sd_names(self) -> list[str]:
        region_of = {stratum: name for name, strata in self.regions.items() for stratum in strata}
        groups = {"stratum": self.strata, "region": [region_of[each] for each in self.strata], "shared": [""]}
        return _names("process_sd", groups[self.settings.process_error])

    def _index_catchability_names(self) -> list[str]:
        by_region = self.settings.index is not None and self.settings.index.catchability == "region"
        return _names("index.catchability", list(self.rows.loc[self._is_index, "fleet"]) if by_region else [""])

    def _source(self, survey: str) -> SmoothedSurvey | None:
        return self.settings.index if survey == "index" else self.settings.biomass

    def _starts_and_bounds(self, mean_log_biomass: Floats) -> pd.DataFrame:
        """Catchability starts at the geometric mean ratio of the index to the survey's biomass."""
        found = dict.fromkeys(self._sd_names, (_START_SD, *_SD_BOUNDS))
        if self.settings.index:
            log_ratios = self._sampled.log_value - np.log(self._sampled.strata @ np.exp(mean_log_biomass))
            names = np.broadcast_to(self._catchability_names, self._is_index.sum())
            mean_log_ratio = pd.Series(log_ratios[self._is_index], names).groupby(level=0).mean()
            found |= {name: (q, q / 1e4, q * 1e4) for name, q in np.exp(mean_log_ratio).items()}
        for survey in self.rows["survey"].unique():
            source = self._source(survey)
            if source and source.extra_cv == "estimate":
                found[f"{survey}.extra_cv"] = (_START_SD, *_SD_BOUNDS)
        return pd.DataFrame.from_dict(found, "index", columns=["value", "lower", "upper"])

    def _extra_cv(self, values: dict[str, float], survey: str) -> float:
        source = self._source(survey)
        if source is None or source.extra_cv is None:
            return 0.0
        if source.extra_cv == "estimate":
            return values[f"{survey}.extra_cv"]
        return source.extra_cv

    def _by_name(self, log_parameters: Floats) -> dict[str, float]:
        return dict(zip(self.parameters.index, np.exp(log_parameters), strict=True))

    def observed(self, log_parameters: Floats) -> Observed:
        """The observations, with catchability divided out and the extra CVs added."""
        values = self._by_name(log_parameters)
        extra_cv = np.where(self._is_index, self._extra_cv(values, "index"), self._extra_cv(values, "biomass"))
        log_value = self._sampled.log_value.copy()
        if self.settings.index:
            log_value[self._is_index] -= np.log([values[name] for name in self._catchability_names])
        return self._sampled._replace(log_value=log_value, variance=np.log1p(self._sampling_cv**2 + extra_cv**2))

    def at(self, log_parameters: Floats) -> Smoothed:
        values = self._by_name(log_parameters)
        process_sd = np.broadcast_to([values[name] for name in self._sd_names], len(self.strata))
        smoothed = smooth(self._last_mode, process_sd, self.observed(log_parameters))
        self._last_mode = smoothed.log_biomass
        return smoothed

    def objective(self, log_parameters: Floats) -> float:
        return self.at(log_parameters).objective

    def gradient(self, log_parameters: Floats) -> Floats:
        return _derivative(self.objective, log_parameters, _STEP)

    def best(self) -> Floats:
        """A small SD can be a second minimum, so the fit starts from both a small and a large one."""
        start = np.log(self.parameters["value"].to_numpy())
        bounds = np.log(self.parameters[["lower", "upper"]].to_numpy())
        is_process_sd = self.parameters.index.str.startswith("process_sd")
        fits = [
            minimize(self.objective, each, method="L-BFGS-B", jac=self.gradient, bounds=bounds, options={"ftol": 1e-12})
            for each in (start - is_process_sd, start + is_process_sd)
        ]
        return min(fits, key=lambda each: each.fun).x


def _derivative(function: Callable[[Floats], Floats | float], point: Floats, step: float) -> Floats:
    """(parameter, ...), by central differences."""
    shifts = step * np.eye(len(point))
    return np.array([function(point + shift) - function(point - shift) for shift in shifts]) / (2 * step)


class _Uncertainty(NamedTuple):
    convergence: Convergence
    covariance: Floats  # (parameter, parameter), of their logs
    sensitivity: Floats  # (parameter, state), of log biomass to each log parameter


def _uncertainty(model: Smoother, log_parameters: Floats) -> _Uncertainty:
    """An SD that the data drive to zero ends on its bound, or where the objective is flat, and counts as known."""
    names = model.parameters.index
    hessian = _derivative(model.gradient, log_parameters, 10 * _STEP)
    hessian = (hessian + hessian.T) / 2
    sensitivity = _derivative(lambda point: model.at(point).log_biomass.ravel(), log_parameters, 10 * _STEP)

    bounds = model.parameters[["lower", "upper"]].to_numpy()
    at_bound = np.isclose(np.exp(log_parameters)[:, None], bounds, atol=0).any(axis=1)
    without_effect = ~at_bound & (np.abs(np.diag(hessian)) < _FLAT)
    is_free = ~at_bound & ~without_effect
    free = np.ix_(is_free, is_free)
    positive_definite = bool((np.linalg.eigvalsh(hessian[free]) > 0).all())
    covariance = np.zeros_like(hessian)
    covariance[free] = np.linalg.inv(hessian[free]) if positive_definite else np.nan

    convergence = Convergence(
        max_gradient=float(np.abs(model.gradient(log_parameters)[~at_bound]).max(initial=0)),
        tolerance=_TOLERANCE,
        positive_definite=positive_definite,
        estimated=len(names),
        at_bounds=tuple(names[at_bound]),
        without_effect=tuple(names[without_effect]),
    )
    return _Uncertainty(convergence, covariance, sensitivity)


def _summed_biomass(name: str, years: range, strata: Floats, mode: Smoothed, uncertainty: _Uncertainty) -> pd.DataFrame:
    """The biomass of some strata. Its error is that of the states and, by the delta method, the parameters."""
    biomass = np.exp(mode.log_biomass) * strata  # (year, stratum)
    total = biomass.sum(axis=1)
    shares = biomass / total[:, None]
    # The slopes of each year's log total: (state, year), and then (parameter, year).
    by_state = (np.eye(len(years))[:, None, :] * shares[:, :, None]).reshape(-1, len(years))
    by_parameter = uncertainty.sensitivity @ by_state
    state_variance = (by_state * mode.covariance_times(by_state)).sum(axis=0)
    parameter_variance = (by_parameter * (uncertainty.covariance @ by_parameter)).sum(axis=0)
    log_sd = np.sqrt(state_variance + parameter_variance)
    rows = estimate_rows(name, pd.Series(total, years), pd.Series(total * log_sd))
    return rows.assign(lower=total * np.exp(-Z95 * log_sd), upper=total * np.exp(Z95 * log_sd))


def _index_fits(model: Smoother, log_parameters: Floats, mode: Smoothed) -> pd.DataFrame:
    """Every year's prediction for each stratum of each survey, beside what was observed."""
    observed = model.observed(log_parameters)
    catchability = model.rows["value"] / np.exp(observed.log_value)
    rows = model.rows.assign(log_sd=np.sqrt(observed.variance), catchability=catchability)
    parts = []
    for (survey, name), group in rows.groupby(["survey", "fleet"], sort=False):
        by_year = group.set_index("year").reindex(model.years)
        columns = {
            "fleet": f"{name}, second index" if survey == "index" else name,
            "year": model.years,
            "observed": by_year["value"].to_numpy(),
            "predicted": group["catchability"].iloc[0] * np.exp(mode.log_biomass) @ model.covered(survey, name),
            "log_sd": by_year["log_sd"].to_numpy(),
            "unit": "" if survey == "index" else "t",
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _parameter_table(model: Smoother, log_parameters: Floats, uncertainty: _Uncertainty) -> pd.DataFrame:
    values = np.exp(log_parameters)
    se = values * np.sqrt(np.diag(uncertainty.covariance))
    table = model.parameters.assign(value=values, se=np.where(se > 0, se, np.nan), source="", status="estimated")
    table.loc[list(uncertainty.convergence.at_bounds), "status"] = "at bound"
    table.loc[list(uncertainty.convergence.without_effect), "status"] = "no effect"
    return table


def assess(inputs: ModelInputs[SurveySmootherSettings]) -> Assessment:
    model = Smoother(inputs)
    log_parameters = model.best()
    uncertainty = _uncertainty(model, log_parameters)
    mode = model.at(log_parameters)

    sums: dict[str, Floats] = {"summary_biomass": np.ones(len(model.strata))}
    if len(model.regions) > 1:
        sums |= {f"biomass:{name}": model.covered("index", name) for name in model.regions}
    estimates = [_summed_biomass(name, model.years, strata, mode, uncertainty) for name, strata in sums.items()]
    if "catch" in inputs.tables:
        estimates.append(catch_rows(inputs.tables["catch"]))
    return Assessment(
        name=inputs.name,
        family=inputs.settings.family,
        kind="fit",
        last_year=model.years[-1],
        estimates=pd.concat(estimates, ignore_index=True),
        parameters=_parameter_table(model, log_parameters, uncertainty),
        likelihood=pd.Series({"marginal": mode.objective}),
        indices=_index_fits(model, log_parameters, mode),
        convergence=uncertainty.convergence,
    )
