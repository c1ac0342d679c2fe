"""The sampler against densities with known answers."""

import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stockbook import StockbookError, paragraphs
from stockbook.analyses.mcmc import compute as mcmc
from stockbook.analyses.mcmc.result import Posterior
from stockbook.estimation import nuts
from stockbook.estimation.optimiser import Box
from stockbook.exhibits.chapter import Chapter
from stockbook.families.fitting import assess
from stockbook.reading.project import Project
from stockbook.run.checked import read_run

COVARIANCE = np.array([[100, 0.99], [0.99, 0.01]])


def energy(x, precision):
    """A correlated normal pair, a uniform, an exponential on its bound, and a normal cut off above."""
    return x[:2] @ precision @ x[:2] / 2 + 3 * x[3] + jnp.square(x[4]) / 2


def draw(seed, draws, **more):
    box = Box(np.array([-np.inf, -np.inf, 2, 0, -np.inf]), np.array([np.inf, np.inf, 5, np.inf, 0.5]))
    start, rng = np.array([0, 0, 5, 0, 0.0]), np.random.default_rng(seed)
    return nuts.sample(
        energy, np.linalg.inv(COVARIANCE), start, np.eye(5), box, rng, warmup=300, draws=draws, acceptance=0.8, **more
    )


@pytest.mark.parametrize("steps", [None, range(8, 16)])
def test_draws_follow_known_distributions_within_bounds(steps):
    draws, transitions = draw(1, 6000, steps=steps)
    assert steps is None or set(transitions["steps"]) == set(steps)
    known = [stats.norm(0, 10), stats.norm(0, 0.1), stats.uniform(2, 3), stats.expon(0, 1 / 3)]
    for column, distribution in zip(draws.T, [*known, stats.truncnorm(-np.inf, 0.5)], strict=True):
        assert stats.kstest(column[::4], distribution.cdf).pvalue > 0.005
    assert np.corrcoef(draws[:, :2].T)[0, 1] == pytest.approx(0.99, abs=0.002)
    assert transitions["steps"].mean() < 15  # Without a mass matrix it takes hundreds.


def test_a_chain_follows_from_its_seed():
    assert np.array_equal(draw(1, 20)[0], draw(1, 20)[0])
    assert not np.array_equal(draw(1, 20)[0], draw(2, 20)[0])


def independent(shift=0.0, divergent=0):
    index = pd.MultiIndex.from_product([range(4), range(500)], names=["chain", "draw"])
    values = np.random.default_rng(1).normal(10, 1, 2000) + shift * (index.get_level_values(0) == 0)
    biomass, transitions = pd.DataFrame({2000: values}, index), pd.DataFrame({"divergent": np.arange(2000) < divergent})
    mixing = mcmc.mixing(biomass.set_axis(["spawning_biomass[2000]"], axis=1), 4)
    derived, units = {"spawning_biomass": biomass}, {"spawning_biomass": "t"}
    return Posterior("m", pd.DataFrame(index=index), derived, units, mixing, transitions, pd.DataFrame())


def test_independent_draws_have_mixed_and_give_their_quantiles():
    found = independent()
    rows = {row.quantity: row for row in found.quantities()}
    assert not found.warnings
    assert rows["spawning_biomass"][:4] == ("m", "posterior", "spawning_biomass", 2000)
    assert rows["spawning_biomass"][4:7] == pytest.approx((10, 8.04, 11.96), abs=0.15)
    assert rows["effective_draws:spawning_biomass"].value == pytest.approx(2000, rel=0.15)
    with pytest.raises(StockbookError, match="for 1999"):
        found.draws("spawning_biomass", 1999)


def test_a_stray_chain_or_divergences_are_flagged():
    assert "R-hat reaches" in independent(shift=1).warnings[0]
    assert "21 of the 2,000 transitions diverged" in independent(divergent=21).warnings[0]


@pytest.mark.slow
def test_a_models_posterior_has_the_stated_priors_and_the_hessians_spread(toy):
    # A survey without data leaves its parameters to their priors.
    changes = {
        "models.base.surveys.idle": {
            "time": 0.5,
            "catchability": {"bounds": [1, 100]},
            "selectivity": {"form": "logistic"},
        },
        "mcmc": {"chains": 2, "draws": 600, "warmup": 200, "uniform": ["idle.catchability"]}
        | {
            "priors": {
                "idle.selectivity.slope": {"mean": 0.3, "sd": 0.08},
                "idle.selectivity.inflection": {"median": 30, "log_sd": 0.2},
            }
        },
    }
    changes["models.base.surveys.idle"]["selectivity"]["inflection"] = {"bounds": [1, 200]}
    survey = toy / "data" / "toy" / "survey.csv"
    pd.read_csv(survey).assign(fleet="survey").to_csv(survey, index=False)
    run = read_run(Project(toy), "toy-2010", changes)
    inputs, settings = run.models["base"], run.settings.mcmc
    fit = assess(inputs)
    found = mcmc.posterior(inputs, fit, settings, [mcmc.chain(inputs, fit, settings, number) for number in range(2)])

    # Each limit is about 3 standard errors of a mean, and less than a missing Jacobian would move it.
    assert found.draws("idle.catchability").mean() == pytest.approx(50.5, abs=4)
    assert found.draws("idle.selectivity.slope").mean() == pytest.approx(0.3, abs=0.01)
    assert np.log(found.draws("idle.selectivity.inflection")).mean() == pytest.approx(np.log(30), abs=0.025)
    last = fit.series("spawning_biomass").loc[2010]
    assert found.draws("spawning_biomass", 2010).std() == pytest.approx(last["se"], rel=0.15)
    assert found.interval("spawning_biomass", 2010)["value"] == pytest.approx(last["value"], abs=last["se"])
    assert found.draws("recruitment", 2003).to_numpy() == pytest.approx(found.draws("recruitment[2003]").to_numpy())

    _, words, figure, table = paragraphs.posterior(Chapter(run, {"fit/base": fit, "mcmc/base": found}, False))
    assert "For sampling only" in words.markdown
    assert "lognormal with median 30 and log SD 0.2" in words.markdown
    assert {"not mixed" in each for each in (words.markdown, figure.caption, table.notes)} == {not found.mixed}
