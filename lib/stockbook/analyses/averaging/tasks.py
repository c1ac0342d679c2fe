"""The two-parameter profile and its average. A draft runs all of it, since the ABC rests on it."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.families.tasks import fit_task
from stockbook.run.checked import Run
from stockbook.tasks import Need, Task

_MODULE = "stockbook.analyses.averaging.compute"


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings.averaging
    assert settings is not None
    given = run.read_by(settings)
    shared = {"settings": settings, "year": run.settings.year}
    for model in run.settings.advised:
        name = f"averaging/{model}"
        if model in given:
            yield Task(name, f"{_MODULE}:from_surfaces", {"model": model, "terms": given[model], **shared})
            continue
        rows = [Need(f"_grid/{model}/{row}") for row in range(settings.points)]
        refit = {"inputs": run.models[model], "fit": Need(f"fit/{model}"), "advice": run.settings.advice}
        for row, need in enumerate(rows):
            yield Task(
                need.name, "stockbook.analyses.averaging.catch_profile:profile_row", {**refit, **shared, "row": row}
            )
        yield Task(name, "stockbook.analyses.averaging.catch_profile:average", {**refit, **shared, "rows": rows})
    if settings.mean_model:
        main = Need(f"averaging/{run.settings.main}")
        yield Task("_means/averaging", f"{_MODULE}:means", {"settings": settings, "averaging": main})
        yield fit_task(run.models[settings.mean_model], fixed=Need("_means/averaging"))
