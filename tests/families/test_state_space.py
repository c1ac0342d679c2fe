"""The state-space model on a simulated stock, and its refusals."""

from dataclasses import replace

import numpy as np
import pytest

import clean_runs
import wandering
from stockbook import InputError, figures, paragraphs, tables
from stockbook.analyses.diagnostics import jitter, self_test
from stockbook.analyses.diagnostics.leaving_out.compute import refit_without
from stockbook.analyses.diagnostics.profile import profile
from stockbook.analyses.diagnostics.retrospective import peel, predict_year
from stockbook.estimation import laplace
from stockbook.exhibits.chapter import Chapter
from stockbook.families.fitting import assess
from stockbook.reading.project import Project
from stockbook.run.checked import read_run

YEARS = 150
STOCK = wandering.simulate(seed=2, years=YEARS)


def run_of(folder, changes=(), **blocks):
    """Beside the spring survey there is an index of spawning biomass, which ends two years early."""
    eggs = (STOCK.spawning * np.random.default_rng(3).lognormal(0, 0.3, YEARS)).iloc[-20:-2].rename("value")
    files = wandering.files(STOCK) | {"eggs.csv": eggs.to_csv()}
    model = wandering.MODEL | {
        "years": f"{2011 - YEARS}-2010",
        "data": wandering.MODEL["data"] | {"indices": "eggs.csv"},
    }
    model["surveys"] = model["surveys"] | {"eggs": {"measure": "spawning_biomass"}}
    clean_runs.save(folder, {"models": {"base": model}} | blocks, files)
    return read_run(Project(folder), "own", {f"models.base.{key}": value for key, value in dict(changes).items()})


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_of(tmp_path_factory.mktemp("wandering"))


@pytest.fixture(scope="module")
def fit(run):
    return assess(run.models["base"])


def test_simulated_data_give_back_their_variances_and_the_intervals_cover_the_truth(fit):
    assert fit.converged
    found = fit.parameters.loc[list(wandering.TRUTH)]
    assert (np.abs(found["value"] - list(wandering.TRUTH.values())) < 3 * found["se"]).all()
    assert (found["se"] / found["value"] < 0.25).all()
    series = fit.series("spawning_biomass")
    assert 0.85 < STOCK.spawning.between(series["lower"], series["upper"]).mean() <= 1


@pytest.mark.parametrize("kind", ["one_step", "process"])
def test_the_residuals_of_a_true_model_are_standard_normal(fit, kind):
    residuals = fit.details[kind]["residual"]
    assert len(residuals) > 1000
    assert [residuals.mean(), residuals.std()] == pytest.approx([0, 1], abs=0.06)


def test_in_a_peel_each_series_loses_its_own_last_years_and_nothing_recompiles(run, fit):
    inputs = run.models["base"]
    compiled = laplace._compiled.cache_info().misses
    found = peel(inputs, fit, 2007)
    last = inputs.truncated(2007).tables["indices"].groupby("survey")["year"].max()
    assert last.to_dict() == {"eggs": 2005, "spring": 2007}
    assert found.converged and found.series("spawning_biomass").index[-1] == 2007
    assert laplace._compiled.cache_info().misses == compiled
    ahead = predict_year(inputs, fit, found).query("fleet != 'eggs'")
    assert len(ahead) == 5 and np.abs(np.log(ahead["predicted"] / ahead["observed"])).max() < 1


@pytest.mark.slow
def test_a_masked_peel_and_a_survey_left_out_equal_the_model_without_them(tmp_path, run, fit):
    inputs = run.models["base"]
    without = refit_without(inputs, fit, "eggs")
    kept = {name: inputs.tables[name].query("survey != 'eggs'") for name in ("indices", "surveyed")}
    masked = peel(replace(inputs, tables=inputs.tables | kept), without, 2007)
    shorter = replace(run_of(tmp_path, {"surveys.eggs.use": False}).models["base"].truncated(2007), horizon=None)
    assert masked.objective == pytest.approx(assess(shorter).objective, abs=1e-6)


def test_jitters_profiles_and_self_tests_find_the_same_stock(run, fit):
    inputs = run.models["base"]
    assert jitter.jitter_once(inputs, 0)["objective"] == pytest.approx(fit.objective, abs=1e-6)
    value, error = fit.parameters.loc["spring.sd", ["value", "se"]]
    rise = profile(inputs, fit, "spring.sd", [value + error]).change["total"]
    assert rise.tolist() == pytest.approx([0, 0.5], abs=0.05)
    again = self_test.replicate(inputs, fit, 0)["spawning_biomass"] / fit.series("spawning_biomass")["value"]
    assert 0 < np.abs(np.log(again)).median() < 0.15


def test_the_chapter_describes_the_model_as_it_is_set(run, fit):
    chapter = Chapter(run, {"fit/base": fit}, draft=True)
    words = " ".join(paragraphs.model_description(chapter).split())
    assert "Log $F$ is a random walk for each of ages 1, 2 and 3+." in words
    assert "*eggs* measures spawning biomass. It has one catchability, and one standard deviation." in words
    assert tables.state_residuals(chapter).to_csv().splitlines()[1].startswith(f"Catch at age,{5 * (YEARS - 1)},")
    assert "Log fishing mortality: residuals" in figures.process_residuals(chapter).alt


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"catch": {"sd": [1, "3+"]}}, "sd: no group holds age 2"),
        ({"catch": {"sd": ["1-2", "2+"]}}, "more than one group holds age 2"),
        ({"catch": {"sd": ["old"]}}, '"old" is not a group of ages'),
        ({"fishing.ages": [1, 2, 3]}, "there is a catch at age 4-5, which the model does not fish"),
        ({"fishing.sd": ["1-3", "4+"]}, "ages 3-5 have one F"),
        ({"surveys.spring.ages": "1-7"}, "must lie within the model's"),
        ({"surveys.spring.selectivity": "logistic"}, '"selectivity" has no effect without "fisheries"'),
        ({"surveys.eggs.correlation": "free"}, '"correlation" has no effect on one series'),
        ({"process": {"random": "recruits"}}, 'Add "fisheries"'),
        ({"years": "1861-2011"}, "no catch and no survey after 2010"),
        ({"data.catch.unit": "t"}, "the catch at age is in numbers"),
        ({"emphasis": {"index:eggs": 0.5}}, "random effects need the whole likelihood"),
        ({"hold": {"spring.catchabilty": 1}}, 'Did you mean "spring.catchability"'),
    ],
)
def test_settings_that_cannot_be_right_are_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        run_of(tmp_path, changes)


@pytest.mark.parametrize("block", ["mcmc", "bootstrap"])
def test_sampling_is_refused(tmp_path, block):
    with pytest.raises(InputError, match="has random effects"):
        run_of(tmp_path, **{block: {}})
