"""The arithmetic of the diagnostics, on cases worked by hand or known from theory."""

from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stockbook.analyses.diagnostics.residual_tests import (
    chance_of_few_runs,
    composition_tests,
    index_tests,
    one_step_residuals,
)
from stockbook.analyses.diagnostics.result import Hindcast, Profile, Profiles, Retrospective, SelfTest
from stockbook.results.assessment import Assessment, Convergence
from stockbook.results.correlations import correlations, high_correlations

SHARES = np.array([0.05, 0.3, 0.35, 0.2, 0.09, 0.01])


def assessment(**fields):
    return Assessment("m", "any", "fit", 2000, pd.DataFrame(), **fields)


def with_ages(observed, predicted, size):
    rows = [
        {"year": year, "bin": age, "observed": seen, "predicted": expected}
        for year, sample in enumerate(observed)
        for age, (seen, expected) in enumerate(zip(sample, predicted, strict=True), 1)
    ]
    return assessment(compositions=pd.DataFrame(rows).assign(fleet="f", kind="age", season=1, size=size))


def biomass(first_year, *values):
    return pd.DataFrame({"spawning_biomass": values}, range(first_year, first_year + len(values)))


def test_mohns_rho_worked_by_hand():
    full = biomass(2001, 100, 200, 400, 800)
    peels = {2003: biomass(2001, 1, 1, 500), 2002: biomass(2001, 1, 190)}
    found = Retrospective("m", full, peels)
    # 500/400 - 1 = 0.25 and 190/200 - 1 = -0.05.
    assert found.differences["spawning_biomass"].to_dict() == pytest.approx({2003: 0.25, 2002: -0.05})
    assert {row.quantity: row.value for row in found.quantities()}["mohns_rho"] == pytest.approx(0.1)
    assert not found.warnings


def test_a_peel_that_failed_is_reported_and_left_out_of_rho():
    found = Retrospective("m", biomass(2001, 1, 2, 4), {2002: biomass(2001, 1, 3), 2001: biomass(2001, 9)}, (2001,))
    assert found.rho.iloc[0] == pytest.approx(0.5)
    assert "1 of the 2 retrospective peels" in found.warnings[0]


def test_mase_worked_by_hand():
    logs = {"observed": [1, 2, 0], "predicted": [1.1, 1.7, 9], "naive": [0.5, 1.7, 2]}
    rows = np.exp(pd.DataFrame(logs)).assign(fleet="s", year=[1, 2, 3], converged=[True, True, False])
    assert Hindcast("m", rows).skill.loc["s", "mase"] == pytest.approx((0.1 + 0.3) / (0.5 + 0.3))


def parabola(values, value=5.0, converged=True):
    """Two normal observations, 4 and 6, with an SD of 1: the mean is 5 with an SE of 1 / sqrt(2)."""
    values = np.array(values, float)
    parts = pd.DataFrame({"a": (values - 4) ** 2 / 2, "b": (values - 6) ** 2 / 2 + 7}, values)
    return Profile("mean", value, True, parts, pd.DataFrame({"converged": converged, "biomass": 1.0}, values))


def test_a_profile_gives_the_normal_interval():
    profile = parabola([2, 3, 4, 5, 6, 8])
    assert profile.best == 5
    assert profile.interval == pytest.approx(5 + np.array([-1.96, 1.96]) / np.sqrt(2), abs=1e-4)
    assert profile.change.idxmin().to_dict() == {"total": 5, "a": 4, "b": 6}


def test_a_profile_gives_no_limit_beyond_its_values():
    lower, upper = parabola([2, 5, 6]).interval
    assert lower < 5
    assert np.isnan(upper)
    assert np.isnan(parabola([2, 5, 6], converged=False).interval).all()


def test_a_profile_that_beats_the_fit_warns():
    assert not Profiles("m", {"mean": parabola([4, 5, 6])}).warnings
    assert "better optimum, by 1.00" in Profiles("m", {"mean": parabola([4, 5, 6], value=4.0)}).warnings[0]


def test_self_test_errors_are_relative_to_the_fit():
    found = SelfTest("m", biomass(2001, 10, 20), [biomass(2001, 10, value) for value in (18, 22, 30)], 3)
    assert found.errors("spawning_biomass")["value"].to_dict() == pytest.approx({2001: 0, 2002: 0.1})
    assert "3 of the 3" in SelfTest("m", found.truth, [], 3).warnings[0]


@pytest.mark.parametrize(("above", "below"), [(1, 4), (3, 3), (4, 6)])
def test_the_runs_distribution_matches_a_count_of_all_orders(above, below):
    orders = [[at in chosen for at in range(above + below)] for chosen in combinations(range(above + below), above)]
    runs = np.array([1 + sum(a != b for a, b in pairwise(order)) for order in orders])
    for count in range(2, above + below + 1):
        assert chance_of_few_runs(count, above, below) == pytest.approx((runs <= count).mean())


def test_the_runs_test_finds_a_trend_and_passes_over_a_short_series():
    logs = {"trend": [-0.2] * 5 + [0.2] * 5, "zigzag": [-0.1, 0.1] * 5, "short": [-0.1, -0.1, 0.1]}
    rows = [(fleet, year, np.exp(log)) for fleet, series in logs.items() for year, log in enumerate(series)]
    indices = pd.DataFrame(rows, columns=["fleet", "year", "observed"]).assign(predicted=1.0, log_sd=0.1)
    tests = index_tests(assessment(indices=indices.sample(frac=1, random_state=1)))
    assert tests.loc["trend", ["runs", "p", "sdnr"]].tolist() == pytest.approx([2, 2 / 252, 2])
    assert tests.loc["zigzag", "p"] == pytest.approx(1)
    assert np.isnan(tests.loc["short", "p"])


@pytest.mark.parametrize("size", [8, 200])
def test_one_step_residuals_of_multinomial_samples_are_independent_standard_normals(size):
    fit = with_ages(np.random.default_rng(1).multinomial(size, SHARES, 1500) / size, SHARES, size)
    residuals = one_step_residuals(fit, 2).pivot(index="year", columns="bin", values="residual")
    assert stats.kstest(residuals.stack().dropna(), "norm").pvalue > 0.01
    assert abs(residuals[2].corr(residuals[3])) < 0.08  # Pearson residuals have a correlation of -0.48.
    assert residuals[6].isna().all()


def test_a_one_step_residual_lies_in_its_binomial_step_and_follows_the_seed():
    fit = with_ages([[0.5, 0.4, 0.1]], [0.2, 0.4, 0.4], 10)
    first, second, _ = stats.norm.cdf(one_step_residuals(fit, 1)["residual"])
    assert stats.binom.cdf(4, 10, 0.2) < first < stats.binom.cdf(5, 10, 0.2)
    assert stats.binom.cdf(3, 5, 0.5) < second < stats.binom.cdf(4, 5, 0.5)
    assert one_step_residuals(fit, 1).equals(one_step_residuals(fit, 1))
    assert not one_step_residuals(fit, 1).equals(one_step_residuals(fit, 2))


def test_weights_worked_by_hand():
    tests = composition_tests(with_ages([[0.6, 0.4], [0.3, 0.7]], [0.5, 0.5], 100), 1).iloc[0]
    # Mean ages err by -0.1 and 0.2, with an SE of 0.05: -2 and 4, whose variance is 18.
    assert tests["francis"] == pytest.approx(1 / 18)
    # Effective sizes are 0.5/0.02 = 25 and 0.5/0.08 = 6.25, with a harmonic mean of 10.
    assert tests["mcallister_ianelli"] == pytest.approx(0.1)


def test_weights_find_the_true_sample_size():
    fit = with_ages(np.random.default_rng(3).multinomial(50, SHARES, 2000) / 50, SHARES, 200)
    tests = composition_tests(fit, 1).iloc[0]
    assert tests[["francis", "mcallister_ianelli"]].tolist() == pytest.approx([0.25, 0.25], rel=0.1)


def test_correlations_leave_out_a_parameter_on_its_bound():
    hessian = np.eye(4)
    hessian[:3, :3] = np.linalg.inv([[4, -5.88, 0], [-5.88, 9, 0.3], [0, 0.3, 1]])
    hessian[0, 3] = hessian[3, 0] = 50
    fit = assessment(
        hessian=pd.DataFrame(hessian, list("abcd"), list("abcd")), convergence=Convergence(0, 1, True, 4, ("d",))
    )
    assert correlations(fit).loc["b", "c"] == pytest.approx(0.1)
    assert high_correlations(fit).to_numpy().tolist() == [["a", "b", pytest.approx(-0.98)]]
