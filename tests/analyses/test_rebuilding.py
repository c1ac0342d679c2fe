"""Rebuilding analysis against closed forms."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import stockbook
from stockbook import Chapter, InputError, StockbookError, figures, paragraphs, tables
from stockbook.analyses.rebuilding.basis import Basis, net_maternity
from stockbook.analyses.rebuilding.compute import Simulation, analyse, maximum_years
from stockbook.analyses.rebuilding.result import generation_times
from stockbook.analyses.rebuilding.settings import RebuildingSettings
from stockbook.families.logistic.model import assess, lognormal_fit
from stockbook.projection.annual import Annual
from stockbook.projection.populations import AgeStructured, Logistic
from stockbook.projection.recruitment import OnCurve, Resampled, standard_deviates
from stockbook.reading.project import Project
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.stock_recruit import StockRecruit
from stockbook.run.checked import read_run
from support import TOY, simple_stock

PARAMETERS = """
format: 1
stock: toy
year: 2010
chapter: {title: Plan, species: Toyfish, area: Test Bay}
models:
  base: {family: logistic, capacity: 1000, year: 2010, biomass: 100, growth: {mean: 0.1, log_sd: 0.5}}
rebuilding: {generation: {years: 12}, draws: 400}
"""
SERIES = {
    "year": None,
    "biomass": None,
    "growth": {"mean": None, "log_sd": None, "series": {"file": "past.csv", "unit": "kt"}},
}
PER_RECRUIT = 0.5 * np.exp(-0.4) / -np.expm1(-0.2)
"""Of `simple_stock`, unfished."""


@pytest.fixture
def plan(toy):
    (toy / "parameters" / "plan.yaml").write_text(PARAMETERS)

    def load(changes=None):
        run = read_run(Project(toy), "plan", changes)
        fit = assess(run.models["base"])
        return Chapter(run, {"fit/base": fit, "rebuilding/base": analyse(fit, run.settings.rebuilding, 1)}, False)

    return load


def depleted(stock=None, recruits=(1000, 1000), curve=None):
    stock = stock or simple_stock(scale=0.05)
    years = range(2000 - len(recruits), 2000)
    rows = [
        estimate_rows("recruitment", pd.Series(recruits, years)),
        estimate_rows("spawning_biomass", pd.Series(90.0, years)),
    ]
    return Assessment("base", "any", "import", 1999, pd.concat(rows), stock=stock, stock_recruit=curve)


@pytest.mark.parametrize(("minimum", "maximum"), [(1, 10), (10, 10), (11, 31), (61, 81)])
def test_the_ten_year_rule(minimum, maximum):
    assert maximum_years(minimum, 20.4) == maximum


def test_generation_time_with_a_plus_group_is_the_age_of_maturity_plus_a_geometric_mean():
    times = generation_times(net_maternity(simple_stock(ages=6)))
    assert times.iloc[-1] == pytest.approx(3 + 1 / np.expm1(0.2), rel=1e-4)
    assert times[4] == pytest.approx(3 + 1 / (1 + np.exp(0.2)))


def test_deviates_keep_their_variance_at_any_autocorrelation():
    deviates = standard_deviates(20, 20_000, 1, 0.8)
    assert deviates.std(1) == pytest.approx(1, abs=0.02)
    assert np.corrcoef(deviates[9], deviates[10])[0, 1] == pytest.approx(0.8, abs=0.01)


def test_the_logistic_model_settles_where_production_equals_removals():
    population = Logistic(2000, 300, 1000, 0.2, 0)
    *_, (biomass, catch) = population.path(population.without_error(500), 0.05, 10)
    assert biomass == pytest.approx(375 + np.sqrt(375**2 - 50_000))
    assert catch == pytest.approx(0.05 * biomass)
    *_, (biomass, _) = population.path(population.without_error(500), 0.05, 100)
    assert biomass == 0


def test_the_chance_of_rebuilding_in_one_year_is_a_lognormal_tail():
    basis = Basis(Logistic(2000, 500, 1000, 0.2, 0.6), 1000, 500, 0, "")
    simulation = Simulation(basis, 530, 10, 40_000, 1)
    growth = norm(np.log(0.2) - 0.18, 0.6)
    assert simulation.probability(0.02, 1) == pytest.approx(growth.sf(np.log(40 / 250)), abs=0.006)
    assert simulation.fishing_for(0.6, 1) == pytest.approx((250 * np.exp(growth.isf(0.6)) - 30) / 500, abs=0.001)
    assert simulation.fishing_for(0.9, 1) is None


def test_the_solved_rate_is_the_highest_that_meets_the_goal(plan):
    rate = plan().result("rebuilding").solved.fishing
    found = plan({"rebuilding.fishing": [rate, 1.001 * rate]}).result("rebuilding")
    assert found.scenarios[rate].probability >= 0.5 > found.scenarios[1.001 * rate].probability
    assert found.solved.median_years == found.maximum_years == found.minimum_years + 12


def test_stated_catches_come_before_the_plan(plan):
    found = plan({"rebuilding.catches": {2010: 4}, "models.base.growth.log_sd": 0}).result("rebuilding")
    assert (found.first_year, found.biomass) == (2011, pytest.approx(100 + 9 - 4))


def test_growth_rates_come_back_from_a_series(toy, plan):
    rates, biomass = np.exp([-2.0, -1.0, -3.0, -2.0]), [100.0]
    for rate in rates:
        biomass.append(biomass[-1] * (1 + rate * (1 - biomass[-1] / 1000)) - 8)
    past = pd.DataFrame({"year": range(2006, 2011), "biomass": np.array(biomass) / 1000, "catch": [0.008] * 4 + [None]})
    past[::-1].to_csv(toy / "data" / "toy" / "past.csv", index=False)
    chapter = plan({"models.base": SERIES})
    fit = chapter.model()
    assert fit.details["growth"]["r"].to_numpy() == pytest.approx(rates)
    assert fit.parameters["value"][["growth.mean", "growth.log_sd"]].tolist() == pytest.approx(
        [np.exp(-2 + 1 / 3), np.sqrt(2 / 3)]
    )
    assert chapter.result("rebuilding").biomass == pytest.approx(biomass[-1])
    assert "2006–2009" in paragraphs.model_description(chapter)


def test_years_of_negative_production_count_towards_the_mean():
    assert lognormal_fit(pd.Series([-0.1, 0.1, 0.3])) == pytest.approx((0.1, np.sqrt(np.log(5))))


def test_constant_recruits_fill_the_ages_one_a_year():
    found = analyse(depleted(simple_stock(scale=0)), RebuildingSettings(target={"of_unfished": 0.6}, draws=10), 1)
    # The first recruits arrive after one year and spawn after three; n mature ages hold 1 - exp(-0.2 n).
    assert found.unfished == pytest.approx(1000 * PER_RECRUIT)
    assert (found.minimum_years, found.maximum_years) == (2 + 5, 10)
    total = 0.2 + found.solved.fishing
    assert -np.expm1(-8 * total) / -np.expm1(-total) == pytest.approx(0.6 / -np.expm1(-0.2), rel=1e-4)


def test_every_past_recruitment_is_equally_likely():
    population = AgeStructured(Annual(simple_stock()), Resampled(np.array([9.0, 1, 4])))
    values, counts = np.unique(population.process_error(3, 10_000, 1), return_counts=True)
    assert values.tolist() == [1, 4, 9]
    assert counts / 30_000 == pytest.approx(1 / 3, abs=0.01)


@pytest.mark.parametrize("youngest", [0, 1, 2])
def test_a_curve_leads_to_its_own_equilibrium(youngest):
    stock = replace(simple_stock(scale=0.05), ages=tuple(range(youngest, youngest + 20)))
    fit = depleted(stock, curve=StockRecruit("beverton-holt", 1000, 200))
    found = analyse(fit, RebuildingSettings(recruitment="curve", target={"of_msy": 1}, draws=10), 1)
    assert found.unfished == pytest.approx(1000 * PER_RECRUIT - 200)
    assert found.scenarios[0].biomass[50].iloc[-1] == pytest.approx(found.unfished, rel=1e-4)
    rates = np.linspace(0, 2, 200_001)
    alive = np.exp(-0.4) / -np.expm1(-0.2 - rates)
    spawners = 500 * alive - 200
    yields = spawners / 0.5 * rates / (0.2 + rates) * -np.expm1(-0.2 - rates)
    assert found.target == pytest.approx(spawners[yields.argmax()], rel=2e-3)


def test_recruits_at_age_two_have_the_parents_of_two_years_before():
    stock = replace(simple_stock(scale=0, mature=1), ages=tuple(range(2, 22)))
    population = AgeStructured(Annual(stock), OnCurve(StockRecruit("beverton-holt", 1000, 200), {1999: 50.0}))
    biomass = [each[0] for each, _ in population.path(population.without_error(3), 0)]
    assert biomass == pytest.approx([0, 100, 100 * np.exp(-0.2)])


def test_unrecorded_catch_is_removed_but_not_counted():
    population = AgeStructured(Annual(simple_stock(natural=1e-9, mature=1)), Resampled(np.zeros(1)))
    (before, catch), (after, _) = population.path(population.without_error(2), 0.1, 50)
    assert catch == pytest.approx(18_000 * -np.expm1(-0.1))
    assert 2 * (before - after) == pytest.approx(catch + 50)


def test_a_stock_at_its_target_gets_no_rebuilding_rate(plan):
    chapter = plan({"models.base.biomass": 500})
    assert chapter.result("rebuilding").solved is None
    assert "does not need rebuilding" in paragraphs.rebuilding_times(chapter)
    assert "already" in chapter.warnings[0]
    assert "Deadline" in tables.rebuilding_summary(chapter).to_csv()


def test_a_rate_is_held_to_fmsy_and_the_text_says_so(plan):
    chapter = plan({"models.base.biomass": 390, "models.base.growth.log_sd": 1, "rebuilding.fishing": [0.06]})
    found = chapter.result("rebuilding")
    assert found.scenarios[0.06].probability > 0.5
    assert found.solved.fishing == found.adopted.fishing == 0.1 / 2
    assert "above the overfishing limit (*F*~MSY~\u00a0=\u00a00.050)" in paragraphs.rebuilding_rate(chapter)
    assert "0.06‡" in tables.rebuilding_scenarios(chapter).to_csv()
    assert "held to" not in paragraphs.rebuilding_rate(plan())


def test_an_adopted_rate_is_held_to_the_limit_with_a_warning(plan):
    chapter = plan({"rebuilding.adopted": 0.04, "rebuilding.overfishing_limit": 0.03, "rebuilding.unrecorded": [1]})
    found = chapter.result("rebuilding")
    assert found.adopted.fishing == found.sensitivities[0].fishing == 0.03
    assert "0.04 would be overfishing" in chapter.warnings[0]


def test_with_resampled_recruits_the_limit_is_the_advices_or_else_f35():
    fit, settings = depleted(), RebuildingSettings(target={"of_unfished": 0.1}, draws=10)
    found = analyse(fit, settings, 1)
    assert found.is_capped
    assert -np.expm1(-0.2) / -np.expm1(-0.2 - found.solved.fishing) == pytest.approx(0.35)
    assert analyse(fit, settings, 1, advice=SimpleNamespace(f_ofl=0.07)).solved.fishing == 0.07


NEARLY_THERE = {"models.base.biomass": 570, "models.base.growth.log_sd": 1, "rebuilding.target": {"biomass": 600}}


def test_the_text_says_when_the_median_path_stays_below_the_target(plan):
    chapter = plan(NEARLY_THERE | {"rebuilding.overfishing_limit": 0.5})
    found = chapter.result("rebuilding")
    assert found.solved.biomass[50].loc[: found.deadline].max() < 590
    assert "never reaches the target" in paragraphs.rebuilding_rate(chapter)


def test_success_at_the_deadline_puts_the_median_path_on_the_target(plan):
    chapter = plan(NEARLY_THERE | {"rebuilding.success": "at-deadline"})
    found = chapter.result("rebuilding")
    median = found.solved.biomass[50]
    assert found.solved.probability == found.solved.at_target == 0.5
    assert median[found.deadline] == pytest.approx(600, abs=0.1)
    assert (median >= 600).idxmax() == found.first_year + found.solved.median_years
    assert "fall back" not in paragraphs.rebuilding_rate(chapter)


def years_to_400(fishing):
    biomass, years = 100, 0
    while biomass < 400:
        biomass, years = biomass * (1 + 0.1 * (1 - biomass / 1000) - fishing), years + 1
    return years


@pytest.mark.parametrize(
    ("way", "years", "words"),
    [
        ("plus-generation", years_to_400(0) + 12, "one mean generation"),
        ("75-percent-of-limit", years_to_400(0.75 * 0.05), "75% of the overfishing limit"),
        ("twice-minimum", 2 * years_to_400(0), "twice as long"),
    ],
)
def test_the_three_maximum_times(plan, way, years, words):
    changes = {"rebuilding.maximum_time": way, "models.base.growth.log_sd": 0}
    assert plan(changes).result("rebuilding").maximum_years == years
    assert words in paragraphs.rebuilding_times(plan(changes))
    assert plan(changes | {"models.base.biomass": 300}).result("rebuilding").maximum_years == 10


def test_a_target_out_of_reach_is_an_error():
    with pytest.raises(StockbookError, match="does not reach 5,000 t in 100 years"):
        analyse(depleted(), RebuildingSettings(target={"biomass": 5000}, draws=10), 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rebuilding.generation": None}, "has no ages"),
        ({"rebuilding.models": ["bass"]}, 'Did you mean "base"'),
        ({"rebuilding.recruitment": "curve"}, "has no recruits"),
        ({"rebuilding.catches": {2010: 1, 2012: 1}}, "without a gap"),
        ({"rebuilding.target": {"biomass": 1000}}, "can never grow"),
        ({"rebuilding.fishing": [2]}, "rates up to 1"),
        ({"models.base.biomass": 2000}, "above the capacity"),
        ({"models.base.growth.log_sd": None}, "give mean and log_sd"),
    ],
)
def test_bad_settings_are_refused_before_computing(plan, changes, message):
    with pytest.raises(InputError, match=message):
        plan(changes)


@pytest.mark.parametrize(("method", "message"), [("curve", "no curve of its own"), ("ricker", 'no "msy" block')])
def test_a_curve_that_is_not_there_is_refused(method, message):
    with pytest.raises(InputError, match=message):
        read_run(Project(TOY), "toy-2010", {"rebuilding": {"recruitment": method}})


def test_a_fitted_model_rebuilds_and_every_exhibit_shows_it():
    block = {"target": {"of_unfished": 0.9}, "draws": 100, "horizon": 40, "unrecorded": [50], "autocorrelations": [0.5]}
    chapter = stockbook.load("toy-2010", project=TOY, changes={"rebuilding": block})
    found = chapter.result("rebuilding")
    assert found.first_year == 2011
    assert found.limit == (chapter.advice.f_ofl, "FOFL")
    assert found.unfished == pytest.approx(chapter.advice.reference["B100"])
    assert found.sensitivities[0].probability < found.solved.probability
    assert f"by {found.deadline}" in paragraphs.rebuilding_rate(chapter)
    for kind in (tables, figures):
        for name in [name for name in kind.__all__ if name.startswith(("rebuilding", "net_maternity"))]:
            assert "nan" not in getattr(getattr(kind, name)(chapter), "alt", "").split()


def test_recruits_at_age_zero_before_the_plan_do_not_depend_on_its_rate():
    stock = simple_stock(mature=2)
    stock = replace(stock, ages=tuple(range(20)), spawning_time=0.5, selectivity=np.ones_like(stock.selectivity))
    curve, catches = StockRecruit("beverton-holt", 1000, 20_000), {stock.year: 10.0, stock.year + 1: 10.0}
    population = AgeStructured(Annual(stock), OnCurve(curve, {}), catches)
    fished, unfished = (next(population.path(population.without_error(3), rate))[0] for rate in (0.5, 0.0))
    assert fished / unfished == pytest.approx(np.exp(-0.5 * 0.5), rel=1e-12)
