"""What the template's sections say of the analyses that a run asks for."""

import stockbook
from outline import chapter_text
from support import TOY


def test_msy_and_rebuilding_reach_the_chapter_and_the_status_shows_its_basis(monkeypatch, tmp_path):
    plan = {"target": {"of_unfished": 0.9}, "draws": 100, "horizon": 40, "unrecorded": [50]}
    chapter = stockbook.load("toy-2010", project=TOY, changes={"rebuilding": plan, "msy": {}}, draft=True)
    text = chapter_text(chapter, monkeypatch, tmp_path)
    for words in ("#tbl-msy ", "#fig-stock-recruit", "#tbl-rebuilding ", "With an unrecorded 50"):
        assert words in text
    share = chapter.model().value("spawning_biomass", 2010) / chapter.advice.reference["B35"]
    assert f"spawning biomass is {share:.0%} in 2010" in text
