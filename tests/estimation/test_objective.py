"""The compiled objective."""

import jax
import numpy as np

from stockbook.analyses.diagnostics.jitter import jitter_once
from stockbook.analyses.diagnostics.profile import profile
from stockbook.analyses.diagnostics.retrospective import peel
from stockbook.families.fitting import ModelProblem, assess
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
