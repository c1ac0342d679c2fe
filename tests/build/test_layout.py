"""Pages rendered from a short document of known content, and the choice of engine."""

import os
import re
import shutil

import docx
import pypdf
import pytest
import yaml
from matplotlib.figure import Figure

from stockbook import Table
from stockbook.build import engines
from stockbook.errors import StockbookError
from stockbook.files import package_files
from support import ROOT

WORDS = "Cod spawn in winter on the outer shelf, and move inshore to feed in summer. " * 6
YEARS = range(1900, 1992)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    shutil.copytree(ROOT / "reports" / "style", folder / "style")
    shutil.copytree(package_files("font_source_sans_pro"), folder / "style" / "fonts")
    Figure(figsize=(6.5, 8)).savefig(folder / "tall map.png", dpi=72)
    table = Table("long", "Catches.", {"Year": YEARS, "Catch (t)": YEARS})._markdown()
    body = [
        "# Fishery",
        f"{WORDS}^[A footnote.]",
        WORDS,
        WORDS,
        '![The area.](tall%20map.png){#fig-map fig-alt="A map."}',
        f"Afterwards {WORDS}",
        r"$$a = F_{7+}, \qquad b = 2$$ {#eq-two}",
        "# Data",
        table,
        "- A list\n\n  | A | B |\n  |---|---|\n  | inner | cell |\n\n  : Nested. {#tbl-nested}",
    ]
    matter = yaml.safe_dump({"title": "Cod", "short": True, "lang": "en-US"})
    (folder / "chapter.qmd").write_text(f"---\n{matter}---\n\n" + "\n\n".join(body), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def pages(folder):
    engines.render(folder, "bundled", "pdf", ("", ""))
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(folder / "chapter.pdf").pages]


def test_text_fills_the_page_while_a_tall_figure_waits_within_its_section(pages):
    assert "Afterwards" in pages[0]
    assert "A footnote." in pages[0]
    assert "Figure 1. The area." in pages[1]
    assert "Catches." not in pages[0]


def test_a_long_table_keeps_every_row_and_is_named_on_each_page(pages):
    rows = {page: [int(year) for year in re.findall(r"\b19\d\d\b", page)] for page in pages}
    rows = {page: years for page, years in rows.items() if years}
    assert [year for years in rows.values() for year in years] == list(YEARS)
    assert min(map(len, rows.values())) >= 5
    assert ["Table 1, continued." in page for page in rows] == [False] + [True] * (len(rows) - 1)
    assert all("Year Catch" in page for page in rows)
    assert "Table 2. Nested. A B inner cell" in pages[-1]


def test_the_web_page_holds_an_authors_image(folder):
    engines.render(folder, "bundled", "html", ("", ""))
    assert '<img src="data:image/png;base64,iVBOR' in (folder / "chapter.html").read_text(encoding="utf-8")


def test_word_equations_keep_their_spaces_in_a_form_that_libreoffice_reads(folder):
    assert engines.render(folder, "bundled", "docx", ("", "")) == []
    formula = "".join(docx.Document(folder / "chapter.docx").element.xpath("//m:t/text()"))
    assert re.fullmatch("a=F7\\+,\u00a0+b=2\u00a0+\\(1\\)", formula)


@pytest.mark.skipif(os.name != "posix", reason="The stand-in for Quarto is a shell script")
@pytest.mark.parametrize(("says", "chosen"), [("1.4.557", "bundled"), ("", "bundled"), ("1.10.2", "quarto")])
def test_auto_passes_over_an_old_or_broken_quarto(says, chosen, tmp_path, monkeypatch):
    (tmp_path / "quarto").write_text(f"#!/bin/sh\necho {says}\n")
    (tmp_path / "quarto").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert engines.choose("auto") == chosen
    if chosen == "bundled":
        with pytest.raises(StockbookError, match=r"Install 1\.7 or later"):
            engines.choose("quarto")
