import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from stockbook.advice.recruitment import inverse_gaussian_draws, inverse_gaussian_fit
from stockbook.advice.status import below_threshold, overfishing
from stockbook.advice.tier3 import Tier3, advise
from stockbook.inputs.advice import AdviceSettings
from stockbook.results.assessment import Assessment, estimate_rows
from support import simple_stock

SETTINGS = AdviceSettings(tier=3, draws=20)


def assessment(scale, **stock):
    series = {"recruitment": 1000.0, "catch": 0.0, "fishing_mortality": 0.1}
    rows = pd.concat([estimate_rows(name, pd.Series(value, range(1990, 2001))) for name, value in series.items()])
    return Assessment("base", "test", "import", 2000, rows, stock=simple_stock(scale=scale, **stock))


@given(st.floats(0.005, 2), st.floats(0, 1), st.floats(0.1, 1))
def test_limits_are_ordered_and_follow_the_rule_in_every_sub_tier(scale, time, share):
    tier = Tier3(assessment(scale, spawning_time=time), SETTINGS, 2000)
    limits = tier.specification(2001, share)
    ratio = limits.spawning_biomass / (0.4 * tier.b100)
    assert 0 <= limits.abc <= limits.max_abc <= limits.ofl
    assert limits.f_abc == pytest.approx(share * tier.f40 * min(1, max(0, (ratio - 0.05) / 0.95)), abs=1e-9)
    assert limits.tier == ("3a" if ratio > 1 else "3b" if ratio > 0.05 else "3c")


def test_a_share_is_found_for_a_catch_and_never_exceeds_the_maximum():
    tier = Tier3(assessment(0.3, spawning_time=0.3), SETTINGS, 2000)
    most = tier.specification(2001).max_abc
    assert tier.specification(2001, tier.share_for(0.8 * most)).abc == pytest.approx(0.8 * most)
    assert tier.share_for(2 * most) == 1


def test_with_constant_recruitment_the_scenarios_reach_their_equilibria():
    advice = advise(assessment(1), SETTINGS.model_copy(update={"horizon": 150}), 2000, seed=1)
    scenarios = advice.periods["all"].scenarios
    for number, share in [(1, 0.4), (4, 0.6), (5, 1.0)]:
        assert scenarios[number].mean("spawning_biomass")[2150] == pytest.approx(share * advice.reference["B100"])
    assert scenarios[6].mean("catch")[2001] == pytest.approx(advice.ofl)
    assert scenarios[3].mean("fishing_mortality")[2005] == pytest.approx(0.1)


def test_an_assumed_catch_beyond_the_stock_gives_a_warning():
    advice = advise(assessment(1), SETTINGS.model_copy(update={"catches": {2000: 1e9}}), 2000, seed=1)
    assert "cannot supply" in advice.warnings[0]


def test_recruits_follow_the_inverse_gaussian_and_years_are_independent():
    draws = inverse_gaussian_draws(300, 0.4, 2, 4000, seed=3)
    assert stats.kstest(draws[0], stats.invgauss(0.16, scale=300 / 0.16).cdf).statistic < 0.001
    assert inverse_gaussian_fit(draws[1]) == pytest.approx((300, 0.4), rel=0.002)
    assert abs(np.corrcoef(draws)[0, 1]) < 0.05


@pytest.mark.parametrize(
    ("now", "later", "verdict"), [(49, 200, True), (80, 99, True), (80, 101, False), (101, 10, False)]
)
def test_the_threshold_for_overfished(now, later, verdict):
    assert below_threshold(pd.Series({2000: now, 2010: later}), 2000, 100) is verdict


@pytest.mark.parametrize(
    ("catch", "ofl", "verdict"), [(11, 10, True), (9, 10, False), (7, np.nan, False), (9, np.nan, None)]
)
def test_overfishing_is_determined_only_where_the_record_allows(catch, ofl, verdict):
    assert overfishing(pd.DataFrame({"catch": catch, "OFL": ofl, "ABC": 8}, [1999]), 1999) is verdict
