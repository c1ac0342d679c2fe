"""`stockbook build`, `stockbook preview` and `stockbook check`."""

from __future__ import annotations

import signal
import sys
from contextlib import suppress
from enum import StrEnum
from typing import Annotated

import typer

from stockbook.cli.shared import Assignments, Jobs, ProjectFolder, RunName
from stockbook.cli.years import superseded
from stockbook.errors import InputError, StockbookError, suggest
from stockbook.reading.project import Project

app = typer.Typer()

Draft = Annotated[bool, typer.Option("--draft", help="Skip MCMC and the slow diagnostics, and mark a draft.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with an error while a question is open.")]


class Engine(StrEnum):
    auto = "auto"
    quarto = "quarto"
    bundled = "bundled"


def _formats(wanted: str) -> tuple[str, ...]:
    from stockbook.build.engines import FORMATS

    asked = [each.strip().lower() for each in wanted.split(",")]
    for kind in asked:
        if kind not in FORMATS:
            raise InputError(f'--to: unknown format "{kind}". {suggest(kind, FORMATS)}')
    return tuple(kind for kind in FORMATS if kind in asked)


def _open(count: int) -> str:
    return "1 question is open" if count == 1 else f"{count} questions are open"


def _asked_of_results(project: Project, run: str, assignments: list[str]) -> list[str]:
    """The last build's open questions about its results, if its inputs are still today's."""
    from stockbook.build.differences import changed_inputs
    from stockbook.build.report_folder import latest, read_manifest
    from stockbook.questions.estimates import KIND

    manifest = read_manifest(latest(project.report(run)))
    asked = manifest.get("questions")
    if not (asked and isinstance(asked, dict)) or manifest["set"] != assignments or changed_inputs(project, manifest):
        return []
    return [question for key, question in asked.items() if key.startswith(KIND)]


@app.command()
def build(
    runs: Annotated[
        list[str] | None, typer.Argument(metavar="RUN", help="Files in parameters/, without .yaml.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Build every run of the project.")] = False,
    to: Annotated[str, typer.Option(metavar="FORMATS", help="Any of html, pdf and docx.")] = "html,pdf,docx",
    engine: Annotated[Engine, typer.Option(help="auto takes Quarto where it is installed.")] = Engine.auto,
    draft: Draft = False,
    assignments: Assignments = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the work on a Dask cluster.")] = None,
    project: ProjectFolder = None,
    strict: Strict = False,
) -> None:
    """Fit the models and write the chapter to reports/RUN."""
    from stockbook.build.batch import build_batch
    from stockbook.build.options import Options
    from stockbook.build.progress import Progress

    found = Project.find(project)
    if bool(runs) == every:
        raise InputError(f"Name the runs to build, or give --all. {suggest('', found.runs())}")
    options = Options(_formats(to), engine.value, draft, tuple(assignments or ()), jobs, scheduler)
    names = list(dict.fromkeys(runs or found.runs()))
    passed_over = superseded(found, names)
    names = [run for run in names if not (every and run in passed_over)]
    asked = build_batch(found, names, options, Progress(), index=every or len(names) > 1)
    if strict and any(asked.values()):
        raise StockbookError("\n".join(f"{run}: {_open(count)}." for run, count in asked.items() if count))


@app.command()
def preview(
    run: RunName,
    draft: Draft = False,
    assignments: Assignments = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="By default 4848, or any that is free.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    jobs: Jobs = None,
    project: ProjectFolder = None,
) -> None:
    """Show the chapter in a browser, and keep it up to date as you save files."""
    import webbrowser

    from stockbook.build.options import Options
    from stockbook.build.preview.session import preview

    def announce(address: str) -> None:
        typer.echo(f"{run}: the preview is at {address}\nSave a file to see it change. Ctrl-C stops it.")
        if sys.stdout.isatty() and not no_browser:
            webbrowser.open(address)

    options = Options(draft=draft, assignments=tuple(assignments or ()), jobs=jobs)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        preview(Project.find(project), run, options, port, announce)


@app.command()
def check(run: RunName, assignments: Assignments = None, project: ProjectFolder = None, strict: Strict = False) -> None:
    """Check a run's parameter file and data, and report every problem and open question."""
    from stockbook.run.checked import read_run
    from stockbook.settings.overrides import parse_assignments

    found = Project.find(project)
    checked = read_run(found, run, parse_assignments(assignments or []))
    questions = [str(question) for question in checked.questions if not question.reason]
    questions += _asked_of_results(found, run, assignments or [])
    for warning in checked.idle_confirmations():
        typer.echo(f"warning: {warning}", err=True)
    for question in questions:
        typer.echo(f"question: {question}", err=True)
    if not questions:
        typer.echo(f"{run}: no problems in {len(checked.files)} files.")
    elif strict:
        raise StockbookError(f"{run}: {_open(len(questions))}.")
    else:
        typer.echo(f"{run}: its {len(checked.files)} files can be read, but {_open(len(questions))}.")
