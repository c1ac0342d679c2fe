"""A Stock Synthesis run's samples, weights, fits and biology, against the report's own figures."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import foreign
from stockbook.analyses.diagnostics.residual_tests import composition_tests
from stockbook.formats.stock_synthesis.fits_and_biology import fits_and_biology
from stockbook.formats.stock_synthesis.labels import with_labels
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.results.assessment import Assessment
from stockbook.results.residuals import data_kind, effective_sizes, mean_fits, pearson_residuals

PLAICE, SKATE = "accepted/bsai-alaska-plaice-2024", "accepted/west-coast-big-skate-2019"
SNAPPER, M23 = "accepted/sedar84-sttj-yellowtail-snapper", "ai-pcod/2023-M23.0"
WITH_PROPORTIONS = [PLAICE, SNAPPER, M23, "accepted/bsai-alaska-skate-2023/ss3", "ss3/simple_small"]
RUNS = [
    *WITH_PROPORTIONS,
    *(SKATE, "accepted/bsai-flathead-2024/ss3", "ai-pcod/2024-M24.1", "ss3/Hake_2018", "ss3/two_morph_seas_areas"),
    *("ss3-inputs/2-hake-2025", "ss3-inputs/4-goa-cod-2025"),
]


def fit_of(report, output):
    tables = fits_and_biology(report, output)
    names = {"index_fits": "indices", "composition_fits": "compositions"}
    fields = {names.get(name, name): table for name, table in tables.items() if name != "indices"}
    fields = {name: table for name, table in fields.items() if name in Assessment.__dataclass_fields__}
    return Assessment("base", "stock-synthesis", "import", report.years[-1], pd.DataFrame(), **fields)


@cache
def read(folder):
    report = Report((folder / "Report.sso").read_text(encoding="utf-8"), "Report.sso")
    other = folder / "CompReport.sso"
    return report, fit_of(report, Output(other.read_text(encoding="utf-8"), other.name) if other.exists() else None)


def summaries(report):
    """The report's own summary of each fleet's samples, by fleet and kind."""
    found = {}
    for at, line in enumerate(report.lines):
        if "HarMean_effN" in line:
            for row in report.lines[at + 1 :]:
                if not re.match(r"[456] \d+ \S+ #", row):
                    break
                cells = dict(zip(line.split(), row.split(), strict=True))
                kind = {"4": "length", "5": "age", "6": "size"}[row[0]]
                found[report.fleets[int(cells["Fleet"])], kind] = cells
    return found


@pytest.mark.parametrize("name", RUNS)
def test_sample_sizes_and_weights_equal_the_reports_own(peers, name):
    report, fit = read(peers / name)
    stated = summaries(report)
    tests = composition_tests(fit, 1)
    samples = effective_sizes(fit)
    assert len(tests)
    for series, rows in samples.groupby(["fleet", data_kind(samples["kind"])]):
        own = stated[series]
        size = float(own["mean_Nsamp_adj" if own["mean_Nsamp_DM"] == "NA" else "mean_Nsamp_DM"])
        assert len(rows) == int(own["Npos"])
        assert rows["input_size"].mean() == pytest.approx(float(own["mean_Nsamp_in"]), rel=2e-5)
        assert rows["effective"].mean() == pytest.approx(float(own["mean_effN"]), rel=2e-5)
        assert tests.loc[series, "size"] == pytest.approx(size, rel=2e-5)
        assert tests.loc[series, "mcallister_ianelli"] == pytest.approx(float(own["HarMean_effN"]) / size, rel=2e-5)


@pytest.mark.parametrize("name", WITH_PROPORTIONS)
def test_the_proportions_divide_into_the_samples_that_the_report_lists(peers, name):
    _, fit = read(peers / name)
    keys = ["fleet", "kind", "year", "season", "sample"]
    bins = fit.compositions
    terms = bins.assign(
        top=bins["predicted"] * (1 - bins["predicted"]), bottom=(bins["observed"] - bins["predicted"]) ** 2
    )
    sums = terms.groupby(keys)[["observed", "top", "bottom"]].sum()
    listed = fit.samples.set_index(keys)["effective"].sort_index()
    assert list(sums.index) == list(listed.index)
    np.testing.assert_allclose(sums["observed"], 1, atol=1e-4)
    np.testing.assert_allclose((sums["top"] + 1e-6) / (sums["bottom"] + 1e-6), listed, rtol=1e-3)


@pytest.mark.parametrize("name", [PLAICE, M23])
def test_the_mean_age_and_length_are_the_same_without_the_proportions(peers, name):
    _, fit = read(peers / name)
    columns = ["year", "observed", "predicted"]
    np.testing.assert_allclose(
        mean_fits(replace(fit, compositions=pd.DataFrame()))[columns], mean_fits(fit)[columns], 1e-4
    )


def test_pearson_residuals_equal_the_reports_own(peers):
    rows = [line.split() for line in (peers / PLAICE / "CompReport.sso").read_text(encoding="utf-8").split("\n")]
    stated = [float(row[18]) for row in rows if len(row) == 27 and row[9] in ("LEN", "AGE") and row[26] == "_"]
    np.testing.assert_allclose(pearson_residuals(read(peers / PLAICE)[1])["residual"], stated, atol=1e-3)


def test_the_weights_of_real_runs(peers):
    plaice = composition_tests(read(peers / PLAICE)[1], 1)
    assert round(plaice.xs("age", level=1)["mcallister_ianelli"].iloc[1], 2) == 4.10
    assert round(composition_tests(read(peers / M23)[1], 1).loc[("Srv", "age"), "francis"], 3) == 1.003


def test_a_super_period_keeps_its_years(peers):
    samples = read(peers / SNAPPER)[1].samples
    assert list(samples.loc[samples["years"] != "", "years"]) == ["2012 2013 2016 2017 2018 2019 2020 2021 2022"]


def test_an_index_keeps_its_own_error_apart_from_the_estimated_one(peers):
    first = read(peers / SKATE)[1].indices.iloc[0]
    assert list(first[["year", "input_log_sd", "log_sd", "unit"]]) == [2003, 0.196577, 0.359841, "t"]


def test_discards_and_mean_weights_have_the_likelihood_that_the_report_gives_them(peers):
    report, fit = read(peers / SKATE)
    fits = fit.other_fits
    squares = (1.959964 * (fits["observed"] - fits["predicted"]) / (fits["upper"] - fits["observed"])) ** 2
    discards = report.section("DISCARD_OUTPUT", "Like").numbers("Like")
    weights = report.section("MEAN_BODY_WT_OUTPUT", "NeglogL").numbers("NeglogL")
    np.testing.assert_allclose(squares[fits["kind"] == "discard"] / 2, discards, atol=1e-3)
    np.testing.assert_allclose(15.5 * np.log1p(squares[fits["kind"] == "mean_weight"] / 30), weights, atol=1e-3)


@pytest.mark.parametrize("name", [PLAICE, SKATE, M23, "ss3/simple_small", "ss3/Hake_2018"])
def test_biology_is_that_of_the_last_year(peers, name):
    report, fit = read(peers / name)
    stated = report.section("AGE_SELEX", "Factor", "Yr").where(Factor="Fecund", Yr=report.years[-1])
    females = fit.biology_at_age.dropna(subset="fecundity")
    np.testing.assert_allclose(females["fecundity"], stated.at_age(report.ages).iloc[0] * 1000 / report.fish, rtol=1e-4)
    assert "maturity" not in females or 0.9 < females["maturity"].max() <= 1


def ages_at_length(years, fish, sexes):
    """CompReport.sso with samples that are drawn exactly as the likelihood assumes."""
    random = np.random.default_rng(1)
    ages, lengths = np.arange(1, 6), np.arange(15, 75, 5)
    mean = 90 * (1 - np.exp(-0.25 * ages))
    key = np.exp(-0.5 * ((lengths[:, None] - mean) / 8) ** 2)
    key /= key.sum(axis=1, keepdims=True)
    rows = [
        f"{year} 1 2 AGE {sex} {sex} {length} {length} {age} {count / fish:g} {share:g} {fish} _"
        for year in years
        for sex in sexes
        for length, shares in zip(lengths, key, strict=True)
        for age, count, share in zip(ages, random.multinomial(fish, shares), shares, strict=True)
    ]
    header = "Yr Seas Fleet Kind Sexes Sex Lbin_lo Lbin_hi Bin Obs Exp Nsamp_adj Used?"
    return "\n".join(["#V3.30.22.1", "StartTime: noon", header, *rows, "", "End_comp_data"])


@pytest.mark.parametrize("sexes", [[1], [1, 2]])
def test_ages_at_length_that_are_drawn_as_assumed_keep_their_weight(sexes):
    output = Output(ages_at_length(range(1601, 2001), 20, sexes), "CompReport.sso")
    tests = composition_tests(fit_of(Report(foreign.report(), "Report.sso"), output), 1).loc["Spring_survey", "age"]
    assert tests["samples"] == 400 * 12 * len(sexes)
    assert tests["francis"] == pytest.approx(1, abs=3 * np.sqrt(2 / 400))
    assert tests["sd"] == pytest.approx(1, abs=0.03)


def test_an_early_release_keeps_both_sexes_of_a_length_sample_together():
    rows = ["2002 1 2 LEN 3 1 1 1 10 0.5 0.4 10 _", "2002 1 2 LEN 3 2 1 43 10 0.5 0.6 10 _", "", "End_comp_data"]
    header = "Yr Seas Fleet Kind Pick_sex Sex Lbin_lo Lbin_hi Bin Obs Exp N Used?"
    output = Output("\n".join(["#V3.30.07.01", "StartTime: noon", header, *rows]), "CompReport.sso")
    assert list(effective_sizes(fit_of(Report(foreign.report(), "Report.sso"), output))["effective"]) == pytest.approx(
        [24]
    )


def test_a_table_that_no_advice_rests_on_does_not_stop_the_import():
    section = "\nDISCARD_OUTPUT report:25\nFleet Yr Seas Obs Exp Std_use Use\n1 2002 1 0.2\n\nAGE_SELEX report"
    tables = fits_and_biology(Report(foreign.report().replace("\nAGE_SELEX report", section), "Report.sso"), None)
    assert re.search(r"leaves out the run's discards.* line \d+: the row ends", tables["unread"]["warning"].item())
    assert len(tables["selectivity"])


def test_dirichlet_multinomial_samples_start_from_their_estimated_size():
    section = [
        "FIT_AGE_COMPS report:28",
        "Fleet Yr Seas SuprPer Use Nsamp_in Nsamp_adj Nsamp_DM effN",
        *("2 2002 1 start _ 20 10 4 8", "2 2003 1 end skip 1 1 1 1", "2 2002 1 _ _ 60 30 12 24"),
    ]
    text = foreign.report().replace("\nAGE_SELEX report", "\n".join(["", *section, "", "AGE_SELEX report"]))
    fit = fit_of(Report(text, "Report.sso"), Output(foreign.COMPOSITIONS, "CompReport.sso"))
    assert list(fit.compositions["size"]) == [4, 4, 12, 12]
    assert list(fit.samples["years"]) == ["2002 2003", ""]
    assert composition_tests(fit, 1)["mcallister_ianelli"].item() == pytest.approx(12 / 8)


@pytest.mark.parametrize(
    ("name", "value", "fleet", "label"),
    [
        ("NatM_uniform_Fem_GP_1_BLK2repl_2016", 0.4, "", "Natural mortality, females, from 2016"),
        ("VonBert_K_Mal_GP_1", 0.2, "", "Growth coefficient, k, males"),
        ("VonBert_K_Mal_GP_1", 0, "", "Growth coefficient, k, males (log offset)"),
        (
            "Size_DblN_peak_Fixed_gear(1)_DEVadd[1991]",
            1,
            "Fixed_gear",
            "selectivity at length: peak, deviation in 1991",
        ),
        ("AgeSel_2Male_Peak_N.Survey", 1, "N-Survey", "selectivity at age: males' offset, peak"),
        ("Q_extraSD_N.Survey(2)", 1, "N-Survey", "extra log SD of the index"),
        ("InitF_seas_1_flt_1Fixed_gear", 1, "Fixed_gear", "initial fishing mortality"),
        ("Something_new", 1, "", "Something_new"),
    ],
)
def test_parameters_are_named_in_words(name, value, fleet, label):
    parameters = pd.DataFrame({"value": [value, 60]}, [name, "L_at_Amax_Mal_GP_1"])
    found = with_labels(parameters, {1: "Fixed_gear", 2: "N-Survey"})
    assert tuple(found.loc[name, ["fleet", "label"]]) == (fleet, label)
