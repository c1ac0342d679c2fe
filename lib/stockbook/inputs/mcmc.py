"""Settings of the `mcmc` block. `--draft` skips it."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import Any

import numpy as np
from pydantic import Field

from stockbook.errors import suggest
from stockbook.inputs.analysis import Analysis, Models, check_fitted, check_models
from stockbook.inputs.model import ModelInputs
from stockbook.inputs.parameter_set import Entry
from stockbook.inputs.parameters import Prior
from stockbook.inputs.reader import Reader
from stockbook.inputs.schema import Name, Path_


def _matches(inputs: ModelInputs, pattern: str) -> list[Entry]:
    """The estimated parameters that a pattern names: `*` stands for anything, and brackets for themselves."""
    literal = pattern.replace("[", "[[]")
    return [entry for entry in inputs.parameters().entries if entry.phase and fnmatchcase(entry.name, literal)]


class McmcSettings(Analysis):
    """Posterior sampling by NUTS."""

    models: list[Name] = []
    """The models to sample; the recommended one by default."""
    chains: int = Field(4, ge=2, le=64)
    """Independent chains, which run side by side."""
    draws: int = Field(1000, ge=20, le=100_000)
    """Kept from each chain."""
    warmup: int = Field(500, ge=50, le=100_000)
    """Transitions that tune each chain, and are then dropped."""
    acceptance: float = Field(0.8, ge=0.5, lt=1)
    """The rate that the step size is tuned to. Raise it against divergences."""
    tree_depth: int = Field(10, ge=2, le=15)
    """A transition takes fewer than 2 to this power of steps. Lowering it bounds the time, and may slow mixing."""
    priors: dict[str, Prior] = {}
    """For sampling only, by name of parameter or a pattern such as "*.slope". The chapter discloses each."""
    uniform: list[str] = []
    """Parameters, or patterns, that are flat on their natural scale although the optimiser works on their logarithm."""

    def sampled(self, main: str) -> list[str]:
        return list(dict.fromkeys(self.models or [main]))

    def added_priors(self, inputs: ModelInputs) -> dict[str, Prior]:
        return {entry.name: prior for pattern, prior in self.priors.items() for entry in _matches(inputs, pattern)}

    def uniform_in(self, inputs: ModelInputs) -> list[str]:
        return [entry.name for pattern in self.uniform for entry in _matches(inputs, pattern)]

    def read(self, reader: Reader, settings: Any, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        names = self.sampled(settings.main)
        fitted = [models[name] for name in names if check_fitted(reader, models.get(name))]
        patterns: list[tuple[str, Path_]] = [(pattern, ("priors", pattern)) for pattern in self.priors]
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
