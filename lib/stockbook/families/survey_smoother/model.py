"""Fitting the survey smoother, by maximum marginal likelihood."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from stockbook.families.catch_only.settings import catch_rows
from stockbook.families.survey_smoother.equations import Observed, Smoothed, smooth
from stockbook.families.survey_smoother.settings import SurveySmootherSettings
from stockbook.results.assessment import Z95, Assessment, Convergence, estimate_rows
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

_SPREAD = (1e-3, 5.0)
"""The bounds of a process SD or an extra CV."""
_TOLERANCE, _STEP, _FLAT = 1e-3, 1e-3, 1e-3
"""The largest gradient of a converged fit; the step of differences; the curvature of a parameter without effect."""


class Smoother:
    """The model as a function of the logs of its parameters."""

    def __init__(self, inputs: ModelInputs) -> None:
        self.settings: SurveySmootherSettings = inputs.settings
        settings, index = self.settings, self.settings.index
        surveys = {"biomass": inputs.tables["indices"]} | ({"index": inputs.tables["second-index"]} if index else {})
        self.strata = list(surveys["biomass"]["fleet"].unique())
        self.regions = settings.regions_of(self.strata)
        every = pd.concat(surveys, names=["survey", None]).reset_index("survey")
        self.years = settings.years.values if settings.years else range(every["year"].min(), every["year"].max() + 1)
        self.rows = rows = every[every["used"]].reset_index(drop=True)
        region = {stratum: name for name, strata in self.regions.items() for stratum in strata}
        groups = {"stratum": self.strata, "region": [region[each] for each in self.strata], "shared": [""]}
        self._sd_names = self._names("process_sd", groups[settings.process_error])
        second = (rows["survey"] == "index").to_numpy()
        self._second = second
        by_region = index is not None and index.catchability == "region"
        self._q_names = self._names("index.catchability", list(rows.loc[second, "fleet"]) if by_region else [""])
        self._members = np.array([self.members(*each) for each in zip(rows["survey"], rows["fleet"], strict=True)])
        self._year, self._log_value = rows["year"].to_numpy() - self.years[0], np.log(rows["value"].to_numpy())
        self._sampling, self._weight = rows["cv"].to_numpy() ** 2, np.where(second, index.weight if index else 1, 1.0)
        level = np.log(rows[~second].set_index("fleet")["value"]).groupby("fleet").mean()[self.strata].to_numpy()
        self._latest = np.tile(level, (len(self.years), 1))
        self.table = self._parameters(self._log_value - np.log(self._members @ np.exp(level)))

    @staticmethod
    def _names(stem: str, groups: list[str]) -> list[str]:
        return [f"{stem}[{group}]" for group in groups] if len(set(groups)) > 1 else [stem]

    def members(self, survey: str, name: str) -> Floats:
        """The strata that an observation covers."""
        return np.isin(self.strata, self.regions[name] if survey == "index" else [name]) * 1.0

    def _parameters(self, log_ratios: Floats) -> pd.DataFrame:
        """Each parameter's start and bounds."""
        found = dict.fromkeys(self._sd_names, (0.2, *_SPREAD))
        if self.settings.index:
            ratios = pd.Series(log_ratios[self._second], np.broadcast_to(self._q_names, self._second.sum()))
            found |= {name: (q, q / 1e4, q * 1e4) for name, q in np.exp(ratios.groupby(level=0).mean()).items()}
        for survey in self.rows["survey"].unique():
            if getattr(self.settings, survey).extra_cv == "estimate":
                found[f"{survey}.extra_cv"] = (0.2, *_SPREAD)
        return pd.DataFrame.from_dict(found, "index", columns=["value", "lower", "upper"])

    def _extra_cv(self, values: dict[str, float], survey: str) -> float:
        source = getattr(self.settings, survey)
        return values.get(f"{survey}.extra_cv") or (source and source.extra_cv) or 0.0

    def observed(self, x: Floats) -> tuple[Floats, Observed]:
        values = dict(zip(self.table.index, np.exp(x), strict=True))
        extra = np.where(self._second, self._extra_cv(values, "index"), self._extra_cv(values, "biomass"))
        logs = self._log_value.copy()
        if self.settings.index:
            logs[self._second] -= np.log([values[name] for name in self._q_names])
        sd = np.broadcast_to([values[name] for name in self._sd_names], len(self.strata))
        return sd, Observed(self._year, self._members, logs, np.log1p(self._sampling + extra**2), self._weight)

    def at(self, x: Floats) -> Smoothed:
        found = smooth(self._latest, *self.observed(x))
        self._latest = found.states
        return found

    def gradient(self, x: Floats) -> Floats:
        steps = _STEP * np.eye(len(x))
        return np.array([self.at(x + step).objective - self.at(x - step).objective for step in steps]) / (2 * _STEP)

    def best(self) -> Floats:
        """A small SD can be a second minimum, so the fit starts from both a small and a large one."""
        start, bounds = np.log(self.table["value"].to_numpy()), np.log(self.table[["lower", "upper"]].to_numpy())
        walks = self.table.index.str.startswith("process_sd")
        options = {"method": "L-BFGS-B", "jac": self.gradient, "bounds": bounds}
        fits = [
            minimize(lambda x: self.at(x).objective, start + shift * walks, **options, options={"ftol": 1e-12})
            for shift in (-1, 1)
        ]
        return min(fits, key=lambda each: each.fun).x


def _uncertainty(model: Smoother, x: Floats) -> tuple[Convergence, Floats, Floats]:
    """Convergence, the covariance of the log parameters, and the states' response to each of them.

    An SD that the data drive to zero ends on its bound, or where the objective is flat, and counts as known.
    """
    names, steps = model.table.index, 10 * _STEP * np.eye(len(x))
    hessian = np.array([model.gradient(x + step) - model.gradient(x - step) for step in steps]) / (20 * _STEP)
    response = np.array([model.at(x + step).states - model.at(x - step).states for step in steps]) / (20 * _STEP)
    bound = np.isclose(np.exp(x)[:, None], model.table[["lower", "upper"]].to_numpy(), atol=0).any(1)
    idle = ~bound & (np.abs(np.diag(hessian)) < _FLAT)
    inner = np.ix_(~bound & ~idle, ~bound & ~idle)
    hessian, covariance = (hessian + hessian.T) / 2, np.zeros_like(hessian)
    definite = bool((np.linalg.eigvalsh(hessian[inner]) > 0).all())
    covariance[inner] = np.linalg.inv(hessian[inner]) if definite else np.nan
    largest = float(np.abs(model.gradient(x)[~bound]).max(initial=0))
    flagged = tuple(names[bound]), tuple(names[idle])
    return Convergence(largest, _TOLERANCE, definite, len(x), *flagged), covariance, response.reshape(len(x), -1)


def _series(
    name: str, years: range, members: Floats, mode: Smoothed, covariance: Floats, response: Floats
) -> pd.DataFrame:
    """The summed biomass of some strata. Its error is that of the states and, by the delta method, the parameters."""
    parts = np.exp(mode.states) * members
    total = parts.sum(1)
    slopes = (np.eye(len(years))[:, None, :] * (parts / total[:, None])[:, :, None]).reshape(-1, len(years))
    through = response @ slopes
    log_sd = np.sqrt((slopes * mode.solve(slopes)).sum(0) + (through * (covariance @ through)).sum(0))
    rows = estimate_rows(name, pd.Series(total, years), pd.Series(total * log_sd))
    return rows.assign(lower=total * np.exp(-Z95 * log_sd), upper=total * np.exp(Z95 * log_sd))


def _fits(model: Smoother, x: Floats, mode: Smoothed) -> pd.DataFrame:
    """Every year's prediction for each stratum of each survey, beside what was observed."""
    seen = model.observed(x)[1]
    rows = model.rows.assign(log_sd=np.sqrt(seen.variance), q=model.rows["value"] / np.exp(seen.log_value))
    parts = []
    for (survey, name), group in rows.groupby(["survey", "fleet"], sort=False):
        by_year = group.set_index("year").reindex(model.years)
        columns = {
            "fleet": f"{name}, second index" if survey == "index" else name,
            "year": model.years,
            "observed": by_year["value"].to_numpy(),
            "predicted": group["q"].iloc[0] * np.exp(mode.states) @ model.members(survey, name),
            "log_sd": by_year["log_sd"].to_numpy(),
            "unit": "" if survey == "index" else "t",
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def assess(inputs: ModelInputs) -> Assessment:
    model = Smoother(inputs)
    x = model.best()
    convergence, covariance, response = _uncertainty(model, x)
    mode = model.at(x)
    sums: dict[str, Floats] = {"summary_biomass": np.ones(len(model.strata))}
    if len(model.regions) > 1:
        sums |= {f"biomass:{name}": model.members("index", name) for name in model.regions}
    estimates = [_series(name, model.years, members, mode, covariance, response) for name, members in sums.items()]
    if "catch" in inputs.tables:
        estimates.append(catch_rows(inputs.tables["catch"]))
    errors = np.exp(x) * np.sqrt(np.diag(covariance))
    table = model.table.assign(value=np.exp(x), se=np.where(errors > 0, errors, np.nan), source="", status="estimated")
    table.loc[list(convergence.at_bounds), "status"] = "at bound"
    table.loc[list(convergence.without_effect), "status"] = "no effect"
    return Assessment(
        name=inputs.name,
        family=inputs.settings.family,
        kind="fit",
        last_year=model.years[-1],
        estimates=pd.concat(estimates, ignore_index=True),
        parameters=table,
        likelihood=pd.Series({"marginal": mode.objective}),
        indices=_fits(model, x, mode),
        convergence=convergence,
    )
