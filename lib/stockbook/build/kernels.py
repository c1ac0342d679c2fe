"""The kernels that sections run in: of this very Python, whatever kernels the user has installed.

A kernel's process loads its packages and then waits to be told its work. So a rebuild can start one at once, and
have it ready by the time that it knows which section has changed.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stockbook.build.workers import ONE_THREAD

_WAITING = """
import sys
sys.path = [each for each in sys.path if each]  # IPython adds the section's folder, once it has loaded.
import importlib, json, os
from stockbook.build.garbage import collect_rarely
collect_rarely()
sys.modules["debugpy"] = sys.modules["jedi"] = None
from ipykernel import kernelapp
from stockbook.build.watching import watch
for module in sys.argv[1:]:
    importlib.import_module(module)
if told := sys.stdin.readline():
    sys.argv[1:], environment, folder = json.loads(told)
    os.environ.update(environment)
    os.chdir(folder)
    watch()
    kernelapp.launch_new_instance()
"""
"""It has no debugger and no completer, which nobody can reach and which are slow to load."""
_USUAL = ("stockbook.build.compute", "stockbook.paragraphs", "stockbook.tables")
_INLINE = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
"""What ipykernel would set, had Matplotlib not been loaded before it."""
_ready: list[subprocess.Popen[bytes]] = []


def _launch(*modules: str) -> subprocess.Popen[bytes]:
    from jupyter_client.launcher import launch_kernel

    command = [sys.executable, "-c", _WAITING, *modules]
    return launch_kernel(command, stdin=subprocess.PIPE, env=_INLINE | dict(os.environ) | ONE_THREAD)


@contextmanager
def started_ahead() -> Iterator[None]:
    """Have a kernel ready for the first section that this process runs."""
    _ready.append(_launch(*_USUAL))
    try:
        yield
    finally:
        while _ready:
            with _ready.pop() as unused:
                unused.kill()


def manager_class(environment: dict[str, str], scratch: Path) -> type:
    """For papermill, which makes its own manager."""
    from jupyter_client import AsyncKernelManager
    from jupyter_client.connect import KernelConnectionInfo
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.provisioning import LocalProvisioner

    class Provisioner(LocalProvisioner):
        async def launch_kernel(self, cmd: list[str], **kwargs: object) -> KernelConnectionInfo:
            process = _ready.pop() if _ready and _ready[0].poll() is None else _launch()
            self.process = process
            self.pid = process.pid
            self.pgid = process.pid if os.name == "posix" else None
            assert process.stdin is not None
            with process.stdin:
                process.stdin.write(json.dumps([cmd[1:], environment, str(kwargs["cwd"])]).encode() + b"\n")
            return self.connection_info

    command = [sys.executable, "-f", "{connection_file}", "--log-level=ERROR", "--HistoryManager.enabled=False"]
    spec = KernelSpec(argv=command, language="python", display_name="Python 3")

    class Manager(AsyncKernelManager):
        kernel_spec = spec

        def __init__(self, **options: object) -> None:
            if os.name == "posix":  # Files in place of ports, which kernels that start together could both pick.
                options |= {"transport": "ipc", "ip": str(scratch / "k")}
            super().__init__(**options)
            self.provisioner = Provisioner(kernel_spec=spec, parent=self)

    return Manager
