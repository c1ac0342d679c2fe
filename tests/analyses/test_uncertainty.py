"""Projections that carry the uncertainty of the last state and the parameters."""

from dataclasses import replace

import numpy as np
import pytest

from small_runs import planned, written
from stockbook.analyses.advice.compute import advise
from stockbook.build.starting.project import init
from stockbook.build.starting.stock import new
from stockbook.councils.general.settings import GeneralSettings
from stockbook.errors import InputError
from stockbook.projection import rules
from stockbook.projection.annual import Annual
from stockbook.projection.drawn import DrawnAnnual
from stockbook.projection.loop import steps, steps_in_blocks
from stockbook.projection.recruitment import Recruits
from stockbook.reading.project import Project
from stockbook.results.plain import from_json, to_json
from stockbook.results.stock_errors import StockErrors
from stockbook.run.checked import read_run
from support import simple_stock

STOCK = simple_stock(spawning_time=0.3)


def one_direction(numbers=0.0, **schedules):
    changes = {name: np.full((1, *getattr(STOCK, name).shape), size) for name, size in schedules.items()}
    return StockErrors(np.full((1, *STOCK.numbers.shape), numbers), np.zeros(1), changes)


def run_on(annual, draws, policy):
    return list(steps_in_blocks(annual, policy, Recruits(STOCK.year + 1, np.ones((3, draws)))))


@pytest.mark.parametrize("equation", ["baranov", "pope"])
def test_each_draw_is_the_plain_projection_of_its_own_stock(equation):
    stock = replace(STOCK, catch_equation=equation, selectivity=0.5 * STOCK.selectivity)
    drawn = DrawnAnnual(stock, one_direction(0.3, natural_mortality=0.1, selectivity=-0.05), 6, 1, "median")

    def policy(annual):
        return rules.with_catches(annual, {stock.year: 0.1 * annual.stock.numbers.sum() / 20}, rules.constant(0.3))

    together = run_on(drawn, 6, policy(drawn))[-1]
    for at, numbers in enumerate(drawn.first_numbers(6)):
        deviate = np.log(numbers[0, 0] / stock.numbers[0, 0]) / 0.3
        own = replace(
            stock,
            numbers=numbers,
            natural_mortality=stock.natural_mortality * np.exp(0.1 * deviate),
            selectivity=stock.selectivity * np.exp(-0.05 * deviate),
        )
        catches = {stock.year: 0.1 * stock.numbers.sum() / 20}
        alone = run_on(Annual(own), 1, rules.with_catches(Annual(own), catches, rules.constant(0.3)))[-1]
        for quantity in ("spawning_biomass", "summary_biomass", "catch"):
            assert getattr(together, quantity)[at] == pytest.approx(getattr(alone, quantity)[0], rel=1e-10)


@pytest.mark.parametrize(("centre", "summary"), [("mean", np.mean), ("median", np.median)])
def test_the_estimate_is_the_centre_that_a_council_reports(centre, summary):
    errors = replace(one_direction(0.3), survival_sd=np.full(len(STOCK.ages), 0.4))
    drawn = run_on(DrawnAnnual(STOCK, errors, 20_000, 1, centre), 20_000, rules.constant(0.2))[1].numbers[:, 0, 5]
    known = list(steps(Annual(STOCK), rules.constant(0.2), Recruits(STOCK.year + 1, np.ones((1, 1)))))[1]
    assert summary(drawn) == pytest.approx(known.numbers[0, 0, 5], rel=0.01)
    assert np.log(drawn).std() == pytest.approx(np.hypot(0.3, 0.4), rel=0.02)


@pytest.fixture(scope="module")
def chapters(tmp_path_factory):
    """A fitted stock, taken as known and not."""
    root = tmp_path_factory.mktemp("uncertain")
    init(root)
    new(Project(root), "sole-2024")
    changes = [{"advice.uncertainty": each, "advice.draws": 2000} for each in (False, True)]
    return [planned(read_run(Project(root), "sole-2024", each)) for each in changes]


def test_the_draws_give_back_the_fits_own_error_of_spawning_biomass(chapters):
    known, uncertain = (each.advice.outlook.summary.loc["spawning_biomass", 2024] for each in chapters)
    estimate = chapters[1].model().series("spawning_biomass").loc[2024]
    assert known["sd"] == pytest.approx(0, abs=1e-6)
    assert uncertain["sd"] == pytest.approx(estimate["se"], rel=0.05)
    assert uncertain["mean"] == pytest.approx(known["mean"], rel=0.005)


def test_uncertainty_leaves_the_north_pacifics_limits_as_they_are(chapters):
    known, uncertain = (each.advice for each in chapters)
    assert (uncertain.values(), uncertain.reference) == (known.values(), known.reference)
    assert chapters[0].model().stock_errors is None


def test_a_rule_without_chance_keeps_its_limits_and_gains_their_range(chapters):
    """The first year's OFL is in proportion to the fish, so with one error of 0.2 in all of them it has that too."""
    fit = chapters[1].model()
    fit = replace(
        fit, last_year=2023, stock_errors=StockErrors(np.full((1, *fit.stock.numbers.shape), 0.2), np.zeros(1))
    )
    keys = {"council": "general", "rule": {"target": "spr", "level": 0.4, "years": 2}}
    known, uncertain = (advise(fit, GeneralSettings(**keys, uncertainty=each), 2023, 1) for each in (False, True))
    assert (uncertain.values(), known.projections) == (known.values(), ())
    first = uncertain.projections[0].summary.loc["OFL", 2024]
    assert first["median"] == pytest.approx(known.ofl * np.exp(-(0.2**2) / 2), rel=1e-4)
    # The SD of 100 independent pairs has a standard error of 7%.
    assert first["sd"] / first["mean"] == pytest.approx(0.2, rel=0.2)


def test_an_archive_keeps_the_errors(chapters):
    errors = chapters[1].model().stock_errors
    again = from_json(to_json(chapters[1].model())).stock_errors
    assert np.array_equal(again.numbers, errors.numbers)
    assert np.array_equal(again.schedules["selectivity"], errors.schedules["selectivity"])


def test_a_model_that_is_not_fitted_is_refused(tmp_path):
    model = {"family": "catch-only", "catch": {"file": "catch.csv", "unit": "t"}}
    advice = {"tier": 6, "catch_years": "2020-2021", "uncertainty": True}
    with pytest.raises(InputError, match="needs a model with ages that is fitted here"):
        written(
            tmp_path,
            {"year": 2022, "models": {"base": model}, "advice": advice},
            {"catch.csv": "year,catch\n2020,5\n2021,6\n"},
        )
