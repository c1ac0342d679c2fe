"""The council's advice for each advised model."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.analyses.advice.compute import management_history
from stockbook.run.checked import Run
from stockbook.tasks import Need, Task


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings
    advice = run.settings.advice
    assert advice is not None
    for model in settings.advised:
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
