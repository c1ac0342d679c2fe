"""An archive that format 1 wrote, which every later release must read. Never write this fixture again."""

import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stockbook
from stockbook.errors import InputError
from stockbook.reading.archive import Archive
from stockbook.reading.project import Project
from stockbook.results.plain import from_json, to_json
from support import ROOT, edit, simple_stock

FIXTURE = ROOT / "tests" / "fixtures" / "archive-format-1" / "toy-2010"
PROJECTION = """
format: 1
stock: toy
year: 2011
chapter: {title: Projection, species: Toyfish, area: Test Bay}
models: {kept: {family: archived, run: toy-2010}}
advice: {tier: 3, draws: 10, catches: {2011: 2000}}
"""


@pytest.fixture
def project(toy):
    shutil.copytree(FIXTURE, toy / "reports" / "archive" / "toy-2010")
    (toy / "parameters" / "toy-2011.yaml").write_text(PROJECTION)
    return Project(toy)


def test_the_archived_assessment_is_the_one_in_its_quantities(project):
    kept = Archive.open(project, "toy-2010")
    printed = pd.read_csv(FIXTURE / "quantities.csv").query("quantity == 'spawning_biomass'").set_index("year")
    series = kept.assessment().series("spawning_biomass")
    np.testing.assert_allclose(series[["value", "lower", "upper"]], printed[["value", "lower", "upper"]], rtol=1e-9)
    assert kept.assessment().stock.ages == tuple(range(1, 9))
    assert kept.tables()["catch"].set_index("year")["catch"][1999] == 1167


def test_an_archived_model_gives_advice_without_a_refit(project):
    chapter = stockbook.load("toy-2011", project=project.root)
    assert (chapter.model().name, chapter.model().last_year, chapter.advice.year) == ("kept", 2010, 2012)
    assert 0 < chapter.advice.abc < chapter.advice.ofl


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("parameters/toy-2011.yaml", "run: toy-2010", "run: toy-2001", 'line 6: .*no archive.*mean "toy-2010"'),
        ("parameters/toy-2011.yaml", "run: toy-2010", "run: toy-2010, model: bass", 'no model "bass"'),
        ("reports/archive/toy-2010/archive.json", '"format": 1', '"format": 2', "Upgrade Stockbook"),
        ("reports/archive/toy-2010/archive.json", '"year"', "", "archive.json: the file is damaged"),
        ("reports/archive/toy-2010/archive.json", '"manifest.json"', '"../../x"', "the file is damaged"),
        ("reports/archive/toy-2010/models/base/assessment.json", "2010", "2011", "changed since it was archived"),
    ],
)
def test_a_wrong_or_damaged_archive_is_refused(project, name, old, new, message):
    edit(project.root / name, old, new)
    with pytest.raises(InputError, match=message):
        stockbook.load("toy-2011", project=project.root)


@given(st.lists(st.floats(), min_size=1, max_size=5), st.text(st.characters(codec="utf-8")))
def test_tables_come_back_exactly(numbers, name):
    table = pd.DataFrame({"value": numbers, 3: name, "year": pd.array([None] * len(numbers), dtype="Int64")})
    table.index = pd.MultiIndex.from_arrays([range(len(numbers)), [name] * len(numbers)], names=["age", None])
    back = from_json(to_json({"table": table, "series": table["value"], "empty": pd.DataFrame()}))
    pd.testing.assert_frame_equal(back["table"], table, check_exact=True)
    pd.testing.assert_series_equal(back["series"], table["value"], check_exact=True)
    assert back["empty"].empty


@given(st.integers(0, 2000), st.sampled_from(["", "[", '"', "0", '{"type": "Path"}']))
def test_damaged_json_is_read_or_refused(at, inserted):
    text = to_json(simple_stock(ages=4))
    at %= len(text)
    try:
        back = from_json(text[:at] + inserted + text[at + 1 :])
    except ValueError:
        return
    assert type(back).__name__ == "Stock"
