"""Exhibits print no number that is rounded to nothing, no column of dashes, and no percentile of a few draws."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stockbook
from small_runs import computed
from stockbook import figures, paragraphs, rate, tables
from stockbook.analyses.diagnostics.result import Jitter, SelfTest, main_series
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import notices
from stockbook.exhibits.labels import relabelled
from stockbook.exhibits.numbers import aligned, weights
from stockbook.reading.project import Project
from stockbook.results.quantities import central_interval
from stockbook.run.checked import read_run
from support import TOY, edit


@pytest.fixture(scope="module")
def base():
    return stockbook.load("toy-2010", project=TOY, draft=True)


def having(chapter, **results):
    return Chapter(chapter._run, chapter._results | {f"{kind}/base": each for kind, each in results.items()}, False)


def by_catch(folder, catch, **advice):
    settings = {"year": 2001, "advice": {"tier": 6, "catch_years": "2000-2001"} | advice}
    settings["models"] = {"base": {"family": "catch-only", "catch": {"file": "c.csv", "unit": "t"}}}
    return computed(folder, settings, {"c.csv": f"year,catch\n2000,{catch}\n2001,{catch}\n"})


def words(passage):
    return " ".join(getattr(each, "markdown", None) or f"{each._label} {each.caption}" for each in passage)


@pytest.mark.parametrize(
    ("catch", "east", "printed"),
    [(5.48, 7, ["3.8", "0.3", "4.1"]), (0.04, 20, ["0.024", "0.006", "0.030"]), (400, 0.1, ["299.7", "0.3", "300.0"])],
)
def test_no_area_is_rounded_to_nothing(tmp_path, catch, east, printed):
    table = tables.apportionment(by_catch(tmp_path, catch, apportionment={"West": 100 - east, "East": east}))
    assert table._columns[2] == printed
    assert float(table.to_csv().splitlines()[2].split(",")[2]) == pytest.approx(0.75 * catch * east / 100)


def test_a_tiny_stock_keeps_its_digits(tmp_path):
    chapter = by_catch(tmp_path, 0.004)
    assert tables.summary(chapter)._columns[1] == ["6", "0.0040", "0.0030", "0.0030"]
    assert tables.catches(chapter)._columns[1] == ["0.0040", "0.0040"]
    assert weights([1200.4, 0.3, 0]) == aligned([1200.4, 0.3, 1e-12]) == ["1,200", "0.3", "0"]
    assert rate([0.0004, 0.25]) == ["0.0004", "0.250"]


def test_last_year_has_columns_and_a_series_only_where_it_is_on_record(base, toy):
    assert "last year" not in tables.summary(base).to_csv() + tables.status(base).to_csv()
    edit(toy / "parameters" / "toy-2010.yaml", "area: Test Bay", "area: Test Bay, previous: previous.csv")
    for years, is_series in [((2010, 2011), False), ((2008, 2009, 2010), True)]:
        rows = "".join(f"base,,spawning_biomass,{year},5000,t\n" for year in years)
        (toy / "data" / "toy" / "previous.csv").write_text(f"model,scenario,quantity,year,value,unit\n{rows}")
        chapter = Chapter(read_run(Project(toy), "toy-2010"), base._results, True)
        assert "As specified last year for: 2010" in tables.summary(chapter).to_csv()
        assert ("tbl-previous" in words(paragraphs.estimates(chapter))) == is_series
        assert ("Last assessment" in figures.time_series(chapter).alt) == is_series


def test_jittered_starts_are_tabled_by_optimum_and_only_if_they_differ(base):
    objective = base.model().objective

    def jittered(gaps):
        starts = pd.DataFrame({"objective": objective + np.array(gaps), "biomass": 5000.0, "converged": True})
        return having(base, jitter=Jitter("base", objective, 0.1, starts))

    assert "tbl-jitter" not in words(paragraphs.diagnostics(jittered([0, 0.001, 0])))
    assert "tbl-jitter" in words(paragraphs.diagnostics(jittered([0, 4, 0])))
    assert tables.jitter(jittered([4, 0, 0.001, 4, 0]))._columns[0] == ["3", "2"]


def test_percentiles_need_enough_replicates(base):
    assert central_interval(pd.Series(np.arange(39.0))).isna().tolist() == [False, True, True]
    assert central_interval(pd.DataFrame({"a": np.arange(41.0)})).loc["a"].tolist() == [20, 1, 39]
    truth = main_series(base.model())
    for count, has_percentiles in [(8, False), (40, True)]:
        found = SelfTest("base", truth, [truth * each for each in np.linspace(0.9, 1.1, count)], count)
        assert ("97.5th" in words(paragraphs.diagnostics(having(base, self_test=found)))) == has_percentiles
        assert np.isfinite(next(found.quantities()).upper) == has_percentiles
    few = stockbook.load("toy-2010", project=TOY, changes={"advice.draws": 10}, draft=True)
    assert "95%" not in tables.scenario(few, 2).to_csv()


def test_legends_say_what_they_show(base):
    def legend(figure):
        return [each.get_text() for each in figure.figure.legends[0].get_texts()]

    assert {"2: Recommended ABC", "5: No fishing"} <= set(legend(figures.projections(base)))
    assert legend(figures.composition_residuals(base))[2:] == ["Residual of 1", "2", "4 or more"]


def test_a_warning_names_models_and_parameters_as_the_chapter_does(base):
    warning = 'The profile of model "base" over growth.k found a better optimum.'
    assert (
        relabelled(base, warning) == "The profile of model “base” over “Growth coefficient, k” found a better optimum."
    )


def test_the_chapter_gives_a_warnings_cause_and_the_build_its_remedy_too(base):
    withheld = 'No Tier 5 advice is given, because model "base" has no natural mortality; set advice.natural_mortality.'
    own = (
        "Fishing looks lighter than it is. Set fishing_ages to that age.",
        "These results rest on simulated example data (example-catch.csv) and describe no real stock.",
    )
    caution = "The survey was cut short; treat it with care. Set limits low."
    advice = replace(base.advice, withheld=withheld, warnings=(withheld, caution))
    chapter = having(base, fit=replace(base.model(), warnings=own), advice=advice)
    assert {withheld, caution, *own} <= set(chapter.warnings)
    (box,) = [each for each in notices(chapter) if "**Caution.**" in each]
    assert box.splitlines()[1] == (
        "**Caution.** Fishing looks lighter than it is. These results rest on simulated example data and describe no "
        f"real stock. No Tier 5 advice is given, because model “base” has no natural mortality. {caution}"
    )


def test_a_caution_names_a_years_estimate_in_words(base):
    warning = 'The posterior of "base" has not mixed: fishing_mortality[2005] has 264 effective draws.'
    assert relabelled(base, warning).endswith("fishing mortality in 2005 has 264 effective draws.")
