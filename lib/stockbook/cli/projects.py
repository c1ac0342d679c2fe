"""The commands that start a project or a stock."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from stockbook.cli.shared import ProjectFolder
from stockbook.reading.project import Project
from stockbook.registry import COUNCILS

app = typer.Typer()


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder, new or not. Your files in it are kept.")],
    examples: Annotated[bool, typer.Option("--examples", help="Copy the shipped assessments into it.")] = False,
) -> None:
    """Make a project folder."""
    from stockbook.build.starting import project

    typer.echo("\n".join(project.init(folder, examples=examples)))


@app.command()
def new(
    run: Annotated[str, typer.Argument(metavar="RUN", help="The stock and year, such as rex-sole-2025.")],
    source: Annotated[
        Path | None, typer.Option("--from", metavar="PATH", help="Another program's file or folder to import.")
    ] = None,
    project: ProjectFolder = None,
    council: Annotated[
        str | None, typer.Option("--council", metavar="NAME", help=f"Whose rule and outline: {', '.join(COUNCILS)}.")
    ] = None,
    family: Annotated[
        str | None, typer.Option("--family", metavar="NAME", help="A blank stock's model: catch-at-age or integrated.")
    ] = None,
    refit: Annotated[
        bool, typer.Option("--refit", help="Fit a Stock Synthesis model's input files here, beside any report.")
    ] = False,
) -> None:
    """Start a stock, blank or from another program's files."""
    from stockbook.build.starting import stock

    typer.echo("\n".join(stock.new(Project.find(project), run, source, council, family=family, refit=refit)))
