"""The steps of a build: check, compute, run the sections, assemble, audit, render, and move into place."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from pathlib import Path

from stockbook.build import engines
from stockbook.build.assembly import assemble, write_text
from stockbook.build.audit import audit_rendered, audit_source, image_reads, located, placed
from stockbook.build.compute import cache_of, compute
from stockbook.build.fingerprint import hashes, versions
from stockbook.build.freshness import fingerprint
from stockbook.build.options import Options
from stockbook.build.progress import Progress
from stockbook.build.reads import Reads, remember
from stockbook.build.report_folder import MANIFEST, replacing
from stockbook.build.review import flag_carried_over, parameter_prompts
from stockbook.build.section_files import read_sections
from stockbook.build.sections import outside_warnings, run_sections
from stockbook.build.workers import Workers
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import marks, running_text
from stockbook.files import csv_text
from stockbook.reading.manifest import About, FitRecord, Limits, Manifest
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from stockbook.run.settings import FORMAT
from stockbook.settings.overrides import parse_assignments


def quantities_csv(chapter: Chapter) -> str:
    table = chapter.quantities
    for column in ("model", "scenario", "quantity", "unit"):
        table[column] = table[column].map(csv_text)
    return table.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def _convergence(chapter: Chapter) -> dict[str, FitRecord]:
    report: dict[str, FitRecord] = {}
    for name, fit in chapter.models.items():
        report[name] = {"kind": fit.kind}
        if found := fit.convergence:
            report[name] |= {
                "converged": found.converged,
                "objective": fit.objective,
                "max_gradient": found.max_gradient if math.isfinite(found.max_gradient) else None,
                "positive_definite": found.positive_definite,
                "at_bounds": list(found.at_bounds),
            }
    return report


def _about(chapter: Chapter) -> About:
    def known(limit: float) -> float | None:
        return limit if math.isfinite(limit) else None

    settings = chapter.settings.chapter
    specifications: list[Limits] = [
        {
            "year": each.year,
            "tier": each.tier,
            "OFL": known(each.ofl),
            "maxABC": known(each.max_abc),
            "ABC": known(each.abc),
        }
        for each in (chapter.advice.specifications if chapter.has("advice") else ())
    ]
    return About(
        title=settings.title,
        species=settings.species,
        area=settings.area,
        marks=marks(chapter),
        specifications=specifications,
    )


def _render(
    folder: Path,
    options: Options,
    chapter: Chapter,
    exhibits: list[str],
    workers: Workers,
    finished: Callable[[str], None],
) -> list[str]:
    """Write and audit each format, side by side, and return the renderers' warnings."""

    def some(kinds: Sequence[str]) -> list[str]:
        warnings = []
        for kind in kinds:
            warnings += engines.render(folder, options.engine, kind, running_text(chapter))
            audit_rendered(folder / f"chapter.{kind}", exhibits)
            finished(kind)
        return warnings

    slowest_first = sorted(options.formats, key=("pdf", "docx", "html").index)
    # Two runs of Quarto in one folder would share their scratch files.
    groups = [slowest_first] if options.engine == "quarto" else [[kind] for kind in slowest_first]
    futures = [workers.here(some, kinds) for kinds in groups]
    wait(futures)
    return list(dict.fromkeys(warning for future in futures for warning in future.result()))


def build_afresh(project: Project, name: str, options: Options, progress: Progress, workers: Workers) -> Manifest:
    started = time.time_ns()
    changes = parse_assignments(list(options.assignments))
    run = read_run(project, name, changes)
    source = project.notebooks(run.settings.notebooks or run.settings.stock)
    data = project.data(run.settings.stock)
    sections = read_sections(project, source)
    folders = [data, source, project.style]
    files = [each for each in run.files if not (project.root / each).is_relative_to(data)]
    watched = [*files, *map(project.shown, folders)]
    stamp, inputs = fingerprint(project, watched, options)
    if any((project.root / file).stat().st_mtime_ns >= started for file in inputs):
        stamp = ""  # A file may have been saved after it was read, so the next build must look again.

    chapter, key = compute(run, cache_of(project), workers, progress, options.draft)
    project.report(name).parent.mkdir(exist_ok=True)  # Now, or a section that lists the project would find it changed.
    quantities = quantities_csv(chapter)  # First, so that the sections receive the table ready made.
    executed = run_sections(project, sections, chapter, key, workers, progress)
    notebooks = flag_carried_over(project, run, {stem: section.notebook for stem, section in executed.items()})

    notes: list[str] = []
    with replacing(project.report(name), notes) as folder:
        document = assemble(project, chapter, source, notebooks, folder)
        for stem, notebook in notebooks.items():
            write_text(folder / "notebooks" / f"{stem}.ipynb", json.dumps(notebook, indent=1, ensure_ascii=False))
        exhibits, warnings = audit_source(document, folder)
        for section in sections:
            warnings += [*section.warnings, *outside_warnings(section.shown, executed[section.name].reads)]
        warnings += parameter_prompts(project, name)
        warnings += run.idle_confirmations(questions := chapter.questions)
        images = image_reads(project, document, source, folder)
        reads = Reads.merged([images, *(section.reads for section in executed.values())]).without(inputs)
        with progress.bar(f"{name}: rendering", len(options.formats)) as finished:
            try:
                warnings += placed(_render(folder, options, chapter, exhibits, workers, finished), document)
            except StockbookError as error:
                raise located(error, document) from None
        write_text(folder / "quantities.csv", quantities)
        manifest: Manifest = {
            "format": FORMAT,
            "run": name,
            "engine": options.engine,
            "draft": options.draft,
            "set": list(options.assignments),
            "seed": run.settings.seed,
            "recommended": run.settings.main,
            "about": _about(chapter),
            "convergence": _convergence(chapter),
            "warnings": [*chapter.warnings, *document.warnings, *warnings],
            "questions": {question.key: str(question) for question in questions if not question.reason},
            "packages": versions(),
            "fingerprint": stamp,
            "watched": watched,
            "inputs": reads.files | inputs,
            "folders": reads.folders,
            "outside": reads.outside,
            "reads": remember(project, reads),
            "outputs": hashes(folder, [folder]),
        }
        write_text(folder / MANIFEST, json.dumps(manifest, indent=2, ensure_ascii=False) + "\n")
    for note in notes:
        progress.say(f"{name}: {note}", "yellow")
    return manifest
