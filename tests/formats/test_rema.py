"""rema's files: the ADMB report, the tidy output, and a table of several species groups."""

import numpy as np
import pandas as pd
import pytest

import foreign
from small_runs import imported, written
from stockbook import InputError
from stockbook.formats.importing import import_files

ROWS = [
    ("Area 1", 2001, 1000, 0.1),
    ("Area 1", 2003, 1900, 0.2),
    ("Area 1", 2006, 700, 0.3),
    ("Area 2", 2001, 300, 0.3),
    ("Area 2", 2006, 900, 0.2),
]
SD = {cv: f"{np.sqrt(np.log(1 + cv**2)):.9f}" for cv in (0.1, 0.2, 0.3)}
REPORT = f"""yrs_srv
 2001 2003 2006
srv_est
 1000 300
 1900 -9
 700 900
srv_sd
 {SD[0.1]} {SD[0.3]}
 {SD[0.2]} 2.09922
 {SD[0.3]} {SD[0.2]}
yrs
 2001 2002 2003 2004 2005 2006 2007
"""
FITTED = {"biomA": 1, "LCI": 0.5, "UCI": 2}
BY_STRATUM = "".join(f"{name}\n" + f" {800 * each} {200 * each}\n" * 7 for name, each in FITTED.items())
TOTAL = "".join(f"biom_TOT{end}\n{f' {each}' * 7}\n" for end, each in {"": 1000, "_LCI": 800, "_UCI": 1250}.items())


def tidy(model, variable="biomass_pred"):
    rows = [*ROWS, ("Area 2", 2003, "NA", "NA")]
    return "".join(f"{model},{name},{variable},{year},5,4,6,{value},{cv},1,2\n" for name, year, value, cv in rows)


TIDY = "model_name,strata,variable,year,pred,pred_lci,pred_uci,obs,obs_cv,obs_lci,obs_uci\n"


def observed(folder, files, model="base"):
    found = import_files(foreign.saved(folder / "files", files))
    table = written(folder, found.settings, found.files).models[model].tables["indices"]
    return list(table[["fleet", "year", "value", "cv"]].round(6).itertuples(index=False, name=None))


@pytest.mark.parametrize(
    "files",
    [
        {"rwout.rep": REPORT},
        {"RWOUT.REP": REPORT.replace("\n", " \r\n").encode("utf-16")},
        {"tidy.csv": TIDY + tidy("Model 20")},
        {"tidy.csv": TIDY + tidy("Model 20") + tidy("Model 22") + tidy("Model 20", "cpue_pred")},
        {"one.csv": "species,strata,year,biomass,cv\n" + "".join("cod,{},{},{},{}\n".format(*row) for row in ROWS)},
    ],
    ids=["report", "report-from-windows", "tidy", "tidy-of-two-models", "one-species"],
)
def test_each_form_gives_the_same_observations(tmp_path, files):
    assert observed(tmp_path, files) == ROWS


def test_a_report_with_estimates_gives_its_own_answer(tmp_path):
    chapter = imported(tmp_path, foreign.saved(tmp_path / "files", {"rwout.rep": REPORT + BY_STRATUM + TOTAL}))
    assert (chapter.advice.year, chapter.advice.ofl, list(chapter.models)) == (2008, 200, ["base", "refit"])
    assert chapter.advice.apportionment.to_dict() == pytest.approx({"Area 1": 0.8, "Area 2": 0.2})
    limits = chapter.model().series("summary_biomass").loc[2007, ["lower", "upper"]]
    assert limits.tolist() == pytest.approx([800, 1250])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (REPORT.replace(" 700 900\n", " 700\n"), "line 3: 3 years do not match 5 estimates with 6 errors"),
        (REPORT.replace("1900", "1,900"), 'line 5: "1,900" stands where srv_est'),
        (REPORT + BY_STRATUM + TOTAL[:-6], 'line 41: "biom_TOT_UCI" should have 7 values'),
        (REPORT.partition("srv_sd")[0], '"srv_sd" is missing'),
    ],
)
def test_a_damaged_report_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        import_files(foreign.saved(tmp_path, {"rwout.rep": text}))


def test_species_groups_become_the_parts_of_a_complex(tmp_path):
    rows = [(group, *row) for group in ("SST", "non-SST") for row in ROWS[: 5 if group == "SST" else 2]]
    files = {
        "groups.csv": pd.DataFrame(rows, columns=["Species group", "strata", "year", "biomass", "cv"]).to_csv(
            index=False
        )
    }
    assert (observed(tmp_path / "a", files, "sst"), observed(tmp_path / "b", files, "non-sst")) == (ROWS, ROWS[:2])
    settings = import_files(tmp_path / "a" / "files").settings
    assert settings["models"]["base"]["parts"] == list(settings["advice"]["parts"]) == ["sst", "non-sst"]
    assert settings["models"]["non-sst"]["years"] == "2001-2006"


@pytest.mark.parametrize(("report", "answer"), [("bsaisst", "bsai_sst"), ("goasr", "goa_sr")])
def test_a_report_gives_what_rema_makes_of_it(peers, tmp_path, report, answer):
    theirs = pd.read_csv(peers / "rema" / f"expect_{answer}.derived.csv")
    ours = imported(tmp_path, peers / "rema" / f"{report}_rwout.rep").model("refit").series("summary_biomass")["value"]
    assert ours.to_numpy() == pytest.approx(theirs["pred"].to_numpy(), rel=1e-5)


@pytest.mark.parametrize(
    ("report", "answer"),
    [
        ("bsaisst", (50693.5, 34628.7, 74211.1)),
        ("goasr", (31331, 26742.3, 36706.9)),
        ("goasst", (86802, 69703, 108096)),
        ("goarebs", (28582.4, 13106.3, 62332.9)),
    ],
)
def test_real_reports_give_their_stored_totals(peers, tmp_path, report, answer):
    chapter = imported(tmp_path, peers / "rema" / f"{report}_rwout.rep")
    last = chapter.model().series("summary_biomass").iloc[-1]
    assert [chapter.advice.summary_biomass, last["lower"], last["upper"]] == pytest.approx(answer, rel=2e-5)
