"""A run's results, from the cache where it has them."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from stockbook.build.cache import Cache
from stockbook.build.content_key import content_key
from stockbook.build.graph import Graph
from stockbook.build.progress import Progress
from stockbook.build.sections import HANDOVER
from stockbook.build.user_folder import compiled_folder
from stockbook.build.workers import Workers
from stockbook.exhibits.chapter import Chapter, Origin
from stockbook.reading.project import Project
from stockbook.run.checked import Run, read_run
from stockbook.run.plan import plan
from stockbook.run.settings import Settings
from stockbook.tasks import Task

_FEW_TASKS = 4


def cache_of(project: Project) -> Cache[object]:
    return Cache(project.work / "results")


def compute(run: Run, cache: Cache[object], workers: Workers, progress: Progress, draft: bool) -> tuple[Chapter, str]:
    """The chapter's results, and a hash of all that a section can see of them."""
    graph = Graph(plan(run, draft))
    results = graph.run(cache, workers, progress, f"{run.name}: computing")
    labels = [(model.label, model.note) for model in run.settings.models.values()]
    return Chapter(run, results, draft), content_key([run, labels, draft, [graph.key(name) for name in results]])


def _workers(tasks: int) -> Workers:
    """A few tasks run in this process, where the model stays compiled for the next refit."""
    return Workers(compiled_folder(), 1 if tasks <= _FEW_TASKS else None)


def load(
    run: str,
    *,
    project: str | os.PathLike[str] | None = None,
    changes: Mapping[str, object] | None = None,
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
    checked = read_run(found, run, changes)
    with _workers(len(list(plan(checked, draft)))) as workers:
        chapter = compute(checked, cache_of(found), workers, Progress(), draft)[0]
    chapter._origin = Origin(found.root, dict(changes or {}))
    return chapter


def _with_needs(graph: Graph, names: Iterable[str]) -> Iterator[Task]:
    for name in names:
        yield from _with_needs(graph, graph.needs[name])
        yield graph.tasks[name]


def refit(chapter: Chapter, changes: Mapping[str, object]) -> Chapter:
    """The recommended model and its advice, with further settings changed. No file is touched.

    A key is a dotted path from the top of the parameter file, or else from the recommended model.
    """
    model = chapter.settings.main
    project = Project.find(chapter._origin.project)
    full = dict(chapter._origin.changes)
    for key, value in changes.items():
        path = key if key.partition(".")[0] in Settings.model_fields else f"models.{model}.{key}"
        full.pop(path, None)  # Changes apply in order, so the latest goes last.
        full[path] = value.item() if isinstance(value, np.generic) else value
    run = read_run(project, chapter.run, full)
    whole = Graph(plan(run, draft=True))
    wanted = [name for kind in ("fit", "advice") if (name := f"{kind}/{run.settings.main}") in whole.tasks]
    graph = Graph(_with_needs(whole, wanted))
    with _workers(len(graph.tasks)) as workers:
        results = graph.run(cache_of(project), workers, Progress(), f"{run.name}: refitting")
    return Chapter(run, results, draft=True, origin=Origin(project.root, full))
