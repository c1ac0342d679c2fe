"""Telling the user how a build is going: bars on a terminal, and plain lines in a log."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console


class Bar:
    def __init__(self, show: Callable[[str, int], None]) -> None:
        self._show = show
        self._running: list[str] = []
        self.done: list[str] = []

    def started(self, name: str) -> None:
        self._running.append(name)
        self._show(", ".join(each.lstrip("_") for each in self._running), len(self.done))

    def finished(self, name: str) -> None:
        self._running.remove(name)
        self.done.append(name)
        self._show(", ".join(each.lstrip("_") for each in self._running), len(self.done))


class Progress:
    def __init__(self, *, quiet: bool = False) -> None:
        self.console = Console(stderr=True, quiet=quiet, markup=False, highlight=False, emoji=False, soft_wrap=True)

    def say(self, message: str, style: str | None = None) -> None:
        self.console.print(message, style=style)

    @contextmanager
    def bar(self, title: str, total: int) -> Iterator[Bar]:
        if not total:
            yield Bar(lambda *_: None)
            return
        from rich import progress

        columns = (
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.fields[now]}", markup=False),
        )
        hidden = self.console.quiet or not (self.console.is_terminal or self.console.is_jupyter)
        start = time.monotonic()
        with progress.Progress(*columns, console=self.console, transient=True, disable=hidden) as display:
            row = display.add_task(title, total=total, now="")
            bar = Bar(lambda now, done: display.update(row, completed=done, now=now))
            yield bar
        what = (
            ", ".join(name.removeprefix("section/").lstrip("_") for name in bar.done)
            if total <= 3
            else f"{total} steps"
        )
        self.say(f"{title}: {what} in {time.monotonic() - start:.0f} s")
