"""`stockbook build` and `stockbook check`."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

import typer

from stockbook.cli.shared import Assignments, Jobs, ProjectFolder, RunName
from stockbook.cli.years import superseded
from stockbook.errors import InputError, suggest
from stockbook.inputs.project import Project

app = typer.Typer()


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


@app.command()
def build(
    runs: Annotated[
        list[str] | None, typer.Argument(metavar="RUN", help="Files in parameters/, without .yaml.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Build every run of the project.")] = False,
    to: Annotated[str, typer.Option(metavar="FORMATS", help="Any of html, pdf and docx.")] = "html,pdf,docx",
    engine: Annotated[Engine, typer.Option(help="auto takes Quarto where it is installed.")] = Engine.auto,
    draft: Annotated[
        bool, typer.Option("--draft", help="Skip MCMC and the slow diagnostics, and mark a draft.")
    ] = False,
    assignments: Assignments = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run the work on a Dask cluster.")] = None,
    project: ProjectFolder = None,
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
    build_batch(found, names, options, Progress(), index=every or len(names) > 1)


@app.command()
def check(run: RunName, assignments: Assignments = None, project: ProjectFolder = None) -> None:
    """Check a run's parameter file and data, and report every problem."""
    from stockbook.inputs.overrides import parse_assignments
    from stockbook.inputs.run import read_run

    checked = read_run(Project.find(project), run, parse_assignments(assignments or []))
    for question in checked.questions:
        typer.echo(f"warning: {question}", err=True)
    typer.echo(f"{run}: no problems in {len(checked.files)} files.")
