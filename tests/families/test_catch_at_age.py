"""The catch-at-age family, against a stock that is simulated here without the library and without error."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import stockbook
from stockbook.errors import InputError
from stockbook.families.fitting import ModelProblem, assess, refit
from stockbook.reading.project import Project
from stockbook.run.checked import read_run

YEARS, AGES, BINS = np.arange(2001, 2016), np.arange(1, 8), np.arange(10, 80, 5)
NATURAL, CATCHABILITY = 0.3, 0.4
LENGTH = 80 * (1 - np.exp(-0.25 * AGES))
WEIGHT = 1e-5 * LENGTH**3
MATURE = 1 / (1 + np.exp(-2 * (AGES - 3)))
FISHED, SURVEYED = 1 / (1 + np.exp(-1.8 * (AGES - 3.2))), 1 / (1 + np.exp(-2.5 * (AGES - 1.8)))
FISHING = 0.25 + 0.15 * np.sin(YEARS / 2)
RECRUITS = 1e7 * np.exp(0.5 * np.cos(YEARS * 2.1))

MINIMAL = """
format: 1
stock: sim
year: 2015
chapter: {title: Simulated, species: Simfish, area: Test Bay}
models:
  base:
    family: catch-at-age
    years: 2001-2015
    ages: 1-7+
    natural_mortality: 0.3
    female_fraction: 0.5
    weight: {file: weight.csv, unit: kg}
    maturity: {inflection: 3, slope: 2}
    fisheries: {trawl: {}}
    surveys: {survey: {time: 0.5}}
    data:
      catch: {file: catch.csv, unit: t}
      indices: {file: survey.csv, unit: t}
      ages: ages.csv
"""
FREE = {"recruitment": "free", "initial": "free"}


def simulate():
    """Numbers, catch and survey numbers by year and age. The first year is an equilibrium at F = 0.2."""
    numbers, total = np.zeros((len(YEARS), len(AGES))), NATURAL + np.outer(FISHING, FISHED)
    alive = np.full(len(AGES), 1e7)
    for _ in range(300):
        left = alive * np.exp(-NATURAL - 0.2 * FISHED)
        alive = np.r_[1e7, left[:-2], left[-2:].sum()]
    for row, recruits in enumerate(RECRUITS):
        numbers[row] = np.r_[recruits, alive[1:]]
        left = numbers[row] * np.exp(-total[row])
        alive = np.r_[0, left[:-2], left[-2:].sum()]
    return numbers, numbers * (total - NATURAL) / total * (1 - np.exp(-total)), numbers * np.exp(-total / 2) * SURVEYED


NUMBERS, CAUGHT, SEEN = simulate()
SPAWNING = NUMBERS @ (WEIGHT * MATURE) / 2 / 1000


def spread(mean, sd, edges):
    return np.diff(norm.cdf(np.r_[-np.inf, edges, np.inf], mean[:, None], np.reshape(sd, (-1, 1))))


def samples(bins, **by_fleet):
    frames = [pd.DataFrame(rows, columns=bins).assign(year=YEARS, fleet=name) for name, rows in by_fleet.items()]
    return pd.concat(frames).assign(sample_size=200)


class Simulated:
    def __init__(self, root):
        self.root = root
        (root / "data" / "sim").mkdir(parents=True)
        (root / "parameters").mkdir()
        (root / "parameters" / "sim.yaml").write_text(MINIMAL)
        self.write("weight", {"age": AGES, "value": WEIGHT})
        self.write("catch", {"year": YEARS, "catch": CAUGHT @ WEIGHT / 1000})
        self.write(
            "survey", {"fleet": "survey", "year": YEARS, "value": CATCHABILITY * SEEN @ WEIGHT / 1000, "cv": 0.1}
        )
        self.write("ages", samples(AGES, trawl=CAUGHT, survey=SEEN))

    def write(self, name, columns):
        pd.DataFrame(columns).to_csv(self.root / "data" / "sim" / f"{name}.csv", index=False)

    def inputs(self, changes=None):
        changes = {f"models.base.{key}": value for key, value in (changes or {}).items()}
        return read_run(Project(self.root), "sim", changes).models["base"]


@pytest.fixture
def sim(tmp_path):
    return Simulated(tmp_path)


def spawning(fit):
    return fit.series("spawning_biomass")["value"].to_numpy()


def test_the_shortest_configuration_converges_near_the_truth_and_describes_itself(sim):
    chapter = stockbook.load("sim", project=sim.root, draft=True)
    assert chapter.model().converged
    assert spawning(chapter.model()) == pytest.approx(SPAWNING, rel=0.05)
    assert "is solved so that" in stockbook.paragraphs.model_description(chapter)


def test_exact_data_give_back_the_stock_through_pooled_ages_and_a_lagged_index(sim):
    sim.write("larvae", {"fleet": "larvae", "year": YEARS, "value": np.r_[RECRUITS[2:], 3e7, 5e6] / 1e6, "cv": 0.3})
    sim.write("pooling", {"fleet": ["trawl"], "year": [2005], "youngest": [3], "oldest": [5]})
    misread = CAUGHT.copy()
    misread[4] = [CAUGHT[4, :3].sum(), 0, 0, CAUGHT[4, 3], 0, 0, CAUGHT[4, 4:].sum()]
    sim.write("ages", samples(AGES, trawl=misread, survey=SEEN))
    changes = {
        "fisheries.trawl": {"catch_log_sd": 0.05, "selectivity": {"form": "logistic", "vary": {"inflection": 0.3}}},
        "surveys.larvae": {"ages": 1, "lag": 2, "measure": "numbers"},
        "data.indices": [{"file": "survey.csv", "unit": "t"}, {"file": "larvae.csv", "unit": "relative"}],
        "data.ages": {"file": "ages.csv", "pooling": "pooling.csv"},
    }
    inputs = sim.inputs(FREE | changes)
    fit = assess(inputs)
    assert fit.converged
    assert fit.objective == pytest.approx(0, abs=1e-6)
    assert fit.numbers_at_age.to_numpy() == pytest.approx(NUMBERS, rel=1e-3)
    assert fit.value("fishing_mortality", 2010) == pytest.approx(FISHING[9] * FISHED.max(), rel=1e-3)
    assert list(fit.compositions.query("fleet == 'trawl' and year == 2005")["bin"]) == [3, 4, 5]
    ahead = fit.details["recruit_indices"].set_index("year")["recruits"]
    assert list(ahead[[2016, 2017]]) == pytest.approx([3e7, 5e6], rel=1e-3)

    peel = inputs.truncated(2012)
    assert ModelProblem(peel).model.structure == ModelProblem(inputs).model.structure
    assert spawning(refit(peel, fit)) == pytest.approx(SPAWNING[:-3], rel=1e-3)


def test_both_ways_of_estimating_f_reach_one_optimum_with_the_same_errors(sim):
    sim.write("catch", {"year": YEARS, "catch": CAUGHT @ WEIGHT / 1000 * np.exp(0.1 * np.sin(7 * YEARS))})
    fits = [
        assess(sim.inputs({"fisheries.trawl.catch_log_sd": 0.1, "fishing_parameters": way}))
        for way in ("rates", "relative")
    ]
    assert fits[1].objective == pytest.approx(fits[0].objective, abs=1e-6)
    for column in ("value", "se"):
        assert list(fits[1].estimates[column].dropna()) == pytest.approx(list(fits[0].estimates[column].dropna()), 1e-3)


def test_lengths_and_misread_ages_give_back_an_equilibrium_start(sim):
    middle = 80 * (1 - np.exp(-0.25 * (AGES + 0.5)))
    sim.write("lengths", samples(BINS, trawl=CAUGHT @ spread(middle, middle * np.linspace(0.15, 0.08, 7), BINS[1:])))
    sim.write("ages", samples(AGES, survey=SEEN @ spread(AGES, 0.1 * AGES, AGES[1:] - 0.5)))
    changes = {
        "recruitment": "free",
        "initial": {"form": "equilibrium", "recruitment": "estimate"},
        "growth": {"asymptote": 80, "k": 0.25, "cv": [0.15, 0.08]},
        "weight": {"file": None, "scale": 1e-5, "exponent": 3, "length_unit": "mm", "unit": "g"},
        "length_bins": BINS.tolist(),
        "ageing_error": (0.1 * AGES).tolist(),
        "data.lengths": "lengths.csv",
    }
    fit = assess(sim.inputs(changes))
    assert spawning(fit) == pytest.approx(SPAWNING, rel=1e-3)
    assert fit.parameters.loc["initial.fishing_mortality", "value"] == pytest.approx(0.2, rel=1e-3)
    assert fit.parameters.loc["survey.catchability", "value"] == pytest.approx(CATCHABILITY, rel=1e-3)


def test_free_selectivity_in_eras_with_mortality_by_age_and_an_index_of_spawners(sim):
    sim.write("eggs", {"fleet": "eggs", "year": YEARS, "value": 3 * SPAWNING, "cv": 0.2})
    sim.write("numbers", {"fleet": "survey", "year": YEARS, "value": SEEN[:, :4].sum(1) / 1000, "cv": 0.1})
    sim.write("ages", samples(AGES, trawl=CAUGHT, survey=SEEN * (AGES <= 4)))
    changes = {
        "natural_mortality": [NATURAL] * 7,
        "fishing_ages": "3-5",
        "fisheries.trawl": {"catch_log_sd": 0.05, "selectivity": {"form": "free", "eras": [2008], "fixed": {5: 1}}},
        "surveys.survey": {"ages": "1-4", "selectivity": "free"},
        "surveys.eggs": {"measure": "spawning_biomass"},
        "data.indices": [{"file": "numbers.csv", "unit": "thousand fish"}, {"file": "eggs.csv", "unit": "t"}],
    }
    fit = assess(sim.inputs(FREE | changes))
    assert spawning(fit) == pytest.approx(SPAWNING, rel=1e-3)
    assert fit.parameters.loc["eggs.catchability", "value"] == pytest.approx(3, rel=1e-3)
    assert fit.value("average_fishing_mortality", 2015) == pytest.approx(FISHING[-1] * FISHED[2:5].mean(), rel=1e-3)
    assert fit.stock.selectivity[0, 0] == pytest.approx(FISHED / FISHED.max(), rel=1e-3)


def test_a_year_without_weights_is_refused_unless_the_nearest_is_asked_for(sim):
    sim.write("weight", pd.DataFrame(np.outer([1, 2], WEIGHT), columns=AGES).assign(year=[2001, 2014]))
    with pytest.raises(InputError, match=r"weight\.csv: there is no row for 2002, 2003.*gaps: nearest"):
        sim.inputs()
    table = sim.inputs({"weight.gaps": "nearest"}).tables["weight-at-age"].query("age == 7").set_index("year")
    assert list(table.loc[[2007, 2008, 2015], "value"] / WEIGHT[-1] * 1000) == pytest.approx([1, 2, 2])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data.ages": None}, '"trawl" has no compositions to estimate its selectivity from'),
        ({"ages": "2-7"}, 'has fish younger than 2. Set "younger"'),
        ({"ages": "1-8"}, "there is no weight for age 8"),
        ({"maturity": [0, 1]}, "there are 2 values for 7 ages"),
        ({"maturity": 50}, "no value can be above 1"),
        ({"natural_mortality": {"strat": 1}}, 'Did you mean "start"'),
        ({"surveys.survey.ages": "1-4"}, "outside that fleet's ages"),
        ({"surveys.survey.measure": "numbers"}, "given in t, so it cannot be numbers"),
        ({"surveys.other": {"ages": 1}}, 'there is no index for survey "other"'),
        ({"fisheries.trawl.selectivity": {"form": "logistic", "vary": {"slop": 1}}}, 'Did you mean "slope"'),
        ({"initial": {"form": "free", "log_sd": 1}}, "the free form takes no log_sd"),
        ({"recent": "2010-2020"}, "is not within the model's years"),
    ],
)
def test_bad_settings_are_refused_before_any_fit(sim, changes, message):
    with pytest.raises(InputError, match=message):
        sim.inputs(changes)


def test_a_sample_whose_last_age_is_a_plus_group_is_compared_with_all_the_older_fish(sim):
    def grouped(fish):
        return np.c_[fish[:, :4], fish[:, 4:].sum(1)]

    sim.write("ages", samples([1, 2, 3, 4, "5+"], trawl=grouped(CAUGHT), survey=grouped(SEEN)))
    assert spawning(assess(sim.inputs(FREE | {"initial": "equilibrium", "initial.recruitment": "estimate"}))) == (
        pytest.approx(SPAWNING, rel=1e-3)
    )


def test_lengths_whose_last_bin_is_open_are_refused_where_the_model_has_more(sim):
    sim.write("lengths", samples([10, "15+"], trawl=np.ones((len(YEARS), 2))))
    growth = {"asymptote": 80, "k": 0.25, "cv": [0.1, 0.1]}
    with pytest.raises(InputError, match=r"15\+ .* End length_bins there"):
        sim.inputs({"data.lengths": "lengths.csv", "length_bins": BINS.tolist(), "growth": growth})


@pytest.mark.parametrize(
    ("key", "value", "question"),
    [
        ("models.base.data.catch.unit", "kt", "Are both units right?"),
        ("models.base.weight.unit", "t", "The heaviest age weighs 2,888 kg"),
        ("models.base.fisheries.trawl.weight", {"file": "weight.csv", "unit": "g"}, "0.001 times the stock's"),
        ("advice", {"tier": 3, "catches": {2016: 3.5}}, "Is it in tonnes?"),
    ],
)
def test_implausible_units_are_questioned(sim, key, value, question):
    assert [question in str(each) for each in read_run(Project(sim.root), "sim", {key: value}).questions] == [True]


@pytest.mark.parametrize("table", ["1,2,3+\n1,2,3\n", "Age,Weight (kg),Mature\n1,1,0\n2,2,1\n3+,3,1\n"])
def test_weights_without_years_may_stand_across_or_down(sim, table):
    (sim.root / "data/sim/weight.csv").write_text(table)
    tables = sim.inputs({"maturity": "weight.csv" if "Mature" in table else [0, *[1] * 6]}).tables
    assert list(1000 * tables["weight-at-age"].query("year == 2010")["value"]) == pytest.approx([1, 2, 3, 3, 3, 3, 3])
    assert list(tables["maturity-at-age"]["value"][:3]) == [0, 1, 1]


def test_models_share_their_data_only_where_they_ask_for_the_same(sim):
    changes = {"from": "base", "natural_mortality": 0.4}
    more = {"models.high": changes, "models.light": changes | {"fisheries.trawl.size_factor": 0.5}}
    models = read_run(Project(sim.root), "sim", more).models.values()
    assert [each.tables["ages"]["size"].min() for each in models] == [200, 200, 100]


def test_a_form_for_each_era_and_a_later_length_key_give_back_their_stock(sim):
    """The survey's curve is logistic, then the mean of that and a gamma, then the gamma; and fish grow after 2008."""
    scale = (np.sqrt(4.3**2 + 4 * 2**2) - 4.3) / 2
    dome = (AGES / 4.3) ** (4.3 / scale) * np.exp((4.3 - AGES) / scale)
    dome /= dome.max()
    curves = np.array([SURVEYED] * 5 + [(SURVEYED + dome) / (SURVEYED + dome).max()] * 5 + [dome] * 5)
    seen = SEEN / SURVEYED * curves
    keys = [spread(LENGTH * growth, 5, BINS[1:]) for growth in (1, 1.1)]
    for name, key in zip(("early", "late"), keys, strict=True):
        sim.write(name, pd.DataFrame(key, columns=BINS).assign(age=AGES))
    sim.write("lengths", samples(BINS, trawl=np.r_[CAUGHT[:8] @ keys[0], CAUGHT[8:] @ keys[1]]))
    sim.write("ages", samples(AGES, trawl=CAUGHT, survey=seen))
    sim.write("survey", {"fleet": "survey", "year": YEARS, "value": CATCHABILITY * seen @ WEIGHT / 1000, "cv": 0.1})
    forms = {2006: "between", 2011: {"form": "gamma", "peak": {"start": 5}}}
    changes = {
        "surveys.survey.selectivity": {"form": "logistic", "eras": [2006, 2011], "form_in_era": forms},
        "length_bins": BINS.tolist(),
        "length_key": "early.csv",
        "length_key_from": {2009: "late.csv"},
        "data.lengths": "lengths.csv",
    }
    fit = assess(sim.inputs(FREE | changes))
    assert fit.objective == pytest.approx(0, abs=1e-5)
    assert spawning(fit) == pytest.approx(SPAWNING, rel=2e-3)
    shape = fit.parameters["value"][["survey.selectivity-2011.peak", "survey.selectivity-2011.width"]]
    assert list(shape) == pytest.approx([4.3, 2], rel=2e-3)


def test_an_estimated_recruitment_sd_and_the_penalty_on_f_are_as_stated(sim):
    changes = {
        "recruitment.log_sd": {"prior": {"median": 0.6, "log_sd": 0.2}},
        "initial": {"log_sd": "recruitment", "oldest": 5, "fishing_mortality": 0.2},
        "fisheries.trawl": {"catch_log_sd": 0.05, "fishing_log_sd": 2},
    }
    changes = {f"models.base.{key}": value for key, value in changes.items()}
    chapter = stockbook.load("sim", project=sim.root, draft=True, changes=changes)
    fit = chapter.model()
    values = fit.parameters["value"]
    log_sd = values["recruitment.log_sd"]
    deviations = np.log(fit.series("recruitment")["value"] / values["mean_recruitment"])
    log_fishing = np.log(values[[f"trawl.fishing_mortality[{year}]" for year in YEARS]])
    assert fit.converged
    assert fit.likelihood["recruitment"] == pytest.approx(
        -norm.logpdf(deviations, 0, log_sd).sum() - 7.5 * np.log(2 * np.pi)
    )
    assert fit.likelihood["fishing:trawl"] == pytest.approx(((log_fishing - log_fishing.mean()) ** 2).sum() / 8)
    assert "initial_numbers[5]" in values and "initial_numbers[6]" not in values
    assert fit.numbers_at_age.iloc[0, -2:].to_numpy() == pytest.approx(NUMBERS[0, -2:], rel=0.1)
    words = stockbook.paragraphs.model_description(chapter)
    assert "a standard deviation that is estimated" in words and "Log SD of recruitment: lognormal" in words


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"recruitment.log_sd": "estimate"}, "needs a prior"),
        ({"fisheries.trawl.fishing_log_sd": 1}, "needs catch_log_sd"),
        ({"length_key_from": {2005: "ages.csv"}}, "needs a length_key"),
        ({"fisheries.trawl.selectivity": {"form": "gamma", "form_in_era": {2005: "logistic"}}}, "no era starts then"),
        (
            {"fisheries.trawl.selectivity": {"form": "gamma", "eras": [2005], "form_in_era": {2005: "between"}}},
            "needs a curve in the era after it",
        ),
    ],
)
def test_the_rockfish_options_say_what_they_lack(sim, changes, message):
    with pytest.raises(InputError, match=message):
        sim.inputs(changes)
