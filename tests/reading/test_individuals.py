"""Curves fitted to simulated fish give back what the fish were simulated from."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from small_runs import written
from stockbook import InputError
from stockbook.settings.individuals import bayes_weights

TRUTH = {"asymptote": 110, "k": 0.2, "t0": -0.1}
FILES = {"catch.csv": "year,catch\n2000,5\n2001,6"}


def population(size=100_000):
    """Fish caught at mid-year, with few old ones, so that a stratified sample holds far too many large fish."""
    random = np.random.default_rng(1)
    age = np.minimum(random.geometric(0.4, size), 12)
    length = 110 * (1 - np.exp(-0.2 * (age + 0.5 + 0.1))) * random.normal(1, 0.12, size)
    weight = 1e-5 * length**3.1 * random.lognormal(-0.045, 0.3, size)
    mature = random.random(size) < expit(0.15 * (length - 55))
    return pd.DataFrame({"age": age, "length": length, "weight": weight, "mature": mature.astype(int)})


def tables(folder, fish, files=(), **changes):
    model = {
        "family": "catch-at-age",
        "years": "2000-2001",
        "ages": "1-10",
        "female_fraction": 0.5,
        "natural_mortality": 0.3,
        "growth": {"data": {"file": "fish.csv", "time": 0.5}},
        "weight": {"data": "fish.csv", "unit": "kg"},
        "maturity": {"data": "fish.csv", "by": "length"},
        "fisheries": {"all": {"selectivity": "flat"}},
        "data": {"catch": {"file": "catch.csv", "unit": "t"}},
    }
    files = FILES | {"fish.csv": fish.round(4).to_csv(index=False)} | dict(files)
    return written(folder, {"year": 2001, "models": {"base": model | changes}}, files).models["base"].tables


def test_a_random_sample_gives_back_growth_weight_and_maturity(tmp_path):
    found = tables(tmp_path, population(4000))
    estimates = found["life-history"].set_index("parameter")
    truth = pd.Series(TRUTH | {"scale": 1e-5, "exponent": 3.1, "inflection": 55, "slope": 0.15})
    assert ((estimates["value"] - truth).abs() / estimates["se"]).max() < 3
    assert estimates["value"][["cv_young", "cv_old"]].tolist() == pytest.approx([0.12, 0.12], abs=0.015)
    weight, maturity = (found[f"{name}-at-age"].query("age == 4")["value"].iloc[0] for name in ("weight", "maturity"))
    length = 110 * (1 - np.exp(-0.2 * 4.1))
    assert weight == pytest.approx(1e-8 * length**3.1, rel=0.03)  # The median would be 4.4% lower.
    lengths = length * np.random.default_rng(2).normal(1, 0.12, 100_000)
    assert maturity == pytest.approx(expit(0.15 * (lengths - 55)).mean(), abs=0.02)


def test_the_bayes_correction_removes_the_bias_of_a_stratified_sample(tmp_path):
    everyone = population()
    bins = everyone["length"] // 2 * 2
    aged = everyone.groupby(bins).head(40)
    files = {"lengths.csv": bins.value_counts().to_csv()}
    corrected = {"data": {"file": "fish.csv", "time": 0.5, "population": "lengths.csv"}}
    errors = []
    for changes in ({}, {"growth": corrected}):
        estimates = tables(tmp_path, aged, files, **changes)["life-history"].set_index("parameter").loc["asymptote"]
        errors.append((estimates["value"] - TRUTH["asymptote"]) / estimates["se"])
    assert errors[0] > 10
    assert abs(errors[1]) < 3


def test_the_weights_by_hand_within_years():
    fish = pd.DataFrame({"year": [2000, 2000, 2000, 2001, 2001], "length": [11, 19, 25, 12, 20]})
    lengths = pd.DataFrame({"year": [2000, 2000, 2001, 2001], "length": [10, 20] * 2, "count": [80, 20, 1, 1]})
    assert bayes_weights(fish, lengths) == pytest.approx([3 * 0.8 / 2, 3 * 0.8 / 2, 3 * 0.2, 1, 1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda fish: fish.assign(length=10 * fish["age"]), "fish.csv: The lengths at age give no curve"),
        (lambda fish: fish.assign(mature=(fish["length"] > 50) * 1), "fish.csv: The maturity data give no rising"),
        (lambda fish: fish.drop(columns="weight"), "fish.csv: weight needs ten or more fish"),
    ],
)
def test_fish_that_give_no_curve_are_refused_at_the_check(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        tables(tmp_path, change(population(200)))
