"""The chapter's figures. Each takes a `Chapter` and returns a `Figure`."""

from stockbook.discovery import export

export(globals())
