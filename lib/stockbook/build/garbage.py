"""Python's garbage collector, as every process of a build sets it."""

import gc


def collect_rarely() -> None:
    """Imports make many objects that last, and searching them is a fifth of starting up."""
    gc.set_threshold(100_000)
