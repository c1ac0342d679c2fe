"""What the North Pacific's authors change in a projection: its catches, its recruitment and its benchmarks."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import foreign
from small_runs import computed, imported, planned, written
from stockbook import InputError, paragraphs
from stockbook.build.starting.stock import start_under
from stockbook.councils.council import BeyondTheModel
from stockbook.councils.north_pacific.limits import Limits
from stockbook.formats.importing import Imported, import_files
from stockbook.formats.spm.stock_file import read_stock_file

OWN = Path(__file__).parent / "fixtures" / "projection"


@pytest.fixture(scope="module")
def sole(tmp_path_factory):
    return imported(tmp_path_factory.mktemp("sole"), OWN)


def limits(chapter, stock, **changes):
    return Limits(replace(chapter.model(), stock=stock), chapter.settings.advice.model_copy(update=changes), 2020)


def test_a_replaced_last_catch_gives_the_projection_from_the_year_before(sole):
    before = sole.model().stock
    after = replace(before, year=2021, numbers=limits(sole, before).path(2021)[-1].numbers[0], previous=before)
    for catch in (300, 900):
        direct, replaced = (limits(sole, each, catches={2020: catch}).specification(2022) for each in (before, after))
        assert replaced.values() == pytest.approx(direct.values())
    with pytest.raises(BeyondTheModel, match="cannot supply the 90,000 t assumed for 2020"):
        limits(sole, after, catches={2020: 90_000})


def test_the_reference_points_follow_the_benchmarks_biology(sole):
    stock = sole.model().stock
    other = replace(stock, fecundity=2 * stock.fecundity, selectivity=stock.selectivity / 2)
    usual, changed = (limits(sole, each).reference for each in (stock, replace(stock, benchmark=other)))
    assert [changed[name] / usual[name] for name in ("B100", "F40", "F35")] == pytest.approx([2, 2, 2])


def test_a_share_of_the_abc_is_the_same_as_stating_those_catches(tmp_path):
    found = import_files(OWN)

    def with_advice(**advice):
        return found.settings | {"advice": found.settings["advice"] | {"catches": {2020: 300}} | advice}

    chapter = computed(tmp_path / "share", with_advice(catch_share=0.6), found.files)
    advice = chapter.advice
    catches = {2020: 300, 2021: 0.6 * advice.abc, 2022: 0.6 * advice.following.abc}
    assert advice.assumed_catches == pytest.approx(catches)
    stated = computed(tmp_path / "stated", with_advice(catches=catches), found.files).advice
    assert stated.following.values() == pytest.approx(advice.following.values())
    assert advice.outlook.mean("catch")[2022] == pytest.approx(catches[2022])
    assert "60% of the ABC" in paragraphs.choices(chapter)[-1].to_csv()
    with pytest.raises(InputError, match="catches gives both years of advice"):
        written(tmp_path / "both", with_advice(catches=catches, catch_share=0.6), found.files)


@pytest.mark.parametrize(
    ("model", "years"),
    [
        ({"years": "1964-2024"}, "1977-2024"),
        ({"years": "1964-2024", "ages": "2-20+"}, "1979-2024"),
        ({"years": "1991-2024"}, "1991-2024"),
        ({"years": "1950-1976"}, None),
    ],
)
def test_an_import_starts_with_the_year_classes_from_1977(model, years):
    found = Imported("a model", {"year": 2024, "models": {"base": model}, "advice": {}}, {})
    assert start_under("north-pacific", found, 2024).advice.get("recruitment", {}).get("long") == years


def from_run(folder, source, catches, years):
    changes = {"advice.catches": catches, "advice.recruitment.long": years, "advice.draws": 10}
    base = import_files(source).models_under("north-pacific")["base"]
    changes["models.base.female_fraction"] = base.get("female_fraction")
    return planned(foreign.imported_run(source, folder, "north-pacific", **changes))


def test_flathead_sole_gives_its_authors_table(peers, tmp_path):
    source = peers / "accepted" / "bsai-flathead-2024" / "ss3"
    advice = from_run(tmp_path, source, {2024: 11_125, 2025: 11_148, 2026: 11_148}, "1974-2021").advice
    ours = [advice.ofl, advice.abc, advice.following.ofl, advice.following.abc, advice.reference["B100"]]
    assert ours == pytest.approx([101_621, 83_806.7, 106_283, 87_700, 243_287.5], rel=0.0015)


def test_alaska_skate_differs_only_by_what_its_projection_file_changes(peers, tmp_path):
    folder = peers / "accepted" / "bsai-alaska-skate-2023"
    chapter = from_run(tmp_path, folder / "ss3", {2023: 25_843}, "1990-2023")
    assert chapter.advice.ofl / 32_429 == pytest.approx(1.05, abs=0.005)  # The known gap.
    rows = read_stock_file(folder / "proj" / "Model_proj.dat", "the file").schedules.query("fishery == 0")
    theirs = {
        "spawning_time": 5 / 12,
        "fecundity": (rows["maturity"] * rows["spawning_weight"]).to_numpy() / 1000,
        "group_output": None,
        "fleet_shares": np.array([0.728, 0.272]),
    }
    stock = chapter.model().stock
    stock = replace(stock, **theirs, benchmark=None, previous=replace(stock.previous, **theirs))
    changed = Limits(replace(chapter.model(), stock=stock), chapter.settings.advice, 2023)
    first = changed.specification(2024)
    ours = [first.ofl, first.abc, first.spawning_biomass, changed.unfished]
    assert ours == pytest.approx([31_963.2, 27_548.5, 104_864, 172_881], rel=1e-4)
