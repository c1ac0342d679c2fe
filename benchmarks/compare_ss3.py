"""Stockbook against Stock Synthesis: python benchmarks/compare_ss3.py PROGRAM FOLDER...

PROGRAM is an optimised Stock Synthesis 3.30.25, and each FOLDER has a model's input files.
docs/speed.md gives the method.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import sys
import tempfile
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import jax
import numpy as np
from measuring import cost_of, cost_of_command, duration, row
from threadpoolctl import threadpool_limits

from stockbook.analyses.diagnostics.jitter import jitter_once
from stockbook.analyses.diagnostics.profile import profile
from stockbook.analyses.diagnostics.retrospective import peel
from stockbook.build.starting.stock import new
from stockbook.build.workers import ONE_THREAD
from stockbook.families.fitting import ModelProblem, assess
from stockbook.reading.project import Project
from stockbook.run.checked import read_run

PEELS, POINTS, JITTERS = 10, 10, 20
REACH = 0.25
"""The profile runs this far on either side of the estimate of log R0."""
TARGETS = {"Objective and gradient": 15, "First fit, with errors": 4, "Peels, profile and jitters": 20}
FIRST_FIT = """
from pathlib import Path
from stockbook.families.fitting import assess
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
assess(read_run(Project(Path.cwd()), "stock").models["base"])
"""
_STARTS, _JITTER, _REPORTED_YEARS = 2, 14, 17
"""Among the starter file's settings, counted from 0."""


class Timing(NamedTuple):
    objective: float
    seconds: tuple[float, float, float]
    """Of CPU, in the order of `TARGETS`."""
    remark: str


def inputs_of(folder: Path, target: Path) -> Path:
    """A copy without results, so that both programs start from the control file."""
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns("*.par", "*.sso"), copy_function=shutil.copyfile)
    target.chmod(0o755)
    return target


def set_starter(folder: Path, *, from_par: bool, jitter: float = 0, retro: int = 0) -> None:
    path = folder / "starter.ss"
    lines = [line.partition("#")[0].strip() for line in path.read_text("latin-1").splitlines()]
    settings = [line for line in lines if line]
    settings[_STARTS] = str(int(from_par))
    settings[_JITTER] = str(jitter)
    settings[_REPORTED_YEARS + 2 + (int(settings[_REPORTED_YEARS]) > 0)] = str(retro)
    path.write_text("\n".join(settings) + "\n", "latin-1")


def hold_recruitment(folder: Path, shift: float) -> None:
    """Fix log R0 beside its estimate. The control file must label its line, as that program's own do."""
    control = folder / (folder / "starter.ss").read_text("latin-1").split()[1]
    held, count = re.subn(
        r"(?m)^([ \t]*(?:\S+[ \t]+){6})\S+(.*SR_LN\(R0\))", r"\g<1>-1\2", control.read_text("latin-1")
    )
    if count != 1:
        raise SystemExit(f"{control.name} has no line labelled SR_LN(R0).")
    control.write_text(held, "latin-1")
    par = folder / "ss3.par"
    moved = re.sub(r"(SR_?parm\[1\]:\s+)(\S+)", lambda at: f"{at[1]}{float(at[2]) + shift}", par.read_text("latin-1"))
    par.write_text(moved, "latin-1")


def time_program(program: Path, folder: Path, work: Path) -> Timing:
    """One peel, one point of the profile and one jitter stand for the rest."""

    def run(place: Path, *flags: str) -> float:
        return cost_of_command([program, *flags], place).cpu

    def reported(place: Path, file: str, pattern: str) -> float:
        return float(re.findall(pattern, (place / file).read_text("latin-1"))[0])

    def refit(name: str, **starter: float) -> Path:
        place = inputs_of(folder, work / name)
        shutil.copyfile(fitted / "ss3.par", place / "ss3.par")
        set_starter(place, from_par=True, **starter)
        return place

    fitted = inputs_of(folder, work / "fit")
    set_starter(fitted, from_par=False)
    first = run(fitted)
    peeling = run(refit("peel", retro=-PEELS // 2), "-nohess", "-phase", "99")
    hold_recruitment(point := refit("point"), REACH / 2)
    profiling = run(point, "-nohess", "-phase", "99")
    jittering = run(jittered := refit("jitter", jitter=0.1), "-nohess")
    reporting = run(refit("nothing"), "-nohess", "-stopph", "0")
    gradient = (jittering - reporting) / reported(jittered, "Report.sso", r"N_iterations:\s*(\d+)")
    batch = PEELS * peeling + POINTS * profiling + JITTERS * jittering
    remark = f"a peel {duration(peeling)}, a point {duration(profiling)}, a jitter {duration(jittering)}"
    return Timing(reported(fitted, "ss3.par", r"value = (\S+)"), (gradient, first, batch), remark)


def time_stockbook(folder: Path, work: Path, jitters: int) -> Timing:
    project = work / "project"
    (project / "parameters").mkdir(parents=True)
    new(Project(project), "stock", inputs_of(folder, work / "inputs"))
    # The cache has no such model yet. It spares this process the same compiling.
    cache = {"JAX_COMPILATION_CACHE_DIR": jax.config.jax_compilation_cache_dir}
    first = cost_of_command([sys.executable, "-c", FIRST_FIT], project, **ONE_THREAD, **cache)
    inputs = read_run(Project(project), "stock").models["base"]
    fit, problem = assess(inputs), ModelProblem(inputs)
    points = cycle([problem.jittered(number) for number in range(20)])
    gradient = cost_of(lambda: problem.objective(next(points)), 3, 20).cpu

    converged = []
    years = range(fit.last_year - PEELS, fit.last_year)
    peeling = cost_of(lambda: converged.extend(peel(inputs, fit, year).converged for year in years)).cpu
    name = "recruitment.unfished"
    values = list(fit.parameters.loc[name, "value"] * np.exp(np.linspace(-REACH, REACH, POINTS)))
    profiling = cost_of(
        lambda: converged.extend(profile(inputs, fit, name, values).points["converged"].loc[values])
    ).cpu
    jittering = cost_of(lambda: converged.extend(jitter_once(inputs, at)["converged"] for at in range(jitters))).cpu
    batch = peeling + profiling + jittering * JITTERS / jitters
    each = [duration(cost) for cost in (peeling / PEELS, profiling / POINTS, jittering / jitters)]
    remark = "a peel {}, a point {}, a jitter {}".format(*each)
    remark += f"; {sum(converged)} of {len(converged)} refits converge; a first fit takes {first.memory:.0f} MB"
    return Timing(fit.objective, (gradient, first.cpu, batch), remark)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--jitters", type=int, default=JITTERS, help="time only so many of Stockbook's jitters")
    given = parser.parse_args()
    print(f"Load average {os.getloadavg()[0]:.1f}. CPU time on one thread.\n")
    row("Model", "Work", "Stockbook", "Stock Synthesis", "Times as fast", "Target")
    print("|---" * 6 + "|")
    remarks = []
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        jax.config.update("jax_compilation_cache_dir", str(Path(scratch) / "compiled"))
        for at, folder in enumerate(given.folders):
            work = Path(scratch) / str(at)
            ours = time_stockbook(folder, work, given.jitters)
            theirs = time_program(given.program.resolve(), folder, work)
            if ours.objective > theirs.objective + 1e-3:
                raise SystemExit(
                    f"{folder.name}: Stockbook reached {ours.objective}, and the other {theirs.objective}."
                )
            for (task, target), own, other in zip(TARGETS.items(), ours.seconds, theirs.seconds, strict=True):
                row(folder.name, task, duration(own), duration(other), f"{other / own:.1f}", target)
            remarks.append(f"{folder.name}. Stockbook: {ours.remark}. Stock Synthesis: {theirs.remark}.")
    print("", *remarks, sep="\n")


if __name__ == "__main__":
    main()
