"""Building a run, or finding that nothing has changed. That path imports nothing heavy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

from filelock import FileLock, Timeout

from stockbook.build import engines, kernels
from stockbook.build.fingerprint import code_hash, digest, hashes
from stockbook.build.options import Options
from stockbook.build.progress import Progress
from stockbook.build.reads import recalled
from stockbook.build.report_folder import is_whole, read_manifest
from stockbook.build.user_folder import HOME, compiled_folder, user_folder
from stockbook.build.workers import Workers
from stockbook.files import writing
from stockbook.reading.project import Project, shipped


def fingerprint(project: Project, watched: Iterable[str], options: Options) -> tuple[str, dict[str, str]]:
    """One hash of all that a build depends on, and the hash of each of the project's files among that."""
    inputs = hashes(project.root, [project.root / name for name in watched])
    style = hashes(shipped(), [shipped() / "reports" / "style"])
    return digest(repr([inputs, style, replace(options, jobs=None, scheduler=None)]), code_hash(whole=True)), inputs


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


def _is_current(project: Project, run: str, options: Options, manifest: dict[str, Any]) -> bool:
    try:
        same = (
            manifest["run"] == run and manifest["fingerprint"] == fingerprint(project, manifest["watched"], options)[0]
        )
        if not (same and isinstance(manifest["questions"], dict) and is_whole(project.report(run), manifest)):
            return False
        reads = recalled(project, manifest)
        return reads is not None and not reads.changed(project.root)
    except (KeyError, TypeError, AttributeError, ValueError):  # A damaged manifest only costs a build.
        return False


def _build_changed(
    project: Project, run: str, options: Options, progress: Progress, workers: Workers, *, is_rebuild: bool
) -> dict[str, Any]:
    if user_folder() is None:
        progress.say(f"{run}: your home folder cannot be written, so no result is reused. Set {HOME} to one that can.")
    # Most rebuilds run one section, in this process. Its kernel loads on a spare core while the inputs are read.
    with kernels.started_ahead() if is_rebuild and workers.has_spare_core else nullcontext():
        from stockbook.build.steps import build_afresh

        return build_afresh(project, run, options, progress, workers)


def build(
    project: Project, run: str, options: Options, progress: Progress, workers: Workers | None = None
) -> dict[str, Any]:
    """Bring reports/RUN up to date, and return its manifest."""
    project.existing(run)
    options = replace(options, engine=engines.choose(options.engine))
    with locked(project, run, progress):
        manifest = read_manifest(project.report(run))
        if _is_current(project, run, options, manifest):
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
    progress.say(f"{run}: {files} in {project.shown(project.report(run))} ({options.engine} engine)", "green")
    return manifest
