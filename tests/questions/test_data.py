"""Each kind of slip in the data raises its question, at its own file and line, and clean data raise none."""

import pytest

import clean_runs
from stockbook.errors import InputError
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import ROOT


def tenfold(values):
    return 10 * values


@pytest.mark.parametrize("family", clean_runs.FAMILIES)
def test_a_clean_run_raises_no_question(draft, family):
    assert draft(family).kinds() == []


@pytest.mark.parametrize("run", Project(ROOT).runs())
def test_the_shipped_runs_leave_no_question_open(run):
    checked = read_run(Project(ROOT), run)
    assert [str(question) for question in checked.questions if not question.reason] == []
    assert checked.idle_confirmations() == []


@pytest.mark.parametrize(
    ("family", "file", "columns", "value", "where", "kind", "line"),
    [
        ("catch-at-age", "catch.csv", "trawl", "", {"year": 2000}, "catch-missing", 16),
        ("catch-at-age", "catch.csv", "trawl", "0", {"year": [2000, 2001]}, "catch-zero", 16),
        ("catch-at-age", "catch.csv", "trawl", tenfold, {"year": 2000}, "catch-scale", 16),
        ("catch-at-age", "survey.csv", "value", tenfold, {"year": 2010}, "index-scale", 26),
        ("catch-at-age", "survey.csv", "cv", "1.5", {"year": 2010}, "index-error", 26),
        ("catch-at-age", "survey.csv", "cv", "0.002", {}, "index-errors", 2),
        ("catch-at-age", "ages.csv", ["9", "10"], "", {"fleet": "survey"}, None, None),
        ("catch-at-age", "ages.csv", "4", tenfold, {"fleet": "trawl", "year": 1990}, "sample-total", 6),
        ("catch-at-age", "ages.csv", "sample_size", "20000", {"fleet": "trawl"}, "sample-sizes", 2),
        ("catch-at-age", "weights.csv", "8", tenfold, {"year": 2010}, "schedule-year", 26),
        ("catch-at-age", "weights.csv", "8", tenfold, {}, "schedule-age", 2),
        ("catch-at-age", "weights.csv", ["9", "10"], "0", {"year": 2000}, "weight-zero", 16),
        ("production", "catch.csv", "catch", "0", {"year": 2003}, "catch-zero", 14),
        ("production", "indices.csv", "value", tenfold, {"year": 2003}, "index-scale", 14),
        ("production", "ages.csv", "3", lambda count: 1000 * count, {"year": 2003}, "sample-cell", 14),
        ("vpa", "caught.csv", "3", tenfold, {"year": 2010}, "catch-at-age", 21),
        ("vpa", "caught.csv", "2", "0", {"year": 2009}, "catch-at-age", 20),
        ("vpa", "seen.csv", "3", tenfold, {"year": 2010}, "index-at-age", 21),
        ("vpa", "seen.csv", "3", "0", {"year": 2010}, "index-at-age", 21),
        ("survey-smoother", "survey.csv", "biomass", tenfold, {"strata": "West", "year": 2010}, "index-scale", 11),
        ("survey-smoother", "survey.csv", "biomass", "0", {"strata": "East", "year": [2008, 2010]}, "survey-zero", 30),
        ("survey-smoother", "survey.csv", "strata", "Wset", {"strata": "West", "year": 2010}, "stratum-name", 11),
        (
            "survey-smoother",
            "survey.csv",
            "strata",
            "Est",
            {"strata": "East", "year": [2008, 2010]},
            "stratum-name",
            30,
        ),
        ("catch-only", "catch.csv", "catch", tenfold, {"year": 2000}, "catch-scale", 5),
        ("logistic", "series.csv", "catch", "0", {"year": 2000}, "series-scale", 11),
    ],
)
def test_a_slip_in_a_table_is_questioned_at_its_line(draft, family, file, columns, value, where, kind, line):
    run = draft(family)
    run.put(file, columns, value, **where)
    if kind is None:
        assert '"pooling"' in next(each for each in run.read().questions if each.kind == "bins-empty").remedy
    else:
        question = run.question()
        assert (question.kind, question.place) == (kind, f"data/own/{file}, line {line}")


def test_a_fleet_without_rows_in_a_long_table_is_questioned(draft):
    run = draft()
    table = run.table("catch.csv").melt("year", var_name="fleet", value_name="catch")
    run.write("catch.csv", table[~((table["fleet"] == "trawl") & table["year"].isin(["1999", "2000"]))])
    assert "no catch on record in 1999 and 2000, though its catch was sampled" in run.question().finding


def test_a_fleet_that_begins_late_or_ended_long_ago_is_ordinary(draft):
    for years in (range(1986, 1995), range(2002, 2011)):
        run = draft()
        run.put("catch.csv", "longline", "", year=list(years))
        ages = run.table("ages.csv")
        run.write("ages.csv", ages[~((ages["fleet"] == "longline") & ages["year"].astype(int).isin(years))])
        assert run.kinds() == []


def test_a_unit_that_changes_part_of_the_way_is_questioned(draft):
    run = draft("production")
    run.put("catch.csv", "catch", lambda catch: 1000 * catch, year=[2008, 2009, 2010])
    run.put("indices.csv", "value", lambda value: 1000 * value, year=[2009, 2010, 2011])
    assert {"catch-step", "index-step"} <= set(run.kinds())


def test_a_lost_age_is_questioned_unless_it_is_pooled(draft):
    run = draft()
    run.write("ages.csv", run.table("ages.csv").drop(columns=["9", "10", "sample_size"]))
    assert set(run.kinds()) == {"bins-empty"}
    run.write("ages.csv", run.table("ages.csv").rename(columns={"8": "8+"}))
    assert run.kinds() == []


def test_a_production_models_last_age_must_be_headed_as_a_plus_group(draft):
    run = draft("production")
    run.write("ages.csv", run.table("ages.csv").drop(columns="6"))
    assert run.kinds() == ["ages-end"]
    run.write("ages.csv", run.table("ages.csv").rename(columns={"5": "5+"}))
    assert run.kinds() == []


def test_old_fish_that_weigh_nothing_in_the_last_year_are_refused(draft):
    run = draft()
    run.put("weights.csv", ["9", "10"], "0", year=2010)
    with pytest.raises(InputError, match=r"weights\.csv, line 26: The weight is zero at age 9 and 10 in 2010"):
        run.read()


@pytest.mark.parametrize(
    ("family", "setting", "value", "kind"),
    [
        ("catch-at-age", "natural_mortality", 20, "natural-mortality"),
        ("catch-at-age", "natural_mortality", {"prior": {"median": 0.002, "log_sd": 0.1}}, "natural-mortality"),
        ("vpa", "natural_mortality", 2.5, "natural-mortality"),
        ("vpa", "natural_mortality", [0.2, 0.2, 2, 0.2, 0.2, 0.2], "schedule-age"),
        ("age-length", "natural_mortality", 3, "natural-mortality"),
        ("catch-at-age", "female_fraction", 0.05, "setting-range"),
        ("catch-at-age", "maturity", {"inflection": 12, "slope": 1.5}, "maturity-low"),
        ("catch-at-age", "maturity", {"inflection": 0, "slope": 1.5}, "maturity-early"),
        ("production", "maturity", [0, 0.3, 0.8, 0, 1, 1], "schedule-age"),
        ("catch-at-age", "recruitment", {"log_sd": 6}, "setting-range"),
        ("catch-at-age", "surveys", {"survey": {"catchability": 10}}, "setting-range"),
        ("age-length", "maturity", {"inflection": 350, "slope": 0.3}, "setting-range"),
        ("logistic", "capacity", 40_000, "capacity"),
    ],
)
def test_a_setting_outside_any_fishs_range_is_questioned(draft, family, setting, value, kind):
    run = draft(family)
    run.model[setting] = value
    question = run.question()
    assert (question.kind, question.place.partition(",")[0]) == (kind, "parameters/own.yaml")


def test_an_exponent_that_would_overflow_is_refused(draft):
    run = draft("age-length")
    run.model["weight"]["exponent"] = 3000
    with pytest.raises(InputError, match=r'line \d+: "exponent" should be less than or equal to 10'):
        run.read()


def test_an_unfinished_year_does_not_set_the_fleets_shares_unasked(draft):
    run = draft()
    run.put("catch.csv", "trawl", lambda catch: catch / 2, year=2010)
    assert run.kinds() == []
    run.settings["advice"]["catches"] = {2010: 9000}
    assert run.kinds() == ["shares-unfinished"]
    run.model["recent"] = {"selectivity": "2007-2009"}
    assert run.kinds() == []


def test_a_last_catch_that_looks_unfinished_is_questioned(draft):
    run = draft("production")
    run.put("catch.csv", "catch", lambda catch: catch / 4, year=2010)
    assert run.kinds() == ["catch-unfinished"]


HISTORY = "year,catch,OFL,ABC\n2008,{},400,300\n2009,{},400,300\n2010,,400,250\n"


def with_history(draft, last_catch):
    run = draft("catch-only")
    run.put("catch.csv", "catch", "300", year=2008)
    run.put("catch.csv", "catch", "410", year=2009)
    run.files["history.csv"] = HISTORY.format(300, last_catch)
    run.settings["chapter"] = clean_runs.CHAPTER | {"history": {"file": "history.csv", "unit": "t"}}
    return run


def test_two_catches_that_give_different_verdicts_are_questioned_however_close(draft):
    assert with_history(draft, 409).kinds() == []
    question = with_history(draft, 399).question()
    assert question.place == "data/own/history.csv, line 3"
    assert "would reverse the verdict" in question.finding


def test_last_years_results_are_matched_in_any_case_and_set_against_the_history(draft):
    run = with_history(draft, 410)
    run.files["previous.csv"] = "quantity,year,value,unit\nofl,2010,400,t\nabc,2010,300,t\nbiomas,2010,9000,t\n"
    run.settings["chapter"]["previous"] = "previous.csv"
    unread, disagreeing = run.read().questions
    assert (unread.place, unread.remedy) == ("data/own/previous.csv, line 4", 'Did you mean "summary_biomass"?')
    assert "an ABC of 250 t for 2010, and the last assessment 300 t" in disagreeing.finding
