"""The catches as an `Assessment`. Nothing is fitted."""

from __future__ import annotations

import pandas as pd

from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.settings.model import ModelInputs


def catch_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Each year's catch, summed over fleets."""
    return estimate_rows("catch", table.groupby("year")["catch"].sum())


def assess(inputs: ModelInputs) -> Assessment:
    catch = inputs.tables["catch"]
    return Assessment(inputs.name, inputs.settings.family, "import", int(catch["year"].max()), catch_rows(catch))
