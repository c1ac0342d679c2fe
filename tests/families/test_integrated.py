"""The integrated family on a simulated stock of two sexes."""

import copy
import pickle
from dataclasses import replace
from pathlib import Path
from string import Template

import numpy as np
import pytest
import yaml

from small_runs import planned, written
from stockbook.analyses.diagnostics.residual_tests import composition_tests
from stockbook.analyses.diagnostics.reweighting import reweight, with_factors
from stockbook.build.starting import two_sex_example as truth
from stockbook.build.starting.stock import new
from stockbook.errors import InputError
from stockbook.families.family import model_of
from stockbook.families.fitting import ModelProblem, assess, refit
from stockbook.families.stock_errors import with_stock_errors
from stockbook.reading.project import Project
from stockbook.run.checked import read_run

_TEMPLATE = Template(Path(truth.__file__).with_name("blank-integrated.yaml").read_text(encoding="utf-8"))
_VALUES = {"first": 2001, "year": 2025, "recent": 2021, "stock": "own", "natural_mortality": truth.NATURAL_MORTALITY}
MODEL = yaml.safe_load(_TEMPLATE.substitute(_VALUES))["models"]["base"]


def inputs_of(folder, changes=None, files=None, precision=1):
    model = copy.deepcopy(MODEL)
    for path, value in (changes or {}).items():
        *parents, key = path.split(".")
        block = model
        for parent in parents:
            block = block.setdefault(parent, {})
        block[key] = value
    tables = truth.example_tables(2025, precision) | (files or {})
    return written(folder, {"year": 2025, "models": {"base": model}}, tables).models["base"]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return inputs_of(tmp_path_factory.mktemp("integrated"))


@pytest.fixture(scope="module")
def fit(inputs):
    return assess(inputs)


TRUE = {
    "growth.length_young": 18,
    "growth.length_old": truth.ASYMPTOTES[0],
    "growth.k": truth.K[0],
    "growth.spread_young": 0.1,
    "growth.spread_old": 0.1,
    "males.growth.length_old": truth.ASYMPTOTES[1],
    "males.growth.k": truth.K[1],
    "fishery.length_selectivity.inflection": truth.SELECTED_AT["fishery"],
    "fishery.length_selectivity.width": 10,
    "survey.length_selectivity.inflection": truth.SELECTED_AT["survey"],
    "survey.length_selectivity.width": 10,
    "recruitment.unfished": truth.UNFISHED_RECRUITS,
}


def test_simulated_data_give_back_their_parameters_within_their_errors(fit):
    assert fit.converged
    found = fit.parameters.loc[list(TRUE)]
    assert np.abs((found["value"] - list(TRUE.values())) / found["se"]).max() < 3


def test_large_samples_give_them_back_closely(fit, tmp_path):
    found = refit(inputs_of(tmp_path, precision=1000), fit).parameters["value"]
    assert found[list(TRUE)].to_list() == pytest.approx(list(TRUE.values()), rel=0.01)


def test_the_catch_is_removed(fit, inputs):
    assert fit.series("catch")["value"].to_list() == pytest.approx(inputs.tables["catch"]["catch"].to_list(), rel=1e-4)


def test_a_peel_and_new_weights_need_no_new_compilation(inputs, fit):
    weighted = with_factors(inputs, composition_tests(fit, 1)["francis"])
    shared = ModelProblem(inputs).objective.total
    assert all(ModelProblem(each).objective.total is shared for each in (inputs.truncated(2020), weighted))


def test_a_peel_is_the_model_of_the_shorter_data(inputs, fit, tmp_path):
    def early(raw):
        heading, *rows = raw.decode().splitlines()
        at = heading.split(",").index("year")
        return "\n".join([heading, *(row for row in rows if int(row.split(",")[at]) <= 2020)])

    files = {name: early(raw) for name, raw in truth.example_tables(2025).items()}
    peel = refit(inputs.truncated(2020), fit)
    shorter = ModelProblem(inputs_of(tmp_path, {"years": "2001-2020"}, files))
    same = shorter.assessment(shorter.at(peel), errors=False)
    assert same.objective == pytest.approx(peel.objective, abs=1e-8)
    assert same.stock.numbers == pytest.approx(peel.stock.numbers)


def test_inputs_pickle(inputs):
    assert model_of(pickle.loads(pickle.dumps(inputs))).structure == model_of(inputs).structure


def test_data_simulated_from_the_fit_refit_near_it(inputs, fit):
    drawn = model_of(inputs).simulated(fit, np.random.default_rng(1))
    assert set(drawn) == {"indices", "lengths", "ages"}
    again = refit(replace(inputs, tables=inputs.tables | drawn), fit)
    assert again.objective != fit.objective
    assert again.parameters["value"]["growth.k"] == pytest.approx(fit.parameters["value"]["growth.k"], rel=0.1)


@pytest.mark.parametrize("method", ["francis", "mcallister-ianelli"])
def test_reweighting_undoes_overstated_sample_sizes(fit, inputs, method):
    overstated = with_factors(inputs, composition_tests(fit, 1)["francis"] * 0 + 10)
    found = reweight(overstated, refit(overstated, fit), method)
    assert found.is_settled
    assert len(found.factors) == 3
    assert found.factors.between(0.05, 0.25).all()


_AGES = "fleet,year,sex,sample_size,1,2,3\n"


@pytest.mark.parametrize(
    ("changes", "files", "message"),
    [
        ({"ages": "1-20+"}, {}, "runs from age 0"),
        ({"sexes": 1}, {}, "the model has one sex"),
        ({"growth": None}, {}, "give growth, weight and maturity"),
        ({"surveys.survey.length_selectivity": {"form": "mirror", "fleet": "trawl"}}, {}, 'no other fleet "trawl"'),
        ({"surveys.survey.length_selectivity": {"form": "logistic", "peak": 3}}, {}, "takes no peak"),
        ({"natural_mortality": {"blocks": [{"years": "2005-2010"}, {"years": "2008-"}]}}, {}, "overlap"),
        ({"natural_mortality": {"link": {"series": "heat"}}}, {}, 'no series "heat"'),
        ({"fisheries.fishery.discard_mortality": 0.5}, {}, "needs a retention curve"),
        ({"fisheries.fishery.retention": {}}, {}, "Give the partition"),
        ({"emphasis": {"priors": 0}}, {}, "Use weights.priors"),
        ({}, {"example-ages.csv": f"{_AGES}survey,2010,female,9,1,2,3"}, "line 2.*no row for the other sex"),
        ({}, {"example-ages.csv": f"{_AGES}survey,2010,both,9,0,0,0"}, "line 2.*all zeros"),
        ({}, {"example-indices.csv": "fleet,year,value,cv\nfishery,2010,5,0.2"}, 'line 2.*no "index"'),
    ],
)
def test_what_cannot_be_fitted_is_refused(tmp_path, changes, files, message):
    with pytest.raises(InputError, match=message):
        inputs_of(tmp_path, changes, files)


def test_the_errors_of_the_stock_that_is_projected(inputs, fit):
    errors = with_stock_errors(inputs, fit).stock_errors
    last = fit.series("fishing_mortality").iloc[-1]
    assert np.linalg.norm(errors.fishing) == pytest.approx(last["se"] / last["value"], rel=1e-3)
    assert errors.numbers.shape[1:] == fit.stock.numbers.shape


@pytest.mark.slow
@pytest.mark.parametrize("council", ["north-pacific", "ices", "pacific", "general"])
def test_the_blank_stock_gets_advice_under_a_council(tmp_path, council):
    new(Project(tmp_path), "sole-2025", council=council, family="integrated")
    points = {"fmsy": 0.2, "btrigger": 5000, "blim": 3000, "fishing_ages": "5-9", "uncertainty": False}
    changes = {f"advice.{key}": value for key, value in points.items()} | {"models.base.fishing_ages": "5-9"}
    chapter = planned(read_run(Project(tmp_path), "sole-2025", changes if council == "ices" else {}))
    assert 500 < chapter.advice.abc < 5000
