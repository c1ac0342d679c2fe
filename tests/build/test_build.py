"""Whole builds of the toy project. Each test starts from a copy of one finished build."""

import json
import re
import shutil
import subprocess
import sys
import time

import pandas as pd
import pypdf
import pytest

from stockbook.build.audit import printed_text
from stockbook.build.engines import find_quarto
from stockbook.build.fingerprint import hashes
from support import TOY, command, edit

RUN, SUMMARY, METHODS = "toy-2010", "notebooks/toy/01-summary.py", "notebooks/toy/02-methods.py"


def build(project, *more, engine="bundled"):
    return command("build", RUN, "--engine", engine, "--jobs", 1, *more, cwd=project)


def report(project):
    return project / "reports" / RUN


def words(project, kind="html"):
    path = report(project) / f"chapter.{kind}"
    found = (
        " ".join(page.extract_text() for page in pypdf.PdfReader(path).pages) if kind == "pdf" else printed_text(path)
    )
    return " ".join(found.split())


def abc(project):
    return pd.read_csv(report(project) / "quantities.csv").query("quantity == 'ABC' and year == 2011")["value"].item()


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    project = shutil.copytree(TOY, tmp_path_factory.mktemp("first") / "a prøject")
    done = build(project)
    assert done.returncode == 0, done.stderr
    return project


@pytest.fixture
def project(first, tmp_path):
    return shutil.copytree(first, tmp_path / "a prøject")


def test_a_build_leaves_its_files_and_a_manifest(first):
    manifest = json.loads((report(first) / "manifest.json").read_text(encoding="utf-8"))
    expected = {"chapter.qmd", "notebooks/01-summary.ipynb", "tables/summary.csv", "figures/biomass.svg"}
    assert expected <= set(manifest["outputs"])
    assert (manifest["format"], manifest["engine"], manifest["warnings"]) == (1, "bundled", [])
    assert manifest["convergence"]["base"]["converged"]
    assert "data/toy/catch.csv" in manifest["inputs"]
    header = (report(first) / "quantities.csv").read_text().partition("\n")[0]
    assert header == "model,scenario,quantity,year,value,lower,upper,unit"


@pytest.mark.parametrize("kind", ["html", "pdf", "docx"])
def test_text_and_table_agree_and_references_resolve_in_each_format(first, kind):
    found = words(first, kind)
    assert f"ABC for 2011 is {abc(first):,.0f} t" in found
    assert f"{abc(first):,.0f}" in found.partition("Table 1.")[2]
    for phrase in ["See Table 1, Figure 1 and Equation A.1", "(Baranov 1918)", "Table A.1. Rates."]:
        assert phrase in found


def test_nothing_runs_when_nothing_changed_whatever_the_file_times(project):
    (project / "data/toy/catch.csv").touch()
    assert "nothing has changed" in build(project).stderr


def test_editing_markdown_runs_nothing_and_editing_code_runs_that_section_alone(project):
    edit(project / METHODS, "Numbers decay", "Numbers dwindle")
    edit(project / SUMMARY, "import stockbook", "import os, stockbook")
    said = build(project, "--to", "html").stderr
    assert "running sections: 01-summary in" in said
    assert "computing" not in said
    assert "Numbers dwindle" in words(project)


def test_changing_one_catch_changes_the_fit_the_tables_and_the_prose(first, project):
    path = project / "data/toy/catch.csv"
    path.write_text(re.sub(r"2005,\d+", "2005,4321", path.read_text()))
    assert build(project, "--to", "html").returncode == 0
    assert abc(project) != pytest.approx(abc(first), rel=1e-3)
    assert "2005 was 4,321 t" in words(project)
    assert f"ABC for 2011 is {abc(project):,.0f} t" in words(project)
    assert (report(project) / "tables/summary.csv").read_text() != (report(first) / "tables/summary.csv").read_text()


def test_a_fit_that_did_not_converge_is_never_plain_advice(project):
    done = build(project, "--to", "html", "--draft", "--set", "models.base.estimation.max_iterations=2")
    assert 'warning: Model "base" did not converge' in done.stderr
    assert words(project).count("Do not use these numbers") == 3  # First page, summary and its table.
    assert "Draft." in words(project)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (SUMMARY, "tables.summary(chapter)", "x = 1\nx / 0", f"{SUMMARY}, cell 4 (line 20): ZeroDivisionError"),
        (
            METHODS,
            "@tbl-rates",
            "@tbl-rate",
            f'{METHODS}, cell 1: @tbl-rate refers to nothing. Did you mean "tbl-rates"?',
        ),
        (METHODS, "Numbers decay", "Numbers are nan", '"nan" would be printed'),
        (METHODS, "Numbers decay", r"Numbers $\decay{x}$", f'{METHODS}, cell 1: the equation "\\decay{{x}}" is not'),
        (METHODS, "Numbers decay", "[Numbers](#nowhere) decay", 'the link to "#nowhere" leads nowhere'),
        (METHODS, "Numbers decay", "[Numbers]() decay", "URL must not be empty"),
        ("data/toy/catch.csv", "2001,", "2001,-", "data/toy/catch.csv, line 4: catch is -"),
    ],
    ids=["cell", "reference", "nan", "equation", "link", "hidden by labels", "data"],
)
def test_a_failure_names_its_place_and_leaves_the_last_chapter_whole(project, file, old, new, message):
    before = hashes(project, [report(project)])
    edit(project / file, old, new)
    done = build(project)
    assert done.returncode == 1
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert hashes(project, [report(project)]) == before


def test_damaged_cache_entries_and_a_persons_files_lose_nothing(first, project):
    for entry in (project / ".stockbook/results").iterdir():
        entry.write_bytes(entry.read_bytes()[:-9])
    (report(project) / "notes.txt").write_text("mine")
    (report(project) / "chapter.docx").write_text("with comments")
    assert build(project, "--to", "html").returncode == 0
    assert abc(project) == abc(first)
    assert (report(project) / "notes.txt").read_text() == "mine"
    assert [path.read_text() for path in (report(project) / "kept").iterdir()] == ["with comments"]


def started(project):
    line = [sys.executable, "-m", "stockbook", "build", RUN, "--engine", "bundled", "--to", "html", "--jobs", "1"]
    return subprocess.Popen(line, cwd=project, stderr=subprocess.PIPE, text=True)


def test_two_builds_at_once_take_turns(project):
    edit(project / METHODS, "Numbers decay", "Numbers dwindle")
    both = [started(project), started(project)]
    said = [each.communicate()[1] for each in both]
    assert [each.returncode for each in both] == [0, 0]
    assert sum("nothing has changed" in each for each in said) == 1
    assert "Numbers dwindle" in words(project)


def test_a_killed_build_leaves_the_last_chapter_whole_and_the_next_build_works(project):
    before = hashes(project, [report(project)])
    edit(project / METHODS, "Numbers decay", "Numbers dwindle")
    stall, marker = project / "reports/style/chapter.lua", project / "reports" / f".{RUN}.new" / "rendering"
    stall.parent.mkdir()
    stall.write_text('io.open("rendering", "w"):close() local till = os.time() + 5 while os.time() < till do end')
    building = started(project)
    while not marker.exists() and building.poll() is None:
        time.sleep(0.02)
    building.kill()
    building.communicate()
    assert marker.exists()
    assert hashes(project, [report(project)]) == before
    stall.unlink()
    assert build(project, "--to", "html").returncode == 0
    assert "Numbers dwindle" in words(project)
    assert [path.name for path in (project / "reports").glob(".*")] == []


HOSTILE = '<script>x</script> #read("x") {{< include x >}} =1+1 *a* $b$ @c'


@pytest.mark.parametrize("engine", ["bundled", "quarto"])
def test_names_stay_text_in_every_format(project, engine):
    if engine == "quarto" and not find_quarto():
        pytest.skip("Quarto is not installed")
    edit(project / f"parameters/{RUN}.yaml", "Toy assessment, species: Toyfish", f"'T {HOSTILE}', species: '{HOSTILE}'")
    done = build(project, engine=engine)
    assert done.returncode == 0, done.stderr
    for kind in ("html", "pdf", "docx"):
        squeezed = words(project, kind).replace(" ", "")
        assert f"T {HOSTILE}".replace(" ", "") in squeezed
        assert f"catch of {HOSTILE} in".replace(" ", "") in squeezed
    assert "<script>x" not in (report(project) / "chapter.html").read_text(encoding="utf-8")


@pytest.mark.skipif(not find_quarto(), reason="Quarto is not installed")
def test_both_engines_print_the_same(first, project):
    done = build(project, engine="quarto")
    assert done.returncode == 0, done.stderr
    for kind in ("html", "pdf", "docx"):
        assert words(project, kind) == words(first, kind)


def test_check_reads_the_inputs_and_suggests_a_run(toy):
    assert command("check", RUN, "--project", toy).stdout == f"{RUN}: no problems in 4 files.\n"
    assert 'Did you mean "toy-2010"?' in command("check", "toy-2001", cwd=toy).stderr


def test_a_kernel_started_ahead_runs_a_section_as_any_other_does(project):
    (project / "notebooks/toy/wording.py").write_text("WORD = 'beside'\n")
    cell = """
# %%
import os, matplotlib, stockbook, wording
stockbook.prose(f"Seen: {wording.WORD}, {os.path.basename(os.getcwd())}, {'inline' in matplotlib.get_backend()}.")
"""
    tagged = '\n# %% tags=["parameters"]\nrun = "toy-2010"\n'
    (project / "notebooks/toy/03-own.py").write_text(tagged + cell)
    assert build(project, "--to", "html", "--jobs", "1").returncode == 0
    assert "Seen: beside, toy, True." in words(project)
    edit(project / "notebooks/toy/03-own.py", "Seen", "Again")
    assert "running sections: 03-own in" in build(project, "--to", "html", "--jobs", "2").stderr
    assert "Again: beside, toy, True." in words(project)
