"""The template's sections, run in this process, for each kind of model."""

import shutil

import pytest

import stockbook
from outline import chapter_text
from support import ROOT

HEAD = "format: 1\nstock: toy\nyear: 2010\nchapter: {title: T, species: '<b>Toyfish', area: Bay}\nmodels:\n"
KEPT = "  base: {family: archived, run: toy-2010}\n"
CATCH = "  base: {family: catch-only, catch: {file: catch.csv, unit: t}}\n"
SMOOTHER = "  base: {family: survey-smoother, biomass: {file: survey.csv, unit: t}}\n"
RISK = "risk: {considerations: {Ecosystem: {level: 2, text: A warm year.}}}"


@pytest.mark.parametrize(
    ("settings", "present", "absent"),
    [
        (
            f"{KEPT}advice: {{tier: 3, draws: 10, apportionment: {{East: 1, West: 3}}, {RISK}}}",
            ["in Tier 3", "#tbl-scenarios", "#tbl-numbers-at-age", "A warm year", "West has the largest share, 75%"],
            ["Fill in the risk table", "<b>"],
        ),
        (KEPT, ["gives no catch advice", "biomass in 2010 is estimated at 5,450"], ["OFL", "risk table"]),
        (f"{SMOOTHER}advice: {{tier: 5, natural_mortality: 0.3}}", ["in Tier 5", "#fig-index-fits"], ["scenario"]),
        (f"{CATCH}advice: {{tier: 6, catch_years: 1999-2001}}", ["the OFL is 1,798"], ["# Results", "# Diagnostics"]),
    ],
)
def test_the_template_shows_what_a_model_has(toy, monkeypatch, tmp_path, settings, present, absent):
    shutil.copytree(ROOT / "tests" / "fixtures" / "archive-format-1", toy / "reports" / "archive")
    (toy / "parameters" / "other.yaml").write_text(HEAD + settings)
    text = chapter_text(stockbook.load("other", project=toy), monkeypatch, tmp_path)
    assert [words for words in present if words not in text] == []
    assert [words for words in absent if words in text.replace("\\<b", "")] == []
