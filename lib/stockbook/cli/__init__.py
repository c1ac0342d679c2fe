"""The `stockbook` command. A command imports what it needs only when it runs, so that help is quick."""

from __future__ import annotations

import gc
import os
import sys

import typer

from stockbook.build.garbage import collect_rarely
from stockbook.cli import building, projects, years
from stockbook.cli.encodings import name_files_in_utf8, print_anything
from stockbook.errors import explained

app = typer.Typer(
    help="Reproducible fisheries stock assessments, from data to a SAFE chapter.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # The boxed help shows each switch as taking a <bool>.
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (building, projects, years):
    app.add_typer(commands.app)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"stockbook {version('stockbook')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_version, is_eager=True, help="Show the version."),
) -> None:
    pass


def main() -> None:
    name_files_in_utf8()
    print_anything()
    collect_rarely()
    try:
        app()
    except Exception as error:
        if os.environ.get("STOCKBOOK_DEBUG"):
            raise
        sys.exit(explained(error))
    finally:
        gc.freeze()  # Nothing need be searched for garbage on the way out.
