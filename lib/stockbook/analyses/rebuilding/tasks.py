"""The rebuilding analysis of each chosen model. A draft runs it too."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.run.checked import Run
from stockbook.tasks import Need, Task


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings.rebuilding
    assert settings is not None
    models = settings.analysed(run.settings.main)
    for model in models:
        arguments = {
            "fit": Need(f"fit/{model}"),
            "settings": settings,
            "seed": run.settings.seed,
            "maternity": run.read_by(settings),
            "lead": Need(f"rebuilding/{models[0]}") if model != models[0] else None,
        }
        if run.settings.msy and model in run.settings.msy.chosen(run.settings):
            arguments["msy"] = Need(f"msy/{model}")
        if model in run.settings.advised:
            arguments["advice"] = Need(f"advice/{model}")
        yield Task(f"rebuilding/{model}", "stockbook.analyses.rebuilding.compute:analyse", arguments)
