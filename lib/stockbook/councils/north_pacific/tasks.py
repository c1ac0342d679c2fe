"""The advice for each model. In a complex, each part has its own settings, and the whole is their sum."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from stockbook.analyses.advice.compute import management_history
from stockbook.analyses.advice.tasks import tasks as tasks_of_stocks
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.run.checked import Run
from stockbook.tasks import Need, Task


def _as_part(run: Run, name: str, past_limits: Mapping[str, float]) -> Run:
    """The run of one part alone, to which the complex's history does not apply."""
    return replace(run, settings=run.settings.of_part(name), data=run.data | {"chapter": {}}, past_limits=past_limits)


def _history(run: Run, model: str, advice: NorthPacificSettings) -> pd.DataFrame | None:
    """A complex's last complete catch is the sum of its parts', unless it is on record for the whole."""
    history = management_history(run, model)
    year = run.settings.year - 1
    if history is None or year in advice.catches:
        return history
    total = 0.0
    for name in run.settings.models[model].part_names:
        own = management_history(_as_part(run, name, {"OFL": math.nan}), name)
        assert own is not None
        total += advice.parts[name].catches.get(year, own.loc[year, "catch"])
    return history.assign(catch=history["catch"].fillna({year: total}))


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    advice = run.settings.advice
    assert isinstance(advice, NorthPacificSettings)
    if not advice.parts:
        yield from tasks_of_stocks(run, draft)
        return
    for name in advice.parts:
        yield from tasks_of_stocks(_as_part(run, name, {}), draft)
    for model in [name for name in run.settings.advised if name not in advice.parts]:
        arguments = {
            "fit": Need(f"fit/{model}"),
            "parts": {name: Need(f"advice/{name}") for name in run.settings.models[model].part_names},
            "settings": advice.model_copy(update={"risk": None}),
            "year": run.settings.year,
            "history": _history(run, model, advice),
            "areas": Need(f"fit/{advice.apportion_by}") if advice.apportion_by else None,
        }
        yield Task(f"advice/{model}", "stockbook.councils.north_pacific.complex_limits:advise", arguments)
