"""Running a stock's section notebooks through papermill."""

from __future__ import annotations

import json
import pickle
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stockbook.build.fingerprint import files_in, hashes
from stockbook.build.kernels import manager_class
from stockbook.build.tasks import Task
from stockbook.errors import InputError, StockbookError
from stockbook.inputs.project import Project
from stockbook.inputs.text import read_text

HANDOVER = "STOCKBOOK_CHAPTER"
"""Names the file through which a build hands its results to a section's kernel."""


def section_files(project: Project, folder: Path) -> list[Path]:
    """The notebooks whose names start with a digit, in order."""
    found = sorted(folder.glob("[0-9]*.py"))
    if not found:
        raise InputError(f"{project.shown(folder)}: there are no sections. Add one, such as 01-summary.py.")
    return found


def section_tasks(project: Project, folder: Path, data: Path, chapter: Any, key: str) -> Iterator[Task]:
    """A section runs again when its own text changes, or anything that it could read."""
    sections = section_files(project, folder)
    beside = [path for path in files_in(folder) if path not in sections and path.suffix not in (".bib", ".ipynb")]
    seen = [key, hashes(project.root, [data, *beside])]
    unhashed = {"chapter": pickle.dumps(chapter), "folder": str(folder)}
    for path in sections:
        shown = project.shown(path)
        arguments = {"source": read_text(path, shown), "shown": shown, "run": chapter.run, "seen": seen}
        yield Task(f"section/{path.stem}", "stockbook.build.sections:execute", arguments, unhashed)


def _failure(error: Any, source: str, shown: str, cells: list[Any]) -> StockbookError:
    """A message that names the section, the cell and, where the traceback gives it, the line."""
    own = [cell for cell in cells[: error.cell_index + 1] if "injected-parameters" not in cell.metadata.get("tags", ())]
    at = 0
    for cell in own[:-1]:
        at = max(source.find(cell.source, at), at) if cell.cell_type == "code" else at
    first = source[: max(source.find(error.source, at), 0)].count("\n")
    trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
    inside = re.search(r"In\s*\[\d+\], line (\d+)", trace)
    cause = error.evalue if error.ename in ("StockbookError", "InputError") else f"{error.ename}: {error.evalue}"
    line = first + (int(inside[1]) if inside else 1)
    return StockbookError(f"{shown}, cell {len(own)} (line {line}): {cause}")


def execute(source: str, shown: str, run: str, seen: Any, chapter: bytes, folder: str) -> dict[str, Any]:
    """The executed notebook. `seen` only enters the cache's key."""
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
    with tempfile.TemporaryDirectory() as scratch:
        handover, path = Path(scratch, "chapter"), Path(scratch, "section.ipynb")
        handover.write_bytes(chapter)
        nbformat.write(notebook, path)
        try:
            executed = papermill.execute_notebook(
                path,
                None,
                {"run": run} if tagged else {},
                progress_bar=False,
                start_timeout=300,
                kernel_manager_class=manager_class({HANDOVER: str(handover)}, Path(scratch)),
                resources={"metadata": {"path": folder if Path(folder).is_dir() else scratch}},
                shutdown_kernel="immediate",
            )
        except papermill.PapermillExecutionError as error:
            prepared = papermill.execute_notebook(path, None, {"run": run}, prepare_only=True)
            raise _failure(error, source, shown, prepared.cells) from None
        except DeadKernelError:
            raise StockbookError(f"{shown}: the kernel died, perhaps for lack of memory.") from None
    executed.metadata["papermill"]["input_path"] = shown
    return json.loads(nbformat.writes(executed))
