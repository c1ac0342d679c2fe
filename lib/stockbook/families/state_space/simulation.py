"""Observations drawn around a state-space fit, whose states stay as they were estimated."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.families.simulation import simulated_compositions
from stockbook.families.state_space.keys import CATCH
from stockbook.families.state_space.schedules import Inputs
from stockbook.results.assessment import Assessment
from stockbook.settings.model import Tables


def _lognormal(fit: Assessment, rng: np.random.Generator) -> pd.DataFrame:
    """The fit's lognormal observations, with a new value of each as `drawn`."""
    rows = fit.details["observations"]
    errors = rng.standard_normal(len(rows))
    for fleet, pairs in fit.details["correlations"].groupby("fleet") if "correlations" in fit.details else ():
        matrix = pairs.pivot(index="age", columns="other", values="value")
        at = np.flatnonzero(rows["fleet"] == fleet)
        if len(matrix) > 1 and len(at):
            years = rows["year"].to_numpy()[at] - rows["year"].min()
            correlated = rng.standard_normal((years.max() + 1, len(matrix))) @ np.linalg.cholesky(matrix).T
            errors[at] = correlated[years, matrix.index.get_indexer(rows["age"].to_numpy()[at].astype(int))]
    return rows.assign(drawn=rows["predicted"] * np.exp(rows["log_sd"] * errors))


def _redrawn(table: pd.DataFrame, column: str, rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    drawn = table[keys].merge(rows[[*keys, "drawn"]], how="left")["drawn"].to_numpy()
    return table.assign(**{column: np.where(np.isnan(drawn), table[column], drawn)})


def _logistic_normal(fits: pd.DataFrame, spread: float, rng: np.random.Generator) -> pd.DataFrame:
    """One fleet's samples at the ages that were seen, with new proportions as `drawn`."""
    seen = fits[fits["observed"] > 0]
    is_oldest = seen["bin"] == seen.groupby("year")["bin"].transform("max")
    amounts = seen["predicted"] * np.exp(~is_oldest * spread / np.sqrt(seen["size"]) * rng.standard_normal(len(seen)))
    return seen.assign(drawn=amounts / amounts.groupby(seen["year"]).transform("sum"))


def _ages(inputs: Inputs, fit: Assessment, rng: np.random.Generator) -> pd.DataFrame:
    table = inputs.tables["ages"]
    parts = []
    for name, fits in fit.compositions.groupby("fleet"):
        own = table[table["fleet"] == name]
        if inputs.settings.fleets[name].composition == "multinomial":
            parts.append(simulated_compositions(own, fits, rng))
        else:
            drawn = _logistic_normal(fits, fit.parameters.loc[f"{name}.composition_sd", "value"], rng)
            parts.append(_redrawn(own, "proportion", drawn, ["year", "bin"]))
    return pd.concat(parts, ignore_index=True)


def simulated_tables(inputs: Inputs, fit: Assessment, rng: np.random.Generator) -> Tables:
    """The catch is an observation like any other here, so it is drawn too."""
    tables = inputs.tables
    rows = _lognormal(fit, rng)
    drawn = {"indices": _redrawn(tables["indices"], "value", rows.assign(fleet=rows["series"]), ["fleet", "year"])}
    if inputs.settings.fisheries:
        drawn["catch"] = _redrawn(tables["catch"], "catch", rows, ["fleet", "year"])
    else:
        caught = rows[rows["fleet"] == CATCH].astype({"age": int})
        drawn["catch_at_age"] = _redrawn(tables["catch_at_age"], "catch", caught, ["year", "age"])
    if len(fit.compositions):
        drawn["ages"] = _ages(inputs, fit, rng)
    return drawn
