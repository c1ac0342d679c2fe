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
