"""Show that a change of the library's shape changed no result.

    python benchmarks/snapshot.py take FOLDER      # before the change, and again after it
    python benchmarks/snapshot.py compare BEFORE AFTER

A snapshot holds the schema, each fitted model's objective and gradient at a point off its start, and from each built
run `quantities.csv` and the chapter's text. Build the runs first, both times in full or both as drafts.
"""

import difflib
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.families.fitting import ModelProblem
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from stockbook.run.json_schema import json_schema
from stockbook.settings.model import FittedSettings

ROOT = Path(__file__).resolve().parents[1]
KEYS = ["model", "scenario", "quantity", "year"]


def objectives(project: Project, run: str) -> dict[str, list[float]]:
    """By model, the objective followed by its gradient."""
    found = {}
    for name, inputs in read_run(project, run).models.items():
        if isinstance(inputs.settings, FittedSettings):
            problem = ModelProblem(inputs)
            value, gradient, _ = problem.objective(problem.jittered(1))
            found[name] = [value, *gradient.tolist()]
    return found


def take(folder: Path) -> None:
    project = Project(ROOT)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "schema.txt").write_text(json.dumps(json_schema(), indent=1, sort_keys=True), encoding="utf-8")
    for run in project.runs():
        (folder / f"{run}.json").write_text(json.dumps(objectives(project, run)), encoding="utf-8")
        if (project.report(run) / "chapter.qmd").exists():
            shutil.copyfile(project.report(run) / "chapter.qmd", folder / f"{run}.txt")
            shutil.copyfile(project.report(run) / "quantities.csv", folder / f"{run}.csv")


def compare_objectives(before: Path, after: Path) -> str:
    old, new = (json.loads(path.read_text(encoding="utf-8")) for path in (before, after))
    gaps = [np.abs(np.subtract(new[name], old[name])).max() / np.abs(old[name]).max() for name in old]
    return f"{len(old)} objectives and gradients, within {max(gaps, default=0):.1e}"


def compare_quantities(before: Path, after: Path) -> str:
    old, new = (pd.read_csv(path).fillna({"scenario": "", "year": 0}).set_index(KEYS) for path in (before, after))
    old_values, new_values = (table[["value", "lower", "upper"]] for table in old.align(new, axis=0))
    gaps = ((new_values - old_values).abs() / np.maximum(old_values.abs(), 1e-6)).max(axis=1)
    unmatched = len(old.index.symmetric_difference(new.index))
    worst = gaps[gaps > 1e-6].groupby(["model", "scenario"]).max().nlargest(5).to_dict()
    return f"{len(old)} rows, {unmatched} unmatched, {(gaps > 1e-6).sum()} beyond 1e-6 {worst or ''}"


def compare_text(before: Path, after: Path) -> str:
    old, new = (path.read_text(encoding="utf-8").splitlines() for path in (before, after))
    changed = [line for line in difflib.unified_diff(old, new, n=0, lineterm="") if line[:1] in "+-"][2:]
    return "\n".join([f"{len(changed)} lines differ", *(f"    {line[:200]}" for line in changed[:10])])


def compare(before: Path, after: Path) -> None:
    comparisons = {".json": compare_objectives, ".csv": compare_quantities, ".txt": compare_text}
    for path in sorted(before.iterdir()):
        other = after / path.name
        print(f"{path.name}: {comparisons[path.suffix](path, other) if other.exists() else 'not taken'}")


if __name__ == "__main__":
    {"take": take, "compare": compare}[sys.argv[1]](*map(Path, sys.argv[2:]))
