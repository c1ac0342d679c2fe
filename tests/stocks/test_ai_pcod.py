"""Aleutian Islands Pacific cod against Spies, Thompson, Barbeaux and Ianelli (2019)."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from manual import row, stated
from stockbook import paragraphs, tables
from stockbook.councils.north_pacific.limits import Limits
from stockbook.exhibits.published import beside
from stockbook.families.fitting import assess
from stockbook.formats.spm.stock_file import read_stock_file
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import ROOT, built, draft

RUN = "ai-pcod-2019"


@pytest.fixture(scope="module")
def chapter():
    return draft(RUN)


def test_the_replay_gives_table_7(chapter):
    rows = beside(chapter, "published").query("source == 'Table 7'")
    assert len(rows) == 87
    assert rows["value"].to_numpy() == pytest.approx(rows["published"].to_numpy(), rel=0.0265)
    assert chapter.model("published").kind == "replay"


def test_the_replay_gives_the_limits_of_tier_3b_and_prints_the_adjusted_rates(chapter):
    advice = chapter.result("advice", "published")
    assert [advice.abc, advice.ofl] == pytest.approx([22_620, 27_343], rel=0.027)
    assert (advice.tier, advice.status.overfished, advice.status.approaching) == ("3b", False, False)
    adjusted = advice.reference["F40"] * (advice.spawning_biomass / advice.reference["B40"] - 0.05) / 0.95
    line = next(line for line in tables.summary(chapter, "published").to_csv().splitlines() if "max FABC" in line)
    assert float(line.split(",")[-2]) == pytest.approx(adjusted)
    assert f"{adjusted:.3f}" in paragraphs.harvest_rule(chapter, "published")


@pytest.mark.parametrize(("column", "model"), [(1, "published"), (2, "base"), (3, "tier5")])
def test_the_stocks_page_gives_the_current_figures(chapter, column, model):
    advice = chapter.result("advice", model)
    ours = {"2019 maxFABC": advice.max_f_abc, "2019 OFL (t)": advice.ofl, "2019 ABC (t)": advice.abc}
    if model != "tier5":
        points, rows = advice.reference, beside(chapter, model).query("source == 'Table 7'")
        largest = 100 * (rows["value"] / rows["published"] - 1).abs().groupby(rows["quantity"]).max()
        fishing = chapter.model(model).series("fishing_mortality")["value"]
        ours |= {
            "F40%": points["F40"],
            "F35%": points["F35"],
            "B100% (t)": points["B100"],
            "Age 1+ biomass, largest difference": largest["summary_biomass"],
            "Spawning biomass, largest difference": largest["spawning_biomass"],
            "Years with F above F35%": (fishing > points["F35"]).sum(),
        }
    assert ours == {quantity: stated(row(f"stocks/{RUN}.md", quantity)[column])[0] for quantity in ours}


def test_the_fit_and_the_smoother_converge_and_each_is_in_its_own_tier(chapter):
    assert chapter.warnings == []
    assert (chapter.model("base").parameters["source"] == "").all()
    fifth = chapter.result("advice", "tier5")
    assert (chapter.result("advice", "base").tier[0], fifth.tier) == ("3", "5")
    assert 73_608 < fifth.ofl / 0.4 < 84_409  # The range of the last three surveys.


def test_the_advice_is_the_replays_and_its_path_is_the_one_that_the_original_describes(chapter):
    assert chapter.advice is chapter.result("advice", "published")
    fishing, spawning = (chapter.model().series(name)["value"] for name in ("fishing_mortality", "spawning_biomass"))
    reference = chapter.advice.reference
    # Its text has fishing above the limit in 2007-2012, and the stock below B35% in 2009-2016.
    assert {*fishing.index[fishing > reference["F35"]]} <= {*range(2007, 2013)}
    assert {*spawning.index[spawning < reference["B35"]]} <= {*range(2009, 2017)}


def test_the_printed_maturity_curves_give_their_midpoints_and_starks_column(chapter):
    curves = chapter.table("maturity-curves").set_index("samples")
    assert list(-curves["intercept"] / curves["slope"]) == pytest.approx(list(curves["half_mature"]), rel=0.001)
    stark, column = curves.loc["Stark"], chapter.table("maturity-stark")
    computed = 1 / (1 + np.exp(-stark["intercept"] - stark["slope"] * column["age"]))
    assert list(computed) == pytest.approx(list(column["value"]), abs=0.001)


def test_the_priors_are_those_of_table_6(chapter):
    printed = chapter.table("published-parameters").set_index("parameter")
    for fleet in ("fishery", "survey"):
        for name, parameter in chapter.model_settings("base").fleets[fleet].curve.parameters.items():
            value, lower, upper = printed.loc[f"{fleet}.selectivity.{name}"]
            assert [parameter.prior.mean, parameter.prior.sd] == pytest.approx(
                [value, (upper - lower) / 3.92], abs=1e-4
            )


def test_the_weights_that_the_model_really_used_give_its_reference_points(peers):
    file = peers / "ai-pcod" / "2019-projection-input" / "aicod.dat"
    weights = read_stock_file(file, file.name).schedules["spawning_weight"].tolist()
    real = {f"models.published.weight.{key}": None for key in ("scale", "exponent", "length_unit", "factor")}
    run = read_run(
        Project(ROOT), RUN, real | {"models.published.weight.values": weights, "models.published.weight.unit": "kg"}
    )
    points = Limits(assess(run.models["published"]), run.settings.advice, 2018).reference
    assert [points["B100"], points["F40"], points["F35"]] == pytest.approx([96_132, 0.686, 0.880], rel=0.001)


def real_compositions(folder):
    """Fishery lengths and survey ages to 2018 as tables, and the settings that go with them, from a later model."""
    lines = [line.partition("#")[0].split() for line in (folder / "data_echo.ss_new").read_text().splitlines()]
    bins = [float(each) for each in next(line for line in lines if len(line) == 117)]
    lengths = [["fishery", line[0], *line[5:]] for line in lines if len(line) == 123 and line[2] == "1"]
    ages = [["survey", line[0], *line[8:]] for line in lines if len(line) == 19 and line[2] == "-2"]
    frames = {
        name: pd.DataFrame(rows, columns=["fleet", "year", "sample_size", *heads]).query("year <= '2018'")
        for name, rows, heads in [("lengths", lengths, bins), ("ages", ages, range(1, 11))]
    }
    misread = re.search(r"AGE_AGE_KEY report.*?\nSD (.*?)\n", (folder / "Report.sso").read_text(), re.S)[1]
    control = (folder / "control.ss_new").read_text()
    cvs = [float(re.search(rf"(.*)# CV_{age}_Fem", control)[1].split()[2]) for age in ("young", "old")]
    # Its data file holds the sizes before this multiplier: kind 4 (lengths), fleet 1 (the fishery).
    factor = float(re.search(r"#_Factor +Fleet +Value\s+4 +1 +(\S+)", control)[1])
    errors = [float(sd) for sd in misread.split()[1:]]
    return frames, {"length_bins": bins, "growth.cv": cvs, "ageing_error": errors, "size_factor": factor}


@pytest.mark.slow
def test_the_full_model_converges_on_the_real_compositions_by_parameter_file_alone(peers, tmp_path):
    frames, settings = real_compositions(peers / "ai-pcod" / "2023-M23.0")
    shutil.copytree(ROOT / "data" / "ai-pcod", tmp_path / "data" / "ai-pcod")
    for name, frame in frames.items():
        frame.to_csv(tmp_path / "data" / "ai-pcod" / f"{name}.csv", index=False)
    # The model is the one that the stock's page of the manual gives.
    page = (ROOT / "docs" / "stocks" / f"{RUN}.md").read_text("utf-8")
    full = re.search(r"```yaml\n(  full:.*?)```", page, re.S)[1]
    for key, value in settings.items():
        full = re.sub(rf"{key}: .*", f"{key}: {value}", full)
    shipped = (ROOT / "parameters" / f"{RUN}.yaml").read_text("utf-8")
    (tmp_path / "parameters").mkdir()
    (tmp_path / "parameters" / f"{RUN}.yaml").write_text(shipped.replace("\n  tier5:", f"\n{full}\n  tier5:"), "utf-8")
    agreement = {}
    mid_year = {"models.full.growth.time": 0.5, "models.full.initial.fishing_mortality": "estimate"}
    for name, changes in {"as given": {}, "mid-year": mid_year}.items():
        run = read_run(Project(tmp_path), RUN, changes)
        fit = assess(run.models["full"])
        assert (fit.converged, fit.convergence.at_bounds, fit.warnings) == (True, (), ())
        assert fit.compositions.groupby("kind")["year"].nunique().to_dict() == {"age": 12, "length": 28}
        rows = run.data["chapter"]["published"].query("quantity == 'spawning_biomass' and source == 'Table 7'")
        ours, printed = fit.series("spawning_biomass")["value"].to_numpy(), rows["value"].to_numpy()
        catchability, gap = fit.parameters.loc["survey.catchability", "value"], np.mean(ours / printed - 1)
        agreement[name] = f"| {catchability:.2f} | {gap:+.0%} | {np.corrcoef(ours, printed)[0, 1]:.2f} |"
    # The scale does not agree with Table 7, and the manual must say by how much.
    assert all(cells in page for cells in agreement.values()), agreement


@pytest.mark.built
def test_the_chains_mix_and_the_diagnostics_are_written():
    rows = built(RUN).query("model == 'base'")
    assert "mohns_rho" in set(rows["quantity"])
    assert rows.query("quantity == 'jitter_same_optimum'")["value"].item() >= 9
    fitted, sampled = (
        rows.query(f"quantity == 'spawning_biomass' and year == 2018 and scenario == '{each}'").iloc[0]
        for each in ("", "posterior")
    )
    assert sampled["lower"] < fitted["value"] < sampled["upper"]
    assert "has not mixed" not in (ROOT / "reports" / RUN / "chapter.qmd").read_text("utf-8")
