"""Whether a model gives back its own estimates from data simulated around them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics.result import SelfTest, main_series
from stockbook.families.family import model_of
from stockbook.families.fitting import persistent_refit
from stockbook.results.assessment import Assessment
from stockbook.settings.model import ModelInputs

_STREAM = 1
"""Keeps these random numbers apart from others that follow from the same seed."""


def replicate(inputs: ModelInputs, fit: Assessment, number: int) -> pd.DataFrame | None:
    """The main series from one simulated data set; None if the fit to it does not converge."""
    drawn = model_of(inputs).simulated(fit, np.random.default_rng([inputs.seed, number, _STREAM]))
    found = persistent_refit(replace(inputs, tables=inputs.tables | drawn), fit)
    return main_series(found) if found.converged else None


def summarise(fit: Assessment, refits: list[pd.DataFrame | None]) -> SelfTest:
    return SelfTest(fit.name, main_series(fit), [each for each in refits if each is not None], len(refits))
