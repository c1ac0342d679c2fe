"""Where tasks run."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Here(Executor):
    """Runs each task at once, in this process."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*arguments, **named))
        return future


@dataclass(frozen=True)
class Workers:
    """Processes on this machine, each held to one thread."""

    compiled: Path
    """Where JAX keeps compiled models, for other workers and later builds."""
    jobs: int | None = None
    """One for each core by default."""

    @contextmanager
    def open(self, tasks: int) -> Iterator[tuple[Executor, int]]:
        """An executor for so many tasks, and how many of them it runs at once."""
        os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(self.compiled))
        os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.2")
        if tasks <= 1 or self.jobs == 1:
            yield _Here(), 1
            return
        import loky

        width = min(self.jobs or loky.cpu_count(), tasks)
        # The timeout ends the workers of a build that was killed.
        executor = loky.ProcessPoolExecutor(width, timeout=60, env=ONE_THREAD)
        try:
            yield executor, width
        finally:
            executor.shutdown(kill_workers=True)
