"""Clocks that the benchmarks share."""

from __future__ import annotations

import os
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryFile
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
_NOT_A_USERS = ("JAX_", "XLA_", "PYTHONDONTWRITEBYTECODE")
"""Variables that would give a command a cache that users lack, or deny it one that they have."""


class Cost(NamedTuple):
    """In seconds and megabytes."""

    wall: float
    cpu: float
    memory: float = float("nan")


def cost_of(action: Callable[[], Any], repeats: int = 1, calls: int = 1) -> Cost:
    """The median cost of one call in this process, over `repeats` runs of `calls` calls."""
    runs = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        for _ in range(calls):
            action()
        runs.append((time.perf_counter() - wall, time.process_time() - cpu))
    return Cost(*(median(each) / calls for each in zip(*runs, strict=True)))


def cost_of_command(command: Sequence[Any], folder: Path, **environment: str) -> Cost:
    """CPU time includes the processes that the command waits for. Memory is the peak of the largest."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_A_USERS)}
    with TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=inherited | environment, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{output.read()}")
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.1 else f"{seconds:.3g} s"


def both(cost: Cost) -> str:
    return f"{duration(cost.wall)} ({duration(cost.cpu)})"


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print(f"\nLoad average {os.getloadavg()[0]:.1f}. Wall time, with CPU time in brackets.\n")
    row(*cells)
    print("|---" * len(cells) + "|")
