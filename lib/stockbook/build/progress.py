"""Telling the user how a build is going: bars on a terminal, and plain lines in a log."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console

if TYPE_CHECKING:
    from rich.progress import Progress as Display
    from rich.progress import TaskID


class Progress:
    """One display, which the runs of a batch share."""

    def __init__(self, *, quiet: bool = False) -> None:
        self.console = Console(stderr=True, quiet=quiet, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._lock = threading.Lock()
        self._display: Display | None = None

    def say(self, message: str, style: str | None = None) -> None:
        self.console.print(message, style=style)

    def _add_row(self, title: str, total: int) -> tuple[Display, TaskID]:
        from rich import progress

        with self._lock:
            if self._display is None:
                columns = (
                    progress.TextColumn("{task.description}", markup=False),
                    progress.BarColumn(),
                    progress.MofNCompleteColumn(),
                    progress.TimeElapsedColumn(),
                    progress.TextColumn("{task.fields[last]}", markup=False),
                )
                hidden = self.console.quiet or not (self.console.is_terminal or self.console.is_jupyter)
                self._display = progress.Progress(*columns, console=self.console, transient=True, disable=hidden)
                self._display.start()
            return self._display, self._display.add_task(title, total=total, last="")

    def _remove_row(self, display: Display, row: TaskID) -> None:
        with self._lock:
            display.remove_task(row)
            if not display.tasks:
                if not display.disable:
                    display.stop()
                self._display = None

    @contextmanager
    def bar(self, title: str, total: int) -> Iterator[Callable[[str], None]]:
        """A bar of `total` steps, and the function to call with the name of each as it ends."""
        done: list[str] = []
        if not total:
            yield done.append
            return
        start = time.monotonic()
        display, row = self._add_row(title, total)

        def finished(name: str) -> None:
            done.append(name.removeprefix("section/").lstrip("_"))
            display.update(row, completed=len(done), last=done[-1])

        try:
            yield finished
        finally:
            self._remove_row(display, row)
        self.say(f"{title}: {', '.join(done) if total <= 3 else f'{total} steps'} in {time.monotonic() - start:.0f} s")
