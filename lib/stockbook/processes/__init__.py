"""Pure JAX functions for each process."""

from stockbook.processes import compiler

compiler.set_up()
