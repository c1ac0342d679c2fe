"""The author's own tables serve for arithmetic, and print as they were written."""

import io
import pickle
import re

import numpy as np
import openpyxl
import pytest

from stockbook import Table

MIXED = (
    "Model,Section,First landing,Species code,Change (%),Value,Catch (t)\n"
    "20.1,006,1998,30060,-9,0.0000078,1998\n"
    "20.10,021,2004,21720,-99,3.123456,12500.50\n"
)


def printed(columns):
    html = Table("own", "Own.", columns)._repr_mimebundle_()["text/html"].replace("\u00a0", " ")
    return [re.findall("<td>(.*?)</td>", row) for row in html.split("<tr>")[2:]]


def test_numbers_print_as_written_and_stay_numbers(folder):
    table = pickle.loads(pickle.dumps(folder.read("own", "a.csv", MIXED)))
    assert printed(table) == [
        ["20.1", "006", "1998", "30060", "−9", "7.8 × 10⁻⁶", "1,998"],
        ["20.10", "021", "2004", "21720", "−99", "3.123456", "12,500.50"],
    ]
    assert Table("own", "Own.", table).to_csv() == MIXED
    assert table["Section"].sum() == 27
    assert np.log(table["Catch (t)"]).tolist() == pytest.approx(np.log([1998, 12500.5]))
    assert folder.questions == []


def test_cells_follow_their_numbers_until_these_change(folder):
    table = folder.read("own", "a.csv", MIXED)
    assert printed(table.iloc[::-1, :2].rename(columns=str.upper)) == [["20.10", "021"], ["20.1", "006"]]
    assert printed({"Code": table.query("Section > 6").reset_index()["Section"]}) == [["021"]]
    assert printed({"Twice": 2 * table["Section"]}) == [["12"], ["42"]]


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("Species,2024\nSkate,1.5\nSleeper shark,\nSource: logbooks,\n", [["Skate", "1.5"], ["Sleeper shark", "–"]]),
        ("Year,Catch\n2024,NA\n2025,nd\nFrom the logbooks\n", [["2024", "–"], ["2025", "nd"]]),
        ("Year;Price\n2024;1.234,50\n", [["2024", "1,234.50"]]),
        ("Rectangle,a\n31E5,7.8e-06\n", [["31E5", "7.8 × 10⁻⁶"]]),
        (",2024\nSkate,0.333333333333333\n", [["Skate", "0.3333"]]),
        ("# of hauls,Year\n12,2024\n", [["12", "2024"]]),
        ('"","Price"\n"1",5\n', [["5"]]),
        ('"","Price"\n"2024",5\n', [["2024", "5"]]),
    ],
)
def test_no_row_or_cell_is_lost(folder, content, rows):
    assert printed(folder.read("own", "a.csv", content)) == rows


def test_a_word_among_numbers_prints_and_is_never_summed_as_nothing(folder):
    table = folder.read("own", "a.csv", "Year,Catch\n2000,conf.\n" + "2001,1200\n" * 19)
    assert printed(table)[:2] == [["2000", "conf."], ["2001", "1,200"]]
    assert table["Catch"][1:].sum() == 19 * 1200
    with pytest.raises(TypeError):
        table["Catch"].sum()


@pytest.mark.parametrize(
    ("setting", "total", "asked"),
    [("a.csv", -4, ["missing-code"]), ("{file: a.csv, missing: -9}", 5, []), ("{file: a.csv, missing: []}", -4, [])],
)
def test_minus_nine_among_amounts_is_a_number_until_the_author_says(folder, setting, total, asked):
    assert folder.read("own", setting, "Year,Hauls\n2000,5\n2001,-9\n")["Hauls"].sum() == total
    assert folder.asked == asked


def test_several_files_make_one_table(folder):
    setting = "[{file: a.csv, add: {Area: West}}, {file: b.csv, add: {Area: East}, columns: {No: Code}}]"
    assert printed(folder.read("own", setting, "Code,n\n006,1\n", "No,n\n07,2\n")) == [
        ["006", "1", "West"],
        ["07", "2", "East"],
    ]


def test_a_workbook_keeps_the_zeros_of_its_formats(folder):
    book = openpyxl.Workbook()
    book.active.append(["Section", "Model"])
    book.active.append([6, 20.1])
    book.active["A2"].number_format, book.active["B2"].number_format = "000", "0.00"
    book.save(file := io.BytesIO())
    assert printed(folder.read("own", "a.csv", file.getvalue())) == [["006", "20.10"]]


def test_a_small_computed_number_is_not_printed_as_zero():
    assert printed({"Value": [7.8e-6, 3.12, 0.00042]}) == [["7.80 × 10⁻⁶"], ["3.12"], ["0.000420"]]
