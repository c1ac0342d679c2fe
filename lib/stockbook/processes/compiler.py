"""How JAX compiles a model: in double precision, for one thread, and quickly.

XLA ends the process on a flag that it does not know, and its flags come and go. So with a release that they were not
tried on, another process tries them first.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Sequence
from functools import cache

import jax
import jaxlib.version

TRIED = ("0.10.2", "0.12.1")
"""The releases of jaxlib that are known to take all their flags."""

FOR_ALL = [
    "--xla_cpu_multi_thread_eigen=false",  # So that results are the same on any number of cores.
    "--xla_cpu_parallel_codegen_split_count=1",
    "--xla_cpu_experimental_ynn_fusion_type=",
    # A model's year loop runs as one kernel.
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000,"
    "xla_cpu_disable_loop_unrolling,xla_cpu_disable_slp_vectorizer",
]
_FOR_FIRST = ["--xla_cpu_use_fusion_emitters=false"]
"""JAX 0.10 still has the older code generator, which takes half the time."""
_FOR_LATER = ["--xla_backend_optimization_level=1"]
_UNOPTIMISED = {"xla_backend_optimization_level": 0}
_TRIAL = "import jax; jax.jit(abs)(-1.0)"


def accepted(flags: Sequence[str]) -> list[str]:
    """Those that the installed XLA runs with. If it fails without naming one, there are none."""
    remaining = list(flags)
    while remaining:
        environment = os.environ | {"XLA_FLAGS": " ".join(remaining)}
        try:
            trial = subprocess.run(
                [sys.executable, "-P", "-c", _TRIAL], env=environment, stdin=subprocess.DEVNULL, capture_output=True
            )
        except OSError:
            return []
        if trial.returncode == 0:
            break
        unnamed = [flag for flag in remaining if flag.partition("=")[0].encode() not in trial.stderr]
        remaining = unnamed if unnamed != remaining else []
    return remaining


@cache
def run_once() -> dict[str, int]:
    """The `compiler_options` for what is wanted once a fit, where optimising would take longer than it saved."""
    if jaxlib.version.__version__ not in TRIED:
        try:
            jax.jit(abs, compiler_options=_UNOPTIMISED).lower(-1.0).compile()
        except (RuntimeError, ValueError, TypeError):
            return {}
    return _UNOPTIMISED


def set_up() -> None:
    """A user's own XLA_FLAGS stand."""
    if "XLA_FLAGS" not in os.environ:
        release = jaxlib.version.__version__
        flags = FOR_ALL + (_FOR_FIRST if release.startswith("0.10.") else _FOR_LATER)
        os.environ["XLA_FLAGS"] = " ".join(flags if release in TRIED else accepted(flags))
    jax.config.update("jax_enable_x64", True)
    if "jax_cpu_enable_async_dispatch" in jax.config.values:
        jax.config.update("jax_cpu_enable_async_dispatch", False)  # Each result is wanted at once.
