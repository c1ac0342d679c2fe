"""Where tasks run: in this process, in others on this machine, or on a Dask cluster."""

from __future__ import annotations

import os
import pickle
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Self, TypeVar

from stockbook.build.fingerprint import code_hash
from stockbook.build.garbage import collect_rarely
from stockbook.build.user_folder import compiled_folder
from stockbook.errors import StockbookError

if TYPE_CHECKING:
    from loky import ProcessPoolExecutor

_Argument = TypeVar("_Argument")
_Result = TypeVar("_Result")

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_RESTART = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e9"}
"""A worker is replaced once it has grown by so many bytes. Loky's own limit is less than loading JAX takes."""


def cores() -> int:
    """Those that this process may use, which in a container or a batch job are fewer than the machine's."""
    import loky

    return loky.cpu_count()


def call(function: str, arguments: Mapping[str, object], compiled: Path | None) -> object:
    """Run a task on one thread, so that its result is the same wherever it runs."""
    from threadpoolctl import threadpool_limits

    if compiled:
        os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(compiled))
        os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.2")
    target = resolve_name(function)
    with threadpool_limits(1):
        return target(**arguments)


def _is_only_run() -> bool:
    """The runs of a batch each have a thread."""
    return threading.current_thread() is threading.main_thread()


class Workers:
    """So many slots on this machine, which all the runs of a batch share.

    Each slot has a process of its own, so a task that crashes takes no other with it.
    """

    def __init__(self, compiled: Path | None, jobs: int | None = None) -> None:
        self.compiled = compiled
        self.jobs = jobs or cores()
        self._slots = ThreadPoolExecutor(self.jobs)
        self._own = threading.local()
        self._processes: list[ProcessPoolExecutor] = []
        self._closed = False

    @property
    def width(self) -> int:
        """How many tasks can run at once."""
        return self.jobs

    @property
    def has_spare_core(self) -> bool:
        """Whether a lone task would run in this process, with another core idle beside it."""
        return self.jobs > 1 and _is_only_run()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closed = True
        self._slots.shutdown(wait=False)  # Tasks still queued fail at once, which wakes whoever waits for them.
        for process in self._processes:
            process.shutdown(kill_workers=True)

    def _in_process(self, function: str, arguments: Mapping[str, object]) -> object:
        import loky

        if self._closed:
            raise StockbookError("The build was stopped.")
        if not hasattr(self._own, "process"):
            warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while", UserWarning)
            # The timeout ends the workers of a build that was killed.
            self._own.process = loky.ProcessPoolExecutor(
                1, timeout=120, initializer=collect_rarely, env=ONE_THREAD | _RESTART
            )
            self._processes.append(self._own.process)
        try:
            return self._own.process.submit(call, function, arguments, self.compiled).result()
        except loky.BrokenProcessPool:
            del self._own.process
            raise StockbookError(f"A worker died in {function}, perhaps for lack of memory. Lower --jobs.") from None

    def submit(self, function: str, arguments: Mapping[str, object], *, alone: bool = False) -> Future[Any]:
        """Start a task. One that is `alone`, with nothing else to wait for, is not worth a new process."""
        if _is_only_run() and (self.jobs == 1 or (alone and not self._processes)):
            finished: Future[object] = Future()
            finished.set_result(call(function, arguments, self.compiled))
            return finished
        return self._slots.submit(self._in_process, function, arguments)

    def here(self, function: Callable[[_Argument], _Result], argument: _Argument) -> Future[_Result]:
        """Start work that needs this machine's files, such as rendering, when a slot is free."""
        return self._slots.submit(function, argument)


def _remote_call(parcel: bytes, code: str) -> object:
    if code != code_hash(whole=True):
        raise StockbookError("A Dask worker has other versions of Stockbook or its packages. Install the same ones.")
    function, arguments = pickle.loads(parcel)
    return call(function, arguments, compiled_folder())


class Cluster(Workers):
    """Tasks go to a Dask scheduler, which runs those of a lost worker again. Rendering stays here.

    So do the cache and the user's key. Each worker keeps compiled models in the folder of its own user.
    """

    def __init__(self, jobs: int | None, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise StockbookError('--scheduler needs Dask. Install Stockbook with its "cluster" extra.') from None
        super().__init__(compiled_folder(), jobs)
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise StockbookError(f'--scheduler {address}: {error}. Start one with "dask scheduler".') from None
        self._executor = self._client.get_executor(pure=False)

    @property
    def width(self) -> int:
        return sum(self._client.nthreads().values())

    @property
    def has_spare_core(self) -> bool:
        return False

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._client.close()

    def submit(self, function: str, arguments: Mapping[str, object], *, alone: bool = False) -> Future[Any]:
        parcel = pickle.dumps((function, arguments))
        return self._executor.submit(_remote_call, parcel, code_hash(whole=True))
