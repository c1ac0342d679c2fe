"""The bootstrap: a task for each batch of refits, and one that joins them."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.run.checked import Run
from stockbook.tasks import Need, Task

_MODULE = "stockbook.analyses.bootstrap.compute"
_BATCH = 50


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings.bootstrap
    assert settings is not None
    for model in [] if draft else settings.sampled(run.settings.main):
        inputs = run.models[model]
        batches = []
        for first in range(0, settings.replicates, _BATCH):
            numbers = list(range(first, min(first + _BATCH, settings.replicates)))
            batches.append(Need(f"_bootstrap/{model}/{first}"))
            arguments = {"inputs": inputs, "fit": Need(f"fit/{model}"), "numbers": numbers}
            yield Task(batches[-1].name, f"{_MODULE}:refits", arguments)
        joined = {"inputs": inputs, "replicates": settings.replicates, "batches": batches}
        yield Task(f"bootstrap/{model}", f"{_MODULE}:summarise", joined)
