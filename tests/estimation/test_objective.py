"""The compiled objective."""

import jax
import numpy as np

from stockbook.analyses.diagnostics.jitter import jitter_once
from stockbook.analyses.diagnostics.profile import profile
from stockbook.analyses.diagnostics.retrospective import peel
from stockbook.estimation.covariance import covariance_at
from stockbook.estimation.objective import restricted
from stockbook.estimation.parameter_set import Default, ParameterSet
from stockbook.estimation.problem import Options, Problem
from stockbook.families.fitting import ModelProblem, assess
from stockbook.settings.declaring import declare
from support import toy_inputs


def test_each_of_many_points_gets_the_gradient_that_it_gets_alone():
    problem = ModelProblem(toy_inputs())
    points = np.array([problem.jittered(number) for number in range(35)])  # two full calls and a part
    gradients, derived = problem.objective.at_each(points)
    assert len(np.unique(gradients, axis=0)) == len(points)
    np.testing.assert_array_equal(gradients, [problem.objective(point)[1] for point in points])
    np.testing.assert_array_equal(derived, [problem.objective(point)[2] for point in points])


def test_peels_profiles_and_jitters_use_the_first_fits_compilation():
    inputs = toy_inputs()
    fit = assess(inputs)
    with jax.no_tracing(True):
        assert peel(inputs, fit, 2008).converged
        assert profile(inputs, fit, "survey.catchability", [0.8]).points["converged"].all()
        assert jitter_once(inputs, 0)["converged"]


class Quadratic:
    """An `Objective` that is no model: (x - m)' H (x - m) / 2, with the sum of x as its derived quantity."""

    resolution = 0.0
    mean = np.array([1.0, -2.0])
    hessian = np.array([[4.0, 1.0], [1.0, 2.0]])

    def __call__(self, x):
        gradient = self.hessian @ (x - self.mean)
        return (x - self.mean) @ gradient / 2, gradient, x.sum(keepdims=True)

    def at_each(self, points):
        return (points - self.mean) @ self.hessian, points.sum(1, keepdims=True)

    def covariance(self, x, free, box, tolerance):
        return covariance_at(restricted(self, x, free), x[free], box, tolerance, dispersion=1.0)


def test_any_objective_gives_its_minimum_and_errors_by_the_delta_method():
    parameters = ParameterSet.of([declare("x", Default(0), labels=["a", "b"])])
    problem = Problem(Quadratic(), parameters, Options(tolerance=1e-6, max_iterations=100, starts=1, spread=1, seed=1))
    x = problem.solve(problem.start)
    found = problem.uncertainty(x)
    covariance = np.linalg.inv(Quadratic.hessian)
    assert found.convergence.converged
    np.testing.assert_allclose(x, Quadratic.mean, rtol=1e-8)
    np.testing.assert_allclose(found.parameter_errors, np.sqrt(np.diag(covariance)), rtol=1e-8)
    np.testing.assert_allclose(found.derived_errors, np.sqrt(covariance.sum()), rtol=1e-8)
