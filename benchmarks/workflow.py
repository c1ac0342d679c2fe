"""An author's waits, and how work grows: python benchmarks/workflow.py [editing] [years] [draws] [stocks]

Every build is made in a temporary copy. docs/speed.md gives the method.
"""

from __future__ import annotations

import argparse
import os
import pickle
import re
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from measuring import ROOT, Cost, both, cost_of, cost_of_command, heading, row

from stockbook.build.user_folder import HOME
from stockbook.build.workers import ONE_THREAD

STOCKBOOK = [sys.executable, "-m", "stockbook"]


def _quickest(project: Path, *arguments: str) -> Cost:
    return min(cost_of_command([*STOCKBOOK, *arguments], project) for _ in range(3))


def editing(project: Path, run: str, options: list[str]) -> None:
    for folder in ("data", "notebooks", "parameters"):
        shutil.copytree(ROOT / folder, project / folder)
    os.environ[HOME] = str(project / ".home")  # No model is compiled yet.
    build, results = [*STOCKBOOK, "build", run, *options], project / ".stockbook" / "results"
    heading(f"{run} {' '.join(options)}".strip(), "Time", "Target")
    row("`--help`", both(_quickest(project, "--help")), "about 1 s")
    row("`check`", both(_quickest(project, "check", run)), "about 1 s")
    first = cost_of_command(build, project)
    row("First build", both(first), "")
    row("Rebuild with nothing changed", both(_quickest(project, "build", run, *options)), "about 1 s")

    summary = min((project / "notebooks" / run.rpartition("-")[0]).glob("01-*.py"))
    with summary.open("a", encoding="utf-8") as file:
        file.write("\n# %% [markdown]\n# One more sentence.\n")
    before = set(results.iterdir())
    again = cost_of_command(build, project)
    tasks = len(set(results.iterdir()) - before)
    shares = f"{again.wall / first.wall:.0%} ({again.cpu / first.cpu:.0%}) of the first build"
    row("Rebuild after one sentence", f"{both(again)}; {shares}; tasks run: {tasks}", "15%; none")


def gradient(times: int) -> Cost:
    """Hake with its 27 years of data laid end to end."""
    import pandas as pd

    from stockbook.families.fitting import ModelProblem
    from stockbook.reading.project import Project
    from stockbook.run.checked import read_run

    inputs = read_run(Project(ROOT), "hake-1998", {}).models["base"]
    years, span = inputs.settings.years, len(inputs.array_years)

    def repeated(table: pd.DataFrame) -> pd.DataFrame:
        copies = [table.assign(year=table["year"] + at * span) for at in range(times)]
        return pd.concat(copies, ignore_index=True)

    dated = {name: repeated(each) for name, each in inputs.tables.items() if "year" in each and each["year"].any()}
    longer = years.model_copy(update={"last": years.first + times * span - 1})
    settings = inputs.settings.model_copy(update={"years": longer})
    problem = ModelProblem(replace(inputs, settings=settings, tables=inputs.tables | dated))
    problem.objective(problem.start)
    return cost_of(lambda: problem.objective(problem.start), 5, 200)


def projection(times: int) -> Cost:
    from projection import invented, project

    fit = invented(sexes=2, ages=30, fisheries=3)
    return cost_of(lambda: project(fit, draws=1000 * times), 3)


def _apart(folder: Path, function: str, times: int) -> Cost:
    """A function's own timing on one thread, as in a build, and the peak memory of a process that does nothing else."""
    kept = folder / "cost"
    code = f"import pickle, workflow; open({str(kept)!r}, 'wb').write(pickle.dumps(workflow.{function}({times})))"
    memory = cost_of_command([sys.executable, "-c", code], ROOT / "benchmarks", **ONE_THREAD).memory
    return pickle.loads(kept.read_bytes())._replace(memory=memory)


def batch(project: Path, stocks: int) -> Cost:
    """Copies of the example stock with their own seeds, so that they share no result. Each has one section."""
    cost_of_command([*STOCKBOOK, "init", project], project.parent)
    os.environ[HOME] = str(project / ".home")
    cost_of_command([*STOCKBOOK, "new", "example-2025"], project)
    for section in sorted((project / "notebooks" / "example").glob("[0-9]*.py"))[1:]:
        section.unlink()
    original = project / "parameters" / "example-2025.yaml"
    settings = re.sub(r"(?m)^seed:.*\n", "", original.read_text(encoding="utf-8"))
    original.unlink()
    for seed in range(stocks):
        original.with_stem(f"stock{seed}-2025").write_text(f"{settings}\nseed: {seed}\n", encoding="utf-8")
    return cost_of_command([*STOCKBOOK, "build", "--all", "--draft", "--to", "html"], project)


def growth(work: str, small: Cost, large: Cost) -> None:
    ratio = f"{large.wall / small.wall:.1f} ({large.cpu / small.cpu:.1f})"
    row(work, both(small), both(large), ratio, f"{small.memory:,.0f} to {large.memory:,.0f} MB")


def main() -> None:
    known = ["editing", "years", "draws", "stocks"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(known)}; all by default")
    parser.add_argument("--run", default="goa-pcod-1999", help="the run to edit")
    parser.add_argument("--draft", action="store_true", help="edit a draft, whose first build is shorter")
    asked = parser.parse_args()
    parts = set(asked.parts or known)
    if unknown := parts.difference(known):
        parser.error(f"there is no part {min(unknown)}. Choose from {', '.join(known)}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if "editing" in parts:
            editing(folder / "edited", asked.run, ["--draft"] * asked.draft)
        if parts - {"editing"}:
            heading("Work", "Small", "Ten times as large", "Ratio (12 at most)", "Peak memory")
        if "years" in parts:
            growth("A gradient, 27 and 270 years", *(_apart(folder, "gradient", times) for times in (1, 10)))
        if "draws" in parts:
            growth("Advice, 1,000 and 10,000 draws", *(_apart(folder, "projection", times) for times in (1, 10)))
        if "stocks" in parts:
            growth("A batch, 1 and 10 stocks", *(batch(folder / f"batch-{count}", count) for count in (1, 10)))


if __name__ == "__main__":
    main()
