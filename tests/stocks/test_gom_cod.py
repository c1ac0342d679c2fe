"""Gulf of Maine cod against Butterworth and Rademeyer. Published values are from its Tables 2 and 3."""

import pandas as pd
import pytest

import stockbook
from manual import row, stated
from stockbook.analyses.diagnostics.retrospective import peel
from stockbook.analyses.msy.compute import assess_msy
from stockbook.exhibits.chapter import Chapter
from stockbook.families.fitting import assess
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import ROOT, built, draft

RUN = "gom-cod-2004"
VPA = {  # squares for ages 1-6; spawning biomass and its tolerance; BMSY by Beverton-Holt and Ricker
    "vpa-mayo-col": (165.99, 21_000, 0.01, 72_100, 30_900),
    "vpa-rc": (166.01, 21_300, 0.01, 61_200, 27_800),
    "vpa-alt": (169.33, 20_700, 0.05, 81_000, 31_800),
    "vpa-alt-est": (163.36, 30_800, 0.05, 44_400, 29_500),
}
PRODUCTION = {  # thousand t: spawning biomass, K, BMSY, MSY
    1: (37.1, 127.3, 46.9, 13.4),
    2: (32.4, 82.3, 33.5, 12.8),
    3: (37.3, 126.5, 47.5, 13.5),
    4: (37.8, 205.0, 36.1, 10.5),
    5: (26.1, 75.3, 31.3),
    6: (27.9, 73.6, 28.9),
    7: (50.6,),
    8: (62.1,),
}


@pytest.fixture(scope="module")
def run():
    return read_run(Project(ROOT), RUN)


@pytest.fixture(scope="module")
def values():
    """By model, scenario and quantity, for 2004 or without a year."""
    rows = built(RUN)
    rows = rows[rows["year"].isna() | (rows["year"] == 2004)]
    return rows.set_index(["model", "scenario", "quantity"])["value"].sort_index()


@pytest.mark.parametrize("model", VPA)
def test_each_vpa_gives_table_3(run, model):
    squares, biomass, tolerance, *targets = VPA[model]
    fit = assess(run.models[model])
    found = assess_msy(fit, run.settings.msy)
    assert fit.converged
    assert fit.value("sum_of_squares_true_ages") == pytest.approx(squares, abs=0.6)
    assert fit.value("spawning_biomass", 2004) == pytest.approx(biomass, rel=tolerance)
    assert list(found.points["BMSY"][["beverton-holt", "ricker"]]) == pytest.approx(targets, rel=0.06)
    assert list(found.status["overfished"]) == [model != "vpa-alt-est", False]
    thousands = [fit.value("spawning_biomass", 2004) / 1000, *found.points["BMSY"][["beverton-holt", "ricker"]] / 1000]
    assert [fit.value("sum_of_squares_true_ages"), *thousands] == stated(*row(f"stocks/{RUN}.md", model))


def test_the_reference_fit_is_a_needle_and_its_stalling_peel_converges(run):
    inputs = run.models["aspm-1"]
    fit = assess(inputs)
    assert fit.converged
    assert fit.convergence.is_needle
    assert fit.estimates["se"].isna().all()
    assert "Standard error" not in stockbook.tables.parameters(Chapter(run, {"fit/aspm-1": fit}, True)).to_csv()
    assert [peel(inputs, fit, year).converged for year in range(1999, 2004)] == [True] * 5


def test_the_rescaled_catches_keep_the_tonnage(run):
    original, rescaled = (run.models[name].tables["catch"]["catch"] for name in ("vpa-mayo-col", "vpa-rc"))
    assert rescaled.to_numpy() == pytest.approx(original.to_numpy(), rel=0.005)


def test_the_files_that_repeat_a_table_agree():
    folder = ROOT / "data" / "gom-cod"
    ages, indices = (pd.read_csv(folder / name).set_index("fleet") for name in ("ages.csv", "indices-at-age.csv"))
    assert (ages.drop("fishery").to_numpy() == indices.drop("lpue").to_numpy()).all()
    assert (ages.loc["fishery"].to_numpy() == pd.read_csv(folder / "catch-at-age.csv").to_numpy()).all()


@pytest.mark.built
@pytest.mark.parametrize("case", PRODUCTION)
def test_each_case_gives_table_2(values, case):
    found, (biomass, *rest) = values[f"aspm-{case}", ""] / 1000, PRODUCTION[case]
    assert found["spawning_biomass"] == pytest.approx(biomass, rel=0.04)
    assert list(found[["K", "BMSY", "MSY"]])[: len(rest)] == pytest.approx(rest, rel=0.05)
    ours = [1000 * found["objective"], *found[["K", "spawning_biomass", "BMSY", "MSY"]]]
    assert ours == stated(*row(f"stocks/{RUN}.md", f"aspm-{case}"))


@pytest.mark.built
def test_the_reference_posterior_gives_table_2(values):
    medians = values["aspm-1", "posterior"][["K", "spawning_biomass", "BMSY"]]
    assert list(medians) == pytest.approx([150_300, 45_300, 56_200], rel=0.1)


@pytest.mark.built
@pytest.mark.parametrize("case", PRODUCTION)
def test_each_posterior_mixes(run, values, case):
    found, settings = values[f"aspm-{case}", "posterior"], run.settings.mcmc.of(f"aspm-{case}")
    assert found["r_hat"] <= 1.01
    assert found["divergences"] < 0.01 * settings.chains * settings.draws
    assert found["effective_draws:spawning_biomass"] >= 400
    if case == 6 and found["effective_draws"] < 400:
        pytest.xfail("A known gap: the chains seldom visit the lobe in which the stock collapses around 1910.")
    assert found["effective_draws"] >= 400


@pytest.mark.built
@pytest.mark.parametrize(("case", "ratios"), [(1, [0.52, 0.72]), (2, [0.68, 0.89])])
def test_the_posterior_ratios_of_selectivity_are_below_one(case, ratios):
    rows = built(RUN).query(f"model == 'aspm-{case}' and scenario == 'posterior'").set_index("quantity")
    rows = rows.loc[["fishery.selectivity.tail", "nefsc-spring.selectivity.tail"]]
    assert list(rows["value"]) == pytest.approx(ratios, abs=0.1)
    assert rows["upper"].max() < 1


@pytest.mark.built
@pytest.mark.parametrize("case", PRODUCTION)
def test_each_sampled_case_has_a_posterior_interval_for_bmsy(case):
    rows = built(RUN).query(f"model == 'aspm-{case}' and scenario == 'posterior' and quantity == 'BMSY'")
    ((lower, median, upper),) = rows[["lower", "value", "upper"]].to_numpy()
    assert 0 < lower < median < upper


@pytest.mark.built
def test_flat_selectivity_costs_about_35_units(values):
    assert values["aspm-5", "", "objective"] - values["aspm-1", "", "objective"] == pytest.approx(35, abs=1.5)


@pytest.mark.built
def test_only_flat_selectivity_with_beverton_holt_is_overfished(values):
    verdicts = values.xs("overfished", level="quantity")
    assert set(verdicts.index[verdicts == 1]) == {(name, "beverton-holt") for name in list(VPA)[:3]}


@pytest.mark.built
def test_every_fit_converged_from_several_starts(run, values):
    assert {f"aspm-{case}" for case in range(1, 19)} | set(VPA) <= set(run.models)
    assert [values[name, "", "converged"] for name in run.models] == [1] * len(run.models)
    assert min(each.settings.estimation.starts for each in run.models.values()) >= 3


@pytest.mark.built
@pytest.mark.parametrize("case", ["aspm-3", "aspm-6"])
def test_the_wider_search_finds_a_better_minimum(values, case):
    assert values[f"{case}-best", "", "objective"] < values[case, "", "objective"] - 0.1


@pytest.mark.built
def test_the_overfished_vpa_gets_a_ten_year_plan(values):
    plan = draft(RUN).result("rebuilding", "vpa-rc")
    assert plan.target == pytest.approx(values["vpa-rc", "beverton-holt", "BMSY"])
    assert plan.maximum_years == 10
    assert plan.solved.probability >= 0.5
    assert plan.adopted.fishing <= values["vpa-rc", "beverton-holt", "FMSY"]
    assert plan.adopted.biomass[50][plan.deadline] >= plan.target
