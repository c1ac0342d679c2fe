"""Cowcod against the Pacific Fishery Management Council's rebuilding plan of 2000."""

import re

import numpy as np
import pytest

from manual import DOCS, prose, stated
from stockbook import paragraphs
from stockbook.analyses.rebuilding.result import generation_times
from support import ROOT, built, draft

RUN = "cowcod-2000"
# Model, F, catch as printed, percent success, median years.
TABLE_1 = [
    ("low", 0, "0", 100, 81),
    ("low", 0.00425, "0.55", 60, 94),
    ("low", 0.01, "1.3", 1, 121),
    ("low", 0.02, "2.5", 0, 277),
    ("low", 0.03, "3.7", 0, np.inf),
    ("low", 0.04, "5", 0, np.inf),
    ("medium", 0, "0", 100, 62),
    ("medium", 0.009, "2.1", 60, 90),
    ("medium", 0.01, "2.4", 55, 95),
    ("medium", 0.02, "5", 0, 227),
    ("medium", 0.03, "7", 0, np.inf),
    ("medium", 0.04, "9", 0, np.inf),
]


@pytest.fixture(scope="module")
def chapter():
    return draft(RUN)


def test_generation_time_and_the_limits(chapter):
    found = chapter.result("rebuilding")
    assert (round(found.generation_time), found.minimum_years, found.maximum_years) == (37, 61, 98)
    assert generation_times(found.maternity)[[60, 99]].tolist() == pytest.approx([35, 40], abs=1.2)
    assert {chapter.result("rebuilding", model).maximum_years for model in chapter.models} == {98}


@pytest.mark.parametrize(("model", "fishing", "catch", "success", "median"), TABLE_1)
def test_table_1(chapter, model, fishing, catch, success, median):
    outcome = chapter.result("rebuilding", model).scenarios[fishing]
    assert outcome.median_years == pytest.approx(median, rel=0.04)
    assert 100 * outcome.probability == pytest.approx(success, abs=9)
    assert outcome.catch == pytest.approx(float(catch), rel=0.06, abs=0.5 / 10 ** len(catch.partition(".")[2]))


def test_the_stocks_page_gives_the_current_figures(chapter):
    table = re.findall(r"(?m)^\| (?:`(\w+)` )?\| ([\d.]+) \|(.*)\|(.*)\|(.*)\|$", prose(DOCS / "stocks" / f"{RUN}.md"))
    assert len(table) == len(TABLE_1) + 2
    model = ""
    for named, fishing, catch, success, median in table:
        model = named or model
        outcome = chapter.result("rebuilding", model).scenarios[float(fishing)]
        assert [outcome.catch, 100 * outcome.probability, min(outcome.median_years, 300)] == stated(
            catch, success, median
        )


def test_the_high_case_gives_the_figures_of_the_text(chapter):
    scenarios = chapter.result("rebuilding", "high").scenarios
    assert [scenarios[0].median_years, scenarios[0.01].median_years] == pytest.approx([42, 67], rel=0.04)
    assert scenarios[0.01].catch == pytest.approx(4.5, rel=0.06)


def test_only_the_medium_case_is_calibrated_to(chapter):
    medium = chapter.published("rebuild_probability", "medium", "F=0.01").item()
    for name, fit in chapter.models.items():
        assert fit.parameters.equals(chapter.model("medium").parameters)
        assert fit.kind != "fit"
        assert chapter.table("success", name).set_index("F")["probability"][0.01] == medium
    assert "calibrated, not estimated" in paragraphs.model_description(chapter)


def test_the_adopted_rate_misses_its_goal_and_autocorrelation_matters(chapter):
    found = chapter.result("rebuilding")
    assert "falls short of the goal" in paragraphs.rebuilding_rate(chapter)
    one, two, unfished, adopted = (each.probability for each in found.sensitivities)
    assert two < one < adopted < found.adopted.probability - 0.05
    assert unfished < 0.95


@pytest.mark.built
def test_the_build_reports_every_row_and_the_discrepancy():
    rows = built(RUN).query("year.isna()").set_index(["model", "scenario", "quantity"]).sort_index()
    for fishing in (0, 0.01, 0.014, 0.02, 0.03, 0.04):
        assert {"catch", "rebuild_probability", "rebuild_median_years"} <= set(rows.loc["high", f"F={fishing}"].index)
    assert rows.loc[("medium", "F=0.04", "rebuild_median_years"), "lower"] == 300
    chapter = (ROOT / "reports" / RUN / "chapter.qmd").read_text(encoding="utf-8")
    assert "its own calculation gives that rate 55%" in " ".join(chapter.split())
