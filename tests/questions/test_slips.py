"""Slips made at random are refused or questioned."""

import contextlib
from collections import Counter

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import slips
from stockbook.errors import InputError

AMOUNTS = [
    ("catch-at-age", "catch.csv", "trawl"),
    ("catch-at-age", "survey.csv", "value"),
    ("catch-at-age", "weights.csv", "6"),
    ("age-length", "survey.csv", "value"),
    ("vpa", "caught.csv", "4"),
    ("vpa", "seen.csv", "2"),
    ("production", "catch.csv", "catch"),
    ("production", "indices.csv", "value"),
    ("state-space", "caught.csv", "3"),
    ("state-space", "seen.csv", "2"),
    ("survey-smoother", "survey.csv", "biomass"),
    ("catch-only", "catch.csv", "catch"),
    ("logistic", "series.csv", "catch"),
]


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(AMOUNTS), st.integers(0, 30))
def test_any_amount_in_a_thousandfold_unit_is_refused_or_questioned(draft, amount, row):
    family, file, column = amount
    run = draft(family)
    table = run.table(file)
    row %= len(table)
    table.loc[row, column] = f"{1000 * float(table.loc[row, column]):.10g}"
    run.write(file, table)
    with contextlib.suppress(InputError):
        assert f"data/own/{file}, line {row + 2}" in [question.place for question in run.read().questions]


@pytest.mark.slow
@pytest.mark.thorough
def test_nineteen_in_twenty_slips_that_move_the_advice_are_questioned(tmp_path):
    """Refused slips are left out of the count, though they would only raise the share."""
    families = [name for name in slips.FAMILIES if name != "integrated"]  # Many of its slips would compile anew.
    tally = Counter(outcome for family in families for _, outcome in slips.outcomes(family, 100, tmp_path / family))
    moved = tally["questioned"] + tally["cautioned"] + tally["missed"]
    assert moved > 60
    assert tally["questioned"] / moved >= 0.95
