"""The Word file made from a short document of known content."""

import shutil

import docx
import pytest
from matplotlib.figure import Figure

from stockbook.build import engines
from support import ROOT

GROUPS = {"First": 6, "Second": 3, "Third": 12, "Fourth": 6}


@pytest.fixture(scope="module", params=["bundled", "quarto"])
def document(request, tmp_path_factory):
    if request.param == "quarto" and engines.choose("auto") != "quarto":
        pytest.skip("Quarto is not installed")
    folder = tmp_path_factory.mktemp("word")
    shutil.copytree(ROOT / "reports" / "style", folder / "style")
    Figure(figsize=(3, 12)).savefig(folder / "coast.png", dpi=72)
    rows = ["| Row | Catch |", "|---|--:|"]
    for name, count in GROUPS.items():
        rows += [f"| [{name}]{{.heading}} | |", *(f"| {name}{row + 1} | 1 |" for row in range(count))]
    body = [
        "---\ntitle: Cod\nfilters: [{at: pre-ast, path: style/chapter.lua}]\n---",
        "# Fishery",
        "Deaths add up:",
        r"$$Z = F + M$$ {#eq-total}",
        '![The coast.](coast.png){#fig-coast fig-alt="A map."}',
        "\n".join(rows),
        ": Catches. {#tbl-catch}",
    ]
    (folder / "chapter.qmd").write_text("\n\n".join(body), encoding="utf-8")
    engines.render(folder, request.param, "docx", ("Head", "Foot"))
    return docx.Document(folder / "chapter.docx")


def test_a_page_ends_between_groups_of_rows_or_well_inside_a_long_one(document):
    firsts = [row.cells[0].paragraphs[0] for row in document.tables[0].rows]
    free = [first.text for first in firsts if not first.paragraph_format.keep_with_next]
    assert free == ["First6", "Second3", "Third4", "Third5", "Third6", "Third7", "Third12", "Fourth6"]


def test_a_picture_taller_than_the_page_shrinks_in_proportion(document):
    (picture,) = document.inline_shapes
    assert (picture.width.inches, picture.height.inches) == pytest.approx((2, 8), abs=0.01)


def test_an_equation_stays_with_the_sentence_that_leads_to_it(document):
    (sentence,) = (each for each in document.paragraphs if each.text == "Deaths add up:")
    assert sentence.paragraph_format.keep_with_next


def test_the_markup_is_what_the_schema_allows_and_word_takes_as_current(document):
    assert document.element.xpath("//m:rPr/m:nor")
    assert not document.element.xpath("//m:rPr[m:nor and m:sty]")
    assert not document.styles.element.xpath("//w:pPr/w:wordWrap/following-sibling::w:shd")
    assert document.settings.element.xpath("w:compat/*[@w:name='compatibilityMode']/@w:val") == ["15"]
