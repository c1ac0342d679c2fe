import subprocess

import numpy as np
import pypandoc
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stockbook import (
    Figure,
    Heading,
    Table,
    canvas,
    change,
    compared,
    listed,
    number,
    percent,
    significant,
    text,
    tonnes,
)
from stockbook.exhibits.text import inert


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        (number(1234567.89, 1), "1,234,567.9"),
        (number(-0.001, 1), "0.0"),
        (number(-86432, -2), "−86,400"),
        (significant(0.09996), "0.100"),
        (significant(5.8e-6), "5.80\u00a0×\u00a010⁻⁶"),
        (tonnes(86003.9), "86,004\u00a0t"),
        (tonnes(2.44), "2.4\u00a0t"),
        (percent(0.031, 1, signed=True), "+3.1%"),
        (change(57, 100), "down 43%"),
        (change(100.2, 100), "unchanged"),
        (compared(112, 100), "12% above"),
        (listed([1, 2, 3]), "1, 2 and 3"),
    ],
)
def test_numbers_and_phrases(printed, expected):
    assert printed == expected


def pandoc(markdown, to):
    command = [pypandoc.get_pandoc_path(), "--from=markdown", f"--to={to}", "--wrap=none"]
    return subprocess.run(command, input=markdown, capture_output=True, encoding="utf-8", check=True).stdout


@given(st.text('ab1 \\`*_{}[]()<>#$@~^|&!:"=+-.', min_size=1, max_size=25).filter(str.strip))
def test_any_text_comes_through_markdown_unchanged(words):
    assert pandoc(f"x {text(words)} x", "plain").split() == ["x", *words.split(), "x"]


def test_prose_cannot_carry_raw_content_even_unescaped():
    parsed = pandoc(inert('<script>x</script> `#read("x")`{=typst} ![a](b) and $a<b$'), "native")
    assert "Raw" not in parsed
    assert "Image" not in parsed
    assert 'InlineMath "a<b"' in parsed


def test_a_table_keeps_full_values_in_csv_and_disarms_formulas():
    rows = [Heading("Old"), [1999, "=1+1", number(-1234.5678)], [2000, "ok", np.nan]]
    table = Table.from_rows("t", "Caption.", ["Year", "Name", ("Mass", "t")], rows)
    assert table.to_csv() == "Group,Year,Name,Mass: t\nOld,1999,'=1+1,-1234.5678\nOld,2000,ok,\n"
    assert "| 1999 | \\=1+1 | −1,235 |" in table._markdown()


def test_alt_text_follows_each_rows_own_axis_and_leaves_out_reference_lines():
    figure, panels = canvas(4, 2, sharey=True)
    panels[0].set_ylabel("Upper")
    panels[2].set_ylabel("Lower")
    for axes in panels:
        axes.axhline(0)
        axes.plot([1, 2], [1e-9, 0.25])
        axes.set_xlabel("Age")
        axes.yaxis.set_major_formatter("{x:.0%}")
    rows = [f"{row} against Age. Up from 0% at age 1 to 25% at age 2." for row in ("Upper", "Upper", "Lower", "Lower")]
    assert Figure("f", "Caption.", figure).alt == " ".join(["4 panels.", *rows])


def test_alt_text_gives_what_is_plotted_its_range_and_its_trend():
    figure, (axes,) = canvas()
    axes.plot([2000, 2001, 2002], [10, 50, 5], label="Biomass")
    axes.set(xlabel="Year", ylabel="Tonnes")
    exhibit = Figure("f", "Caption.", figure)
    assert (
        exhibit.alt
        == "Tonnes against Year. Biomass: down from 10.0 in 2000 to 5.00 in 2002, with a peak of 50.0 in 2001."
    )
    assert exhibit.changed(alt="Mine.").alt == "Mine."
