"""The commands that carry a stock from one year to the next."""

import typer

app = typer.Typer()
