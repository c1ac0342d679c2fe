import numpy as np
import pandas as pd
import pytest

from stockbook.advice.averaging import from_profile, geometric_mean
from stockbook.inputs.averaging import AveragingSettings
from stockbook.results.averaging import Normal, Quadratic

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
def test_without_a_usable_optimum_the_prior_gives_the_weights(objective, reason):
    result = averaged(objective)
    assert reason in result.unusable
    assert result.catch == pytest.approx(np.exp(3))


def test_the_geometric_mean_matches_simulation():
    surface, weights = Quadratic(np.array([1, 0.5, -1, -0.3, 0.2, 0.4])), Normal.of((0.4, 1), (0.3, 0.5), -0.5)
    draws = np.random.default_rng(1).multivariate_normal(weights.mean, weights.covariance, 400_000)
    assert geometric_mean(surface, weights) == pytest.approx(np.exp(surface(*draws.T).mean()), rel=0.003)
