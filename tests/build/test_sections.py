"""Sections in four formats, their includes and options, and what the build says of each slip."""

import base64
import io
import json
import os

import jupytext
import pytest
from matplotlib.figure import Figure

import stockbook
from short_chapter import OPENING, QUIET, RUN, built, skate, write
from stockbook.build import archiving, kernels
from stockbook.build.audit import printed_text
from stockbook.build.new_files import sections_from
from stockbook.build.rollover import rollover
from stockbook.build.section_files import read_sections
from stockbook.errors import InputError, StockbookError
from support import ROOT, edit

HOME = "notebooks/skate"
LOAD = "import stockbook\nchapter = stockbook.load()"


def notebook(*cells, **more):
    made = [{"cell_type": kind, "source": source.splitlines(True), "metadata": {}, **more} for kind, source in cells]
    return json.dumps({"cells": made, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}, indent=1)


def chunk(code):
    return f"```{{python}}\n{code}\n```\n\n"


def words(project, run=RUN):
    return " ".join(printed_text(project.report(run) / "chapter.html").split())


def with_section(folder, text, name="02-own.qmd"):
    return skate(folder, {f"{HOME}/{name}": text})


@pytest.fixture
def four(tmp_path):
    header = "---\njupyter:\n  kernelspec: {name: python3, display_name: Python 3, language: python}\n---\n"
    return skate(
        tmp_path,
        {
            f"{HOME}/02-a.ipynb": notebook(
                ("code", LOAD), ("markdown", "# A\n\nThe OFL is `{python} chapter.advice.ofl`.")
            ),
            f"{HOME}/03-b.md": "# B\n\nSkates were seen less often.\n\n```python\nnot_run()\n```\n",
            f"{HOME}/04-c.md": f"{header}\n```python\nx = 6 * 7\n```\n\n# C\n\nIt is `{{python}} x`.\n",
            f"{HOME}/05-d.qmd": "---\ntitle: D\n---\n\nOf `{python} run`.\n\n{{< include /common/note.md >}}\n",
            f"{HOME}/06-e.py": "# %%\nx = 2 + 2\n\n# %% [markdown]\n# # E\n#\n# So `{python} x` boats were counted.\n",
            "common/note.md": "The ports were shut.\n",
        },
    )


def test_all_four_formats_are_built_archived_and_reviewed_the_next_year(four):
    manifest = built(four)
    assert manifest["warnings"] == []
    assert (
        "1 Summary 2 A The OFL is 100.0. 3 B Skates were seen less often. not_run() 4 C It is 42. "
        "5 D Of skate-2025. The ports were shut. 6 E So 4 boats were counted."
    ) in words(four)
    write(four.root, {"common/note.md": "The ports were open.\n"})
    built(four)
    assert "The ports were open." in words(four)
    archiving.archive(four, RUN, QUIET)
    assert (four.archive(RUN) / "inputs/common/note.md").is_file()
    rollover(four, RUN, "skate-2026")
    with (four.data("skate") / "catch.csv").open("a") as file:
        file.write("2026,50\n")
    stale = [each for each in built(four, "skate-2026")["warnings"] if "Unchanged since" in each]
    places = [f"{HOME}/{name}" for name in ("02-a.ipynb", "03-b.md", "04-c.md", "05-d.qmd")]
    assert [each.partition(",")[0] for each in stale] == [*places, "common/note.md", f"{HOME}/06-e.py"]
    assert "Of skate-2026." in words(four, "skate-2026")


def test_in_jupyter_load_takes_the_latest_run_of_the_folder(four, monkeypatch):
    older = four.existing(RUN).read_text().replace("year: 2025", "year: 2024")
    write(four.root, {"parameters/zulu.yaml": older})
    monkeypatch.chdir(four.notebooks("skate"))
    assert stockbook.load().run == RUN
    monkeypatch.chdir(four.root)
    with pytest.raises(InputError, match="No run has sections in"):
        stockbook.load()


def test_a_pair_counts_once_and_a_disagreement_is_named(tmp_path):
    script = "# %% [markdown]\n# # Pair\n#\n# Once.\n\n# %%\n#| echo: false\nx = 1\n"
    project = with_section(tmp_path, script, "02-own.py")
    twin = project.notebooks("skate") / "02-own.ipynb"
    jupytext.write(jupytext.reads(script, "py:percent"), twin)
    _, pair = read_sections(project, twin.parent)
    assert (pair.shown, pair.warnings) == (f"{HOME}/02-own.py", [])
    edit(twin, "x = 1", "x = 2")
    write(project.root, {f"{HOME}/03-old.Rmd": "# R"})
    first, pair = read_sections(project, twin.parent)
    assert pair.warnings[0].startswith(f"{HOME}/02-own.ipynb: it differs from 02-own.py, from its cell 2.")
    assert first.warnings[0].startswith(f"{HOME}/03-old.Rmd: this is not in the chapter.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Words.\n\n{{< include ../../../far.md >}}", r"cell 1 \(line 1\): .* is outside the project"),
        ("```\n{{< include /../far.md >}}\n```", "is outside the project"),
        ("{{< include _gone.md >}}", f"{HOME}/_gone.md, is missing"),
        ("{{< include 02-own.qmd >}}", "includes itself"),
        ("\n```{r}\n1\n```", "line 2: a cell of r cannot run"),
        ("Words.\n\n```{python}\n1", "line 3: this cell is never closed"),
        (chunk("#| tbl-cap: Catch: by year\n1"), "its #| lines cannot be read"),
        (chunk("#| echo: maybe\n1"), '"echo" must be true or false'),
        (chunk("#| label: tbl-a b\n1"), "cannot be cited"),
        ("A\n`{python} x = 1`", r"cell 1 \(line 2\), in `x = 1`: this is not one Python expression"),
        ("`{python} 1`\n\n`{python} later`\n\n" + chunk("later = 1"), r"\(line 3\), in `later`: NameError"),
        ("Words.\n\n" + chunk("#| echo: true\n\nx = 1\nx / 0"), r"cell 2 \(line 7\): ZeroDivisionError"),
        ("It is `{python} float('nan')` t.", '"nan" would be printed'),
        ("It is `{python} None` t.", "it gives None"),
        ("@fig-a\n\n" + chunk("#| label: fig-a\nx = 1"), "@fig-a refers to nothing. In .*, but shows none"),
        ("::: {.callout-note}\nOpen.", "is never closed"),
        (chunk('import stockbook\nrun = "skate-2024"\nstockbook.load(run)'), f"but {RUN} is being built"),
        (chunk("import os\nos._exit(1)"), "the kernel died"),
    ],
)
def test_a_fault_names_its_place_and_cause(tmp_path, text, message):
    write(tmp_path, {"far.md": "Far."})
    with pytest.raises(StockbookError, match=rf"^{HOME}/02-own\.qmd.*{message.replace('|', '.')}"):
        built(with_section(tmp_path / "project", text))


@pytest.mark.skipif(os.name == "nt", reason="Links need a privilege on Windows")
def test_a_link_does_not_lead_an_include_out_of_the_project(tmp_path):
    write(tmp_path, {"far.md": "Far."})
    project = with_section(tmp_path / "project", "{{< include _near.md >}}")
    (project.notebooks("skate") / "_near.md").symlink_to(tmp_path / "far.md")
    with pytest.raises(InputError, match="outside the project"):
        read_sections(project, project.notebooks("skate"))


def test_what_cannot_be_honoured_is_reported(tmp_path):
    frame = "import pandas as pd\npd.DataFrame({'a': [1]})"
    cells = {
        chunk("#| code-fold: true\nx = 1"): '"code-fold" has no effect',
        chunk("#| fig-caption: A.\nx = 1"): 'Did you mean "fig-cap"?',
        chunk("x = 1\n#| echo: true"): "Move it to the top",
        chunk(f"#| tbl-cap: Table 3. Catch.\n{frame}"): 'a caption starts with "Table 3"',
        chunk(f"{frame}.style.highlight_max()"): "its colours and fonts give way",
        chunk("from IPython.display import HTML\nHTML('<b>x</b>')"): "works only in a browser",
        chunk("import warnings\nwarnings.warn('Thin data')"): "UserWarning: Thin data",
        "```{mermaid}\nA --> B\n```\n\n": "printed as its code",
        "{{< env HOME >}}\n": "{{< env HOME >}} is printed as typed",
    }
    warnings = built(with_section(tmp_path, "".join(cells)))["warnings"]
    assert len(warnings) == len(cells), warnings
    for number, expected in enumerate(cells.values(), 1):
        assert [each for each in warnings if f"cell {number} " in each and expected in each], warnings


def test_options_reword_ready_made_exhibits_and_number_whatever_is_shown(tmp_path):
    picture = io.BytesIO()
    Figure((1, 1)).savefig(picture, format="png")
    png = base64.b64encode(picture.getvalue()).decode()
    cells = [
        ("code", f"{LOAD}\nimport matplotlib.pyplot as plt\nfrom IPython.display import Image, Markdown"),
        ("code", "#| label: tbl-mine\n#| tbl-cap: Mine.\nstockbook.tables.summary(chapter)"),
        ("code", "#| label: tbl-typed\n#| tbl-cap: Typed.\nMarkdown('| a |\\n|--:|\\n| 17 |')"),
        ("code", "#| label: fig-two\n#| fig-cap: [One., Two.]\n#| fig-alt: A.\nfor _ in 'ab':\n    plt.subplots()"),
        ("code", f"#| fig-cap: Photo.\n#| fig-alt: A.\nimport base64\nImage(base64.b64decode('{png}'))"),
        ("markdown", '@tbl-mine, @tbl-typed, @fig-two-1, @fig-two-2.\n\n![Pasted.](attachment:a.png){fig-alt="A."}'),
        ("markdown", "`{python} stockbook.paragraphs.decision(chapter)`"),
    ]
    project = with_section(tmp_path, notebook(*cells, attachments={"a.png": {"image/png": png}}), "02-own.ipynb")
    assert built(project)["warnings"] == []
    found = words(project)
    expected = ["Table 1. Mine.", "Table 2. Typed. a 17", "Figure 1. One. Figure 2. Two. Figure 3. Photo.", "Figure 4."]
    assert [each for each in expected if each not in found] == []
    assert "**" not in found


@pytest.mark.parametrize("forks", {kernels.FORKS, False})
def test_a_format_1_section_prints_as_it_did_and_each_kernel_is_fresh(tmp_path, monkeypatch, forks):
    kernels.close_all()
    monkeypatch.setattr(kernels, "FORKS", forks)
    script = OPENING + (
        "# | a | b |\nimport builtins, numpy, matplotlib.pyplot as plt\nprint('Checking')\n"
        "prose(f'@fig-NAME {hasattr(builtins, \"mark\")} {numpy.random.random()}')\nbuiltins.mark = 1\n"
        "figure = plt.figure()\nplt.plot([1, 2])\n\n# %%\nstockbook.Figure('NAME', 'Own.', figure)\n"
    )
    project = skate(tmp_path, {f"{HOME}/0{at}-own.py": script.replace("NAME", f"a{at}") for at in (2, 3)})
    warnings = built(project)["warnings"]
    kernels.close_all()
    assert [each.partition(": ")[2][:36] for each in warnings] == ["what it prints is not in the chapter"] * 2
    assert (project.report(RUN) / "chapter.html").read_text(encoding="utf-8").count("<img") == 2
    first, second = (part.split()[0] for part in words(project).split("False ")[1:])
    assert first != second
    assert "Checking" not in words(project)


def test_new_sections_come_from_a_template_in_any_format(tmp_path):
    cell = 'run = "RUN"\nx = "y"'
    files = {"01-a.qmd": chunk(cell), "02-b.ipynb": notebook(("code", cell)), "03-c.md": "# C"}
    project = skate(tmp_path, {f"notebooks/harvest-projection/{name}": text for name, text in files.items()})
    made = sections_from(project, "harvest-projection", "ray", "ray-2025")
    assert [each.decode() for each in made.values()] == [text.replace("RUN", "ray-2025") for text in files.values()]
    write(tmp_path, {"notebooks/ray/01-mine.qmd": "# Mine"})
    assert sections_from(project, "template", "ray", "ray-2025") == {}


def test_jupyter_knows_the_kernel_of_every_new_and_shipped_section(tmp_path):
    new = sections_from(skate(tmp_path), "template", "ray", "ray-2025")
    texts = [content.decode() for path, content in new.items() if path.suffix == ".py"]
    stocks = [folder for folder in (ROOT / "notebooks").iterdir() if (ROOT / "data" / folder.name).is_dir()]
    texts += [path.read_text("utf-8") for folder in stocks for path in folder.glob("[0-9]*.py")]
    kernelspecs = [jupytext.reads(text, "py").metadata.get("kernelspec", {}) for text in texts]
    assert {each.get("name") for each in kernelspecs} == {"python3"}


def test_reworded_prose_runs_nothing_and_prints_what_python_would(tmp_path):
    cell = (
        'open("../../ran.log", "a").write("ran ")\n'
        "for n in (1, 2):\n"
        '    prose(f"""\n    Try {n} of {{all}}: {n / 3:.{n}f} {"<b>"!r} WORD.\n    """)\n'
        'prose("Plain " f"{n}{n} WORD.")\n'
    )
    project = with_section(tmp_path, OPENING + cell, "02-own.py")
    built(project)
    write(project.root, {f"{HOME}/02-own.py": OPENING + cell.replace("WORD", "*new*")})
    built(project)
    assert "Try 1 of {all}: 0.3 ‘<b>’ new. Try 2 of {all}: 0.67 ‘<b>’ new. Plain 22 new." in words(project)
    assert (tmp_path / "ran.log").read_text() == "ran "
    own = "def prose(words):\n    stockbook.prose(words.upper())\n"
    write(project.root, {f"{HOME}/02-own.py": OPENING + own + cell})
    built(project)
    assert "PLAIN 22 WORD." in words(project)
