"""The template's sections, run in this process, for each kind of model."""

import shutil
import subprocess
import sys

import jupytext
import pytest

import stockbook
from outline import chapter_text
from stockbook.build.markdown_parts import inline_expressions
from stockbook.build.new_files import TEMPLATES
from stockbook.build.section_formats import written_cells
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


def shipped_sections():
    return [path for name in TEMPLATES for path in sorted((ROOT / "notebooks" / name).rglob("*.md"))]


def test_jupyter_opens_each_section_with_its_kernel():
    kernels = {jupytext.read(path).metadata["kernelspec"]["name"] for path in shipped_sections()}
    assert kernels == {"python3"}


def test_ruff_passes_each_sections_code(tmp_path):
    for at, path in enumerate(shipped_sections()):
        cells = written_cells(path.read_text(encoding="utf-8"), path.name)
        code = [cell.source if cell.kind == "code" else "\n".join(inline_expressions(cell.source)) for cell in cells]
        (tmp_path / f"{path.stem}-{at}.py").write_text("\n\n".join(filter(None, code)) + "\n", encoding="utf-8")
    ruff = [sys.executable, "-m", "ruff", "check", "--config", ROOT / "pyproject.toml", "--ignore", "B018,E402,E501"]
    found = subprocess.run([*ruff, tmp_path], capture_output=True, encoding="utf-8")
    assert found.returncode == 0, found.stdout


def test_a_quarto_cell_runs_beside_the_templates_own():
    text = (ROOT / "notebooks/template/03-data-and-methods.md").read_text(encoding="utf-8")
    cells = written_cells(f"{text}\n```{{python}}\n#| label: tbl-mine\nmine\n```\n", "03.md")
    code = [cell.source for cell in cells if cell.kind == "code"]
    assert "stockbook.load()" in code[0] and code[-1] == "#| label: tbl-mine\nmine"
