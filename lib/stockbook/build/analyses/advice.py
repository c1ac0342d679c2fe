"""Tier advice for each advised model."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.build.tasks import Need, Task
from stockbook.inputs.run import Run


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings
    for model in settings.advised:
        arguments = {
            "fit": Need(f"fit/{model}"),
            "settings": settings.advice,
            "year": settings.year,
            "seed": settings.seed,
            "history": run.data["chapter"].get("history"),
            "averaging": Need(f"averaging/{model}") if settings.averaging else None,
        }
        yield Task(f"advice/{model}", "stockbook.advice.tier3:advise", arguments)
