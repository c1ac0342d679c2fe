import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from stockbook.processes import growth, likelihoods, selectivity
from stockbook.processes import mortality as dynamics
from stockbook.settings.selectivity import FORMS

CURVES = np.array([[0.1, 0.6, 1.0], [1.0, 0.5, 0.2]])
BIOMASS = np.array([300.0, 200.0, 100.0])
solve = jax.jit(lambda catch, natural=0.2: dynamics.solve_fishing(catch, BIOMASS, CURVES, natural))


def catch_at(fishing, natural=0.2):
    total = fishing @ CURVES + natural
    return fishing * (CURVES @ (BIOMASS * (1 - np.exp(-total)) / total))


def test_baranov_catch_worked_by_hand():
    assert 1000 * 0.3 * dynamics.mean_survival(0.3 + 0.2) == pytest.approx(1000 * 0.6 * (1 - np.exp(-0.5)))


@given(st.floats(0, 2), st.floats(0, 2))
def test_solved_fishing_takes_the_catch(first, second):
    fishing = np.array([first, second])
    assert np.asarray(solve(catch_at(fishing))) == pytest.approx(fishing, abs=1e-7)


def test_solved_fishing_has_the_exact_derivative():
    catch = catch_at(np.array([0.8, 0.4]))
    difference = (solve(catch, 0.2 + 1e-6) - solve(catch, 0.2 - 1e-6)) / 2e-6
    assert np.asarray(jax.jacrev(solve, 1)(catch, 0.2)) == pytest.approx(np.asarray(difference), rel=1e-6)


def test_a_catch_beyond_the_stock_gives_the_largest_rate_and_no_nan():
    assert np.asarray(solve(np.array([1e6, 0.0]))).tolist() == [dynamics.MOST_FISHING, 0]


def test_ageing_conserves_fish():
    assert dynamics.advance_ages(np.array([4.0, 3, 2, 1]), np.array(9.0)).tolist() == [9, 4, 3, 3]


def test_growth_passes_through_both_reference_lengths():
    assert np.asarray(growth.mean_length(np.array([1.5, 12]), [1.5, 12], 22.0, 85.0, 0.15)) == pytest.approx([22, 85])


def test_the_plus_group_has_the_mean_length_of_its_ages():
    def length(age):
        return np.asarray(growth.mean_length(age, [1, 10], 20.0, 80.0, 0.2))

    older = np.arange(300)
    expected = np.average(length(10 + older), weights=np.exp(-0.3 * older))
    assert length(10 + growth.plus_group_delay(0.3, 0.2)) == pytest.approx(expected)


def test_end_bins_take_the_tails():
    shares = growth.length_proportions(np.array(10.0), np.array(5.0), np.array([9.0, 10, 15]))
    assert np.asarray(shares) == pytest.approx([0.5, 0.341345, 0.158655], abs=1e-6)


def test_peaked_selectivity_meets_its_three_anchors():
    curve = selectivity.peaked(np.array([10.0, 60, 100]), 10, 100, 0.1, 0.5, 0.2, 60.0, 0.3, 0.5, 0.1)
    assert np.asarray(curve) == pytest.approx([0.1, 1, 0.3])


@pytest.mark.parametrize("form", FORMS)
def test_every_selectivity_form_starts_between_zero_and_one(form):
    values = {f"x.{name}": np.array(default.start) for name, default in FORMS[form](1, 15).items()}
    curve = np.asarray(selectivity.selectivity(form, np.arange(1.0, 16), (1, 15), values, "x"))
    assert 0 <= curve.min() <= curve.max() <= 1 + 1e-12


def test_multinomial_is_the_log_likelihood_ratio_to_a_perfect_fit():
    counts, predicted = np.array([5, 0, 15]), np.array([0.2, 0.1, 0.7])
    expected = stats.multinomial.logpmf(counts, 20, counts / 20) - stats.multinomial.logpmf(counts, 20, predicted)
    assert likelihoods.multinomial(counts / 20, predicted, np.array(20.0)) == pytest.approx(expected)


def test_lognormal_skips_missing_observations():
    terms = likelihoods.lognormal(np.array([np.e, 0]), np.array([1.0, 7]), 0.5)
    assert np.asarray(terms) == pytest.approx([2, 0])


def test_solved_fishing_has_the_exact_second_and_third_derivatives():
    def weighed(x):
        """Two years in a loop, as a family runs them, with every argument moving."""

        def year(biomass, _):
            curves = CURVES * x[3] ** np.arange(3)
            fishing = dynamics.solve_fishing(x[:2] * np.array([90.0, 40]), biomass, curves, x[2])
            return biomass * jax.numpy.exp(-fishing @ curves), fishing

        return (jax.lax.scan(year, BIOMASS * x[4], length=2)[1] @ np.array([1.0, 2])).sum()

    def differences(function, steps):
        return np.array([function(x + step) - function(x - step) for step in 1e-5 * steps]) / 2e-5

    x = np.array([1.0, 1.1, 0.2, 0.9, 1.2])
    gradient = jax.jit(jax.grad(weighed))
    assert np.asarray(jax.jit(jax.hessian(weighed))(x)) == pytest.approx(differences(gradient, np.eye(5)), rel=1e-6)
    second = jax.jit(jax.grad(jax.grad(lambda scale: weighed(scale * x))))
    third = (second(1 + 1e-5) - second(1 - 1e-5)) / 2e-5
    assert float(jax.jacfwd(second)(1.0)) == pytest.approx(float(third), rel=1e-6)


def test_full_densities_are_scipys():
    observed, median, sd = np.array([0.3, 2.0, 40.0]), np.array([1.0, 2.5, 9.0]), np.array([0.1, 0.7, 2.0])
    normal = likelihoods.full_normal(observed - median, sd)
    assert np.asarray(normal) == pytest.approx(-stats.norm.logpdf(observed, median, sd), rel=1e-12)
    lognormal = likelihoods.full_lognormal(observed, median, sd)
    assert np.asarray(lognormal) == pytest.approx(-stats.lognorm.logpdf(observed, sd, scale=median), rel=1e-12)


def test_the_full_lognormal_estimates_its_error_and_skips_missing_observations():
    observed = np.array([np.exp(0.3), np.exp(-0.3), 0])
    assert likelihoods.full_lognormal(observed, np.ones(3), 0.3)[2] == 0
    slope = jax.grad(lambda sd: likelihoods.full_lognormal(observed, np.ones(3), sd).sum())
    assert slope(0.3) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("likelihood", "spread"), [(likelihoods.lognormal, 0.4), (likelihoods.multinomial, 50.0)])
def test_a_likelihoods_own_draws_have_standard_residuals(likelihood, spread):
    predicted, spread = np.tile([0.2, 0.1, 0.7], (20_000, 1)), np.array(spread)
    drawn = likelihood.simulate(predicted, spread, np.random.default_rng(1))
    residuals = np.asarray(likelihood.residuals(drawn, predicted, spread))
    assert residuals.mean(0) == pytest.approx(0, abs=0.03)
    assert residuals.std(0) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("form", FORMS)
def test_every_selectivity_form_has_a_start_for_each_of_its_parameters(form):
    assert selectivity.parameter_names(form) == list(FORMS[form](1, 15))
