"""A fit that converges can still be absurd, and what the advice takes for granted is said."""

import shutil
import statistics

import pytest

import clean_runs
import stockbook
from stockbook.build.starting.stock import new
from stockbook.exhibits.choices import choices
from stockbook.reading.project import Project


def loaded(run):
    return stockbook.load("own", project=run.save(), draft=True)


def result_kinds(chapter):
    return {question.kind for question in chapter.questions if question.kind.startswith("result")}


def test_a_biomass_out_of_all_proportion_to_the_catch_is_questioned(draft):
    run = draft()
    run.put("survey.csv", "value", lambda biomass: 100 * biomass)
    chapter = loaded(run)
    assert chapter.model().converged
    assert {"result-biomass", "result-advice"} <= result_kinds(chapter)
    assert chapter.warnings[-1].startswith("parameters/own.yaml, line")


def test_a_scale_that_the_data_barely_determine_is_questioned(draft):
    run = draft()
    run.model["surveys"]["survey"]["catchability"] = "estimate"
    run.put("survey.csv", "cv", "1.3")
    run.put("ages.csv", "sample_size", "0.5")
    run.model["natural_mortality"] = "estimate"
    assert "result-scale" in result_kinds(loaded(run))


def test_advice_far_from_the_abc_in_force_is_questioned(draft):
    run = draft("survey-smoother")
    abc = loaded(run).advice.abc
    run.settings["chapter"] = clean_runs.CHAPTER | {"history": {"file": "history.csv", "unit": "t"}}
    for share, kinds in [(0.8, set()), (0.4, {"result-advice"}), (3, {"result-advice"})]:
        run.files["history.csv"] = f"year,ABC\n2010,{share * abc:.0f}\n"
        assert result_kinds(loaded(run)) == kinds


def test_each_default_is_stated_as_one(draft):
    run = draft()
    made = {choice.subject: choice for choice in choices(loaded(run))}
    assert all(choice.is_default for choice in made.values())
    assert made["Shares of future F"].made.endswith("as in 2010")
    assert made["Future weight at age"].made == "That of 2010"
    assert made["Future recruitment"].made == "As in 1986–2010"
    assert made["Fishing before 1986"].made.endswith("estimated")

    run.model.update(recent="2006-2010", initial={"fishing_mortality": 0.1})
    run.settings["advice"] |= {"recruitment": {"long": "1990-2008"}, "catches": {2010: 9000, 2011: 9000}}
    assert not any(choice.is_default for choice in choices(loaded(run)))


def test_a_closed_last_year_leaves_the_fleets_shares_to_the_year_before(draft):
    run = draft()
    run.put("catch.csv", ["trawl", "longline"], "0", year=2010)
    ages = run.table("ages.csv")
    run.write("ages.csv", ages[(ages["year"] != "2010") | (ages["fleet"] == "survey")])
    closed = loaded(run)
    run.model["recent"] = {"selectivity": "2009-2009"}
    assert closed.advice.abc == pytest.approx(loaded(run).advice.abc, rel=1e-6)
    assert 0.7 < closed.model().stock.fleet_shares[0] < 0.9
    assert any(choice.made.endswith("as in 2009") for choice in choices(closed))


@pytest.mark.slow
def test_the_perch_that_was_223_percent_too_high_is_questioned(peers, tmp_path):
    project = shutil.copytree(
        peers / "accepted/goa-pop-2023/stockbook", tmp_path / "pop", copy_function=shutil.copyfile
    )
    project.chmod(0o755)
    assert result_kinds(stockbook.load("first-try-2023", project=project, draft=True)) == {
        "result-first-year",
        "result-advice",
    }
    assert stockbook.load("goa-pop-2023", project=project, draft=True).questions == []


@pytest.mark.slow
@pytest.mark.thorough
def test_real_stocks_raise_few_questions_and_the_absurd_vpa_of_herring_raises_several(peers, tmp_path):
    (tmp_path / "parameters").mkdir()
    sources = [*peers.glob("asap/*/*.[dD][aA][tT]"), *peers.glob("rema/*biomass_dat.csv"), *peers.glob("spm/*/")]
    sources += [*peers.glob("lowestoft/*/"), *peers.glob("ss3/*/"), peers / "sam" / "western-baltic-herring-2026"]
    asked = []
    for number, source in enumerate(sources):
        new(Project(tmp_path), f"stock{number}", source)
        has_second = "\n  state-space:" in Project(tmp_path).parameter_file(f"stock{number}").read_text("utf-8")
        quicker = {"models.state-space": None} if has_second else {}
        asked.append(stockbook.load(f"stock{number}", project=tmp_path, changes=quicker, draft=True).questions)
    assert statistics.median(map(len, asked)) <= 1
    assert "result-biomass" not in [question.kind for question in asked[-1]]
    by_vpa = stockbook.load(
        f"stock{number}", project=tmp_path, changes={"recommended": "vpa", "advice": None}, draft=True
    )
    assert "result-biomass" in [question.kind for question in by_vpa.questions]
