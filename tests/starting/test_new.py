"""`init`, `new` and the schema. None of these fits a model."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from stockbook.build.fingerprint import hashes
from stockbook.build.review import parameter_prompts
from stockbook.build.starting import stock
from stockbook.build.starting.project import init
from stockbook.errors import InputError
from stockbook.formats.importing import Imported
from stockbook.reading.project import Project
from stockbook.reading.yaml_file import parse_yaml, read_yaml
from stockbook.run.checked import read_run
from stockbook.run.json_schema import json_schema
from support import ROOT, TOY

TOY_TEXT = (TOY / "parameters" / "toy-2010.yaml").read_text()


@pytest.fixture
def project(tmp_path):
    init(tmp_path / "mes évaluations")
    return Project.find(tmp_path / "mes évaluations")


@pytest.fixture(scope="module")
def validator():
    Draft202012Validator.check_schema(schema := json_schema())
    return Draft202012Validator(schema)


def faults(validator, settings):
    return [error.message for error in validator.iter_errors(json.loads(json.dumps(settings)))]


def snapshot(project):
    return hashes(project.root, [project.root, project.root / ".gitignore"])


def test_init_keeps_what_a_folder_holds(tmp_path):
    (tmp_path / "data" / "goa-pcod").mkdir(parents=True)
    for name in (".gitignore", "README.md", "data/goa-pcod/catch.csv"):
        (tmp_path / name).write_text("mine")
    before = snapshot(Project(tmp_path))
    assert "Kept your README.md." in init(tmp_path, examples=True)
    assert before.items() <= snapshot(Project(tmp_path)).items()


def test_the_examples_pass_their_checks_elsewhere(tmp_path):
    init(tmp_path, examples=True)
    assert Project(tmp_path).runs() == Project(ROOT).runs()
    assert read_run(Project(tmp_path), "goa-pcod-1999").settings.year == 1999
    assert (tmp_path / "notebooks" / "goa-pcod" / "01-executive-summary.py").is_file()


@pytest.mark.parametrize(
    ("run", "name", "year"),
    [
        ("rex-sole-2025", "rex-sole", 2025),
        ("lodde_ø.1998b", "lodde_ø", 1998),
        ("1e5-2001", "1e5", 2001),
        ("true", "true", None),
    ],
)
def test_a_blank_run_passes_its_checks(project, validator, run, name, year):
    stock.new(project, run)
    checked = read_run(project, run)
    assert (checked.settings.stock, checked.questions) == (name, ())
    assert year in (None, checked.settings.year)
    assert "stockbook.load()" in (project.notebooks(name) / "01-executive-summary.md").read_text(encoding="utf-8")
    assert len(parameter_prompts(project, run)) == 7
    path = project.parameter_file(run)
    assert (path.parent / path.read_text(encoding="utf-8").split("\n")[0].partition("$schema=")[2]).is_file()
    assert not faults(validator, read_yaml(path, run))


def test_new_changes_no_file_that_exists(project):
    stock.new(project, "sole-2025")
    (project.notebooks("sole") / "01-executive-summary.md").write_text("# mine")
    (project.notebooks("sole") / "04-results.md").unlink()
    before = snapshot(project)
    for run in ("sole-2025", "SOLE-2025", "../sole", "archive"):
        with pytest.raises(InputError):
            stock.new(project, run)
    assert snapshot(project) == before
    stock.new(project, "sole-2026")
    assert before.items() <= snapshot(project).items()
    assert not (project.notebooks("sole") / "04-results.md").exists()
    settings = read_run(project, "sole-2026").settings
    assert (settings.stock, settings.notebooks) == ("sole-2026", "sole")


def test_an_import_keeps_its_settings_and_shows_its_notes(project, monkeypatch):
    written = json.loads(json.dumps(parse_yaml(TOY_TEXT, "toy")))
    written["models"]["base"]["label"] = label = "1e3: <script>\n#"
    files = {path.name: path.read_bytes() for path in (TOY / "data" / "toy").iterdir()}
    settings = {key: written[key] for key in ("year", "models", "advice")}
    imported = Imported("Another tool", settings, files, ("Discards are\nnot carried over.",))
    monkeypatch.setattr(stock, "import_files", lambda _: imported)
    said = " ".join(stock.new(project, "toy-2011", Path("anywhere")))
    assert "not carried over" in said
    assert "the files are for 2010" in said
    assert "# - Discards are not carried over." in project.parameter_file("toy-2011").read_text(encoding="utf-8")
    base, original = (
        read_run(*each).settings.models["base"] for each in [(project, "toy-2011"), (Project(TOY), "toy-2010")]
    )
    assert (base.label, base.model_dump()) == (label, original.model_dump())


def test_a_failed_import_leaves_nothing(project, tmp_path):
    (tmp_path / "notes.txt").write_text("Not an assessment.")
    before = snapshot(project)
    with pytest.raises(InputError, match="not in a format"):
        stock.new(project, "sole-2025", tmp_path / "notes.txt")
    assert snapshot(project) == before


@pytest.mark.parametrize("run", Project(ROOT).runs())
def test_the_schema_accepts_every_shipped_run(validator, run):
    assert faults(validator, read_yaml(Project(ROOT).existing(run), run)) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("natural_mortality", "natural_mortalty"),
        ("tier: 3", "tier: 7"),
        ("family: age-length", "family: age-lenght"),
        ("female_fraction: 0.5", "female_fraction: 1.5"),
        ("unit: t", "unit: tons"),
        ("year: 2010", ""),
    ],
)
def test_the_schema_marks_mistakes(validator, old, new):
    assert not faults(validator, parse_yaml(TOY_TEXT, "toy"))
    assert faults(validator, parse_yaml(TOY_TEXT.replace(old, new), "toy"))
