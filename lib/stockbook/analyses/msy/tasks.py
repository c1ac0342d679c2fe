"""MSY reference points of each model, and their spread where the model is sampled."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.analyses.mcmc.settings import McmcSettings
from stockbook.run.checked import Run
from stockbook.tasks import Need, Task


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings
    assert settings.msy is not None
    samplers = [("posterior", "mcmc", settings.mcmc), ("bootstrap", "bootstrap", settings.bootstrap)]
    for model in settings.msy.chosen(settings):
        shared = {"fit": Need(f"fit/{model}"), "settings": settings.msy}
        advised = {
            "advised": model in settings.advised,
            "taken": settings.advice.MSY_RESULTS if settings.advice else (),
        }
        yield Task(f"msy/{model}", "stockbook.analyses.msy.compute:assess_msy", shared | advised)
        for source, key, block in samplers:
            if block and not draft and model in block.sampled(settings.main):
                draws = {"inputs": run.models[model], "sample": Need(f"{key}/{model}"), "source": source}
                if isinstance(block, McmcSettings):
                    draws["sampling"] = block.of(model)
                yield Task(f"msy_{source}/{model}", "stockbook.analyses.msy.draws:over_draws", shared | draws)
