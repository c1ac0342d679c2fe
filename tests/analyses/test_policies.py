"""Harvest policies, against closed forms and their own definitions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockbook.analyses.policies import rates as policy_rates
from stockbook.analyses.policies.compute import decide, evaluate
from stockbook.analyses.policies.recruit_indices import shrunk
from stockbook.analyses.policies.settings import Hybrid, PolicySettings
from stockbook.errors import InputError
from stockbook.projection.annual import Annual
from stockbook.projection.rules import Hinge
from stockbook.reading.project import Project
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.run.checked import read_run
from stockbook.settings.model import ModelInputs
from support import ROOT, simple_stock


def two_fleets(**fields):
    ages = np.arange(1, 21)
    selectivity = np.array([ages >= 3, ages >= fields.pop("second_from")])[:, None] * 1.0
    shared = {"fleets": ("a", "b"), "catch_weight": np.ones((2, 1, 20)), "fleet_shares": np.array([0.5, 0.5])}
    return simple_stock(selectivity=selectivity, **shared, **fields)


def test_fleets_with_one_selectivity_share_f_as_they_share_the_yield():
    rate = policy_rates.spr_rate(two_fleets(second_from=3), {"a": 3, "b": 1}, 40)
    total = -np.log(1 - (1 - np.exp(-0.2)) / 0.4) - 0.2
    assert list(rate.by_fleet.values()) == pytest.approx([0.75 * total, 0.25 * total])
    assert rate.multipliers == pytest.approx({"b": 1 / 3})


def test_the_target_and_the_allocation_are_met_together_by_unlike_fleets():
    rate = policy_rates.spr_rate(two_fleets(second_from=6), {"a": 3, "b": 1}, 40)
    ages = np.arange(1, 400)
    a, b = rate.by_fleet["a"] * (ages >= 3), rate.by_fleet["b"] * (ages >= 6)
    total = 0.2 + a + b
    alive = np.exp(total - total.cumsum())
    mean_numbers = alive * (1 - np.exp(-total)) / total
    assert (a @ mean_numbers) / (b @ mean_numbers) == pytest.approx(3)
    assert alive[2:].sum() / np.exp(-0.2 * (ages[2:] - 1)).sum() == pytest.approx(0.4)


@pytest.mark.parametrize(("depletion", "factor"), [(0.6, 1), (0.4, 1), (0.25, 0.8), (0.1, 0), (0.05, 0)])
def test_the_40_10_rule_scales_the_catch(depletion, factor):
    annual = Annual(simple_stock())
    numbers, full = annual.stock.numbers[None], np.array([0.3])
    unfished = annual.spawning_biomass(numbers, full)[0] / depletion
    fishing = Hinge(0.1 * unfished, 0.4 * unfished, scales="catch").policy(annual, 0.3)(2000, numbers)
    assert annual.catch(numbers, fishing) == pytest.approx(factor * annual.catch(numbers, full), abs=1e-6)


def test_the_hybrid_rate_gives_its_risk_in_a_fresh_simulation():
    rng = np.random.default_rng(1)
    recruits = rng.lognormal(0, 1, 30)
    rate = policy_rates.hybrid_rate(
        simple_stock(ages=6), {}, Hybrid(risk=0.2, cautionary=0.01, draws=1000), recruits, 7
    )

    def adults(fishing):
        """Fish of age 3 and over, all mature and all selected, so that one number describes the stock."""
        history = [np.full(2000, 3.0)]
        for _ in range(150):
            fished = fishing * np.minimum(history[-1] / 2 / rate.inflection, 1)
            history.append(history[-1] * np.exp(-0.2 - fished) + rng.choice(recruits, 2000) * np.exp(-0.4))
        return np.array(history[50:]) / 2

    assert (adults(0) < rate.cautionary).mean() == pytest.approx(0.01, abs=0.003)
    assert (adults(rate.leading) < rate.cautionary).mean() == pytest.approx(0.2, abs=0.015)
    assert adults(rate.leading).mean() == pytest.approx(rate.inflection, rel=0.01)


def test_a_given_hybrid_rate_is_the_first_fleets_and_keeps_the_allocation():
    rate = policy_rates.hybrid_rate(two_fleets(second_from=3), {"a": 3, "b": 1}, Hybrid(f=0.3, inflection=5), None, 1)
    assert [*rate.by_fleet.values(), rate.inflection] == pytest.approx([0.3, 0.1, 5])


def test_an_index_as_variable_as_recruitment_is_met_halfway():
    past = pd.Series(np.exp([1.0, -1, 1, -1]), range(2001, 2005))
    implied = pd.DataFrame({"fleet": "larvae", "year": range(2001, 2006), "recruits": np.exp([2.0, 0, 0, -2, 3])})
    future = shrunk(past, past, implied, range(2005, 2007)).by_year
    assert list(np.log(future["value"])) == pytest.approx([1.5 + 0.5, 0 + 0.5])
    assert list(future["log_sd"]) == pytest.approx([0.5**0.5, 1])


def unfished_model(name, scale):
    """A stock at its unfished equilibrium, as an importer would give it."""
    stock = simple_stock(scale=scale)
    numbers = stock.numbers.copy()
    numbers[0, -1] /= 1 - np.exp(-0.2)
    series = {"recruitment": 1000 * scale, "catch": 0, "spawning_biomass": numbers[0, 2:].sum() / 2}
    rows = [estimate_rows(each, pd.Series(value, range(1996, 2001), float)) for each, value in series.items()]
    fit = Assessment(name, "given", "import", 2000, pd.concat(rows), stock=replace(stock, numbers=numbers))
    return ModelInputs(name, None, {}, 1), fit


def test_a_decision_table_takes_one_models_catches_from_anothers_stock():
    settings = PolicySettings(rules={"F70": {"spr": 70}}, decision={"models": ["small", "large"]}, horizon=3)
    small, large = (evaluate(*unfished_model(*each), settings, settings.rules) for each in [("small", 1), ("large", 2)])
    assert small.depletion[2000] == pytest.approx(1)
    assert small.projections["cv"].isna().all()
    outcomes = decide(settings.decision, ["F70"], [small, large]).outcomes.sort_index().loc["F70"]
    own, overfished = outcomes.loc["small", "small"], outcomes.loc["large", "small"]
    assert list(own["depletion"]) == pytest.approx(list(small.projected("F70", "depletion")["value"]))
    assert list(overfished["catch"]) == pytest.approx(list(2 * own["catch"]))
    assert 1 - overfished["depletion"][2002] == pytest.approx(2 * (1 - own["depletion"][2002]), rel=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rules.F40.hybrid": 0.2}, "give spr, with or without taper, or else hybrid"),
        ({"rules.F40.taper": [10, 40]}, "the higher first"),
        ({"recommended": ["F41"]}, 'there is no rule "F41"'),
        ({"rules.hybrid.hybrid.f": 0.2}, "but not both"),
        ({"rules.hybrid-printed.hybrid.draws": 500}, "f and inflection and nothing more"),
        ({"decision.variants.alike": ["base", "base"]}, "a model is listed twice"),
        ({"allocation.mexico": 5}, "give a share to each fishery"),
        ({"weights.weight_from": "acustic"}, 'Did you mean "acoustic"'),
        ({"recruitment": "1960-1990"}, "is not within the years"),
        ({"decision.rules": ["F41"]}, 'there is no rule "F41"'),
        ({"decision.year": 2010}, "the year must be from 2000 to 2003"),
    ],
)
def test_bad_policies_are_refused_before_any_fit(changes, message):
    with pytest.raises(InputError, match=message):
        read_run(Project(ROOT), "hake-1998", {f"policies.{key}": value for key, value in changes.items()})
