"""The survey smoother against theory, and against the stored answers of the rema package."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from small_runs import computed, imported, written
from stockbook import InputError, paragraphs, tables
from stockbook.formats.importing import import_files

TABLE = """strata,year,biomass,cv
East,2001,1000,0.1
East,2003,1900,0.2
East,2004,0,NA
East,2006,700,0.15
East,2008,1200,0.1
West,2001,300,0.3
West,2003,NA,NA
West,2006,900,0.2
West,2008,400,0.2
"""


def settings(year=2008, advice=None, **model):
    base = {"family": "survey-smoother", "biomass": {"file": "survey.csv", "unit": "t"}}
    return {"year": year, "models": {"base": base | model}, "advice": advice}


def test_the_likelihood_and_estimates_are_those_of_the_equivalent_normal_model(tmp_path):
    east = "\n".join(line.partition(",")[2] for line in TABLE.splitlines()[:6])
    fit = computed(tmp_path, settings(2010, years="2001-2010"), {"survey.csv": east}).model()
    years, logs = np.array([2001, 2003, 2006, 2008]), np.log([1000, 1900, 700, 1200])
    errors, differences = np.diag(np.log1p(np.array([0.1, 0.2, 0.15, 0.1]) ** 2)), np.diff(np.eye(4), axis=0)

    def objective(sd):
        covariance = sd**2 * np.diag(np.diff(years)) + differences @ errors @ differences.T
        return -stats.multivariate_normal(cov=covariance).logpdf(np.diff(logs))

    sd = fit.parameters.loc["process_sd", "value"]
    assert fit.objective == pytest.approx(objective(sd))
    assert fit.converged and objective(0.999 * sd) > objective(sd) < objective(1.001 * sd)
    level, variance = logs[0], errors[0, 0]
    for gap, seen, error in zip(np.diff(years), logs[1:], np.diag(errors)[1:], strict=True):  # Kalman's filter.
        gain = (variance + gap * sd**2) / (variance + gap * sd**2 + error)
        level, variance = level + gain * (seen - level), gain * error
    last = fit.series("summary_biomass").loc[2008:]
    assert last["value"].tolist() == pytest.approx([np.exp(level)] * 3)
    assert np.diff((last["se"] / last["value"]) ** 2) == pytest.approx([sd**2] * 2)


def test_a_table_becomes_tier_5_advice_apportioned_by_its_strata(tmp_path):
    (tmp_path / "table.csv").write_text(TABLE)
    chapter = imported(tmp_path, tmp_path / "table.csv")
    east, west = (chapter.model().value(f"biomass:{area}", 2008) for area in ("East", "West"))
    assert [chapter.advice.ofl, chapter.advice.abc] == pytest.approx([0.2 * (east + west), 0.15 * (east + west)])
    assert chapter.advice.apportionment["West"] == pytest.approx(west / (east + west))
    assert "placeholder" in chapter.warnings[0] and "placeholder" in tables.summary(chapter).notes
    rows = [line.split(",")[0] for line in tables.summary(chapter).to_csv().splitlines()[1:]]
    assert rows[:4] == ["Natural mortality", "Tier", "Biomass (t)", "FOFL"]
    assert tables.status(chapter).to_csv().count("\n") == 2
    assert "treated as missing" in paragraphs.model_description(chapter)


def test_a_zero_that_is_used_pulls_the_estimate_down(tmp_path):
    left_out, used = (
        computed(tmp_path, settings(zeros=zeros), {"survey.csv": TABLE}).model().value("biomass:East", 2004)
        for zeros in (None, {"value": 1, "cv": 1.5})
    )
    assert used < 0.5 * left_out


def test_a_level_survey_gives_its_weighted_mean_and_still_converges(tmp_path):
    table = "year,biomass,cv\n2001,100,0.3\n2004,104,0.3\n2008,98,0.3"
    fit = computed(tmp_path, settings(), {"survey.csv": table}).model()
    assert fit.converged
    assert fit.value("summary_biomass", 2008) == pytest.approx(stats.gmean([100, 104, 98]), rel=1e-3)


def test_catches_alone_give_tier_6_beside_last_years_values(tmp_path):
    files = {
        "catch.csv": "year,catch\n2005,1\n2006,3\n2007,8",
        "last.csv": "quantity,year,value,unit\ntier,2008,3,\nsub_tier,2008,2,\nOFL,2009,50,t",
    }
    run = {
        "year": 2008,
        "chapter": {"title": "", "species": "", "area": "", "previous": "last.csv"},
        "models": {"base": {"family": "catch-only", "catch": {"file": "catch.csv", "unit": "kt"}}},
        "advice": {"tier": 6, "catch_years": "2005-2007"},
    }
    rows = tables.summary(computed(tmp_path, run, files)).to_csv().splitlines()[1:]
    assert rows == ["Tier,3b,,6,6", "OFL (t),,50,4000,4000", "maxABC (t),,,3000,3000", "ABC (t),,,3000,3000"]
    with pytest.raises(InputError, match="no catch for 1978"):
        written(tmp_path, run | {"advice": {"tier": 6}}, files)


@pytest.mark.parametrize(
    ("changes", "table", "message"),
    [
        ({}, TABLE.replace("0.15", "15"), "line 5: the CV for 2006 is above 5"),
        ({}, TABLE.replace("0.15", ""), "line 5: year 2006 needs one cv"),
        ({}, TABLE + "North,2008,0,0", 'stratum "North" has only zeros'),
        ({}, TABLE.replace("West,2001", "Total,2001"), "line 7: a total would be counted"),
        ({}, "year,biomass,cv\n2001,5,0.1", "at least two years"),
        ({"regions": {"All": ["East", "North"]}}, TABLE, 'no stratum "North". Use one of: East, West'),
        ({"advice": {"tier": 5}}, TABLE, "Add natural_mortality"),
        ({"advice": {"tier": 3}}, TABLE, "cannot be in Tier 3"),
        ({"advice": {"tier": 5, "natural_mortality": 0.1, "draws": 50}}, TABLE, '"draws" has no effect in Tier 5'),
    ],
)
def test_bad_input_is_refused_before_fitting(tmp_path, changes, table, message):
    with pytest.raises(InputError, match=message):
        written(tmp_path, settings(**changes), {"survey.csv": table})


@given(st.integers(0, len(TABLE)), st.integers(0, len(TABLE)), st.text('0-,.\n"eNA ', max_size=3))
def test_a_cut_or_damaged_table_is_read_or_refused(tmp_path_factory, start, length, filler):
    folder = tmp_path_factory.mktemp("fuzz")
    (folder / "table.csv").write_text(TABLE[:start] + filler + TABLE[start + length :])
    try:
        found = import_files(folder / "table.csv")
        assert (written(folder, found.settings, found.files).models["base"].tables["indices"]["value"] >= 0).all()
    except InputError as error:
        assert ".csv" in str(error)


def test_aleutian_cod(peers, tmp_path):
    fit = imported(tmp_path, peers / "rema" / "ai_pcod_2022_biomass_dat.csv").model()
    log_sd, *logs = map(float, re.sub("#.*", "", (peers / "rema" / "ai_pcod_2022_re.par").read_text()).split())
    assert np.log(fit.parameters.loc["process_sd", "value"]) == pytest.approx(log_sd, abs=1e-5)
    assert fit.series("summary_biomass")["value"].to_numpy() == pytest.approx(np.exp(logs), rel=2e-5)
    assert fit.series("summary_biomass").loc[2022, ["lower", "upper"]].tolist() == pytest.approx(
        [56466.6, 84704.2], rel=2e-5
    )


def from_report(path, suffix=""):
    """A survey of an ADMB report, as a table."""
    blocks = dict(re.findall(r"^([a-zA-Z]\S*) *\n((?:[ \d-].*\n)+)", path.read_text(), re.M))
    years, values, sds = (np.loadtxt(blocks[name + suffix].splitlines()) for name in ("yrs_srv", "srv_est", "srv_sd"))
    rows = [
        (f"Area {area + 1}", int(years[at]), value, np.sqrt(np.expm1(sds[at, area] ** 2)))
        for (at, area), value in np.ndenumerate(values)
        if value > 0
    ]
    return pd.DataFrame(rows, columns=["strata", "year", "value", "cv"]).to_csv(index=False)


@pytest.mark.parametrize(("report", "answer"), [("bsaisst", "bsai_sst"), ("goasr", "goa_sr")])
def test_thornyhead_and_shortraker_totals_and_intervals(peers, tmp_path, report, answer):
    path, theirs = peers / "rema" / f"{report}_rwout.rep", pd.read_csv(peers / "rema" / f"expect_{answer}.derived.csv")
    files, more = {"survey.csv": from_report(path)}, {"years": [int(theirs["year"].min()), int(theirs["year"].max())]}
    if report == "goasr":
        files["longline.csv"], more["index"] = from_report(path, "_LL"), "longline.csv"
    fit = computed(tmp_path, settings(2022, **more), files).model()
    ours = fit.series("summary_biomass")[["value", "lower", "upper"]].to_numpy()
    assert fit.converged
    assert ours == pytest.approx(theirs[["pred", "pred_lci", "pred_uci"]].to_numpy(), rel=1e-6)


def test_gulf_thornyhead_with_regions_a_second_index_and_extra_cvs(peers, tmp_path):
    files = {
        f"{name}.csv": (peers / "rema" / f"goa_thornyhead_2022_{name}_dat.csv").read_bytes()
        for name in ("biomass", "cpue")
    }
    depths = ("0-500", "501-700", "701-1000")
    run = settings(
        2022,
        biomass={"file": "biomass.csv", "unit": "t", "extra_cv": "estimate"},
        index={"file": "cpue.csv", "extra_cv": "estimate", "catchability": "shared"},
        regions={area: [f"{area} ({each} m)" for each in depths] for area in ("CGOA", "EGOA", "WGOA")},
        process_error="region",
    )
    theirs = pd.read_csv(peers / "rema" / "ex4vignette_param_table.csv", index_col=0).loc[16:21, "X50."]
    fit = computed(tmp_path, run, files).model()
    assert np.log(fit.parameters["value"].to_numpy()) == pytest.approx(theirs.to_numpy(), abs=1e-6)
