"""Tier advice for each advised model."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from stockbook.run.checked import Run
from stockbook.settings.observations import yearly_catch
from stockbook.tasks import Need, Task

_FITTED_EARLIER = ("archived", "stock-synthesis", "projection-model")
"""Their last catch may date from before that year ended."""


def _history(run: Run, model: str) -> pd.DataFrame | None:
    """The management history. What it lacks of the last complete year comes from earlier results, and the data."""
    history, year = run.data["chapter"].get("history"), run.settings.year - 1
    inputs, advice = run.models[model], run.settings.advice
    if history is None and not run.past_limits:
        return None
    known = dict(run.past_limits)
    is_stated = advice is not None and year in advice.catches
    if "catch" in inputs.tables and inputs.settings.family not in _FITTED_EARLIER and not is_stated:
        known["catch"] = yearly_catch(inputs.tables["catch"]).get(year, float("nan"))
    row = pd.DataFrame(known, index=[year], columns=["catch", "OFL", "ABC"], dtype=float)
    return row if history is None else history.combine_first(row)


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings, advice = run.settings, run.settings.advice
    assert advice is not None
    for model in settings.advised:
        arguments = {
            "fit": Need(f"fit/{model}"),
            "settings": advice.model_copy(update={"risk": None}),
            "year": settings.year,
            "seed": settings.seed,
            "history": _history(run, model),
            "averaging": Need(f"averaging/{model}") if settings.averaging else None,
            "areas": Need(f"fit/{advice.apportion_by}") if advice.apportion_by else None,
        }
        yield Task(f"advice/{model}", "stockbook.councils.north_pacific.tiers:advise", arguments)
