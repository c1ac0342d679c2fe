"""The chapter's tables. Each takes a `Chapter` and returns a `Table`."""

from stockbook.discovery import export

export(globals())
