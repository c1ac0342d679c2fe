"""What XLA's flags gain with the installed JAX: python benchmarks/compiling.py [RUN] [FLAGS]...

Each FLAGS is another value of XLA_FLAGS to try, in quotes.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys

from measuring import ROOT, duration, row

_REPEATS = 3
_FIRST_FIT = """
import json, sys
from stockbook.families.fitting import ModelProblem, assess
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from measuring import cost_of
run = read_run(Project.find(), sys.argv[1], {})
inputs = run.models[run.settings.main]
first = cost_of(lambda: assess(inputs)).cpu
problem = ModelProblem(inputs)
start = problem.start
gradient = min(cost_of(lambda: problem.objective(start), calls=20).cpu for _ in range(100))
print(json.dumps([first, gradient]))
"""


def measured(run: str, flags: str | None) -> list[float]:
    """The CPU time of a first fit and of a gradient, in a new process with no compiled models."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("JAX_", "XLA_"))}
    if flags is not None:
        environment["XLA_FLAGS"] = flags
    command = [sys.executable, "-c", _FIRST_FIT, run]
    return json.loads(subprocess.check_output(command, cwd=ROOT / "benchmarks", env=environment))


def main(run: str = "hake-1998", *others: str) -> None:
    choices = {"Stockbook's": None, "None": ""} | {flags: flags for flags in others}
    rounds = [{name: measured(run, flags) for name, flags in choices.items()} for _ in range(_REPEATS)]
    row("Flags", "First fit", "Gradient")
    for name in choices:
        row(name, *(duration(min(each[name][at] for each in rounds)) for at in range(2)))


if __name__ == "__main__":
    main(*sys.argv[1:])
