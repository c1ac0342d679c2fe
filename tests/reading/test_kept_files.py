"""Files as authors keep them give the clean table with settings alone."""

import json

import numpy as np
import pandas as pd
import pytest
from jsonschema import Draft202012Validator
from pydantic import ValidationError

from stockbook import InputError
from stockbook.reading import reader
from stockbook.reading.project import Project
from stockbook.reading.schema import Span
from stockbook.reading.yaml_file import parse_yaml
from stockbook.run.checked import read_run
from stockbook.run.json_schema import json_schema
from support import TOY, edit

TONNES = "{file: a.csv, unit: t}"
CLEAN = {
    "catch": (TONNES, "year,trawl,pot\n2000,1500,20\n2001,2000,7\n"),
    "index": (TONNES, "year,value,se\n2000,5000,500\n2001,4000,600\n"),
    "ages": ("a.csv", "fleet,year,sample_size,2,3,4\ntrawl,2000,50,1,2,3\npot,2001,60,4,5,6\n"),
    "weight": ("{file: a.csv, unit: kg}", "age,weight\n2,0.5\n3,1.5\n4,2.5\n"),
    "maturity": ("a.csv", "age,maturity\n2,0.01\n3,0.5\n4,1\n"),
}


def beside(settings, unit="t"):
    return f"{{file: a.csv, unit: {unit}, {settings}}}"


@pytest.mark.parametrize(
    ("kind", "setting", "contents"),
    [
        (
            "catch",
            "[{file: a.csv, unit: kt, fleet: trawl}, {file: b.csv, unit: kg, fleet: pot}]",
            ["year,catch\n2000,1.5\n2001,2\n", "year,pot\n2000,20000\n2001,7000\n"],
        ),
        ("catch", "{file: [a.csv, b.csv], unit: t}", ["year,trawl,pot\n2000,1500,20", "fleet,2001\ntrawl,2000\npot,7"]),
        ("catch", TONNES, ["year,trawl,pot\n,(t),tonnes\n2000,1500,20\n2001,2000,7\n"]),
        ("catch", TONNES, ["year,trawl_mt,Pot..t.\n2000,1500,20\n2001,2000,7\n"]),
        ("catch", TONNES, ['"trawl" "pot"\n"2000" 1500 20\n"2001" 2000 7\n']),
        ("catch", TONNES, ['"year","trawl","pot"\n"1",2000,1500,20\n"2",2001,2000,7\n']),
        ("catch", TONNES, ['"","trawl","pot"\n"2000",1500,20\n"2001",2000,7\n']),
        ("catch", TONNES, ['"","2000","2001"\n"trawl",1500,2000\n"pot",20,7\n']),
        ("catch", TONNES, ["X,year,trawl,pot\n1,2000,1500,20\n2,2001,2000,7\n"]),
        ("catch", TONNES, ["year,Trawl¹,Pot (t)*\n2000,1500†,20[a]\n2001*,2000ᵃ,7\n* Preliminary, to 3 May\n"]),
        ("catch", TONNES, ["year,trawl,pot\n2000,1500 a/,20 (1)\n2001p,2000a,7\na/ From logbooks\n1 Revised\n"]),
        ("catch", TONNES, ["year,trawl,pot\n-,-,-\n2000,１５００,20\n2001,2000,7\n"]),
        ("catch", beside("fishing_year: end"), ["year,trawl,pot\n1999/00,1500,20\n2000-2001,2000,7\n"]),
        ("catch", beside("fishing_year: start"), ["fleet,2000-01,2001-02\ntrawl,1500,2000\npot,20,7\n"]),
        ("catch", beside("select: {year: 2000-}"), ["year,trawl,pot\n1999,?,lost\n2000,1500,20\n2001,2000,7\n"]),
        ("catch", beside("select: {year: 2000-01}"), ["fleet,1999,2000,2001\ntrawl,1,1500,2000\npot,1,20,7\n"]),
        ("catch", beside("skip: jig"), ["year,trawl,pot,jig,total\n2000,1500,20,500,2020\n2001,2000,7,0,2007\n"]),
        (
            "catch",
            beside("select: {species: 021}, names: {1: trawl, POT GEAR: pot}, columns: {wt: catch}"),
            [
                "species,year,gear,wt\n21,2000,1,1500\n21,2001,1,2000\n21,2000,Pot gear,20\n"
                "21,2001,POT GEAR,7\n3,2001,9,7"
            ],
        ),
        ("index", TONNES, ["year,biomass,se,lci,uci\n2000,5000,500,-1,NA\n2001,4000,600,2824,5176\n"]),
        ("index", TONNES, ["year,biomass,var\n2000,5000,250000\n2001,4000,360000\n"]),
        ("index", TONNES, ["year,biomass,CV (%)\n2000,5000,10\n2001,4000,15\n"]),
        ("index", TONNES, ["year,value,se,unit\n2000,5000,500,t\n2001,4000,600,Tonnes\n"]),
        (
            "index",
            beside("confidence: 0.95"),
            ["year,value,lower,upper\n2000,5000,4020.018,5979.982\n2001,4000,0,5175.978"],
        ),
        ("index", beside("add: {cv: [0.1, 0.15]}, skip: others"), ["year,value,hauls\n2000,5000,9\n2001,4000,8\n"]),
        ("index", beside("missing: -1"), ["year,value,se\n1999,-1.0,-1\n2000,5000,500\n2001,4000,600\n"]),
        (
            "index",
            "[{file: a.csv, unit: t}, {file: b.csv, unit: kt}]",
            ["year,value,se\n2000,5000,500\n", "year,value,variance\n2001,4,0.36\n"],
        ),
        (
            "ages",
            "{files: [{file: a.csv, fleet: trawl, skip: flag}, {file: b.csv, fleet: pot}],"
            " columns: {n_s: sample_size}, skip: '*_h'}",
            ["year,n_s,n_h,flag,2,3,4\n2000,50,5,1,1,2,3\n", "year,n_s,n_h,2,3,4\n2001,60,6,4,5,6\n"],
        ),
        ("ages", "{file: a.csv, bins: 2-4}", ["fleet,year,n,V1,V2,V3\ntrawl,2000,50,1,2,3\npot,2001,60,4,5,6\n"]),
        ("weight", beside("add: {age: 2-4}", "g"), ['"","x"\n"1",500\n"2",1500\n"3",2500\n']),
        ("weight", beside("columns: {'': age}", "g"), ['"","x"\n"2",500\n"3",1500\n"4",2500\n']),
        ("weight", beside("bins: [2, 3, 4]", "kg"), ["0.5,1.5,2.5\n"]),
        ("weight", "{file: a.csv, unit: kg}", ["age,weight_kg,length_mm\n2,0.5,1\n3,1.5,2\n4,2.5,3\n"]),
        ("weight", "{file: a.csv, unit: kg}", ["Age 2 (kg),Age 3 (kg),Age 4 (kg)\n0.5,1.5,2.5\n"]),
        ("maturity", "a.csv", ["age,Mature (%)\n2,1\n3,50\n4,100\n"]),
    ],
)
def test_the_clean_table_results_without_a_question(folder, kind, setting, contents):
    table = folder.read(kind, setting, *contents)
    assert folder.questions == []
    pd.testing.assert_frame_equal(table, folder.read(kind, *CLEAN[kind]), rtol=1e-6)


@pytest.mark.parametrize(
    ("kind", "setting", "contents", "message"),
    [
        ("ages", "[a.csv, b.csv]", [CLEAN["ages"][1]] * 2, r"b.csv, line 2: .*twice \(also in data/x/a.csv, line 2\)"),
        (
            "ages",
            "[a.csv, b.csv]",
            [CLEAN["ages"][1], "fleet,year,2\n\npot,1990,4\n"],
            "b.csv, line 3: year 1990 is out",
        ),
        ("ages", "[a.csv, b.csv]", [CLEAN["ages"][1], "fleet,year,25\npot,2000,4\n"], "b.csv, line 1: .* no bin 25"),
        ("ages", "[a.csv, b.csv]", [CLEAN["ages"][1], "fleet,year,2,3\npot,2000,.2,.3\n"], "b.csv, line 2: .*5% from"),
        ("ages", "{file: a.csv, fleet: pot}", [CLEAN["ages"][1]], '"fleet" is set to pot, but the column'),
        ("ages", "a.csv", ["year,2,3\n2000,1,2\n"], 'name the file\'s fleet with "fleet:"'),
        ("ages", "{file: a.csv, bins: 2-5}", [CLEAN["ages"][1]], '"bins" names 4, but 3 columns'),
        ("ages", "{file: a.csv, skip: others}", ["fleet,year,2,3,4O\npot,2000,1,2,3\n"], 'bin is "4O"'),
        (
            "index",
            "[{file: a.csv, unit: t}, {file: b.csv, unit: fish}]",
            [CLEAN["index"][1]] * 2,
            "cannot be converted",
        ),
        ("index", beside("skip: lcl"), [CLEAN["index"][1]], '"skip" has "lcl", which is not in a.csv'),
        ("index", beside("select: {area: West}"), [CLEAN["index"][1]], 'no column "area" to select by'),
        (
            "index",
            beside("select: {area: [West, Eats]}"),
            ["area,year,value,cv\nWest,2000,5,.1\nEast,2001,5,.1"],
            "East",
        ),
        ("index", TONNES, ["year,value,lci,uci\n2000,5000,4000,6000\n"], 'Set "confidence: 0.95"'),
        ("index", beside("confidence: 0.9"), ["year,value,lci,uci\n2000,5000,4,6\n"], "line 2: the value must lie"),
        ("weight", "{file: a.csv, unit: g}", ['"","x"\n"1",500\n"2",1500\n"3",2500\n'], "add: {age: 2-29}"),
        ("weight", beside("add: {age: 2-5}", "g"), ["weight\n1\n2\n3\n"], "4 values of age, but the file has 3 rows"),
        ("weight", "{file: a.csv, unit: g}", ["age,weight\n1,1,5\n2,2,5\n3,3,5\n"], "the row has 3 cells"),
        ("weight", TONNES, ["age,weight\n2,1\n3,2\n4,3\n5 plus,\n"], "line 5: weight is missing"),
        ("any-catch", TONNES, ["year,catch,unit\n2OOO,1O,t\n2001,5,t\n"], 'line 2: year is "2OOO"'),
        ("catch", TONNES, ["year,trawl,pot\n2000,15k,2\n2001,3,4\n"], '"15k", which is not a number'),
        ("catch", TONNES, ["year,trawl,pot\n2000,15b,2\n2001,3,4\n"], '"15b", which is not a number'),
        ("catch", TONNES, ["year,trawl,pot\n2000,10³,2\n2001,3,4\n"], '"10³", which is not a number'),
        ("catch", TONNES, ["year,trawl,pot\n2000,*,2\n2001,3,4\n"], "which is not a number"),
        ("catch", TONNES, ["year,trawl,pot\n" + "1000-2999,1,2\n" * 400], "more than 2,000,000 cells"),
        ("catch", TONNES, ["fleet,1000-2999\n" + "pot,1\n" * 1100], "more than 2,000,000 cells"),
        ("weight", "{file: a.csv, unit: g}", ["year,2,3000\n1000-2999,1,2\n"], "more than 2,000,000 cells"),
    ],
)
def test_a_slip_is_refused_at_its_own_file_and_line(folder, kind, setting, contents, message):
    with pytest.raises(InputError, match=message):
        folder.read(kind, setting, *contents)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("[{file: a.csv, constant: 0.001}, b.csv]", "constant applies to the whole table"),
        ("{file: a.csv, files: [b.csv]}", "not both"),
        ("{file: a.csv, select: {year: [1990, 2000]}}", "two years or all between"),
    ],
)
def test_settings_that_read_two_ways_are_refused(folder, setting, message):
    with pytest.raises(ValidationError, match=message):
        folder.read("ages", setting)


def test_each_file_keeps_its_own_sample_size_plus_group_and_lines(folder):
    setting = "[{file: a.csv, fleet: trawl, size: square-root}, {file: b.csv, fleet: pot}]"
    table = folder.read("ages", setting, "year,2,3+\n2000,40,60\n", "Pots\n\nyear,2,3,4\n2000,40,60,\n")
    samples = table.groupby("fleet")[["size", "oldest"]].first()
    assert samples.to_dict("index") == {"pot": {"size": 100, "oldest": np.inf}, "trawl": {"size": 10, "oldest": 3}}
    (rows,) = folder.record.values()
    places = dict(zip(rows.frame["fleet"], map(rows.place, rows.frame.index), strict=True))
    assert places == {"trawl": "data/x/a.csv, line 2", "pot": "data/x/b.csv, line 4"}


def test_early_weights_with_a_younger_plus_group_fill_the_older_ages(folder):
    setting = "[{file: a.csv, unit: g}, {file: b.csv, unit: kg}]"
    table = folder.read("weight", setting, "year,2,3+\n2000,100,200\n", "year,2,3,4\n2001,0.3,0.4,0.5\n")
    assert table["value"].tolist() == pytest.approx([1e-4, 2e-4, 2e-4, 3e-4, 4e-4, 5e-4])


def test_lognormal_limits_give_back_their_log_sd(folder):
    lower, upper = 5000 * np.exp(np.array([-1, 1]) * 1.644854 * 0.4)
    table = folder.read("index", beside("confidence: 0.9"), f"year,value,lcl,ucl\n2000,5000,{lower},{upper}\n")
    assert table["log_sd"].tolist() == pytest.approx([0.4], rel=1e-6)


@pytest.mark.parametrize("labels", ["2020/21 2021/22", "2020-21 2021-22", "2020–2021 2021–2022", "2020 2021/2022"])
def test_a_fishing_year_counts_where_it_starts_with_one_question(folder, labels):
    table = folder.read("any-catch", TONNES, "year,catch\n{},100\n{},120\n".format(*labels.split()))
    assert table[["year", "catch"]].to_numpy().tolist() == [[2020, 100], [2021, 120]]
    assert folder.asked == ["fishing-year"]


def test_ranges_of_two_years_stay_ranges(folder):
    content = "fleet,year,catch\npot,2020-21,0\npot,2022,5\ntrawl,2020,9\ntrawl,2021-22,0\n"
    assert folder.read("any-catch", TONNES, content)["catch"].tolist() == [0, 0, 5, 9, 0, 0]
    assert (
        folder.read("weight", "{file: a.csv, unit: t}", "year,2+\n2000-01,1\n2002-03,2\n")["value"].tolist() == [1] * 6
    )


@pytest.mark.parametrize("prefix", ["V", "Column", "col_", "Unnamed: ", "...", "Var", "Field"])
def test_the_numbers_of_columns_are_no_ages(folder, prefix):
    header = ",".join(f"{prefix}{at}" for at in (2, 3, 4))
    for kind, setting, content in [
        ("ages", "a.csv", f"fleet,year,{header}\npot,2000,1,2,3\n"),
        ("ages", "a.csv", f"fleet,year,age,count\npot,2000,{prefix}2,5\n"),
        ("weight", TONNES, f"year,{header}\n2000-01,1,2,3\n"),
    ]:
        with pytest.raises(InputError, match="are the numbers of columns") as caught:
            folder.read(kind, setting, content)
        assert len(caught.value.problems) == 1


@pytest.mark.parametrize(
    ("header", "asked"),
    [("X1,X2,X3", True), ("1,2,3", True), ("0,1,2", True), ("X2,X3,X4.", False), ("age1,age2,age3", False)],
)
def test_ages_that_count_the_columns_are_questioned_unless_the_model_starts_there(folder, header, asked):
    folder.read("ages", "a.csv", f"fleet,year,{header}\npot,2000,1,2,3\n")
    assert folder.asked == ["column-numbers"] * asked


def test_a_survey_with_an_error_but_no_value_is_questioned(folder):
    folder.read("index", TONNES, "year,value,se\n1999,,\n2000,,500\n2001,4000,600\n")
    assert [(each.kind, each.place) for each in folder.questions] == [("index-missing", "data/x/a.csv, line 3")]


@pytest.mark.parametrize("slip", ["WEST YAKUTAT", "West\u00a0Yakutat", "west  yakutat", "WestYakutat", "West-Yakutat*"])
def test_names_match_whatever_their_case_and_spaces(folder, slip):
    rows = "West Yakutat,2000,5{0}\n{1},2001,6{0}\nWest Yakutat,2002,7{0}\n"
    survey = "strata,year,biomass,cv\n" + rows.format(",0.2", slip)
    model = "{family: survey-smoother, biomass: {file: a.csv, unit: t}%s}"
    assert set(folder.read("smoother", model % "", survey)["fleet"]) == {"West Yakutat"}
    assert set(folder.read("smoother", model % ", regions: {East: [west yakutat]}", survey)["fleet"]) == {
        "west yakutat"
    }
    assert set(folder.read("any-catch", TONNES, "fleet,year,catch\n" + rows.format("", slip))["fleet"]) == {
        "West Yakutat"
    }
    with pytest.raises(InputError, match=r"line 3: .*2000 appears twice"):
        folder.read("smoother", model % "", survey.replace("2001", "2000"))


def test_r_headings_of_real_ages_from_one_raise_nothing(folder, monkeypatch):
    monkeypatch.setattr("reading.AGES", range(1, 4))
    table = folder.read("ages", "a.csv", "fleet,year,X1,X2,X3\npot,2000,1,2,3\n")
    assert (table["bin"].tolist(), folder.questions) == ([1, 2, 3], [])


@pytest.mark.parametrize(("name", "asked"), [("Sole.", True), ("", True), ("Cod", False)])
def test_a_row_that_a_slip_keeps_from_being_selected_is_questioned(folder, name, asked):
    content = f"species,year,catch\nSole,2000,5\n{name},2001,6\nSOLE,2002,7\nSole,2003,8\n"
    assert folder.read("any-catch", beside("select: {species: sole}"), content)["catch"].tolist() == [5, 7, 8]
    assert [each.place for each in folder.questions] == ["data/x/a.csv, line 3"] * asked


def test_a_row_pasted_in_from_another_encoding_keeps_its_name(folder):
    content = "fleet,year,catch\nCôte,2000,5\n".encode() + "Côte,2001,6\n".encode("cp1252")
    assert folder.read("any-catch", TONNES, content)["fleet"].tolist() == ["Côte", "Côte"]


def test_ranges_in_the_settings_count_toward_the_limits_on_cells(folder, monkeypatch):
    monkeypatch.setattr("reading.AGES", range(3001))
    monkeypatch.setattr("reading.YEARS", Span(first=1000, last=2999))
    with pytest.raises(InputError, match="2,000 years of 3,001 ages are more than 2,000,000 cells"):
        folder.read("weight", "{values: 1, unit: kg}")
    monkeypatch.setattr(reader, "MOST_CELLS_IN_RUN", 5000)
    assert read_run(Project(TOY), "toy-2010").models
    with pytest.raises(InputError, match="more than 5,000 cells"):
        read_run(Project(TOY), "toy-2010", {f"models.copy-{at}": {"from": "base"} for at in range(20)})


@pytest.mark.parametrize(
    "setting",
    [
        "[{file: catch.csv, unit: t, fleet: trawl, skip: others, select: {year: 1999-}}]",
        "{files: [catch.csv], unit: t, missing: -1, add: {season: 1}}",
        "{file: [catch.csv], unit: t}",
    ],
)
def test_editors_accept_what_check_does(toy, setting):
    path = toy / "parameters/toy-2010.yaml"
    edit(path, "{file: catch.csv, unit: t}", setting)
    assert read_run(Project(toy), "toy-2010").models
    Draft202012Validator(json_schema()).validate(json.loads(json.dumps(parse_yaml(path.read_text(), "toy"))))
