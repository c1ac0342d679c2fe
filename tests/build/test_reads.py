"""A section runs again when anything that it read changes, and the archive holds what it read."""

import os
import shutil

import pytest

from short_chapter import OPENING, QUIET, RUN, built, skate, write
from stockbook.build import archiving
from stockbook.build.audit import printed_text
from stockbook.build.reads import recalled
from stockbook.errors import InputError
from stockbook.reading.project import Project

SECTION = """
import glob, os, sqlite3, subprocess, sys, tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
import pandas as pd

sys.path.insert(0, "../../tools")
import wording

shared = Path("..", "..", "data", "shared")
heat = pd.read_csv(shared / "heat.csv")["heat"].item()
hidden = Path(".note" + "s").resolve().read_text()
threaded = ThreadPoolExecutor().submit((shared / "threaded.txt").read_text).result()
extra = (shared / "extra.txt").exists()
cruises = max(os.listdir("../../cruises"))
list((shared / "empty").iterdir())
sqlite3.connect(shared / "tags.db").close()
program = [sys.executable, "-c", "import sys; print(open(sys.argv[1]).read())", shared / "piped.txt"]
piped = subprocess.run(program, capture_output=True, text=True).stdout
for_a_compiled_library = "../../data/shared/grid.nc"
far = Path("../../../far.txt").read_text() if Path("../../../far.txt").exists() else "none"
with tempfile.TemporaryDirectory() as own:
    Path(own, "scratch").write_text("mine")
    Path(own, "scratch").read_text()
figure, (axes,) = stockbook.canvas()
axes.plot([1, 2], [1, 2])
axes.set(xlabel="Year", ylabel="Heat")
chapter = stockbook.load(run)
prose(f"# Seen\\n\\n{heat} {wording.WORD} {extra} {cruises} {far} @fig-heat")
stockbook.Figure("heat", "Heat.", figure)
"""
SECTIONS = ("01-text", "02-own")
READ = {
    "data/shared/heat.csv": "heat\n4.1\n",
    "data/shared/threaded.txt": "a",
    "data/shared/piped.txt": "a",
    "data/shared/tags.db": "",
    "data/shared/grid.nc": "a",
    "notebooks/skate/.notes": "a",
    "tools/wording.py": "WORD = 'cold'\n",
    "cruises/2024.txt": "a",
}


def words(project):
    return " ".join(printed_text(project.report(RUN) / "chapter.html").split())


def fresh(folder):
    project = skate(folder / "project", READ | {"notebooks/skate/02-own.py": OPENING + SECTION, "data/shared/idle": ""})
    (project.root / "data/shared/empty").mkdir()
    return project


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    project = fresh(tmp_path_factory.mktemp("reads"))
    return project, built(project)


def test_the_manifest_lists_what_was_read_and_nothing_of_the_machines(first):
    _, manifest = first
    standard = {f"parameters/{RUN}.yaml", "data/skate/catch.csv", *(f"notebooks/skate/{n}.py" for n in SECTIONS)}
    assert set(manifest["inputs"]) == standard | set(READ)
    assert (manifest["outside"], manifest["warnings"]) == ([], [])


@pytest.mark.parametrize("name", [*READ, "data/shared/extra.txt", "cruises/2025.txt", "../far.txt", "data/shared/idle"])
def test_a_change_is_noticed_in_what_was_read_and_only_there(first, name):
    project, manifest = first
    path = project.root / name
    before = path.read_bytes() if path.exists() else None
    path.write_text("changed")
    changed = recalled(project, manifest).changed(project.root)
    path.unlink() if before is None else path.write_bytes(before)
    assert bool(changed) == (name != "data/shared/idle")
    assert built(project) == manifest


def test_the_archive_holds_it_all_and_verifies_without_the_project(first, tmp_path):
    project, _ = first
    archiving.archive(project, RUN, QUIET)
    shutil.move(project.root / "reports" / "archive", tmp_path / "reports" / "archive")
    alone = Project(tmp_path)
    assert all((alone.archive(RUN) / "inputs" / name).is_file() for name in READ)
    assert archiving.verify(alone, RUN, 1e-9, 1, QUIET) > 0


def test_a_stale_section_is_rebuilt_and_never_archived_and_an_outside_file_is_named(tmp_path):
    project = fresh(tmp_path)
    built(project)
    module = project.root / "tools/wording.py"
    times = module.stat()
    write(project.root, {"data/shared/heat.csv": "heat\n6.3\n", "tools/wording.py": "WORD = 'warm'\n"})
    os.utime(module, ns=(times.st_atime_ns, times.st_mtime_ns))
    write(tmp_path, {"far.txt": "far"})
    with pytest.raises(InputError, match=r"out of date, since data/shared/heat\.csv, tools/wording\.py changed"):
        archiving.archive(project, RUN, QUIET)
    (warning,) = built(project)["warnings"]
    assert "6.3 warm False 2024.txt far" in words(project)
    assert f"notebooks/skate/02-own.py: it reads {tmp_path.resolve() / 'far.txt'}, outside the project" in warning
    write(tmp_path, {"far.txt": "further"})
    with pytest.raises(InputError, match=r"far\.txt changed"):
        archiving.archive(project, RUN, QUIET)
