"""The public names, and work in Jupyter."""

import jupytext
import pytest

import stockbook
from stockbook.build.explorer import _Explorer
from support import ROOT, edit

PUBLIC = """
    Advice Assessment Chapter Figure Heading InputError Markup StockbookError Table canvas change compare compared
    explore figures listed load number paragraphs percent plot prose rate refit show significant tables text tonnes
"""


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    from stockbook.build.starting.project import init
    from stockbook.build.starting.stock import new
    from stockbook.inputs.project import Project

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
    explorer = _Explorer(base)
    moved = explorer.limits(explorer.fit({"natural_mortality": 0.25})).specification(2026).ofl
    assert moved == pytest.approx(stockbook.refit(base, {"natural_mortality": 0.25}).advice.ofl, rel=1e-4)
    assert f"the OFL is {stockbook.tonnes(moved)}" in view.value


@pytest.mark.slow
def test_the_tutorial_runs(tmp_path):
    from stockbook.build.sections import execute

    source = (ROOT / "notebooks" / "tutorial.py").read_text(encoding="utf-8")
    assert len(jupytext.reads(source, "py:percent").cells) > 10
    source = f'# %% tags=["parameters"]\nrun = ""\n\n{source}'
    executed = execute(source=source, shown="tutorial.py", run="", seen=None, chapter=b"", folder=str(tmp_path))
    kinds = {kind for cell in executed["cells"] for each in cell.get("outputs", ()) for kind in each.get("data", ())}
    assert {"text/html", "image/png", "application/vnd.jupyter.widget-view+json"} <= kinds
