"""A unit or multiplier that a table states must be the declared one."""

import pytest

from stockbook import InputError

POUND = 0.45359237e-3
SPELLINGS = {
    "t": ["t", "mt", "metric tons", "Tonnes", "1000 kg", "t, round weight"],
    "kt": ["kt", "1000 t", "x1000 t", "'000 tonnes", "10^3 t", "10³ t", "1e3 mt", "thousands of tons", "t x 1,000"],
    "million t": ["million t", "10⁶ t", "M t"],
    "kg": ["kg", "kilograms"],
    "lb": ["lbs", "pounds"],
    "thousand lb": ["1000 lb", "thousand lb", "klb", "1,000s of pounds", "000 lbs"],
    "million lb": ["million lb", "Mlb", "millions of pounds"],
    "short tons": ["short tons", "US tons"],
    "": ["numbers", "1000 fish", "n", "%", "cwt", "boxes", "100 t", "log"],
}


def forms(words):
    yield f'year,"catch ({words})"\n2000,5\n'
    yield f'year,"Catch [{words}]*"\n2000,5\n'
    yield f'year,catch\n,"{words}"\n2000,5\n'
    yield f'year,catch,unit\n2000,5,"{words}"\n'
    yield f'fleet,year,catch\n"Pot ({words})",2000,5\n'
    if "," not in words and words != "n":
        yield f"year,catch_{words.replace(' ', '_')}\n2000,5\n"
        yield f"year,Catch in {words}\n2000,5\n"


@pytest.mark.parametrize(("unit", "words"), [(unit, each) for unit, many in SPELLINGS.items() for each in many])
def test_a_stated_unit_is_accepted_as_itself_and_refused_as_any_other(folder, unit, words):
    other = "kg" if unit == "t" else "t"
    for content in forms(words):
        with pytest.raises(InputError, match=f"contradicts the declared unit, {other}"):
            folder.read("any-catch", f"{{file: a.csv, unit: {other}}}", content)
        if unit:
            assert len(folder.read("any-catch", f"{{file: a.csv, unit: {unit}}}", content)) == 1
            assert folder.questions == []


@pytest.mark.parametrize(("unit", "tonnes"), [("thousand lb", 1e3), ("million lb", 1e6), ("short tons", 2000)])
def test_pounds_are_converted(folder, unit, tonnes):
    table = folder.read("any-catch", f"{{file: a.csv, unit: {unit}}}", "year,catch\n2000,5\n")
    assert table["catch"].tolist() == pytest.approx([5 * tonnes * POUND])


@pytest.mark.parametrize(
    "words", ["all gears", "whole fish", "0-1000 m", "age 3+", "calendar year", "no discards", "2020"]
)
def test_other_words_in_brackets_are_no_unit(folder, words):
    folder.read("any-catch", "{file: a.csv, unit: t}", f"Catch ({words})\nyear,catch ({words})\n2000,5\n")
    assert folder.questions == []


@pytest.mark.parametrize(
    ("kind", "setting", "content"),
    [
        ("any-catch", "{file: a.csv, unit: t}", "year,catch (thousands)\n2000,5\n"),
        ("any-catch", "{file: a.csv, unit: t, columns: {total_lbs: catch}}", "year,total_lbs\n2000,5\n"),
        ("any-catch", "{file: a.csv, unit: t, columns: {KgLanded: catch}}", "year,KgLanded\n2000,5\n"),
        ("catch", "{file: a.csv, unit: t}", "fleet,2000,2001\ntrawl (kt),1,2\npot,3,4\n"),
        ("index", "{file: a.csv, unit: t}", "year,biomass (t),se (kt)\n2000,500,5\n"),
        ("index", "{file: a.csv, unit: t}", "year,biomass (kg/ha),cv\n2000,500,0.2\n"),
        ("index", "{file: a.csv, unit: fish}", "year,value (millions),cv\n2000,500,0.2\n"),
        ("weight", "{file: a.csv, unit: kg}", "age,weight_g\n2+,500\n"),
        ("weight", "{file: a.csv, unit: kg}", "year,2,3+\nyear,g,g\n2000-01,5,6\n"),
        ("relation", "{data: a.csv, unit: kg}", "length,weight (g)\n10,1\n20,8\n30,27\n"),
    ],
)
def test_every_table_holds_its_headings_against_its_unit(folder, kind, setting, content):
    with pytest.raises(InputError, match="contradicts the declared unit"):
        folder.read(kind, setting, content)


@pytest.mark.parametrize(
    ("kind", "setting", "content", "asked"),
    [
        ("relation", "{data: a.csv, unit: kg}", "length_mm,weight\n10,1\n20,8\n30,27\n", "heading-unit"),
        ("ages", "a.csv", "fleet,year,2 (1000s),3 (1000s)\npot,2000,5,6\n", "heading-unit"),
        ("ages", "a.csv", "fleet,year,age (months),count\npot,2000,12,6\n", "heading-unit"),
        ("index", "{file: a.csv, unit: t}", "year,value,cv (%)\n2000,500,0.2\n", "heading-unit"),
        ("any-catch", "{file: a.csv, unit: t}", "Landings in thousands of pounds\nyear,catch\n2000,5\n", "title-unit"),
        ("any-catch", "{file: a.csv, unit: t}", "# Catch (kt)\nyear,catch\n2000,5\n", "title-unit"),
        ("any-catch", "{file: a.csv, unit: t}", "year,catch\n2000,5\nNote: all in kg.\n", "title-unit"),
        ("any-catch", "{file: a.csv, unit: t}", "Catch (t) in 2000\nyear,catch\n2000,5\n", None),
        ("any-catch", "{file: a.csv, unit: kt}", "year,catch (thousands)\n2000,5\n", None),
        ("index", "{file: a.csv, unit: relative}", "year,value (kg/tow),se\n2000,500,50\n", None),
    ],
)
def test_a_unit_that_may_speak_of_something_else_is_questioned(folder, kind, setting, content, asked):
    folder.read(kind, setting, content)
    assert folder.asked == ([asked] if asked else [])
