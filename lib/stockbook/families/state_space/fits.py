"""A state-space model's observations beside their predictions and residuals, as labelled tables.

`details["observations"]` has every lognormal one: fleet, series, year, age (missing for a total), observed, predicted
and log_sd. `details["one_step"]` has fleet, year, age and residual, and `details["process"]` has kind, ages, year and
residual.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.estimation.one_step import Residuals
from stockbook.families import shared
from stockbook.families.family import Description
from stockbook.families.reshaping import long
from stockbook.families.state_space import by_age, totals
from stockbook.families.state_space.equations import Data, State
from stockbook.families.state_space.future import recent_selectivity
from stockbook.families.state_space.groups import runs
from stockbook.families.state_space.keys import CATCH, FISHERY, Curved, StateSpaceKeys
from stockbook.families.state_space.schedules import Inputs
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats


def _series(model: StateSpaceKeys) -> pd.DataFrame:
    """fleet and age, by the name of each series."""
    if model.fisheries:
        return pd.DataFrame({"fleet": list(model.fleets), "age": np.nan}, list(model.fleets))
    rows = {
        name: (each.name, age if each.is_by_age else np.nan)
        for each in model.observers
        for name, age in zip(each.series, each.ages, strict=True)
    }
    return pd.DataFrame(rows.values(), list(rows), ["fleet", "age"])


def _lognormal(inputs: Inputs, observed: Floats, predicted: Floats, log_sd: Floats) -> Description:
    """From arrays (year, series)."""
    model = inputs.settings
    series = _series(model)
    rows = shared.index_fits(observed.T, predicted.T, log_sd.T, series=list(series.index), year=inputs.array_years)
    rows = rows.join(series, on="series")
    surveys = rows[rows["fleet"].isin(model.surveys)].assign(fleet=rows["series"]).drop(columns=["series", "age"])
    units = inputs.tables["indices"].groupby("fleet")["unit"].first()
    indices = surveys.assign(unit=surveys["fleet"].map(units).fillna(""))
    return Description(
        indices=indices[["fleet", "year", "observed", "predicted", "log_sd", "unit"]],
        details={"observations": rows.dropna(subset="observed").reset_index(drop=True)},
    )


def by_series(inputs: Inputs, data: Data[Floats], state: State[Floats]) -> Description:
    """Where F is a random walk. The catch is in fish. `details["correlations"]` has fleet, age, other and value."""
    model = inputs.settings
    assert isinstance(data.observed, by_age.Observed) and isinstance(state.predicted, by_age.Predicted)
    unit = np.where(_series(model)["fleet"] == CATCH, model.fish, 1)
    observed = np.exp(data.observed.log_value) * data.observed.seen * unit
    described = _lognormal(inputs, observed, np.exp(state.predicted.log_value) * unit, np.exp(state.predicted.log_sd))
    described["details"]["correlations"] = pd.concat(
        [
            long({"value": matrix}, age=each.ages, other=each.ages).assign(fleet=each.name)
            for each, matrix in zip(model.observers, state.correlations, strict=True)
        ],
        ignore_index=True,
    )
    recent = model.selectivity_years
    era = {"fleet": FISHERY, "kind": "age", "first_year": recent[0], "last_year": recent[-1]}
    curve = recent_selectivity(model, state)[0][0]
    described["selectivity"] = pd.DataFrame({**era, "bin": model.ages.values, "value": curve})
    return described


def of_totals(inputs: Inputs, data: Data[Floats], state: State[Floats]) -> Description:
    """With `fisheries`."""
    model = inputs.settings
    seen = data.observed
    assert isinstance(seen, totals.Observed) and isinstance(state.predicted, totals.Predicted)
    assert state.selectivity is not None
    described = _lognormal(inputs, np.exp(seen.log_total) * seen.seen, np.exp(state.predicted.log_total), seen.total_sd)
    columns = {"observed": seen.shares, "predicted": state.predicted.shares, "size": seen.size[:, :, None]}
    samples = long(columns, year=inputs.array_years, fleet=list(model.fleets), bin=model.ages.values)
    if len(samples := samples[(samples["size"] > 0) & (samples["predicted"] > 0)]):
        described["compositions"] = samples.assign(kind="age", season=1).sort_values(["fleet", "year", "bin"])
    lenders = {name: getattr(fleet, "selectivity_of", None) or name for name, fleet in model.fleets.items()}
    curves = {name: Curved(model.fleets[lender].curve) for name, lender in lenders.items()}
    ages = model.ages.values
    described["selectivity"] = shared.selectivity_by_era(curves, state.selectivity, "age", ages, model.years)
    return described


def _one_step(inputs: Inputs, residuals: Floats) -> pd.DataFrame:
    """Where the first year's states have no prior, its observations have no prediction."""
    model = inputs.settings
    years = inputs.array_years
    if model.fisheries:
        shaped = residuals.reshape(len(years), len(model.fleets), -1)
        rows = long({"residual": shaped}, year=years, fleet=list(model.fleets), age=[np.nan, *model.ages.values])
    else:
        series = _series(model)
        rows = long({"residual": residuals[1:]}, year=years[1:], series=list(series.index)).join(series, on="series")
    return rows.loc[rows["residual"] != 0, ["fleet", "year", "age", "residual"]].reset_index(drop=True)


def _process(inputs: Inputs, residuals: Floats) -> pd.DataFrame:
    model = inputs.settings
    oldest = model.ages.last if model.plus_group else None
    states = [("numbers", runs([age], oldest)[0]) for age in model.random_ages]
    if not model.fisheries:
        states += [("fishing", ", ".join(runs(group, oldest))) for group in model.fishing_groups]
    by_year = residuals.T if model.process.random == "recruits" else residuals[1:]
    rows = long({"residual": by_year}, year=inputs.array_years[1:], state=range(len(states)))
    rows = rows.join(pd.DataFrame(states, columns=["kind", "ages"]), on="state")
    return rows.loc[rows["year"] <= model.years.last, ["kind", "ages", "year", "residual"]]


def with_residuals(inputs: Inputs, fit: Assessment, residuals: Residuals) -> Assessment:
    """The indices gain `one_step`, for the tests that take residuals to be independent."""
    ahead = _one_step(inputs, residuals.one_step)
    of_series = fit.details["observations"].merge(ahead)[["series", "year", "residual"]]
    indices = fit.indices.merge(of_series.set_axis(["fleet", "year", "one_step"], axis=1), how="left")
    details = fit.details | {"one_step": ahead, "process": _process(inputs, residuals.process)}
    return replace(fit, indices=indices, details=details)
