import numpy as np
import pandas as pd
import pytest

import simulation
from stockbook.estimation.optimiser import Box, corners, curvature, is_needle, minimise
from stockbook.families import life_history
from stockbook.families.fitting import assess, refit
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import toy_inputs


def fit_simulated(toy, rng=None):
    tables, spawning = simulation.simulate(rng)
    for name, table in tables.items():
        table.to_csv(toy / "data" / "toy" / f"{name}.csv", index=False)
    return assess(read_run(Project(toy), "toy-2010").models["base"]), spawning


def test_exact_data_give_back_their_parameters(toy):
    fit, spawning = fit_simulated(toy)
    assert fit.converged
    assert fit.objective == pytest.approx(0, abs=1e-8)
    assert fit.parameters["value"][list(simulation.TRUTH)].to_dict() == pytest.approx(simulation.TRUTH, rel=1e-4)
    assert fit.series("recruitment")["value"].to_numpy() == pytest.approx(simulation.RECRUITS, rel=1e-4)
    assert fit.series("fishing_mortality")["value"].to_numpy() == pytest.approx(simulation.FISHING, rel=1e-4)
    assert fit.series("spawning_biomass")["value"].to_numpy() == pytest.approx(spawning.to_numpy(), rel=1e-4)


def test_standard_errors_match_the_scatter_of_noisy_fits(toy):
    rng, scores = np.random.default_rng(2), []
    for _ in range(25):
        fit, spawning = fit_simulated(toy, rng)
        last, k = fit.series("spawning_biomass").loc[2010], fit.parameters.loc["growth.k"]
        scores.append([(last["value"] - spawning[2010]) / last["se"], (k["value"] - 0.3) / k["se"]])
    # The mean of 25 standard normals has an SD of 0.2, and their SD one of 0.14.
    assert np.mean(scores, axis=0) == pytest.approx([0, 0], abs=0.6)
    assert np.std(scores, axis=0) == pytest.approx([1, 1], abs=0.42)


def test_a_fit_that_is_cut_short_says_so():
    fit = assess(toy_inputs(estimation={"max_iterations": 1}))
    assert not fit.converged
    assert "largest gradient" in fit.convergence.faults[0]


def test_a_tight_prior_holds_its_parameter():
    fit = assess(toy_inputs(natural_mortality={"prior": {"median": 0.5, "log_sd": 0.001}}))
    assert fit.parameters.loc["natural_mortality", "value"] == pytest.approx(0.5, rel=0.002)


def test_a_peel_equals_a_fit_to_the_shorter_data(toy):
    full = toy_inputs()
    peel = refit(full.truncated(2007), assess(full))
    for path in (toy / "data" / "toy").iterdir():
        pd.read_csv(path).query("year <= 2007").to_csv(path, index=False)
    changes = {"models.base.years": "1999-2007", "year": 2007}
    short = assess(read_run(Project(toy), "toy-2010", changes).models["base"])
    assert peel.objective == pytest.approx(short.objective, abs=1e-6)
    assert peel.series("spawning_biomass")["value"].to_dict() == pytest.approx(
        short.series("spawning_biomass")["value"].to_dict(), rel=1e-4
    )
    assert peel.stock.numbers == pytest.approx(short.stock.numbers, rel=1e-3)


def rosenbrock(x):
    bend = x[1] - x[0] ** 2
    return 100 * bend**2 + (1 - x[0]) ** 2, np.array([-400 * x[0] * bend - 2 * (1 - x[0]), 200 * bend]), x[:1] ** 2


@pytest.mark.parametrize(("upper", "expected"), [(5, [1, 1]), (0.5, [0.5, 0.25])])
def test_the_optimiser_finds_the_minimum_within_bounds(upper, expected):
    box = Box(np.full(2, -5.0), np.array([upper, 5.0]))
    assert minimise(rosenbrock, np.array([-1.2, 1]), box, 1e-8, 500) == pytest.approx(expected, abs=1e-6)


def test_curvature_by_differences_matches_the_closed_form():
    hessian, jacobian = curvature(rosenbrock, np.ones(2), Box(np.full(2, -5.0), np.full(2, 5.0)))
    assert hessian == pytest.approx(np.array([[802, -400], [-400, 200]]))
    assert jacobian == pytest.approx(np.array([[2, 0]]))


def test_a_corner_is_told_from_a_steep_smooth_valley():
    def function(x):
        return abs(x[0]) + 1e6 * x[1] ** 2, np.array([np.sign(x[0]), 2e6 * x[1]]), np.empty(0)

    box = Box(np.full(2, -1.0), np.ones(2))
    assert corners(function, np.full(2, 1e-7), box, 1e-3).tolist() == [True, False]


def test_outside_estimates_give_back_exact_relations():
    length = np.arange(20.0, 80, 5)
    weight = life_history.fit_weight(pd.DataFrame({"length": length, "weight": 2e-5 * length**2.9}))
    staged = pd.DataFrame({"length": length, "mature": 1 / (1 + np.exp(-0.2 * (length - 47))), "sampled": 50})
    spread = life_history.fit_spread(pd.DataFrame({"age": [2, 4, 9], "sd": [2, 3, 5.5]}), (1, 10))
    assert weight["value"].tolist() == pytest.approx([2e-5, 2.9])
    assert life_history.fit_maturity(staged)["value"].tolist() == pytest.approx([47, 0.2])
    assert spread["value"].tolist() == pytest.approx([1.5, 6])


def test_a_ravine_narrower_than_the_probes_is_not_a_corner():
    def function(x):
        height = np.hypot(1, 1e7 * x[0])
        return height, np.array([1e14 * x[0] / height]), np.empty(0)

    assert not corners(function, np.array([1e-9]), Box(-np.ones(1), np.ones(1)), 1e-3).any()


@pytest.mark.parametrize(
    ("curve", "expected"),
    [(lambda z: z**2 / 2, False), (lambda z: np.exp(z / 2) * 4 - 2 * z, True)],
    ids=["a tight constraint", "a lopsided minimum"],
)
def test_a_needle_is_both_narrow_and_lopsided(curve, expected):
    def found(width):
        box = Box(np.array([-1.0]), np.array([1.0]))
        return is_needle(lambda x: (curve(x[0] / width), None, None), np.zeros(1), box, np.array([width**-2]), 1.0)

    assert (found(1e-5), found(0.1)) == (expected, False)
