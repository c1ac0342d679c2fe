"""One sheet of an Excel workbook as rows of text."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from typing import IO, TYPE_CHECKING, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from stockbook.errors import InputError, suggest
from stockbook.results.questions import Question, question_key

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.cell.rich_text import TextBlock

MOST_UNPACKED = 200_000_000

_RAISED = str.maketrans("0123456789+-abcdefp", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵃᵇᶜᵈᵉᶠᵖ")
_SUPERSCRIPT = "{*}rPr/{*}vertAlign[@val='superscript']"
_RECALCULATE = "Open the workbook in Excel, calculate it with Ctrl+Alt+F9, and save it; or paste the values."


def _run_of_text(run: str | TextBlock) -> str:
    """A superscript stays one, so that the footnote of 1234¹ does not become a digit."""
    is_raised = getattr(getattr(run, "font", None), "vertAlign", None) == "superscript"
    return str(run).translate(_RAISED) if is_raised else str(run)


def _text(cell: ReadOnlyCell) -> str:
    """A stored number is written so that its point cannot be taken for a thousands separator."""
    value = cell.value
    if isinstance(value, float):
        written = f"{value:.15g}"
        if re.fullmatch(r"(#,##)?0\.0+", shape := cell.number_format):  # The zeros of 20.10 are in its format.
            padded = f"{value:.{len(shape.partition('.')[2])}f}"
            written = padded if float(padded) == value and len(shape.partition(".")[2]) != 3 else written
        has_three_decimals = written[-4:-3] == "." and "e" not in written
        return written + "0" if has_three_decimals else written
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}d}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, list):
        return "".join(map(_run_of_text, value))
    return "" if value is None else str(value)


def _chosen(book: Workbook, shown: str, sheet: str | None) -> str:
    if sheet is not None:
        if sheet not in book.sheetnames:
            raise InputError(f'{shown}: there is no sheet "{sheet}". {suggest(sheet, book.sheetnames)}')
        return sheet
    visible = [each for each in book.worksheets if each.sheet_state == "visible"]
    used = [each.title for each in visible if any(map(any, each.iter_rows(max_row=200, values_only=True)))]
    if len(used) > 1:
        raise InputError(
            f'{shown}: the workbook has several sheets, so set "sheet" beside its name. {suggest("", used)}'
        )
    return (used or book.sheetnames)[0]


class _Formula(NamedTuple):
    cell: str
    stored: str | None
    """Its result. None where there is none, and empty where it is an empty text."""

    @property
    def is_blank(self) -> bool:
        """What libraries that cannot calculate store in place of a result."""
        return bool(re.fullmatch(r"|0(\.0*)?", self.stored or ""))


def _with_superscripts(cell: Element) -> str:
    runs = [(run.findtext("{*}t", ""), run.find(_SUPERSCRIPT)) for run in cell.iterfind("{*}is/{*}r")]
    return "".join(text if raised is None else text.translate(_RAISED) for text, raised in runs)


def _scan(xml: IO[bytes]) -> tuple[list[_Formula], dict[str, str]]:
    """What openpyxl loses of a sheet: whether a formula has a result, and the superscripts of text kept in a cell."""
    formulas = []
    raised = {}
    for _, element in iterparse(xml):
        if element.tag.endswith("}c") and element.find("{*}f") is not None:
            stored = element.findtext("{*}v", element.findtext("{*}is/{*}t"))
            is_text = element.get("t") in ("str", "inlineStr")
            formulas.append(_Formula(element.get("r", "?"), stored if stored or is_text else None))
        elif element.get("t") == "inlineStr" and element.find(f"{{*}}is/{{*}}r/{_SUPERSCRIPT}") is not None:
            raised[element.attrib["r"]] = _with_superscripts(element)
        elif element.tag.endswith("}row"):
            element.clear()
    return formulas, raised


def _check_formulas(archive: zipfile.ZipFile, formulas: list[_Formula], shown: str) -> list[Question]:
    """Refuse formulas that were never calculated, and question those that may not have been.

    A library that writes formulas stores no result, or 0, and mostly asks Excel to calculate on opening. Excel
    takes that request out when it saves, and adds the order in which it calculated.
    """
    names = archive.namelist()
    book = b"".join(archive.read(name) for name in names if name.endswith("workbook.xml"))
    is_requested = re.search(rb"""fullCalcOnLoad=["'](1|true)""", book)
    blank = [each for each in formulas if each.is_blank]
    unstored = [each for each in blank if each.stored is None]
    if never := unstored or (blank if is_requested and len(blank) == len(formulas) else []):
        cause = "has no stored value" if unstored else "has no stored value but the blank that its program wrote"
        raise InputError(f"{shown}, cell {never[0].cell}: the formula {cause}. {_RECALCULATE}")
    zeros = [each for each in blank if each.stored]
    by_excel = any(name.endswith("calcChain.xml") for name in names)
    if blank and (is_requested or (len(zeros) == len(formulas) and not by_excel)):
        doubted = blank
        finding = "is read as {}, which is also what a program stores when it cannot calculate"
    elif formulas and re.search(rb"""calc(Completed|OnSave)=["'](0|false)""", book):
        doubted = formulas
        finding = "is read as {}, but the workbook was saved without being calculated"
    else:
        return []
    key = question_key("formula", [f"{each.cell}={each.stored}" for each in doubted])
    finding = f"The formula {finding.format(doubted[0].stored or 'empty')}."
    return [Question(key, f"{shown}, cell {doubted[0].cell}", finding, f"Is that its result? {_RECALCULATE}")]


class Worksheet(NamedTuple):
    rows: list[tuple[int, list[str]]]
    questions: list[Question]


def _read(raw: bytes, shown: str, sheet: str | None, most_cells: int) -> Worksheet:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED:
        raise InputError(f"{shown}: the workbook unpacks to more than {MOST_UNPACKED:,} bytes.")
    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, rich_text=True)
    for each in book.worksheets:
        each.reset_dimensions()  # Some programs state a sheet's size wrongly.
    chosen = book[_chosen(book, shown, sheet)]
    rows = []
    cells = 0
    for at, row in enumerate(chosen.iter_rows(), 1):
        if (cells := cells + len(row) + 1) > most_cells:
            raise InputError(f"{shown}: the sheet has more than {most_cells:,} cells.")
        rows.append((at, [_text(cell) for cell in row]))
    width = max((len(row) for _, row in rows), default=0)
    if width * len(rows) > most_cells:
        raise InputError(f"{shown}: the sheet has more than {most_cells:,} cells.")
    with archive.open(chosen._worksheet_path) as xml:
        formulas, raised = _scan(xml)
    for coordinate, text in raised.items():
        down, across = openpyxl.utils.coordinate_to_tuple(coordinate)
        rows[down - 1][1][across - 1] = text
    questions = _check_formulas(archive, formulas, shown)
    return Worksheet([(at, row + [""] * (width - len(row))) for at, row in rows], questions)


def read_sheet(raw: bytes, shown: str, sheet: str | None, most_cells: int) -> Worksheet:
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and other features that are not read.
            return _read(raw, shown, sheet, most_cells)
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in many ways, and all mean the same.
        raise InputError(f"{shown}: not a readable Excel workbook ({error}). Save it again as .xlsx.") from None
