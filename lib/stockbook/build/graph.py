"""Cached units of work, and running them in order of need."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait

from stockbook.build.cache import Cache, Stored
from stockbook.build.content_key import content_key
from stockbook.build.fingerprint import code_hash, digest
from stockbook.build.progress import Progress
from stockbook.build.workers import Workers
from stockbook.tasks import Need, Task


def _filled(arguments: Mapping[str, object], lookup: Callable[[str], object]) -> dict[str, object]:
    """A task's arguments with each `Need` looked up, also within lists and dicts."""

    def fill(value: object) -> object:
        if isinstance(value, Need):
            return lookup(value.name)
        if isinstance(value, dict):
            return _filled(value, lookup)
        return [fill(item) for item in value] if isinstance(value, list) else value

    return {name: fill(value) for name, value in arguments.items()}


class Graph:
    """Tasks by name. A later task replaces an earlier one of the same name."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self.tasks = {task.name: task for task in tasks}
        self.needs: dict[str, list[str]] = {name: [] for name in self.tasks}
        for name, task in self.tasks.items():
            _filled(task.arguments, self.needs[name].append)
        self._keys: dict[str, str] = {}

    def key(self, name: str) -> str:
        if name not in self._keys:
            task = self.tasks[name]
            code = code_hash(whole=task.function.startswith("stockbook.build"))
            self._keys[name] = digest(task.function, code, content_key(_filled(task.arguments, self.key)))
        return self._keys[name]

    def _recall(self, name: str, cache: Cache[Stored], results: dict[str, Stored], missing: dict[str, None]) -> None:
        if name in results or name in missing:
            return
        try:
            results[name] = cache[self.key(name)]
        except KeyError:
            for need in self.needs[name]:
                self._recall(need, cache, results, missing)
            missing[name] = None

    def run(self, cache: Cache[Stored], workers: Workers, progress: Progress, title: str) -> dict[str, Stored]:
        """The results that sections see, from the cache or else computed and stored there."""
        wanted = [name for name in self.tasks if not name.startswith("_")]
        results: dict[str, Stored] = {}
        missing: dict[str, None] = {}
        for name in wanted:
            self._recall(name, cache, results, missing)
        running: dict[Future[Stored], str] = {}
        alone = len(missing) == 1
        try:
            with progress.bar(title, len(missing)) as finished:
                while missing or running:
                    ready = [name for name in missing if all(need in results for need in self.needs[name])]
                    # A cluster may have no workers yet, and one task then waits for them.
                    free_slots = max(workers.width - len(running), 0 if running else 1)
                    for name in ready[:free_slots]:
                        task = self.tasks[name]
                        del missing[name]
                        arguments = {**_filled(task.arguments, results.__getitem__), **task.unhashed}
                        running[workers.submit(task.function, arguments, alone=alone)] = name
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        name = running.pop(future)
                        cache[self.key(name)] = results[name] = future.result()
                        finished(name)
        finally:
            for future in running:
                future.cancel()
        return {name: results[name] for name in wanted}
