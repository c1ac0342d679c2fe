"""The diagnostics that refit a model, and the section that reports them."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

import simulation
import stockbook
from stockbook import InputError, paragraphs, tables
from stockbook.analyses.diagnostics.profile import profile
from stockbook.analyses.diagnostics.retrospective import peel, predict_year
from stockbook.exhibits.exhibit import Prose
from stockbook.exhibits.passage import cite
from stockbook.families.family import model_of
from stockbook.families.fitting import assess
from stockbook.reading.project import Project
from stockbook.reading.schema import Window, Years
from stockbook.run.checked import read_run
from stockbook.settings.model import FittedSettings, ModelInputs
from support import TOY, edit, toy_inputs

ASKED = {
    "diagnostics": {"models": ["base", "other"], "jitter": 1, "retrospective": 2, "hindcast": 2, "self_test": 2}
    | {"profiles": {"survey.catchability": [0.8, 1.25]}},
}


@pytest.fixture(scope="module")
def exact(tmp_path_factory):
    """The toy project with data that have no noise, and a second model whose natural mortality is wrong."""
    folder = shutil.copytree(TOY, tmp_path_factory.mktemp("exact") / "toy")
    for name, table in simulation.simulate()[0].items():
        table.to_csv(folder / "data" / "toy" / f"{name}.csv", index=False)
    edit(folder / "parameters" / "toy-2010.yaml", "advice:", "  other: {from: base, natural_mortality: 0.4}\nadvice:")
    return folder


@pytest.fixture(scope="module")
def chapter(exact):
    return stockbook.load("toy-2010", project=exact, changes=ASKED)


def test_a_true_model_of_exact_data_has_no_retrospective_pattern(chapter):
    assert chapter.result("retrospective").rho.to_numpy() == pytest.approx(0, abs=1e-4)
    assert list(chapter.result("retrospective").peels) == [2009, 2008]
    assert abs(chapter.result("retrospective", "other").rho.iloc[0]) > 1e-3
    assert set(chapter.quantities.query("quantity == 'mohns_rho'")["model"]) == {"base", "other"}


def test_a_profile_of_exact_data_is_lowest_at_the_true_catchability(chapter):
    found = chapter.result("profiles").by_parameter["survey.catchability"]
    assert found.best == 1
    assert found.change["total"].drop(1.0).min() > 0.1
    assert found.points["biomass"].is_monotonic_decreasing


def test_a_profile_has_the_curvature_of_the_hessian_with_its_prior():
    inputs = toy_inputs(natural_mortality={"prior": {"median": 0.3, "log_sd": 0.02}})
    fit = assess(inputs)
    value, error = fit.parameters.loc["natural_mortality", ["value", "se"]]
    found = profile(inputs, fit, "natural_mortality", [value - error, value + error])
    assert found.change["total"].tolist() == pytest.approx([0.5, 0, 0.5], abs=0.02)


def test_a_hindcast_never_sees_what_it_predicts():
    def predicted(inputs):
        fit = assess(inputs)
        return predict_year(inputs, fit, peel(inputs, fit, 2008)).iloc[0]

    inputs = toy_inputs()
    indices, lengths = inputs.tables["indices"], inputs.tables["lengths"]
    changed = {
        "indices": indices.assign(value=indices["value"].where(indices["year"] < 2009, 1.5 * indices["value"])),
        "lengths": lengths.assign(proportion=lengths["proportion"].where(lengths["year"] < 2009, 1 / 11)),
    }
    plain, other = predicted(inputs), predicted(replace(inputs, tables=inputs.tables | changed))
    assert other["observed"] == pytest.approx(1.5 * plain["observed"])
    assert other["predicted"] == pytest.approx(plain["predicted"], rel=1e-3)
    assert plain["naive"] == indices.set_index("year")["value"][2008]


def test_simulated_data_have_the_errors_that_the_likelihood_assumes():
    inputs, rng = toy_inputs(), np.random.default_rng(1)
    fit, model, indices, squares = assess(inputs), model_of(inputs), [], []
    for _ in range(20):
        drawn = model.simulated(fit, rng)
        both = drawn["indices"].merge(fit.indices[["year", "predicted"]])
        indices += list(np.log(both["value"] / both["predicted"]) / both["log_sd"])
        both = drawn["lengths"].merge(fit.compositions[["fleet", "year", "bin", "predicted"]]).query("predicted > 0.02")
        variance = both["predicted"] * (1 - both["predicted"]) / 400
        squares += list((both["proportion"] - both["predicted"]) ** 2 / variance)
    assert [np.mean(indices), np.std(indices)] == pytest.approx([0, 1], abs=0.15)
    assert np.mean(squares) == pytest.approx(1, abs=0.08)


def test_a_peel_cuts_fixed_years_and_moves_averaging_windows():
    class Settings(FittedSettings):
        reference: Years
        recent: dict[str, Window]

    settings = Settings(family="any", years="1990-2010", reference="1995-2009", recent={"weight": "2006-2010"})
    peeled = ModelInputs("m", settings, {}, 1).truncated(2007).settings
    assert list(map(str, [peeled.years, peeled.reference, peeled.recent["weight"]])) == [
        "1990–2007",
        "1995–2007",
        "2003–2007",
    ]


def test_the_section_cites_each_exhibit_once_named_for_its_model(chapter):
    passage = [*paragraphs.diagnostics(chapter), *paragraphs.diagnostics(chapter, "other", level=3)]
    words = "\n".join(part.markdown for part in passage if isinstance(part, Prose))
    labels = [cite(part) for part in passage if not isinstance(part, Prose)]
    assert len(labels) == len(set(labels)) == 24  # The jittered starts agree, and so have no table.
    assert set(re.findall(r"@[\w-]+", words)) == set(labels)
    assert "## Retrospective analysis" in words
    assert "### Simulation self-test" in words
    assert not re.search(r"\bnan\b|\binf\b", words, re.IGNORECASE)


def test_models_side_by_side_show_their_biomass_and_rho(chapter):
    rows = {line.split(",")[1]: line.split(",")[2:] for line in tables.fit_by_model(chapter).to_csv().splitlines()}
    assert float(rows["Estimate for 2010"][0]) == pytest.approx(simulation.simulate()[1][2010], rel=1e-4)
    assert float(rows["Mohn's rho"][0]) == pytest.approx(0, abs=1e-4)


def test_a_draft_tests_residuals_and_says_what_it_leaves_out(chapter, exact):
    draft = stockbook.load("toy-2010", project=exact, changes=ASKED | {"mcmc": {"draws": 20}}, draft=True)
    assert draft.has("residuals")
    assert not any(map(draft.has, ["jitter", "retrospective", "hindcast", "profiles", "self_test", "mcmc"]))
    assert "draft leaves out" in paragraphs.diagnostics(draft)[-1].markdown
    assert "draft leaves out" in paragraphs.posterior(draft)[-1].markdown
    assert paragraphs.posterior(chapter) == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"diagnostics": {"models": ["bass"]}}, 'no model "bass". Did you mean "base"'),
        ({"diagnostics": {"retrospective": 10}}, "cannot end in 2000"),
        ({"diagnostics": {"hindcast": 13}}, "has an index in 12 years only"),
        ({"diagnostics": {"profiles": {"natural_mortalty": [0.2, 0.3]}}}, 'Did you mean "natural_mortality"'),
        ({"diagnostics": {"profiles": {"natural_mortality": [0, 0.3]}}}, "must be above zero"),
        ({"diagnostics": {"profiles": {"natural_mortality": [0.3, 9]}}}, "is bounded by"),
        ({"diagnostics": {"profiles": {"natural_mortality": [0.3, 0.3]}}}, "two different values"),
        ({"diagnostics": {"profiles": {"natural_mortality": {"values": [1, 2], "points": 4}}}}, "or else between"),
        ({"mcmc": {"priors": {"natural_mortality": {"mean": 1, "sd": 1}}}}, "no estimated parameter matches"),
        ({"mcmc": {"priors": {"growth*": {"mean": 1, "sd": 1}}, "uniform": ["growth.k"]}}, "has a prior already"),
        ({"mcmc": {"chains": 1}}, "greater than or equal to 2"),
    ],
)
def test_what_cannot_be_run_is_refused_before_fitting(changes, message):
    with pytest.raises(InputError, match=message):
        read_run(Project(TOY), "toy-2010", changes)


def test_a_peel_does_not_inherit_a_year_class_that_it_cannot_see():
    inputs = toy_inputs()
    fit = assess(inputs)
    blind = {name: inputs.tables[name].query("year != 2008") for name in ("indices", "lengths")}
    blind["catch"] = inputs.tables["catch"].query("year != 2008")
    recruits = peel(replace(inputs, tables=inputs.tables | blind), fit, 2008).series("recruitment")["value"]
    earlier = fit.series("recruitment")["value"].loc[:2007]
    assert recruits[2008] == pytest.approx(np.exp(np.log(earlier).mean()))
