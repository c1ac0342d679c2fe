"""Peels, profiles and jitters that were run in Stock Synthesis, in the folders of r4ss and nwfscDiag."""

import re

import numpy as np
import pytest

import foreign
from stockbook import paragraphs
from stockbook.analyses.diagnostics import finished
from stockbook.errors import InputError
from stockbook.exhibits.chapter import Chapter
from stockbook.families.stock_synthesis.model import assess
from stockbook.formats.importing import import_files

R0 = "4 SR_LN(R0) 6.9 1 1 1 20 OK 0.1 No_prior"


def rerun(scale=1.0, last_year=2012, above=0.0, held=None, gradient="2e-05", jitter=0):
    text = foreign.report(spawners=scale).replace("Retro_year: 2012", f"Retro_year: {last_year}\nJitter: {jitter}")
    text = text.replace("TOTAL 7 ", f"TOTAL {7 + above:g} ").replace("Age_comp 10 ", f"Age_comp {10 + above:g} ")
    return text.replace("2e-05", gradient).replace(R0, f"4 SR_LN(R0) {held} _ -1 1 20 NA _ No_prior" if held else R0)


def peels(folder):
    return {f"{folder}/retro-{cut}/Report.sso": rerun(1 + 0.2 * cut, 2012 - cut) for cut in (1, 2)}


def profile(folder):
    """A parabola with a standard deviation of 0.1 about the run's own value."""
    values = [7.0, 7.2, 6.8, 6.6]
    return {f"{folder}/Report{at}.sso": rerun(above=50 * (x - 6.9) ** 2, held=x) for at, x in enumerate(values, 1)}


def jitters(folder, *above):
    return {f"{folder}/Report{at}.sso": rerun(above=each, jitter=0.1) for at, each in enumerate((0, *above))}


def saved(root, files):
    return foreign.saved(root, {"base/Report.sso": rerun()} | files) / "base"


def chapter_of(source, root, **changes):
    run = foreign.imported_run(source, root / "project", **changes)
    fit = assess(run.models["base"])
    found = run.read_by(run.settings.diagnostics)
    results = {
        f"{kind}/base": getattr(finished, kind)(fit, found.run, reruns, found.tolerance)
        for kind, reruns in found.by_kind.items()
    }
    return Chapter(run, {"fit/base": fit} | results, draft=False)


@pytest.mark.parametrize(
    "folders",
    [
        ("base/retrospectives", "base/profiles/R0", "base"),
        ("base_retro_2_yr_peel/retro", "base_profile_SR_LN(R0)", "base_jitter_0.1"),
    ],
    ids=["r4ss", "nwfscDiag"],
)
def test_the_authors_refits_are_found_and_give_the_usual_results(tmp_path, folders):
    files = peels(folders[0]) | profile(folders[1]) | jitters(folders[2], 0, 3, -1) | peels("other_retro_2_yr_peel")
    chapter = chapter_of(saved(tmp_path, files), tmp_path)
    assert chapter.result("retrospective").rho["spawning_biomass"] == pytest.approx(0.3)
    assert (chapter.result("jitter").same, chapter.result("jitter").better) == (1, 1)
    found = chapter.result("profiles").by_parameter["SR_LN(R0)"]
    assert (found.best, *found.interval) == pytest.approx((6.9, 6.9 - 0.196, 6.9 + 0.196), abs=1e-4)
    assert not chapter._run.questions
    checks = paragraphs.failed_checks(chapter)
    assert "A better fit exists" in checks
    assert "Past estimates have run too high" in checks
    shown = {each._label for each in paragraphs.diagnostics(chapter) if hasattr(each, "name")}
    assert {"tbl-jitter", "fig-retrospective", "fig-profile-sr-ln-r0"} <= shown


def test_a_peel_that_did_not_converge_is_left_out_of_rho(tmp_path):
    files = peels("base/retro") | {"base/retro/retro-2/Report.sso": rerun(9, 2010, gradient="3")}
    found = chapter_of(saved(tmp_path, files), tmp_path).result("retrospective")
    assert (found.failed, found.rho.iloc[0]) == ((2010,), pytest.approx(0.2))


def test_an_early_release_leaves_the_peels_years_to_their_folders(tmp_path):
    files = {"base/retro/retro-3/Report.sso": rerun(1.1).replace("3.30.22.1", "3.30.11.00")}
    assert list(chapter_of(saved(tmp_path, files), tmp_path).result("retrospective").peels) == [2009]


def test_a_report_that_cannot_be_read_is_named_and_left_out(tmp_path):
    found = import_files(saved(tmp_path, jitters("base/jitter", 0, 0) | {"base/jitter/Report3.sso": rerun()[:900]}))
    assert any(re.search(r"Left out.*Report3\.sso.*cut off", note) for note in found.notes)
    assert "jitter/Report3.sso" not in found.files
    assert "jitter/Report2.sso" in found.files


def test_numbered_reports_from_one_start_are_not_taken_for_jitters(tmp_path):
    found = import_files(saved(tmp_path, {"base/boot/Report1.sso": rerun(above=-5)}))
    assert "diagnostics" not in found.settings


@pytest.mark.parametrize(
    ("other", "finding"),
    [
        ({"base/retro/retro0/Report.sso": rerun(above=4)}, "its objective is 11 and not 7"),
        (
            {name: text.replace("GP_1 0.4", "GP_1 0.5") for name, text in peels("base/retro").items()},
            "fixes FracFemale_GP_1 at 0.5, and the run at 0.4",
        ),
    ],
)
def test_refits_of_another_model_are_questioned(tmp_path, other, finding):
    chapter = chapter_of(saved(tmp_path, peels("base/retro") | other), tmp_path)
    assert finding in " ".join(chapter.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"diagnostics.finished.jitter": "profile-SR_LN-R0"}, "List the folder under profiles"),
        ({"diagnostics.finished.profiles": ["jitter"]}, "fix no parameter at several values"),
        ({"diagnostics.finished.retrospective": "jitter"}, "Name the folder that holds retro-1"),
        ({"diagnostics.finished.jitter": "Report.sso"}, "has no Report1.sso"),
    ],
)
def test_a_wrong_folder_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        chapter_of(saved(tmp_path, profile("base/profile") | jitters("base/jitter", 0)), tmp_path, **changes)


def test_a_profile_that_counts_the_priors_of_fixed_parameters_finds_no_false_optimum(tmp_path):
    def with_prior(text, counted):
        text = text.replace("Pr_type", "Pr_type Pr_Like").replace(
            "0 1 NA _ No_prior", f"0 1 NA _ Normal {-2 * counted}"
        )
        total = float(re.search(r"TOTAL (\S+)", text)[1]) - 2 * counted
        text = re.sub(r"TOTAL \S+ NA", f"TOTAL {total:g} NA\nParm_priors {-2 * counted} 1", text)
        return text.replace("Jitter:", f"Do_all_priors(0,1): {counted}\nJitter:")

    files = {name: with_prior(text, 1) for name, text in profile("base/profile").items()}
    found = chapter_of(saved(tmp_path, files | {"base/Report.sso": with_prior(rerun(), 0)}), tmp_path).result(
        "profiles"
    )
    assert list(found.by_parameter["SR_LN(R0)"].change["total"]) == pytest.approx([4.5, 0.5, 0, 0.5, 4.5])
    assert not found.warnings


def test_the_stored_peels_of_alaska_skate(peers, tmp_path):
    source = peers / "accepted/bsai-alaska-skate-2023/ss3"

    def spawning(folder, year):
        return float(re.search(rf"(?m)^SSB_{year} (\S+)", (folder / "Report.sso").read_text(encoding="utf-8"))[1])

    errors = [
        spawning(source / f"retrospectives/retro-{k}", 2023 - k) / spawning(source, 2023 - k) - 1 for k in (1, 2, 3)
    ]
    assert chapter_of(source, tmp_path).result("retrospective").rho.iloc[0] == pytest.approx(np.mean(errors))
    kept = [len(content) for name, content in import_files(source).files.items() if name.startswith("retro")]
    assert len(kept) == 3
    assert max(kept) < 100_000
