from dataclasses import replace

import hypothesis
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from small_runs import computed
from stockbook import Chapter, paragraphs, tables
from stockbook.analyses.advice.compute import advise
from stockbook.councils.north_pacific.limits import Limits
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.north_pacific.status import below_threshold
from stockbook.councils.overfishing import overfishing
from stockbook.formats.importing import import_files
from stockbook.projection import rules
from stockbook.projection.annual import Annual
from stockbook.projection.loop import steps_in_blocks
from stockbook.projection.msy import reference_points
from stockbook.projection.recruitment import InverseGaussian, Recruits
from stockbook.reading.project import Project
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.stock_recruit import StockRecruit
from stockbook.run.checked import read_run
from support import ROOT, simple_stock

SETTINGS = NorthPacificSettings(tier=3, draws=20)


def assessment(scale, catch=0.0, **stock):
    series = {"recruitment": 1000.0, "catch": catch, "fishing_mortality": 0.1}
    series |= {name: stock.pop(name) for name in list(stock) if name.endswith("_biomass")}
    rows = pd.concat([estimate_rows(name, pd.Series(value, range(1990, 2001))) for name, value in series.items()])
    return Assessment("base", "test", "import", 2000, rows, stock=simple_stock(scale=scale, **stock))


@given(st.floats(0.005, 2), st.floats(0, 1), st.floats(0.1, 1))
def test_limits_are_ordered_and_follow_the_rule_in_every_sub_tier(scale, time, share):
    tier = Limits(assessment(scale, spawning_time=time), SETTINGS, 2000)
    limits = tier.specification(2001, share)
    ratio = limits.spawning_biomass / (0.4 * tier.unfished)
    assert 0 <= limits.abc <= limits.max_abc <= limits.ofl
    assert limits.f_abc == pytest.approx(share * tier.f_abc * min(1, max(0, (ratio - 0.05) / 0.95)), abs=1e-9)
    assert limits.tier == ("3a" if ratio > 1 else "3b" if ratio > 0.05 else "3c")


def settings(**keys):
    return NorthPacificSettings(**{"tier": 3, "draws": 10} | keys)


MSY = {"biomass": 700, "f": 0.2, "cv": 0.75, "unfished": 1900}


@given(
    st.sampled_from([1, 2, 3, 4, 5, 6]),
    st.floats(0.005, 2),
    st.floats(0, 1),
    st.sampled_from([0, 0.1, 0.6, 1]),
    st.booleans(),
)
def test_abc_is_within_the_maximum_and_that_within_the_ofl_in_every_tier(tier, scale, time, reduction, prey):
    chosen = settings(tier=tier, msy=MSY, reduction=reduction, sea_lion_prey=prey, catch_years="1990-1995")
    for limits in advise(
        assessment(scale, 1.0, summary_biomass=scale, spawning_time=time), chosen, 2000, seed=1
    ).specifications:
        assert 0 <= limits.abc <= limits.max_abc <= limits.ofl
        assert limits.abc == pytest.approx((1 - reduction) * limits.max_abc, abs=1e-7)


def at_ratio(ratio, chosen, time=0.0):
    """The limits of a stock whose spawning biomass before fishing is this share of the rule's threshold."""
    unit = Limits(assessment(1, year=2001, spawning_time=time), chosen, 2000)
    size = unit.annual.spawning_biomass(unit.annual.stock.numbers[None], np.zeros(1))[0]
    fit = assessment(ratio * unit.threshold / size, year=2001, spawning_time=time)
    return Limits(fit, chosen, 2000).specification(2001)


@pytest.mark.parametrize("tier", [1, 2, 3])
@pytest.mark.parametrize(("border", "letters"), [(1, "ba"), (0.05, "cb")])
@hypothesis.settings(max_examples=4)
@given(time=st.floats(0, 1))
def test_the_rule_is_continuous_at_the_sub_tier_borders(tier, border, letters, time):
    chosen = settings(tier=tier, msy=MSY)
    if border == 1:  # Every spawner is fully selected, so fishing before spawning moves the border by this much.
        border = np.exp(time * at_ratio(100, chosen, time).max_f_abc)
    below, above = (at_ratio(border * (1 + step), chosen, time) for step in (-1e-7, 1e-7))
    assert [below.tier, above.tier] == [f"{tier}{letter}" for letter in letters]
    assert [below.ofl, below.max_abc, below.f_abc] == pytest.approx([above.ofl, above.max_abc, above.f_abc], abs=1e-3)


def test_tiers_1_2_and_4_take_their_rates_from_amendment_56():
    third = at_ratio(2, settings())
    first, second = (at_ratio(2, settings(tier=tier, msy=MSY)) for tier in (1, 2))
    lognormal = stats.lognorm(np.sqrt(np.log1p(0.75**2)), scale=0.2)
    assert [first.f_ofl, first.max_f_abc] == pytest.approx([lognormal.mean(), 1 / lognormal.expect(np.reciprocal)])
    assert [second.f_ofl, second.max_f_abc] == pytest.approx([0.2, 0.2 * third.max_f_abc / third.f_ofl])
    fourth = advise(assessment(0.01), settings(tier=4), 2000, seed=1)
    assert [fourth.tier, fourth.f_ofl, fourth.max_f_abc] == ["4", third.f_ofl, third.max_f_abc]
    assert fourth.status.overfished is None


@pytest.mark.parametrize(("ratio", "closed"), [(0.1, True), (0.499, True), (0.501, False)])
def test_the_sea_lion_rule_closes_directed_fishing_and_leaves_the_limits_to_the_tier(ratio, closed):
    prey, other = at_ratio(ratio, settings(sea_lion_prey=True)), at_ratio(ratio, settings())
    assert (prey.closed, other.closed) == (closed, None)
    assert prey.values() == other.values() | {"directed_fishing_closed": closed}
    assert prey.max_f_abc == pytest.approx(at_ratio(2, settings()).max_f_abc * (ratio - 0.05) / 0.95)


def test_a_closure_is_printed_with_an_abc_and_only_the_scenarios_stop_fishing(tmp_path):
    found = import_files(ROOT / "tests" / "analyses" / "fixtures" / "projection")
    found.settings["advice"]["catches"] = {2020: 300}
    chapter = computed(tmp_path, found.settings, found.files)
    fit = chapter.model()
    low = replace(fit, stock=replace(fit.stock, numbers=fit.stock.numbers * [1e-3, 1e-3, 0.25, 0.25]))
    advice = advise(low, chapter.settings.advice, 2020, seed=1)
    assert advice.abc > 0
    scenarios = advice.periods["all"].scenarios
    assert [scenarios[each].mean("catch")[2021] for each in (1, 2, 6)] == pytest.approx([0, 0, advice.ofl])
    assert "directed fishing closes" in scenarios[1].definition
    assert "closed" not in paragraphs.recommendation(chapter)
    closed = Chapter(read_run(Project(tmp_path), "own"), {"fit/base": low, "advice/base": advice}, draft=False)
    for words in (paragraphs.recommendation(closed), tables.summary(closed).notes):
        assert "Directed fishing will be closed in 2021" in words


def test_tiers_5_and_6_by_hand_and_each_model_in_its_own_tier():
    fit = assessment(1, catch=np.arange(11.0), summary_biomass=np.linspace(500, 1000, 11))
    history = pd.DataFrame({"catch": np.nan, "OFL": 8.0, "ABC": 6.0}, [1999])
    fifth = advise(fit, settings(models={"base": 5}, natural_mortality=0.3), 2000, 1, history)
    assert [fifth.ofl, fifth.max_abc, fifth.following.abc] == pytest.approx([300, 225, 225])
    assert (fifth.status.overfishing, fifth.f_at_last_ofl) == (True, pytest.approx(8 / 950))
    for basis, ofl in [("mean", 3), ("maximum", 4)]:
        sixth = advise(fit, settings(tier=6, catch_years="1992-1994", catch_basis=basis), 2000, 1)
        assert [sixth.tier, sixth.ofl, sixth.abc] == ["6", ofl, 0.75 * ofl]


@pytest.mark.parametrize(
    ("tier", "stock", "cause"),
    [
        (3, None, "numbers at age"),
        (1, simple_stock(), "BMSY"),
        (5, None, "biomass"),
        (3, simple_stock(selected=19), "35%"),
    ],
)
def test_a_model_that_cannot_support_its_tier_gives_no_numbers(tier, stock, cause):
    advice = advise(replace(assessment(1), stock=stock), settings(tier=tier), 2000, seed=1)
    assert cause in advice.withheld
    assert (advice.warnings, list(advice.quantities())) == ((advice.withheld,), [])


def test_two_like_sexes_and_two_like_fisheries_give_the_advice_of_one():
    one = assessment(0.3, spawning_time=0.2)
    doubled = {name: np.tile(getattr(one.stock, name), (2, 1)) for name in ("natural_mortality", "weight")}
    doubled |= {name: np.tile(getattr(one.stock, name), (2, 2, 1)) for name in ("selectivity", "catch_weight")}
    numbers = np.tile(one.stock.numbers / 2, (2, 1))
    two = replace(one.stock, **doubled, numbers=numbers, fleets=("a", "b"), fleet_shares=np.array([0.3, 0.7]))
    chosen = settings(catches={2000: 50, 2001: 60})
    first, second = (advise(fit, chosen, 2000, seed=1) for fit in (one, replace(one, stock=two)))
    assert second.following.values() == pytest.approx(first.following.values())
    assert second.periods["all"].scenarios[2].mean("catch").loc[:2001].tolist() == pytest.approx([50, 60])


def test_the_f_at_last_years_ofl_takes_that_catch():
    ofl = 100 * 0.3 / 0.5 * (1 - np.exp(-0.5)) * 18  # Baranov's equation, for 18 selected ages.
    fit = replace(assessment(1), numbers_at_age=pd.DataFrame(100.0, [1999], range(1, 21)))
    history = pd.DataFrame({"catch": 1.0, "OFL": ofl, "ABC": 6.0}, [1999])
    assert advise(fit, settings(), 2000, 1, history).f_at_last_ofl == pytest.approx(0.3)


def test_a_stock_that_starts_after_the_assessment_year_takes_that_years_status_from_the_model():
    advice = advise(assessment(1, year=2001, spawning_biomass=1.0), settings(), 2000, seed=1)
    assert (advice.tier, advice.status.overfished, advice.status.approaching) == ("3a", True, False)


def test_a_share_is_found_for_a_catch_and_never_exceeds_the_maximum():
    tier = Limits(assessment(0.3, spawning_time=0.3), SETTINGS, 2000)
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
    draws = InverseGaussian(300, 0.4).drawn(range(2), 4000, seed=3).values
    assert stats.kstest(draws[0], stats.invgauss(0.16, scale=300 / 0.16).cdf).statistic < 0.001
    fitted = InverseGaussian.fitted(draws[1])
    assert (fitted.mean, fitted.cv) == pytest.approx((300, 0.4), rel=0.002)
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


def test_tier_2_takes_bmsy_and_fmsy_from_the_models_own_curve():
    fit = replace(assessment(2), stock_recruit=StockRecruit("beverton-holt", 1000, 300))
    advice, points = advise(fit, settings(tier=2), 2000, seed=1), reference_points(fit.stock, fit.stock_recruit)
    assert [advice.tier, advice.f_ofl, advice.reference["BMSY"]] == ["2a", points.FMSY, points.BMSY]


def test_each_of_many_draws_is_projected_as_it_would_be_alone():
    annual, recruits = Annual(simple_stock()), np.random.default_rng(1).lognormal(7, 0.6, (6, 2500))
    policy = rules.Hinge(500, 1e4, reads="under-own-rate").policy(annual, 0.4)
    *_, together = steps_in_blocks(annual, policy, Recruits(annual.stock.year + 1, recruits))
    assert together.year == annual.stock.year + 6
    for draw in (0, 999, 1000, 2499):
        *_, alone = steps_in_blocks(annual, policy, Recruits(annual.stock.year + 1, recruits[:, [draw]]))
        assert together.numbers[draw] == pytest.approx(alone.numbers[0])
        assert together.catch[draw] == pytest.approx(alone.catch[0])
