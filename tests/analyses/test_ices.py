"""The ICES MSY rule and its catch scenarios, against closed forms and SAM's own forecast."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import foreign
from small_runs import planned
from stockbook.analyses.advice.compute import advise
from stockbook.councils.ices.settings import IcesSettings
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.stock import Stock
from stockbook.results.stock_errors import StockErrors

M = 0.2
RECRUITS = 1000.0


def assessment(stock, series, family="state-space", **fields):
    estimates = pd.concat([estimate_rows(name, values) for name, values in series.items()], ignore_index=True)
    return Assessment("base", family, "fit", stock.year, estimates, stock=stock, **fields)


def two_ages(**changes):
    """Recruits that are neither fished nor mature, and a plus group of fish of one tonne that are both."""
    stock = Stock(
        year=2020,
        ages=(1, 2),
        numbers=np.array([[RECRUITS, 2000.0]]),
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
    values = {"recruitment": RECRUITS, "fishing_mortality": 0.5, "spawning_biomass": 2000.0, "catch": 700.0}
    return assessment(replace(stock, **changes), {name: pd.Series(each, [2019, 2020]) for name, each in values.items()})


def next_adults(adults, fishing):
    return (adults * np.exp(-fishing) + RECRUITS) * np.exp(-M)


def baranov(adults, fishing):
    return adults * fishing / (fishing + M) * (1 - np.exp(-fishing - M))


ADULTS = next_adults(next_adults(2000, 0.5), 0.5)
"""In the advice year, 2022, after two years at the status quo."""


def advice_for(fit=None, year=2021, **keys):
    settings = IcesSettings(**{"council": "ices", "fmsy": 0.3, "btrigger": 1000, "blim": 500} | keys)
    return advise(fit or two_ages(), settings, year, 1)


def by_name(advice):
    return {each.name: each for each in advice.scenarios}


def test_above_the_trigger_the_advice_is_the_catch_at_fmsy():
    advice = advice_for()
    assert (advice.clause, advice.year, advice.f_abc) == ("fmsy", 2022, 0.3)
    assert advice.abc == pytest.approx(baranov(ADULTS, 0.3))
    assert advice.following.spawning_biomass == pytest.approx(next_adults(ADULTS, 0.3))
    rows = {(row.quantity, row.year): row.value for row in advice.quantities() if not row.scenario}
    assert rows["ABC", 2022] == rows["advised_catch", 2022] == advice.abc
    assert not {("OFL", 2022), ("ABC", 2023), ("tier", 2022), ("overfished", 2021)} & set(rows)


def test_below_the_trigger_f_falls_in_proportion():
    advice = advice_for(btrigger=2 * ADULTS, fmsy_lower=0.2)
    assert (advice.clause, advice.f_abc) == ("below-trigger", pytest.approx(0.15))
    assert by_name(advice)["FMSY_lower-rule"].fishing == pytest.approx(0.1)
    earlier = advice_for(btrigger=2 * ADULTS, trigger_year="intermediate")
    assert earlier.f_abc == pytest.approx(0.3 * next_adults(2000, 0.5) / (2 * ADULTS))


def test_a_stock_that_spawns_within_the_year_is_judged_under_the_rules_own_f():
    advice = advice_for(two_ages(spawning_time=0.5), btrigger=3000)
    assert advice.spawning_biomass == pytest.approx(ADULTS * np.exp(-0.5 * (M + advice.f_abc)))
    assert advice.f_abc == pytest.approx(0.3 * advice.spawning_biomass / 3000)


def test_a_stock_that_would_end_below_blim_is_brought_to_it():
    blim = next_adults(ADULTS, 0.1)
    advice = advice_for(btrigger=blim, blim=blim)
    assert (advice.clause, advice.f_abc) == ("to-blim", pytest.approx(0.1))
    assert by_name(advice)["FMSY-rule"].fishing == pytest.approx(0.3 * ADULTS / blim)


def test_the_advice_is_zero_where_no_catch_reaches_blim():
    blim = 1.01 * next_adults(ADULTS, 0)
    advice = advice_for(btrigger=2 * blim, blim=blim)
    assert (advice.clause, advice.abc) == ("zero", 0)
    assert np.isnan(by_name(advice)["SSB=Blim"].catch)


def test_scenarios_meet_their_targets():
    advice = advice_for(blim=900, bpa=1000, tac={2021: 400}, catches={2021: 400}, tac_changes=[-15, 900])
    found = by_name(advice)
    assert advice.intermediate.catch == pytest.approx(400)
    assert found["TAC-15%"].catch == pytest.approx(340)
    assert np.isnan(found["TAC+900%"].catch)
    assert [found[f"SSB={name}"].judged_biomass for name in ("Blim", "Btrigger")] == pytest.approx([900, 1000])
    assert found["status-quo"].fishing == advice.intermediate.fishing


def test_landings_and_discards_divide_the_catch_and_its_f():
    fit = two_ages(retained=np.full((1, 1, 2), 0.8), retained_weight=np.full((1, 1, 2), 1.1))
    advised = advice_for(fit, fishing_ages=2).scenarios[0]
    assert (advised.landings, advised.discards) == pytest.approx((0.88 * advised.catch, 0.12 * advised.catch))
    assert advised.landed_fishing == pytest.approx(0.24)


def test_f_is_the_mean_over_the_ages_of_the_reference_points():
    fit = replace(two_ages(), family="catch-at-age")
    plain, mean = (
        advice_for(fit, **keys)
        for keys in [{"intermediate_f": 0.4}, {"intermediate_f": 0.2, "fishing_ages": "1-2", "fmsy": 0.15}]
    )
    assert mean.abc == pytest.approx(plain.abc)


def test_an_imports_status_quo_is_the_mean_f_that_takes_its_last_catch():
    """Whatever kind of F its own program reports."""
    fit = replace(two_ages(), family="stock-synthesis", kind="import")
    advice = advice_for(fit, fishing_ages="1-2")
    assert baranov(2000, 2 * advice.intermediate.fishing) == pytest.approx(700)
    assert "no fishing mortality over ages 2–3" in advice_for(fit, fishing_ages="2-3").withheld


def test_an_f_for_a_year_that_has_its_catch_is_not_passed_over():
    assert "has the catch of 2020" in advice_for(year=2020, intermediate_f=0.1).withheld


def test_without_reference_points_there_is_a_prompt_and_no_advice():
    advice = advice_for(btrigger=None, blim=None)
    assert "give btrigger, blim" in advice.withheld
    assert list(advice.quantities()) == []


@pytest.fixture(scope="module")
def saithe(peers):
    """SAM's stored fit, with the means of 2022-2024 for the future."""
    folder = peers / "sam" / "north-sea-saithe-2025"
    at_age = pd.read_csv(folder / "answers" / "at-age.csv").set_index(["year", "age"])
    recent = at_age.loc[2022:2024].groupby("age").mean()
    summary = pd.read_csv(folder / "answers" / "summary.csv").set_index("year")
    landed, landed_weight = (np.loadtxt(folder / name, skiprows=5)[-3:].mean(0) for name in ("lf.dat", "lw.dat"))
    stock = Stock(
        year=2024,
        ages=tuple(recent.index),
        numbers=at_age.loc[2024, "n"].to_numpy()[None],
        natural_mortality=recent["m"].to_numpy()[None],
        weight=recent["stock_weight"].to_numpy()[None],
        fecundity=(recent["stock_weight"] * recent["maturity"]).to_numpy(),
        female_fraction=1.0,
        spawning_time=0.0,
        summary_age=3,
        fleets=("all",),
        selectivity=(recent["f"] / recent["f"].loc[4:7].mean()).to_numpy()[None, None],
        catch_weight=recent["catch_weight"].to_numpy()[None, None],
        fleet_shares=np.ones(1),
        retained=landed[None, None],
        retained_weight=landed_weight[None, None],
    )
    state = pd.read_csv(folder / "answers" / "last-state.csv").set_index("state")
    root = np.linalg.cholesky(state.drop(columns="estimate").to_numpy()).T
    fishing = np.exp(state["estimate"].to_numpy()[9:13])
    survival_sd = np.exp(
        pd.read_csv(folder / "answers" / "parameters.csv").query("name == 'logSdLogN'")["estimate"].iloc[1]
    )
    errors = StockErrors(
        root[:, None, :8], root[:, 9:13] @ fishing / fishing.sum(), survival_sd=np.full(8, survival_sd)
    )
    names = {"recruitment": "recruits", "fishing_mortality": "fbar", "spawning_biomass": "ssb", "catch": "catch"}
    return assessment(stock, {ours: summary[theirs] for ours, theirs in names.items()}, stock_errors=errors)


@pytest.fixture(scope="module")
def sam(peers):
    return pd.read_csv(peers / "ices-advice" / "north-sea-saithe-2025" / "sam-forecast.csv")


SAITHE = {"fmsy": 0.316, "fpa": 0.392, "btrigger": 180770, "blim": 130090, "fishing_ages": "4-7", "other_f": [0.283]}


@pytest.mark.parametrize(
    ("theirs", "ours"), [("F = 0.283", "F=0.283"), ("Fmsy", "FMSY"), ("F = 0", "F=0"), ("Fpa", "Fpa")]
)
def test_saithe_without_noise_is_sams_forecast(saithe, sam, theirs, ours):
    advice = advice_for(saithe, 2025, **SAITHE)
    found = by_name(advice)[ours]
    stored = sam[(sam["scenario"] == theirs) & sam["deterministic"]].set_index("year").loc[2025:]
    assert found.projection.path("spawning_biomass")["value"].to_numpy() == pytest.approx(stored["ssb"], rel=1e-5)
    # SAM's F = 0 is 1e-6, which takes a third of a tonne.
    assert found.projection.path("catch")["value"].to_numpy() == pytest.approx(stored["catch"], rel=1e-6, abs=0.4)
    assert [advice.intermediate.landings, found.landings] == pytest.approx(
        stored["landings"].iloc[:2], rel=1e-6, abs=0.4
    )


def test_saithe_with_noise_is_sams_forecast_within_monte_carlo_error(saithe, sam):
    """Both have 10,000 draws. The bounds are three standard errors of the difference."""
    draws = 10_000
    found = by_name(advice_for(saithe, 2025, **SAITHE, uncertainty=True, draws=draws))["F=0.283"]
    stored = sam[~sam["deterministic"]].set_index("year").loc[2025:]
    for ours, theirs in [("spawning_biomass", "ssb"), ("catch", "catch")]:
        rows = found.projection.summary.loc[ours]
        error = np.sqrt(2) * np.sqrt(np.pi / 2) * rows["sd"] / np.sqrt(draws)
        assert (np.abs(rows["median"] - stored[theirs]) < 3 * error).all()
    risk = stored.loc[2027, "percent_below_blim"] / 100
    assert found.below_blim == pytest.approx(risk, abs=3 * np.sqrt(2 * risk * (1 - risk) / draws))


@pytest.mark.slow
def test_saithe_from_its_own_files_gives_sams_forecast(peers, sam, tmp_path):
    """The import's default years of biology, selectivity and recruitment are those of the stored forecast."""
    changes = {f"advice.{key}": value for key, value in (SAITHE | {"uncertainty": False}).items()}
    run = foreign.imported_run(peers / "sam" / "north-sea-saithe-2025", tmp_path, **changes)
    found = by_name(planned(run, ("advice",)).advice)["F=0.283"]
    stored = sam[(sam["scenario"] == "F = 0.283") & sam["deterministic"]].set_index("year")
    expected = [*stored.loc[2026, ["catch", "landings"]], stored.loc[2027, "ssb"]]
    assert [found.catch, found.landings, found.judged_biomass] == pytest.approx(expected, rel=1e-5)
