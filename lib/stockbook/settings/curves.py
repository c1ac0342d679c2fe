"""Growth, weight and maturity curves through data. Each fit gives `value` and `se` by parameter."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError
from stockbook.results.quantities import Floats


def _estimates(names: tuple[str, ...], values: Floats, covariance: Floats) -> pd.DataFrame:
    return pd.DataFrame({"value": values, "se": np.sqrt(np.diag(covariance))}, list(names))


def _line(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Weighted least-squares intercept and slope, with their covariance."""
    design = np.column_stack([np.ones(len(x)), x])
    inverse = np.linalg.inv(design.T @ (design * weights[:, None]))
    line = inverse @ design.T @ (weights * y)
    return line, inverse * (weights @ (y - design @ line) ** 2) / (len(x) - 2)


def fit_weight(data: pd.DataFrame, *, individuals: bool = False) -> pd.DataFrame:
    """Regress log weight on log length. Weights recorded as zero have no logarithm, and are left out.

    Through individual fish that line is the median, so it is raised to their mean by exp(variance / 2).
    """
    kept = data[data["weight"] > 0]
    logs = np.log(kept[["length", "weight"]].to_numpy(float))
    (intercept, exponent), covariance = _line(logs[:, 0], logs[:, 1], np.ones(len(kept)))
    if individuals:
        intercept += np.var(logs[:, 1] - exponent * logs[:, 0], ddof=2) / 2
    jacobian = np.diag([np.exp(intercept), 1])
    values = np.array([np.exp(intercept), exponent])
    return _estimates(("scale", "exponent"), values, jacobian @ covariance @ jacobian)


def fit_maturity(data: pd.DataFrame) -> pd.DataFrame:
    """Binomial maximum likelihood of a logistic curve in the first column, by Newton's method."""
    x = data.iloc[:, 0].to_numpy(float)
    mature = data["mature"]
    sampled = data["sampled"].fillna(1)
    design = np.column_stack([np.ones(len(x)), x - x.mean()])
    line = np.zeros(2)
    for _ in range(50):
        expected = (1 + np.tanh(design @ line / 2)) / 2
        information = design.T @ (design * (sampled.to_numpy() * expected * (1 - expected))[:, None])
        step = np.linalg.lstsq(information, design.T @ (sampled * (mature - expected)).to_numpy())[0]
        line += step
        if np.abs(step).max() < 1e-10 and line[1] > 0 and np.linalg.cond(information) < 1e12:
            intercept, slope = line
            jacobian = np.array([[-1 / slope, intercept / slope**2], [0, 1]])
            values = np.array([x.mean() - intercept / slope, slope])
            return _estimates(("inflection", "slope"), values, jacobian @ np.linalg.inv(information) @ jacobian.T)
    raise StockbookError(
        "The maturity data give no rising logistic curve: immature and mature fish must overlap. "
        "Check the table, or give inflection and slope instead."
    )


def fit_spread(data: pd.DataFrame, ages: tuple[float, float]) -> pd.DataFrame:
    """Regress the SD of length on age, and read the line at the two reference ages."""
    line, covariance = _line(data["age"].to_numpy(float), data["sd"].to_numpy(float), np.ones(len(data)))
    design = np.column_stack([np.ones(2), ages])
    if (design @ line).min() <= 0:
        raise StockbookError("The spread of length falls to zero at a reference age. Give young and old instead.")
    return _estimates(("young", "old"), design @ line, design @ covariance @ design.T)


def fit_growth(age: Floats, length: Floats, weights: Floats) -> pd.DataFrame:
    """Von Bertalanffy's curve by weighted least squares. Sandwich errors allow for the weights and a growing spread."""
    from scipy.optimize import least_squares

    root = np.sqrt(weights / weights.mean())

    def residuals(curve: Floats) -> Floats:
        asymptote, k, t0 = curve
        return root * (-asymptote * np.expm1(-k * (age - t0)) - length)

    bounds = ([0, 1e-3, -20], [5 * length.max(), 10, age.min() + 1])
    found = least_squares(residuals, [length.max(), 2 / age.max(), 0], bounds=bounds, x_scale="jac")
    if not found.success or found.active_mask.any():
        raise StockbookError(
            "The lengths at age give no curve that levels off. Add older fish, or give asymptote and k instead."
        )
    influence = np.linalg.pinv(found.jac) * found.fun
    return _estimates(("asymptote", "k", "t0"), found.x, influence @ influence.T)


def fit_cv(age: Floats, deviation: Floats, weights: Floats, ends: tuple[float, float]) -> pd.DataFrame:
    """The CV of length at two ages, from a line through each age's root mean square deviation from the curve."""
    sums = pd.DataFrame({"square": weights * deviation**2, "weight": weights, "fish": 1}).groupby(np.floor(age)).sum()
    cv = np.sqrt(sums["square"] / sums["weight"]).to_numpy()
    line, covariance = _line(sums.index.to_numpy(float), cv, sums["fish"].to_numpy(float))
    # The line is not carried beyond the ages that were sampled.
    design = np.column_stack([np.ones(2), np.clip(ends, sums.index[0], sums.index[-1])])
    return _estimates(("cv_young", "cv_old"), np.maximum(design @ line, cv.min()), design @ covariance @ design.T)
