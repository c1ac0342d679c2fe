"""Stockbook against TMB on the hake model: python benchmarks/compare_tmb.py

It needs R with TMB, and a C++ compiler. docs/speed.md gives the method.
"""

from __future__ import annotations

import multiprocessing
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tmb_export
from measuring import ROOT, Cost, both, cost_of, cost_of_command, heading, row
from threadpoolctl import threadpool_limits

from stockbook.analyses.diagnostics import jitter
from stockbook.analyses.diagnostics.profile import profile
from stockbook.analyses.diagnostics.retrospective import peel
from stockbook.analyses.mcmc import compute as mcmc
from stockbook.build.workers import ONE_THREAD
from stockbook.families.fitting import ModelProblem, assess
from stockbook.reading.project import Project
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.run.checked import Run, read_run
from stockbook.settings.model import ModelInputs

RUN, CORES, CALLS = "hake-1998", 2, 1000
PEELS, JITTERS = range(1997, 1987, -1), range(20)
PROFILE = [np.linspace(0.22, 0.13, 10), np.linspace(0.24, 0.33, 10)]
"""Natural mortality, outwards on either side of the model's."""
FIRST_FIT = f"""
from stockbook.families.fitting import assess
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
assess(read_run(Project.find(), "{RUN}", {{}}).models["base"])
"""
Reached = list[tuple[float, bool]]
"""The objective of each fit, and whether it converged."""


def starts(problem: ModelProblem) -> list[Floats]:
    return [problem.jittered(jitter._FIRST + number) for number in JITTERS]


def export(inputs: ModelInputs, folder: Path) -> None:
    problem = ModelProblem(inputs)
    order = tmb_export.flat_order(problem)
    work = {
        "base": tmb_export.model(problem),
        "peels": [tmb_export.model(ModelProblem(inputs.truncated(year))) for year in PEELS],
        "profile": [np.log(side) for side in PROFILE],
        "jitters": [start[order] for start in starts(problem)],
        "tolerance": problem.options.tolerance / 100,
        "converged": problem.options.tolerance,
        "cores": CORES,
        "calls": CALLS,
    }
    tmb_export.write(folder / "work.R", work)
    shutil.copytree(ROOT / "benchmarks" / "tmb", folder, dirs_exist_ok=True)


def run_tmb(folder: Path) -> tuple[Cost, Cost, pd.Series]:
    """The costs of compiling and of a first fit, and the figures that the R script measures itself."""
    compiling, first, _ = (
        cost_of_command(["Rscript", "hake.R", stage], folder, **ONE_THREAD) for stage in ("compile", "first", "running")
    )
    return compiling, first, pd.read_csv(folder / "running.csv", header=None, index_col=0)[1]


def one_side(inputs: ModelInputs, fit: Assessment, values: Any) -> Reached:
    found = profile(inputs, fit, "natural_mortality", list(values))
    return [(found.likelihood.loc[value].sum(), found.points.loc[value, "converged"]) for value in values]


def one_jitter(inputs: ModelInputs, fit: Assessment, number: int) -> Reached:
    found = jitter.jitter_once(inputs, number)
    return [(found["objective"], found["converged"])]


def one_peel(inputs: ModelInputs, fit: Assessment, year: int) -> Reached:
    found = peel(inputs, fit, year)
    return [(found.objective, found.converged)]


def _timed(task: Callable[..., Reached], *arguments: Any) -> tuple[float, Reached]:
    reached: Reached = []
    return cost_of(lambda: reached.extend(task(*arguments))).cpu, reached


def _warm(inputs: ModelInputs, ready: Any) -> None:
    threadpool_limits(1)
    assess(inputs)
    ready.wait()


def batch(inputs: ModelInputs, fit: Assessment) -> tuple[Cost, Reached]:
    """The refits, on workers that have fitted the model once, as TMB's forks have."""
    kinds = [(one_side, PROFILE), (one_jitter, JITTERS), (one_peel, PEELS)]
    tasks = [(task, inputs, fit, each) for task, given in kinds for each in given]
    context = multiprocessing.get_context("spawn")
    ready, done = context.Barrier(CORES + 1), []
    with context.Pool(CORES, _warm, (inputs, ready)) as pool:
        ready.wait(timeout=600)
        wall = cost_of(lambda: done.extend(pool.starmap(_timed, tasks, chunksize=1))).wall
    return Cost(wall, sum(cpu for cpu, _ in done)), [each for _, reached in done for each in reached]


def sampling(run: Run, fit: Assessment) -> tuple[Cost, float]:
    """The cost of the chapter's chains, compiling and warm-up included, and their effective draws of 1998 biomass."""
    inputs, settings, chains = run.models["base"], run.settings.mcmc, []
    cost = cost_of(lambda: chains.extend(mcmc.chain(inputs, fit, settings, at) for at in range(settings.chains)))
    biomass = np.concatenate([chain.derived["summary_biomass"][:, -1] for chain in chains])
    return cost, mcmc.mixing(pd.DataFrame({"biomass": biomass}), len(chains)).loc["biomass", "bulk"]


def compare(work: str, ours: Cost, theirs: Cost, target: float) -> None:
    row(work, both(ours), both(theirs), f"{theirs.wall / ours.wall:.1f} ({theirs.cpu / ours.cpu:.1f})", target)


def agreement(fit: Assessment, reached: Reached, tmb: pd.Series) -> bool:
    last = fit.estimates.query("quantity == 'summary_biomass'").iloc[-1]
    ours, theirs = [fit.objective, last["value"], last["se"]], tmb[["objective", "biomass", "se"]].to_numpy()
    for name, figures in (("Stockbook", ours), ("TMB", theirs)):
        print("{}: objective {:.6f}, 1998 biomass {:,.0f} t, SE {:,.0f} t".format(name, *figures))
    objectives, converged = np.array(reached).T
    gaps = objectives - tmb.filter(like="batch.objective").to_numpy()
    print(
        f"Of {len(gaps)} refits, {converged.sum():.0f} converge in Stockbook and {tmb['batch.converged']:.0f} in TMB. "
        f"The objective is the same in {(abs(gaps) <= 1e-3).sum()}, lower in Stockbook in {(gaps < -1e-3).sum()}, "
        f"and lower in TMB in {(gaps > 1e-3).sum()}."
    )
    return bool(np.isclose(ours, theirs, rtol=[1e-8, 1e-5, 1e-3]).all())


def main() -> None:
    if not shutil.which("Rscript"):
        sys.exit("This benchmark needs R and TMB. On Debian, install r-cran-tmb and r-base-dev.")
    threadpool_limits(1)
    run = read_run(Project(ROOT), RUN, {})
    inputs = run.models["base"]
    fit, problem = assess(inputs), ModelProblem(inputs)
    with tempfile.TemporaryDirectory() as folder:
        export(inputs, Path(folder))
        compiling, first, tmb = run_tmb(Path(folder))

    def theirs(work: str) -> Cost:
        return Cost(tmb[f"{work}.wall"], tmb[f"{work}.cpu"])

    heading("Work", "Stockbook", "TMB", "Times as fast", "Target")
    points = cycle(starts(problem))
    gradient = cost_of(lambda: problem.objective(next(points)), 5, CALLS)
    compare("Objective and gradient", gradient, theirs("gradient"), 2)
    # A copy of the inputs has its arrays built anew, as TMB builds its tape.
    compare("Refit with standard errors", cost_of(lambda: assess(replace(inputs)), 3), theirs("refit"), 2)
    cold = cost_of_command([sys.executable, "-c", FIRST_FIT], ROOT, **ONE_THREAD)
    compare("First fit, with compiling", cold, Cost(*np.add(compiling, first)), 10)
    cost, reached = batch(inputs, fit)
    compare("10 peels, 20 profile points, 20 jitters", cost, theirs("batch"), 3)
    cost, effective = sampling(run, fit)
    print(f"\nNUTS: {effective:,.0f} effective draws of 1998 biomass in {both(cost)}, ", end="")
    print(f"or {effective / cost.cpu:.0f} per CPU second (target 50).\n")
    if not agreement(fit, reached, tmb):
        sys.exit("TMB did not reach Stockbook's optimum, so these times cannot be compared.")


if __name__ == "__main__":
    main()
