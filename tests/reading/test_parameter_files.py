import pytest

from stockbook import InputError
from stockbook.reading.project import Project
from stockbook.reading.yaml_file import parse_yaml
from stockbook.run.checked import read_run
from stockbook.settings.overrides import parse_assignments
from support import ROOT, edit, toy_inputs

FILE = "parameters/toy-2010.yaml"


def problems(toy, changes=None):
    with pytest.raises(InputError) as caught:
        read_run(Project(toy), "toy-2010", changes)
    return list(caught.value.problems)


@pytest.mark.parametrize("run", Project(ROOT).runs())
def test_every_shipped_run_is_valid(run):
    assert read_run(Project(ROOT), run).models


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "natural_mortality",
            "natural_mortalty",
            'line 15: unknown key "natural_mortalty". Did you mean "natural_mortality"?',
        ),
        ("natural_mortality: 0.3", "natural_mortality: -1", "line 15: natural_mortality: must be above zero"),
        ("family: age-length", "family: age-lenght", 'unknown family "age-lenght". Did you mean "age-length"?'),
        ("female_fraction: 0.5", "female_fraction: 50", 'line 14: "female_fraction" should be less than or equal to 1'),
        ("    female_fraction: 0.5\n", "", 'line 7: "female_fraction" is missing here'),
        ("years: 1999-2010", "years: 2010-1999", "line 9: years: 2010 comes after 1999"),
        ("file: catch.csv", "file: cach.csv", 'line 27: there is no file data/toy/cach.csv. Did you mean "catch.csv"?'),
        ("file: catch.csv", "file: ../../../x.csv", "lies outside the project"),
        (
            "selectivity: logistic}",
            "selectivity: {form: logistic, slop: 1}}",
            'line 23: selectivity: unknown key "slop"',
        ),
        ("year: 2010", "year: 2010\nyear: 2011", 'line 5: key "year" appears twice (also on line 4)'),
        ("year: 2010", "year: [2010", "not valid YAML"),
        ("format: 1", "format: 2", "line 2: format 2 is not one that this version reads. Upgrade"),
        ("draws: 50", "recruitment: {old: 1980-2000}", "line 32: 1980–2000 is not within the years"),
    ],
)
def test_a_bad_setting_gets_one_message_with_its_line(toy, old, new, message):
    edit(toy / FILE, old, new)
    (found,) = problems(toy)
    assert found.startswith(FILE)
    assert message in found


def test_problems_in_several_files_come_at_once(toy):
    edit(toy / "data/toy/catch.csv", "2000,", "1999,")
    edit(toy / "data/toy/survey.csv", ",0.1", ",ten")
    assert problems(toy) == [
        "data/toy/catch.csv, line 3: year 1999 appears twice (also on line 2). Keep one row per year.",
        'data/toy/survey.csv, line 2: cv is "ten", which is not a number. Correct the cell.',
    ]


def test_a_set_option_is_checked_like_the_file(toy):
    (found,) = problems(toy, parse_assignments(["advice.drws=10"]))
    assert found == '--set advice.drws: unknown key "drws". Did you mean "draws"?'


def test_a_model_holds_only_its_changes_to_another(toy):
    variant = (
        "  low:\n    from: base\n    growth.length_young: 12\n    fisheries.trawl.selectivity: {form: rising}\nadvice:"
    )
    edit(toy / FILE, "advice:", variant)
    models = read_run(Project(toy), "toy-2010", {"models.base.natural_mortality": 0.4}).settings.models
    assert [models[name].growth.length_young.fixed for name in ("base", "low")] == [15, 12]
    assert models["low"].natural_mortality.fixed == 0.4
    assert models["low"].fisheries["trawl"].selectivity.form == "rising"


def test_a_model_can_be_added_from_python(toy):
    run = read_run(Project(toy), "toy-2010", {"models.high": {"from": "base", "natural_mortality": 0.5}})
    assert run.settings.models["high"].natural_mortality.fixed == 0.5


def test_a_fix_table_must_name_real_parameters(toy):
    (toy / "data/toy/given.csv").write_text("parameter,value\ngrowth.k,0.3\ngrowth.kk,1\n")
    (found,) = problems(toy, {"models.base.fix": ["given.csv"]})
    assert found == 'data/toy/given.csv, line 3: the model has no parameter "growth.kk". Did you mean "growth.k"?'


def test_a_replay_may_leave_nothing_free(toy):
    assert "a replay needs every parameter fixed" in problems(toy, {"models.base.replay": True})[0]


def test_units_are_converted_once():
    in_kilotonnes = toy_inputs(**{"data.catch.unit": "kt"}).tables["catch"]["catch"]
    assert in_kilotonnes.tolist() == (1000 * toy_inputs().tables["catch"]["catch"]).tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: !!python/object/apply:os.getcwd []", "tags are not allowed"),
        ("[" * 100_000, "nested more than|nesting depth"),
        ("a: &a [*a]", "nested more than"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(30)), "once aliases"),
    ],
    ids=["tag", "depth", "loop", "aliases"],
)
def test_yaml_runs_no_code_and_has_limits(text, message):
    with pytest.raises(InputError, match=message):
        parse_yaml(text, "x.yaml")


def test_yaml_scalars_are_what_they_look_like():
    assert parse_yaml("[1e-4, no, 1978-86, 010, '5', true]", "x") == [1e-4, "no", "1978-86", 10, "5", True]


@pytest.mark.parametrize("name", ["../x", "a/b", "..", "archive", ""])
def test_no_run_name_leads_outside_its_folder(toy, name):
    with pytest.raises(InputError, match="cannot be the name"):
        Project(toy).report(name)


@pytest.mark.parametrize(
    "typed", ["20.10", "007", "1e3", "+5", ".50", "no", "1:30", "2024-01-05", "true", "True", "0x1F"]
)
def test_text_stays_as_typed(toy, typed):
    edit(toy / FILE, "    family:", f"    label: {typed}\n    family:")
    edit(toy / FILE, "area: Test Bay", f"area: {typed}")
    settings = read_run(Project(toy), "toy-2010", parse_assignments([f"chapter.title={typed}"])).settings
    assert [settings.models["base"].label, settings.chapter.area, settings.chapter.title] == [typed] * 3


@pytest.mark.parametrize("typed", ["Model #2", "Cod: a review", "Cod: part 1: data"])
def test_text_on_the_command_line_needs_no_more_quotes(toy, typed):
    changes = parse_assignments([f"chapter.title={typed}"])
    assert read_run(Project(toy), "toy-2010", changes).settings.chapter.title == typed


def test_names_stay_as_typed_and_numbers_stay_numbers(toy):
    edit(toy / FILE, "  base:", "  007:")
    edit(
        toy / FILE, "advice:", "  20.10: {from: 007, replay: False}\n  20.1: {from: 20.10}\nrecommended: 20.10\nadvice:"
    )
    changes = parse_assignments(["models.007.spawning_time=.50", "seed=007", "chapter.authors=[1.0]"])
    settings = read_run(Project(toy), "toy-2010", changes).settings
    assert (list(settings.models), settings.main) == (["007", "20.10", "20.1"], "20.10")
    assert [repr(settings.seed), str(settings.models["20.1"].spawning_time)] == ["7", "0.5"]
    assert settings.chapter.authors == ["1.0"]


def test_set_reaches_into_a_list_of_files(toy):
    edit(toy / FILE, "{file: catch.csv, unit: t}", "[{file: catch.csv, unit: t}]")
    changes = parse_assignments(["models.base.data.catch.0.unit=kg"])
    catch = read_run(Project(toy), "toy-2010", changes).models["base"].tables["catch"]["catch"]
    assert catch.tolist() == pytest.approx(toy_inputs().tables["catch"]["catch"] / 1000)
