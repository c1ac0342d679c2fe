"""A table as people save it reads as the clean one, or gets a message that names the cause."""

import contextlib

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stockbook import InputError
from stockbook.errors import Problems
from stockbook.reading import grid
from stockbook.reading.numbers import decimal_mark
from stockbook.reading.project import Project
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Span
from stockbook.reading.sources import MassSource, Source
from stockbook.reading.tables import Column, Layout
from stockbook.run.checked import read_run
from stockbook.settings.observations import (
    YEAR,
    CompositionSource,
    IndexSource,
    read_catch,
    read_compositions,
    read_indices,
)

YEARS = Span(first=2000, last=2001)
READERS = {
    "catch": lambda reader, **more: read_catch(
        reader, MassSource(file="t", unit="t", **more), (), ["pêche", "pot"], YEARS
    ),
    "index": lambda reader: read_indices(reader, IndexSource(file="t", unit="t"), (), ["survey"], YEARS),
    "ages": lambda reader: read_compositions(reader, CompositionSource(file="t"), (), ["survey"], YEARS, [6, 7]),
    "rates": lambda reader: reader.table(Source(file="t"), Layout((YEAR, Column("value")))).frame,
    "any": lambda reader: reader.table(Source(file="t"), None).frame,
}
CATCH = "year,pêche,pot\n2000,1234.5,0\n2001,2000,7\n"
CLEAN = {"catch": CATCH, "index": "year,value,cv\n2001,5000,0.2\n", "ages": "year,6,7\n2000,30,10\n2001,5,15\n"}


@pytest.fixture
def read(tmp_path):
    def read(kind, content, **more):
        (tmp_path / "data" / "x").mkdir(parents=True, exist_ok=True)
        (tmp_path / "data" / "x" / "t").write_bytes(content.encode() if isinstance(content, str) else content)
        reader = Reader(Project(tmp_path), "x", {}, "p.yaml", Problems())
        table = READERS[kind](reader, **more)
        reader.problems.raise_any()
        return table

    return read


def test_the_clean_table(read):
    assert read("catch", CATCH).query("fleet == 'pêche'")["catch"].tolist() == [1234.5, 2000]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman"])
def test_encodings(read, encoding):
    assert read("catch", CATCH.replace("\n", "\r\n").encode(encoding)).equals(read("catch", CATCH))


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("catch", "Year;Pêche;POT\n2000;1.234,5;0\n2001;2.000;7\n"),
        ("catch", "sep=;\nyear;pêche;pot\n2000;1 234,5;0\n2001;2 000;7"),
        ("catch", 'year\tpêche\tpot\r2000\t"1,234.5"\t0\r2001\t2,000\t7\r'),
        ("catch", " year  pêche  pot\n 2000 1234.5    0\n 2001   2000    7\n"),
        (
            "catch",
            "Catch by year,,\n,,\nyear,pêche (t),pot\n\n2001,2000,7\n2000,1234.5,0\nTotal,3234.5,7\nFrom logs,,\n",
        ),
        ("catch", '"","year","pêche","pot","Total","notes"\n"1",2000,1234.5,0,1234.5,x\n"2",2001,2000,7,2007,\n'),
        ("catch", "gear,yr,landings\npêche,2000,1234.5\npêche,2001,2000\npot,2000,0\npot,2001,7\n"),
        ("catch", "fleet,2000,2001\npêche,1234.5,2000\npot,0,7\n"),
        ("index", "year,biomass,cv\n2000,NA,NA\n2001,5000,20%\n"),
        ("index", "year,value,se\n2000,-9,-9\n2001,5e3,1000\n"),
        ("index", "year,2000,2001\nvalue,,5000\ncv,,0.2\n"),
        ("ages", "year,Age 6,7+\n2000,30,10\n2001,5,15\n"),
        ("ages", "year,age,number\n2000,6,30\n2000,7+,10\n2001,6,5\n2001,7+,15\n"),
        ("ages", "age,2000,2001\n6,30,5\n7+,10,15\n"),
    ],
)
def test_other_ways_of_saving_give_the_same_table(read, kind, content):
    pd.testing.assert_frame_equal(read(kind, content), read(kind, CLEAN[kind]))


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("catch", "year;pêche;pot\n2000;1.234;0\n2001;2.000;7\n", 'line 2: "1.234" could hold a decimal mark'),
        ("catch", "year,pêche,pot\n2000,1,234.5,0\n2001,2000,7\n", "line 2: the row has 4 cells, but the header has 3"),
        ("catch", "year,pêche,pot\n2000,NA,3\n2001,2000,7\n", 'line 2: catch under "pêche" is NA'),
        ("catch", "year,pêche,pot\n2000-01,5,3\n", "line 2: a range of years could mean each year or their total"),
        (
            "catch",
            "year,pêche,pots\n2000,5,3\n2001,5,3\n",
            'line 1: in the header, unknown fleet "pots". Did you mean "pot"?',
        ),
        ("catch", "year,pêche,pot\n2000,5,3\n", "there is no catch for 2001"),
        ("catch", "year,pêche (kg),pot\n2000,5,3\n2001,5,3\n", "contradicts the declared unit, t"),
        (
            "catch",
            "year,pêche,pot,total\n2000,5,3,80\n2001,5,3,8\n",
            "line 2: the row adds up to 8, but its total is 80",
        ),
        ("index", "year,value,cv\n2001,5000,20\n", "Give CVs as fractions"),
        ("ages", "year,6,7,8\n2000,1,2,3\n", "the model has no bin 8"),
        ("ages", "year,6,7\n2000,0.25,0.75\n", "Add a sample_size column"),
        ("ages", "year,n,6,7\n2000,50,0.25,0.25\n", "more than 5% from adding up to 1"),
        ("ages", b"\xd0\xcf\x11\xe0 old", "Save it as .xlsx"),
        ("ages", b"PK\x03\x04 cut off", "not a readable Excel workbook"),
        ("ages", "", "the file is empty"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, kind, content, message):
    with pytest.raises(InputError) as caught:
        read(kind, content)
    assert str(caught.value).startswith("data/x/t")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["9,8", "10.446", "11,2", "10,9"], (",", "10.446")),
        (["9.8", "10,446", "11.2", "10.9"], (".", "10,446")),
        (["980,5", "1.044", "912,2", "0"], (",", None)),
        (["0.5", "1,044", "2,300", "3.5", "4"], (".", None)),
    ],
)
def test_a_cell_with_the_other_decimal_mark_is_not_taken_for_thousands(cells, expected):
    assert decimal_mark([cells], ";") == expected


def test_a_stated_decimal_mark_settles_the_doubt(read):
    assert read("catch", "year;pêche;pot\n2000;1.234;0\n2001;2.000;7\n", decimal=",")["catch"].max() == 2000


def test_a_range_of_years_repeats_a_rate_and_minus_nine_can_be_a_value(read):
    table = read("rates", "year,value\n1998-01,0.2\n2002,-9\n")
    assert table.to_numpy().tolist() == [[1998, 0.2], [1999, 0.2], [2000, 0.2], [2001, 0.2], [2002, -9]]


def test_a_table_without_a_layout_keeps_its_text_and_finds_its_numbers(read):
    table = read("any", "Prices\nport,price (t),n\nNA,1.5,NA\nB,2,3\n")
    assert table.fillna(0).to_dict("list") == {"port": ["NA", "B"], "price (t)": [1.5, 2], "n": [0, 3]}


def saved(book, tmp_path):
    book.save(tmp_path / "book.xlsx")
    return (tmp_path / "book.xlsx").read_bytes()


def test_workbooks(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [["Catch"], [], [None, "Year", "pêche", "pot"], [None, 2000, 1234.5, 0], [None, "2001", 2000.0, 7]]:
        book.active.append(row)
    notes = book.create_sheet("Notes")
    assert read("catch", saved(book, tmp_path)).equals(read("catch", CATCH))
    notes.append(["something"])
    with pytest.raises(InputError, match="several sheets"):
        read("catch", saved(book, tmp_path))
    book.active["D5"] = "=3+4"
    with pytest.raises(InputError, match="cell D5: the formula has no stored value"):
        read("catch", saved(book, tmp_path), sheet="Sheet")


def test_a_table_beyond_the_limit_is_refused(read):
    with pytest.raises(InputError, match="more than 2,000,000 cells"):
        read("any", "1," * (2 * grid.MOST_CELLS + 1))


PIECES = st.sampled_from(
    [
        *',,,;\t\n\n"-. ',
        "year",
        "6",
        "7+",
        "2000",
        "2000-01",
        "NA",
        "-9",
        "pot",
        "value",
        "cv",
        "total",
        "1e999",
        "\0",
        "é",
        "n",
    ]
)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(sorted(READERS)), st.integers(0, 45), st.integers(0, 45), st.lists(PIECES, max_size=8))
def test_damage_gives_a_table_or_an_input_error(read, kind, start, end, pieces):
    clean = CLEAN.get(kind, CATCH)
    with contextlib.suppress(InputError):
        assert len(read(kind, clean[:start] + "".join(pieces) + clean[end:]))


@pytest.mark.parametrize(
    ("change", "question"),
    [
        ({}, None),
        ({"data.catch.unit": "kt"}, "Are both units right?"),
        ({"weight.unit": "g"}, "40 cm would weigh 0.64 g"),
    ],
)
def test_implausible_units_are_questioned(toy, change, question):
    asked = read_run(Project(toy), "toy-2010", {f"models.base.{key}": value for key, value in change.items()}).questions
    assert [question in str(each) for each in asked] == ([True] if question else [])


def test_an_error_of_the_logarithm_is_not_taken_for_one_in_tonnes(read):
    with pytest.raises(InputError, match=r"line 2: the CV for 2001 is below 0\.001.*log_sd"):
        read("index", "year,value,se\n2001,5000,0.2\n")


@pytest.mark.parametrize(("unit", "tonnes"), [("1000 t", 84_400), ("KT", 84_400), ("Tonnes", 84.4), ("kilotons", None)])
def test_last_years_limits_are_converted_from_their_unit_or_refused(toy, unit, tonnes):
    (toy / "data/toy/last.csv").write_text(f"quantity,year,value,unit\nOFL,2010,84.4,{unit}\n")
    with contextlib.nullcontext() if tonnes else pytest.raises(InputError, match="line 2: OFL needs a unit"):
        previous = read_run(Project(toy), "toy-2010", {"chapter.previous": "last.csv"}).data["chapter"]["previous"]
        assert previous.loc[0, ["value", "unit"]].tolist() == [pytest.approx(tonnes), "t"]


def test_last_years_summary_table_loads_with_its_years_across(toy):
    (toy / "data/toy/last.csv").write_text("quantity,2010,2011\ntier,3b,3\nssb,80,85\nFOFL,0.3,\n")
    setting = {"file": "last.csv", "names": {"ssb": "spawning_biomass"}, "add": {"unit": "kt"}}
    previous = read_run(Project(toy), "toy-2010", {"chapter.previous": setting}).data["chapter"]["previous"]
    assert previous.set_index(["quantity", "year"])["value"].to_dict() == {
        ("tier", 2010): 3,
        ("tier", 2011): 3,
        ("sub_tier", 2010): 2,
        ("spawning_biomass", 2010): 80_000,
        ("spawning_biomass", 2011): 85_000,
        ("FOFL", 2010): 0.3,
    }
