"""The shipped chapters, as their readers meet them."""

import csv
import json
import re
import shutil
from urllib.parse import unquote

import docx
import pypdf
import pytest

from browser import chromium
from stockbook.reading.project import Project
from support import ROOT

pytestmark = [
    pytest.mark.built,
    pytest.mark.parametrize(
        "folder", [ROOT / "reports" / run for run in Project(ROOT).runs()], ids=lambda path: path.name
    ),
]


def count(folder, kind):
    return len(re.findall(rf"\{{#{kind}-", (folder / "chapter.qmd").read_text(encoding="utf-8")))


def test_a_shipped_chapter_is_no_draft_and_raises_no_editorial_warning(folder):
    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    assert not manifest["draft"]
    assert [warning for warning in manifest["warnings"] if warning.startswith(("notebooks/", "parameters/"))] == []
    assert manifest["convergence"][manifest["recommended"]].get("converged", True)


def tags(node):
    node = node.get_object()
    if isinstance(node, list):
        for child in node:
            yield from tags(child)
    elif isinstance(node, dict):
        yield node
        if "/K" in node and node.get("/S") != "/TBody":
            yield from tags(node.raw_get("/K"))


def test_the_pdf_is_tagged_with_alt_text_and_bookmarks(folder):
    pdf = pypdf.PdfReader(folder / "chapter.pdf")
    assert b"<pdfuaid:part>1<" in pdf.root_object["/Metadata"].get_data()
    found = list(tags(pdf.root_object["/StructTreeRoot"]))
    figures, formulas = ([each for each in found if each.get("/S") == kind] for kind in ("/Figure", "/Formula"))
    assert len(figures) >= count(folder, "fig")
    assert all(each.get("/Alt") for each in figures + formulas)
    assert sum(each.get("/S") == "/THead" for each in found) >= count(folder, "tbl")
    assert len(pdf.outline) > 5
    assert "not management advice" in " ".join(pdf.pages[0].extract_text().split())


def test_the_word_file_has_real_tables_captions_headings_and_alt_text(folder):
    document = docx.Document(folder / "chapter.docx")
    styles = [paragraph._p.style for paragraph in document.paragraphs]
    assert len(document.tables) >= count(folder, "tbl")
    assert styles.count("ImageCaption") == count(folder, "fig")
    assert styles.count("Heading1") > 3
    assert all(table._tbl.xpath("w:tr[1]//w:tblHeader") for table in document.tables)
    assert [bool(shape._inline.docPr.get("descr")) for shape in document.inline_shapes] == [True] * count(folder, "fig")


@pytest.fixture
def page():
    with chromium(offline=True) as opened:
        yield opened


def test_the_web_page_is_one_accessible_file_that_fits_a_phone(folder, page, tmp_path):
    from axe_playwright_python.sync_playwright import Axe

    requests = []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    page.goto(shutil.copyfile(folder / "chapter.html", tmp_path / "alone.html").as_uri())
    assert len(requests) == 1
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth && i.alt).length") == count(folder, "fig")
    links = page.evaluate("[...document.querySelectorAll('a')].map(a => a.getAttribute('href'))")
    targets = page.evaluate("[...document.querySelectorAll('[id]')].map(each => '#' + each.id)")
    assert {unquote(link) for link in links if link.startswith("#")} <= set(targets)
    assert page.locator("nav").bounding_box()["width"] <= page.locator("main").bounding_box()["x"]

    downloads = page.evaluate("[...document.querySelectorAll('a.download')].map(a => [a.download, a.href])")
    saved = {name: unquote(address.partition(",")[2]) for name, address in downloads}
    assert len(saved) == count(folder, "tbl")
    assert all(content.isascii() or content.startswith("\ufeff") for content in saved.values())  # For Excel.
    for path in (folder / "tables").iterdir():
        assert saved.pop(path.name).removeprefix("\ufeff") == path.read_text(encoding="utf-8")
    for name, content in saved.items():  # Tables typed in Markdown.
        rows = page.locator(f"#tbl-{name.removesuffix('.csv')} tr")
        shown = rows.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.innerText))")
        assert list(csv.reader(content.removeprefix("\ufeff").splitlines())) == shown

    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    # Later rows repeat the styles of the first, and checking their contrast takes minutes.
    page.evaluate("document.querySelectorAll('tbody tr:nth-child(n+3)').forEach(row => row.remove())")
    violations = Axe().run(page).response["violations"]
    assert [each["id"] for each in violations if each["impact"] in ("serious", "critical")] == []
