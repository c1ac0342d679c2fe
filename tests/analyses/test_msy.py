"""MSY against closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockbook.analyses.msy.compute import assess_msy, fit_curve
from stockbook.analyses.msy.settings import MsySettings
from stockbook.errors import StockbookError
from stockbook.projection.annual import Annual
from stockbook.projection.msy import reference_points
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.quantities import quantity_table
from stockbook.results.stock_recruit import StockRecruit
from support import simple_stock

SPAWNERS = np.linspace(100, 2000, 12)


def pulsed():
    """Every age is mature and selected, with a weight of 1."""
    return simple_stock(mature=1, selected=1, female_fraction=1.0, catch_equation="pope")


def history(recruits, fishing=0.3):
    years = range(2000 - len(SPAWNERS), 2001)
    series = {"spawning_biomass": [*SPAWNERS, 150], "recruitment": [1, *recruits], "fishing_mortality": fishing}
    estimates = pd.concat([estimate_rows(name, pd.Series(each, years)) for name, each in series.items()])
    return Assessment("base", "any", "import", 2000, estimates, stock=pulsed())


def test_msy_has_its_closed_form_when_all_ages_are_alike():
    # B = alpha / (1 - s (1 - u)) - beta with s = exp(-M), and the yield is u B sqrt(s).
    alpha, beta, survival = 500, 300, np.exp(-0.2)
    harvest = (np.sqrt(alpha * (1 - survival) / beta) - (1 - survival)) / survival
    biomass = alpha / (1 - survival * (1 - harvest)) - beta
    found = reference_points(pulsed(), StockRecruit("beverton-holt", alpha, beta))
    expected = [alpha / (1 - survival) - beta, biomass, -np.log(1 - harvest), harvest * biomass * np.sqrt(survival)]
    assert pytest.approx(expected, rel=1e-5) == [found.K, found.BMSY, found.FMSY, found.MSY]


def test_a_pulse_takes_its_share_at_mid_year():
    stock = pulsed()
    year, numbers, fishing = Annual(stock), stock.numbers[None], np.array([-np.log(0.7)])
    catch = 0.3 * numbers.sum() * np.exp(-0.1)
    assert year.catch(numbers, fishing) == pytest.approx(catch)
    assert year.fishing_for(numbers, catch) == pytest.approx(fishing)
    assert year.survivors(numbers, fishing).sum() == pytest.approx(0.7 * numbers.sum() * np.exp(-0.2))


@pytest.mark.parametrize("curve", [StockRecruit("ricker", 3, 1e-3), StockRecruit("beverton-holt", 500, 300)])
def test_a_fitted_curve_gives_back_its_parameters(curve):
    found = fit_curve(curve.form, SPAWNERS, curve(SPAWNERS))
    assert [found.alpha, found.beta] == pytest.approx([curve.alpha, curve.beta], rel=1e-5)


def test_status_follows_from_a_curve_fitted_to_last_years_spawners():
    curve = StockRecruit("beverton-holt", 500, 300)
    found = assess_msy(history(curve(SPAWNERS), fishing=1.0), MsySettings(curves=["beverton-holt"]))
    values = quantity_table(found.quantities()).query("scenario == 'beverton-holt'").set_index("quantity")["value"]
    assert values["stock_recruit_squares"] == pytest.approx(0, abs=1e-10)
    assert values["B_over_BMSY"] == pytest.approx(150 / reference_points(pulsed(), curve).BMSY, rel=1e-4)
    assert (values["overfished"], values["overfishing"], found.warnings) == (1, 1, ())


def test_recruits_that_outgrow_their_spawners_have_no_msy():
    found = assess_msy(history(SPAWNERS**1.2), MsySettings())
    assert [" has no MSY" in warning for warning in found.warnings] == [True, True]
    assert not {"BMSY", "K", "overfished"} & {row.quantity for row in found.quantities()}


def test_too_few_pairs_are_refused():
    with pytest.raises(StockbookError, match="has 3 pairs"):
        assess_msy(history(SPAWNERS), MsySettings(recruitment="1998-2000"))


def test_next_years_catch_is_a_share_of_the_survivors_and_recruits():
    curve = StockRecruit("beverton-holt", 500, 300)
    fit = history(curve(SPAWNERS))
    settings = MsySettings(curves=["beverton-holt"], target_fishing=0.75)
    with pytest.raises(StockbookError, match="no catch for 2000"):
        assess_msy(fit, settings)
    numbers = fit.stock.numbers.sum()
    caught = estimate_rows("catch", pd.Series({2000: 0.25 * numbers * np.exp(-0.1)}))
    found = assess_msy(replace(fit, estimates=pd.concat([fit.estimates, caught])), settings)
    midyear = (0.75 * numbers * np.exp(-0.2) + curve(np.array(numbers))) * np.exp(-0.1)
    rows = quantity_table(found.quantities()).set_index("quantity")
    harvests = 1 - np.exp(-np.array([1, 0.75]) * rows.loc["FMSY", "value"])
    assert rows.loc[["catch_at_FMSY", "catch_at_target"], "value"].to_numpy() == pytest.approx(harvests * midyear)
    assert rows.loc["catch_at_target", ["year", "unit"]].tolist() == [2001, "t"]
