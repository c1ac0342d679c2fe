"""Running a stock's sections through papermill."""

from __future__ import annotations

import json
import pickle
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from stockbook.build.cache import Cache
from stockbook.build.content_key import content_key
from stockbook.build.fingerprint import files_in, hashes
from stockbook.build.graph import Graph
from stockbook.build.kernels import manager_class
from stockbook.build.notebook_format import Notebook, new_cell, new_notebook
from stockbook.build.program import Step, has_parameters, steps_of, with_outputs
from stockbook.build.progress import Progress
from stockbook.build.reads import Reads
from stockbook.build.scratch import scratch_folder
from stockbook.build.section_files import Section, section_files
from stockbook.build.section_formats import spare_jsonschema
from stockbook.build.watching import ORDERS, noted
from stockbook.build.workers import Workers
from stockbook.errors import StockbookError
from stockbook.reading.project import Project
from stockbook.tasks import Task

if TYPE_CHECKING:
    from stockbook.exhibits.chapter import Chapter

HANDOVER = "STOCKBOOK_CHAPTER"
"""Names the file through which a build hands its results to a section's kernel."""
UNPARAMETERIZED = "STOCKBOOK_NO_PARAMETERS"
"""Is set for a section that has no parameters cell."""
_MOST_NAMED = 5
_DOCUMENTS = (".bib", ".ipynb", ".qmd", ".md")
"""A section that opens one of these is seen to, so the others need not run again when it changes."""


@dataclass(frozen=True)
class ExecutedSection:
    notebook: Notebook
    reads: Reads
    root: str | None
    """The project's folder, if the section read beyond the run's own. It may have done so by an absolute path."""


class SectionError(StockbookError):
    """A cell failed. Its cure may lie in what the section had read or looked for."""

    reads = Reads()


class SectionCache(Cache[ExecutedSection]):
    """A section counts as absent once anything that it read has changed."""

    def __init__(self, project: Project) -> None:
        super().__init__(project.work / "results")
        self._root = project.root

    def __getitem__(self, key: str) -> ExecutedSection:
        section = super().__getitem__(key)
        if section.root not in (None, str(self._root)) or section.reads.changed(self._root):
            raise KeyError(key)
        return section


def run_sections(
    project: Project, sections: Sequence[Section], chapter: Chapter, key: str, workers: Workers, progress: Progress
) -> dict[str, ExecutedSection]:
    """Each section with its outputs, by its name. Its key holds its code, the results, and the stock's two folders."""
    settings = chapter.settings
    folder, data = project.notebooks(settings.notebooks or settings.stock), project.data(settings.stock)
    own = [path for pair in section_files(folder) for path in pair]
    beside = [path for path in files_in(folder) if path not in own and path.suffix.lower() not in _DOCUMENTS]
    seen = content_key([key, hashes(project.root, [data, *beside])])
    known = {str(each.resolve()): project.shown(each) for each in (folder, data)}
    shared = {"chapter": pickle.dumps(chapter), "folder": str(folder), "root": str(project.root), "known": known}
    programs = {section.name: steps_of(section, chapter.run) for section in sections}
    tasks = []
    for section in sections:
        if steps := programs[section.name]:
            arguments = {
                "shown": section.shown,
                "run": chapter.run,
                "parameterized": has_parameters(section),
                "seen": [seen, [(step.key or step.source, step.tags) for step in steps]],
            }
            unhashed = {**shared, "steps": steps}
            tasks.append(Task(f"section/{section.name}", "stockbook.build.sections:execute", arguments, unhashed))
    done = Graph(tasks).run(SectionCache(project), workers, progress, f"{chapter.run}: running sections")
    executed = {}
    for section in sections:
        result = done.get(f"section/{section.name}") or ExecutedSection(new_notebook([]), Reads(), None)
        notebook = with_outputs(section, programs[section.name], result.notebook)
        executed[section.name] = replace(result, notebook=notebook, reads=Reads.merged([result.reads, section.reads]))
    return executed


def outside_warnings(shown: str, reads: Reads) -> Iterator[str]:
    if outside := reads.outside:
        more = f" and {len(outside) - _MOST_NAMED} more" if len(outside) > _MOST_NAMED else ""
        yield (
            f"{shown}: it reads {', '.join(outside[:_MOST_NAMED])}{more}, outside the project. A change there "
            "rebuilds the section, but no archive will hold it. Copy it into the project, and read it from there."
        )


def _raise_failure(steps: Sequence[Step], executed: Notebook, reads: Reads) -> None:
    """The message names the section, the cell and, where the traceback gives it, the line."""
    for step, cell in zip(steps, executed["cells"], strict=True):
        for error in cell["outputs"]:
            if error["output_type"] != "error" or "raises-exception" in step.tags:
                continue
            name, words = error["ename"], error["evalue"]
            if name == "SystemExit" and words in ("", "0"):
                continue
            trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error["traceback"]))
            inside = re.search(r"In\s*\[\d+\], line (\d+)", trace)
            place = step.places[min(int(inside[1]), len(step.places)) - 1 if inside else 0]
            cause = words if name in ("StockbookError", "InputError") else f"{name}: {words}"
            failure = SectionError(f"{place}: {cause}")
            failure.reads = reads
            raise failure


def load_papermill() -> None:
    spare_jsonschema()
    import_module("papermill.engines")


def execute(
    steps: Sequence[Step],
    shown: str,
    run: str,
    parameterized: bool,
    seen: object,
    chapter: bytes,
    folder: str,
    root: str,
    known: dict[str, str],
) -> ExecutedSection:
    """A notebook with a cell for each step, and what it read. `seen` only enters the cache's key."""
    load_papermill()
    import nbformat
    from nbclient.exceptions import DeadKernelError
    from papermill.engines import NBClientEngine

    notebook = new_notebook([new_cell("code", step.source, {"tags": list(step.tags)}) for step in steps])
    notebook["metadata"]["papermill"] = {"input_path": shown, "parameters": {"run": run}}
    with scratch_folder() as scratch:
        handover = scratch / "chapter"
        handover.write_bytes(chapter)
        environment = {
            HANDOVER: str(handover),
            UNPARAMETERIZED: "" if parameterized else "1",
            ORDERS: json.dumps({"root": root, "known": known, "scratch": str(scratch)}),
        }
        try:
            executed = NBClientEngine.execute_notebook(
                nbformat.from_dict(notebook),
                "python3",
                progress_bar=False,
                start_timeout=300,
                kernel_manager_class=manager_class(environment, scratch),
                resources={"metadata": {"path": folder if Path(folder).is_dir() else str(scratch)}},
                shutdown_kernel="immediate",
            )
        except DeadKernelError:
            raise StockbookError(f"{shown}: the kernel died, perhaps for lack of memory.") from None
        reads = noted(scratch)
    _raise_failure(steps, executed, reads)
    is_portable = reads.lie_within(known.values())
    return ExecutedSection(json.loads(json.dumps(executed)), reads, None if is_portable else root)
