"""A smoother's report as an `Assessment`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.families.catch_only.model import catch_rows
from stockbook.results.assessment import Z95, Assessment, estimate_rows
from stockbook.settings.model import ModelInputs


def _biomass(quantity: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The report's limits are lognormal, so they give the standard error."""
    rows = rows.set_index("year")
    log_sd = np.log(rows["upper"] / rows["lower"]) / (2 * Z95)
    return estimate_rows(quantity, rows["value"], rows["value"] * np.sqrt(np.expm1(log_sd**2)))


def assess(inputs: ModelInputs) -> Assessment:
    fitted = inputs.tables["fitted"]
    by_stratum = dict(list(fitted.groupby("fleet", sort=False)))
    estimates = [_biomass("summary_biomass", by_stratum.pop(""))]
    if len(by_stratum) > 1:
        estimates += [_biomass(f"biomass:{name}", rows) for name, rows in by_stratum.items()]
    if "catch" in inputs.tables:
        estimates.append(catch_rows(inputs.tables["catch"]))
    predicted = fitted.loc[fitted["fleet"] != "", ["fleet", "year", "value"]].rename(columns={"value": "predicted"})
    observed = inputs.tables["indices"].rename(columns={"value": "observed"}).drop(columns="cv")
    return Assessment(
        name=inputs.name,
        family=inputs.settings.family,
        kind="import",
        last_year=int(fitted["year"].max()),
        estimates=pd.concat(estimates, ignore_index=True),
        indices=predicted.merge(observed, "left").assign(unit="t"),
    )
