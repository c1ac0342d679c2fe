"""A stock complex: parts in different tiers, summed in one chapter."""

import copy
import re
from pathlib import Path

import pytest

from small_runs import planned, written
from stockbook import InputError, paragraphs, tables
from stockbook.exhibits.exhibit import Exhibit, Prose
from support import command, edit

SURVEY = """group,strata,year,biomass,cv
Big,East,2016,3000,0.1
Big,East,2018,5200,0.1
Big,East,2020,4100,0.1
Big,West,2016,1000,0.1
Big,West,2018,600,0.1
Big,West,2020,900,0.1
Small,East,2016,200,0.1
Small,East,2018,420,0.1
Small,East,2020,300,0.1
Small,North,2016,90,0.1
Small,North,2018,40,0.1
Small,North,2020,70,0.1
"""
FILES = {
    "survey.csv": SURVEY,
    "sole.dat": (Path(__file__).parent / "fixtures" / "projection" / "sole.dat").read_text(),
    "rare.csv": "year,catch\n2016,10\n2017,30\n2018,20\n2019,25\n2020,5",
    "big.csv": "year,catch\n2018,80\n2019,90\n2020,20",
    "history.csv": "year,catch,OFL,ABC\n2018,100,200,150\n2019,,114,90\n2020,,200,150",
}
MODELS = {
    "sole": {"family": "projection-model", "file": "sole.dat", "year": 2020, "unit": "t", "weight_unit": "kg"}
    | {"recruits": "per-sex", "label": "Sole"},
    "rare": {"family": "catch-only", "label": "Rare", "catch": {"file": "rare.csv", "unit": "t"}},
    **{
        name.lower(): {
            "family": "survey-smoother",
            "label": name,
            "biomass": {"file": "survey.csv", "unit": "t", "select": {"group": name}},
        }
        for name in ("Big", "Small")
    },
}
MODELS["big"]["catch"] = {"file": "big.csv", "unit": "t"}
PARTS = {
    "sole": {"tier": 3, "catches": {2020: 300}, "sea_lion_prey": False, "draws": 20},
    "rare": {"tier": 6, "catch_years": "2016-2018"},
    "big": {"natural_mortality": 0.03},
    "small": {"natural_mortality": 0.09, "reduction": 0.2},
}


def settings(*names, **advice):
    models = {"all": {"family": "complex", "parts": list(names)}} | {name: MODELS[name] for name in names}
    chapter = {
        "title": "A complex",
        "species": "fishes",
        "area": "Gulf",
        "history": {"file": "history.csv", "unit": "t"},
    }
    advice = {"tier": 5, "parts": {name: PARTS[name] for name in names}} | advice
    return copy.deepcopy({"year": 2020, "chapter": chapter, "models": models, "advice": advice})


def computed(folder, run_settings):
    return planned(written(folder, run_settings, FILES), ("fit", "advice", "residuals"))


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return computed(tmp_path_factory.mktemp("mixed"), settings("sole", "big", "rare"))


def test_each_part_follows_its_own_tier_and_the_limits_add_up(mixed):
    biomass = mixed.model("big").value("summary_biomass", 2020)
    rows = mixed.quantities.query("scenario == ''").set_index(["quantity", "model", "year"])["value"]
    for year in (2021, 2022):
        assert rows["OFL", "all", year] == pytest.approx(rows["OFL", "sole", year] + 0.03 * biomass + 20)
        assert rows["ABC", "all", year] == pytest.approx(rows["ABC", "sole", year] + 0.75 * (0.03 * biomass + 20))
    assert rows["OFL", "sole", 2021] != rows["OFL", "sole", 2022]
    assert list(rows["overfished"].index.unique("model")) == ["sole"]


def test_the_summary_has_each_part_and_then_the_total(mixed):
    rows = [line.split(",") for line in tables.summary(mixed).to_csv().splitlines()[1:]]
    assert list(dict.fromkeys(row[0] for row in rows)) == ["Sole", "Big", "Rare", "Whole complex"]
    assert [row[-1] for row in rows if row[1] == "Tier"] == [mixed.part("sole").advice.following.tier, "5", "6"]
    # The history's limits are the whole's, and must not stand beside a part's.
    assert [row[2] for row in rows if row[1] == "OFL (t)"] == ["", "", "", "200"]
    assert "200" not in tables.summary(mixed, "rare").to_csv().replace("2020", "")
    assert f"catch limit for 2021 is {mixed.advice.abc:,.0f}" in paragraphs.decision(mixed)


def test_every_exhibit_of_the_outline_has_its_own_label_and_is_cited(mixed):
    names = ["opening", "summary_of_results", "catch_history", "input_data", "model_fits", "estimates", "diagnostics"]
    passage = [each for name in [*names, "harvest_advice"] for each in getattr(paragraphs, name)(mixed)]
    labels = [each._label for each in passage if isinstance(each, Exhibit)]
    words = " ".join(each.markdown for each in passage if isinstance(each, Prose))
    assert len(labels) == len(set(labels))
    assert set(re.findall(r"@((?:tbl|fig)-[\w-]*\w)", words)) <= set(labels)
    assert {"tbl-catches-big", "tbl-catches-rare", "tbl-scenarios-sole"} <= set(labels)


@pytest.mark.parametrize(("advice", "verdict"), [({}, True), ({"catches": {2019: 114}}, False)])
def test_overfishing_is_judged_on_the_total(tmp_path, advice, verdict):
    """The parts' catches of 90 t and 25 t are together above the OFL of 114 t."""
    chapter = computed(tmp_path, settings("big", "rare", **advice))
    assert chapter.advice.status.overfishing is verdict
    assert chapter.result("advice", "rare").status.overfishing is None


def test_a_part_without_a_catch_leaves_overfishing_undetermined(mixed):
    assert mixed.advice.status.overfishing is None


def test_the_areas_add_up_the_parts_abcs(tmp_path):
    chapter = computed(tmp_path, settings("big", "small"))
    east, north = (chapter.model("small").value(f"biomass:{area}", 2020) for area in ("East", "North"))
    expected = 0.75 * (0.03 * chapter.model("big").value("biomass:East", 2020) + 0.8 * 0.09 * east)
    by_area = chapter.advice.abc * chapter.advice.apportionment
    assert by_area[["East", "North"]].tolist() == pytest.approx([expected, 0.75 * 0.8 * 0.09 * north])


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("models.all.parts", ["big", "rar"], 'no model "rar". Did you mean "rare"'),
        ("models.all.parts", ["big", "rare", "big"], '"big" would be counted twice'),
        ("models.all.parts", ["big", "rare", "all"], '"all" is itself a complex'),
        ("models.all.parts", ["big", "rare"], '"small" would be left out of the sum'),
        ("advice.parts", {"big": PARTS["big"]}, 'the part "rare" has no settings'),
        ("advice.natural_mortality", 0.1, '"natural_mortality" has no effect on a whole complex'),
        ("advice.parts.big", {}, 'Tier 5 needs the natural mortality of "big"'),
        ("advice.parts.rare.natural_mortality", 0.1, "has no effect in Tier 6"),
        ("advice.parts.big.models", ["rare"], '"models" belongs to the whole complex'),
        ("recommended", "big", '"big" is only a part'),
    ],
)
def test_a_complex_that_would_be_summed_wrongly_is_refused(tmp_path, path, value, message):
    block = changed = settings("big", "small", "rare")
    *steps, key = path.split(".")
    for step in steps:
        block = block[step]
    block[key] = value
    with pytest.raises(InputError, match=message):
        written(tmp_path, changed, FILES)


def test_a_slip_in_a_parts_settings_is_questioned(tmp_path):
    slipped = settings("big", "rare")
    assert written(tmp_path / "clean", slipped, FILES).questions == ()
    slipped["advice"]["parts"]["big"]["natural_mortality"] = 3
    (question,) = written(tmp_path / "slipped", slipped, FILES).questions
    assert "Natural mortality" in question.finding


def test_a_tier_6_limit_is_set_beside_the_catches_behind_it(mixed):
    assert re.search(r"OFL of 20(\.0)?\st run from 10(\.0)?\st to 30", paragraphs.largest_uncertainty(mixed, "rare"))


def test_a_projection_without_an_interval_gives_the_range_from_recruitment(mixed):
    path = mixed.part("sole").advice.outlook.path("spawning_biomass")
    assert f"spawning biomass in {path.index[-1]} is between" in paragraphs.largest_uncertainty(mixed, "sole")


@pytest.mark.slow
def test_an_imported_complex_is_archived_and_rolled_over(tmp_path):
    def succeeds(*arguments):
        done = command(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr

    (tmp_path / "groups.csv").write_text(SURVEY)
    succeeds("init", ".")
    succeeds("new", "rockfish-2020", "--from", "groups.csv")
    edit(
        tmp_path / "parameters" / "rockfish-2020.yaml",
        "big: {natural_mortality: 0.2}",
        "big: {natural_mortality: 0.03}",
    )
    succeeds("build", "rockfish-2020", "--to", "html", "--jobs", "1")
    succeeds("archive", "rockfish-2020")
    succeeds("rollover", "rockfish-2020", "rockfish-2021", "--projection")
    succeeds("build", "rockfish-2021", "--to", "html", "--jobs", "1")
    succeeds("rollover", "rockfish-2020", "rockfish-2022")
    succeeds("check", "rockfish-2022")
    summary = (tmp_path / "reports" / "rockfish-2021" / "tables" / "summary.csv").read_text().splitlines()
    limits = [[float(cell) for cell in line.split(",")[2:]] for line in summary if ",OFL (t)," in line]
    assert len(limits) == 3
    assert all(row == pytest.approx([row[0]] * 4) for row in limits)
