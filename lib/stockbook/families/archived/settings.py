"""A model that an earlier run fitted, taken from its archive."""

from __future__ import annotations

from typing import Literal

import pandas as pd

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, AdviceSettings
from stockbook.reading.archive import named_archive
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name
from stockbook.results.assessment import Assessment
from stockbook.results.plain import from_json, to_json
from stockbook.settings.model import ModelInputs, ModelSettings, Tables


class ArchivedSettings(ModelSettings):
    """The accepted results of an earlier run, with no refit: for a harvest projection, or to compare with."""

    ASSESS = "stockbook.families.archived.model:assess"
    METHODS = "stockbook.families.archived.methods:describe"
    FITTED_ELSEWHERE = True

    family: Literal["archived"]
    run: Name
    """A folder under reports/archive."""
    model: Name | None = None
    """One of that run's models; the recommended one by default."""

    def read(self, reader: Reader) -> Tables:
        archive = named_archive(reader, self.run, self.model, "run")
        stored = pd.DataFrame({"json": [to_json(archive.assessment(self.model))]})
        return archive.tables(self.model) | {"_assessment": stored}

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None:
        """A projection needs a catch for each year since the model's last."""
        fit = stored_assessment(inputs)
        if fit.stock is not None and advice.basis_of(inputs.name).on_ages:
            first = fit.stock.previous if fit.stock.previous and advice.council == DEFAULT_COUNCIL else fit.stock
            advice.check_catches(reader, first.year, max(fit.stock.year, fit.last_year + 1), year)


def stored_assessment(inputs: ModelInputs) -> Assessment:
    """The results that `read` put among the tables."""
    return from_json(inputs.tables["_assessment"]["json"].item())
