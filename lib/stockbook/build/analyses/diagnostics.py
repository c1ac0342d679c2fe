"""The refits that diagnose the recommended model."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.build.tasks import Need, Task
from stockbook.inputs.run import Run


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings, inputs = run.settings.diagnostics, run.models[run.settings.main]
    if draft or not settings.jitter:
        return
    starts = [Need(f"_jitter/{inputs.name}/{number}") for number in range(settings.jitter)]
    for number, need in enumerate(starts):
        yield Task(need.name, "stockbook.estimation.jitter:jitter_once", {"inputs": inputs, "number": number})
    arguments = {
        "fit": Need(f"fit/{inputs.name}"),
        "spread": inputs.settings.estimation.spread,
        "starts": starts,
    }
    yield Task(f"jitter/{inputs.name}", "stockbook.estimation.jitter:summarise", arguments)
