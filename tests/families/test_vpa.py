"""The VPA against a population that was run forward by hand."""

import numpy as np
import pandas as pd
import pytest

import cohorts
import stockbook
from cohorts import VPA
from stockbook.errors import InputError
from stockbook.families.fitting import assess, refit

CONSISTENT = {"plus_group": {"method": "consistent", "log_sd": 0.3}}


def test_the_consistent_plus_group_gives_back_every_cohort(tmp_path):
    cohorts.save(tmp_path)
    fit = assess(cohorts.inputs(tmp_path, VPA, CONSISTENT))
    assert fit.converged
    assert fit.numbers_at_age.to_numpy() == pytest.approx(cohorts.population()[0].iloc[:-1].to_numpy(), rel=1e-4)
    assert fit.series("fishing_mortality")["value"].to_numpy() == pytest.approx(-np.log(1 - cohorts.HARVEST), rel=1e-4)
    assert fit.details["series"]["catchability"].to_numpy() == pytest.approx(1e-4, rel=1e-4)


def test_an_estimated_ratio_finds_a_dome(tmp_path):
    cohorts.save(tmp_path, selectivity=cohorts.SELECTIVITY * [1, 1, 1, 1, 1, 0.4])
    fit = assess(cohorts.inputs(tmp_path, VPA, CONSISTENT | {"plus_group.ratio": "estimate"}))
    true = np.exp(np.mean(np.log(np.log(1 - 0.4 * cohorts.HARVEST) / np.log(1 - cohorts.HARVEST))))
    assert fit.parameters["value"]["plus_group.ratio"] == pytest.approx(true, rel=0.05)


def test_the_standard_plus_group_obeys_the_catch_equation(tmp_path):
    cohorts.save(tmp_path, noise=0.2)
    fit = assess(cohorts.inputs(tmp_path, VPA, {"plus_group.ratio": 0.5}))
    numbers, fishing, catches = fit.numbers_at_age, fit.details["fishing_at_age"], cohorts.population()[1]
    total = fishing[6] + cohorts.NATURAL
    assert fishing[6].to_numpy() == pytest.approx(0.5 * fishing[5].to_numpy())
    assert (numbers[6] * fishing[6] / total * (1 - np.exp(-total))).to_numpy() == pytest.approx(catches[6].to_numpy())
    pooled = np.log((numbers[3] + numbers[4]) / (numbers[4] + numbers[5]).shift(-1)) - cohorts.NATURAL
    assert fishing[5].to_numpy()[:-1] == pytest.approx(pooled.to_numpy()[:-1])


@pytest.mark.parametrize("time", ["mean", 0.5])
def test_an_index_later_in_the_year_sees_fewer_fish(tmp_path, time):
    folder, (numbers, catches) = cohorts.save(tmp_path), cohorts.population()
    numbers = numbers.iloc[:-1]
    total = cohorts.NATURAL - np.log(1 - catches * np.exp(cohorts.NATURAL / 2) / numbers)
    seen = numbers * ((1 - np.exp(-total)) / total if time == "mean" else np.exp(-total / 2))
    seen.to_csv(folder / "seen.csv", index_label="year")
    fit = assess(cohorts.inputs(tmp_path, VPA, CONSISTENT | {"surveys.winter.time": time}))
    assert fit.objective < 1e-6
    assert fit.details["series"]["catchability"].to_numpy() == pytest.approx(1, rel=1e-3)


def test_a_peel_equals_a_model_given_only_the_earlier_rows(tmp_path):
    folder = cohorts.save(tmp_path, noise=0.2)
    full = cohorts.inputs(tmp_path, VPA)
    peel = refit(full.truncated(2007), assess(full))
    for name, last in [("caught", 2007), ("seen", 2008)]:
        pd.read_csv(folder / f"{name}.csv").query(f"year <= {last}").to_csv(folder / f"{name}.csv", index=False)
    short = assess(cohorts.inputs(tmp_path, VPA, {"years": "1991-2007"}))
    assert peel.objective == pytest.approx(short.objective)
    assert peel.numbers_at_age.to_numpy() == pytest.approx(short.numbers_at_age.to_numpy(), rel=1e-4)


def test_older_ages_are_folded_into_the_plus_group(tmp_path):
    cohorts.save(tmp_path)
    (tmp_path / "data/cohorts/weights.csv").write_text("year,1,2,3,4,5,6\n1991-2010,0.3,0.8,1.5,2.4,3.2,4.5\n")
    table = {"file": "weights.csv", "unit": "kg"}
    changes = {"ages": "1-5+", "fully_recruited": 3, "surveys.winter.ages": "1-5", "maturity": 1}
    tables = cohorts.inputs(tmp_path, VPA | {"weight": table, "catch_weight": table}, changes).tables
    assert tables["catch"]["catch"].to_numpy() == pytest.approx(cohorts.population()[1] @ cohorts.WEIGHT / 1000)


def test_the_bootstrap_and_the_hessian_agree_on_the_error(tmp_path):
    cohorts.save(tmp_path, noise=0.1)
    cohorts.run(tmp_path, VPA, bootstrap={"replicates": 50})
    chapter = stockbook.load("cohorts", project=tmp_path)
    draws = chapter.result("bootstrap").derived["spawning_biomass"][2010]
    estimate = chapter.model().series("spawning_biomass").loc[2010]
    assert len(draws) == 50
    assert draws.std() == pytest.approx(estimate["se"], rel=0.3)
    assert draws.median() == pytest.approx(estimate["value"], abs=estimate["se"] / 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fully_recruited": "4-5"}, "must end by age 4"),
        ({"surveys.winter.time": "mean"}, "year 2011 is outside"),
        ({"surveys.winter.ages": "4-6"}, "no index has seen the fish that are age 2 in 2011"),
        ({"plus_group.method": "consistent"}, "give log_sd"),
        ({"maturity": [0, 1]}, "there are 2 values for 6 ages"),
        ({"maturity": [0, 30, 80, 100, 100, 100]}, "not percent"),
        ({"years": "1990-2010"}, "no catch for age 1 in 1990"),
        ({"natural_mortality": 0}, "must be above zero"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(tmp_path, changes, message):
    cohorts.save(tmp_path)
    with pytest.raises(InputError, match=message):
        cohorts.inputs(tmp_path, VPA, changes)


def test_a_year_without_catch_at_the_oldest_age_is_refused(tmp_path):
    folder, catches = cohorts.save(tmp_path), cohorts.population()[1]
    catches.loc[1995, 5] = 0
    catches.to_csv(folder / "caught.csv", index_label="year")
    with pytest.raises(InputError, match="no catch at age 5 in 1995"):
        cohorts.inputs(tmp_path, VPA)


def younger_plus_group(root, weights, caught=None):
    """The model of ages 1-4+, with a table of weights."""
    folder = cohorts.save(root)
    (folder / "weights.csv").write_text(weights)
    if caught is not None:
        caught.to_csv(folder / "caught.csv", index_label="year")
    changes = {"ages": "1-4+", "fully_recruited": 2, "surveys.winter.ages": "1-4", "maturity": 1, "weight.values": 1}
    return cohorts.inputs(root, VPA | {"catch_weight": {"file": "weights.csv", "unit": "kg"}}, changes)


def test_weights_that_end_between_the_plus_group_and_the_oldest_catch_are_folded_too(tmp_path):
    landed = younger_plus_group(tmp_path, "year,1,2,3,4,5+\n1991-2010,1,2,3,4,9\n").tables["catch"]["catch"]
    assert landed.to_numpy() == pytest.approx(cohorts.population()[1] @ [1, 2, 3, 4, 9, 9] / 1000)


def test_the_weight_of_a_true_age_never_stands_for_a_plus_group_unasked(tmp_path):
    with pytest.raises(InputError, match=r"weights\.csv: .* ages above 4"):
        younger_plus_group(tmp_path, "year,1,2,3,4,5\n1991-2010,1,2,3,4,9\n", cohorts.population()[1].loc[:, :4])


def test_an_index_of_a_younger_plus_group_is_not_taken_for_one_age(tmp_path):
    seen = cohorts.population()[0].loc[:, :4].rename(columns={4: "4+"})
    seen.to_csv(cohorts.save(tmp_path) / "seen.csv", index_label="year")
    with pytest.raises(InputError, match=r"4\+ is not the model's plus group"):
        cohorts.inputs(tmp_path, VPA, {"surveys.winter.ages": "1-4"})


def test_f_that_is_reported_on_another_scale_than_the_reference_points_warns(tmp_path):
    cohorts.save(tmp_path)
    changes = CONSISTENT | {"projection.catch_equation": "pope", "fishing_ages": "2-3"}
    assert "74% selected" in assess(cohorts.inputs(tmp_path, VPA, changes)).warnings[0]
