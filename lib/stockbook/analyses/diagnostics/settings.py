"""Settings of the diagnostics that refit a model. `--draft` skips them."""

from __future__ import annotations

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stockbook.analyses.diagnostics.finished_settings import Finished, FinishedSettings
from stockbook.errors import StockbookError, suggest
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, Number, Section, Years
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_fitted, check_models
from stockbook.settings.model import FittedSettings, ModelInputs

_FEWEST_YEARS = 3
"""That a peel or hindcast must leave."""


class ProfileGrid(Section):
    """Where a parameter is held: a list of values, or `between` and `points`."""

    values: list[Number] = Field([], max_length=200)
    """The values themselves."""
    between: tuple[Number, Number] | None = None
    """The ends of an even grid."""
    points: int | None = Field(None, ge=2, le=200)
    """On that grid; 9 by default."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {"values": value} if isinstance(value, list) else value

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if bool(self.values) == bool(self.between) or (self.values and self.points):
            raise ValueError("give a list of values, or else between: [lowest, highest] and points")
        if len(self.grid) < 2:
            raise ValueError("a profile needs at least two different values")
        return self

    @property
    def grid(self) -> list[float]:
        values = np.linspace(*self.between, self.points or 9) if self.between else self.values
        return sorted({float(f"{value:.12g}") for value in values})


class DiagnosticSettings(Analysis):
    """The diagnostics that refit a model. Residuals and weights need no setting."""

    TASKS = "stockbook.analyses.diagnostics.tasks:tasks"

    models: list[Name] = []
    """The models to diagnose; the recommended one by default."""
    jitter: int = Field(0, ge=0, le=1000)
    """Fits from jittered starts."""
    retrospective: int = Field(0, ge=0, le=100)
    """Peels: refits that each end one year earlier."""
    retrospective_only: list[Name] = []
    """Further models that get the peels and nothing else, as when a variant shows the pattern more clearly."""
    leave_out: bool = False
    """Refits of a state-space model without each of its surveys in turn."""
    hindcast: int = Field(0, ge=0, le=100)
    """How many of the latest years with an index are each predicted from the observations before them."""
    profiles: dict[str, ProfileGrid] = {}
    """Likelihood profiles by name of parameter, fixed or estimated. Each runs in the models that have it."""
    self_test: int = Field(0, ge=0, le=1000)
    """Refits to data simulated from the fit."""
    reweighting: Literal["francis", "mcallister-ianelli"] | None = None
    """Refits with the sample sizes that this method implies, until they settle. The model itself keeps its own."""
    finished: FinishedSettings | None = None
    """The peels, profiles and jitters that were run in Stock Synthesis. They need no refit, so a draft has them too."""

    def diagnosed(self, main: str) -> list[str]:
        return list(dict.fromkeys(self.models or [main]))

    def hindcast_years(self, inputs: ModelInputs) -> list[int]:
        years = inputs.tables["indices"]["year"] if "indices" in inputs.tables else []
        within = sorted({int(year) for year in years if year <= _years(inputs).last}, reverse=True)
        return within[: self.hindcast]

    def reweights(self, inputs: ModelInputs) -> bool:
        """Only a model with sample sizes can be."""
        sampled = [inputs.tables.get(name, ()) for name in ("lengths", "ages", "ages_at_length")]
        return self.reweighting is not None and any("size" in table for table in sampled)

    def left_out(self, inputs: ModelInputs) -> list[str]:
        """The surveys."""
        table = inputs.tables["indices"] if self.leave_out else {"fleet": []}
        return list(dict.fromkeys(table["survey" if "survey" in table else "fleet"]))

    def profiled(self, inputs: ModelInputs) -> dict[str, list[float]]:
        known = inputs.parameters().positions if self.profiles else {}
        return {name: profile.grid for name, profile in self.profiles.items() if name in known}

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> Finished | None:
        self._check_refits(reader, settings, models)
        return self.finished.read(reader.within("finished"), settings, models) if self.finished else None

    def _check_refits(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        check_models(reader, settings, self.retrospective_only, "retrospective_only")
        if self.retrospective_only and not self.retrospective:
            reader.complain("these models have no peels to run. Set retrospective too.", "retrospective_only")
        for name in self.retrospective_only if self.retrospective else ():
            if check_fitted(reader, models.get(name), "retrospective_only"):
                last_year = _years(models[name]).last - self.retrospective
                _check_peel(reader, models[name], last_year, "retrospective")
        asked = [key for key, value in self if value and key not in ("models", "retrospective_only", "finished")]
        if not asked:
            return
        names = self.diagnosed(settings.main)
        fitted = [models[name] for name in names if check_fitted(reader, models.get(name), asked[0])]
        for inputs in fitted:
            if self.retrospective:
                _check_peel(reader, inputs, _years(inputs).last - self.retrospective, "retrospective")
            if self.leave_out and not inputs.of(FittedSettings).settings.HAS_RANDOM_EFFECTS:
                remedy = "Add a model without the survey instead."
                reader.complain(f'model "{inputs.name}" is not a state-space model. {remedy}', "leave_out")
            elif len(self.left_out(inputs)) == 1:
                reader.complain(f'model "{inputs.name}" has only one survey. Remove this.', "leave_out")
            if len(years := self.hindcast_years(inputs)) < self.hindcast:
                message = f'model "{inputs.name}" has an index in {len(years)} years only. Ask for fewer.'
                reader.complain(message, "hindcast")
            elif years:
                _check_peel(reader, inputs, years[-1] - 1, "hindcast")
            for name, grid in self.profiled(inputs).items():
                _check_grid(reader, inputs, name, grid)
        if self.reweighting and len(fitted) == len(names) and not any(map(self.reweights, fitted)):
            reader.complain("no model here has compositions to reweight. Remove this.", "reweighting")
        if self.profiles and len(fitted) == len(names):
            known = [name for inputs in fitted for name in inputs.parameters().positions]
            for name in [name for name in self.profiles if name not in known]:
                reader.complain(f'there is no parameter "{name}". {suggest(name, known)}', "profiles", name)


def _years(inputs: ModelInputs) -> Years:
    return inputs.of(FittedSettings).settings.years


def _check_peel(reader: Reader, inputs: ModelInputs, last_year: int, key: str) -> None:
    """Refuse a peel that leaves too little to fit."""
    indices = inputs.tables.get("indices")
    cause = None
    if last_year - _years(inputs).first + 1 < _FEWEST_YEARS:
        cause = f"it would have fewer than {_FEWEST_YEARS} years."
    elif indices is not None and not (indices["year"] <= last_year).any():
        cause = "it would have no index."
    else:
        try:
            inputs.truncated(last_year).parameters()
        except (ValueError, StockbookError) as error:
            cause = str(error)
    if cause:
        reader.complain(f'model "{inputs.name}" cannot end in {last_year}: {cause} Ask for fewer.', key)


def _check_grid(reader: Reader, inputs: ModelInputs, name: str, grid: list[float]) -> None:
    parameters = inputs.parameters()
    entry = parameters.entries[parameters.position(name)]
    if entry.origin == "unused":
        reader.complain(f'model "{inputs.name}" does not use {name}. Remove the profile.', "profiles", name)
    elif entry.log and grid[0] <= 0:
        reader.complain(f"{name} must be above zero. Narrow the profile.", "profiles", name)
    elif grid[0] < entry.lower or grid[-1] > entry.upper:
        message = f"{name} is bounded by {entry.lower:g} and {entry.upper:g}. Narrow the profile."
        reader.complain(message, "profiles", name)
