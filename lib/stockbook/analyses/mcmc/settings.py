"""Settings of the `mcmc` block. `--draft` skips it."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import Annotated

import numpy as np
from pydantic import Field

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import Entry
from stockbook.reading.reader import Reader
from stockbook.reading.schema import KeyPath, Name, Positive, Section, Span
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models, check_sampled
from stockbook.settings.model import FittedSettings, ModelInputs
from stockbook.settings.parameters import Prior


def _matches(inputs: ModelInputs, pattern: str) -> list[Entry]:
    """The estimated parameters that a pattern names: `*` stands for anything, and brackets for themselves."""
    literal = pattern.replace("[", "[[]")
    return [entry for entry in inputs.parameters().entries if entry.phase and fnmatchcase(entry.name, literal)]


Draws = Annotated[int, Field(ge=20, le=100_000)]
Warmup = Annotated[int, Field(ge=50, le=100_000)]
Acceptance = Annotated[float, Field(ge=0.5, lt=1)]


class Steps(Span):
    """The fewest and the most leapfrog steps of a trajectory, written 64-127."""

    first: int = Field(ge=1, le=3000)


class Effort(Section):
    """One model's own values for these keys of the `mcmc` block."""

    draws: Draws | None = None
    warmup: Warmup | None = None
    acceptance: Acceptance | None = None
    steps: Steps | None = None


class McmcSettings(Analysis):
    """Posterior sampling by Hamiltonian Monte Carlo: NUTS, unless `steps` is given."""

    TASKS = "stockbook.analyses.mcmc.tasks:tasks"

    models: list[Name] = []
    """The models to sample; the recommended one by default."""
    chains: int = Field(4, ge=2, le=64)
    """Independent chains, which run side by side."""
    draws: Draws = 1000
    """Kept from each chain."""
    warmup: Warmup = 500
    """Transitions that tune each chain, and are then dropped."""
    acceptance: Acceptance = 0.8
    """The rate that the step size is tuned to. Raise it against divergences."""
    tree_depth: int = Field(10, ge=2, le=15)
    """A transition takes fewer than 2 to this power of steps. Lowering it bounds the time, and may slow mixing."""
    steps: Steps | None = None
    """Each trajectory takes a random number of steps from this range, and does not stop at a U-turn. For a
    posterior with a long, curved tail, in which NUTS turns back too soon."""
    catch_log_sd: Annotated[Positive, Field(le=1)] | None = None
    """For a model that removes its catch exactly: sample each year's log F, with this lognormal error in the catch.
    It changes the model slightly, and the chapter says so."""
    log_recruits: bool = False
    """Sample log recruits in place of their deviations from a stock-recruit curve. The posterior is the same."""
    by_model: dict[Name, Effort] = {}
    """Longer or shorter runs for some of the models."""
    priors: dict[str, Prior] = {}
    """For sampling only, by name of parameter or a pattern such as "*.slope". The chapter discloses each."""
    uniform: list[str] = []
    """Parameters, or patterns, that are flat on their natural scale although the optimiser works on their logarithm."""

    def sampled(self, main: str) -> list[str]:
        return list(dict.fromkeys(self.models or [main]))

    def of(self, model: str) -> McmcSettings:
        """The settings that one model is sampled with."""
        own = {key: value for key, value in self.by_model.get(model, Effort()) if value is not None}
        return self.model_copy(update=own | {"models": [model], "by_model": {}})

    def added_priors(self, inputs: ModelInputs) -> dict[str, Prior]:
        return {entry.name: prior for pattern, prior in self.priors.items() for entry in _matches(inputs, pattern)}

    def uniform_in(self, inputs: ModelInputs) -> list[str]:
        return [entry.name for pattern in self.uniform for entry in _matches(inputs, pattern)]

    def frees_fishing(self, inputs: ModelInputs) -> bool:
        return self.catch_log_sd is not None and inputs.of(FittedSettings).settings.solves_fishing

    def replaced_deviations(self, inputs: ModelInputs) -> dict[int, str]:
        """By year, the deviations that give way to recruits. One with a further prior stays as it is."""
        if not self.log_recruits:
            return {}
        added = self.added_priors(inputs)
        deviations = inputs.of(FittedSettings).settings.free_deviations(inputs)
        return {year: name for year, name in deviations.items() if name not in added}

    def _check_used(self, reader: Reader, names: list[str], fitted: list[ModelInputs]) -> None:
        for name in [name for name in self.by_model if name not in names]:
            reader.complain(f'model "{name}" is not sampled. {suggest(name, names)}', "by_model", name)
        if "tree_depth" in self.model_fields_set and all(self.of(name).steps for name in names):
            reader.complain("steps sets the length of each trajectory, so this has no effect. Remove it.", "tree_depth")
        if self.catch_log_sd and len(fitted) == len(names) and not any(map(self.frees_fishing, fitted)):
            reader.complain("no sampled model solves its F from a catch in weight. Remove this.", "catch_log_sd")

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        names = self.sampled(settings.main)
        fitted = [models[name] for name in names if check_sampled(reader, models.get(name))]
        self._check_used(reader, names, fitted)
        patterns: list[tuple[str, KeyPath]] = [(pattern, ("priors", pattern)) for pattern in self.priors]
        patterns += [(pattern, ("uniform", at)) for at, pattern in enumerate(self.uniform)]
        for inputs in fitted:
            if not (estimated := _matches(inputs, "*")):
                reader.complain(f'model "{inputs.name}" estimates nothing, so it has no posterior. Remove it.')
            taken = {entry.name for entry in estimated if np.isfinite(entry.prior_sd)}
            for pattern, path in patterns:
                entries = _matches(inputs, pattern)
                if twice := [entry.name for entry in entries if entry.name in taken]:
                    reader.complain(f"{twice[0]} has a prior already. Keep one.", *path)
                lognormal = path[0] == "priors" and self.priors[pattern].median
                if lognormal and (negative := [entry.name for entry in entries if entry.lower < 0]):
                    reader.complain(
                        f"{negative[0]} may be negative, so it cannot be lognormal. Give mean and sd.", *path
                    )
                taken |= {entry.name for entry in entries}
        for pattern, path in patterns if len(fitted) == len(names) else ():
            if not any(_matches(inputs, pattern) for inputs in fitted):
                remedy = suggest(pattern, [entry.name for inputs in fitted for entry in _matches(inputs, "*")])
                reader.complain(f'no estimated parameter matches "{pattern}". {remedy}', *path)
