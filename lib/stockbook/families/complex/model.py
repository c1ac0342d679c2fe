"""The parts' biomass and catch, summed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from stockbook.families.catch_only.model import catch_rows
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.settings.model import ModelInputs


def _summed(parts: Sequence[Assessment], quantity: str) -> Iterator[pd.DataFrame]:
    """In the years that every part has. The parts' errors are taken as independent."""
    if all(part.has(quantity) for part in parts):
        series = [part.series(quantity).loc[: part.last_year] for part in parts]
        total = pd.concat([each["value"] for each in series], axis=1).dropna().sum(axis=1).sort_index()
        variance = pd.concat([each["se"] ** 2 for each in series], axis=1).sum(axis=1, skipna=False)
        yield estimate_rows(quantity, total, np.sqrt(variance[total.index]))


def assess(inputs: ModelInputs, parts: Mapping[str, Assessment]) -> Assessment:
    """The complex has converged only if every part has."""
    fits = list(parts.values())
    estimates = [estimate_rows("catch", pd.Series(dtype=float)), *_summed(fits, "summary_biomass")]
    estimates += [catch_rows(inputs.tables["catch"])] if "catch" in inputs.tables else _summed(fits, "catch")
    tested = [fit.convergence for fit in fits if fit.convergence]
    return Assessment(
        name=inputs.name,
        family=inputs.settings.family,
        kind="fit" if any(fit.kind == "fit" for fit in fits) else "import",
        last_year=max(fit.last_year for fit in fits),
        estimates=pd.concat([each for each in estimates if len(each)] or estimates[:1], ignore_index=True),
        convergence=min(tested, key=lambda each: each.converged, default=None),
    )
