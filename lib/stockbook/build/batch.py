"""Building several runs on one set of workers. A run that fails does not stop the others."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from stockbook.build.builder import build
from stockbook.build.index_page import INDEX, SPECIFICATIONS, write_index
from stockbook.build.options import Options
from stockbook.build.progress import Progress
from stockbook.build.report_folder import latest
from stockbook.build.user_folder import compiled_folder
from stockbook.build.workers import Cluster, Workers
from stockbook.errors import StockbookError, explained
from stockbook.reading.manifest import Manifest
from stockbook.reading.project import Project

_MOST_RUNS = 32
"""Under way at once, since each holds its results in memory."""


def _workers(options: Options, progress: Progress) -> Workers:
    if not options.scheduler:
        return Workers(compiled_folder(), options.jobs)
    cluster = Cluster(options.jobs, options.scheduler)
    if not cluster.width:
        progress.say(f"{options.scheduler} has no workers yet. The build will wait for them.")
    return cluster


def _held(project: Project, runs: Sequence[str]) -> list[str]:
    """An error for each run whose own folder is out of date, so that no script goes on to publish that."""
    folders = [(project.report(run), latest(project.report(run))) for run in runs]
    return [
        f"{project.shown(own)} is out of date, and could not be replaced: a file in it is open in another program, or "
        f"a terminal is in it. The new results are whole in {project.shown(newest)}. Close what is open in both, and "
        "build again to put them in place."
        for own, newest in folders
        if newest != own
    ]


def build_batch(
    project: Project, runs: Sequence[str], options: Options, progress: Progress, *, index: bool
) -> dict[str, int]:
    """Build each run, then write the index if asked. Raises at the end if any run failed.

    Returns the number of questions that each run leaves open.
    """
    with _workers(options, progress) as workers:
        if not index:
            manifest = build(project, runs[0], options, progress, workers)
            if held := _held(project, runs):
                raise StockbookError(*held)
            return {runs[0]: len(manifest["questions"])}

        def attempt(run: str) -> Manifest | str:
            try:
                return build(project, run, options, progress, workers)
            except Exception as error:
                progress.say(f"{run} failed:\n{explained(error)}", "red")
                return explained(error)

        if workers.jobs == 1 and not options.scheduler:
            outcomes = {run: attempt(run) for run in runs}
        else:
            # One run more than there are slots keeps them busy while another is read or assembled.
            under_way = ThreadPoolExecutor(min(max(workers.width, workers.jobs) + 1, _MOST_RUNS))
            try:
                outcomes = dict(zip(runs, under_way.map(attempt, runs), strict=True))
            finally:
                under_way.shutdown(wait=False, cancel_futures=True)
    page, table = write_index(project, outcomes)
    progress.say(f"The index and the table of specifications are in {project.shown(page)}")
    faults = _held(project, [run for run, outcome in outcomes.items() if not isinstance(outcome, str)])
    for written, usual in ((page, page.with_name(INDEX)), (table, table.with_name(SPECIFICATIONS))):
        if written != usual:
            faults.append(
                f"{project.shown(usual)} is out of date, and could not be replaced, since it is open in another "
                f"program. The new one is {project.shown(written)}. Close it, and build again."
            )
    if failed := [run for run, outcome in outcomes.items() if isinstance(outcome, str)]:
        faults.append(f"{len(failed)} of {len(outcomes)} runs failed: {', '.join(failed)}.")
    if faults:
        raise StockbookError("\n".join(faults))
    return {run: len(outcome["questions"]) for run, outcome in outcomes.items() if not isinstance(outcome, str)}
