import numpy as np
import pandas as pd
import pytest
from scipy.integrate import dblquad

from stockbook.analyses.averaging.compute import from_profile, from_refits, geometric_mean
from stockbook.analyses.averaging.quadrature import Refit
from stockbook.analyses.averaging.result import Normal, Quadratic
from stockbook.analyses.averaging.settings import AveragingSettings

SETTINGS = AveragingSettings(
    over={"M": {"parameter": "m", "mean": 3, "sd": 1}, "Q": {"parameter": "q", "mean": 3, "sd": 1}}
)
X, Y = (each.ravel() for each in np.meshgrid(np.linspace(1, 5, 5), np.linspace(1, 5, 5)))


def averaged(objective):
    profile = pd.DataFrame({"x": X, "y": Y, "objective": objective, "catch": np.exp(X), "converged": True})
    return from_profile("base", SETTINGS, 2000, [profile])


def test_a_likelihood_as_precise_as_the_prior_moves_the_mean_half_way():
    result = averaged(((X - 4) ** 2 + (Y - 2) ** 2) / 2)
    assert result.weighting == "posterior"
    assert result.weights.mean == pytest.approx([3.5, 2.5])
    assert result.catch == pytest.approx(np.exp(3.5))


@pytest.mark.parametrize(("objective", "reason"), [(X**2 - Y**2, "saddle"), ((X - 9) ** 2 + Y**2, "outside")])
def test_a_quadratic_without_a_usable_optimum_is_not_multiplied_by_the_prior(objective, reason):
    result = averaged(objective)
    assert reason in result.unusable
    assert result.catch == pytest.approx(np.exp(3))


def test_the_geometric_mean_matches_simulation():
    surface, weights = Quadratic(np.array([1, 0.5, -1, -0.3, 0.2, 0.4])), Normal.of((0.4, 1), (0.3, 0.5), -0.5)
    draws = np.random.default_rng(1).multivariate_normal(weights.mean, weights.covariance, 400_000)
    assert geometric_mean(surface, weights) == pytest.approx(np.exp(surface(*draws.T).mean()), rel=0.003)


def summed(objective, log_catch, converged=lambda x, y: True, **settings):
    """The average where each refit's objective and log catch are known functions, and the points refitted."""
    asked = []

    def refit_at(x, y, neighbours=()):
        asked.append((round(x, 9), round(y, 9)))
        return Refit(x, y, objective(x, y), np.exp(log_catch(x, y)), converged(x, y))

    first = [refit_at(x, y) for x, y in zip(X, Y, strict=True)]
    return from_refits("base", SETTINGS.model_copy(update=settings), 2000, first, refit_at), asked


def test_a_quadratic_that_fits_needs_no_further_refits():
    result, asked = summed(lambda x, y: ((x - 4) ** 2 + (y - 2) ** 2) / 2, lambda x, y: x)
    assert (result.integration, len(asked)) == (None, 25)
    assert result.catch == pytest.approx(np.exp(3.5))


def test_a_saddle_gives_the_posterior_of_the_closed_form():
    # Precisions add: 1 + 3 along x and 1 - 1/2 along y, so the means are (3 + 3 * 4) / 4 and (3 - 2.5 / 2) / (1/2).
    result, asked = summed(lambda x, y: 3 * (x - 4) ** 2 / 2 - (y - 2.5) ** 2 / 4, lambda x, y: x - y**2 / 10)
    assert "saddle" in result.quadratic_fault
    assert (result.weighting, result.unusable, result.warnings) == ("posterior", "", ())
    assert result.weights.mean == pytest.approx([3.75, 3.5], abs=0.002)
    assert result.weights.sd == pytest.approx([0.5, np.sqrt(2)], rel=0.003)
    assert result.catch == pytest.approx(np.exp(3.75 - (3.5**2 + 2) / 10), rel=0.002)
    assert result.integration.interval("y") == pytest.approx(3.5 + 1.645 * np.sqrt(2) * np.array([-1, 1]), abs=0.06)
    assert len(set(asked)) == len(asked)


def test_a_posterior_beyond_the_first_grid_is_followed_there():
    result, _ = summed(lambda x, y: (x - 9) ** 2 + (y - 3) ** 2, lambda x, y: x / 4)
    assert result.weights.mean == pytest.approx([7, 3], abs=0.002)
    assert result.catch == pytest.approx(np.exp(7 / 4), rel=0.001)


def test_a_curved_ridge_matches_adaptive_quadrature_although_its_quadratic_has_a_maximum():
    def ridge(x, y):
        return ((y - 2.5 - (x - 3) ** 2 / 2) / 0.3) ** 2 / 2

    def density(y, x):
        return np.exp(-ridge(x, y) - ((x - 3) ** 2 + (y - 3) ** 2) / 2)

    exact = dblquad(lambda y, x: y * density(y, x), -2, 8, -2, 9)[0] / dblquad(density, -2, 8, -2, 9)[0]
    result, _ = summed(ridge, lambda x, y: y)
    assert "departs" in result.quadratic_fault
    assert result.catch == pytest.approx(np.exp(exact), rel=0.003)
    assert abs(result.integration.last_change) < SETTINGS.tolerance


def test_a_peak_far_narrower_than_the_first_grid_is_resolved():
    # The first grids put all the weight on (3, 3), and so agree with each other.
    def needle(x, y):
        return 50 * np.log1p(((x - 3.06) ** 2 + (y - 3) ** 2) / 0.3)

    result, _ = summed(needle, lambda x, y: x)
    assert result.integration.settled
    assert result.weights.mean == pytest.approx([3.06, 3], abs=0.001)


def test_a_catch_that_no_quadratic_follows_is_summed_directly():
    result, _ = summed(lambda x, y: 3 * ((x - 3) ** 2 + (y - 3) ** 2) / 2, lambda x, y: np.cos(2 * (x - 3)))
    assert result.catch == pytest.approx(np.exp(np.exp(-0.5)), rel=0.002)  # E[cos(2 Z / 2)] = exp(-1/2)


def test_a_sum_that_cannot_be_trusted_says_so():
    def saddle(x, y):
        return (x - 3) ** 2 - (y - 3) ** 2 / 4

    failing, _ = summed(saddle, lambda x, y: x, converged=lambda x, y: y < 5.1)
    assert "did not converge" in failing.warnings[0]
    closed, _ = summed(saddle, lambda x, y: x if y < 5.1 else -np.inf)
    assert "allows no catch" in closed.warnings[0]
    endless, _ = summed(lambda x, y: -((y - 3) ** 2) / 2, lambda x, y: x)
    assert "still moving" in endless.warnings[0]
