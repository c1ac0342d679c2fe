import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stockbook.errors import StockbookError
from stockbook.projection.annual import Annual
from stockbook.projection.per_recruit import fishing_at_spr, spawning_per_recruit, yield_per_recruit
from support import simple_stock


@given(st.floats(0.05, 0.8), st.floats(0, 2), st.floats(0, 1))
def test_knife_edged_equilibria_have_closed_forms(natural, fishing, time):
    year, total = Annual(simple_stock(natural, spawning_time=time)), natural + fishing
    recruited = np.exp(-2 * natural)
    assert spawning_per_recruit(year, fishing) == pytest.approx(
        0.5 * recruited * np.exp(-total * time) / -np.expm1(-total)
    )
    assert yield_per_recruit(year, fishing) == pytest.approx(recruited * fishing / total)


def test_f40_has_a_closed_form():
    expected = -np.log(1 - (1 - np.exp(-0.2)) / 0.4) - 0.2
    assert fishing_at_spr(Annual(simple_stock()), 40) == pytest.approx(expected)


def test_two_alike_sexes_equal_one_with_half_of_it_female():
    one = simple_stock()
    doubled = {
        name: np.repeat(getattr(one, name), 2, axis=-2)
        for name in ("natural_mortality", "weight", "selectivity", "catch_weight")
    }
    two = simple_stock(numbers=np.repeat(one.numbers, 2, axis=0) / 2, **doubled)
    for measure in (spawning_per_recruit, yield_per_recruit):
        assert measure(Annual(two), 0.3) == pytest.approx(measure(Annual(one), 0.3))


def test_gears_add_up_by_their_shares():
    one = simple_stock()
    gears = simple_stock(
        fleets=("a", "b"),
        selectivity=np.stack([one.selectivity[0], one.selectivity[0] / 2]),
        catch_weight=np.ones((2, 1, 20)),
        fleet_shares=np.array([0.5, 0.5]),
    )
    assert fishing_at_spr(Annual(gears), 40) == pytest.approx(fishing_at_spr(Annual(one), 40) / 0.75)


def test_an_unreachable_spr_is_an_error():
    with pytest.raises(StockbookError, match="spawn well before"):
        fishing_at_spr(Annual(simple_stock(mature=1, selected=15)), 35)
