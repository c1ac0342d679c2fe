"""One stock through new, build, archive, rollover, a new year of data and build."""

import json
import re
import shutil

import pandas as pd
import pytest

import stockbook
from outline import chapter_text
from stockbook.build import archiving
from stockbook.build.audit import printed_text
from stockbook.build.builder import build
from stockbook.build.differences import differences, is_superseded
from stockbook.build.fingerprint import file_hash, hashes
from stockbook.build.options import Options
from stockbook.build.progress import Progress
from stockbook.build.rollover import rollover
from stockbook.build.starting.project import init
from stockbook.build.starting.stock import new
from stockbook.errors import InputError, StockbookError
from stockbook.reading.project import Project
from support import command, edit

OLD, NEW = "rex-sole-2025", "rex-sole-2026"
QUIET = Progress(quiet=True)
RESPONSE = "The SSC asked for a new survey."


def built(project, run, **options):
    return build(project, run, Options(formats=("html",), engine="bundled", jobs=1, **options), QUIET)


def words(project, run):
    return " ".join(printed_text(project.report(run) / "chapter.html").split())


def abc(project, run):
    return pd.read_csv(project.report(run) / "quantities.csv").query("quantity == 'ABC'").set_index("year")["value"]


@pytest.fixture(scope="module")
def accepted(tmp_path_factory):
    """The first year, built with its summary alone, which keeps these tests quick."""
    init(root := tmp_path_factory.mktemp("cycle") / "une année")
    project = Project.find(root)
    new(project, OLD)
    for path in project.notebooks("rex-sole").glob("0[2-9]*"):
        path.unlink()
    edit(project.parameter_file(OLD), "retrospective: 5", "retrospective: 0")
    edit(
        project.notebooks("rex-sole") / "01-executive-summary.md",
        "[**Author:** Quote",
        f"{RESPONSE}\n\n[**Author:** Q",
    )
    built(project, OLD)
    archiving.archive(project, OLD, QUIET)
    return project


@pytest.fixture
def project(accepted, tmp_path):
    return Project(shutil.copytree(accepted.root, tmp_path / "copy"))


@pytest.fixture(scope="module")
def next_year(accepted, tmp_path_factory):
    project = Project(shutil.copytree(accepted.root, tmp_path_factory.mktemp("next") / "copy"))
    before = hashes(project.root, [project.root])
    assert command("rollover", OLD, NEW, cwd=project.root).returncode == 0
    assert before.items() < hashes(project.root, [project.root]).items()
    rows = {"catch": "2026,4000", "survey": "2026,25000,0.15", "ages": "survey,2026,100,10,20,20,15,12,8,5,4,2,4"}
    for name, row in rows.items():
        with (project.data("rex-sole") / f"example-{name}.csv").open("a") as file:
            file.write(f"{row}\n")
    built(project, NEW)
    return project


def test_a_blank_stock_says_that_it_is_an_example_and_lists_its_prompts(accepted):
    assert "simulated example data" in words(accepted, OLD)
    warnings = "\n".join(json.loads((accepted.report(OLD) / "manifest.json").read_text(encoding="utf-8"))["warnings"])
    assert re.search(r"summary.md, cell \d \(line \d+\): author prompt: Say which data are new", warnings)
    assert "author prompt: Give the title" in warnings


def test_last_years_columns_and_sentences_fill_themselves(next_year):
    before, after = abc(next_year, OLD), abc(next_year, NEW)
    summary = pd.read_csv(next_year.report(NEW) / "tables" / "summary.csv", index_col=0)
    assert summary.loc["ABC (t)"].astype(float).tolist() == pytest.approx([*before, *after])
    assert summary.notna().all(axis=None)
    ratio = after[2027] / before[2026] - 1
    assert f"{'up' if ratio > 0 else 'down'} {abs(ratio):.0%} from the 2026 ABC" in words(next_year, NEW)


def test_the_authors_prose_is_flagged_and_the_templates_is_not(next_year):
    text = words(next_year, NEW)
    assert text.count("Review:") == 1
    assert f"Unchanged since {OLD} (“The SSC asked for a new…”)" in text


def test_the_bridge_runs_from_the_archive_to_the_new_fit(next_year, monkeypatch, tmp_path):
    chapter = stockbook.load(NEW, project=next_year.root)
    found = chapter.result("bridging")
    assert [(piece.kind, piece.fleet) for piece in found.pieces[2:]] == [
        ("catch", ""),
        ("indices", "survey"),
        ("ages", "survey"),
    ]
    assert [fit.indices.dropna(subset="observed")["year"].max() for fit in found.fits] == [2025, 2025, 2025, 2026, 2026]
    values = [fit.value("spawning_biomass", 2025) for fit in found.fits]
    # The model and the old data are unchanged, and a catch that is matched exactly says nothing of the past.
    assert values[1] == pytest.approx(values[0], rel=1e-4)
    assert values[2] == pytest.approx(values[0], rel=0.01)
    assert values[3] < values[2]  # The new survey is far below the last ones.
    assert values[-1] == chapter.model().value("spawning_biomass", 2025)
    text = chapter_text(chapter, monkeypatch, tmp_path)
    for expected in ("Step 3 (Add Survey index, 2026) has the largest effect", "#fig-bridging", "#tbl-previous"):
        assert expected in text


def test_diff_names_the_inputs_and_results_that_changed(next_year):
    report = "\n".join(differences(next_year, OLD, NEW))
    assert "models.base.years: 2001-2025 -> 2001-2026" in report
    assert "example-catch.csv changed: 1 line added, 0 removed\n    + 2026, 4000" in report
    assert f"ABC in 2027: {abc(next_year, OLD)[2027]:,.0f} t -> {abc(next_year, NEW)[2027]:,.0f} t" in report
    assert "weights" not in report


def test_a_run_does_not_differ_from_its_own_archive(accepted):
    assert "\n".join(differences(accepted, OLD, OLD)).count("no changes") == 3


def test_last_year_still_verifies_after_the_new_rows(next_year, accepted):
    assert is_superseded(next_year, OLD)
    assert not is_superseded(accepted, OLD)
    rows = len(pd.read_csv(next_year.archive(OLD) / "quantities.csv"))
    assert archiving.verify(next_year, OLD, 1e-4, 1, QUIET) == rows


@pytest.mark.slow
def test_the_second_year_verifies_and_rolls_over_in_turn(next_year, tmp_path):
    project = Project(shutil.copytree(next_year.root, tmp_path / "copy"))
    archiving.archive(project, NEW, QUIET)
    assert not (project.archive(NEW) / "inputs" / "reports").exists()
    assert archiving.verify(project, NEW, 1e-4, 1, QUIET) > 0
    rollover(project, NEW, "rex-sole-2027")
    written = project.parameter_file("rex-sole-2027").read_text(encoding="utf-8")
    assert f"bridging: {{previous: {NEW}}}" in written
    assert OLD not in written


@pytest.mark.slow
def test_verify_finds_a_result_that_the_inputs_do_not_give(project):
    path, record = project.archive(OLD) / "quantities.csv", project.archive(OLD) / "archive.json"
    hashed, table = file_hash(path), pd.read_csv(path, dtype={"scenario": str, "year": "Int64"})
    table.loc[table["quantity"] == "B40", "value"] *= 1.001
    table.to_csv(path, index=False)
    with pytest.raises(InputError, match=r"quantities\.csv: the file has changed"):
        archiving.verify(project, OLD, 1e-4, 1, QUIET)
    edit(record, hashed, file_hash(path))
    with pytest.raises(StockbookError, match=r"1 values differ.*\n  base: B40 was"):
        archiving.verify(project, OLD, 1e-4, 1, QUIET)


def test_an_archive_is_never_overwritten(project):
    with pytest.raises(InputError, match="never overwritten"):
        archiving.archive(project, OLD, QUIET)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("data/rex-sole/example-catch.csv", "2025,", "2025,1", "out of date, since data/rex-sole/example-catch.csv"),
        (f"reports/{OLD}/manifest.json", '"draft": false', '"draft": true', "is a draft"),
        (f"reports/{OLD}/quantities.csv", "ABC", "TAC", "changed or removed"),
        (f"reports/{OLD}/manifest.json", "{", "", "no build"),
    ],
)
def test_only_a_final_build_is_archived(project, name, old, new, message):
    shutil.rmtree(project.archive(OLD))
    edit(project.root / name, old, new)
    with pytest.raises(InputError, match=message):
        archiving.archive(project, OLD, QUIET)
    assert not project.archive(OLD).exists()


def test_a_projection_at_the_abc_gives_last_years_second_year(project):
    rollover(project, OLD, NEW, projection=True)
    chapter = stockbook.load(NEW, project=project.root)
    assert chapter.model_settings().family == "archived"
    assert chapter.advice.abc == pytest.approx(abc(project, OLD)[2027], rel=1e-4)
    assert "simulated example data" in chapter.warnings[0]
    assert any(project.notebooks("rex-sole-projection").glob("01*.md"))
