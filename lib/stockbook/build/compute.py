"""A run's results, from the cache where it has them."""

from __future__ import annotations

import os
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stockbook.build.analyses import plan
from stockbook.build.cache import Cache, content_key
from stockbook.build.progress import Progress
from stockbook.build.sections import HANDOVER
from stockbook.build.tasks import Graph
from stockbook.build.workers import Workers
from stockbook.exhibits.chapter import Chapter
from stockbook.inputs.project import Project
from stockbook.inputs.run import Run, read_run


def cache_of(project: Project) -> Cache:
    return Cache(project.work / "results")


def compute(run: Run, cache: Cache, workers: Workers, progress: Progress, draft: bool) -> tuple[Chapter, str]:
    """The chapter's results, and a hash of all that a section can see of them."""
    graph = Graph(plan(run, draft))
    results = graph.run(cache, workers, progress, f"{run.name}: computing")
    labels = [(model.label, model.note) for model in run.settings.models.values()]
    return Chapter(run, results, draft), content_key([run, labels, draft, [graph.key(name) for name in results]])


def load(
    run: str,
    *,
    project: str | os.PathLike[str] | None = None,
    changes: Mapping[str, Any] | None = None,
    draft: bool = False,
) -> Chapter:
    """The results of a run, computing whatever the cache lacks.

    `project` is found from the working directory by default. `changes` overrides settings by
    dotted path, as `--set` does. `draft` skips the slow diagnostics.
    """
    if (handed := os.environ.get(HANDOVER)) and project is None and not changes:
        chapter: Chapter = pickle.loads(Path(handed).read_bytes())
        if chapter.run == run:
            return chapter
    found = Project.find(project)
    workers = Workers(found.work / "compiled")
    return compute(read_run(found, run, changes), cache_of(found), workers, Progress(), draft)[0]
