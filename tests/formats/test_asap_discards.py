"""ASAP takes a row of ages on any scale, and only a month of -1 as the year's mean."""

import io

import numpy as np
import pandas as pd
import pytest

import foreign
from stockbook.formats.importing import import_files

RELEASED = np.array([0.9, 0.5, 0.1, 0, 0, 0])


def with_discards(scale_landed, scale_discarded):
    """The usual made-up stock, whose catch is now partly discarded, at half the weight of the fish landed."""
    landed, discarded = foreign.CAUGHT * (1 - RELEASED), foreign.CAUGHT * RELEASED
    count = len(foreign.YEARS)
    before = [foreign.line(row, row @ foreign.WEIGHT) for row in foreign.CAUGHT[:count]]
    before += [foreign.line([0] * 7)] * count + [foreign.line([0] * 6)] * count
    after = [foreign.line(scale_landed(row), row @ foreign.WEIGHT) for row in landed[:count]]
    after += [foreign.line(scale_discarded(row), row @ foreign.WEIGHT / 2) for row in discarded[:count]]
    after += [foreign.line(RELEASED)] * count
    text = foreign.asap().replace("\n".join(["1 0 0", *before]), "\n".join(["1 0 1", *after]))
    return {"stock.dat": text.replace("\n1 1 1 1 1 2\n", "\n1 2 1 1 1 2\n")}


def numbers(row):
    return row


def proportions(row):
    return row / row.sum()


@pytest.mark.parametrize("landed", [numbers, proportions])
@pytest.mark.parametrize("discarded", [numbers, proportions])
def test_landings_and_discards_add_up_to_the_fish_caught(tmp_path, landed, discarded):
    found = import_files(foreign.saved(tmp_path, with_discards(landed, discarded)))
    ages = pd.read_csv(io.BytesIO(found.files["ages.csv"])).query("fleet == 'trawl'")
    expected = [proportions(row) for row in foreign.CAUGHT[: len(ages)]]
    np.testing.assert_allclose(ages[list("123456")], expected, rtol=1e-4)
    assert "dead discards added" in " ".join(found.notes)


def test_discards_without_ages_get_a_note(tmp_path):
    found = import_files(foreign.saved(tmp_path, with_discards(numbers, np.zeros_like)))
    assert "discards without ages in 12 of its years" in " ".join(found.notes)


@pytest.mark.parametrize(("month", "time"), [(-1, 0.5), (0, 0), (0.5, 0), (1, 0), (4, 0.25)])
def test_only_a_month_of_minus_one_is_the_years_mean(tmp_path, month, time):
    found = import_files(foreign.saved(tmp_path, {"stock.dat": foreign.asap(month=month)}))
    (survey,) = found.settings["models"]["base"]["surveys"].values()
    assert survey["time"] == time
