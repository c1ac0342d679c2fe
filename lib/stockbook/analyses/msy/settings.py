"""Settings of the `msy` block."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from stockbook.reading.reader import Reader
from stockbook.reading.schema import Fraction, Name, Positive, Years
from stockbook.results.stock_recruit import FEWEST_PAIRS
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models, check_projectable, years_of


class MsySettings(Analysis):
    """MSY reference points and status, with intervals for the models that `mcmc` or `bootstrap` samples."""

    TASKS = "stockbook.analyses.msy.tasks:tasks"

    models: list[Name] = []
    """By default, all but those that are only for comparison."""
    curves: list[Literal["beverton-holt", "ricker"]] = Field(["beverton-holt", "ricker"], min_length=1)
    """Fitted afterwards to a model that has no stock-recruit curve. Each is a scenario."""
    recruitment: Years | None = None
    """The years of recruitment that those curves are fitted to; all by default."""
    bias_correction: bool = False
    """Whether those curves are raised from median to mean recruitment."""
    overfished_below: Fraction = 0.5
    """The share of BMSY below which a stock is overfished."""

    target_fishing: Annotated[Positive, Field(le=1)] | None = None
    """A share of FMSY, such as 0.75. With it, next year's catch is projected at that rate and at FMSY."""

    def chosen(self, settings: RunSettings) -> list[str]:
        counted = [name for name in settings.models if not settings.is_only_compared(name)]
        return list(dict.fromkeys(self.models or counted))

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        for name in self.chosen(settings):
            if name in models:
                check_projectable(reader, models[name], "msy")
        if not (wanted := self.recruitment):
            return
        if len(wanted.values) < FEWEST_PAIRS:
            reader.complain(f"a curve needs at least {FEWEST_PAIRS} years. Widen the range.", "recruitment")
        for name in self.chosen(settings):
            years = years_of(settings.models.get(name))
            if years and not years.covers(wanted):
                message = f'{wanted} is not within the years of model "{name}", {years}. Correct it.'
                reader.complain(message, "recruitment")
