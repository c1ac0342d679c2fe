"""The production model against a population that was run forward by hand."""

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

import cohorts
from cohorts import PRODUCTION
from stockbook.errors import InputError
from stockbook.families.fitting import ModelProblem, assess, refit
from stockbook.processes import pope
from stockbook.processes.recruitment import beverton_holt, deviation_penalty, ricker
from stockbook.projection.msy import reference_points

RICKER = {"form": "ricker", "K": 9000, "steepness": 1.4, "shape": 0.8}


def at_start(root, changes):
    """The model at its stated values, unfitted."""
    problem = ModelProblem(cohorts.inputs(root, PRODUCTION, changes))
    return problem.assessment(problem.start, errors=False)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    root = tmp_path_factory.mktemp("production")
    cohorts.save(root, noise=0.01)
    inputs = cohorts.inputs(root, PRODUCTION)
    return inputs, assess(inputs)


def test_simulated_data_give_back_their_parameters(fitted):
    _, fit = fitted
    assert fit.converged
    assert [fit.value("K"), fit.value("steepness")] == pytest.approx([cohorts.K, cohorts.STEEPNESS], rel=0.02)
    assert fit.stock.selectivity[0, 0] == pytest.approx(cohorts.SELECTIVITY, abs=0.01)
    assert fit.series("fishing_mortality")["value"].to_numpy() == pytest.approx(-np.log(1 - cohorts.HARVEST), rel=0.03)
    assert fit.details["errors"].loc["winter", "catchability"] == pytest.approx(0.01, rel=0.03)


def test_the_likelihood_is_the_normal_density_of_the_residuals(fitted):
    _, fit = fitted
    index, ages = np.log(fit.indices["observed"] / fit.indices["predicted"]), fit.compositions
    residuals = np.log(ages["observed"] / ages["predicted"])
    sd = np.sqrt(np.mean(ages["observed"] * residuals**2) / ages["observed"])
    constant = np.log(2 * np.pi) / 2
    assert index.mean() == pytest.approx(0, abs=1e-12)
    assert fit.likelihood["index:winter"] == pytest.approx(-(norm.logpdf(index, 0, index.std(ddof=0)) + constant).sum())
    assert fit.likelihood["ages:trawl"] == pytest.approx(-(norm.logpdf(residuals, 0, sd) + constant).sum())


def test_a_peel_keeps_the_survey_that_follows_its_last_catch(fitted):
    inputs, fit = fitted
    peel = refit(inputs.truncated(2005), fit)
    assert peel.indices.dropna()["year"].max() == 2006
    assert peel.compositions["year"].max() == peel.series("spawning_biomass").index[-1] == 2005


@pytest.mark.parametrize("curve", [RICKER, {"form": "beverton-holt", "K": 9000, "steepness": 0.6}])
def test_the_reported_curve_has_the_stated_k_and_steepness_and_gave_the_recruits(tmp_path, curve):
    cohorts.save(tmp_path)
    fit = at_start(tmp_path, {"recruitment": curve, "spawning_time": 0.25})
    points = reference_points(fit.stock, fit.stock_recruit)
    spawners, recruits = (fit.series(name)["value"].to_numpy() for name in ("spawning_biomass", "recruitment"))
    assert [points.K, points.steepness] == pytest.approx([9000, curve["steepness"]])
    assert recruits[1:] == pytest.approx(fit.stock_recruit(spawners[:-1]))


def test_a_constant_catch_of_msy_holds_the_stock_at_bmsy(tmp_path):
    folder = cohorts.save(tmp_path)
    first = at_start(tmp_path, {"recruitment": RICKER})
    points = reference_points(first.stock, first.stock_recruit)
    pd.DataFrame({"year": cohorts.YEARS, "catch": points.MSY}).to_csv(folder / "catch.csv", index=False)
    start = {"depletion": points.BMSY / 9000, "harvest": float(1 - np.exp(-points.FMSY))}
    fit = at_start(tmp_path, {"recruitment": RICKER, "initial": start})
    assert fit.series("spawning_biomass")["value"].to_numpy() == pytest.approx(points.BMSY, rel=1e-5)
    assert fit.series("fishing_mortality")["value"].to_numpy() == pytest.approx(points.FMSY, rel=1e-5)


@pytest.mark.parametrize("unfished", [1e-3, 300])
def test_a_catch_that_the_stock_cannot_supply_warns_and_leaves_fish(tmp_path, unfished):
    cohorts.save(tmp_path)
    fit = at_start(tmp_path, {"recruitment": RICKER | {"K": unfished}})
    assert "cannot supply the catch" in fit.warnings[0]
    assert (fit.numbers_at_age > 0).all(axis=None)
    assert np.isfinite([*fit.estimates["value"], fit.objective, fit.convergence.max_gradient]).all()


def test_a_tail_continues_a_curve_and_a_tie_copies_it(tmp_path):
    cohorts.save(tmp_path)
    changes = {
        "fisheries.trawl.selectivity.tail": 0.5,
        "surveys.winter.selectivity": {"form": "linear", "limits": [1, 4], "initial": 0.1},
        "same": [["winter.selectivity.tail", "trawl.selectivity.tail"]],
    }
    curves = at_start(tmp_path, changes).selectivity.groupby("fleet")["value"].agg(list)
    assert curves["trawl"][2:] == pytest.approx([1, 0.5, 0.25, 0.125])
    assert curves["winter"] == pytest.approx([0.1, 0.4, 0.7, 1, 0.5, 0.25])


def test_both_curves_pass_through_the_points_that_define_them():
    depletion = jnp.array([0, 0.2, 1])
    assert np.asarray(beverton_holt(depletion, 0.7)) == pytest.approx([0, 0.7, 1])
    assert np.asarray(ricker(depletion, 1.6, 0.7)) == pytest.approx([0, 1.6, 1])


def test_the_deviation_penalty_is_the_density_of_a_stationary_series():
    deviations, lags = np.array([0.3, -0.2, 0.5, 0.1]), np.abs(np.subtract.outer(range(4), range(4)))
    density = multivariate_normal(cov=0.4**2 * 0.6**lags)
    penalty = deviation_penalty(jnp.array([9, *deviations, 9]), jnp.array([0, 1, 1, 1, 1, 0], bool), 0.4, 0.6)
    assert penalty == pytest.approx(density.logpdf(np.zeros(4)) - density.logpdf(deviations))


def test_the_harvest_limit_leaves_ordinary_fishing_alone():
    assert np.asarray(pope.limited(jnp.array([0, 0.5, 0.95]), 0.95)) == pytest.approx([0, 0.5, 0.95])
    assert pope.limited(jnp.array(1e9), 0.95) < 1
    assert pope.excess_penalty(jnp.full(10, 0.7), 0.95) < 1e-9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"recruitment.steepness": 1.2}, "must be below 1"),
        ({"recruitment.shape": "estimate"}, "only a Ricker curve"),
        ({"recruitment.deviations": "1995-2010"}, "deviations and log_sd together"),
        ({"same": [["trawl.selectivity.tale", "winter.selectivity.tail"]]}, 'Did you mean "trawl.selectivity.tail"'),
        ({"surveys.winter.selectivity": {"form": "flat", "tail": 0.5}}, "needs an upper limit"),
        ({"fisheries.trawl.selectivity.fixed": {5: 1}}, "that are within the limits"),
        ({"surveys.winter.ages": "1-4"}, "lacks some of the ages"),
        ({"years": "1995-2010"}, "year 1991 is outside"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(tmp_path, changes, message):
    cohorts.save(tmp_path)
    with pytest.raises(InputError, match=message):
        cohorts.inputs(tmp_path, PRODUCTION, changes)
