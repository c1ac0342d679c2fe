"""A section in Quarto's ordinary idiom gives the same chapter under both engines, in all three formats."""

import io
import re
import zipfile
from pathlib import Path

import pypdf
import pytest
from matplotlib.figure import Figure

from browser import chromium
from short_chapter import RUN, built, skate
from stockbook.build.audit import printed_text
from stockbook.build.engines import FORMATS, find_quarto

SECTION = Path(__file__).with_name("fixtures") / "02-ordinary.qmd"
BOAT = "<b>*Ann*</b> @sea $5 {{< include x >}}"
IN_ORDER = [
    *("2 Fishery", "At first the total is 1.", f"Later it is 36,500 t, landed by {BOAT}, so", "36500"),
    "Write {python} total for that. See Table 1, Figure 1, Figure 2 (b), Table 2 (b), Figure 3 and Table 3.",
    f"Table 1. Catch to 2023. Year Trawl Pot Boat 2021 12,500 1.50 {BOAT} 2022 9,800 2.25 a | b 2023 14,200 – =1+1",
    *("Figure 1. Catch of Raja.", "2.1 Notes Mind the gap The pot catch of 2023 is late."),
    *("Ask early Ports answer slowly. Year Trawl 2021 12,500", "So it goes on. Note Untitled words. By gear"),
    *("(a) Trawlers", "(b) Pot boats Figure 2. Catch by gear. By half Table 2. Two halves. (a) Early Year"),
    *("(b) Late Year Trawl Pot 2022", '2.2 Workings Included words. missing = float("nan")'),
    "Printed 42 {{< meta title >}} never_run() Asis gives 77. ZeroDivisionError: division by zero",
    *("Table 3. Shares. Year Trawl Share 2021 12,500 34.2%", "(a) North (b) South Figure 3. Two maps."),
]


def build_with(engine, folder):
    picture = io.BytesIO()
    Figure((2, 1)).savefig(picture, format="png")
    files = {
        "notebooks/skate/02-ordinary.qmd": SECTION.read_bytes(),
        "notebooks/skate/_shared.qmd": "Included words.\n\n```{python}\nshared = 41 + 1\n```\n",
        "notebooks/skate/images/map.png": picture.getvalue(),
    }
    project = skate(folder, files)
    assert built(project, formats=FORMATS, engine=engine)["warnings"] == []
    return project.report(RUN)


@pytest.fixture(scope="module")
def bundled(tmp_path_factory):
    return build_with("bundled", tmp_path_factory.mktemp("bundled"))


@pytest.fixture(scope="module")
def quarto(tmp_path_factory):
    if not find_quarto():
        pytest.skip("Quarto is not installed")
    return build_with("quarto", tmp_path_factory.mktemp("quarto"))


def squeezed(text):
    return re.sub(r"[\s\u00ad\u2060]", "", text)


def pages(folder):
    return [page.extract_text() for page in pypdf.PdfReader(folder / "chapter.pdf").pages]


def words(folder, kind):
    return squeezed("".join(pages(folder)) if kind == "pdf" else printed_text(folder / f"chapter.{kind}"))


def word_xml(folder):
    return zipfile.ZipFile(folder / "chapter.docx").read("word/document.xml").decode()


def pictures(folder, kind):
    """The alt text of each."""
    if kind == "pdf":
        found = re.findall(
            rb"/S\s*/Figure\b(?:(?!endobj).)*?/Alt\s*\((.*?)\)", (folder / "chapter.pdf").read_bytes(), re.S
        )
        return [each.decode() for each in found]
    if kind == "docx":
        return re.findall(r'<wp:docPr [^>]*descr="([^"]*)"', word_xml(folder))
    return re.findall(r'<img [^>]*alt="([^"]*)"', (folder / "chapter.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize("kind", FORMATS)
def test_every_format_has_the_words_and_exhibits_in_order(bundled, kind):
    found, at = words(bundled, kind), 0
    for expected in map(squeezed, IN_ORDER):
        assert expected in found[at:]
        at = found.index(expected, at)
    assert not re.search(r"Unseen|Unheard|Line2D|pagebreak|2020\.0|2\.3|Table4|Figure4|:::|#\|", found)
    drawn = "Boats against Year. Up from 3.00 in 2021 to 4.00 in 2022."
    assert pictures(bundled, kind) == ["Catch dips and recovers.", "It dips.", "It rises.", drawn, "A map.", "A map."]


@pytest.mark.parametrize("kind", FORMATS)
def test_quarto_gives_the_same(bundled, quarto, kind):
    assert words(quarto, kind) == words(bundled, kind)
    assert pictures(quarto, kind) == pictures(bundled, kind)
    assert pages(quarto) == pages(bundled)


def test_a_page_break_starts_a_page(bundled):
    (page,) = [page for page in pages(bundled) if "Workings" in page]
    assert "Late" not in page
    assert re.search(r'<w:br w:type="page"\s*/>', word_xml(bundled))


def test_a_table_has_its_file_in_which_text_is_no_formula(bundled):
    assert (bundled / "tables" / "catch.csv").read_text().splitlines()[-1] == "2023,14200,,'=1+1"
    assert "<b>*Ann" not in (bundled / "chapter.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_tabs_open_by_a_click_or_a_reference_and_the_page_is_accessible(bundled):
    from axe_playwright_python.sync_playwright import Axe

    with chromium() as page:
        page.goto((bundled / "chapter.html").as_uri())
        assert page.locator("#fig-gears").is_visible()
        assert not page.locator("#tbl-split").is_visible()
        page.get_by_role("link", name="Table\u00a02\u00a0(b)").click()
        assert page.locator("#tbl-split").is_visible()
        page.get_by_role("tab", name="By gear").click()
        left, right = (each.bounding_box() for each in page.locator("#fig-gears img").all())
        assert left["y"] == right["y"]
        violations = Axe().run(page).response["violations"]
    assert [each["id"] for each in violations if each["impact"] in ("serious", "critical")] == []
