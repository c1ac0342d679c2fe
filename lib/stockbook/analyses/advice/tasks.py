"""The council's advice for each advised model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from stockbook.analyses.advice.compute import management_history
from stockbook.families.tasks import fit_task
from stockbook.run.checked import Run
from stockbook.settings.model import FittedSettings, ModelInputs
from stockbook.tasks import Need, Task


def _with_errors(inputs: ModelInputs) -> Iterator[Task]:
    """The model's fit, replaced by the same one with the errors of its stock."""
    plain = replace(fit_task(inputs), name=f"_fit/{inputs.name}")
    yield plain
    arguments = {"inputs": inputs, "fit": Need(plain.name)}
    yield Task(f"fit/{inputs.name}", "stockbook.families.stock_errors:with_stock_errors", arguments)


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings
    advice = run.settings.advice
    assert advice is not None
    for model in settings.advised:
        if advice.uncertainty and isinstance(run.models[model].settings, FittedSettings):
            yield from _with_errors(run.models[model])
        arguments = {
            "fit": Need(f"fit/{model}"),
            "settings": advice.model_copy(update={"risk": None}),
            "year": settings.year,
            "seed": settings.seed,
            "history": management_history(run, model),
            "results": {name: Need(name) for name in advice.needs(settings, model, draft=draft)},
            "areas": Need(f"fit/{advice.apportion_by}") if advice.apportion_by else None,
        }
        yield Task(f"advice/{model}", "stockbook.analyses.advice.compute:advise", arguments)
