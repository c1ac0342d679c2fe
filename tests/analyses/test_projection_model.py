"""The standard projection model's files, and its stored answers."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from small_runs import computed, imported, written
from stockbook import InputError, figures, paragraphs, tables
from stockbook.formats.importing import import_files
from support import ROOT, command, edit

OWN = Path(__file__).parent / "fixtures" / "projection"


@pytest.fixture
def own(tmp_path):
    return Path(shutil.copytree(OWN, tmp_path / "files"))


def stored(folder):
    """B100, and the table of each scenario and quantity, from percentiles.out."""
    content = next(folder.rglob("percentiles.out")).read_text()
    found = {}
    for quantity, heading in [
        ("catch", "C0"),
        ("spawning_biomass", "SSB100"),
        ("fishing_mortality", "F0"),
        ("summary_biomass", "B100"),
    ]:
        for number, block in enumerate(re.findall(rf"Year {heading} .*\n((?:\d{{4}} .*\n)+)", content), 1):
            rows = np.loadtxt(block.splitlines())
            columns = ["unfished", "abc", "ofl", "lower", "median", "mean", "upper", "sd"]
            found[number, quantity] = pd.DataFrame(rows[:, 1:], rows[:, 0].astype(int), columns)
    return found


@pytest.mark.parametrize(
    ("stock", "scale", "simulations", "abc", "ofl"),
    [
        ("bsai-atka-mackerel", 1, 1000, 98588.3, 118787),
        ("bsai-northern-rock-sole", 1000, 1000, 55077.6, 66970.5),
        ("bsai-alaska-plaice", 1, 100, 32797, 39425.6),
        ("goa-dusky-rockfish", 1000, 1000, 7921.33, 9643.77),
    ],
)
def test_the_programs_own_answers(peers, tmp_path, stock, scale, simulations, abc, ofl):
    found, theirs = import_files(peers / "spm" / stock), stored(peers / "spm" / stock)
    if found.settings["models"]["base"].get("recruits") == "per-sex":
        # The newer program doubles the arithmetic mean but not the harmonic, and prints this CV. The data's is 1.06.
        found.settings["advice"]["recruitment_cv"] = 1.80096
    advice = computed(tmp_path, found.settings, found.files).advice
    points = [scale * theirs[1, "spawning_biomass"].iloc[0, 0], *theirs[1, "fishing_mortality"].iloc[0, 1:3]]
    assert [advice.reference[name] for name in ("B100", "F40", "F35")] == pytest.approx(points, rel=1e-5)
    assert [advice.abc, advice.ofl] == pytest.approx([abc, ofl], rel=1e-5)
    assert len(theirs) == 28
    for (number, quantity), table in theirs.items():
        ours = advice.periods["all"].scenarios[number].summary.loc[quantity].loc[table.index]
        ours = ours / (1 if quantity == "fishing_mortality" else scale)
        # Three standard errors of the difference, and the program's printed digits.
        error = np.sqrt(table["sd"] ** 2 / simulations + ours["sd"] ** 2 / 1000)
        excess = (ours["mean"] - table["mean"]).abs() - 3 * error - 2e-5 * table["mean"]
        assert excess.max() <= 0, (number, quantity, excess.idxmax())


def test_two_sexes_and_two_fisheries_land_where_the_file_put_them(tmp_path):
    chapter = imported(tmp_path, OWN)
    stock, advice = chapter.model().stock, chapter.advice
    assert stock.selectivity[1, 0].tolist() == [0, 0.2, 0.6, 1]
    assert stock.catch_weight[0, 1] * 1000 == pytest.approx([0.4, 0.8, 1.4, 2.0])
    alive = np.exp(-0.2 * np.arange(4)) / [1, 1, 1, 1 - np.exp(-0.2)]
    assert advice.reference["B100"] == pytest.approx(500 * np.exp(-0.2 / 4) * alive @ [0, 0.5, 2, 3])
    assert (advice.assumed_catches, "B20" in advice.reference) == ({2020: 300, 2021: 250}, True)
    assert advice.periods["all"].scenarios[3].mean("fishing_mortality")[2025] == pytest.approx(0.12)
    assert "Total biomass (t)" in tables.summary(chapter).to_csv()
    assert "two sexes and 2 fisheries" in paragraphs.model_description(chapter)
    assert "2022" in [each.get_text() for each in figures.phase_plane(chapter).figure.axes[0].texts]


def test_the_older_layout_reads_alike_but_counts_recruits_of_both_sexes(own):
    newer = import_files(own).settings
    lines = (own / "spm.dat").read_text().replace("example 3", "example").splitlines()
    (own / "spm.dat").unlink()
    (own / "SETUP.DAT").write_text("\r\n".join(lines[:5]), "utf-16")
    (own / "sole_spcat.dat").write_text("\n".join(lines[5:]))
    newer["models"]["base"]["recruits"] = "total"
    assert import_files(own).settings == import_files(own / "sole.dat").settings == newer


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("sole.dat", "2000 2100 2200", "2000", r"ends before spawning biomass \(value 2 of 3\)"),
        ("sole.dat", "0.75 0.25", "0.75", r'line 1\d: ".*" stands where'),
        ("sole.dat", "500 350", "500 3,5", 'line 22: "3,5" stands where numbers at age'),
        ("spm.dat", "2021 250", "2022 250", "line 12: this catch should be that of 2021"),
        ("spm.dat", "sole.dat", "plaice.dat", "plaice.dat.* is missing"),
    ],
)
def test_a_damaged_file_gets_its_place_and_cause(own, name, old, new, message):
    edit(own / name, old, new)
    with pytest.raises(InputError, match=message):
        import_files(own)


@pytest.mark.parametrize("name", ["spm.dat", "sole.dat"])
def test_a_file_cut_off_before_its_last_value_is_refused(own, name):
    whole = (own / name).read_text().partition(" # estimated")[0]
    for length in range(0, whole.rindex(" "), 3):
        (own / name).write_text(whole[:length])
        with pytest.raises(InputError):
            import_files(own)


@given(st.sampled_from(["spm.dat", "sole.dat"]), st.data())
def test_any_changed_value_is_read_or_refused(tmp_path_factory, name, data):
    folder = shutil.copytree(OWN, tmp_path_factory.mktemp("fuzz"), dirs_exist_ok=True)
    words = re.sub("#.*", "", (folder / name).read_text()).split()
    odd = st.sampled_from(["", "0", "-1", "1 1", "0.5", "1e999", "nan", "99999999", "../x"]) | st.text(max_size=4)
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(odd)
    (folder / name).write_text(" ".join(words), "utf-8")
    try:
        found = import_files(folder)
    except InputError as error:
        assert str(folder) in str(error)
    else:
        assert written(folder, found.settings, found.files).settings.advice.catches


def test_what_the_file_says_is_not_lost_and_a_later_year_needs_its_catches(tmp_path):
    found = import_files(OWN)
    with pytest.raises(InputError) as caught:
        written(tmp_path, found.settings | {"year": 2021, "advice": {"tier": 3, "catches": {2020: 1}}}, found.files)
    assert "needs the catch of 2021" in str(caught.value)
    assert "prey of sea lions" in str(caught.value)


@pytest.mark.slow
def test_a_harvest_projection_builds_from_updated_catches(tmp_path):
    found = import_files(OWN)
    found.settings["advice"]["risk"] = {
        "levels": ["Low", "High"],
        "considerations": {"Ecosystem": {"level": 2, "text": "*Warm*"}},
    }
    chapter = computed(tmp_path, found.settings | {"year": 2021}, found.files)
    shutil.copytree(ROOT / "notebooks" / "harvest-projection", tmp_path / "notebooks" / "harvest-projection")
    done = command("build", "own", "--to", "html", "--jobs", "1", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    page = " ".join((tmp_path / "reports" / "own" / "chapter.html").read_text("utf-8").split())
    for phrase in (f"ABC for 2022 is {chapter.advice.abc:,.0f} t", "250 t in 2021", "2: High", "*Warm*"):
        assert phrase in page
