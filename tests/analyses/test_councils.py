"""The interface between the library and a council, and the hinge that councils' rules are made of."""

from dataclasses import replace
from pkgutil import resolve_name
from typing import get_args

import numpy as np
import pytest

from stockbook import registry
from stockbook.analyses.advice.settings import settings_of
from stockbook.build.new_files import outline_of
from stockbook.build.starting.project import init
from stockbook.build.starting.stock import new
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.wording import Wording
from stockbook.errors import InputError
from stockbook.projection.annual import Annual
from stockbook.projection.rules import Hinge
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import simple_stock


@pytest.mark.parametrize("name", registry.COUNCILS)
def test_every_council_has_its_rule_words_and_outline(name, tmp_path):
    council = settings_of(name)
    assert get_args(council.model_fields["council"].annotation) == (name,)
    assert callable(resolve_name(council.ADVISE))
    assert isinstance(resolve_name(council.WORDING)(), Wording)
    assert sum(file.endswith(".md") for file in outline_of(Project(tmp_path), name)) == len(council.OUTLINE)


@pytest.fixture
def project(tmp_path):
    init(tmp_path)
    return Project(tmp_path)


@pytest.mark.parametrize("name", registry.COUNCILS)
def test_a_blank_stock_passes_its_check_under_every_council(name, project):
    new(project, "sole-2024", council=name)
    assert read_run(project, "sole-2024").settings.advice.council == name


def test_an_unknown_council_is_refused_with_the_known_ones(project):
    with pytest.raises(InputError, match=r'--council: .* "north-pacfic". Did you mean "north-pacific"'):
        new(project, "sole-2024", council="north-pacfic")
    new(project, "sole-2024")
    with pytest.raises(InputError, match=r'unknown council "baltic".*north-pacific'):
        read_run(project, "sole-2024", {"advice.council": "baltic"})


def test_each_model_has_the_basis_of_its_own_tier():
    settings = NorthPacificSettings(tier=3, models={"spr": 4, "survey": 5, "landings": 6})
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
