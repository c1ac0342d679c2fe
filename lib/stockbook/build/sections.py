"""Running a stock's section notebooks through papermill."""

from __future__ import annotations

import json
import pickle
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from stockbook.build.cache import Cache
from stockbook.build.fingerprint import files_in, hashes
from stockbook.build.kernels import manager_class
from stockbook.build.notebook_format import Cell, Notebook, source_of, tags_of
from stockbook.build.reads import Reads
from stockbook.build.watching import ORDERS, noted
from stockbook.errors import InputError, StockbookError
from stockbook.files import writing
from stockbook.reading.project import Project
from stockbook.reading.text import read_text
from stockbook.tasks import Task

if TYPE_CHECKING:
    from papermill import PapermillExecutionError

    from stockbook.exhibits.chapter import Chapter

HANDOVER = "STOCKBOOK_CHAPTER"
"""Names the file through which a build hands its results to a section's kernel."""
_MOST_NAMED = 5


def section_files(project: Project, folder: Path) -> list[Path]:
    """The notebooks whose names start with a digit, in order."""
    found = sorted(folder.glob("[0-9]*.py"))
    if not found:
        raise InputError(f"{project.shown(folder)}: there are no sections. Add one, such as 01-summary.py.")
    return found


@dataclass(frozen=True)
class ExecutedSection:
    notebook: Notebook
    reads: Reads
    root: str | None
    """The project's folder, if the section read beyond the run's own. It may have done so by an absolute path."""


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


def section_tasks(project: Project, folder: Path, data: Path, chapter: Chapter, key: str) -> Iterator[Task]:
    """A section's key holds its own text, the results, and the files of the stock's two folders."""
    sections = section_files(project, folder)
    beside = [path for path in files_in(folder) if path not in sections and path.suffix not in (".bib", ".ipynb")]
    seen = [key, hashes(project.root, [data, *beside])]
    known = {str(each.resolve()): project.shown(each) for each in (folder, data)}
    unhashed = {"chapter": pickle.dumps(chapter), "folder": str(folder), "root": str(project.root), "known": known}
    for path in sections:
        shown = project.shown(path)
        arguments = {"source": read_text(path, shown), "shown": shown, "run": chapter.run, "seen": seen}
        yield Task(f"section/{path.stem}", "stockbook.build.sections:execute", arguments, unhashed)


def outside_warnings(project: Project, folder: Path, sections: Mapping[str, ExecutedSection]) -> Iterator[str]:
    for name, section in sections.items():
        if outside := section.reads.outside:
            shown = project.shown(folder / f"{name.partition('/')[2]}.py")
            more = f" and {len(outside) - _MOST_NAMED} more" if len(outside) > _MOST_NAMED else ""
            yield (
                f"{shown}: it reads {', '.join(outside[:_MOST_NAMED])}{more}, outside the project. A change there "
                "rebuilds the section, but no archive will hold it. Copy it into the project, and read it from there."
            )


def _failure(error: PapermillExecutionError, source: str, shown: str, cells: list[Cell]) -> StockbookError:
    """A message that names the section, the cell and, where the traceback gives it, the line."""
    own = [cell for cell in cells[: error.cell_index + 1] if "injected-parameters" not in tags_of(cell)]
    at = 0
    for cell in own[:-1]:
        if cell["cell_type"] == "code":
            at = max(source.find(source_of(cell), at), at)
    first = source[: max(source.find(error.source, at), 0)].count("\n")
    trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
    inside = re.search(r"In\s*\[\d+\], line (\d+)", trace)
    cause = error.evalue if error.ename in ("StockbookError", "InputError") else f"{error.ename}: {error.evalue}"
    line = first + (int(inside[1]) if inside else 1)
    return StockbookError(f"{shown}, cell {len(own)} (line {line}): {cause}")


def execute(
    source: str, shown: str, run: str, seen: object, chapter: bytes, folder: str, root: str, known: dict[str, str]
) -> ExecutedSection:
    """The executed notebook, and what it read. `seen` only enters the cache's key."""
    # jsonschema would load this grammar of IRIs, which takes seconds and which notebooks never use.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import jupytext
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    try:
        notebook = jupytext.reads(source, "py:percent")
    except Exception as error:  # Jupytext passes on whatever its YAML and JSON parsers raise.
        raise InputError(f"{shown}: not a notebook in jupytext's percent format ({error}).") from None
    notebook.metadata["kernelspec"] = {"name": "python3", "language": "python", "display_name": "Python 3"}
    tagged = [cell.source for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    if any(cell.cell_type == "code" for cell in notebook.cells) and not re.search(r"^run\b", "\n".join(tagged), re.M):
        raise InputError(f'{shown}: no cell sets the run. Add # %% tags=["parameters"] with run = "{run}" below it.')
    with writing(Path(tempfile.gettempdir())), tempfile.TemporaryDirectory() as scratch:
        handover, path = Path(scratch, "chapter"), Path(scratch, "section.ipynb")
        handover.write_bytes(chapter)
        nbformat.write(notebook, path)
        environment = {HANDOVER: str(handover), ORDERS: json.dumps({"root": root, "known": known, "scratch": scratch})}
        try:
            executed = papermill.execute_notebook(
                path,
                None,
                {"run": run} if tagged else {},
                progress_bar=False,
                start_timeout=300,
                kernel_manager_class=manager_class(environment, Path(scratch)),
                resources={"metadata": {"path": folder if Path(folder).is_dir() else scratch}},
                shutdown_kernel="immediate",
            )
        except papermill.PapermillExecutionError as error:
            prepared = papermill.execute_notebook(path, None, {"run": run}, prepare_only=True)
            raise _failure(error, source, shown, prepared.cells) from None
        except DeadKernelError:
            raise StockbookError(f"{shown}: the kernel died, perhaps for lack of memory.") from None
        reads = noted(Path(scratch))
    executed.metadata["papermill"]["input_path"] = shown
    is_portable = reads.lie_within(known.values())
    return ExecutedSection(json.loads(nbformat.writes(executed)), reads, None if is_portable else root)
