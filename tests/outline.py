"""Running the template's sections in this process, which is much quicker than a build."""

import IPython.display

import stockbook
from stockbook.build.assembly import Document
from stockbook.build.audit import audit_source
from stockbook.build.in_kernel import inline_result
from stockbook.build.markdown_parts import inline_expressions, with_results
from stockbook.build.section_files import section_files
from stockbook.build.section_formats import written_cells
from stockbook.exhibits.exhibit import MEDIA_TYPE
from support import ROOT


def chapter_text(chapter, monkeypatch, tmp_path, folder=ROOT / "notebooks" / "template"):
    """The sections' computed Markdown, once it has passed the audit with every exhibit cited. Figures are not drawn."""
    pieces = []

    def display(*shown, raw=False):
        for each in shown:
            if isinstance(each, stockbook.Figure):
                pieces.append(f"{each.caption} {{#fig-{each.name}}}")
            else:
                data = each if raw else each._repr_mimebundle_()
                pieces.append(data[MEDIA_TYPE]["markdown"] if MEDIA_TYPE in data else data["text/markdown"])

    monkeypatch.setattr(IPython.display, "display", display)
    monkeypatch.setattr(stockbook, "load", lambda *_: chapter, raising=False)
    for path, *_ in section_files(folder):
        names = {}
        for cell in written_cells(path.read_text(encoding="utf-8"), path.name):
            if cell.kind == "code":
                exec(cell.source, names)
            elif expressions := inline_expressions(cell.source):
                values = [(eval(each, names), each.startswith("paragraphs.")) for each in expressions]
                results = (inline_result(stockbook.Markup(value) if marked else value) for value, marked in values)
                pieces.append(with_results(cell.source, results, path.name))
    _, warnings = audit_source(Document([("template", piece) for piece in pieces]), tmp_path)
    assert [warning for warning in warnings if "author prompt" not in warning] == []
    return "\n\n".join(pieces)
