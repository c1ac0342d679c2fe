"""What the audit refuses before rendering, and how it places a renderer's error."""

import pytest

from stockbook.build.assembly import Document
from stockbook.build.audit import audit_source, located
from stockbook.errors import InputError, StockbookError


def document(*cells):
    return Document([(f"cell {at}", markdown) for at, markdown in enumerate(cells, 1)])


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("Text.\n\n### Deep {#sec-deep}", 'cell 2: the heading "Deep" skips a level. Start it with ##.'),
        ("##\nText.", "cell 2: a heading is empty"),
    ],
)
def test_a_heading_that_an_accessible_pdf_cannot_have_is_refused(tmp_path, second, message):
    with pytest.raises(InputError, match=message):
        audit_source(document("# Results", second), tmp_path)


def test_code_and_comments_hold_no_headings(tmp_path):
    cells = "# One\n\n## Two", "```\nx\n\n#### y\n```\n\n<!--\n\n#### z -->\n\n### Three\n\n# Four\n\n#1 is text"
    assert audit_source(document(*cells), tmp_path) == ([], [])


def test_a_renderers_error_gains_the_place_of_the_text_that_it_quotes():
    error = StockbookError('the text `"🪸"` could not be displayed')
    assert str(located(error, document("Cod.", "Coral 🪸."))) == f"cell 2: {error}"
    assert located(error, document("Cod.")) is error
