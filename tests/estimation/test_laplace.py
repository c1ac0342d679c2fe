"""Laplace's approximation against Kalman's filter, dense algebra and differences."""

from types import SimpleNamespace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from stockbook.estimation import one_step
from stockbook.estimation.chain import Term, window_of
from stockbook.estimation.laplace import LaplaceObjective
from stockbook.estimation.model import Outcome
from stockbook.estimation.parameter_set import Default, ParameterSet
from stockbook.estimation.problem import Options, Problem
from stockbook.processes.likelihoods import full_normal
from stockbook.settings.declaring import declare

TRANSITION = np.array([[0.8, 0.3], [-0.2, 0.5]])
LOADING = np.array([[1.0, 0.0], [0.5, 1.0], [1.0, -1.0]])
PARAMETERS = ParameterSet.of([declare(name, Default(0.5, log=True)) for name in ("process", "observation")])


def process_errors(structure, values, data, window):
    expected = (np.arange(len(data)) > 0)[:, None] * (window[1] @ TRANSITION.T)
    return (window[0] - expected) / values["process"]


def observation_errors(structure, values, data, window):
    return (data - window[0] @ LOADING.T) / values["observation"]


def linear(structure, values, data, window):
    process, observation = values["process"], values["observation"]
    total = full_normal(process * process_errors(structure, values, data, window), process).sum()
    return total + full_normal(observation * observation_errors(structure, values, data, window), observation).sum()


def curved(structure, values, data, window):
    """It reaches three years back, and the first year stands in for those before it."""
    expected = 0.6 * window[1] + jnp.sin(window[3][:, ::-1]) / 2 + 0.1 * window[2] ** 2
    seen = jnp.log1p(jnp.exp(window[0] @ LOADING.T))
    return (
        full_normal(window[0] - expected, values["process"]).sum()
        + full_normal(data - seen, values["observation"]).sum()
    )


def objective_of(function, reach, data):
    def evaluate(structure, values, data, states):
        return Outcome(
            {"joint": function(structure, values, data, window_of(states, reach))}, {"first": states[:, 0]}, states
        )

    model = SimpleNamespace(structure=None, data=data, evaluate=evaluate, terms=(Term(function, reach),))
    model.first_guess = np.zeros((len(data), 2))
    return LaplaceObjective(model, PARAMETERS)


def simulated(years, process=0.7, observation=0.3):
    rng = np.random.default_rng(1)
    states = [rng.normal(0, process, 2)]
    for _ in range(years - 1):
        states.append(TRANSITION @ states[-1] + rng.normal(0, process, 2))
    return np.array(states) @ LOADING.T + rng.normal(0, observation, (years, 3))


def kalman(data, process, observation):
    """The negative log-likelihood, the last state's mean and covariance, and the standardised innovations."""
    mean, covariance, total, innovations = np.zeros(2), np.zeros((2, 2)), 0, []
    for seen in data:
        mean = TRANSITION @ mean
        covariance = TRANSITION @ covariance @ TRANSITION.T + process**2 * np.eye(2)
        spread = LOADING @ covariance @ LOADING.T + observation**2 * np.eye(3)
        total -= stats.multivariate_normal(LOADING @ mean, spread).logpdf(seen)
        innovations.append(np.linalg.solve(np.linalg.cholesky(spread), seen - LOADING @ mean))
        gain = covariance @ LOADING.T @ np.linalg.inv(spread)
        mean, covariance = mean + gain @ (seen - LOADING @ mean), covariance - gain @ LOADING @ covariance
    return total, mean, covariance, np.array(innovations)


def differences(function, x, step=1e-5):
    return np.array([(function(x + shift) - function(x - shift)) / (2 * step) for shift in step * np.eye(len(x))])


@pytest.fixture(scope="module")
def long_series():
    data = simulated(400)
    return data, objective_of(linear, 1, data)


def test_on_a_linear_model_it_equals_the_kalman_filter(long_series):
    data, objective = long_series
    x = np.log([0.6, 0.4])
    total, mean, covariance, innovations = kalman(data, 0.6, 0.4)
    value, gradient, _ = objective(x)
    assert value == pytest.approx(total, abs=1e-8)
    assert gradient == pytest.approx(differences(lambda x: kalman(data, *np.exp(x))[0], x))
    assert objective.outcome(x).state[-1] == pytest.approx(mean)
    assert (objective.state_errors(x)["first"][:, -1] ** 2).sum() == pytest.approx(covariance[0, 0])
    values = {"process": 0.6, "observation": 0.4}
    rng = np.random.default_rng(1)
    found = one_step.residuals(Term(process_errors, 1), observation_errors, None, values, data, objective.mode(x), rng)
    assert found.one_step == pytest.approx(innovations, abs=1e-8)


def test_simulated_data_give_back_their_variances_and_errors_count_the_parameters(long_series):
    data, objective = long_series
    problem = Problem(objective, PARAMETERS, Options(1e-4, 200, 1, 0, 1))
    x = problem.solve(problem.start)
    found = problem.uncertainty(x)
    assert found.convergence.converged
    assert (np.abs(np.exp(x) - [0.7, 0.3]) < 2 * found.parameter_errors).all()
    assert found.parameter_errors.max() < 0.025
    slope = differences(lambda x: kalman(data, *np.exp(x))[1][0], x)
    variance = kalman(data, *np.exp(x))[2][0, 0] + slope @ np.linalg.inv(found.hessian) @ slope
    assert found.derived_errors[-1] ** 2 == pytest.approx(variance)


def test_a_longer_reach_equals_dense_algebra_and_its_gradient_is_exact():
    data = np.abs(simulated(11))
    objective = objective_of(curved, 3, data)
    x = np.log([0.3, 0.5])
    value, gradient, _ = objective(x)
    mode = objective.outcome(x).state.ravel()

    def joint(states):
        return curved(None, {"process": 0.3, "observation": 0.5}, data, window_of(states.reshape(-1, 2), 3))

    at_mode, slope, hessian = jax.jit(lambda u: (joint(u), jax.grad(joint)(u), jax.hessian(joint)(u)))(mode)
    assert np.abs(slope).max() < 1e-7
    assert value == pytest.approx(float(at_mode) + np.linalg.slogdet(hessian / (2 * np.pi))[1] / 2, abs=1e-8)
    assert (objective.state_errors(x)["first"] ** 2).sum(0) == pytest.approx(np.diag(np.linalg.inv(hessian))[::2])
    assert gradient == pytest.approx(differences(lambda x: objective(x)[0], x))
