"""How questions reach the author and the reader, and how they are settled."""

import json

import pytest

import stockbook
from stockbook.errors import InputError
from stockbook.results.questions import question_key
from support import command

SECTION = """\
# %% tags=["parameters"]
run = "own"

# %%
import stockbook

stockbook.prose("# Summary\\n\\n" + stockbook.paragraphs.recommendation(stockbook.load(run)))
"""


@pytest.fixture
def slipped(draft):
    run = draft("catch-only")
    run.put("catch.csv", "catch", "3000", year=2000)
    return run


def test_the_key_of_a_question_never_changes(slipped):
    """Parameter files store it."""
    assert slipped.question().key == question_key("catch-scale", ["Catch", 2000, 3000.0]) == "catch-scale-d46a14"


def test_a_confirmation_covers_its_own_values_only(slipped):
    key = slipped.question().key
    slipped.settings["confirmed"] = {key: "A foreign fleet came that year."}
    assert slipped.question().reason == "A foreign fleet came that year."
    slipped.put("catch.csv", "catch", "280", year=2009)
    assert slipped.question().reason
    slipped.put("catch.csv", "catch", "30000", year=2000)
    assert not slipped.question().reason
    assert key in slipped.read().idle_confirmations()[0]


@pytest.mark.parametrize("reason", ["", "YOUR REASON", None])
def test_a_confirmation_needs_a_reason(slipped, reason):
    slipped.settings["confirmed"] = {slipped.question().key: reason}
    with pytest.raises(InputError, match=r"own\.yaml, line \d+: .*catch-scale"):
        slipped.read()


def test_check_prints_an_open_question_and_fails_only_if_strict(slipped):
    folder = slipped.save()
    lenient, strict = command("check", "own", cwd=folder), command("check", "own", "--strict", cwd=folder)
    assert (lenient.returncode, strict.returncode) == (0, 1)
    assert "question: data/own/catch.csv, line 5: The 2000 catch" in lenient.stderr
    assert "1 question is open" in lenient.stdout


def test_the_first_page_lists_a_question_until_it_is_confirmed_and_then_its_reason(slipped):
    slipped.files["history.csv"] = "year,ABC\n2010,100\n"
    slipped.settings["chapter"] = {"title": "T", "species": "sole", "area": "Gulf"}
    slipped.settings["chapter"]["history"] = {"file": "history.csv", "unit": "t"}
    folder, build = slipped.save(), ("build", "own", "--to", "html", "--strict")
    (folder / "notebooks" / "own").mkdir(parents=True)
    (folder / "notebooks" / "own" / "01-summary.py").write_text(SECTION)

    def page():
        return " ".join((folder / "reports" / "own" / "chapter.html").read_text(encoding="utf-8").split())

    built = command(*build, cwd=folder)
    assert (built.returncode, built.stderr.count("question: ") + built.stdout.count("question: ")) == (1, 2)
    assert "Open questions." in page()
    assert "(data/own/catch.csv, line 5)" in page()
    assert "times the 100 t in force" in command("check", "own", cwd=folder).stderr

    keys = json.loads((folder / "reports" / "own" / "manifest.json").read_text(encoding="utf-8"))["questions"]
    slipped.settings["confirmed"] = dict.fromkeys(keys, "A *foreign* <b>fleet</b> came.")
    slipped.save()
    assert command(*build, cwd=folder).returncode == 0
    assert "Open questions." not in page()
    assert page().count("A *foreign* &lt;b&gt;fleet&lt;/b&gt; came.") == 2
    assert stockbook.load("own", project=folder).warnings == []
