"""Stock Synthesis's input files, refitted here and held to that program's results."""

import shutil
from contextlib import suppress
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stockbook.build.starting.stock import new
from stockbook.errors import InputError
from stockbook.families.family import model_of
from stockbook.families.fitting import assess
from stockbook.formats.importing import import_files
from stockbook.formats.stock_synthesis_inputs.model import converted
from stockbook.projection.forecast import forecast
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from synthesis_models import COMPONENTS, components_at_start, converted_run, stored_total, summary
from synthesis_variants import FISHERY, TOTALS, VARIANTS, line, write_variant

MODELS = ["simple", "hake", "ai-cod", "goa-cod", "flathead", "petrale", "yellowtail"]


def folder_of(peers, name):
    return next((peers / "ss3-inputs").glob(f"?-*{name}-*"))


@pytest.fixture(scope="module")
def simple(peers):
    return folder_of(peers, "simple")


@pytest.mark.parametrize("name", MODELS)
def test_each_component_is_the_programs_at_its_parameters(peers, tmp_path, name):
    """The summary has six digits, and the par file all those of the total."""
    folder = folder_of(peers, name)
    found = components_at_start(converted_run(tmp_path, folder).models["base"])
    stored = summary(folder)
    for component in COMPONENTS.values():
        assert found[component] == pytest.approx(stored.get(component, [0])[0], abs=1e-3, rel=5e-6), component
    assert found.total() == pytest.approx(stored_total(folder), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [*MODELS[:-2], *(pytest.param(name, marks=pytest.mark.thorough) for name in MODELS[-2:])]
)
def test_a_fit_from_the_control_file_is_the_programs(peers, tmp_path, name):
    folder = folder_of(peers, name)
    fit = assess(converted_run(tmp_path, folder, stored_starts=False).models["base"])
    stored = summary(folder)
    assert fit.converged
    assert fit.objective < stored_total(folder) + 1e-3
    spawners = fit.series("spawning_biomass")
    value, error = np.array([stored[f"SSB_{year}"][:2] for year in spawners.index]).T
    assert spawners["value"].to_numpy() == pytest.approx(value, rel=1e-3)
    assert spawners["se"].to_numpy() == pytest.approx(error, rel=0.02)
    limits = forecast(fit, converted(folder).forecast.rule).table["OFL"]
    assert limits.to_list() == pytest.approx([stored[f"OFLCatch_{year}"][0] for year in limits.index], rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_further_options_give_the_programs_objective(simple, tmp_path, name):
    folder = write_variant(simple, tmp_path / "source", VARIANTS[name])
    found = components_at_start(converted_run(tmp_path, folder).models["base"])
    assert found.total() == pytest.approx(TOTALS[name], abs=1e-3)


def test_a_report_is_imported_unless_a_refit_is_asked_for(simple, tmp_path):
    project = Project(tmp_path)
    new(project, "refit-2022", simple, refit=True)
    models = read_run(project, "refit-2022").settings.models
    assert {name: each.family for name, each in models.items()} == {
        "base": "integrated",
        "stock-synthesis": "stock-synthesis",
    }
    assert import_files(simple).settings["models"]["base"]["family"] == "stock-synthesis"
    without_report = write_variant(simple, tmp_path / "source", {})
    assert import_files(without_report).settings["models"]["base"]["family"] == "integrated"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"refit": True}, "Name its folder"),
        ({"family": "integral"}, 'Did you mean "integrated"'),
        ({"source": ".", "family": "integrated"}, "Give only one"),
        ({"source": ".", "refit": True}, "with starter.ss"),
    ],
)
def test_options_of_new_that_do_not_go_together_are_refused(tmp_path, options, message):
    source = {"source": tmp_path} if "source" in options else {}
    with pytest.raises(InputError, match=message):
        new(Project(tmp_path), "sole-2025", **options | source)


@pytest.mark.parametrize(
    ("file", "label", "text", "lacked"),
    [
        ("data.ss", "_Nseas", 4, "seasons"),
        ("data.ss", "_Nareas", 2, "areas"),
        ("data.ss", "do tags", 1, "tags"),
        ("data.ss", "_spawn_month", 4, "spawning later"),
        ("control.ss", "_N_platoons", 3, "platoons"),
        ("control.ss", "_natM_type", 2, "Lorenzen"),
        ("control.ss", "_hermaphroditism", 1, "a change of sex"),
        ("control.ss", "_Spawner-Recruitment", 2, "a Ricker curve"),
        ("control.ss", FISHERY, "6 0 0 3", "length selectivity pattern 6"),
        ("control.ss", "VonBert_K_Fem", line(0.1, varying="0 1 2012 2020 3 0 0"), "growth, weight"),
        ("control.ss", "use 2D_AR1", 1, "selectivity deviations"),
        ("starter.ss", "_retro_yr", -2, "its last years set aside"),
    ],
)
def test_an_option_that_we_lack_is_refused_at_its_line(simple, tmp_path, file, label, text, lacked):
    folder = write_variant(simple, tmp_path, {file: {label: f"{str(text).strip()} # here"}})
    number = 1 + [each.endswith("# here") for each in (folder / file).read_text().split("\n")].index(True)
    with pytest.raises(InputError, match=f"{file}, line {number}: the model has {lacked}"):
        import_files(folder)


_WORDS = ["", "0", "1", "2", "3", "-1", "-9999", "999", "0.5", "1e30", "-1e30", "nan", "x", "1 1", "24"]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(["starter.ss", "data.ss", "control.ss", "ss3.par"]),
    st.integers(0, 10**9).map(Random),
    st.sampled_from(_WORDS),
)
def test_a_damaged_model_is_read_or_refused_and_never_crashes(simple, tmp_path_factory, file, random, word):
    folder = write_variant(simple, tmp_path_factory.mktemp("fuzz"), {})
    shutil.copyfile(simple / "ss3.par", folder / "ss3.par")
    lines = [each.partition("#")[0].split() for each in (folder / file).read_text().split("\n")]
    words = random.choice([each for each in lines if each])
    words[random.randrange(min(len(words), 14))] = word
    (folder / file).write_text("\n".join(map(" ".join, lines)))
    with suppress(InputError):
        model_of(converted_run(folder / "project", folder).models["base"])


def test_a_few_small_samples_raise_no_question(simple, tmp_path):
    assert not converted_run(tmp_path, simple).questions
