"""The docs' links lead somewhere, their reference is current, and their examples run."""

import re
import runpy

import numpy as np
import pytest
from scipy import stats

import stockbook
from stockbook.estimation.parameter_set import Default
from stockbook.processes import likelihoods, selectivity
from stockbook.settings.selectivity import FORMS
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_every_link_leads_to_a_file_and_every_page_is_linked():
    links = [
        (page.parent / target).resolve()
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:|#|images/)([^)#\s]+)[^)]*\)", page.read_text(encoding="utf-8"))
    ]
    assert [link for link in links if not link.exists()] == []
    assert [page for page in PAGES[1:] if page.resolve() not in links] == []


def test_the_settings_page_is_current():
    written = "\n".join(runpy.run_path(ROOT / "docs" / "make_settings.py")["lines"]()) + "\n"
    assert (ROOT / "docs" / "settings.md").read_text(encoding="utf-8") == written, "Run python docs/make_settings.py"
    headings = re.findall(r"(?m)^## .*", written)
    assert len(headings) == len(set(headings)), "Two blocks share a name, so their links lead to one place."


def test_the_three_extensions_work(toy, monkeypatch):
    names = vars(selectivity) | vars(likelihoods) | {"FORMS": {}, "Default": Default}
    names |= {name: getattr(stockbook, name) for name in ("Chapter", "Table", "number")}
    page = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)

    monkeypatch.setitem(FORMS, "bell", names["FORMS"]["bell"])
    monkeypatch.setattr(selectivity, "bell", names["bell"], raising=False)
    values = {"x.peak": np.array(5.0), "x.width": np.array(2.0)}
    curve = selectivity.selectivity("bell", np.array([5.0, 7]), (1, 10), values, "x")
    assert np.asarray(curve) == pytest.approx([1, np.exp(-0.5)])
    assert names["student"](np.e, 1.0, 0.5, 4) == pytest.approx(stats.t.logpdf(0, 4) - stats.t.logpdf(2, 4))
    assert names["mean_age"](stockbook.load("toy-2010", project=toy)).to_csv().startswith("Year,Mean age\n1999,")
