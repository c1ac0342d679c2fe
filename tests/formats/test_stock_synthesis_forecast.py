"""An imported run's own limits, and our projection beside them."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings

import foreign
from stockbook import paragraphs
from stockbook.analyses.advice.compute import advise
from stockbook.analyses.policies.compute import evaluate
from stockbook.errors import InputError
from stockbook.exhibits.chapter import Chapter
from stockbook.families.stock_synthesis.model import assess
from stockbook.formats.stock_synthesis.forecast_file import read_forecast
from stockbook.formats.stock_synthesis.report import Report
from stockbook.projection.forecast import forecast
from stockbook.results.forecast import FixedCatch

SKATE, SNAPPER = "accepted/west-coast-big-skate-2019", "accepted/sedar84-sttj-yellowtail-snapper"
FLATHEAD, PLAICE = "accepted/bsai-flathead-2024/ss3", "accepted/bsai-alaska-plaice-2024"
M23, SIMPLE = "ai-pcod/2023-M23.0", "ss3/simple_small"
WITH_A_FORECAST = [
    *(SKATE, SNAPPER, FLATHEAD, PLAICE, M23, SIMPLE, "accepted/bsai-alaska-skate-2023/ss3"),
    *("ai-pcod/2024-M24.1", "ss3/Hake_2018", "ss3-inputs/1-simple-small", "ss3-inputs/2-hake-2025"),
    *("ss3-inputs/3-ai-cod-2024", "ss3-inputs/4-goa-cod-2025", "ss3-inputs/5-bsai-flathead-2024"),
]
FORECAST = """1 # benchmarks
2
0.45 0.4
-999 2005 -2 0 0 0 0 0 0 0
1
1 # the kind of forecast
4 1
0 0 -4 0 -999 0
0 # Forecast selectivity
3 0.4 0.1
-1
2013 1
2015 0.9
-9999 0
3 3 4 0.8 0
2015 0 0 0 0
1 2
1 500
-9999 -1
-9999 -1
-9999 -1
3
2013 1 1 120
2013 1 2 7
-9999 1 1 0
999
"""


def read(text):
    return read_forecast(text, "forecast.ss", foreign.YEARS, {1: "Trawl", 2: "Sport"}, ["Sport"])


def test_a_forecast_file_gives_its_rule():
    found = read(FORECAST)
    rule = found.rule
    assert (found.benchmark.biology, found.benchmark.selectivity) == (range(2001, 2006), range(2010, 2013))
    assert (rule.target, rule.level, rule.years, rule.ramp, rule.buffer_on) == ("spr", 0.45, 4, "catch", "catch")
    assert [rule.buffer_in(year) for year in range(2013, 2017)] == [1, 1, 0.9, 0.9]
    assert (rule.recruitment, rule.recruitment_years, rule.recruitment_multipliers) == (
        "mean",
        (2001, 2012),
        {2013: 0.8},
    )
    assert (rule.fleet_caps, rule.caps_from, found.forecast.shares) == ({"Trawl": 500}, 2015, range(2008, 2013))
    assert rule.catches == (
        FixedCatch(2013, 120, "Trawl", "retained"),
        FixedCatch(2013, 7000, "Sport", "retained-numbers"),
    )


def test_the_early_and_the_listed_layouts_read_alike():
    early = FORECAST.replace("0 # Forecast selectivity\n", "")
    listed = early.replace("0 0 -4 0 -999 0", "-12345\n10 1 0 0\n11 1 -4 0\n12 1 -999 0\n-9999 0 0 0")
    assert repr(read(early)) == repr(read(listed)) == repr(read(FORECAST))


def test_a_forecast_file_with_a_value_too_few_is_refused_at_its_line():
    with pytest.raises(InputError, match=r"forecast\.ss, line \d+"):
        read(FORECAST.replace("3 0.4 0.1", "3 0.4"))


@settings(max_examples=60)
@given(foreign.damaged(FORECAST))
def test_a_damaged_forecast_file_is_read_or_refused(text):
    with suppress(InputError):
        assert 0 <= read(text).spr <= 1


def chapter_of(source, root, council=None, **changes):
    """Without any CompReport.sso, which is slow to read and has no bearing on the limits."""
    files = {each.name: each.read_bytes() for each in source.iterdir() if each.name.startswith(("Report", "forecast"))}
    run = foreign.imported_run(foreign.saved(root / "copied", files), root, council, **changes)
    fit = assess(run.models["base"])
    advice = advise(fit, run.settings.advice, run.settings.year, 1)
    return Chapter(run, {"fit/base": fit, "advice/base": advice}, draft=False)


def in_early_words(text):
    """The made-up report as 3.30.03 would have written it."""
    text = re.sub(r"(?m)^Y .*\n| report:\d+", "", text).replace("SSB_", " SPB_").replace("(Begin)", "(begin)")
    fleets = [" 1 -1 1 1 0 1 0 # Fleet:_1_ Trawl", " 3 0.5 1 1 0 1 0 # Fleet:_2_ Spring_survey"]
    definitions = "\n".join(["DEFINITIONS", "N_seasons 1", "#_rows are fleets; columns are: fleet_type", *fleets])
    text = re.sub(r"(?s)DEFINITIONS.*?Spring_survey", definitions, text).replace("1 2013 TIME", "1 2013 FORE")
    more = "MORPH_INDEXING\nIndex GP Sex Platoon\n1 1 1 1\n\nSPAWN_RECRUIT Function: 3\nYr SpawnBio pred_recr\n\n"
    return text.replace("SELEX_database", f"{more}AGE_LENGTH_KEY\n\nSELEX_database")


def indented(text):
    """As 3.30.16 wrote its headings."""
    return re.sub(r"(?m)^(Y )?(\S+ report:)", r"\1 \2", text)


@pytest.mark.parametrize("rewritten", [in_early_words, indented])
def test_an_earlier_releases_report_gives_the_same_limits(tmp_path, rewritten):
    today, earlier = (
        chapter_of(foreign.saved(tmp_path / name / "run", {"Report.sso": text}), tmp_path / name, "north-pacific")
        for name, text in (("a", foreign.report()), ("b", rewritten(foreign.report())))
    )
    assert earlier.model().stock.spawning_time == 0.25
    assert earlier.advice.ofl == pytest.approx(today.advice.ofl)


def test_an_early_report_that_is_cut_off_is_refused():
    text = in_early_words(foreign.report())
    with pytest.raises(InputError, match="cut off"):
        Report(text[: text.index("Natural_Mortality")], "Report.sso")


def with_a_forecast(tmp_path, areas, council=None, kind=1, **changes):
    """The made-up run, whose one forecast year is said to have an OFL of 900 t and a catch of 800 t."""
    text = foreign.report(areas=areas).replace("SSB_Virgin", "OFLCatch_2013 900 9\nForeCatch_2013 800 9\nSSB_Virgin")
    text = text.replace("SSB_Virgin", "SSB_unfished 5000 9\nRecr_Virgin 1000 9\nSSB_Virgin")
    text = text.replace("5 Size_peak", "7 SR_BH_steep 0.8 _ -1 0 1 NA _ No_prior\n5 Size_peak")
    rule = f"1 1 0.4 0.4 {'0 ' * 10} 1 {kind} 1 1 {'0 ' * 7} 3 0.4 0.1 0.889 3 3 0 1 0 0 0 0 0 0 1 2"
    rule += " -9999 -1" * 3 + " 2 -9999 0 0 0 999"
    source = foreign.saved(tmp_path / "run", {"Report.sso": text, "forecast.ss": rule})
    return chapter_of(source, tmp_path, council, **changes)


@pytest.mark.parametrize("council", [None, "general", "pacific"])
def test_a_run_of_several_areas_gives_its_own_limits_under_its_own_rule(tmp_path, council):
    chapter = with_a_forecast(tmp_path, 3, council)
    assert (chapter.advice.year, chapter.advice.ofl, chapter.advice.others["catch"]) == (2013, 900, 800)
    assert "has 3 areas" in paragraphs.model_description(chapter)
    assert paragraphs.harvest_advice(chapter)


@pytest.mark.parametrize(
    ("council", "changes"),
    [("north-pacific", {}), ("pacific", {"advice.spr": 0.5}), (None, {"advice.rule.buffer": 0.5})],
)
def test_another_rule_is_withheld_from_it_for_the_true_reason(tmp_path, council, changes):
    assert "has 3 areas" in with_a_forecast(tmp_path, 3, council, **changes).advice.withheld


def test_a_forecast_at_recent_f_is_shown_and_is_not_called_an_abc(tmp_path):
    chapter = with_a_forecast(tmp_path, 3, kind=4)
    assert "ABC" not in set(chapter.quantities["quantity"])
    assert re.search(
        "recent F.*800\xa0t in 2013, which is not an ABC.*Choose the council", paragraphs.recommendation(chapter)
    )


def reported(peers, name, label):
    text = (peers / name / "Report.sso").read_text(encoding="utf-8")
    return {int(year): float(value) for year, value in re.findall(rf"(?m)^{label}_(\d{{4}}) (\S+)", text)}


def by_year(chapter, quantity):
    rows = chapter.quantities.query("quantity == @quantity and scenario == '' and year > @chapter.model().last_year")
    return rows.set_index("year")["value"].to_dict()


@pytest.mark.parametrize("name", WITH_A_FORECAST)
def test_every_peer_run_gives_its_own_forecast_and_our_projection_gives_it_back(peers, tmp_path, name):
    chapter = chapter_of(peers / name, tmp_path)
    ofl, catch = reported(peers, name, "OFLCatch"), reported(peers, name, "ForeCatch")
    assert (by_year(chapter, "OFL"), by_year(chapter, "catch")) == (ofl, catch)
    not_advised = {2019, 2020} if name == SKATE else set(catch) if "flathead" in name else set()
    assert by_year(chapter, "ABC") == {year: each for year, each in catch.items() if year not in not_advised}
    ours = forecast(chapter.model(), chapter.model().forecast.rule).table
    np.testing.assert_allclose(ours[["OFL", "catch"]].T, [list(ofl.values()), list(catch.values())], rtol=2e-4)


def test_big_skate_under_the_pacific_rule_gives_the_reports_ten_years(peers, tmp_path):
    chapter = chapter_of(peers / SKATE, tmp_path, "pacific")
    rule = chapter.settings.advice
    assert (chapter.year, chapter.advice.year, rule.category, rule.p_star) == (2019, 2021, 2, 0.45)
    catches = {year: each for year, each in reported(peers, SKATE, "ForeCatch").items() if year >= 2021}
    assert by_year(chapter, "OFL") == pytest.approx(reported(peers, SKATE, "OFLCatch"), rel=1e-4)
    assert by_year(chapter, "ABC") == by_year(chapter, "ACL") == pytest.approx(catches, rel=1e-4)


def test_a_forecast_that_we_cannot_give_back_withholds_every_other_answer(peers, tmp_path):
    files = {name: (peers / SIMPLE / name).read_text(encoding="utf-8") for name in ("Report.sso", "forecast.ss")}
    files["forecast.ss"] = files["forecast.ss"].replace("0.75 #", "0.7 #")
    source = foreign.saved(tmp_path / "run", files)
    own, other = (chapter_of(source, tmp_path / each, each) for each in ("own", "north-pacific"))
    assert own.advice.abc == reported(peers, SIMPLE, "ForeCatch")[2023]
    assert "could not be confirmed" in own.warnings[0]
    assert re.search(r"catch in 20\d\d the projection model misses by 6\.\d%", other.advice.withheld)


def test_eggs_are_never_called_tonnes(peers, tmp_path):
    chapter = chapter_of(peers / SNAPPER, tmp_path, "pacific", **{"models.base.spawning_unit": "billion eggs"})
    rows = chapter.quantities.query("quantity in ['spawning_biomass', 'B0', 'Btarget', 'MSST']")
    assert set(rows["unit"]) == {"billion eggs"}
    parts = [*paragraphs.opening(chapter), *paragraphs.summary_of_results(chapter), *paragraphs.harvest_advice(chapter)]
    words = " ".join(getattr(each, "alt", "") or getattr(each, "markdown", "") for each in parts)
    assert "billion eggs" in words
    assert not re.search(r"(?i)spawning biomass|\b(13[13]|358|143)\st\b", words)


def test_overfishing_is_judged_by_the_runs_own_spr(peers, tmp_path):
    """The report gives an SPR of 0.266472 for 2022, and its target is 0.5."""
    advice = chapter_of(peers / SIMPLE, tmp_path, "general").advice
    assert (advice.status.overfishing_year, advice.status.overfishing) == (2022, True)
    assert advice.intensity == pytest.approx((1 - 0.266472) / 0.5)


def test_weights_in_grams_make_the_numbers_millions(peers, tmp_path):
    assert chapter_of(peers / PLAICE, tmp_path).model().value("R0") == pytest.approx(250.312e6)


def test_the_female_fraction_and_other_years_leave_the_check_of_the_forecast_alone(peers, tmp_path):
    plain = chapter_of(peers / M23, tmp_path / "a", "general")
    females = chapter_of(peers / M23, tmp_path / "b", "general", **{"models.base.female_fraction": 0.5})
    assert females.advice.reference["B0"] == pytest.approx(79980, rel=1e-4)
    assert females.advice.later[-1].abc == pytest.approx(plain.advice.later[-1].abc)
    recent = chapter_of(peers / M23, tmp_path / "c", "general", **{"models.base.benchmark_years.biology": "2023-2023"})
    assert (
        recent.model().stock.benchmark.natural_mortality[0, -1] == plain.model().stock.previous.natural_mortality[0, -1]
    )
    assert recent.advice.reference["Ftarget"] != pytest.approx(plain.advice.reference["Ftarget"], rel=0.01)


def test_policies_start_from_the_runs_first_forecast_year_or_are_refused_for_the_true_reason(tmp_path):
    policies = {"policies": {"rules": {"F40": {"spr": 40}}}}
    source = foreign.saved(tmp_path / "run", {"Report.sso": foreign.report()})
    run = foreign.imported_run(source, tmp_path / "a", **policies)
    found = evaluate(run.models["base"], assess(run.models["base"]), run.settings.policies, run.settings.policies.rules)
    biomass = found.projected("F40", "summary_biomass")["value"][2013]
    assert biomass == pytest.approx(foreign.NUMBERS[-1, 2:] @ foreign.WEIGHT[2:])
    with pytest.raises(InputError, match="which has 3 areas"):
        with_a_forecast(tmp_path / "b", 3, **policies)
