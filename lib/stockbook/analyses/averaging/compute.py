"""The geometric-mean catch over a distribution of two parameters.

Quadratic surfaces give it in closed form. Where they cannot stand for the refits, the refits are summed directly.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import softmax

from stockbook.analyses.averaging.quadrature import Refit, Refitter, as_table, integrate, mean_catch
from stockbook.analyses.averaging.result import Averaging, Normal, Quadratic
from stockbook.analyses.averaging.settings import CATCH_TERMS, LIKELIHOOD_TERMS, AveragingSettings
from stockbook.errors import StockbookError
from stockbook.results.quantities import Floats

_OBJECTIVE_MISFIT = 0.25
"""The most by which the quadratic may miss the refits, in units of log-likelihood, as a weighted SD."""
_DENSEST = 9


def smooth(x: Floats, y: Floats, z: Floats) -> Quadratic:
    """The least-squares quadratic surface."""
    terms = Quadratic.terms(x, y)
    coefficients = np.linalg.lstsq(terms, z)[0]
    return Quadratic(coefficients, float(1 - np.var(z - terms @ coefficients) / np.var(z)))


def product(first: Normal, second: Normal) -> Normal:
    """The normal distribution proportional to the product of two: precisions add."""
    precisions = np.linalg.inv(first.covariance), np.linalg.inv(second.covariance)
    covariance = np.linalg.inv(sum(precisions))
    return Normal(covariance @ (precisions[0] @ first.mean + precisions[1] @ second.mean), covariance)


def geometric_mean(log_catch: Quadratic, weights: Normal) -> float:
    """exp(E[log catch]) = exp(f(mean) + tr(H covariance) / 2)."""
    return float(np.exp(log_catch(*weights.mean) + np.sum(log_catch.hessian * weights.covariance) / 2))


def scaled_likelihood(objective: Quadratic, points: Floats) -> tuple[Normal | None, str]:
    """The normal whose log is the smoothed profile, or the reason why there is none to use."""
    if np.linalg.eigvalsh(objective.hessian).min() <= 0:
        return None, "the smoothed surface is a ridge or a saddle, with no maximum"
    covariance = np.linalg.inv(objective.hessian)
    mode = -covariance @ objective.coefficients[1:3]
    if (mode < points.min(0)).any() or (mode > points.max(0)).any():
        return None, "the maximum of the smoothed surface lies outside the region profiled"
    return Normal(mode, covariance), ""


def _distributions(settings: AveragingSettings, likelihood: Normal | None) -> dict[str, Normal]:
    x, y = settings.over.values()
    prior = Normal.of((x.mean, y.mean), (x.sd, y.sd), settings.correlation)
    if likelihood is None:
        return {"prior": prior}
    return {"prior": prior, "likelihood": likelihood, "posterior": product(prior, likelihood)}


def _averaging(
    model: str,
    settings: AveragingSettings,
    year: int,
    likelihood: Normal | None,
    log_catch: Quadratic,
    profile: pd.DataFrame,
    objective: Quadratic | None = None,
    unusable: str = "",
) -> Averaging:
    distributions = _distributions(settings, likelihood)
    catches = {name: geometric_mean(log_catch, each) for name, each in distributions.items()}
    x, y = settings.over
    return Averaging(model, (x, y), year + 1, distributions, log_catch, catches, profile, objective, unusable)


def _misfit(averaging: Averaging, refits: pd.DataFrame, objective: Quadratic, tolerance: float) -> str:
    """Why surfaces that have a maximum still misstate the refits where the posterior lies; empty if they do not."""
    x, y = refits["x"].to_numpy(), refits["y"].to_numpy()
    log_density = -refits["objective"].to_numpy() - averaging.distributions["prior"].distance(x, y) / 2
    smoothed = -averaging.weights.distance(x, y) / 2
    # A point counts if the refits or the surface give it weight. So do the densest few, since a posterior
    # narrower than the grid would leave only one point to judge by.
    weights = softmax(log_density) + softmax(smoothed)
    weights[np.argsort(log_density)[-_DENSEST:]] += 1 / _DENSEST
    errors = objective(x, y) - refits["objective"].to_numpy()
    errors -= np.average(errors, weights=weights)
    if np.average(errors**2, weights=weights) > _OBJECTIVE_MISFIT**2:
        return "the smoothed surface departs from the refits where the posterior lies"
    if abs(np.average(averaging.log_catch(x, y) - np.log(refits["catch"].to_numpy()), weights=weights)) > tolerance:
        return "the smoothed catch departs from the refits where the posterior lies"
    return ""


def from_profile(model: str, settings: AveragingSettings, year: int, rows: list[pd.DataFrame]) -> Averaging:
    """What the quadratic surfaces give, and whether they can be trusted."""
    profile = pd.concat(rows, ignore_index=True).sort_values(["x", "y"], ignore_index=True)
    kept = profile[profile["converged"] & (profile["catch"] > 0)]
    if len(kept) < max(0.75 * len(profile), 7):
        raise StockbookError(
            f'Averaging for model "{model}": only {len(kept)} of {len(profile)} grid points gave a converged '
            "fit with a catch. Lower averaging.reach, or mend the model's convergence."
        )
    x, y = kept["x"].to_numpy(), kept["y"].to_numpy()
    objective = smooth(x, y, kept["objective"].to_numpy())
    likelihood, unusable = scaled_likelihood(objective, np.column_stack([x, y]))
    log_catch = smooth(x, y, np.log(kept["catch"].to_numpy()))
    result = _averaging(model, settings, year, likelihood, log_catch, profile, objective, unusable)
    return replace(result, quadratic_fault=unusable or _misfit(result, kept, objective, settings.tolerance))


def from_refits(
    model: str, settings: AveragingSettings, year: int, refits: list[Refit], refit_at: Refitter
) -> Averaging:
    """From the quadratic surfaces through `refits`, or where those fail, from the sum over a refined grid."""
    smoothed = from_profile(model, settings, year, [as_table(refits)])
    if not smoothed.quadratic_fault:
        return smoothed
    prior = smoothed.distributions["prior"]
    integration = integrate(prior, refits, refit_at, settings.tolerance)
    finest = integration.refinements[-1]
    first = smoothed.profile[smoothed.profile["converged"]]
    points = first[["x", "y"]].to_numpy()
    likelihood = pd.Series(softmax(-first["objective"]), first.index)
    distributions = {
        "prior": prior,
        "likelihood": Normal.of_points(points, likelihood.to_numpy(), centre=points[likelihood.argmax()]),
        "posterior": finest.posterior,
    }
    catches = {
        "prior": smoothed.catches["prior"],
        "likelihood": mean_catch(first["catch"], likelihood),
        "posterior": finest.catch,
    }
    return replace(smoothed, distributions=distributions, catches=catches, unusable="", integration=integration)


def from_surfaces(model: str, settings: AveragingSettings, year: int, terms: pd.Series) -> Averaging:
    mean_x, mean_y, sd_x, sd_y, correlation = terms[list(LIKELIHOOD_TERMS)]
    likelihood = Normal.of((mean_x, mean_y), (sd_x, sd_y), correlation)
    return _averaging(model, settings, year, likelihood, Quadratic(terms[list(CATCH_TERMS)].to_numpy()), pd.DataFrame())


def means(settings: AveragingSettings, averaging: Averaging) -> dict[str, float]:
    """The two parameters at the means of the weighting distribution, by name."""
    names = [axis.parameter for axis in settings.over.values()]
    return dict(zip(names, map(float, averaging.weights.mean), strict=True))
