"""One model's advice, from whichever council the parameter file names."""

from __future__ import annotations

import pandas as pd

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.analyses.averaging.result import Averaging
from stockbook.councils.council import council_named
from stockbook.results.advice import Advice
from stockbook.results.assessment import Assessment
from stockbook.run.checked import Run
from stockbook.settings.observations import yearly_catch

_FITTED_EARLIER = ("archived", "stock-synthesis", "projection-model")
"""Their last catch may date from before that year ended."""


def management_history(run: Run, model: str) -> pd.DataFrame | None:
    """Catch, OFL and ABC by year. What it lacks of the last complete year comes from earlier results, and the data."""
    history = run.chapter_tables.get("history")
    if history is None and not run.past_limits:
        return None
    year = run.settings.year - 1
    inputs = run.models[model]
    advice = run.settings.advice
    known = dict(run.past_limits)
    is_stated = advice is not None and year in advice.catches
    if "catch" in inputs.tables and inputs.settings.family not in _FITTED_EARLIER and not is_stated:
        known["catch"] = yearly_catch(inputs.tables["catch"]).get(year, float("nan"))
    row = pd.DataFrame(known, index=[year], columns=["catch", "OFL", "ABC"], dtype=float)
    return row if history is None else history.combine_first(row)


def advise(
    fit: Assessment,
    settings: AdviceSettings,
    year: int,
    seed: int,
    history: pd.DataFrame | None = None,
    averaging: Averaging | None = None,
    areas: Assessment | None = None,
) -> Advice:
    return council_named(settings.council).advise(fit, settings, year, seed, history, averaging, areas)
