"""The released version's own files, taken out of git, against today's code. They must work unchanged."""

import io
import shutil
import subprocess
import zipfile

import pytest

from stockbook.build.audit import printed_text
from stockbook.reading.archive import Archive
from stockbook.reading.project import Project
from support import ROOT, command

RELEASE = "23b2620"
RUNS = ["ai-pcod-2019", "cowcod-2000", "goa-pcod-1999", "gom-cod-2004", "hake-1998"]
FIXTURE = "tests/fixtures/archive-format-1"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    git = ["git", "-C", ROOT]
    if not shutil.which("git") or subprocess.run([*git, "cat-file", "-e", RELEASE], capture_output=True).returncode:
        pytest.skip(f"The released commit, {RELEASE}, is not in this clone")
    wanted = ["parameters", "data", "notebooks", FIXTURE]
    packed = subprocess.run([*git, "archive", "--format=zip", RELEASE, *wanted], capture_output=True, check=True)
    root = tmp_path_factory.mktemp("released")
    zipfile.ZipFile(io.BytesIO(packed.stdout)).extractall(root)
    shutil.copytree(root / FIXTURE, root / "reports" / "archive")
    return root


def succeeds(*arguments, cwd):
    done = command(*arguments, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


def drafted(root, run):
    succeeds("build", run, "--draft", "--to", "html", "--engine", "bundled", "--jobs", 1, cwd=root)
    return printed_text(root / "reports" / run / "chapter.html")


@pytest.mark.parametrize("run", RUNS)
def test_each_run_passes_check(released, run):
    assert succeeds("check", run, cwd=released).startswith(f"{run}: no problems")


def test_the_archive_opens_and_rolls_over(released):
    kept = Archive.open(Project(released), "toy-2010")
    assert (kept.assessment().last_year, kept.manifest["run"]) == (2010, "toy-2010")
    assert "toy-2011.yaml" in succeeds("rollover", "toy-2010", "toy-2011", cwd=released)


@pytest.mark.slow
@pytest.mark.parametrize("run", RUNS)
def test_each_run_builds_with_its_released_sections(released, run):
    assert "Table\u00a01." in drafted(released, run)


@pytest.mark.slow
def test_the_archive_verifies(released):
    assert "results match the archive" in succeeds("verify", "toy-2010", "--jobs", 1, cwd=released)


@pytest.mark.slow
def test_the_released_templates_build_an_assessment_and_its_projection(released):
    """A project's own templates come before the shipped ones, so `new` and `rollover` copy these."""
    succeeds("new", "sole-2025", cwd=released)
    for name in ("01-executive-summary.py", "04-results.py"):
        sections = [(released / "notebooks" / each / name).read_text("utf-8") for each in ("template", "sole")]
        assert sections[0].partition("\n\n")[2] == sections[1].partition("\n\n")[2]
    succeeds("build", "sole-2025", "--to", "html", "--engine", "bundled", "--jobs", 1, cwd=released)
    succeeds("archive", "sole-2025", cwd=released)
    succeeds("rollover", "sole-2025", "sole-2026", "--projection", cwd=released)
    assert "2027" in drafted(released, "sole-2026")
