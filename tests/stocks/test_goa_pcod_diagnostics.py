"""The diagnostics of the full Gulf of Alaska build."""

import pytest

from support import built

pytestmark = pytest.mark.built


@pytest.fixture(scope="module")
def rows():
    return built("goa-pcod-1999").query("model == 'base' and scenario == ''").set_index("quantity")


def test_every_diagnostic_gives_its_quantity(rows):
    names = ["mohns_rho", "mase:survey", "francis_weight:survey:length", "profile:natural_mortality"]
    assert rows.loc[names, "value"].notna().all()
    assert rows.loc["mohns_rho", "value"] == rows.loc["mohns_rho:spawning_biomass", "value"]


def test_the_model_gives_back_its_last_biomass_from_simulated_data(rows):
    error = rows.loc["self_test_error:spawning_biomass"]
    assert error["lower"] < 0 < error["upper"]
