import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import foreign
from stockbook.analyses.advice.compute import advise
from stockbook.errors import InputError
from stockbook.exhibits.chapter import Chapter
from stockbook.families.stock_synthesis.model import assess
from stockbook.formats.importing import import_files
from stockbook.paragraphs import model_description
from stockbook.projection.annual import Annual
from stockbook.projection.per_recruit import fishing_at_spr, spawning_per_recruit

M23, SIMPLE = "ai-pcod/2023-M23.0", "ss3/simple_small"
PROJECTED = [M23, "ai-pcod/2024-M24.1", "ss3/Hake_2018", SIMPLE]


def chapter_of(source, root, **changes):
    run = foreign.imported_run(source, root, "north-pacific", **changes)
    fit = assess(run.models["base"])
    advice = advise(fit, run.settings.advice, run.settings.year, 1)
    return Chapter(run, {"fit/base": fit, "advice/base": advice}, draft=False)


def made_up(folder, text=None, **changes):
    files = {"Report.sso": text or foreign.report(), "CompReport.sso": foreign.COMPOSITIONS}
    return chapter_of(foreign.saved(folder / "run", files), folder / "project", **changes)


def test_a_report_gives_back_the_stock_that_it_was_written_from(tmp_path):
    chapter = made_up(tmp_path)
    fit = chapter.model()
    assert (fit.kind, fit.last_year, fit.objective, fit.converged) == ("import", 2012, 7, True)
    np.testing.assert_allclose(fit.series("spawning_biomass")["value"], foreign.SPAWNING[:-1], rtol=1e-7)
    np.testing.assert_allclose(fit.series("recruitment")["se"], 200 * foreign.RECRUITS[:-1], rtol=1e-7)
    np.testing.assert_allclose(fit.numbers_at_age, 1000 * foreign.NUMBERS[:-1], rtol=1e-7)
    assert (fit.stock.year, fit.stock.summary_age, fit.stock.spawning_time) == (2013, 2, 0.25)
    assert fit.convergence.estimated == 3
    assert fit.convergence.at_bounds == ("Size_peak_Trawl(1)",)
    assert "Main_RecrDev[2001]" in fit.parameters.index
    assert list(fit.indices.dropna()["year"]) == [2002, 2004]
    assert fit.compositions[["year", "observed", "size"]].to_numpy() == pytest.approx(
        np.array([[2002, 0.25, 10], [2002, 0.75, 10], [2002, 0.65, 30], [2002, 0.35, 30]])
    )
    assert list(chapter.table("ages")["proportion"]) == pytest.approx([0.55, 0.45])
    assert 0 < chapter.advice.max_abc < chapter.advice.ofl
    assert "counts both sexes" in model_description(chapter)


def test_the_female_fraction_scales_biomass_and_leaves_the_limits_alone(tmp_path):
    both, females = made_up(tmp_path / "a"), made_up(tmp_path / "b", foreign.report(spawners=0.4))
    assert (both.model().value("female_fraction"), females.model().value("female_fraction")) == (1, 0.4)
    assert females.advice.reference["B40"] == pytest.approx(0.4 * both.advice.reference["B40"])
    assert females.advice.ofl == pytest.approx(both.advice.ofl)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"areas": 3}, "has 3 areas"),
        ({"caught": 1.05}, "misses its catch in 2013 by 4.8%"),
        ({"spawners": 0.9}, "misses its spawning output"),
    ],
)
def test_a_run_beyond_the_projection_model_gets_no_advice(tmp_path, change, reason):
    chapter = made_up(tmp_path, foreign.report(**change))
    assert chapter.model().stock is None
    assert reason in model_description(chapter)
    assert not chapter.quantities["quantity"].isin(["ABC", "OFL", "B40"]).any()
    assert reason in chapter.advice.withheld


def test_a_model_whose_years_are_not_calendar_years_is_refused_for_that(tmp_path):
    with pytest.raises(InputError, match=r"numbers its years from 1, .* needs calendar years.*run it again"):
        made_up(tmp_path, foreign.report().replace("Start_year: 2001", "Start_year: 1"))


@pytest.mark.parametrize(
    ("eggs", "changes", "message"),
    [
        ("0.3 2", {"models.base.spawning_unit": "t"}, "not a weight"),
        ("1 0", {"models.base.years": "2001-2011"}, "covers 2001-2012"),
        ("1 0", {"models.base.fleets.Trowl": {"label": "A"}}, 'Did you mean "Trawl"'),
        ("1 0", {"advice.catches": {2011: 100}}, "the projection starts in 2012"),
    ],
)
def test_settings_that_contradict_the_report_are_refused(tmp_path, eggs, changes, message):
    with pytest.raises(InputError, match=message):
        made_up(tmp_path, foreign.report(eggs=eggs), **changes)


@pytest.mark.parametrize(
    ("old", "new", "converged", "warning"),
    [
        ("2e-05", "0.5", False, "largest gradient is 0.5"),
        ("ln(determinant).", "ln(determinant). Hessian is not positive definite", False, "not positive definite"),
        ("9 is ln(determinant).", "Not requested.", True, "without a Hessian"),
        ("Retro_year: 2012", "Retro_year: 2010", True, "ignores data after 2010"),
    ],
)
def test_a_doubtful_run_is_warned_of(tmp_path, old, new, converged, warning):
    chapter = made_up(tmp_path, foreign.report().replace(old, new))
    assert chapter.model().converged == converged
    assert warning in " ".join(chapter.warnings)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"starter.ss": "data.ss"}, 'no data file "data.ss"'),
        ({"Report.sso": "year,catch\n"}, "line 1: this is not output of Stock Synthesis"),
        ({"Report.sso": "#V3.24z\n"}, "version 3.24z cannot be read"),
        ({"Report.sso": foreign.report().replace("Max_age: 5", "Max_age: 9000")}, "limits of 1 to 500"),
        ({"Report.sso": foreign.report().replace("5000 400", "5,000 400")}, r'line \d+: "5,000" stands where'),
        ({"Report.sso": foreign.report(), "CompReport.sso": foreign.COMPOSITIONS[:-20]}, "cut off"),
        ({"Report.sso": foreign.report(), "CompReport.sso": foreign.COMPOSITIONS.replace("noon", "1")}, "same run"),
    ],
)
def test_a_wrong_file_gets_a_clear_error(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        import_files(foreign.saved(tmp_path, files))


def test_a_report_saved_on_windows_reads_the_same(tmp_path):
    plain, other = (
        made_up(tmp_path / "a"),
        made_up(tmp_path / "b", foreign.report().replace("\n", "\r\n").encode("utf-16")),
    )
    pd.testing.assert_frame_equal(plain.quantities, other.quantities)


@given(st.integers(0, foreign.report().rindex("SELEX_database")))
def test_a_report_cut_anywhere_is_refused(tmp_path_factory, length):
    with pytest.raises(InputError, match=r"Report\.sso"):
        import_files(foreign.saved(tmp_path_factory.mktemp("cut"), {"Report.sso": foreign.report()[:length]}))


@settings(max_examples=40)
@given(foreign.damaged(foreign.report()), st.just(foreign.COMPOSITIONS) | foreign.damaged(foreign.COMPOSITIONS))
def test_a_damaged_run_is_read_or_refused_and_never_crashes(tmp_path_factory, report, compositions):
    folder = foreign.saved(tmp_path_factory.mktemp("fuzz"), {"Report.sso": report, "CompReport.sso": compositions})
    with suppress(InputError):
        fit = assess(foreign.imported_run(folder, folder / "project").models["base"])
        assert np.isfinite(fit.estimates["value"]).all()


@pytest.fixture(scope="module")
def peer(peers, tmp_path_factory):
    """A peer run's chapter and the text of its report, each made once."""
    found = {}

    def load(name):
        if name not in found:
            text = (peers / name / "Report.sso").read_text(encoding="utf-8")
            found[name] = chapter_of(peers / name, tmp_path_factory.mktemp("peer")), text
        return found[name]

    return load


def row(text, start):
    """The numbers after the first line of a report that begins with `start`."""
    words = re.search(rf"(?m)^{start} (.*)", text)[1].split()
    return [float(word) for word in words if re.fullmatch(r"[-+.\de]+", word)]


@pytest.mark.parametrize("name", [*PROJECTED, "ss3/two_morph_seas_areas"])
def test_a_peer_run_keeps_its_reports_series_and_errors(peer, name):
    chapter, text = peer(name)
    fit = chapter.model()
    years = list(range(int(row(text, "Start_year:")[0]), int(row(text, "End_year:")[0]) + 1))
    for quantity, label, scale in ("spawning_biomass", "SSB", 1), ("recruitment", "Recr", 1000):
        reported = scale * np.array([row(text, f"{label}_{year}")[:2] for year in years])
        assert list(fit.series(quantity).index) == years
        np.testing.assert_allclose(fit.series(quantity)[["value", "se"]], reported, rtol=1e-12)
    assert fit.objective == pytest.approx(row(text, "TOTAL")[0], rel=1e-5)
    assert fit.convergence.estimated == row(text, "Active_count:")[0]
    assert (fit.stock is not None) == (name in PROJECTED) == np.isfinite(chapter.advice.ofl)


@pytest.mark.parametrize("name", PROJECTED)
def test_our_projection_gives_back_a_peer_runs_first_forecast_year(peer, name):
    chapter, text = peer(name)
    stock = chapter.model().stock
    annual, year, numbers = Annual(stock), stock.year, stock.numbers[None]
    fishing = annual.fishing_for(numbers, row(text, f"ForeCatch_{year}")[0])
    assert annual.spawning_biomass(numbers, fishing)[0] == pytest.approx(row(text, f"SSB_{year}")[0], rel=1e-4)
    unfished, fished = row(text[text.index("\nSPR_SERIES") :], f"{year} FORE")[2:4]
    recruits = 1000 * row(text, "Recr_Virgin")[0]
    assert recruits * spawning_per_recruit(annual, 0) == pytest.approx(unfished, rel=1e-4)
    assert fishing_at_spr(annual, 100 * fished / unfished) == pytest.approx(fishing[0], rel=1e-3)


def test_only_data_with_weight_are_shown_as_fitted(peer):
    chapter, _ = peer("ss3/two_morph_seas_areas")
    assert set(chapter.model().indices["fleet"]) == {"SURV_A1", "RECRSVY_A1", "SURV_A2", "RECRSVY_A2"}
    assert chapter.model().samples.query("kind != 'length'").groupby("fleet")["year"].nunique().to_dict() == {
        "FISH_A1": 31,
        "SURV_A1": 9,
        "FISH_A2": 31,
        "SURV_A2": 9,
    }


def test_constant_biology_gives_the_reports_own_benchmarks(peer):
    chapter, text = peer(SIMPLE)
    assert fishing_at_spr(Annual(chapter.model().stock), 50) == pytest.approx(row(text, "annF_SPR")[0], rel=1e-4)
    assert chapter.model().value("female_fraction") == 0.5


def test_the_stored_limits_of_m23_differ_from_ours_by_their_rule_and_benchmarks_alone(peer, peers):
    chapter, text = peer(M23)
    stored = pd.read_csv(peers / M23 / "AK_Scenarios" / "Two_Year_refpts_Model2.csv").iloc[0]
    annual, unfished = Annual(chapter.model().stock), row(text, "SSB_unfished")[0]
    numbers = annual.stock.numbers[None]
    # Its forecast.ss ends fishing at 17.5% of the unfished level, where Amendment 56 does at 2%.
    for limit, rate in ("C_ABC", "annF_SPR"), ("C_OFL", "annF_Btgt"):
        full = np.array(row(text, rate)[:1])
        ramp = (annual.spawning_biomass(numbers, full) / unfished - 0.175) / (0.4 - 0.175)
        assert annual.catch(numbers, ramp * full)[0] == pytest.approx(stored[limit], rel=1e-3)
    assert "own forecast takes 12,757" in model_description(chapter)
