"""What reviewers ask for in a meeting: each change moves the advice as its pasted lines do."""

import html
import re

import pytest
import yaml

import stockbook
from stockbook.build.starting.project import init
from stockbook.build.starting.stock import new
from stockbook.errors import InputError, StockbookError
from stockbook.exhibits.choices import choices
from stockbook.reading.project import Project

RUN = "sole-2025"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    init(root := tmp_path_factory.mktemp("explore"))
    new(Project(root), RUN)
    return root


@pytest.fixture(scope="module")
def base(root):
    return stockbook.load(RUN, project=root, draft=True)


def pages(base):
    results = stockbook.explore(base).children[-1]
    return results, *results.children[0].children


def pasted(root, results):
    """The chapter of a parameter file that has gained the explorer's lines."""
    lines = yaml.safe_load(html.unescape(re.search(r"file:</p><pre>(.*)</pre>", results.value, re.DOTALL)[1]))
    whole = yaml.safe_load((root / "parameters" / f"{RUN}.yaml").read_text(encoding="utf-8"))
    whole["models"] |= lines.pop("models", {})
    advice = lines.pop("advice", {})
    whole["advice"] = advice if "council" in advice else whole["advice"] | advice
    (root / "parameters" / "kept.yaml").write_text(yaml.safe_dump(whole | lines, sort_keys=False), encoding="utf-8")
    return stockbook.load("kept", project=root, draft=True)


def test_an_emphasis_is_the_same_as_the_errors_that_it_stands_for(base):
    halved = stockbook.refit(base, {"emphasis": {"ages:survey": 0.25}})
    smaller = stockbook.refit(base, {"surveys.survey.size_factor": 0.25})
    assert halved.advice.abc == pytest.approx(smaller.advice.abc, rel=1e-5)
    assert halved.advice.abc != pytest.approx(base.advice.abc, rel=1e-4)
    errors = [each.model().series("spawning_biomass")["se"].iloc[-1] for each in (halved, smaller)]
    assert errors[0] == pytest.approx(errors[1], rel=1e-3)
    assert ("Weight of Survey, ages", "Multiplied by 0.25") in [each[:2] for each in choices(halved)]


def test_changes_to_data_parameters_and_rule_add_up_and_their_lines_give_the_same_advice(root, base):
    results, data, parameters, rule = pages(base)
    assert "To keep this" not in results.value
    next(box for box in data.children[1:] if box.description == "Survey, ages").value = 0.5
    assert "cannot be compared" in results.value
    name, how, value, apply = parameters.children
    name.value, how.value = "natural_mortality", "Estimated"
    apply.click()
    name.value = "survey.catchability"
    how.value, value.value = "Fixed", 0.9
    apply.click()
    next(box for box in rule.children if box.description == "reduction").value = "0.2"

    kept = pasted(root, results)
    table = kept.model().parameters
    assert table.loc["natural_mortality", "status"] == "estimated"
    assert list(table.loc["survey.catchability", ["value", "status"]]) == [0.9, "fixed"]
    assert kept.advice.abc == pytest.approx(0.8 * kept.advice.max_abc)
    assert f"the OFL is {stockbook.tonnes(kept.advice.ofl)}" in results.value
    assert f"changes by {kept.advice.abc / base.advice.abc - 1:+.1%}" in results.value


def test_a_faulty_entry_is_explained_in_the_widget(base):
    results, _, _, rule = pages(base)
    box = next(box for box in rule.children if box.description == "tier")
    box.value = "<b>9"
    assert "tier" in results.value and "<b>" not in results.value
    box.value = ""
    assert f"the OFL is {stockbook.tonnes(base.advice.ofl)}" in results.value


def test_a_model_changes_what_its_parent_holds(root, base):
    fleet = next(iter(base.model_settings().fisheries))
    changes = {
        "models.base.hold": {"survey.catchability": 0.9},
        "models.other": {"from": "base", "hold": {f"{fleet}.selectivity.slope": 2}},
    }
    held = stockbook.load(RUN, project=root, draft=True, changes=changes).model_settings("other").hold
    assert held == {"survey.catchability": 0.9, f"{fleet}.selectivity.slope": 2}


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"hold": {"natural_mortalty": 0.2}}, InputError, "natural_mortality"),
        ({"hold": {"natural_mortality": 0}}, InputError, "above zero"),
        ({"hold": {"natural_mortality": 0.2}, "free": ["natural_mortality"]}, InputError, "Keep one"),
        ({"emphasis": {"age:survey": 0}}, StockbookError, "no part of the likelihood.*ages:survey"),
    ],
)
def test_a_wrong_name_or_value_is_refused(base, changes, error, message):
    with pytest.raises(error, match=message):
        stockbook.refit(base, changes)
