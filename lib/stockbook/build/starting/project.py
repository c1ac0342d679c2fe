"""`stockbook init`: the folders of a project, and the schema that editors read."""

from __future__ import annotations

import json
from pathlib import Path

from stockbook.build.new_files import TEMPLATES, Files, clashes, copies, write_new
from stockbook.errors import InputError
from stockbook.reading.project import Project, shipped
from stockbook.run.json_schema import GENERATED, json_schema

SCHEMA = "stockbook.schema.json"
_IGNORED = """\
.stockbook/
.ipynb_checkpoints/
__pycache__/
/reports/*
!/reports/style/
!/reports/archive/
"""
_README = """\
# Stock assessments

This is a Stockbook project.

```sh
stockbook new my-stock-2025      # or: --from PATH, for another program's files
stockbook check my-stock-2025    # after each change to the data or the parameter file
stockbook build my-stock-2025    # writes reports/my-stock-2025/chapter.html, .pdf and .docx
jupyter lab                      # right-click a notebook, and choose Open With, Notebook
```

A new stock builds at once from simulated tables, and each build lists what is left for you to replace.

| Folder | What it holds |
|---|---|
| `parameters/` | One file of settings for each stock and year |
| `data/` | Each stock's tables |
| `notebooks/` | Each stock's sections, and `tutorial.py`, on refitting and comparing in Jupyter |
| `reports/` | What is built, and in `archive/` the accepted results |
"""


def write_schema(project: Project) -> None:
    """Bring the generated schema up to this version. A file of that name that is not the generated one stays."""
    path = project.root / "parameters" / SCHEMA
    if not path.exists() or (path.is_file() and GENERATED.encode() in path.read_bytes()):
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(json.dumps(json_schema(), indent=1).encode() + b"\n")


def _examples(project: Project) -> Files:
    """The shipped stocks. The templates stay with Stockbook, so that a new stock gets the latest."""
    source = Project(shipped())
    files = copies(source.root / "data", project.root / "data")
    for folder in sorted((source.root / "notebooks").iterdir()):
        if folder.is_dir() and not folder.name.startswith((".", "_")) and folder.name not in TEMPLATES:
            files |= copies(folder, project.notebooks(folder.name))
    return files | {project.parameter_file(run): source.existing(run).read_bytes() for run in source.runs()}


def init(folder: Path, *, examples: bool = False) -> list[str]:
    """Make a project in a folder, which may hold files already. Returns what to tell the user."""
    project = Project(folder.expanduser().resolve())
    for each in (project.root, *(project.root / name for name in ("parameters", "data", "notebooks", "reports"))):
        if each.exists() and not each.is_dir():
            raise InputError(f"{each}: this is a file, and a project needs a folder of that name. Move it.")
    files = {project.root / ".gitignore": _IGNORED.encode(), project.root / "README.md": _README.encode()}
    files[project.root / "notebooks" / "tutorial.py"] = (shipped() / "notebooks" / "tutorial.py").read_bytes()
    files |= _examples(project) if examples else {}
    kept = clashes(files)
    write_new({path: content for path, content in files.items() if path not in kept})
    for name in ("data", "reports"):
        (project.root / name).mkdir(exist_ok=True)
    write_schema(project)
    lines = [f"Kept your {project.shown(path)}." for path in kept] + [f"The project is in {project.root}."]
    if examples:
        lines.append(f'There, "stockbook build RUN" builds an example: {", ".join(project.runs())}.')
    return [*lines, 'There, "stockbook new my-stock-2025" starts a stock of your own.']
