"""Ordinary DataFrames, Series and Stylers as tables, and values in sentences."""

import numpy as np
import pandas as pd
import pytest

from stockbook import Markup, listed, text, tonnes
from stockbook.build.in_kernel import inline_result
from stockbook.build.markdown_parts import inline_expressions, with_results
from stockbook.exhibits.frames import frame_table

CATCH = pd.DataFrame({"year": [2021, 2021, 2022], "gear": ["pot", "jig", "pot"], "t": [1500.0, 20.5, np.nan]})


def rows(shown):
    table = frame_table(shown)
    return [" / ".join(row) for row in [table._titles(), *table._rows()]]


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (CATCH.tail(2), ["year / gear / t", "2021 / jig / 20.5", "2022 / pot / –"]),
        (pd.DataFrame({"M": [0.3, 0.2]}, index=[1, 2]), [" / M", "1 / 0.3", "2 / 0.2"]),
        (pd.Series([4000], index=[2020]), [" / Value", "2020 / 4,000"]),
        (CATCH.set_index(["year", "gear"])["t"].head(1), ["year / gear / t", "2021 / pot / 1,500"]),
        (CATCH.head(2).pivot(index="year", columns="gear"), ["year / t: jig / t: pot", "2021 / 20.5 / 1,500"]),
        (pd.DataFrame([[1, 2]], columns=["n", "n"]), ["n / n", "1 / 2"]),
        (
            pd.DataFrame({"Station": [10234], "Day": pd.to_datetime(["2021-06-01"]), "Ages": [[1, 2]]}),
            ["Station / Day / Ages", "10234 / 2021-06-01 / [1, 2]"],
        ),
        (
            pd.DataFrame({"B": [40_000 / 3], "kg": [40 / 3], "F": [1 / 3], "Typed": [1234.125]}),
            ["B / kg / F / Typed", "13,333 / 13.33 / 0.3333 / 1,234.125"],
        ),
        (CATCH.head(0), ["year / gear / t"]),
        (CATCH.style.format({"t": "{:.0f} t"}).hide([1]), ["year / gear / t", "2021 / pot / 1500 t", "2022 / pot / –"]),
        (CATCH[["t"]].tail(1).style.format(na_rep="conf.").hide().relabel_index(["Catch"], axis=1), ["Catch", "conf."]),
        (CATCH[["t"]].head(1).style.concat(CATCH[["t"]].agg(["sum"]).style), [" / t", " / 1,500.0", "sum / 1,520.5"]),
    ],
)
def test_a_frame_keeps_its_data_and_loses_only_its_row_numbers(shown, expected):
    assert rows(shown) == expected


@pytest.mark.parametrize(
    ("value", "markdown"),
    [
        (np.int64(2025), "2025"),
        (np.float64(0.1) + 0.2, "0.3"),
        (np.float32(0.1), "0.1"),
        (tonnes(1234.5678), "1,235\u00a0t"),
        ("1. *Ann* [x](y)", r"1\. \*Ann\* \[x\](y)"),
        (Markup("*F*~40%~ <script>"), r"*F*~40%~ \<script>"),
        (listed([text("a_b"), text("c")]), r"a\_b and c"),
    ],
)
def test_an_inline_value_is_text_unless_it_is_marked(value, markdown):
    assert inline_result(value)["markdown"] == markdown


def test_only_a_single_span_outside_listings_is_an_expression():
    markdown = "`{python} a` `` `{python} b` `` <!-- `{python} c` -->\n```\n`{python} d`\n```\n`{python} e +\n f`"
    assert inline_expressions(markdown) == ["a", "e + f"]


def test_a_number_in_an_equation_is_tex_and_a_price_is_no_equation():
    values = iter(map(inline_result, [-1.5, "1,200", "a_b", "c_d"]))
    filled = with_results("$x = `{python} 1` + `{python} 2`$, $`{python} 3` to $`{python} 4`", values, "here")
    assert filled == r"$x = -1.5 + 1{,}200$, $a\_b to $c\_d"
