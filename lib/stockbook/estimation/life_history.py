"""Weight, maturity and the spread of length at age, fitted outside the assessment model."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError
from stockbook.inputs.model import ModelInputs
from stockbook.results.quantities import Floats


def _estimates(names: tuple[str, str], values: Floats, covariance: Floats) -> pd.DataFrame:
    return pd.DataFrame({"value": values, "se": np.sqrt(np.diag(covariance))}, list(names))


def _line(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Weighted least-squares intercept and slope, with their covariance."""
    design = np.column_stack([np.ones(len(x)), x])
    inverse = np.linalg.inv(design.T @ (design * weights[:, None]))
    line = inverse @ design.T @ (weights * y)
    return line, inverse * (weights @ (y - design @ line) ** 2) / (len(x) - 2)


def fit_weight(data: pd.DataFrame) -> pd.DataFrame:
    """Regress log weight on log length. Weights recorded as zero have no logarithm, and are left out."""
    kept = data[data["weight"] > 0]
    logs = np.log(kept[["length", "weight"]].to_numpy(float))
    (intercept, exponent), covariance = _line(logs[:, 0], logs[:, 1], np.ones(len(kept)))
    jacobian = np.diag([np.exp(intercept), 1])
    values = np.array([np.exp(intercept), exponent])
    return _estimates(("scale", "exponent"), values, jacobian @ covariance @ jacobian)


def fit_maturity(data: pd.DataFrame) -> pd.DataFrame:
    """Binomial maximum likelihood of a logistic curve in the first column, by Newton's method."""
    x, mature, sampled = data.iloc[:, 0].to_numpy(float), data["mature"], data["sampled"].fillna(1)
    design, line = np.column_stack([np.ones(len(x)), x - x.mean()]), np.zeros(2)
    for _ in range(50):
        expected = (1 + np.tanh(design @ line / 2)) / 2
        information = design.T @ (design * (sampled.to_numpy() * expected * (1 - expected))[:, None])
        step = np.linalg.lstsq(information, design.T @ (sampled * (mature - expected)).to_numpy())[0]
        line += step
        if np.abs(step).max() < 1e-10 and line[1] > 0 and np.linalg.cond(information) < 1e12:
            jacobian = np.array([[-1 / line[1], line[0] / line[1] ** 2], [0, 1]])
            values = np.array([x.mean() - line[0] / line[1], line[1]])
            return _estimates(("inflection", "slope"), values, jacobian @ np.linalg.inv(information) @ jacobian.T)
    raise StockbookError(
        "The maturity data give no rising logistic curve: immature and mature fish must overlap in size. "
        "Check the table, or give inflection and slope instead."
    )


def fit_spread(data: pd.DataFrame, ages: tuple[float, float]) -> pd.DataFrame:
    """Regress the SD of length on age, and read the line at the two reference ages."""
    line, covariance = _line(data["age"].to_numpy(float), data["sd"].to_numpy(float), np.ones(len(data)))
    design = np.column_stack([np.ones(2), ages])
    if (design @ line).min() <= 0:
        raise StockbookError("The spread of length falls to zero at a reference age. Give young and old instead.")
    return _estimates(("young", "old"), design @ line, design @ covariance @ design.T)


def outside_estimates(inputs: ModelInputs) -> pd.DataFrame:
    """value and se, by parameter name, of every relation for which the model has data."""
    parts = [pd.DataFrame({"value": [], "se": []})]
    for prefix, relation in inputs.settings.relations.items():
        if (data := inputs.tables.get(prefix)) is not None:
            data = data[data["used"]]
            if prefix == "growth.spread":
                fitted = fit_spread(data, relation.at or inputs.settings.growth.ages)
            else:
                fitted = {"weight": fit_weight, "maturity": fit_maturity}[prefix](data)
            parts.append(fitted.add_prefix(f"{prefix}.", axis=0))
    return pd.concat(parts)
