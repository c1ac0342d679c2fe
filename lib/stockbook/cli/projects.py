"""The commands that start a project or a stock."""

import typer

app = typer.Typer()
