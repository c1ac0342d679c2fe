"""The peels that the retrospective adjustment rests on, and then the advice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from stockbook.analyses.advice import tasks as advice
from stockbook.analyses.diagnostics import tasks as diagnostics
from stockbook.analyses.diagnostics.settings import DiagnosticSettings
from stockbook.councils.northeast.settings import NortheastSettings
from stockbook.run.checked import Run
from stockbook.tasks import Task


def _peels(run: Run, model: str, count: int) -> Iterator[Task]:
    """As the diagnostics would plan them. The chapter shows these, unless the diagnostics then plan their own."""
    asked = run.settings.model_copy(update={"diagnostics": DiagnosticSettings(models=[model], retrospective=count)})
    for task in diagnostics.tasks(replace(run, settings=asked), False):
        if task.name == f"retrospective/{model}":
            yield from (task, replace(task, name=f"_rho/{model}"))
        elif task.name.startswith("_peel/"):
            yield task


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    """The diagnostics share any peel that they ask for too."""
    settings = run.settings.advice
    assert isinstance(settings, NortheastSettings)
    for model in run.settings.advised:
        if settings.is_peeled(run.settings, model):
            yield from _peels(run, model, settings.peels)
    yield from advice.tasks(run, draft)
