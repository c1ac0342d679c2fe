"""An import under each council, in its sections and in the explorer."""

import html
import re

import pytest
import yaml

import clean_runs
import foreign
import stockbook
from outline import chapter_text
from stockbook.build.exploring.constant_f import at_constant_f
from stockbook.build.exploring.what_if import WhatIf
from stockbook.build.starting.project import init
from stockbook.build.starting.stock import new
from stockbook.reading.project import Project
from stockbook.registry import COUNCILS

EGGS = {"models.base.spawning_unit": "billion eggs"}
OF_SPAWNERS = ["spawning_biomass", "B0", "B100", "B40", "B35", "B20", "BMSY", "MSST", "adjusted_spawning_biomass"]
POINTS = {"fmsy": 0.25, "btrigger": 2000, "blim": 1000}


def loaded(folder, council, changes=None, **structure):
    init(root := folder / "project")
    new(Project(root), "fish", foreign.saved(folder / "run", {"Report.sso": foreign.report(**structure)}), council)
    return stockbook.load("fish", project=root, draft=True, changes=changes)


def advice_sections(chapter, monkeypatch, root, stock="fish"):
    for section in [*root.glob("notebooks/*/*-data-and-methods.py"), *root.glob("notebooks/*/*-results.py")]:
        section.unlink()
    return chapter_text(chapter, monkeypatch, root, root / "notebooks" / stock)


@pytest.mark.parametrize(
    ("council", "advice"),
    [
        ("north-pacific", {"advice.sea_lion_prey": True, "advice.draws": 20}),
        ("northeast", {"advice.rho": {"spawning_biomass": 0.5, "fishing_mortality": -0.3}}),
    ],
)
def test_eggs_give_the_same_numbers_as_tonnes_and_are_never_called_tonnes(council, advice, tmp_path, monkeypatch):
    """The two reports differ only in what they say their fecundity is."""
    tonnes = loaded(tmp_path / "a", council, advice)
    eggs = loaded(tmp_path / "b", council, advice | EGGS, eggs="0.3 2")
    assert eggs.advice.ofl == tonnes.advice.ofl > 0
    assert eggs.advice.reference == tonnes.advice.reference
    units = eggs.quantities.groupby("quantity")["unit"].agg(set)
    assert set.union(*units.filter(OF_SPAWNERS)) == {"billion eggs"}
    assert units["ABC"] == units["catch"] == {"t"}
    words = advice_sections(eggs, monkeypatch, tmp_path / "b" / "project")
    levels = [value for name, value in eggs.advice.reference.items() if name in OF_SPAWNERS]
    assert [each for each in stockbook.tonnes([*levels, eggs.advice.spawning_biomass]) if each in words] == []
    assert re.findall(r"(?i)spawning biomass.{0,40}|(?:SSB|\*B\*)\S* \(t\)", words) == []


def test_ices_says_that_eggs_are_why_it_gives_no_advice(tmp_path):
    assert "does not measure spawning output in tonnes" in loaded(tmp_path, "ices", eggs="0.3 2").advice.withheld


@pytest.mark.parametrize(
    ("council", "advice"),
    [
        ("general", {"rule": {"target": "spr", "level": 0.35}}),
        ("pacific", {"spr": 0.35}),
        ("northeast", {"spr": 35}),
        ("ices", POINTS),
    ],
)
def test_a_projection_models_files_give_one_ofl_at_one_spr(council, advice, tmp_path):
    settings, files = clean_runs.FAMILIES["projection-model"]()
    alaskan = stockbook.load("own", project=clean_runs.save(tmp_path, settings, files), draft=True).advice
    assert alaskan.tier == "3a"
    block = {"council": council, "catches": {2010: 2000}} | advice
    chapter = stockbook.load("own", project=tmp_path, draft=True, changes={"advice": block})
    if council != "ices":
        assert (chapter.advice.year, chapter.advice.ofl) == (2011, pytest.approx(alaskan.ofl))
    parts = [*stockbook.paragraphs.opening(chapter), *stockbook.paragraphs.harvest_advice(chapter)]
    assert "nan" not in " ".join(getattr(each, "markdown", "") for each in parts).lower().split()


def explorer(chapter):
    results = stockbook.explore(chapter).children[-1]
    (rule,) = results.children[0].children
    return results, rule


def typed(rule, key, value):
    next(box for box in rule.children if box.description == key).value = value


@pytest.mark.parametrize("structure", [{"eggs": "0.3 2"}, {"areas": 3}], ids=["eggs", "areas"])
def test_the_explorer_gives_each_council_as_a_new_run_under_it_would(structure, tmp_path):
    results, rule = explorer(loaded(tmp_path, "pacific", **structure))
    for council in COUNCILS:
        rule.children[0].value = council
        new(Project(tmp_path / "project"), council, tmp_path / "run", council)
        advice = stockbook.load(council, project=tmp_path / "project", draft=True).advice
        expected = advice.withheld or f"For {advice.year} the OFL is {stockbook.tonnes(advice.ofl)}"
        assert expected in html.unescape(results.value)


def test_one_key_of_a_rule_changes_and_the_others_stay(tmp_path):
    chapter = loaded(tmp_path, "general")
    results, rule = explorer(chapter)
    typed(rule, "rule.level", "0.5")
    lines = yaml.safe_load(html.unescape(re.search(r"file:</p><pre>(.*)</pre>", results.value, re.DOTALL)[1]))
    assert lines["advice"]["rule"] == chapter.settings.advice.rule.model_dump(exclude_unset=True) | {"level": 0.5}
    changed = stockbook.refit(chapter, {"advice.rule.level": 0.5})
    assert f"the ABC is {stockbook.tonnes(changed.advice.abc)}" in results.value


def test_the_slider_at_the_rules_own_f_follows_the_rules_own_forecast(tmp_path):
    chapter = loaded(tmp_path, "general", {"advice.catches": {2013: 300}, "advice.rule.recruitment_years": "2001-2003"})
    advice = chapter.advice
    future = at_constant_f(chapter, advice.f_abc)
    assert (future.first_year, future.unfished) == (2014, advice.reference["B0"])
    assert future.table["catch"][2020] == pytest.approx(advice.forecast.table["catch"][2020])


@pytest.mark.parametrize(
    ("council", "changes", "warning"),
    [
        ("general", {"advice.rule.buffer": {2013: 0.9, 2016: 1.2}}, "an ABC above the OFL in 2016"),
        ("general", {"advice.rule.buffer": 1}, "no buffer in 2013"),
    ],
)
def test_limits_out_of_their_order_are_warned_of_in_the_summary(council, changes, warning, tmp_path):
    assert warning in stockbook.tables.summary(loaded(tmp_path, council, changes))._html()


def test_a_stated_rule_and_its_catches_pass_to_another_council(tmp_path):
    root = clean_runs.save(tmp_path, *clean_runs.FAMILIES["projection-model"]())
    advice = {"council": "general", "catches": {2010: 2000}, "rule": {"target": "spr", "level": 0.5, "buffer": 0.8}}
    chapter = stockbook.load("own", project=root, draft=True, changes={"advice": advice})
    for council in ("own", "pacific"):
        changed = WhatIf(chapter, council=council).result()
        assert changed.settings.advice.council == council
        assert (changed.advice.ofl, changed.advice.abc) == pytest.approx((chapter.advice.ofl, chapter.advice.abc))
    assert WhatIf(chapter, council="ices", rule=POINTS).result().advice.f_abc == 0.25
