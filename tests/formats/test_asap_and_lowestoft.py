from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import foreign
from manual import row, stated
from stockbook.analyses.advice.compute import advise
from stockbook.build.starting.project import init
from stockbook.build.starting.stock import new
from stockbook.errors import InputError
from stockbook.families.fitting import assess
from stockbook.formats.conversion import keys_for
from stockbook.formats.importing import import_files
from stockbook.reading.project import Project
from stockbook.run.checked import read_run

ASAP = {"stock.dat": foreign.asap()}
LOWESTOFT = foreign.lowestoft()
BOTH = pytest.mark.parametrize("files", [ASAP, LOWESTOFT], ids=["asap", "lowestoft"])


def edited(files, name, old, new):
    assert old in files[name]
    return files | {name: files[name].replace(old, new, 1)}


def converted(folder, files):
    return import_files(foreign.saved(folder, files))


@BOTH
def test_exact_data_give_back_the_stock_that_made_them(tmp_path, files):
    run = foreign.imported_run(foreign.saved(tmp_path / "files", files), tmp_path / "project")
    fit = assess(run.models["vpa" if files is LOWESTOFT else "base"])
    assert fit.converged
    np.testing.assert_allclose(fit.series("spawning_biomass")["value"], foreign.SPAWNING[:-1], rtol=1e-3)
    np.testing.assert_allclose(fit.series("recruitment")["value"], 1000 * foreign.RECRUITS[:-1], rtol=1e-3)


@pytest.mark.parametrize("council", [None, "north-pacific", "northeast"])
def test_an_asap_file_with_no_council_chosen_says_whose_rule_applies(tmp_path, council):
    init(tmp_path / "project")
    project = Project(tmp_path / "project")
    told = " ".join(new(project, "fish", foreign.saved(tmp_path / "files", ASAP), council))
    advice = read_run(project, "fish").settings.advice
    assert advice.council == (council or "north-pacific")
    assert ("No council was chosen" in advice.caution) == ("--council northeast" in told) == (council is None)


def test_asap_settings_are_carried_over(tmp_path):
    found = converted(tmp_path, ASAP)
    model = found.settings["models"]["base"]
    curve, (survey,) = model["fisheries"]["trawl"]["selectivity"], model["surveys"].values()
    assert (curve["eras"], list(curve["fixed"]), list(curve["fixed_in_era"][2007])) == ([2007], [3, 4, 5, 6], [4, 6])
    assert (survey["label"], survey["time"], survey["measure"]) == ("=1+1 survey", 0.5, "numbers")
    assert model["weight"]["values"] == list(foreign.WEIGHT / 2)
    first = found.files["indices.csv"].decode().splitlines()[1].split(",")
    # The missing first year is dropped, and a lambda of 4 halves the standard deviation.
    assert (first[1], float(first[3])) == ("2002", pytest.approx(np.sqrt(np.log(1.01)) / 2))
    assert b"=" not in b"".join(found.files.values())


@pytest.mark.parametrize(
    ("files", "note"),
    [
        ({"a.dat": foreign.asap(month=-1)}, "taken at mid-year"),
        ({"a.dat": foreign.asap(used=0)}, '"=1+1 survey" is left out'),
        (edited(ASAP, "stock.dat", "1000 1 5 0", "1000 0.7 5 0"), "Beverton-Holt"),
        (edited(ASAP, "stock.dat", "0 1 0 1 0 1\n", "0 1 2 1 0 1\n"), "penalties on changes in F"),
        (edited(ASAP, "stock.dat", "0.5 1 0 1", "0.5 1 1 1"), "loses its penalties"),
        (LOWESTOFT, '"Eggs" is not used'),
        (edited(LOWESTOFT, "survey.dat", "\n1 5\n", "\n1 3\n"), "The ages are 1-4+"),
        (edited(LOWESTOFT, "survey.dat", "2001 2012", "1981 1992"), "no VPA for comparison: these data cannot tune"),
        (LOWESTOFT | {"tag.dat": "1 2 3"}, "not carried over: tag.dat"),
        (edited(LOWESTOFT, "pm.dat", "0.25", "0.35"), "mature ages, 0.3, is used"),
        (edited(LOWESTOFT, "survey.dat", "2001 2012", "2002 2013"), "loses its values for 2013"),
    ],
)
def test_what_is_not_carried_over_is_listed(tmp_path, files, note):
    assert note in " ".join(converted(tmp_path / "changed", files).notes)
    foreign.imported_run(tmp_path / "changed", tmp_path / "project")


@BOTH
def test_files_as_windows_saves_them_read_the_same(tmp_path, files):
    other = {
        name.upper(): (text.replace(" ", "\t").replace("\n", "\t\r\n") + "\t\r\n").encode("utf-16")
        for name, text in files.items()
    }
    assert converted(tmp_path / "a", files).files == converted(tmp_path / "b", other).files


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            edited(ASAP, "stock.dat", "6 # ages", "6000"),
            'line 5: "6000" stands where the number of ages should be, a whole number from 2 to 200',
        ),
        (edited(ASAP, "stock.dat", "0.3", "0,3"), 'line 9: "0,3" stands where natural mortality'),
        (edited(ASAP, "stock.dat", "0 0 1000", "0 0 0 1000"), "the check value, -23456, should be here"),
        (edited(ASAP, "stock.dat", "\n2005 ", "\n2004 "), "2004 where 2005 should be"),
        (ASAP | {"other.dat": foreign.asap()}, "there are 2 ASAP files"),
        ({"stock.dat": "12 2001 6"}, "not in a format"),
        (edited(LOWESTOFT, "cn.dat", "2012", "2013"), r"cn.dat, line \d+: the file ends before year 2013"),
        (edited(LOWESTOFT, "cn.dat", "2012", "2011"), "line 17: there are more rows"),
        (edited(LOWESTOFT, "cn.dat", "2001", "1001"), "at most 500"),
        (edited(LOWESTOFT, "cw.dat", "0.2 0.6", "0,2 0,6"), "line 6: a comma"),
        (edited(LOWESTOFT, "nm.dat", "0.3", "0,3"), "line 6: a comma"),
        (edited(LOWESTOFT, "mo.dat", "0.7", "70"), "is 70. Give one that is from 0 to 1"),
        (edited(LOWESTOFT, "nm.dat", "\n3\n", "\n4\n"), "the shape code is 4"),
        (edited(LOWESTOFT, "nm.dat", "2012", "2010"), "must cover the catch's years"),
        (edited(LOWESTOFT, "survey.dat", "2001 2012", "2001 2011"), "a fleet's name should be here"),
        (edited(edited(LOWESTOFT, "survey.dat", "2001 2012", "1981 1992"), "survey.dat", "950", "-1"), "no survey has"),
        ({name: text for name, text in LOWESTOFT.items() if name != "mo.dat"}, "no file of the maturity"),
    ],
)
def test_a_wrong_file_gets_a_clear_error(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        converted(tmp_path, files)


@given(st.integers(20, foreign.asap().index("-23456") + 5))
def test_an_asap_file_cut_anywhere_is_refused(tmp_path_factory, length):
    with pytest.raises(InputError, match=r"stock\.dat, line \d+"):
        converted(tmp_path_factory.mktemp("cut"), {"stock.dat": foreign.asap()[:length]})


@BOTH
@given(data=st.data())
def test_damaged_files_are_read_or_refused_and_never_crash(tmp_path_factory, files, data):
    name = data.draw(st.sampled_from(list(files)))
    folder = foreign.saved(tmp_path_factory.mktemp("fuzz"), files | {name: data.draw(foreign.damaged(files[name]))})
    with suppress(InputError):
        assert foreign.imported_run(folder, folder / "project").settings.main == "base"


def test_fleets_get_distinct_plain_names():
    labels = ["NEFSC Fall", "nefsc_fall", "../x", "NA", "2", "=1+1", "☃"]
    assert keys_for(labels) == ["nefsc-fall", "nefsc-fall-2", "fleet-x", "fleet-na", "fleet-2", "fleet-1-1", "fleet-7"]


def peer_fit(peers, name, root):
    run = foreign.imported_run(peers / name, root, "north-pacific")
    fit = assess(run.models["base"])
    advice = advise(fit, run.settings.advice, run.settings.year, 1)
    assert fit.converged
    assert 0 <= advice.abc <= advice.ofl
    return fit.series("spawning_biomass")["value"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "label"), [("gb-haddock", "Georges Bank haddock"), ("simple-simulated", "ASAP's simulated stock")]
)
def test_spawning_biomass_is_close_to_asaps(peers, tmp_path, name, label):
    theirs = pd.read_csv(peers / "asap" / name / "fitted.derived.csv", index_col="year")["SSB"]
    ours = peer_fit(peers, f"asap/{name}", tmp_path)
    percent = 100 * (ours / theirs - 1)
    assert percent.abs().median(skipna=False) < 10
    assert [percent.abs().median(), percent.iloc[-1]] == stated(*row("validation.md", label))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "file", "column", "label"),
    [
        ("north-sea-cod-2016", "output/summary.csv", "SSB", "North Sea cod, 2016"),
        ("nea-mackerel", "fitted.derived.csv", "ssb", "Northeast Atlantic mackerel"),
    ],
)
def test_without_their_configurations_two_stocks_roughly_follow_sam(peers, tmp_path, name, file, column, label):
    theirs = pd.read_csv(peers / "lowestoft" / name / file, index_col=0)[column]
    fit = assess(foreign.imported_run(peers / "lowestoft" / name, tmp_path).models["base"])
    correlation = fit.series("spawning_biomass")["value"].corr(theirs)
    assert fit.converged
    assert [correlation] == stated(*row("validation.md", label))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("asap/snema-yellowtail", 1973, 2016),
        ("asap/summer-flounder", 1982, 2016),
        ("asap/bluefish", 1985, 2022),
    ],
)
def test_the_other_peer_stocks_converge(peers, tmp_path, name, first, last):
    assert list(peer_fit(peers, name, tmp_path).index) == list(range(first, last + 1))
