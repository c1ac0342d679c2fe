"""In a Lowestoft table -1 is missing, which is not zero."""

import pytest

import foreign
from stockbook import InputError
from stockbook.formats.importing import import_files


def with_missing(name, year, ages=range(6), code="-1"):
    files = foreign.lowestoft()
    lines = files[name].split("\n")
    cells = lines[year - 1996].split()
    lines[year - 1996] = " ".join(code if at in ages else cell for at, cell in enumerate(cells))
    return files | {name: "\n".join(lines)}


def imported(tmp_path, files):
    source = foreign.saved(tmp_path / "source", files)
    return " ".join(import_files(source).notes), foreign.imported_run(source, tmp_path / "project")


@pytest.mark.parametrize(("year", "first", "last"), [(2001, 2002, 2012), (2002, 2003, 2012), (2012, 2001, 2011)])
def test_the_vpa_leaves_out_an_early_or_last_year_without_catch(tmp_path, year, first, last):
    notes, run = imported(tmp_path, with_missing("cn.dat", year))
    assert f"missing for {year}, which is not taken as zero" in notes
    assert run.models["vpa"].settings.years.values == range(first, last + 1)
    assert run.models["base"].settings.years.values == range(2001, 2013)


@pytest.mark.parametrize(("ages", "code"), [(range(6), "-1"), ([2], "-1.000"), ([2], "NA")])
def test_other_missing_catch_is_left_out_of_the_fit_and_interpolated_for_the_vpa(tmp_path, ages, code):
    notes, run = imported(tmp_path, with_missing("cn.dat", 2008, ages, code))
    base, vpa = (run.models[name].tables["catch_at_age"].query("age == 3").set_index("year") for name in run.models)
    assert 2008 not in base.index
    assert vpa["catch"][2008] == pytest.approx((vpa["catch"][2007] + vpa["catch"][2009]) / 2)
    assert "catch is missing at some ages in 2008" in notes


def test_a_vpas_interpolated_catch_is_questioned(tmp_path):
    source = foreign.saved(tmp_path / "source", with_missing("cn.dat", 2008, [2]))
    changes = {"models.vpa.data.catch.file": "catch-at-age.csv", "models.vpa.data.missing_catch": "interpolate"}
    run = foreign.imported_run(source, tmp_path / "project", **changes)
    assert any("catch-at-age.csv, line" in str(each) and "catch-interpolated" in str(each) for each in run.questions)


def test_a_missing_weight_comes_from_other_years(tmp_path):
    notes, run = imported(tmp_path, with_missing("sw.dat", 2008))
    assert "stock weight is missing at some ages in 2008" in notes
    assert run.models["base"].tables["weight"].query("year == 2008")["value"].tolist() == pytest.approx(
        foreign.WEIGHT / 1000
    )


def test_another_negative_number_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 13: a value for 2008 is -0\.5"):
        imported(tmp_path, with_missing("cn.dat", 2008, [2], "-0.5"))
