"""What a type checker, and so an editor, sees of the library in a user's script."""

import re
import subprocess
import sys

import pytest

from support import ROOT

SCRIPT = """
from typing import assert_type

import numpy as np

import stockbook
from stockbook import Advice, Assessment, Chapter, Figure, Table, figures, paragraphs, tables
from stockbook.exhibits.numbers import Printed

chapter = stockbook.load("sole-2025")
assert_type(chapter, Chapter)
assert_type(stockbook.refit(chapter, {"natural_mortality": 0.2}), Chapter)
assert_type(chapter.model(), Assessment)
assert_type(chapter.model().value("spawning_biomass", 2025), float)
assert_type(chapter.advice, Advice)
assert_type(chapter.advice.abc, float)
assert_type(chapter.result("jitter").agrees, bool)
assert_type(chapter.settings.chapter.species, str)
assert_type(stockbook.tables.summary(chapter), Table)
assert_type(tables.catches(chapter).changed(caption="Landings."), Table)
assert_type(figures.time_series(chapter), Figure)
assert_type(paragraphs.model_description(chapter), str)
stockbook.show(*paragraphs.diagnostics(chapter), tables.catches(chapter))
Table("own", "A table.", {"Year": [2024, 2025], ("Catch", "t"): stockbook.number([1.5, None])})

assert_type(stockbook.tonnes(chapter.advice.abc), Printed)
assert_type(stockbook.number(np.int64(3)), Printed)
assert_type(stockbook.rate(np.float64(0.3)), Printed)
assert_type(stockbook.percent([0.1, 0.2], signed=True), list[Printed])
assert_type(stockbook.significant(np.ones(3)), list[Printed])

stockbook.lode("sole-2025")  # attr-defined
stockbook.tables.sumary(chapter)  # attr-defined
figures.time_seres(chapter)  # attr-defined
paragraphs.diagnostic(chapter)  # attr-defined
chapter.advise  # attr-defined
chapter.advice.acb  # attr-defined
chapter.result("mcmc").agrees  # attr-defined
tables.catches("sole-2025")  # arg-type
stockbook.load("sole-2025", drafts=True)  # call-arg
stockbook.tonnes(chapter.advice)  # call-overload
"""


@pytest.mark.slow
def test_a_script_sees_the_true_types_and_its_slips_are_errors(tmp_path, monkeypatch):
    """Each line that ends in a comment must raise that error, and no other line any."""
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    monkeypatch.setenv("MYPYPATH", str(ROOT / "lib"))
    options = ["--config-file=", "--follow-imports=silent", "--ignore-missing-imports"]
    command = [sys.executable, "-m", "mypy", *options, "script.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    errors = {int(line): code for line, code in re.findall(r"script\.py:(\d+): error: .*\[([\w-]+)\]", report)}
    lines = enumerate(SCRIPT.splitlines(), start=1)
    assert errors == {number: line.partition("  # ")[2] for number, line in lines if "  # " in line}, report
