"""Arguments that several commands take."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

RunName = Annotated[str, typer.Argument(metavar="RUN", help="A file in parameters/, without .yaml.")]
ProjectFolder = Annotated[
    Path | None, typer.Option("--project", metavar="DIR", help="The project; by default the one you are in.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting by its dotted path. May be repeated."),
]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes to use; one for each core by default.")]
