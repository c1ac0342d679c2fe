"""Pacific hake against Dorn et al. (1999)."""

import numpy as np
import pandas as pd
import pytest

from manual import row, stated
from stockbook.analyses.policies.compute import evaluate
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import choices
from stockbook.families.fitting import assess
from stockbook.reading.project import Project
from stockbook.results.residuals import pearson_residuals
from stockbook.run.checked import read_run
from support import ROOT, built

RUN = "hake-1998"
PRINTED = ROOT / "data" / "hake" / "published"
SPR_POLICIES = ["F35", "F40", "F45", "F40-10", "F45-10"]


@pytest.fixture(scope="module")
def run():
    return read_run(Project(ROOT), RUN)


@pytest.fixture(scope="module")
def fit(run):
    return assess(run.models["base"])


@pytest.fixture(scope="module")
def policies(run, fit):
    settings = run.settings.policies
    return evaluate(run.models["base"], fit, settings, settings.rules)


def printed(run, quantity, scenario=""):
    rows = run.data["chapter"]["published"].query("model == 'base' and quantity == @quantity and scenario == @scenario")
    return rows["value"].to_numpy()


def test_the_base_model_takes_no_start_or_value_from_the_original(run, fit):
    written = run.models["base"].settings.model_dump_json(exclude_defaults=True)
    assert '"start' not in written
    assert "published" not in written
    assert fit.converged
    assert fit.convergence.estimated == 273 - 10  # The original's, less the two surveys without weight.


@pytest.mark.parametrize(
    ("quantity", "tolerance"), [("summary_biomass", 0.013), ("spawning_biomass", 0.013), ("recruitment", 0.036)]
)
def test_the_fit_gives_table_12_in_every_year(run, fit, quantity, tolerance):
    assert fit.series(quantity)["value"].to_numpy() == pytest.approx(printed(run, quantity), rel=tolerance)


def test_the_largest_residuals_are_in_the_cells_that_figures_22_to_24_name(fit):
    residuals = pearson_residuals(fit).set_index(["fleet", "year", "bin"])["residual"]
    named = {("us", 1975, 2): 3.7, ("canada", 1986, 5): 5.1, ("acoustic", 1986, 6): -2.9}
    largest = residuals[residuals.abs().groupby("fleet").idxmax()]
    assert largest.to_dict() == pytest.approx(named, abs=0.15)


def test_the_mean_weights_are_those_of_table_13(fit):
    table = pd.read_csv(PRINTED / "life-history.csv", index_col="age").to_numpy().T
    assert 1000 * np.vstack([*fit.stock.catch_weight, fit.stock.weight]) == pytest.approx(table, abs=0.001)


def test_the_reference_points(policies):
    assert [policies.reference[f"F{each}"] for each in (35, 40, 45)] == pytest.approx([0.310, 0.246, 0.199], abs=0.001)
    assert policies.reference["B40"] == pytest.approx(864_000, rel=0.005)
    assert policies.unfished / policies.mean_recruitment == pytest.approx(1.216e-3, abs=1e-6)


@pytest.mark.parametrize("rule", SPR_POLICIES)
def test_the_yields_of_table_14(run, policies, rule):
    assert list(policies.projected(rule, "catch")["value"]) == pytest.approx(printed(run, "catch", rule), rel=0.02)


@pytest.mark.parametrize("rule", [*SPR_POLICIES, "hybrid"])
def test_the_cvs_of_table_14(run, policies, rule):
    for quantity in ("summary_biomass", "spawning_biomass", "recruitment", "exploitation", "catch"):
        expected = printed(run, f"{quantity}_cv", rule)
        assert list(policies.projected(rule, quantity)["cv"]) == pytest.approx(expected, abs=0.013)


def test_the_printed_hybrid_rule_gives_the_printed_yields_and_lies_in_the_range_of_tunings(run, policies):
    catches = policies.projected("hybrid-printed", "catch")["value"]
    assert list(catches) == pytest.approx(printed(run, "catch", "hybrid"), rel=0.03)
    fishing = policies.tunings("hybrid")["fishing"]
    assert fishing.min() < fishing[""] < printed(run, "target_F", "hybrid")[0] < fishing.max()


def reproduced(quantity):
    return stated(row(f"stocks/{RUN}.md", quantity)[1])


def test_the_stocks_page_gives_the_current_figures(policies):
    catches = {
        rule: policies.projected(rule, "catch")["value"].iloc[0] / 1000
        for rule in ("F40-10", "hybrid", "hybrid-printed")
    }
    tuned = policies.tunings("hybrid")["fishing"]
    ours = {
        "F35%, F40%, F45% of the U.S. fishery": [policies.reference[f"F{each}"] for each in (35, 40, 45)],
        "Canadian multipliers": [policies.rates[f"F{each}"].multipliers["canada"] for each in (35, 40, 45)],
        "B40% (million t)": [policies.reference["B40"] / 1e6],
        "1999 catch under F40% with the 40-10 rule (thousand t)": [catches["F40-10"]],
        "Hybrid rule: F, and its range over six tunings": [tuned[""], tuned.min(), tuned.max()],
        "Hybrid rule: 1999 catch as retuned, and with the printed F and inflection (thousand t)": [
            catches["hybrid"],
            catches["hybrid-printed"],
        ],
    }
    assert ours == {quantity: reproduced(quantity) for quantity in ours}


@pytest.mark.built
def test_the_stocks_page_gives_the_other_models_biomass():
    rows = built(RUN).query("scenario == '' and quantity == 'summary_biomass' and year == 1998")
    biomass = rows.set_index("model")["value"] / 1e6
    assert list(biomass[["q-0.8", "base", "q-1.2"]]) == reproduced("1998 biomass at q = 0.8, 1.0, 1.2 (million t)")
    assert [biomass["model-2"] / biomass["base"]] == reproduced("1998 biomass of Model 2 over the base model's")
    assert [biomass["model-3"]] == reproduced("1998 biomass of Model 3 (million t)")


def test_the_stated_choices_are_those_that_the_policies_use(run, fit):
    made = {each.subject: each.made for each in choices(Chapter(run, {"fit/base": fit}, draft=True))}
    assert made["Shares of the yield under the policies"] == "U.S. fishery 75%, Canadian fishery 25%"
    assert "Shares of future F" not in made
    assert "U.S. fishery, 1994–1998" in made["Weights in the policies' projections, in place of those above"]


def test_the_chapters_states_of_nature_differ_in_catchability_alone(run):
    surveys = [
        run.models[name].settings.surveys["acoustic"] for name in run.settings.policies.decision.variants["alike"]
    ]
    assert [each.catchability.fixed for each in surveys] == [1.2, 1.0, 0.8]
    assert surveys[0].selectivity == surveys[1].selectivity == surveys[2].selectivity


@pytest.mark.built
def test_with_constrained_recruits_the_retrospective_is_one_sided():
    rows = built(RUN).fillna({"year": 0}).query("scenario == ''").set_index(["quantity", "year", "model"])["value"]
    assert rows["mohns_rho", 0, "constrained"] == pytest.approx(-0.25, abs=0.006)
    assert rows["summary_biomass", 1998, "constrained"] == pytest.approx(
        rows["summary_biomass", 1998, "base"], rel=0.01
    )


@pytest.mark.parametrize(("model", "biomass"), [("q-0.8", 2_000_000), ("q-1.2", 1_575_000)])
def test_the_stock_sizes_of_table_15(run, fit, model, biomass):
    other = assess(run.models[model], fit)
    assert other.converged
    assert other.value("summary_biomass", 1998) == pytest.approx(biomass, rel=0.005)


@pytest.mark.built
def test_the_posterior_of_1998_biomass():
    rows = built(RUN).query("model == 'base' and scenario == 'posterior' and year == 1998").set_index("quantity")
    assert list(rows.loc["summary_biomass", ["lower", "upper"]]) == pytest.approx([1.35e6, 2.20e6], rel=0.08)
    assert rows.loc["r_hat:summary_biomass", "value"] <= 1.01
    assert rows.loc["effective_draws:summary_biomass", "value"] >= 400


@pytest.mark.built
def test_every_model_converges_and_the_decision_table_is_whole():
    rows = built(RUN)
    assert rows.query("quantity == 'converged'")["value"].all()
    table = rows[rows["scenario"].str.contains("@")].set_index(["quantity", "year", "scenario", "model"])["value"]
    depletion, catch = (table.sort_index()[key].unstack() for key in [("depletion", 2001), ("catch", 1999)])
    assert depletion.shape == (12, 3)
    assert (depletion["q-0.8"] > depletion["base"]).all()
    assert (catch.std(axis=1) < 1).all()
