"""Keeping a run's accepted results, and rebuilding them from nothing."""

from __future__ import annotations

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.build.assembly import write_text
from stockbook.build.builder import build, locked
from stockbook.build.compute import load
from stockbook.build.differences import changed_inputs, joined, read_quantities, row_name
from stockbook.build.fingerprint import files_in, hashes, versions
from stockbook.build.options import Options
from stockbook.build.progress import Progress
from stockbook.build.reads import Reads, recalled
from stockbook.build.report_folder import MANIFEST, is_whole, latest, read_manifest, replacing
from stockbook.build.scratch import scratch_folder
from stockbook.build.steps import quantities_csv
from stockbook.errors import InputError, Problems, StockbookError
from stockbook.exhibits.chapter import Chapter, example_warnings
from stockbook.exhibits.text import listed
from stockbook.files import as_hashed, has_hash
from stockbook.reading.archive import FORMAT, RECOMMENDED, RECORD, Archive, archived_runs
from stockbook.reading.manifest import Manifest
from stockbook.reading.project import Project
from stockbook.results.plain import to_json
from stockbook.run.checked import read_run
from stockbook.settings.overrides import parse_assignments

_ARCHIVES = "reports/archive/"


def _never_read(project: Project, chapter: Chapter, manifest: Manifest, reads: Reads) -> list[str]:
    """The manifest's inputs that no build of this run would list. One could be a link to any file of the user's."""
    settings = chapter.settings
    folders = [project.data(settings.stock), project.notebooks(settings.notebooks or settings.stock), project.style]
    paths = [*folders, *(project.root / name for name in chapter._run.files)]
    own = {project.shown(file) for path in paths for file in files_in(path)}
    return [name for name in manifest["inputs"] if name not in own and name not in reads.files]


def _final_build(project: Project, run: str) -> tuple[Manifest, Chapter]:
    """The manifest and results of a full build that today's inputs and library still give."""
    report = project.report(run)
    manifest = read_manifest(report)

    def refusal(cause: str) -> InputError:
        return InputError(f'{project.shown(report)}: {cause}. Run "stockbook build {run}", and then archive it.')

    if latest(report) != report:
        raise refusal(f"a later build waits in {project.shown(latest(report))}. Close the files that are open in both")
    if not {"run", "draft", "set", "watched", "inputs", "outputs"} <= set(manifest) or manifest["run"] != run:
        raise refusal("there is no build to archive")
    if manifest["draft"]:
        raise refusal("this build is a draft")
    reads = recalled(project, manifest)
    if changed := changed_inputs(project, manifest) or (reads and reads.changed(project.root)):
        raise refusal(f"the build is out of date, since {', '.join(changed[:5])} changed")
    if reads is None:
        raise refusal("the cache here has no record of what this build's sections read")
    if not is_whole(report, manifest):
        raise refusal("some of its files were changed or removed after the build")
    chapter = load(run, project=project.root, changes=parse_assignments(manifest["set"]))
    if strays := _never_read(project, chapter, manifest, reads):
        raise refusal(f"its manifest names {strays[0]}, which the run does not read")
    if quantities_csv(chapter) != (report / "quantities.csv").read_text(encoding="utf-8"):
        raise refusal("the build is out of date, since this version of Stockbook gives other results")
    return manifest, chapter


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _write(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content)


def _copy_inputs(project: Project, manifest: Manifest, folder: Path) -> dict[str, str]:
    """Returns the hash of each copy, by its name in the archive. Earlier archives are kept already."""
    copied = {}
    for name, hashed in manifest["inputs"].items():
        if not name.startswith(_ARCHIVES):
            content = as_hashed((project.root / name).read_bytes(), hashed)
            if content is None:
                raise InputError(f"{name}: the file changed while it was archived. Build again.")
            _write(folder / "inputs" / name, content)
            copied[f"inputs/{name}"] = hashed
    return copied


def _write_results(project: Project, chapter: Chapter, manifest: Manifest, folder: Path) -> None:
    run = read_run(project, chapter.run, parse_assignments(manifest["set"]))
    for name, fit in chapter.models.items():
        if (folder / "models" / name).exists():
            raise InputError(
                f'{chapter.run}: this disk takes the name of the model "{name}" for that of another, as it does names '
                "that differ only in letter case. Rename one, and build again."
            )
        tables = {key: table for key, table in run.models[name].tables.items() if not key.startswith("_")}
        kept = replace(fit, hessian=pd.DataFrame(), warnings=(*example_warnings(run), *fit.warnings))
        write_text(folder / "models" / name / "assessment.json", to_json(kept))
        write_text(folder / "models" / name / "data.json", to_json(tables))
    rows = read_quantities((folder / "quantities.csv").read_text(encoding="utf-8"))
    rows = rows[
        rows["model"].isin([chapter.settings.main, *chapter.parts])
        & (rows["scenario"] == "")
        & np.isfinite(rows["value"])
    ]
    rows = rows.sort_values("model", key=lambda names: names != chapter.settings.main, kind="stable")
    rows = rows.replace([np.inf, -np.inf], np.nan)
    write_text(folder / RECOMMENDED, rows.to_csv(index=False, float_format="%.10g", lineterminator="\n"))


def archive(project: Project, run: str, progress: Progress) -> Manifest:
    """Copy the last build's results and inputs to reports/archive/RUN, and return its manifest."""
    project.existing(run)
    target = project.archive(run)
    with locked(project, run, progress):
        if target.exists():
            raise InputError(
                f"{project.shown(target)}: {run} is archived already, and an archive is never overwritten. "
                "To replace it, move that folder away yourself."
            )
        manifest, chapter = _final_build(project, run)
        with replacing(target, []) as folder:
            inputs = _copy_inputs(project, manifest, folder)
            for name in (MANIFEST, "quantities.csv", "chapter.pdf"):
                if name == MANIFEST or name in manifest["outputs"]:
                    _copy(project.report(run) / name, folder / name)
            _write_results(project, chapter, manifest, folder)
            settings = chapter.settings
            record = {
                "format": FORMAT,
                "run": run,
                "stock": settings.stock,
                "notebooks": settings.notebooks or settings.stock,
                "year": settings.year,
                "recommended": settings.main,
                "models": list(settings.models),
                "files": hashes(folder, [folder]) | inputs,
            }
            write_text(folder / RECORD, json.dumps(record, indent=2, ensure_ascii=False) + "\n")
            write_text(folder / ".gitattributes", "# Git must not convert line ends: the files are hashed.\n* -text\n")
    return manifest


def _restore(kept: Archive, into: Project) -> None:
    """The archived inputs as a project, with the earlier archives that they read."""
    problems = Problems()
    for name in kept.files:
        with problems.gathering():
            kept.content(name)
    problems.raise_any()
    for name in kept.files:
        if name.startswith("inputs/"):
            _write(into.root / name.removeprefix("inputs/"), kept.content(name))
    for folder in [into.data(kept.stock), *(into.root / name for name in kept.manifest.get("folders", ()))]:
        folder.mkdir(parents=True, exist_ok=True)
    earlier = {name: hashed for name, hashed in kept.manifest["inputs"].items() if name.startswith(_ARCHIVES)}
    for name, hashed in earlier.items():
        if not has_hash(kept.project.root / name, hashed):
            problems.add(name, f"{kept.run} read this file, which has since changed. Restore it from version control.")
    problems.raise_any()
    for run in archived_runs(kept.project):
        if any(name.startswith(f"{_ARCHIVES}{run}/") for name in earlier):
            other = Archive.open(kept.project, run)
            for name in [RECORD, *other.files]:
                if (other.folder / name).is_file():
                    _copy(other.folder / name, into.archive(run) / name)


def _departures(before: pd.DataFrame, after: pd.DataFrame, tolerance: float) -> list[str]:
    """The archived values that the rebuild lacks or misses. Near zero, a series' largest value sets the scale."""
    both = joined(before, after, ["model", "scenario", "quantity", "year"])
    both = both[both["_merge"] != "right_only"]
    floor = 1e-3 * both["value_old"].abs().groupby([both["model"], both["quantity"]]).transform("max")
    found = []
    for column in ("value", "lower", "upper"):
        old, new = both[f"{column}_old"], both[f"{column}_new"]
        close = (old == new) | ((new - old).abs() <= tolerance * np.fmax(old.abs(), floor) + 1e-9) | old.isna()
        found += [
            f"{row.model}: {row_name(row)}{'' if column == 'value' else f', {column} limit'} "
            f"was {was:,.7g} and is {'missing' if np.isnan(now) else f'{now:,.7g}'}"
            for row, was, now in zip(both[~close].itertuples(), old[~close], new[~close], strict=True)
        ]
    return found


def verify(project: Project, run: str, tolerance: float, jobs: int | None, progress: Progress) -> int:
    """Rebuild an archive's inputs with an empty cache. Returns the number of results, if all agree."""
    kept = Archive.open(project, run)
    manifest = kept.manifest
    before = read_quantities(kept.text("quantities.csv"))
    with scratch_folder() as scratch:
        fresh = Project(scratch.resolve())
        _restore(kept, fresh)
        if outside := manifest.get("outside"):
            progress.say(f"{run}: the archive lacks {listed(outside)}, which lay outside the project", "yellow")
        progress.say(f"{run}: rebuilding from the archived inputs, with an empty cache")
        options = Options(formats=("html",), assignments=tuple(manifest["set"]), jobs=jobs)
        build(fresh, run, options, Progress(quiet=True))
        after = read_quantities((fresh.report(run) / "quantities.csv").read_text(encoding="utf-8"))
    if found := _departures(before, after, tolerance):
        now = versions()
        moved = [
            f"{name} {was} to {now.get(name)}" for name, was in manifest["packages"].items() if now.get(name) != was
        ]
        lines = [f"{run}: {len(found):,} values differ from the archive by more than {tolerance:g} of their size."]
        lines += [f"  {line}" for line in found[:20]]
        if len(found) > 20:
            lines.append(f"  ... and {len(found) - 20:,} more.")
        lines.append(f"Packages that changed: {', '.join(moved) or 'none'}.")
        raise StockbookError("\n".join(lines))
    return len(before)
