"""The pairs of model and stock-recruit curve that MSY exhibits compare."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.analyses.msy.result import OF_LAST_YEAR, OF_NEXT_YEAR, Msy, MsyDraws
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import Printed, number, visible, weights

CURVE_NAMES = {"beverton-holt": "Beverton–Holt", "ricker": "Ricker"}
SYMBOLS = {
    "steepness": "*h*",
    "K": "*K*",
    "spawning_biomass": "*B*",
    "depletion": "*B*/*K*",
    "BMSY": "*B*~MSY~",
    "B_over_BMSY": "*B*/*B*~MSY~",
    "MSYL": "MSYL",
    "MSY": "MSY",
    "FMSY": "*F*~MSY~",
    "fishing_mortality": "*F*",
}
"""The columns of a table of reference points."""
NAMES = {
    "steepness": "Steepness",
    "K": "Unfished biomass",
    "spawning_biomass": "Spawning biomass",
    "depletion": "Share of unfished biomass",
    "BMSY": "Biomass at MSY",
    "B_over_BMSY": "Share of biomass at MSY",
    "MSYL": "Biomass at MSY over unfished",
    "MSY": "MSY",
    "FMSY": "Fishing mortality at MSY",
    "fishing_mortality": "Fishing mortality",
    "F_over_FMSY": "Share of fishing mortality at MSY",
    "catch_at_FMSY": "Overfishing limit",
    "catch_at_target": "Catch at the target rate",
}
"""The same and others, in words."""
WEIGHTS = ("K", "spawning_biomass", "BMSY", "MSY", *OF_NEXT_YEAR)


class Case(NamedTuple):
    msy: Msy
    scenario: str
    label: str
    """Of the model."""

    @property
    def points(self) -> pd.Series:
        return self.msy.points.loc[self.scenario]

    @property
    def curve_name(self) -> str:
        return CURVE_NAMES[self.msy.curves[self.scenario].form]

    @property
    def full_label(self) -> str:
        return f"{self.label}, {self.curve_name}" if self.scenario else self.label


def cases(chapter: Chapter, models: Sequence[str] = ()) -> list[Case]:
    """Every curve of each model; by default, of each model that has reference points."""
    names = list(models or [name for name in chapter.models if chapter.has("msy", name)])
    if not names:
        raise StockbookError(f'{chapter.run} has no MSY reference points. Add "msy: {{}}" to its parameter file.')
    found = [chapter.result("msy", name) for name in names]
    return [Case(each, scenario, chapter.label(each.model)) for each in found for scenario in each.curves]


def draws_of(chapter: Chapter, model: str) -> MsyDraws | None:
    """A model's reference points over its posterior, or else its bootstrap."""
    if chapter.has("msy_posterior", model):
        return chapter.result("msy_posterior", model)
    return chapter.result("msy_bootstrap", model) if chapter.has("msy_bootstrap", model) else None


def is_unmixed(chapter: Chapter, model: str) -> bool:
    return chapter.has("mcmc", model) and not chapter.result("mcmc", model).mixed


def printed(name: str, values: Iterable[float], size: float) -> list[Printed]:
    """A column of one quantity. Weights are divided by `size`."""
    if name not in WEIGHTS:
        return number(list(values), 2)
    return weights(values) if size == 1 else visible([value / size for value in values], 1)


def interval_cell(lower: Printed, upper: Printed) -> str | None:
    return None if np.isnan(lower.value) else f"{lower}–{upper}"


def intervals(chapter: Chapter, draws: MsyDraws, scenario: str) -> pd.DataFrame:
    """By quantity. Reference points are found for a sample of the draws; the model's own quantities use them all.

    A posterior that has not mixed gives none.
    """
    found = draws.intervals(scenario)
    if draws.source == "posterior" and is_unmixed(chapter, draws.model):
        return found * np.nan
    if draws.source == "posterior" and not scenario:
        posterior = chapter.result("mcmc", draws.model)
        for name in found.index.intersection(list(posterior.derived)):
            found.loc[name] = posterior.interval(name, draws.year if name in OF_LAST_YEAR else None)
    return found
