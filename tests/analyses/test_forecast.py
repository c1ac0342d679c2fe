"""The forecast without chance, and the councils built on it, on stocks small enough to work by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockbook.analyses.advice.compute import advise
from stockbook.councils.general.settings import GeneralSettings
from stockbook.councils.own.settings import OwnSettings
from stockbook.councils.pacific import terms
from stockbook.councils.pacific.settings import PacificSettings
from stockbook.errors import StockbookError
from stockbook.projection.annual import Annual
from stockbook.projection.forecast import forecast
from stockbook.projection.msy import reference_points
from stockbook.projection.per_recruit import numbers_per_recruit
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.forecast import FixedCatch, ForecastRule
from stockbook.results.plain import from_json, to_json
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit

M, RECRUITS = 0.2, 1000.0
UNFISHED = RECRUITS / np.expm1(M)
"""Fish of one tonne are mature and fully selected from age 1, so spawning per recruit is 1 / (exp(Z) - 1)."""
F50 = np.log1p(2 * np.expm1(M)) - M


def fit_at(depletion, name="base", curve=None, **changes):
    """Two fleets share F as 3 to 1, and the second lands half of what it kills."""
    older = np.array([[0.0, 1.0]])
    stock = Stock(
        year=2021,
        ages=(0, 1),
        numbers=np.array([[RECRUITS, depletion * UNFISHED]]),
        natural_mortality=np.full((1, 2), M),
        weight=older,
        fecundity=older[0],
        female_fraction=1.0,
        spawning_time=0.0,
        summary_age=1,
        fleets=("trawl", "line"),
        selectivity=np.ones((2, 1, 2)),
        catch_weight=np.array([older, older]),
        fleet_shares=np.array([0.75, 0.25]),
        retained=np.array([np.ones((1, 2)), np.full((1, 2), 0.5)]),
    )
    past = {"recruitment": RECRUITS, "spawning_biomass": depletion * UNFISHED, "fishing_mortality": 0.1, "catch": 100}
    estimates = pd.concat([estimate_rows(key, pd.Series(each, [2019, 2020])) for key, each in past.items()])
    return Assessment(name, "made-up", "fit", 2020, estimates, stock=replace(stock, **changes), stock_recruit=curve)


def baranov(depletion, fishing):
    return depletion * UNFISHED * fishing / (fishing + M) * -np.expm1(-fishing - M)


def first_year(depletion, **rule):
    return forecast(fit_at(depletion), ForecastRule(level=0.5, **rule)).table.loc[2021]


def test_the_ofl_is_the_catch_at_the_target_and_the_target_is_an_equilibrium():
    found = forecast(fit_at(0.8), ForecastRule(level=0.5, years=150))
    assert found.reference["Ftarget"] == pytest.approx(F50)
    assert found.reference["B0"] == pytest.approx(UNFISHED)
    assert found.table.loc[2021, "OFL"] == pytest.approx(baranov(0.8, F50))
    assert found.table.loc[2021, "landings"] == pytest.approx(0.875 * baranov(0.8, F50))
    assert found.table["spawning_biomass"].iloc[-1] == pytest.approx(UNFISHED / 2)


@pytest.mark.parametrize(
    ("rule", "on_f", "on_catch"),
    [
        ({"buffers": {2000: 0.8}}, 0.8, 1),
        ({"buffers": {2021: 0.8, 2022: 0.1}, "buffer_on": "catch"}, 1, 0.8),
        ({"ramp": "fishing"}, 0.5, 1),
        ({"ramp": "catch"}, 0.8, 1),
        ({"ramp": "catch", "ramp_on": "catch"}, 1, 0.8),
        ({"ramp": "fishing", "closure": 0.3}, 0, 1),
    ],
)
def test_the_ramp_and_the_buffer_multiply_what_they_say(rule, on_f, on_catch):
    assert first_year(0.25, **rule)["catch"] == pytest.approx(on_catch * baranov(0.25, on_f * F50))


def test_a_fixed_catch_is_taken_on_its_own_basis_and_leaves_the_ofl_alone():
    given = FixedCatch(2021, 100, "trawl"), FixedCatch(2021, 50, "line", "retained")
    found = first_year(0.8, catches=given)
    assert list(found[["catch", "landings", "fixed", "OFL"]]) == pytest.approx([200, 150, 1, baranov(0.8, F50)])
    assert first_year(0.8, catches=(FixedCatch(2021, 175, basis="retained"),))["catch"] == pytest.approx(200)


def test_caps_and_allocations_move_the_catch_between_fleets():
    whole = baranov(0.8, F50)
    assert first_year(0.8, fleet_caps={"trawl": 10})["catch"] == pytest.approx(10 + whole / 4)
    assert first_year(0.8, cap=50, caps_from=2022)["catch"] == pytest.approx(whole)
    even = first_year(0.8, groups={"trawl": 1, "line": 2}, allocations={2021: (1, 1)})
    assert list(even[["catch", "landings"]]) == pytest.approx([whole, 0.75 * whole])


def test_bycatch_keeps_its_own_f_within_the_target():
    found = first_year(0.8, bycatch={"line": 0.05}, uncounted=("line",))
    assert list(found[["FOFL", "OFL"]]) == pytest.approx([F50, baranov(0.8, F50) * (1 - 0.05 / F50)])


def test_a_pulse_takes_its_harvest_rate_at_mid_year():
    found = forecast(fit_at(0.8, catch_equation="pope"), ForecastRule(level=0.5))
    assert found.table.loc[2021, "OFL"] == pytest.approx(0.8 * UNFISHED * np.exp(-M / 2) * -np.expm1(-F50))


def test_the_targets_on_a_curve_are_those_found_by_other_means():
    curve = StockRecruit("beverton-holt", 1200, 800)
    fit = fit_at(0.8, curve=curve)
    points = reference_points(fit.stock, curve)
    at_msy = forecast(fit, ForecastRule(target="msy")).reference
    assert [at_msy["Ftarget"], at_msy["target_yield"]] == pytest.approx([points.FMSY, points.MSY], rel=1e-4)
    settled = forecast(fit, ForecastRule(target="biomass", level=0.4, years=300)).table.iloc[-1]
    assert settled["spawning_biomass"] == pytest.approx(0.4 * points.K)


def test_hermaphrodites_settle_at_their_equilibrium_per_recruit():
    one = fit_at(1).stock
    doubled = {name: np.repeat(getattr(one, name), 2, -2) for name in ("numbers", "natural_mortality", "selectivity")}
    annual = Annual(
        replace(one, **doubled, catch_weight=one.catch_weight[:, :1], sex_change=np.array([[0, 0.3], [0, 0]]))
    )
    numbers, fishing = np.zeros((1, 2, 2)), np.array([0.1])
    for _ in range(200):
        numbers = annual.survivors(numbers, fishing)
        annual.add_recruits(numbers, np.ones(1))
    np.testing.assert_allclose(numbers_per_recruit(annual, fishing), numbers)
    assert numbers.sum() == pytest.approx(1 / -np.expm1(-0.3))


def test_an_archive_keeps_a_forecast_and_its_rule():
    rule = ForecastRule(level=0.5, catches=(FixedCatch(2021, 100, "trawl"),), buffers={2022: 0.9})
    fit = fit_at(0.8)
    kept = from_json(to_json(replace(fit, forecast=forecast(fit, rule))))
    pd.testing.assert_frame_equal(forecast(kept, kept.forecast.rule).table, kept.forecast.table)


def pacific(depletion, year=2021, results=None, **keys):
    settings = PacificSettings(**{"council": "pacific", "group": "rockfish", "catches": {2021: 0, 2022: 0}} | keys)
    return advise(fit_at(depletion), settings, year, 1, results=results)


def test_the_buffers_are_those_that_west_coast_assessments_use():
    petrale = [0.935, 0.930, 0.926, 0.922, 0.917, 0.913, 0.909, 0.904, 0.900, 0.896]
    big_skate = [0.874, 0.865, 0.857, 0.849, 0.841, 0.833, 0.826, 0.818, 0.810, 0.803]
    for category, buffers in (1, petrale), (2, big_skate), (3, [0.778] * 10):
        advice = pacific(0.9, category=category)
        assert [each.year for each in advice.specifications] == list(range(2023, 2033))
        assert [each.abc / each.ofl for each in advice.specifications] == pytest.approx(buffers)
    assert terms.buffer(0.45, 1, 0.075, 40) == 0.778


@pytest.mark.parametrize(
    ("group", "depletion", "share", "overfished"),
    [
        ("rockfish", 0.5, 1, False),
        ("roundfish", 0.3, 0.4 / 0.3 * 0.2 / 0.3, False),
        ("rockfish", 0.2, 0.4 / 0.2 * 0.1 / 0.3, True),
        ("flatfish", 0.2, 0.25 / 0.2 * 0.15 / 0.2, False),
        ("flatfish", 0.04, 0, True),
    ],
)
def test_the_acl_is_the_abc_after_the_40_10_or_the_25_5_rule(group, depletion, share, overfished):
    advice = pacific(depletion, 2020, group=group, catches={})
    assert advice.reference["SPRtarget"] == pytest.approx(terms.SPR[group])
    assert advice.others["ACL"] == pytest.approx(share * advice.abc)
    assert advice.status.overfished == overfished


def test_each_state_of_nature_takes_the_recommended_models_catches():
    decision = {"low": "small", "p_stars": [0.25], "catches": [50]}
    advice = pacific(0.9, results={"fit/small": fit_at(0.3, "small")}, decision=decision)
    rows = advice.decision.set_index(["stream", "state", "year"]).sort_index()
    acl = [each.others["ACL"] for each in advice.specifications]
    assert list(rows.loc["ACL", "low"].loc[2023:, "catch"]) == pytest.approx(acl)
    assert rows.loc["ACL", "low"].loc[2021, "depletion"] == pytest.approx(0.3)
    assert rows.loc["ACL", "base"].loc[2032, "spawning_biomass"] == pytest.approx(advice.later[-1].spawning_biomass)
    assert rows.loc["ACL at P* 0.25", "base"].loc[2023, "catch"] == pytest.approx(0.696 * advice.ofl)
    assert rows.loc["50 t a year", "low"].loc[2030, "catch"] == pytest.approx(50)


def test_the_general_rule_judges_the_stock_by_its_target():
    rule = {"target": "spr", "level": 0.5, "buffer": 0.8}
    low, high = (advise(fit_at(each), GeneralSettings(council="general", rule=rule), 2020, 1) for each in (0.24, 0.26))
    assert (low.status.overfished, high.status.overfished, high.status.overfishing) == (True, False, False)
    assert high.abc == pytest.approx(0.8 * baranov(0.26, F50))


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ({"target": "recent-f"}, "at the recent F"),
        ({"target": "f", "level": 0.1}, "at a stated F"),
        ({"target": "spr", "level": 0.5, "years": 1, "catches": [{"year": 2021, "value": 9}]}, "fixed catch"),
    ],
)
def test_a_catch_that_no_rule_sets_is_no_abc(rule, reason):
    advice = advise(fit_at(0.8), OwnSettings(council="own", rule=rule), 2020, 1)
    rows = {row.quantity: row.value for row in advice.quantities() if row.year == 2021}
    assert reason in advice.withheld
    assert "ABC" not in rows
    assert rows["catch"] == pytest.approx(9 if "catches" in rule else baranov(0.8, 0.1))


def test_a_ramp_upside_down_is_refused():
    with pytest.raises(StockbookError, match="set upper above lower"):
        pacific(0.5, rule={"upper": 0.05})
