"""A run's results, from the cache where it has them."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from stockbook.build.cache import Cache
from stockbook.build.content_key import content_key
from stockbook.build.graph import Graph
from stockbook.build.progress import Progress
from stockbook.build.sections import HANDOVER, UNPARAMETERIZED
from stockbook.build.user_folder import compiled_folder
from stockbook.build.workers import Workers
from stockbook.errors import InputError, StockbookError, suggest
from stockbook.exhibits.chapter import Chapter, Origin
from stockbook.reading.project import Project
from stockbook.reading.yaml_file import read_yaml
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


def _run_here(project: Project) -> str:
    """The latest run whose sections are in the working directory, as they are for a notebook in Jupyter."""
    here = Path.cwd().resolve()
    years = {}
    for run in project.runs():
        with suppress(InputError):
            written = read_yaml(project.existing(run), run)
            folder = project.notebooks(str(written.get("notebooks") or written.get("stock")))
            if folder.resolve() == here:
                years[run] = str(written.get("year"))
    latest = [run for run, year in years.items() if year == max(years.values())]
    if len(latest) != 1:
        cause = f"{len(latest)} runs of one year have" if latest else "No run has"
        raise InputError(f"{cause} sections in {here}. Name a run in load(). {suggest('', latest or project.runs())}")
    return latest[0]


def load(
    run: str | None = None,
    *,
    project: str | os.PathLike[str] | None = None,
    changes: Mapping[str, object] | None = None,
    draft: bool = False,
) -> Chapter:
    """The results of a run, computing whatever the cache lacks.

    In a section, `run` is by default the one being built; in Jupyter, the latest that has this folder's sections.
    `project` is found from the working directory by default. `changes` overrides settings by
    dotted path, as `--set` does. `draft` skips the slow diagnostics.
    """
    if (handed := os.environ.get(HANDOVER)) and project is None:
        chapter: Chapter = pickle.loads(Path(handed).read_bytes())
        run = chapter.run if run is None else run
        if chapter.run == run and not changes:
            return chapter
        if chapter.run != run and os.environ.get(UNPARAMETERIZED):
            raise StockbookError(
                f'it loads "{run}", but {chapter.run} is being built. Call load() with no name. '
                "To load another run on purpose, give the section a cell tagged parameters."
            )
    found = Project.find(project)
    checked = read_run(found, _run_here(found) if run is None else run, changes)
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
