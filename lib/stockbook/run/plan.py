"""The tasks that a run calls for."""

from __future__ import annotations

from collections.abc import Iterator
from pkgutil import resolve_name

from stockbook.families.tasks import fit_task
from stockbook.run.checked import Run
from stockbook.settings.analysis import Analysis
from stockbook.tasks import Task


def plan(run: Run, draft: bool) -> Iterator[Task]:
    """A fit of each model, and then the tasks of each analysis, which may replace a fit."""
    yield from map(fit_task, run.models.values())
    for _, block in run.settings:
        if isinstance(block, Analysis) and block.TASKS:
            yield from resolve_name(block.TASKS)(run, draft)
