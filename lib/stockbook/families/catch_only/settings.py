"""A stock that is known only by its catch."""

from __future__ import annotations

from typing import Literal

import pandas as pd

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.reading.reader import Reader
from stockbook.reading.sources import MASS, MassSource
from stockbook.reading.tables import Column, Layout
from stockbook.settings.model import ModelInputs, ModelSettings, Tables
from stockbook.settings.observations import YEAR, tidy

_CATCH = Layout((Column("fleet", "text", key=True, optional=True, default="Catch"), YEAR, Column("catch", least=0)))


def read_any_catch(reader: Reader, source: MassSource) -> pd.DataFrame:
    """fleet, year, season, catch: of whatever fleets and years the table has."""
    rows = reader.table(source, _CATCH, "catch")
    rows.refuse_ranges(rows.frame["catch"] > 0)
    return tidy(rows.frame.assign(season=1, catch=rows.frame["catch"] * MASS[source.unit]), "fleet", "year")


class CatchOnlySettings(ModelSettings):
    """A history of catches, for Tier 6. Nothing is fitted."""

    ASSESS = "stockbook.families.catch_only.model:assess"
    METHODS = "stockbook.families.catch_only.methods:describe"

    family: Literal["catch-only"]
    catch: MassSource
    """`year`, `catch`, and `fleet` if there are several."""

    def read(self, reader: Reader) -> Tables:
        return {"catch": read_any_catch(reader, self.catch)}

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None:
        advice.check_without_ages(inputs, reader, has_biomass=False)
