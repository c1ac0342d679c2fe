"""The text of a rolled-over parameter file, and the flags on carried-over prose."""

import hashlib
import json
import shutil

import pytest

from stockbook.build.new_files import split_name
from stockbook.build.review import flag_carried_over, parameter_prompts
from stockbook.build.rollover import rollover
from stockbook.errors import InputError
from stockbook.reading.project import Project
from stockbook.reading.yaml_file import parse_yaml
from stockbook.run.checked import read_run
from support import ROOT, TOY, edit

TOY_FILE = (TOY / "parameters" / "toy-2010.yaml").read_text()
MORE = """\
  catches:
    2010: 2100  # to October
    2011: 2500
  recruitment: {all: 1999-2010, early: [1999, 2008], first: 1999-2003}
  scenario_3:
    mean_f: &recent
      - 2005
      - 2009
  scenario_4: {mean_f: *recent}
  status_year: 2011  # as the café's SSC asked
diagnostics: {jitter: 2}
policies: {rules: {F40: {spr: 40}}, weights: 2006-2010}
"""


def archived(toy, **files):
    """The format 1 archive in a project, with other inputs in place of its own."""
    folder = shutil.copytree(
        ROOT / "tests" / "fixtures" / "archive-format-1" / "toy-2010", toy / "reports" / "archive" / "toy-2010"
    )
    record = json.loads((folder / "archive.json").read_text())
    for name, text in files.items():
        (folder / "inputs" / name).write_bytes(text.encode())
        record["files"][f"inputs/{name}"] = hashlib.sha256(text.encode()).hexdigest()
    (folder / "archive.json").write_text(json.dumps(record))
    return Project(toy)


def rolled(toy, text, run="toy-2011", **options):
    project = archived(toy, **{"parameters/toy-2010.yaml": text})
    rollover(project, "toy-2010", run, **options)
    written = project.parameter_file(run).read_text(encoding="utf-8")
    return written, parse_yaml(written, run)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_years_windows_and_catches_move_and_comments_stay(toy, ending):
    more = "  short: {from: base, years: 2001-10}\nadvice:"
    text = TOY_FILE.replace("Toy assessment", "'Toy: for the 2011 fishery, since 1999'").replace("advice:", more) + MORE
    written, new = rolled(toy, text.replace("\n", ending))
    assert (new["year"], new["chapter"]["title"]) == (2011, "Toy: for the 2012 fishery, since 1999")
    assert [model["years"] for model in new["models"].values()] == ["1999-2011", "2001-2011"]
    advice = new["advice"]
    assert advice["recruitment"] == {"all": "1999-2011", "early": [1999, 2008], "first": "1999-2003"}
    assert advice["scenario_3"] == advice["scenario_4"] == {"mean_f": "2006-2010"}
    assert (advice["catches"], advice["status_year"]) == ({2011: 2500, 2012: 2500}, 2012)
    assert new["policies"]["weights"] == "2007-2011"
    assert new["bridging"] == {"previous": "toy-2010"}
    for comment in ("# A simulated stock", "# to October", "# as the café's SSC asked"):
        assert comment in written
    prompts = "\n".join(parameter_prompts(Project(toy), "toy-2011"))
    assert "assumed catches" in prompts
    assert "early still says 2008" in prompts
    assert "first" not in prompts


@pytest.mark.parametrize("after", ["", "diagnostics:\n  jitter: 2\n"])
def test_a_projection_passes_its_checks_whatever_ends_the_file(toy, after):
    rolled(toy, TOY_FILE + after, projection=True)
    settings = read_run(Project(toy), "toy-2011").settings
    assert (settings.models["base"].family, settings.notebooks) == ("archived", "toy-projection")
    assert (list(settings.advice.catches), settings.diagnostics.jitter) == ([2010, 2011], 0)


def test_a_file_in_flow_style_rolls_over(toy):
    new = rolled(toy, json.dumps(parse_yaml(TOY_FILE, "toy"), indent=1))[1]
    assert (new["year"], new["models"]["base"]["years"], new["bridging"]) == (
        2011,
        "1999-2011",
        {"previous": "toy-2010"},
    )


def test_the_new_name_gives_the_year(toy):
    assert rolled(toy, TOY_FILE, "toy-2012")[1]["models"]["base"]["years"] == "1999-2012"


def test_an_existing_run_and_an_earlier_year_are_refused(toy):
    project = archived(toy)
    for name, message in [("toy-2010", "never overwritten"), ("toy-2009", "does not come after"), ("../x", "name")]:
        with pytest.raises(InputError, match=message):
            rollover(project, "toy-2010", name)
    assert project.parameter_file("toy-2010").read_text() == TOY_FILE


@pytest.mark.parametrize(
    ("run", "parts"),
    [
        ("rex-sole-2025", ("rex-sole", 2025)),
        ("cod_2025b", ("cod", 2025)),
        ("cod2024-update", ("cod", 2024)),
        ("area-610", ("area-610", None)),
        ("2025", ("2025", 2025)),
    ],
)
def test_a_name_gives_stock_and_year(run, parts):
    assert split_name(run) == parts


def test_only_unchanged_and_unconfirmed_prose_is_flagged(toy):
    code = (
        'prose(f"""\n# Catch\n\nThe catch of {fit.value("catch")} was a record.\n\n{paragraphs.status(chapter)}\n""")'
    )
    old = f"# %% [markdown]\n# The fishery closed early.\n#\n# The survey was cut short.\n\n# %%\n{code}\n"
    project = archived(toy, **{"notebooks/toy/01-summary.py": old})
    previous = "Bay, previous: ../../reports/archive/toy-2010/recommended.csv"
    edit(project.parameter_file("toy-2010"), "Bay", previous)
    run = read_run(project, "toy-2010", {"year": 2011, "advice": None})

    def flags(source, *tags, kind="markdown", section=()):
        cell = {"cell_type": kind, "source": source, "metadata": {"tags": tags}, "outputs": [{}]}
        first = {"cell_type": "code", "source": "", "metadata": {"tags": ["parameters", *section]}}
        result = json.dumps(
            flag_carried_over(project, run, {"section/a": {"cells": [first, cell]}}), ensure_ascii=False
        )
        return result.partition("**Review:**")[2]

    assert "“The survey was cut short…”" in flags("The fishery stayed open.\n\nThe survey was\ncut short.")
    assert "fishery" not in flags("The fishery stayed open.\n\nThe survey was cut short.")
    assert "“The catch of … was a…”" in flags(code, kind="code")
    assert not flags(code.replace("a record", "small"), kind="code")
    assert flags("The fishery closed early.", "reviewed-2010")
    assert not flags("The fishery closed early.", "reviewed-2011")
    assert not flags("The fishery closed early.", "evergreen")
    assert not flags("The fishery closed early.", section=["reviewed-2011"])


@pytest.mark.parametrize(
    ("source", "is_flagged"),
    [
        ('prose(f"# The {chapter.year} survey")', True),
        ('prose("## Biomass is falling {#sec-fall}")', True),
        ('prose("# Fishery\\n\\nThe fleet stayed in port.")', True),
        ('prose(f"Closed in {chapter.year}.")', True),
        ('Table("a", f"Catch in {chapter.year}, a record", {})', True),
        ('prose(f"# Fishery and management history {{#sec-fishery}}\\n\\n{paragraphs.status(chapter)}")', False),
        ('prose("# Notes on the data {.appendix}")', False),
        ('Table("a", "Catch by area and gear.", {f"{year} (t)": []})', False),
    ],
)
def test_a_heading_or_caption_is_flagged_if_it_claims_something(toy, source, is_flagged):
    project = archived(toy, **{"notebooks/toy/01-summary.py": f"# %%\n{source}\n"})
    changes = {"year": 2011, "advice": None, "chapter.previous": "../../reports/archive/toy-2010/recommended.csv"}
    cell = {"cell_type": "code", "source": source, "metadata": {}, "outputs": [{}]}
    flagged = flag_carried_over(project, read_run(project, "toy-2010", changes), {"section/a": {"cells": [cell]}})
    assert ("**Review:**" in json.dumps(flagged)) == is_flagged
