"""The interface between the library and a council, and the hinge that councils' rules are made of."""

from dataclasses import replace
from pkgutil import resolve_name

import numpy as np
import pytest
from pydantic import ValidationError

from stockbook import registry
from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.councils.council import council_named
from stockbook.councils.wording import Wording
from stockbook.projection.annual import Annual
from stockbook.projection.rules import Hinge
from support import simple_stock


@pytest.mark.parametrize("name", registry.COUNCILS)
def test_every_council_can_be_chosen_and_has_its_words(name):
    council = council_named(AdviceSettings(council=name, tier=3).council)
    assert isinstance(resolve_name(council.WORDING)(), Wording)


def test_an_unknown_council_is_refused_with_the_known_ones():
    with pytest.raises(ValidationError, match="north-pacific"):
        AdviceSettings(council="baltic", tier=3)


def test_each_model_has_the_basis_of_its_own_tier():
    settings = AdviceSettings(tier=3, models={"spr": 4, "survey": 5, "landings": 6})
    bases = [settings.basis_of(model) for model in ("base", "spr", "survey", "landings")]
    assert [basis.source for basis in bases] == ["ages", "ages", "biomass", "catch"]
    assert [basis.has_biomass_target for basis in bases] == [True, False, False, False]


@pytest.mark.parametrize("scales", ["fishing", "catch"])
@pytest.mark.parametrize("reads", ["under-full-rate", "under-own-rate"])
def test_a_hinge_scales_what_it_says_by_the_biomass_that_it_says(scales, reads):
    annual = Annual(replace(simple_stock(), spawning_time=0.5))
    numbers, full = annual.stock.numbers[None], np.array([0.4])
    upper = 2 * annual.spawning_biomass(numbers, full)[0]
    fishing = Hinge(upper / 4, upper, scales, reads).policy(annual, 0.4)(2000, numbers)
    ratio = annual.spawning_biomass(numbers, full if reads == "under-full-rate" else fishing) / upper
    line = (ratio - 0.25) / 0.75
    if scales == "fishing":
        assert fishing == pytest.approx(0.4 * line, rel=1e-9)
    else:
        assert annual.catch(numbers, fishing) == pytest.approx(annual.catch(numbers, full) * line / ratio, rel=1e-9)
