"""Gulf of Alaska Pacific cod against Thompson, Zenger and Dorn (1999)."""

import numpy as np
import pandas as pd
import pytest

import manual
import stockbook
from stockbook import tables
from stockbook.exhibits.published import beside, selectivity_beside
from stockbook.processes.selectivity import peaked
from support import ROOT, built, draft

RUN = "goa-pcod-1999"
PRINTED = ROOT / "data" / "goa-pcod" / "published"


@pytest.fixture(scope="module")
def chapter():
    return draft(RUN)


def test_the_replay_gives_table_2_27(chapter):
    rows = beside(chapter, "published").query("source == 'Table 2.27'")
    rows = rows[(rows["quantity"] != "spawning_biomass") | (rows["year"] != 1999)]
    assert len(rows) == 49
    assert rows["value"].to_numpy() == pytest.approx(rows["published"].to_numpy(), rel=0.015)
    assert chapter.model("published").kind == "replay"


def test_the_replay_gives_the_reference_points_limits_and_status(chapter):
    advice = chapter.result("advice", "published")
    assert [advice.reference["F40"], advice.reference["F35"]] == pytest.approx([0.38, 0.46], abs=0.012)
    assert advice.reference["B100"] == pytest.approx(247_000, rel=0.015)
    assert [advice.max_abc, advice.ofl] == pytest.approx([86_000, 102_200], rel=0.01)
    assert (advice.tier, advice.status.overfished, advice.status.approaching) == ("3a", False, False)


@pytest.mark.parametrize("number", range(1, 8))
def test_the_replay_gives_the_scenario_means(chapter, number):
    rows = beside(chapter, "published").query(f"scenario == 'long-{number}'")
    assert len(rows) == 39
    for quantity, series in rows.groupby("quantity"):
        rounding = 0.005 if quantity == "fishing_mortality" else 0  # Printed to two decimals.
        allowed = (0.035 if number == 4 else 0.02) * series["published"] + rounding
        assert ((series["value"] - series["published"]).abs() <= allowed).all()


def test_the_printed_surfaces_give_the_printed_posterior_and_catches(chapter):
    averaging = chapter.result("averaging", "published")
    assert averaging.weights.mean == pytest.approx([0.223, 1.15], rel=0.005)
    assert [averaging.catches["posterior"], averaging.catches["prior"]] == pytest.approx([76_400, 84_000], rel=0.005)


def test_the_fit_is_close_to_the_published_advice(chapter):
    fit, advice = chapter.model(), chapter.advice
    assert (fit.kind, chapter.warnings) == ("fit", [])
    assert [advice.max_abc, advice.ofl] == pytest.approx([86_000, 102_200], rel=0.05)
    assert fit.series("recruitment")["value"].corr(chapter.published("recruitment")) >= 0.98
    assert advice.abc == pytest.approx(min(chapter.result("averaging").catch, advice.max_abc))


@pytest.mark.parametrize(("column", "model"), [(1, "published"), (2, "base")])
def test_the_stocks_page_gives_the_current_figures(chapter, column, model):
    advice = chapter.result("advice", model)
    rows = beside(chapter, model).query("source == 'Table 2.27' and quantity == 'summary_biomass'")
    ours = {
        "F40%": advice.reference["F40"],
        "F35%": advice.reference["F35"],
        "B100% (t)": advice.reference["B100"],
        "2000 OFL (t)": advice.ofl,
        "2000 maxABC (t)": advice.max_abc,
        "2000 ABC (t)": advice.abc,
        "Age 3+ biomass, largest difference": 100 * (rows["value"] / rows["published"] - 1).abs().max(),
    }
    if model == "base":
        recruits = chapter.model().series("recruitment")["value"]
        ours["Recruitment, correlation"] = recruits.corr(chapter.published("recruitment"))
    assert ours == {quantity: manual.stated(manual.row(f"stocks/{RUN}.md", quantity)[column])[0] for quantity in ours}


def test_the_stocks_page_gives_the_fits_of_models_2_and_3(chapter):
    page, models = f"stocks/{RUN}.md", ["published-2", "pair-2", "published-3", "pair-3"]
    objectives = manual.row(page, "Objective (`base`: 505.8)")
    assert [chapter.model(name).objective for name in models] == manual.stated(*objectives)
    rows = [beside(chapter, name, f"model-{name[-1]}").set_index("quantity") for name in models]
    errors = manual.row(page, "Survey RMSE (printed: 0.203, 0.199)")
    assert [each.loc["RMSE:survey", "value"] for each in rows] == manual.stated(*errors)


def test_the_abc_rests_on_a_posterior_that_has_stopped_moving(chapter):
    averaging = chapter.result("averaging")
    assert (averaging.weighting, averaging.integration.settled) == ("posterior", True)
    assert abs(averaging.integration.last_change) < 0.01
    # Gauss-Hermite quadrature of order 5 on the prior, a different rule on other refits, gives these.
    assert [*averaging.weights.mean, chapter.advice.abc] == pytest.approx([0.370, 1.210, 65_660], rel=0.015)


@pytest.mark.slow
@pytest.mark.thorough
def test_a_grid_twice_as_fine_moves_the_abc_by_under_one_percent(chapter):
    finer = stockbook.refit(chapter, {"averaging.points": 13})
    used, check = (each.result("averaging").integration.refinements[-1] for each in (chapter, finer))
    assert check.spacing == pytest.approx(used.spacing / 2)
    assert finer.advice.abc == pytest.approx(chapter.advice.abc, rel=0.01)


def test_model_3_is_fitted_at_the_posterior_means(chapter):
    third = chapter.model("model-3")
    held = third.parameters["value"][["natural_mortality", "survey.catchability"]]
    assert list(held) == pytest.approx(chapter.result("averaging").weights.mean)
    assert chapter.model("model-2").objective < third.objective < chapter.model().objective - 0.5


@pytest.mark.parametrize("number", [2, 3])
def test_the_replays_of_models_2_and_3_give_their_printed_fit_and_fishing(chapter, number):
    replay = f"published-{number}"
    rows = beside(chapter, replay, f"model-{number}").set_index("quantity")
    assert rows.loc["RMSE:survey", "value"] == pytest.approx(rows.loc["RMSE:survey", "published"], rel=0.02)
    sizes = rows.filter(like="effective_size", axis=0)
    assert list(sizes["value"]) == pytest.approx(list(sizes["published"]), rel=0.13)
    row = tables.published_fishing(chapter, {replay: f"published-fishing-{number}"}).to_csv().splitlines()[1]
    printed, close = map(float, row.split(",")[1:3])
    assert (printed, close >= 147) == (156, True)


@pytest.mark.parametrize("number", [2, 3])
def test_refits_under_their_own_selectivity_follow_models_2_and_3(chapter, number):
    refit = chapter.model(f"pair-{number}")
    assert refit.series("recruitment")["value"].corr(chapter.published("recruitment", f"model-{number}")) > 0.99
    curves = selectivity_beside(chapter, refit.name, f"published-{number}")
    assert len(curves) == 7
    for rows in curves.values():
        rising = rows.loc[: rows["published"].idxmax()]
        assert list(rising["value"]) == pytest.approx(list(rising["published"]), abs=0.12)


def test_only_the_peaks_reach_the_fit_from_published_files(chapter):
    taken = chapter.model().parameters.query("source != ''").index
    assert taken.str.endswith(".peak").all()


def test_the_refitted_biology_is_within_three_standard_errors_of_the_printed(chapter):
    ours = chapter.model().parameters.query("status == 'estimated outside'")
    printed = chapter.model("published").parameters["value"][ours.index]
    assert len(ours) == 6
    assert ((ours["value"] - printed).abs() < 3 * ours["se"]).all()


def test_the_rescaled_parameters_of_table_2_23_give_table_2_26(chapter):
    given = pd.read_csv(PRINTED / "selectivity-parameters.csv", index_col="curve").iloc[1:]
    peaks = pd.read_csv(PRINTED / "peaks.csv", index_col="parameter")["value"]
    printed, bins = chapter.model("published").parameters["value"], np.array(chapter.model_settings().length_bins)
    errors = []
    for curve, row in given.iterrows():
        rise, peak, fall = 9 + (row[["S2", "S4", "S6"]] - 9) * 91 / 106
        assert peaks[f"{curve}.peak"] == pytest.approx(peak, abs=0.005)
        limbs = (rise - 9) / (peak - 9), row["S3"], peak, row["S5"], (fall - peak) / (100 - peak), row["S7"]
        errors += list(
            peaked(bins, 9, 100, row["S1"], *limbs) - printed[[f"{curve}.value[{each:g}]" for each in bins]].to_numpy()
        )
    assert (np.abs(errors) > 0.016).sum() <= 1


@pytest.mark.built
def test_jittered_starts_agree_and_every_scenario_is_written():
    rows = built(RUN)
    assert rows.query("quantity == 'jitter_same_optimum'")["value"].item() >= 5
    for model in ("base", "published"):
        expected = {f"{period}-{number}" for period in ("long", "short") for number in range(1, 8)}
        assert expected <= set(rows[rows["model"] == model]["scenario"])
