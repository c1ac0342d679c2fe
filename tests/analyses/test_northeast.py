"""The rule of the US Northeast, against closed forms and Gulf of Maine cod."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import foreign
from small_runs import planned
from stockbook.analyses.advice.compute import advise
from stockbook.analyses.diagnostics.result import Retrospective
from stockbook.councils.northeast.settings import NortheastSettings
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.stock import Stock

M = 0.2
RECRUITS = 1000.0
F40 = -np.log(1 - (1 - np.exp(-M)) / 0.4) - M
"""With one fished and mature plus group, spawning per recruit is in proportion to 1 / (1 - exp(-Z))."""
BMSY = RECRUITS * np.exp(-M) / (1 - np.exp(-M - F40))


def baranov(adults, fishing):
    return adults * fishing / (fishing + M) * (1 - np.exp(-fishing - M))


def next_adults(adults, fishing, recruits=RECRUITS):
    return (adults * np.exp(-fishing) + recruits) * np.exp(-M)


def fit_with(adults=2000.0, fishing=0.3, cv=0.1):
    stock = Stock(
        year=2020,
        ages=(1, 2),
        numbers=np.array([[RECRUITS, adults]]),
        natural_mortality=np.full((1, 2), M),
        weight=np.ones((1, 2)),
        fecundity=np.array([0.0, 1.0]),
        female_fraction=1.0,
        spawning_time=0.0,
        summary_age=1,
        fleets=("all",),
        selectivity=np.array([[[0.0, 1.0]]]),
        catch_weight=np.ones((1, 1, 2)),
        fleet_shares=np.ones(1),
    )
    values = {
        "recruitment": RECRUITS,
        "fishing_mortality": fishing,
        "spawning_biomass": adults,
        "catch": baranov(adults, fishing),
    }
    series = {name: pd.Series(value, [2019, 2020]) for name, value in values.items()}
    estimates = pd.concat([estimate_rows(name, each, cv * each) for name, each in series.items()], ignore_index=True)
    return Assessment("base", "catch-at-age", "fit", 2020, estimates, stock=stock)


def advice_for(fit, results=None, **keys):
    return advise(fit, NortheastSettings(council="northeast", **keys), 2021, 1, results=results)


def rho(biomass, fishing):
    return {"spawning_biomass": biomass, "fishing_mortality": fishing}


def test_limits_follow_f40_after_the_bridge_year():
    adults = next_adults(2000, 0.3)
    advice = advice_for(fit_with(), catches={2021: baranov(adults, 0.1)})
    assert [advice.reference[name] for name in ("F40", "FMSY", "BMSY")] == pytest.approx([F40, F40, BMSY])
    adults = next_adults(adults, 0.1)
    for year, limits in zip([2022, 2023, 2024], advice.specifications, strict=True):
        assert (limits.year, limits.f_abc) == (year, pytest.approx(0.75 * F40))
        assert (limits.ofl, limits.abc) == pytest.approx((baranov(adults, F40), baranov(adults, 0.75 * F40)))
        adults = next_adults(adults, 0.75 * F40)


def test_a_bridge_year_repeats_the_last_catch_by_default():
    assert advice_for(fit_with()).assumed_catches == {2021: pytest.approx(baranov(2000, 0.3))}


def test_there_is_no_ramp_but_a_rebuilding_plan_can_lower_f():
    assert advice_for(fit_with(adults=50)).f_abc == pytest.approx(0.75 * F40)
    assert [advice_for(fit_with(), rebuilding_f=each).f_abc for each in (0.05, 2)] == pytest.approx([0.05, 0.75 * F40])


@pytest.mark.parametrize(("share", "verdict"), [(0.99, True), (1.01, False)])
def test_status_turns_at_half_of_bmsy_and_at_fmsy(share, verdict):
    status = advice_for(fit_with(share * BMSY / 2, F40 / share)).status
    assert (status.year, status.overfished, status.overfishing) == (2020, verdict, verdict)


@pytest.mark.parametrize(
    ("found", "is_major"), [(rho(0.17, 0), False), (rho(0.19, 0), True), (rho(0, -0.15), False), (rho(0, -0.16), True)]
)
def test_a_pattern_is_major_outside_the_90_percent_interval(found, is_major):
    """At a CV of 0.1 the interval runs from the estimate over 1.178 to the estimate times that."""
    assert advice_for(fit_with(), rho=found).adjustment.is_applied == is_major
    assert advice_for(fit_with(), rho=found, adjustment="always").adjustment.is_applied
    assert not advice_for(fit_with(), rho=found, adjustment="never").adjustment.is_applied


def test_an_adjustment_moves_the_status_and_the_survivors_but_no_reference_point():
    fit = fit_with(0.6 * BMSY, 0.9 * F40)
    advice = advice_for(fit, rho=rho(0.5, -0.25), catches={2021: 0})
    assert (advice.relative_biomass, advice.relative_fishing) == pytest.approx((0.4, 1.2))
    assert (advice.status.overfished, advice.status.overfishing) == (True, True)
    assert advice.reference["BMSY"] == pytest.approx(BMSY)
    assert advice.spawning_biomass == pytest.approx(next_adults(next_adults(0.6 * BMSY, 0.9 * F40) / 1.5, 0))


def test_rho_comes_from_the_peels_that_converged():
    full = pd.DataFrame(rho(100.0, 1.0), index=range(2017, 2021))
    peels = {2019: full * 1.4, 2018: full * 1.2, 2017: full * 9}
    advice = advice_for(fit_with(), {"_rho/base": Retrospective("base", full, peels, failed=(2017,))})
    assert (advice.adjustment.peels, advice.relative_biomass) == (2, pytest.approx(2000 / 1.3 / BMSY))
    assert "leaves out 1 of its peels" in advice.warnings[0]


def test_an_adjustment_that_cannot_be_judged_is_said_to_be_left_out():
    assert "has no Mohn's rho" in advice_for(fit_with()).warnings[0]
    assert "has no standard errors" in advice_for(fit_with(cv=np.nan), rho=rho(1, 1)).warnings[0]


def test_spawning_output_in_eggs_gives_reference_points_in_eggs():
    fit = fit_with()
    advice = advice_for(replace(fit, stock=replace(fit.stock, fecundity=np.array([0.0, 50]), spawning_unit="eggs")))
    assert (advice.reference["BMSY"], advice.ofl) == pytest.approx((50 * BMSY, advice_for(fit).ofl))
    assert [advice.unit(name) for name in ("BMSY", "MSST", "MSY", "OFL")] == ["eggs", "eggs", "t", "t"]


@pytest.mark.slow
def test_gulf_of_maine_cod_is_fished_at_75_percent_of_f40(peers, tmp_path):
    advice = planned(foreign.imported_run(peers / "asap" / "gom-cod-2017", tmp_path, "northeast"), ("advice",)).advice
    assert round(advice.f_abc, 3) == 0.136
    assert (advice.year, advice.adjustment.peels) == (2018, 7)
    assert (advice.status.overfished, advice.status.overfishing) == (True, True)
