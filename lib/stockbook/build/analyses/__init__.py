"""The tasks that a run calls for.

Each top-level block of the parameter file that computes something has a module of its name here,
with a function `tasks(run, draft)`.
"""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

from stockbook.build.tasks import Task
from stockbook.inputs.run import Run


def plan(run: Run, draft: bool) -> Iterator[Task]:
    for key, block in run.settings:
        if block and find_spec(f"{__name__}.{key}"):
            yield from import_module(f"{__name__}.{key}").tasks(run, draft)
