"""The meta-analysis of steepness. It takes about a second, so a draft runs it too."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.run.checked import Run
from stockbook.tasks import Need, Task


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings
    assert settings.steepness is not None
    arguments = {
        "fit": Need(f"fit/{settings.main}"),
        "settings": settings.steepness,
        "related": run.read_by(settings.steepness),
        "label": settings.chapter.species,
    }
    yield Task(f"steepness/{settings.main}", "stockbook.analyses.steepness.compute:analyse", arguments)
