"""Running the template's sections in this process, which is much quicker than a build."""

import runpy

import IPython.display

import stockbook
from stockbook.build.assembly import Document
from stockbook.build.audit import audit_source
from stockbook.exhibits.exhibit import MEDIA_TYPE
from support import ROOT


def chapter_text(chapter, monkeypatch, tmp_path, folder=ROOT / "notebooks" / "template"):
    """The sections' Markdown, once it has passed the audit with every exhibit cited. Figures are not drawn."""
    pieces = []

    def display(*shown, raw=False):
        for each in shown:
            if isinstance(each, stockbook.Figure):
                pieces.append(f"{each.caption} {{#fig-{each.name}}}")
            else:
                data = each if raw else each._repr_mimebundle_()
                pieces.append(data[MEDIA_TYPE]["markdown"] if MEDIA_TYPE in data else data["text/markdown"])

    monkeypatch.setattr(IPython.display, "display", display)
    monkeypatch.setattr(stockbook, "load", lambda _: chapter, raising=False)
    for path in sorted(folder.glob("*.py")):
        runpy.run_path(path)
    _, warnings = audit_source(Document([("template", piece) for piece in pieces]), tmp_path)
    assert [warning for warning in warnings if "author prompt" not in warning] == []
    return "\n\n".join(pieces)
