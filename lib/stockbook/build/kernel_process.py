"""The process that sections' kernels come from. `kernels.py` starts it, and sends it a line for each kernel."""

from __future__ import annotations

import gc
import json
import os
import signal
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module

import numpy as np
from ipykernel.kernelapp import IPKernelApp

from stockbook.build import in_kernel
from stockbook.build.watching import watch
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.style import canvas, legend

_USUAL = ("stockbook.build.compute", "stockbook.paragraphs", "stockbook.tables", "stockbook.figures")
_LOADED_ON_FIRST_USE = ("matplotlib.pyplot", "IPython.core.completerlib", "IPython.extensions.storemagic", "psutil")


def _become_kernel(told: bytes, **options: int) -> None:
    sys.argv[1:], environment, folder = json.loads(told)
    os.environ.update(environment)
    os.chdir(folder)
    watch()
    app = IPKernelApp.instance(**options)
    app.initialize()
    assert app.shell is not None
    in_kernel.set_up(app.shell)
    app.start()


def _warm_up() -> None:
    """Do once what each kernel would do on first use: load modules, and look fonts up."""
    for module in _LOADED_ON_FIRST_USE:
        with suppress(ImportError):
            import_module(module)
    figure, (axes,) = canvas()
    axes.plot([0, 1], label="a")
    axes.plot([1, 0], label="b")
    axes.set(xlabel="Year", ylabel="Catch")
    legend(figure)
    Figure("warm", "", figure)._repr_mimebundle_()


def _end_with_the_build(orders: int) -> None:
    """No order comes while a kernel runs, so this read returns only when the build has gone."""
    os.read(orders, 1)
    os.killpg(0, signal.SIGKILL)


def _in_the_fork(told: bytes, reports: int) -> None:
    os.close(reports)
    os.setsid()
    threading.Thread(target=_end_with_the_build, args=(os.dup(0),), daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.environ.clear()
    np.random.seed()  # noqa: NPY002 (or every section would draw the same numbers)
    _become_kernel(told, parent_handle=os.getppid())


def main(*, forks: bool) -> None:
    for module in _USUAL:
        import_module(module)
    if not forks:
        if told := sys.stdin.buffer.readline():
            _become_kernel(told)
        return
    reports = os.dup(1)
    os.dup2(2, 1)
    _warm_up()
    gc.freeze()  # A search for garbage would touch every page, and each fork would then copy it.
    while told := sys.stdin.buffer.readline():
        kernel = os.fork()
        if not kernel:
            try:
                _in_the_fork(told, reports)
            except Exception:
                traceback.print_exc(file=sys.__stderr__)
            finally:
                os._exit(0)
        with suppress(BrokenPipeError):
            os.write(reports, b"%d\n" % kernel)
            os.write(reports, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(kernel, 0)[1]))
