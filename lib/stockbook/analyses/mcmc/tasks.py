"""Posterior sampling: a task for each chain, and one that joins them."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.run.checked import Run
from stockbook.tasks import Need, Task


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings.mcmc
    assert settings is not None
    for model in [] if draft else settings.sampled(run.settings.main):
        shared = {"inputs": run.models[model], "fit": Need(f"fit/{model}"), "settings": settings.of(model)}
        chains = [Need(f"_chain/{model}/{number}") for number in range(settings.chains)]
        for number, need in enumerate(chains):
            yield Task(need.name, "stockbook.analyses.mcmc.compute:chain", {**shared, "number": number})
        yield Task(f"mcmc/{model}", "stockbook.analyses.mcmc.compute:posterior", {**shared, "chains": chains})
