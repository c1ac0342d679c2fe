"""Cached units of work, and running them in order of need."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from stockbook.build.cache import Cache
from stockbook.build.content_key import content_key
from stockbook.build.fingerprint import code_hash, digest
from stockbook.build.progress import Progress
from stockbook.build.workers import Workers
from stockbook.tasks import Need, Task


def _filled(value: Any, lookup: Callable[[str], Any]) -> Any:
    if isinstance(value, Need):
        return lookup(value.name)
    if isinstance(value, dict):
        return {key: _filled(item, lookup) for key, item in value.items()}
    return [_filled(item, lookup) for item in value] if isinstance(value, list) else value


class Graph:
    """Tasks by name. A later task replaces an earlier one of the same name."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self.tasks = {task.name: task for task in tasks}
        self.needs: dict[str, list[str]] = {name: [] for name in self.tasks}
        for name, task in self.tasks.items():
            _filled(dict(task.arguments), self.needs[name].append)
        self._keys: dict[str, str] = {}

    def key(self, name: str) -> str:
        if name not in self._keys:
            task = self.tasks[name]
            code = code_hash(whole=task.function.startswith("stockbook.build"))
            self._keys[name] = digest(task.function, code, content_key(_filled(dict(task.arguments), self.key)))
        return self._keys[name]

    def _recall(self, name: str, cache: Cache, results: dict[str, Any], missing: dict[str, None]) -> None:
        if name in results or name in missing:
            return
        try:
            results[name] = cache[self.key(name)]
        except KeyError:
            for need in self.needs[name]:
                self._recall(need, cache, results, missing)
            missing[name] = None

    def run(self, cache: Cache, workers: Workers, progress: Progress, title: str) -> dict[str, Any]:
        """The results that sections see, from the cache or else computed and stored there."""
        wanted = [name for name in self.tasks if not name.startswith("_")]
        results: dict[str, Any] = {}
        missing: dict[str, None] = {}
        for name in wanted:
            self._recall(name, cache, results, missing)
        running: dict[Future[Any], str] = {}
        alone = len(missing) == 1
        try:
            with progress.bar(title, len(missing)) as finished:
                while missing or running:
                    ready = [name for name in missing if all(need in results for need in self.needs[name])]
                    for name in ready[: max(workers.width - len(running), not running)]:
                        task = self.tasks[name]
                        del missing[name]
                        arguments = {**_filled(dict(task.arguments), results.__getitem__), **task.unhashed}
                        running[workers.submit(task.function, arguments, alone=alone)] = name
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        name = running.pop(future)
                        cache[self.key(name)] = results[name] = future.result()
                        finished(name)
        finally:
            for future in running:
                future.cancel()
        return {name: results[name] for name in wanted}
