"""Each council's sections, and the template's, as a new stock gets them."""

import re
import shutil

import numpy as np
import pytest

from outline import chapter_text
from small_runs import planned
from stockbook.build.exploring.constant_f import harvest_limits
from stockbook.build.starting.project import init
from stockbook.build.starting.stock import new
from stockbook.errors import InputError
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import ROOT

ALASKAN = re.compile(r"\b[Tt]iers?\b|Amendment 56|SAFE|\bnan\b|NaN")
POINTS = {"fmsy": 0.25, "fpa": 0.4, "btrigger": 20_000, "blim": 3000, "tac": {2024: 1500}, "draws": 100}
CASES = {
    "northeast": ("northeast", {"peels": 2}, ["# State of the stock", "# Special comments", "Over 2 peels", "75% of"]),
    "northeast-adjusted": (
        "northeast",
        {"rho": {"spawning_biomass": 1, "fishing_mortality": -0.4}, "uncertainty": True, "advice_years": 1},
        ["The pattern is major", "tendency to overestimate", "medians of 1,000 projections"],
    ),
    "ices": ("ices", POINTS, ["# Advice on fishing opportunities", "#fig-stock-development", "#tbl-catch-scenarios"]),
    "ices-zero": ("ices", POINTS | {"blim": 9e5, "btrigger": 1e6, "uncertainty": False}, ["should be zero catch"]),
    "pacific-uncertain": ("pacific", {"uncertainty": True, "draws": 20}, ["#tbl-forecast-ranges"]),
    "ices-without-points": ("ices", {}, ["reference points are not all stated", "#fig-stock-development"]),
}


def started(folder, council, advice):
    init(folder)
    new(Project(folder), "sole-2024", council=council)
    return read_run(Project(folder), "sole-2024", {f"advice.{key}": value for key, value in advice.items()})


@pytest.mark.parametrize(("council", "advice", "phrases"), CASES.values(), ids=CASES)
def test_a_chapter_is_in_its_own_councils_words(council, advice, phrases, tmp_path, monkeypatch):
    chapter = planned(started(tmp_path, council, advice))
    template = shutil.copytree(ROOT / "notebooks" / "template", tmp_path / "template")
    # The sections on data and results are the same in every outline, so one case reads them.
    for folder in [template] if advice is POINTS else [template, tmp_path / "notebooks" / "sole"]:
        for section in [*folder.glob("*-data-and-methods.md"), *folder.glob("*-results.md")]:
            section.unlink()
    own = chapter_text(chapter, monkeypatch, tmp_path, tmp_path / "notebooks" / "sole")
    assert [phrase for phrase in phrases if phrase not in own] == []
    others = [template, ROOT / "notebooks" / "harvest-projection"]
    for text in [own, *(chapter_text(chapter, monkeypatch, tmp_path, folder) for folder in others)]:
        assert ALASKAN.findall(text) == []


@pytest.mark.parametrize(
    ("council", "advice", "message"),
    [
        ("ices", {"tier": 3}, '"tier" is a setting of the council north-pacific, and this advice is under ices'),
        ("north-pacific", {"blim": 3}, '"blim" is a setting of the council ices'),
        ("ices", {"btriger": 3}, 'Did you mean "btrigger"'),
        ("ices", {"blim": 30, "btrigger": 20}, "blim, 30, is above btrigger, 20"),
        ("ices", {"tac": {2025: 5}}, "the intermediate year is 2024"),
        ("ices", {"fishing_ages": "3-5"}, "Set the model's fishing_ages"),
        ("northeast", {"peels": 24}, "Ask for fewer"),
        ("northeast", {"catches": {2030: 5}}, "the projection ends in 2027"),
    ],
)
def test_a_setting_that_cannot_serve_is_refused(council, advice, message, tmp_path):
    with pytest.raises(InputError, match=message):
        started(tmp_path, council, advice)


def test_the_other_analyses_leave_a_councils_own_numbers_alone(tmp_path):
    """The explorer starts from the adjusted stock, and an MSY analysis does not replace the council's FMSY."""
    started(tmp_path, "northeast", {})
    changes = {"advice.rho": {"spawning_biomass": 1, "fishing_mortality": -0.4}, "year": 2025, "msy": {}}
    chapter = planned(read_run(Project(tmp_path), "sole-2024", changes), ("fit", "advice", "msy"))
    advice = chapter.advice
    limits = harvest_limits(chapter)
    numbers = limits.annual.stock.numbers[None]
    assert limits.annual.catch(numbers, np.array([advice.f_abc]))[0] == pytest.approx(advice.abc)
    fmsy = chapter.quantities.query("scenario == '' and quantity == 'FMSY'")["value"]
    assert fmsy.tolist() == [advice.reference["F40"]]
