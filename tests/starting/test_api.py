"""The public names, and work in Jupyter."""

import inspect

import pytest

import stockbook
from stockbook.exhibits.front import front_matter
from stockbook.exhibits.labels import in_words
from support import ROOT, edit

PUBLIC = """
    Advice Assessment Chapter Figure Heading InputError Markup StockbookError Table canvas change compare compared
    explore figures listed load number paragraphs percent plot prose rate refit show significant tables text tonnes
"""
READY_MADE = {
    "tables": """
        apportionment averaging_distributions averaging_grids averaging_surfaces beside_previous
        catch_at_age catch_scenarios catches
        composition_weights compositions convergence data_sources decision_table
        fishing_at_age fishing_by_season fit_by_model
        fixed_from_files generation_time hindcast history index index_tests jitter length_at_age length_schedules
        model_list msy msy_intervals msy_status numbers_at_age parameters parameters_by_model per_recruit_inputs
        policy_summary profiles published_agreement published_fishing published_msy published_selectivity
        published_series published_values rebuilding_by_year rebuilding_scenarios rebuilding_sensitivities
        rebuilding_summary recruitment_periods reference_points retrospective reweighting risk sample_sizes scenario
        scenario_definitions scenario_means selectivity series_by_model state_residuals status summary sums_of_squares
        time_series weights_at_age
    """,
    "figures": """
        against_msy age_compositions averaging_catch averaging_distributions averaging_profile biology catch_to_biomass
        catches composition_fits composition_residuals compositions_by_year data_sources fitted_catch hindcast
        index_fits index_residuals kobe leave_out life_history net_maternity one_step_residuals phase_plane
        process_residuals profile projections published_selectivity
        published_series rebuilding_by_fishing rebuilding_by_year rebuilding_trajectories recruitment
        recruitment_curve recruitment_deviations retrospective selectivity selectivity_by_year self_test
        series_by_model smoothed_biomass
        stock_development stock_recruit stock_status
        time_series
    """,
    "paragraphs": """
        biology bridging catch_history choices confirmations decision diagnostics estimates failed_checks harvest_advice
        harvest_rule input_data largest_uncertainty latest_data model_description model_fits msy_method msy_status
        opening policies posterior rebuilding_method rebuilding_rate rebuilding_sensitivities rebuilding_times
        recommendation status steepness stock_development summary_of_results
    """,
}


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    from stockbook.build.starting.project import init
    from stockbook.build.starting.stock import new
    from stockbook.reading.project import Project

    init(root := tmp_path_factory.mktemp("api"))
    new(Project(root), "sole-2025")
    edit(root / "parameters" / "sole-2025.yaml", "species: sole", "species: <script>")
    return stockbook.load("sole-2025", project=root, draft=True)


def test_the_public_names_are_these_and_are_documented():
    assert stockbook.__all__ == PUBLIC.split()
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in stockbook.__all__:
        assert getattr(stockbook, name)
        assert f"`{name}" in page
    for name in (name for name in dir(stockbook.Chapter) if not name.startswith("_")):
        assert f"`{name}" in page


@pytest.mark.parametrize("package", READY_MADE)
def test_the_ready_made_exhibits_are_these_and_are_documented_with_their_arguments(package):
    functions = getattr(stockbook, package)
    assert functions.__all__ == READY_MADE[package].split()
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    listed = "".join(part for part in page.split("\n### ") if part.startswith(f"`{package}`"))
    assert listed.count("\n| `") == len(functions.__all__)
    for name in functions.__all__:
        first, *rest = inspect.signature(getattr(functions, name)).parameters.values()
        assert first.name == "chapter"
        assert all(each.kind == each.KEYWORD_ONLY for each in rest[1:]), name
        arguments = ", ".join(each.name + "=" * (each.kind == each.KEYWORD_ONLY) for each in rest)
        assert f"| `{name}({arguments})` |" in listed


def test_a_chapter_names_its_fleets_model_and_year_as_a_reader_would(base, monkeypatch):
    assert base.in_order(["other", "survey", "fishery", "survey"]) == ["fishery", "survey", "other"]
    assert front_matter(base)["dateline"] == "Assessment year 2025"
    monkeypatch.setattr(base, "run", "sole-2026")
    assert front_matter(base)["dateline"] == "Data through 2025"
    for label, words in {"Base": "the base model", "Model 2": "Model 2", "Tier 5": "the Tier 5 model"}.items():
        monkeypatch.setattr(base, "label", lambda _, label=label: label)
        assert in_words(base) == words


def test_the_example_gives_back_the_stock_that_it_was_simulated_from(base):
    fit = base.model()
    assert fit.converged
    assert fit.value("fishing_mortality", 2025) == pytest.approx(0.14, rel=0.2)
    assert fit.parameters["value"]["fishery.selectivity.inflection"] == pytest.approx(4, abs=0.3)


def test_changes_add_up_and_leave_the_original(base):
    high = stockbook.refit(base, {"natural_mortality": 0.25})
    cut = stockbook.refit(high, {"advice.reduction": 0.2})
    assert [each.advice.natural_mortality for each in (base, high, cut)] == pytest.approx([0.2, 0.25, 0.25])
    assert high.advice.reference["F40"] > base.advice.reference["F40"]
    assert cut.advice.abc == pytest.approx(0.8 * high.advice.abc)
    table = stockbook.compare(base, high).to_csv()
    assert table.startswith("Quantity,sole-2025,natural_mortality = 0.25\n")
    assert f"ABC for 2026 (t),{base.advice.abc:.10g},{high.advice.abc:.10g}" in table
    assert len(stockbook.plot(base, high).figure.axes[0].lines) == 2
    with pytest.raises(stockbook.InputError, match='Did you mean "natural_mortality"'):
        stockbook.refit(base, {"natural_mortalty": 0.25})


def test_results_display_as_html_in_which_names_are_text(base):
    page = base._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert f"{base.advice.abc:,.0f}" in base.advice._repr_html_()
    assert f"{base.model().value('spawning_biomass', 2025):,.0f}" in base.model()._repr_html_()


@pytest.mark.slow
def test_the_sliders_give_what_a_refit_gives(base):
    natural, catchability, fishing, view = stockbook.explore(base).children
    assert [each.description for each in (natural, catchability, fishing)] == ["M", "q", "Harvest F"]
    assert f"the OFL is {stockbook.tonnes(base.advice.ofl)}" in view.value
    natural.value, fishing.value = 0.25, 0
    assert "At F = 0.000 the catch is 0" in view.value
    held = {"natural_mortality": 0.25, "surveys.survey.catchability": catchability.value}
    moved = stockbook.refit(base, held).advice.ofl
    assert f"the OFL is {stockbook.tonnes(moved)}" in view.value


@pytest.mark.slow
def test_the_tutorial_runs(tmp_path):
    from stockbook.build.program import steps_of
    from stockbook.build.section_files import read_section
    from stockbook.build.sections import execute
    from stockbook.reading.project import Project

    steps = steps_of(read_section(Project(ROOT), ROOT / "notebooks" / "tutorial.py"), "")
    assert len(steps) > 5
    places = {"folder": str(tmp_path), "root": str(tmp_path), "known": {}}
    executed = execute(steps, "tutorial.py", "", parameterized=True, seen=None, chapter=b"", **places).notebook
    kinds = {kind for cell in executed["cells"] for each in cell.get("outputs", ()) for kind in each.get("data", ())}
    assert {"text/html", "image/png", "application/vnd.jupyter.widget-view+json"} <= kinds
