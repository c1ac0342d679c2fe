"""Workbooks as Excel, and the libraries that write them, store their cells."""

import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from stockbook import InputError

SETTING = "{file: a.csv, unit: t}"
ON_OPENING, SAVED = '<calcPr fullCalcOnLoad="1"/>', '<calcPr calcId="191029"/>'


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def survey(first, second, calculation, by_excel=False):
    """Two values that are formulas, each stored as given."""
    book = openpyxl.Workbook()
    for row in [["year", "strata", "biomass", "cv"], [1998, "A", 5, 0.2], [1999, "A", 5, 0.2]]:
        book.active.append(row)
    book.active.append([2000, "A", "=1", 0.2])
    book.active.append([2001, "A", "=1"])
    with zipfile.ZipFile(io.BytesIO(saved(book))) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name in source.namelist():
            text = re.sub("<calcPr.*?/>", calculation, source.read(name).decode())
            for cell, stored in {"C4": first, "C5": second}.items():
                text = re.sub(f'<c r="{cell}">.*?</c>', f'<c r="{cell}"{stored}</c>', text)
            target.writestr(name, text)
        if by_excel:
            target.writestr("xl/calcChain.xml", "<calcChain/>")
    return file.getvalue()


def read(folder, content):
    return folder.read("smoother", f"{{family: survey-smoother, biomass: {SETTING}}}", content)["value"].tolist()


ZERO, SEVEN, EMPTY = "><f>1</f><v>0</v>", "><f>1</f><v>7</v>", ' t="str"><f>1</f><v></v>'


@pytest.mark.parametrize(
    ("stored", "calculation"),
    [
        ("><f>1</f><v></v>", ON_OPENING),  # openpyxl
        (ZERO, ON_OPENING),  # XlsxWriter, writexl
        (EMPTY, ON_OPENING),
        (' t="str"><f>1</f>', ""),  # openxlsx
        ("><f>1</f>", SAVED),  # Apache POI, ExcelJS
        ('><f t="shared" si="0"/>', ""),
    ],
)
def test_a_formula_that_was_never_calculated_is_refused(folder, stored, calculation):
    with pytest.raises(InputError, match="cell C4: the formula has no stored value"):
        read(folder, survey(stored, stored, calculation))


@pytest.mark.parametrize(
    ("first", "second", "calculation", "by_excel", "values", "asked"),
    [
        (SEVEN, EMPTY, SAVED, True, [7], False),
        (ZERO, ZERO, SAVED, True, [0, 0], False),
        (ZERO, ZERO, SAVED, False, [0, 0], True),
        (SEVEN, ZERO, ON_OPENING, False, [7, 0], True),
        (SEVEN, ZERO, '<calcPr calcMode="manual" calcOnSave="0"/>', True, [7, 0], True),
    ],
)
def test_a_stored_result_is_questioned_only_where_it_may_be_none(
    folder, first, second, calculation, by_excel, values, asked
):
    assert read(folder, survey(first, second, calculation, by_excel))[2:] == values
    assert folder.asked == ["formula"] * asked


def test_a_raised_footnote_is_no_digit(folder):
    book = openpyxl.Workbook()
    book.active.append(["year", "catch"])
    book.active.append([2000, CellRichText("1234", TextBlock(InlineFont(vertAlign="superscript"), "1"))])
    assert folder.read("any-catch", SETTING, saved(book))["catch"].tolist() == [1234]
