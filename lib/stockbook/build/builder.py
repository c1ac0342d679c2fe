"""Building a run, or finding that nothing has changed. That path imports nothing heavy."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace

from filelock import FileLock, Timeout

from stockbook.build import engines, kernels
from stockbook.build.freshness import is_current
from stockbook.build.options import Options
from stockbook.build.progress import Progress
from stockbook.build.report_folder import latest, read_manifest, tidy
from stockbook.build.user_folder import HOME, compiled_folder, user_folder
from stockbook.build.workers import Workers
from stockbook.files import writing
from stockbook.reading.manifest import Manifest
from stockbook.reading.project import Project


@contextmanager
def locked(project: Project, run: str, progress: Progress) -> Iterator[None]:
    """Only one process at a time works on a run's report."""
    path = project.work / "locks" / f"{project.report(run).name}.lock"
    lock = FileLock(path)
    try:
        with writing(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(blocking=False)
    except Timeout:
        progress.say(f"{run}: waiting for another build of it to finish")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _build_changed(
    project: Project, run: str, options: Options, progress: Progress, workers: Workers, *, is_rebuild: bool
) -> Manifest:
    if user_folder() is None:
        progress.say(f"{run}: your home folder cannot be written, so no result is reused. Set {HOME} to one that can.")
    # Most rebuilds run one section, in this process. Its kernel loads on a spare core while the inputs are read.
    if is_rebuild and workers.has_spare_core:
        kernels.start_ahead()
    from stockbook.build.steps import build_afresh

    return build_afresh(project, run, options, progress, workers)


def build(project: Project, run: str, options: Options, progress: Progress, workers: Workers | None = None) -> Manifest:
    """Bring reports/RUN up to date, or leave the results beside it if it is held open. Returns their manifest."""
    project.existing(run)
    options = replace(options, engine=engines.choose(options.engine))
    with locked(project, run, progress):
        notes: list[str] = []
        manifest = read_manifest(tidy(project.report(run), notes))
        for note in notes:
            progress.say(f"{run}: {note}", "yellow")
        if is_current(project, run, options, manifest):
            progress.say(f"{run}: nothing has changed")
        else:
            with nullcontext(workers) if workers else Workers(compiled_folder(), options.jobs) as chosen:
                manifest = _build_changed(project, run, options, progress, chosen, is_rebuild=bool(manifest))
    questions = list(manifest["questions"].values())
    for warning in [warning for warning in manifest["warnings"] if warning not in questions]:
        progress.say(f"warning: {warning}", "yellow")
    for question in questions:
        progress.say(f"question: {question}", "yellow")
    files = ", ".join(f"chapter.{kind}" for kind in options.formats)
    progress.say(f"{run}: {files} in {project.shown(latest(project.report(run)))} ({options.engine} engine)", "green")
    return manifest
