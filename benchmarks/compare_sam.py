"""Stockbook against SAM: python benchmarks/compare_sam.py R_LIBRARY FOLDER...

R_LIBRARY holds the package stockassessment. Each FOLDER has Lowestoft files and a model.cfg.
docs/speed.md gives the method.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import jax
import numpy as np
import pandas as pd
from measuring import ROOT, cost_of, cost_of_command, duration, row
from threadpoolctl import threadpool_limits

from stockbook.analyses.diagnostics.retrospective import peel
from stockbook.build.starting.stock import new
from stockbook.build.workers import ONE_THREAD
from stockbook.families.fitting import ModelProblem, assess
from stockbook.reading.project import Project
from stockbook.reading.schema import Years
from stockbook.run.checked import read_run
from stockbook.settings.model import ModelInputs

PEELS, REPEATS = 5, 3
FIRST_FIT = """
from pathlib import Path
from stockbook.families.fitting import assess
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
assess(read_run(Project(Path.cwd()), "stock", {changes!r}).models["base"])
"""


def fixed_hockey_stick(folder: Path) -> list[float]:
    """SAM's two parameters, if a stored answer says that they were fixed, which its configuration cannot."""
    stored = folder / "answers" / "parameters.csv"
    return pd.read_csv(stored).query("name == 'rec_pars' and fixed")["estimate"].tolist() if stored.exists() else []


def time_sam(library: Path, folder: Path, peels: int) -> list[float]:
    """The objective, and the CPU seconds of a fit and of the peels."""
    command = [
        "Rscript",
        ROOT / "benchmarks" / "sam" / "time_sam.R",
        library,
        folder,
        peels,
        *fixed_hockey_stick(folder),
    ]
    done = subprocess.run(list(map(str, command)), env=os.environ | ONE_THREAD, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"SAM failed on {folder}:\n{done.stderr}")
    return [float(each.replace("NA", "nan")) for each in done.stdout.split()[-3:]]


def imported(folder: Path, project: Path) -> tuple[ModelInputs, dict[str, object]]:
    """With the changes that it was read with."""
    (project / "parameters").mkdir()
    new(Project(project), "stock", folder)
    changes: dict[str, object] = {}
    if logs := fixed_hockey_stick(folder):
        plateau, breakpoint = np.exp(logs).tolist()
        changes["models.base.hold"] = {"recruitment.plateau": 1000 * plateau, "recruitment.breakpoint": breakpoint}
    return read_run(Project(project), "stock", changes).models["base"], changes


def compare(library: Path, folder: Path, project: Path, *, with_peels: bool) -> tuple[float, float, float]:
    """Print a row, and return how many times as fast Stockbook is in a fit, the peels and a first fit."""
    inputs, changes = imported(folder, project)
    # The cache starts empty. It spares this process the same compiling.
    cache = {"JAX_COMPILATION_CACHE_DIR": jax.config.jax_compilation_cache_dir}
    command = [sys.executable, "-c", FIRST_FIT.format(changes=changes)]
    first = cost_of_command(command, project, **ONE_THREAD, **cache).cpu
    fit = assess(inputs)
    objective, their_fit, their_peels = time_sam(library, folder, PEELS if with_peels else 0)
    if not fit.converged or abs(fit.objective - objective) > 1e-4:
        raise SystemExit(f"{folder.name}: Stockbook reached {fit.objective:.6f}, and SAM {objective:.6f}.")

    def peels() -> None:
        assert all(peel(inputs, fit, fit.last_year - back).converged for back in range(1, PEELS + 1))

    fitting = cost_of(lambda: assess(replace(inputs)), REPEATS).cpu  # A copy, so that its arrays are built anew.
    peeling = cost_of(peels).cpu
    ratios = their_fit / fitting, their_peels / peeling, their_fit / first
    cells = [duration(fitting), duration(their_fit), f"{ratios[0]:.1f}", duration(peeling), duration(their_peels)]
    cells += [f"{ratios[1]:.1f}", duration(first), f"{ratios[2]:.1f}"]
    row(folder.name, *("" if cell.startswith("nan") else cell for cell in cells))
    return ratios


def end_to_end(inputs: ModelInputs, times: int) -> ModelInputs:
    """The model with its years repeated, every other time backwards, so that the stock makes no jump."""
    years = inputs.array_years

    def repeated(table: pd.DataFrame) -> pd.DataFrame:
        table = table[table["year"].isin(years)]
        offsets = table["year"] - years[0], years[-1] - table["year"]
        return pd.concat([table.assign(year=years[0] + at * len(years) + offsets[at % 2]) for at in range(times)])

    longer = Years(first=years[0], last=years[0] + times * len(years) - 1)
    tables = {name: repeated(table) for name, table in inputs.tables.items()}
    return replace(inputs, settings=inputs.settings.model_copy(update={"years": longer}), tables=tables)


def gradient_cost(inputs: ModelInputs, near: pd.Series) -> float:
    """At points a little way apart, as in a search, so that each includes finding the states' mode."""
    problem = ModelProblem(inputs)
    centre = problem.parameters.working(near[problem.parameters.columns["name"]].to_numpy())
    points = cycle(centre + 0.01 * np.random.default_rng(1).standard_normal((20, len(centre))))
    assert np.isfinite(problem.objective(centre)[0])
    return cost_of(lambda: problem.objective(next(points)), REPEATS, 20).cpu


def growth(folder: Path, project: Path) -> None:
    inputs, _ = imported(folder, project)
    estimates = assess(inputs).parameters["value"]
    longer = end_to_end(inputs, 10)
    short, long = (gradient_cost(each, estimates) for each in (inputs, longer))
    years = " and ".join(str(len(each.array_years)) for each in (inputs, longer))
    print(f"\nA gradient of {folder.name} with {years} years: {duration(short)} and {duration(long)}.")
    print(f"The ratio is {long / short:.1f}, and the target is at most 12.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--peeled", type=int, default=99, help="time SAM's peels in only so many of the stocks")
    given = parser.parse_args()
    print(f"Load average {os.getloadavg()[0]:.1f}. CPU time on one thread.\n")
    headings = [
        "Stock",
        "Fit",
        "SAM",
        "Times as fast",
        "Five peels",
        "SAM",
        "Times as fast",
        "First fit",
        "Times as fast",
    ]
    row(*headings)
    print("|---" * len(headings) + "|")
    ratios = []
    with threadpool_limits(1), tempfile.TemporaryDirectory() as cache:
        jax.config.update("jax_compilation_cache_dir", cache)
        for at, folder in enumerate(given.folders):
            with tempfile.TemporaryDirectory() as project:
                ratios.append(
                    compare(given.library.resolve(), folder.resolve(), Path(project), with_peels=at < given.peeled)
                )
        fit, peels, first = (f"{np.nanmedian(each):.1f}" for each in zip(*ratios, strict=True))
        row("Median", "", "", f"{fit} (target 4)", "", "", f"{peels} (target 8)", "", first)
        with tempfile.TemporaryDirectory() as project:
            growth(given.folders[0].resolve(), Path(project))


if __name__ == "__main__":
    main()
