"""Sampling each year's F and recruits: the same model in other parameters, for each family that solves its F."""

from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest

import cohorts
from stockbook import Chapter, InputError, paragraphs, tables
from stockbook.analyses.mcmc import compute as mcmc
from stockbook.analyses.mcmc.sampled_model import sampled_model
from stockbook.analyses.mcmc.settings import McmcSettings
from stockbook.analyses.msy.compute import assess_msy
from stockbook.analyses.msy.draws import over_draws
from stockbook.estimation.penalised import PenalisedObjective
from stockbook.families.fitting import ModelProblem, assess
from stockbook.processes.mortality import flat_on_log_catch
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import TOY

PRODUCTION = cohorts.PRODUCTION | {
    "recruitment": {"form": "beverton-holt", "deviations": "1995-2009", "log_sd": 0.1, "autocorrelation": 0.4}
}
CATCH_AT_AGE = {key: value for key, value in cohorts.BIOLOGY.items() if key != "catch_weight"} | {
    "family": "catch-at-age",
    "fisheries": {"trawl": {"sample_size": 200}},
    "surveys": {"winter": {"selectivity": "flat"}},
    "data": {
        "catch": {"file": "catch.csv", "unit": "t"},
        "indices": {"file": "with-errors.csv", "unit": "t"},
        "ages": "ages.csv",
    },
}
FAMILIES = ["production", "catch-at-age", "age-length"]
LOOSENED = {"catch_log_sd": 0.02, "log_recruits": True}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("sampled")
    folder = cohorts.save(root, noise=0.1)
    pd.read_csv(folder / "indices.csv").query("year < 2011").assign(cv=0.1).to_csv(
        folder / "with-errors.csv", index=False
    )
    return root


def run_of(root, family, **blocks):
    if family == "age-length":
        return read_run(Project(TOY), "toy-2010", blocks)
    return cohorts.run(root, {"production": PRODUCTION, "catch-at-age": CATCH_AT_AGE}[family], **blocks)


def at_fit(inputs, fit, **settings):
    model, parameters, *_ = sampled_model(inputs, fit, McmcSettings(**settings))
    return PenalisedObjective(model, parameters), parameters, parameters.working(parameters.columns["value"])


@pytest.mark.parametrize("family", FAMILIES)
def test_sampled_rates_give_back_the_fit_and_a_prior_that_is_flat_on_log_catch(root, family):
    inputs = run_of(root, family).models["base"]
    fit = assess(inputs)
    objective, parameters, x = at_fit(inputs, fit, **LOOSENED)
    outcome = objective.outcome(x)
    expected = {"catch": 0} | fit.likelihood.to_dict()
    assert {name: outcome.likelihood[name] for name in expected} == pytest.approx(expected, abs=1e-6)
    assert outcome.derived["spawning_biomass"] == pytest.approx(fit.series("spawning_biomass")["value"].to_numpy())

    def log_catch(point):
        state = objective.outcome(point).state
        return np.log((state.population if family == "production" else state.predicted).catch.ravel())

    steps = 1e-6 * np.eye(len(x))[[name.startswith("sampled_F") for name in parameters.positions]]
    slopes = np.array([log_catch(x + step) - log_catch(x) for step in steps]) / 1e-6
    assert outcome.likelihood["fishing"] == pytest.approx(-np.linalg.slogdet(slopes)[1], abs=1e-4)
    moved = x + 1e4 * steps[-1]
    misfit = (log_catch(moved) - log_catch(x)) / 0.02
    assert objective.outcome(moved).likelihood["catch"] == pytest.approx(misfit @ misfit / 2, rel=1e-4)


def test_the_prior_counts_how_fleets_take_each_others_fish():
    biomass, natural = np.array([[3.0, 2, 1], [4, 1, 1]]), 0.2
    selectivity, fishing = np.array([[0.1, 1, 1], [1, 0.5, 0]]), np.array([0.8, 1.5])

    def log_catch(log_fishing):
        rates = jnp.exp(log_fishing)[:, None] * selectivity
        total = rates.sum(0) + natural
        return jnp.log((biomass * rates / total * (1 - jnp.exp(-total))).sum(1))

    expected = -np.linalg.slogdet(jax.jacfwd(log_catch)(np.log(fishing)))[1]
    assert flat_on_log_catch(fishing, biomass, selectivity, natural) == pytest.approx(expected)


def test_log_recruits_have_the_density_of_their_deviations_away_from_the_fit(root):
    inputs = run_of(root, "production").models["base"]
    problem = ModelProblem(inputs)
    elsewhere = problem.at(assess(inputs))
    elsewhere[problem.free] += np.random.default_rng(1).normal(0.03, 0.02, len(problem.free))
    other = problem.assessment(elsewhere, errors=False)
    kept = {"recruitment.deviation[2000]": {"mean": 0, "sd": 1e9}}
    objective, parameters, x = at_fit(inputs, other, log_recruits=True, priors=kept)
    free = set(parameters.columns["name"][parameters.columns["phase"] > 0])
    assert {"sampled_recruits[1999]", "recruitment.deviation[2000]"} <= free
    assert not {"sampled_recruits[2000]", "recruitment.deviation[1999]", "sampled_recruits[1994]"} & free
    assert objective(x)[0] == pytest.approx(other.objective)


@pytest.mark.parametrize(
    ("model", "block", "message"),
    [
        (cohorts.VPA, {"catch_log_sd": 0.05}, "no sampled model solves its F"),
        (PRODUCTION, {"steps": "8-16", "tree_depth": 5}, "has no effect"),
        (PRODUCTION, {"steps": "0-16"}, "equal to 1"),
        (PRODUCTION, {"by_model": {"bass": {"draws": 50}}}, 'Did you mean "base"'),
    ],
)
def test_a_setting_that_cannot_be_used_is_refused(root, model, block, message):
    with pytest.raises(InputError, match=message):
        cohorts.run(root, model, mcmc=block)


def test_one_model_may_run_longer_than_the_rest():
    settings = McmcSettings(draws=100, steps="8-16", by_model={"hard": {"draws": 900}})
    assert [(each.draws, each.steps.last) for each in map(settings.of, ("hard", "easy"))] == [(900, 16), (100, 16)]


def sampled(inputs, fit, settings):
    return mcmc.posterior(inputs, fit, settings, [mcmc.chain(inputs, fit, settings, number) for number in range(2)])


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_posterior_is_that_of_exact_catches_and_the_change_is_disclosed(root, family):
    effort = {"chains": 2, "draws": 800, "warmup": 250, "steps": "8-20", "acceptance": 0.9}
    run = run_of(root, family, mcmc=effort | LOOSENED | {"catch_log_sd": 0.01}, msy={"curves": ["ricker"]})
    inputs = run.models["base"]
    fit = assess(inputs)
    exact, found = sampled(inputs, fit, McmcSettings(**effort)), sampled(inputs, fit, run.settings.mcmc)
    assert list(found.parameters) == list(exact.parameters)
    assert list(found.derived) == list(exact.derived)
    names = [name for name in exact.parameters if name.endswith("[2003]")]
    for one, other in [
        *((exact.draws(name), found.draws(name)) for name in names),
        (exact.draws("spawning_biomass", 2010), found.draws("spawning_biomass", 2010)),
    ]:
        assert other.median() == pytest.approx(one.median(), abs=0.2 * one.std())
        assert other.std() == pytest.approx(one.std(), rel=0.2)

    draws = over_draws(inputs, fit, found, "posterior", run.settings.msy, run.settings.mcmc)
    rerun = next(iter(draws.draws.values()))["spawning_biomass"]
    assert rerun.to_numpy() == pytest.approx(found.draws("spawning_biomass", 2010).to_numpy()[::2])

    stuck = replace(found, mixing=found.mixing.assign(r_hat=1.5))
    results = {"fit/base": fit, "msy/base": assess_msy(fit, run.settings.msy), "msy_posterior/base": draws}
    chapter = Chapter(run, results | {"mcmc/base": stuck}, False)
    _, words, figure, table = paragraphs.posterior(chapter)
    assert "lognormal error with a standard deviation of 0.01" in words.markdown
    assert "median" not in (words.markdown + table.to_csv() + figure.alt).lower()
    assert not any(axes.collections or axes.patches for axes in figure.figure.axes)
    assert set(tables.msy_intervals(chapter).to_csv().splitlines()[1].split(",")[1:]) == {""}
