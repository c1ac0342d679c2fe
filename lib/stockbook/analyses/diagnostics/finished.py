"""The results of diagnostics that another program ran."""

from __future__ import annotations

import pandas as pd

from stockbook.analyses.diagnostics.result import Jitter, Profile, Profiles, Retrospective, main_series
from stockbook.formats.stock_synthesis.reruns import Rerun, held
from stockbook.results.assessment import Assessment


def _series(fit: Assessment, run: Rerun, rerun: Rerun) -> pd.DataFrame:
    """On the chapter's scale, which may count the females of a one-sex run or correct its unit of weight."""
    year = run.last_year
    scale = pd.Series({name: fit.value(name, year) / run.series.loc[year, name] for name in run.series})
    return (rerun.series * scale.reindex(rerun.series.columns, fill_value=1)).loc[: rerun.last_year]


def _biomass(fit: Assessment, run: Rerun, rerun: Rerun) -> float:
    return float(_series(fit, run, rerun)["spawning_biomass"].iloc[-1])


def retrospective(fit: Assessment, run: Rerun, reruns: list[Rerun], tolerance: float) -> Retrospective:
    full = main_series(fit)
    peels = {each.last_year: _series(fit, run, each)[full.columns] for each in reruns}
    return Retrospective(fit.name, full, peels, tuple(each.last_year for each in reruns if each.gradient > tolerance))


def jitter(fit: Assessment, run: Rerun, reruns: list[Rerun], tolerance: float) -> Jitter:
    starts = [
        {
            "objective": fit.objective + each.above(run) - _uncounted_priors(run, each),
            "max_gradient": each.gradient,
            "converged": each.gradient <= tolerance,
            "biomass": _biomass(fit, run, each),
        }
        for each in reruns
    ]
    return Jitter(fit.name, fit.objective, reruns[0].jitter, pd.DataFrame(starts, range(1, len(starts) + 1)))


def _uncounted_priors(run: Rerun, rerun: Rerun) -> float:
    """What the priors of the run's fixed parameters add to the rerun's objective and not to the run's."""
    if rerun.counts_all_priors == run.counts_all_priors:
        return 0.0
    counting, sign = (rerun, 1) if rerun.counts_all_priors else (run, -1)
    return sign * float(counting.parameters["prior"].reindex(run.fixed.index).sum())


def _profile(fit: Assessment, run: Rerun, reruns: list[Rerun], tolerance: float) -> Profile:
    """The run itself is a point of it, unless the two count the prior of the held parameter differently."""
    names = held(reruns)
    value, is_fixed = run.parameters.loc[names[0], ["value", "is_fixed"]]
    points = {each.fixed[names[0]]: each for each in sorted(reruns, key=lambda each: -each.total)}
    likelihoods = {at: each.likelihood for at, each in points.items()}
    converged = {at: each.gradient <= tolerance for at, each in points.items()}
    is_counted_alike = reruns[0].counts_all_priors == (run.counts_all_priors or not is_fixed)
    if is_counted_alike or not run.parameters["has_prior"].reindex(names).any():
        points[value] = run
        likelihoods[value] = run.likelihood.add(pd.Series({"priors": _uncounted_priors(run, reruns[0])}), fill_value=0)
        converged[value] = True
    values = sorted(points)
    table = pd.DataFrame([likelihoods[at] for at in values], values).fillna(0)
    about = [{"converged": converged[at], "biomass": _biomass(fit, run, points[at])} for at in values]
    return Profile(names[0], float(value), not is_fixed, table, pd.DataFrame(about, values))


def profiles(fit: Assessment, run: Rerun, reruns: list[list[Rerun]], tolerance: float) -> Profiles:
    found = [_profile(fit, run, points, tolerance) for points in reruns]
    return Profiles(fit.name, {each.parameter: each for each in found})
