"""Windows and macOS, simulated: files held open, narrow encodings, long paths, and what their programs leave about."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from pathlib import Path

import pandas as pd
import pytest

from short_chapter import QUIET, RUN, built, skate
from stockbook import files
from stockbook.build import archiving, kernels, report_folder, scratch
from stockbook.build.batch import build_batch
from stockbook.build.differences import changed_inputs, differences
from stockbook.build.fingerprint import hashes
from stockbook.build.new_files import write_new
from stockbook.build.options import Options
from stockbook.build.report_folder import NOTICE, is_whole, latest, read_manifest
from stockbook.errors import InputError, StockbookError, explained
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import edit

CATCH = "data/skate/catch.csv"
WAITING = f"{RUN}+new"
OPTIONS = Options(formats=("html",), engine="bundled", jobs=1)
ACCENTED = """\
# Résumé

À 5 °C, σ is −1 (@tbl-año, @fig-año).

```{python}
#| label: tbl-año
#| tbl-cap: Años.
import pandas as pd
pd.DataFrame({"Zone": [open("prøve.txt").read().strip()], "Catch": [1234.5678]})
```

```{python}
#| label: fig-año
#| fig-cap: Años.
#| fig-alt: A line.
import matplotlib.pyplot as plt
plt.plot([1, 2]);
```
"""


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    project = skate(tmp_path_factory.mktemp("platforms"))
    built(project)
    return project


@pytest.fixture
def project(first, tmp_path):
    return Project(shutil.copytree(first.root, tmp_path / "a prøject"))


@pytest.fixture
def held(monkeypatch):
    """A set of open files. As on Windows, none can be replaced, renamed or deleted, nor can a folder above it."""
    opened = set()

    def refusing(operation):
        def attempt(*paths, **options):
            if not options.get("dir_fd") and any(file.is_relative_to(path) for path in paths for file in opened):
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return operation(*paths, **options)

        return attempt

    def rmtree(folder, **_):
        for path in [*sorted(Path(folder).rglob("*"), reverse=True), Path(folder)]:
            if path.exists() and not any(file.is_relative_to(path) for file in opened):
                path.rmdir() if path.is_dir() else path.unlink()

    for name in ("rename", "replace", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.setattr(shutil, "rmtree", rmtree)
    monkeypatch.setattr(report_folder, "_exchange", lambda *_: False)
    monkeypatch.setattr(files, "_PAUSES", ())
    return opened


def build(project, *, index=False):
    return build_batch(project, [RUN], OPTIONS, QUIET, index=index)


def ofl(folder):
    assert is_whole(folder, read_manifest(folder))
    return pd.read_csv(folder / "quantities.csv").query("quantity == 'OFL'")["value"].iloc[0]


def set_ofl(project, tonnes):
    rows = "".join(f"{year},{tonnes}\n" for year in range(2021, 2026))
    (project.root / CATCH).write_text(f"year,catch\n{rows}", encoding="utf-8")


def reports(project):
    return sorted(path.name for path in (project.root / "reports").iterdir())


def build_beside(project, tonnes, name=WAITING):
    set_ofl(project, tonnes)
    with pytest.raises(StockbookError) as raised:
        build(project)
    assert f"reports/{RUN} is out of date" in str(raised.value)
    assert f"whole in reports/{name}." in str(raised.value)
    return project.report(RUN).with_name(name)


def test_an_open_chapter_loses_no_build_and_the_next_one_tidies_up(project, held, monkeypatch):
    own = project.report(RUN)
    (own / "notes.txt").write_text("early")
    (own / "~$apter.docx").write_text("Word's lock")
    held.add(own / "chapter.html")
    waiting = build_beside(project, 200)
    assert (ofl(own), ofl(waiting)) == (100, 200)
    assert "out of date" in (own / NOTICE).read_text() and not (waiting / NOTICE).exists()
    with pytest.raises(InputError, match="a later build waits"):
        archiving.archive(project, RUN, QUIET)

    monkeypatch.setattr("stockbook.build.steps.build_afresh", None)  # Nothing is built again.
    build_beside(project, 200)
    (own / "notes.txt").write_text("late")
    (own / "chapter.html").write_text("with comments")
    held.clear()
    build(project)
    assert ofl(own) == 200 and reports(project) == [RUN]
    assert (own / "notes.txt").read_text() == "late"
    assert [path.read_text() for path in (own / "kept").iterdir()] == ["with comments"]
    assert not (own / NOTICE).exists() and not (own / "~$apter.docx").exists()


def test_only_the_latest_results_lack_the_notice_whichever_are_open(project, held):
    own = project.report(RUN)
    held.add(own / "quantities.csv")
    build_beside(project, 200)
    second = build_beside(project, 300)
    (second / "notes.txt").write_text("mine")
    held.add(second / "chapter.html")
    third = build_beside(project, 400, f"{WAITING}2")
    assert [(ofl(each), (each / NOTICE).exists()) for each in (own, second, third)] == [
        (100, True),
        (300, True),
        (400, False),
    ]

    held.remove(own / "quantities.csv")
    held.add(third / "chapter.html")
    assert ofl(build_beside(project, 400, f"{WAITING}2")) == 400 and ofl(own) == 100
    set_ofl(project, 500)
    build(project)
    assert latest(own) == own and ofl(own) == 500 and (third / NOTICE).exists()

    held.clear()
    build(project)
    assert reports(project) == [RUN] and (own / "notes.txt").read_text() == "mine"


def test_a_leftover_that_cannot_be_deleted_stops_no_build(project, held):
    leftover = project.root / "reports" / f".{RUN}.new" / "chapter.pdf"
    leftover.parent.mkdir()
    leftover.touch()
    held.add(leftover)
    set_ofl(project, 200)
    build(project)
    assert ofl(project.report(RUN)) == 200 and not (project.report(RUN) / "chapter.pdf").exists()
    held.clear()
    build(project)
    assert reports(project) == [RUN]


def test_a_swap_that_was_killed_halfway_is_undone(project):
    project.report(RUN).rename(project.root / "reports" / f".{RUN}.old")
    assert ofl(report_folder.tidy(project.report(RUN), [])) == 100 and reports(project) == [RUN]


def test_new_files_that_a_scanner_holds_are_copied_into_place(project, held):
    held.add(project.root / "reports" / "archive" / f".{RUN}.new" / "quantities.csv")
    archiving.archive(project, RUN, QUIET)
    assert archiving.verify(project, RUN, 1e-9, 1, QUIET) > 0


def test_the_index_gives_the_new_limits_while_excel_holds_the_old(project, held):
    folder = project.root / "reports"
    build(project, index=True)
    held.update([folder / "specifications.csv", folder / RUN / "chapter.html"])
    set_ofl(project, 200)
    with pytest.raises(StockbookError, match=r"The new one is reports/specifications\+new.csv"):
        build(project, index=True)
    assert pd.read_csv(folder / "specifications+new.csv")["OFL"][0] == 200
    page = (folder / "index.html").read_text(encoding="utf-8")
    assert 'href="specifications%2Bnew.csv"' in page and f'href="{RUN}%2Bnew/chapter.html"' in page
    held.clear()
    build(project, index=True)
    assert reports(project) == ["index.html", RUN, "specifications.csv"]
    assert pd.read_csv(folder / "specifications.csv")["OFL"][0] == 200


def unreadable(monkeypatch, locked):
    plain_open = Path.open

    def opening(path, *more, **options):
        if path == locked:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return plain_open(path, *more, **options)

    monkeypatch.setattr(Path, "open", opening)


def test_a_table_that_excel_will_not_share_is_named_with_the_remedy(project, monkeypatch):
    unreadable(monkeypatch, project.root / CATCH)
    for command in (lambda: read_run(project, RUN), lambda: build(project)):
        with pytest.raises((InputError, OSError)) as raised:
            command()
        assert "catch.csv" in explained(raised.value) and "open in Excel" in explained(raised.value)
    assert ofl(project.report(RUN)) == 100


def test_a_result_that_excel_will_not_share_loses_no_build(project, held, monkeypatch):
    held.add(project.report(RUN) / "quantities.csv")
    unreadable(monkeypatch, project.report(RUN) / "quantities.csv")
    assert ofl(build_beside(project, 200)) == 200


def test_what_finder_explorer_and_office_leave_changes_nothing(project):
    before = read_manifest(project.report(RUN))["inputs"]
    for folder in ("parameters", "data/skate", "notebooks/skate"):
        for name in (".DS_Store", "._sources.bib", "._01-text.py", f"._{RUN}.yaml", "Thumbs.db", "~$catch.xlsx"):
            (project.root / folder / name).write_bytes(b"\0\5\26\7\0\2\0\0Mac OS X\xff")
    assert built(project, formats=("html", "docx"))["inputs"] == before
    assert project.runs() == [RUN]


def test_a_checkout_with_windows_line_ends_has_changed_nothing(project):
    manifest = archiving.archive(project, RUN, QUIET)
    unchanged = list(differences(project, RUN, RUN))
    for folder in ("parameters", "data", "notebooks", "reports/archive"):
        for name in hashes(project.root, [project.root / folder]):
            (project.root / name).write_bytes((project.root / name).read_bytes().replace(b"\n", b"\r\n"))
    assert changed_inputs(project, manifest) == []
    assert archiving.verify(project, RUN, 1e-9, 1, QUIET) > 0
    built(project)
    assert ofl(project.report(RUN)) == 100
    assert list(differences(project, RUN, RUN)) == unchanged
    edit(project.root / CATCH, "90", "91")
    assert changed_inputs(project, manifest) == [CATCH]


def test_a_file_named_on_a_mac_is_found(project):
    (project.root / CATCH).rename(project.data("skate") / unicodedata.normalize("NFD", "pêche.csv"))
    edit(project.parameter_file(RUN), "catch.csv", "pêche.csv")
    assert built(project)["about"]["specifications"][0]["OFL"] == 100


def test_a_run_is_named_in_its_own_letter_case_on_any_disk(project, monkeypatch):
    monkeypatch.setattr(Path, "is_file", lambda _: True)
    with pytest.raises(InputError, match=f'Did you mean "{RUN}"'):
        project.existing(RUN.upper())


@pytest.mark.parametrize("name", ["aux.csv", "con/catch.csv", "NUL", "a:b.csv", "what?.csv", "base./data.json"])
def test_a_name_that_windows_would_mistake_is_refused_there(tmp_path, monkeypatch, name):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InputError, match="Windows does not allow the name"):
        write_new({tmp_path / "conger-aux.csv": b"", tmp_path / name: b""})
    assert list(tmp_path.iterdir()) == []
    write_new({tmp_path / "conger-aux.csv": b""})


def test_a_path_too_long_for_windows_is_explained(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    error = FileNotFoundError(errno.ENOENT, "No such file or directory", "C:\\" + "folder\\" * 40)
    assert "move the project to a shorter path" in explained(error)


def test_a_long_temporary_folder_is_passed_over(tmp_path, monkeypatch):
    (long := tmp_path / ("long" * 40)).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(long))
    with scratch.scratch_folder() as folder:
        assert len(str(folder)) < 100
    assert not folder.exists()


def test_a_section_runs_as_on_windows_with_no_fork_and_no_socket_file(project, tmp_path, monkeypatch):
    (long := tmp_path / ("long" * 40)).mkdir()
    monkeypatch.setattr(scratch, "_parent", lambda: long)
    kernels.close_all()
    monkeypatch.setattr(kernels, "FORKS", False)
    (project.notebooks("skate") / "02-more.md").write_text("# More\n\nIt is `{python} 6 * 7` t.\n")
    built(project)
    assert "It is 42" in (project.report(RUN) / "chapter.qmd").read_text(encoding="utf-8")


def narrow(project, *arguments, **environment):
    """A command in a locale that has only ASCII. Opening a text file without naming its encoding is an error."""
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONWARNDEFAULTENCODING": "1"}
    line = [sys.executable, "-m", "stockbook", *arguments]
    done = subprocess.run(line, cwd=project.root, env=os.environ | locale | environment, capture_output=True)
    assert not [said for said in done.stderr.split(b"\n") if b"EncodingWarning" in said and b"/stockbook/" in said]
    return done


def test_a_build_needs_no_utf8_locale_and_no_short_temporary_path(project, tmp_path):
    (long := tmp_path / ("løng" * 40)).mkdir()
    (project.notebooks("skate") / "02-résumé.qmd").write_text(ACCENTED, encoding="utf-8")
    (project.notebooks("skate") / "prøve.txt").write_text("Þórshöfn", encoding="utf-8")
    done = narrow(project, "build", RUN, "--engine", "bundled", "--jobs", "1", TMPDIR=str(long))
    assert done.returncode == 0, done.stderr
    assert done.stderr.isascii()
    page = (project.report(RUN) / "chapter.html").read_text(encoding="utf-8")
    assert "σ is −1" in page and "Þórshöfn" in page and "1234.5678" in page


def test_a_console_gets_what_it_can_print(project):
    done = narrow(project, "init", "démo σ−1 鱈", PYTHONIOENCODING="cp1252")
    assert "démo sigma-1 \\u9c48" in done.stdout.decode("cp1252"), done.stderr
    assert (project.root / "démo σ−1 鱈" / "parameters").is_dir()
    failed = narrow(project, "check", "démo σ−1")
    assert failed.returncode == 1 and b'"demo sigma-1" cannot be the name of a run' in failed.stderr
