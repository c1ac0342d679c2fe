"""What the projection model's files declare, or show, of their units and recruits."""

import json

import numpy as np
import pytest

import foreign
from small_runs import computed, imported, written
from stockbook import InputError
from stockbook.formats.importing import import_files

AGES = np.arange(1, 11)
WEIGHT = 2 * (1 - 0.75**AGES) ** 3
MATURE = 1 / (1 + 3.0 ** (4 - AGES))
RECRUITS = np.array([80, 130, 60, 150, 90, 120, 70, 110, 40, 150.0])
NUMBERS = RECRUITS[::-1] * np.exp(-0.2 * (AGES - 1))
ALIVE = np.exp(-0.2 * (AGES - 1)) / np.where(AGES == 10, 1 - np.exp(-0.2), 1)
B100 = RECRUITS.mean() / 2 * ALIVE @ (WEIGHT * MATURE)
SETUP = "7 1 2 3 4 5 6 7\n1 2 1 0 0 1\n14 100 2026\n"


def stock(sexes=2, scale=1.0, recruits=RECRUITS, male_weight=False, males=1.0):
    rows = [[0.2] * 10] * sexes + [MATURE] * sexes + [WEIGHT] + [0.8 * WEIGHT] * male_weight
    rows += [WEIGHT, males * WEIGHT][:sexes] + [MATURE] * sexes + [scale * NUMBERS / sexes] * sexes
    rows += [[len(recruits)], scale * recruits, [200] * len(recruits)]
    return "\n".join([f"sole 0 0 1 {sexes} 0.1 1 0.4 0.35 1 10 1", *map(foreign.line, rows), ""])


def declared(sexes=2, basis=1, unit=2):
    lines = ["SPMR_INPUT_V2 2 1", f"stock.prj {sexes} 10 {basis} {unit} 1 {unit} 0", foreign.line(AGES + 2)]
    return [*lines, foreign.line(0.9 * WEIGHT), foreign.line(0.5 * WEIGHT), "END_SPMR_INPUT_V2"]


def comments(lines):
    return "".join(f"# {line}\n" for line in lines)


def catches(rows="2026 20", count=1, cap=2e6, scalar=1):
    return f"{count} 1 0 {cap}\nstock.prj\n1 {scalar} 0.6 1 1\n{rows}\n"


def run(folder, stock_file, more=None, **changes):
    files = {"spm.dat": f"run 3 {SETUP}{catches(**changes)}", "stock.prj": stock_file}
    return foreign.saved(folder / "files", files | (more or {}))


def kinds(folder, found):
    return [question.kind for question in written(folder, found.settings, found.files).questions]


WEIGHTS = {"female": {"values": list(0.9 * WEIGHT)}, "male": {"values": list(0.5 * WEIGHT)}}
RECORD = {"file": "stock.prj", "recruitment_basis": "total", "ages": list(range(3, 13)), "units": {"biomass": "t"}}


@pytest.mark.parametrize("male_weight", [True, False])
@pytest.mark.parametrize(
    ("ending", "beside"),
    [
        (comments(declared()), {}),
        ("", {"spm_input_v2.dat": "\n".join(declared())}),
        ("", {"spm_metadata.json": json.dumps({"species": [RECORD | {"population_weights": WEIGHTS}]})}),
    ],
    ids=["comments", "sidecar", "json"],
)
def test_format_2_is_read_wherever_its_declarations_stand(tmp_path, male_weight, ending, beside):
    chapter = imported(tmp_path, run(tmp_path, stock(male_weight=male_weight) + ending, beside))
    assert chapter.advice.reference["B100"] == pytest.approx(B100, rel=1e-5)
    assert chapter.model().value("summary_biomass", 2026) == pytest.approx(0.7 * NUMBERS @ WEIGHT, rel=1e-5)
    assert (chapter.model().stock.ages[0], chapter.questions) == (3, [])


@pytest.mark.parametrize(("unit", "tonnes"), [(1, 0.001), (3, 1000)])
def test_declared_units_scale_the_stock_and_its_catches(tmp_path, unit, tonnes):
    advice = imported(tmp_path, run(tmp_path, stock(1) + comments(declared(1, unit=unit)))).advice
    assert [advice.reference["B100"], advice.assumed_catches[2026]] == pytest.approx([tonnes * B100, tonnes * 20], 1e-5)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (declared(sexes=1), "the file has 2 sexes and 10 ages, but declares 1 and 10"),
        (declared(basis=3), 'line 17: "3" stands where the code for recruitment should be'),
        (declared()[:-2], "the file ends before the weights in the population"),
        (declared() * 2, "the declarations start a second time"),
    ],
)
def test_wrong_declarations_are_refused(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        import_files(run(tmp_path, stock() + comments(lines)))


@pytest.mark.parametrize(
    ("scale", "changes", "unit"),
    [
        (1000, {"cap": 1943, "rows": "2026 1500"}, "t"),
        (0.001, {"rows": "2026 0.02"}, "kt"),
        (1, {"cap": 1943}, "kt"),
        (1, {"cap": 1943, "scalar": 1000}, "t"),
        (1, {}, None),
    ],
)
def test_the_unit_is_shown_by_the_files_or_questioned(tmp_path, scale, changes, unit):
    found = import_files(run(tmp_path, stock(scale=scale, males=0.4), **changes))
    assert found.settings["models"]["base"].get("unit") == unit
    assert kinds(tmp_path, found) == ([] if unit else ["biomass-unit"])
    assert "caution" not in found.settings["advice"]


@pytest.mark.parametrize("left_out", [0, 3])
@pytest.mark.parametrize(("share", "basis", "other"), [(1, "total", "per-sex"), (0.5, "per-sex", "total")])
def test_the_numbers_at_age_show_what_the_recruitments_count(tmp_path, left_out, share, basis, other):
    file = stock(scale=1000, recruits=share * RECRUITS[: 10 - left_out])
    found = import_files(run(tmp_path, file, rows="2026 9000"))
    model = found.settings["models"]["base"]
    assert (model["recruits"], kinds(tmp_path, found)) == (basis, [])
    model["recruits"] = other
    assert "recruits-sexes" in kinds(tmp_path, found)


def test_spare_files_and_rows_get_notes(tmp_path):
    files = {
        "setup.dat": f"run 3 {SETUP}",
        "spp_catch.dat": catches("2026 20\n2027 30\n2028 30").replace("stock.prj", r"data\sole.dat"),
        "spp_catch_old.dat": catches("2026 99"),
        "renamed.dat": stock(),
    }
    found = import_files(foreign.saved(tmp_path, files))
    assert found.settings["advice"]["catches"] == {2026: 20}
    for note in ("Not read: spp_catch_old.dat", "listed for 2027-2028 lie beyond", "renamed.dat stands for"):
        assert note in " ".join(found.notes)


def test_with_no_fixed_catch_the_advice_is_for_the_first_year(tmp_path):
    advice = imported(tmp_path, run(tmp_path, stock(scale=1000), count=0, rows="")).advice
    assert (advice.year, advice.summary_biomass) == (2026, pytest.approx(1000 * NUMBERS @ WEIGHT, rel=1e-5))


@pytest.mark.parametrize(
    ("folder", "b100", "abc"),
    [
        ("accepted/ai-pollock-2022", 174_218, 43_413),
        ("accepted/bsai-alaska-skate-2023/proj", 172_881, 27_548.5),
        ("accepted/bsai-flathead-2024/spm", 243_287.5, 83_806.7),
        ("accepted/goa-pop-2023/projection-2023", 343_618, 39_719),
        ("spm/bsai-alaska-plaice", 286_587, 32_797),
        ("spm/bsai-atka-mackerel", 280_456, 98_588.3),
        ("spm/bsai-northern-rock-sole", 788_698, 55_077.6),
        ("spm/goa-dusky-rockfish", 65_564.9, 7_921.33),
    ],
)
def test_real_runs_give_their_authors_tonnes_with_no_question(peers, tmp_path, folder, b100, abc):
    found = import_files(peers / folder)
    found.settings["advice"]["draws"] = 10
    chapter = computed(tmp_path, found.settings, found.files)
    # Flathead's ABC is 0.014% lower, since the program doubled the recruits of that year too.
    tolerance = 2e-4 if "flathead" in folder else 2e-5
    assert [chapter.advice.reference["B100"], chapter.advice.abc] == pytest.approx([b100, abc], rel=tolerance)
    assert chapter.warnings == []
