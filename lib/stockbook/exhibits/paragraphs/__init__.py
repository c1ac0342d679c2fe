"""Sentences that must follow the results. Each takes a `Chapter` and returns Markdown for `prose`."""

from stockbook.discovery import export

export(globals())
