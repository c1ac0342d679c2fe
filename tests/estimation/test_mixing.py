"""R-hat and effective sample sizes, against theory and against ArviZ 0.23.4."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from stockbook.analyses.mcmc.mixing import mixing

EACH_CHAIN = np.arange(4)[:, None]


def chains(length, correlation):
    """Four AR(1) series. RandomState's stream is the same in every NumPy."""
    return lfilter([1], [1, -correlation], np.random.RandomState(1).normal(size=(4, length)))


def measured(draws):
    return mixing(pd.DataFrame({"x": draws.ravel()}), len(draws)).loc["x"]


@pytest.mark.parametrize(
    ("draws", "by_arviz"),
    [
        pytest.param(chains(500, 0), [1.000682318, 2037.901633, 1752.350569], id="independent"),
        pytest.param(chains(501, 0.95), [1.088222733, 39.68989514, 148.5026371], id="slow, and of odd length"),
        pytest.param(chains(500, -0.6), [1.00349281, 6602.059991, 1752.29567], id="antithetic"),
        pytest.param(chains(500, 0.5) + EACH_CHAIN, [1.408799631, 8.615442376, 86.25849907], id="unlike means"),
        pytest.param(chains(500, 0.5) * (1 + EACH_CHAIN), [1.180044739, 686.4465245, 129.6062132], id="unlike spreads"),
        pytest.param(chains(500, 0.5).round(), [1.002472983, 750.7171064, 1124.339683], id="ties"),
    ],
)
def test_r_hat_and_effective_sizes_are_arvizs(draws, by_arviz):
    np.testing.assert_allclose(measured(draws), by_arviz, rtol=1e-9)


def test_the_effective_size_of_an_autoregression_is_its_closed_form():
    assert measured(chains(50_000, 0.5))["bulk"] == pytest.approx(200_000 * (1 - 0.5) / (1 + 0.5), rel=0.03)


def test_chains_that_are_stuck_or_have_a_missing_draw_never_pass():
    assert measured(np.ones((4, 100)) * EACH_CHAIN)["r_hat"] > 100
    assert np.isnan(measured(np.ones((4, 100)))["r_hat"])
    assert measured(np.where(chains(100, 0) > 2, np.nan, chains(100, 0))).isna().all()
