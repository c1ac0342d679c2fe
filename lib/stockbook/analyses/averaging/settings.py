"""Settings of the Bayesian average of catch over two uncertain parameters."""

from __future__ import annotations

import pandas as pd
from pydantic import Field

from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, Number, Positive, Section
from stockbook.reading.sources import Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models, check_parameter

LIKELIHOOD_TERMS = ("mean_x", "mean_y", "sd_x", "sd_y", "correlation")
CATCH_TERMS = ("constant", "x", "y", "xx", "yy", "xy")
_TERMS = LIKELIHOOD_TERMS + CATCH_TERMS


class Axis(Section):
    """One of the two parameters, with its normal prior."""

    parameter: str
    """Its name in the model."""
    mean: Number
    sd: Positive


class AveragingSettings(Analysis):
    """Profile two parameters, and take the geometric-mean catch over their posterior."""

    TASKS = "stockbook.analyses.averaging.tasks:tasks"

    over: dict[Name, Axis] = Field(min_length=2, max_length=2)
    """The two parameters, by symbol."""
    correlation: float = Field(0, gt=-1, lt=1)
    """Of the prior."""
    points: int = Field(7, ge=3, le=51)
    """Points along each axis of the first grid."""
    reach: Positive = 2
    """The first grid spans this many prior SDs either side of the mean."""
    tolerance: float = Field(0.01, ge=1e-4, le=0.1)
    """Where the refits are summed directly, the spacing is halved until the catch moves by less than this share."""
    given: dict[Name, Source] = {}
    """For a replayed model, a `term,value` table of surfaces to use in place of a profile."""
    mean_model: Name | None = None
    """A model whose two parameters are fixed at the means of the weighting distribution."""

    def _read_given(self, reader: Reader, model: str) -> pd.Series:
        layout = Layout((Column("term", "text", key=True, choices=_TERMS), Column("value")))
        rows = reader.table(self.given[model], layout, "given", model)
        if absent := [term for term in _TERMS if term not in set(rows.frame["term"])]:
            rows.complain(f"there is no row for {', '.join(absent)}. Add it.")
        return rows.frame.set_index("term")["value"]

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> dict[str, pd.Series]:
        """The given surfaces, by model."""
        check_models(reader, settings, self.given, "given")
        check_models(reader, settings, [self.mean_model], "mean_model")
        if not settings.has("advice"):
            reader.complain('averaging needs an "advice" block, to define the catch. Add it.')
            return {}
        advised = settings.advised
        if self.mean_model in advised:
            reader.complain("the mean model cannot also be one that advice is averaged for.", "mean_model")
        for name in {*advised, self.mean_model or settings.main} - set(self.given):
            for symbol, axis in self.over.items():
                check_parameter(reader, models.get(name), axis.parameter, "over", symbol, "parameter")
        for symbol, axis in self.over.items():
            if axis.mean <= self.reach * axis.sd:
                reader.complain(f"the grid of {symbol} reaches zero. Lower its sd, or reach.", "over", symbol)
        return {model: self._read_given(reader, model) for model in self.given}
