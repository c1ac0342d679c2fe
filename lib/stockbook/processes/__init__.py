"""Pure JAX functions for each process."""

import os

import jax

# One thread keeps results the same on any number of cores. The others halve compile time and run a
# model's year loop as one kernel. XLA aborts on a flag that it does not know, so they are tied to
# the release that they were tried on.
_FLAGS = {
    (0, 10): "--xla_cpu_multi_thread_eigen=false --xla_cpu_use_fusion_emitters=false "
    "--xla_cpu_parallel_codegen_split_count=1 --xla_cpu_experimental_ynn_fusion_type= "
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000,"
    "xla_cpu_disable_loop_unrolling,xla_cpu_disable_slp_vectorizer"
}
os.environ.setdefault("XLA_FLAGS", _FLAGS.get(jax.__version_info__[:2], ""))
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)  # Each result is wanted at once.
