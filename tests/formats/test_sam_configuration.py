"""SAM's model.cfg as settings, and the kinds of file in a Lowestoft folder. Nothing is fitted here."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given

import foreign
from stockbook import InputError
from stockbook.formats.importing import import_files

NONE = "-1 -1 -1 -1 -1 -1"
STATED = {
    "minAge": "1",
    "maxAge": "6",
    "maxAgePlusGroup": "1 1 0",
    "keyLogFsta": f"0 1 2 2 3 3\n{NONE}\n{NONE}",
    "corFlag": "1",
    "keyLogFpar": f"{NONE}\n0 1 0 2 -1 -1\n3 -1 -1 -1 -1 -1",
    "keyQpow": f"{NONE}\n0 -1 -1 -1 -1 -1\n{NONE}",
    "keyVarF": f"0 1 1 0 1 1\n{NONE}\n{NONE}",
    "keyVarLogN": "0 1 1 1 1 2",
    "keyVarObs": "0 1 1 1 1 1\n2 2 2 1 1 -1\n3 -1 -1 -1 -1 -1",
    "obsCorStruct": '"ID" "AR" "ID"',
    "keyCorObs": "NA NA NA NA NA\n0 0 1 1 -1\n-1 -1 -1 -1 -1",
    "stockRecruitmentModelCode": "3",
    "constRecBreaks": "2005.5",
    "noScaledYears": "4",
    "keyScaledYears": "2003 2004 2006 2008",
    "keyParScaledYA": "0 0 0 0 0 0\n1 1 1 1 1 1\n2 2 -1 -1 -1 -1\n2 2 -1 -1 -1 -1",
    "fbarRange": "2 4",
    "keyBiomassTreat": "-1 -1 5",
    "keyXtraSd": "",
    "fracMixN": "0 0 0 0 0 0",
}


def folder(**changes):
    text = "".join(f"${name}\n# What it means\n {values} \n\n" for name, values in (STATED | changes).items())
    return foreign.lowestoft() | {"model.cfg": f"# Configuration saved\n#\n{text}"}


def base(tmp_path, files):
    return foreign.imported_run(foreign.saved(tmp_path / "files", files), tmp_path / "project").models["base"]


def test_the_keys_become_groups_of_ages_and_parameters_with_plain_names(tmp_path):
    inputs = base(tmp_path, folder())
    assert inputs.settings.fishing_groups == [[1], [2], [3, 4], [5, 6]]
    assert inputs.settings.surveys["autumn-trawl"].plus_group
    assert inputs.settings.surveys["eggs"].measure == "biomass"
    assert [entry.name for entry in inputs.parameters().entries if entry.phase] == [
        *("recruitment.mean", "recruitment.mean-2006", "process.sd.age_1", "process.sd.ages_2-5", "process.sd.age_6"),
        *("fishing.sd.age_1", "fishing.sd.ages_2-6", "fishing.correlation"),
        *(f"autumn-trawl.catchability.{ages}" for ages in ("ages_1_and_3", "age_2", "age_4")),
        *("eggs.catchability", "autumn-trawl.power.age_1"),
        *("catch.sd.age_1", "shared.sd.group-2", "autumn-trawl.sd.ages_1-3", "eggs.sd"),
        *("autumn-trawl.correlation.ages_1-2", "autumn-trawl.correlation.ages_3-4"),
        *("catch.multiplier[2003]", "catch.multiplier[2004]", "shared.multiplier.group-3"),
    ]
    assert inputs.parameters()["autumn-trawl.catchability.age_5"].value == 1


def test_without_a_configuration_the_last_two_ages_share_their_f_and_catchability(tmp_path):
    inputs = base(tmp_path, foreign.lowestoft())
    assert inputs.settings.fishing_groups == [[1], [2], [3], [4], [5, 6]]
    assert "autumn-trawl.catchability.ages_4-5" in inputs.parameters().positions
    assert inputs.settings.surveys["eggs"].measure == "spawning_biomass"


def test_a_younger_plus_group_gathers_the_older_catch(tmp_path):
    files = foreign.lowestoft() | {"model.cfg": "$minAge\n1\n$maxAge\n4\n"}
    inputs = base(tmp_path, files)
    whole = base(tmp_path / "whole", foreign.lowestoft())
    assert inputs.settings.ages.last == 4
    assert inputs.tables["catch"]["catch"].tolist() == pytest.approx(whole.tables["catch"]["catch"].tolist())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"matureModel": "1"}, r"model.cfg, line \d+: matureModel asks for maturity as a random process"),
        ({"fracMixN": "0 0 0.1 0 0 0"}, "fracMixN asks for heavy-tailed"),
        ({"corFlag": "3"}, "corFlag asks for separable F"),
        ({"stockRecruitmentModelCode": "66"}, "stockRecruitmentModelCode asks for the recruitment model of code 66"),
        ({"obsLikelihoodFlag": '"LN" "ALN" "LN"'}, "obsLikelihoodFlag asks for additive logistic-normal"),
        ({"keyXtraSd": "2 2005 1 0"}, "keyXtraSd asks for"),
        ({"keyBiomassTreat": "-1 -1 7"}, "keyBiomassTreat asks for an index of code 7"),
        ({"keyLogFsta": f"0 1 2 2 3 3\n4 4 4 4 4 4\n{NONE}"}, "several catch fleets"),
        ({"recruitmentAutocorrelation": "1"}, "recruitmentAutocorrelation is not an option"),
        ({"keyVarObs": "0 1 1 1 1 1\n2 2 2 1 1 -1"}, "keyVarObs has 2 rows and 12 values"),
        ({"keyVarObs": f"0 1 1 1 1 1\n2 2 2 1 1 -1\n{NONE}"}, "no key for age 1 of fleet 3"),
        ({"maxAge": "9"}, "the catch has ages 1-6"),
        ({"fbarRange": "2 x"}, 'fbarRange has "x"'),
    ],
)
def test_what_cannot_be_followed_is_refused_by_name(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        import_files(foreign.saved(tmp_path, folder(**changes)))


def test_a_configuration_as_windows_saves_it_reads_the_same(tmp_path):
    plain = folder()
    text = plain["model.cfg"].replace(" ", "\t").replace("\n", "\r\n")
    other = foreign.lowestoft() | {"MODEL.CFG": text.encode("utf-16")}
    first, second = (
        import_files(foreign.saved(tmp_path / name, each)) for name, each in {"a": plain, "b": other}.items()
    )
    assert first.settings == second.settings


def test_weights_reach_their_observations(tmp_path):
    weights = "year,fleet,age,weight\n2005,2,3,4\n2012,3,-1,0.5\n2002,1,6,2\n"
    found = base(tmp_path, folder() | {"weights.csv": weights}).tables["weights"]
    assert found.to_numpy().tolist() == [["autumn-trawl-3", 2005, 4], ["catch-6", 2002, 2], ["eggs", 2012, 0.5]]


def coded(code, *rows):
    return "\n".join(["Made up", f"1 {code}", "2001 2012", "1 6", "2", *map(foreign.line, rows), ""])


def test_type_codes_tell_landings_from_discards_and_the_catch(tmp_path):
    landings, discards = np.array([10, 60, 90, 50, 20, 10]), np.array([30, 20, 0, 0, 0, 0])
    files = {name: text for name, text in foreign.lowestoft().items() if name not in ("cn.dat", "cw.dat")}
    files |= {"canum.dat": coded(2, landings), "weca.dat": coded(3, foreign.WEIGHT)}
    files |= {"thrown.dat": coded(22, discards), "light.dat": coded(23, foreign.WEIGHT / 2)}
    tables = base(tmp_path, files).tables
    assert tables["catch_at_age"]["catch"][:6].tolist() == pytest.approx(1000 * (landings + discards))
    assert tables["landed_fraction"]["value"][:3].tolist() == pytest.approx([0.25, 0.75, 1])
    assert tables["catch"]["catch"][0] == pytest.approx((landings + discards / 2) @ foreign.WEIGHT)
    with pytest.raises(InputError, match="type code 22 marks discards"):
        base(tmp_path / "other", foreign.lowestoft() | {"cn.dat": coded(22, discards)})


def test_a_landed_fraction_may_hold_numbers_and_a_faulty_one_does_not_stop_the_import(tmp_path):
    files = foreign.lowestoft() | {"cn.dat": coded(2, [40, 80, 90, 50, 20, 10])}
    tables = base(tmp_path, files | {"lf.dat": coded(2, [10, 60, 90, 50, 20, 10])}).tables
    assert tables["landed_fraction"]["value"][:3].tolist() == pytest.approx([0.25, 0.75, 1])
    found = import_files(foreign.saved(tmp_path / "faulty", files | {"lf.dat": "Made up\n1 2\n"}))
    assert "The file of the landed fraction is not used: lf.dat, line" in " ".join(found.notes)


@given(foreign.damaged(folder()["model.cfg"]))
def test_a_damaged_configuration_is_read_or_refused(tmp_path_factory, text):
    with suppress(InputError):
        assert base(tmp_path_factory.mktemp("fuzz"), folder() | {"model.cfg": text}).settings.family == "state-space"
