"""The kernels that sections run in: of this very Python, whatever kernels the user has installed.

Loading a kernel's packages takes longer than most sections do. So a process of `kernel_process.py` loads them and then
waits to be told its work. On Linux it forks a fresh kernel for each section, and the loading is done once. Elsewhere
forking is unsafe or impossible, so it becomes the kernel itself, and can only be started ahead of need.
"""

from __future__ import annotations

import atexit
import json
import os
import select
import signal
import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import cast

from stockbook.build.scratch import can_be_socket
from stockbook.build.workers import ONE_THREAD
from stockbook.errors import StockbookError

FORKS = sys.platform == "linux"
_START = """
import sys
sys.path = [each for each in sys.path if each]  # IPython adds the section's folder, once it has loaded.
from stockbook.build.garbage import collect_rarely
collect_rarely()
sys.modules["debugpy"] = sys.modules["jedi"] = None
from stockbook.build.kernel_process import main
main(forks=sys.argv[1] == "forks")
"""
"""It has no debugger and no completer, which nobody can reach and which are slow to load."""
_INLINE = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
"""What ipykernel would set, had Matplotlib not been loaded before it."""
_UTF8 = {"PYTHONUTF8": "1"}
"""So that a section reads a file alike on every system."""
_waiting: list[subprocess.Popen[bytes]] = []


def _environment() -> dict[str, str]:
    return dict(os.environ) | _INLINE | _UTF8 | ONE_THREAD


def _launch() -> subprocess.Popen[bytes]:
    if FORKS:
        command = [sys.executable, "-c", _START, "forks"]
        pipe = subprocess.PIPE
        return subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, env=_environment(), start_new_session=True)
    from jupyter_client.launcher import launch_kernel

    return launch_kernel([sys.executable, "-c", _START, "once"], stdin=subprocess.PIPE, env=_environment())


def start_ahead() -> None:
    """Have a kernel's packages loaded for the next section that this process runs."""
    if not _waiting:
        _waiting.append(_launch())


@atexit.register
def close_all() -> None:
    while _waiting:
        with _waiting.pop() as idle:
            idle.kill()


class _Forked:
    """As much of `Popen` as Jupyter uses, for a kernel whose parent reports its id, and later how it ended."""

    stdin = stdout = stderr = None

    def __init__(self, parent: subprocess.Popen[bytes]) -> None:
        assert parent.stdout is not None
        self._parent = parent
        self._reports = parent.stdout
        self._status: int | None = None
        if not (said := self._reports.readline()):
            raise StockbookError("A section's kernel could not start. Any cause is printed above.")
        self.pid = int(said)

    def poll(self) -> int | None:
        has_ended = self._status is not None or select.select([self._reports], [], [], 0)[0]
        return self.wait() if has_ended else None

    def wait(self) -> int:
        if self._status is None:
            said = self._reports.readline()
            self._status = int(said or 1)
            if said:
                _waiting.append(self._parent)
        return self._status

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


def _started(arguments: list[str], environment: dict[str, str], folder: str) -> subprocess.Popen[bytes] | _Forked:
    try:
        process = _waiting.pop()
    except IndexError:
        process = _launch()
    if process.poll() is not None:
        process = _launch()
    assert process.stdin is not None
    process.stdin.write(json.dumps([arguments, _environment() | environment, folder]).encode() + b"\n")
    if FORKS:
        return _Forked(process)
    process.stdin.close()
    return process


def manager_class(environment: dict[str, str], scratch: Path) -> type:
    """For papermill, which makes its own manager. Jupyter's own would idle for a third of a second on each kernel."""
    from queue import Empty

    from jupyter_client import AsyncKernelClient, AsyncKernelManager
    from jupyter_client.connect import KernelConnectionInfo
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.provisioning import LocalProvisioner

    warnings.filterwarnings("ignore", "Proactor event loop", RuntimeWarning)  # On Windows. ZeroMQ works all the same.

    class Provisioner(LocalProvisioner):
        async def launch_kernel(self, cmd: list[str], **kwargs: object) -> KernelConnectionInfo:
            process = _started(cmd[1:], environment, str(kwargs["cwd"]))
            self.process = cast("subprocess.Popen[bytes]", process)
            self.pid = process.pid
            self.pgid = process.pid if os.name == "posix" else None
            return self.connection_info

        async def kill(self, restart: bool = False) -> None:
            await super().kill(restart)
            if self.process:
                self.process.wait()

    class Client(AsyncKernelClient):
        async def wait_for_ready(self, timeout: float | None = None) -> None:
            """Until both channels answer. Messages that are left over do no harm, since each names its request."""
            while await self.is_alive():
                self.kernel_info()
                with suppress(Empty):
                    await self.shell_channel.get_msg(timeout=1)
                    await self.iopub_channel.get_msg(timeout=0.05)
                    return
            raise StockbookError("A section's kernel could not start. Any cause is printed above.")

    command = [sys.executable, "-f", "{connection_file}", "--log-level=ERROR", "--HistoryManager.enabled=False"]
    spec = KernelSpec(argv=command, language="python", display_name="Python 3")

    class Manager(AsyncKernelManager):
        kernel_spec = spec

        def __init__(self, **options: object) -> None:
            if can_be_socket(scratch / "k"):  # In place of ports, which kernels that start together could both pick.
                options |= {"transport": "ipc", "ip": str(scratch / "k")}
            super().__init__(**options)
            self.client_factory = Client
            self.provisioner = Provisioner(kernel_spec=spec, parent=self)

    return Manager
