"""A batch's index page, with the council's table of OFL and ABC across stocks."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from stockbook.build.report_folder import latest
from stockbook.files import csv_text, write_or_leave_beside
from stockbook.reading.manifest import About, Limits, Manifest
from stockbook.reading.project import Project

INDEX = "index.html"
SPECIFICATIONS = "specifications.csv"
_LIMITS = ("OFL", "maxABC", "ABC")
_STYLE = """
body { max-width: 70rem; margin: 2rem auto; padding: 0 1rem; color: #1c2126; font: 1rem/1.5 system-ui, sans-serif; }
h1, h2, th { color: #14385c; } a { color: #0b5394; } div { overflow-x: auto; } li { margin: .4rem 0; }
table { width: 100%; border-collapse: collapse; border-block: 2px solid #14385c; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .7rem; text-align: left; } thead { border-bottom: 1px solid #14385c; }
.number { text-align: right; } tbody tr:nth-child(even) { background: #f4f7fa; } pre { white-space: pre-wrap; }
thead th { white-space: nowrap; } tbody th { min-width: 9rem; } td:last-child { min-width: 13rem; }
@media (max-width: 40rem) {
  h1, h2 { line-height: 1.2; } table { font-size: .84rem; } th, td { padding-inline: .35rem; }
  tbody th { min-width: 7rem; } tr > :first-child { position: sticky; left: 0; background: inherit; }
  tr { background: #fff; } div::before { content: "Scroll sideways for more columns and the notes."; display: block;
    position: sticky; left: 0; margin-bottom: .3rem; color: #4d5760; font-size: .85rem; }
}
"""


class _Row(NamedTuple):
    run: str
    note: str
    about: About | None = None
    limits: Limits | None = None

    def cells(self) -> dict[str, object]:
        """By the columns of specifications.csv."""
        stock = {"species": self.about["species"], "area": self.about["area"]} if self.about else {}
        return {"run": self.run, **stock, **(self.limits or {}), "note": self.note}


def _rows(run: str, outcome: Manifest | str) -> list[_Row]:
    """A failed run has no numbers, even where an earlier build left some."""
    if isinstance(outcome, str):
        return [_Row(run, "The build failed")]
    about = outcome["about"]
    if not about["specifications"]:
        return [_Row(run, "; ".join([*about["marks"], "No OFL or ABC"]), about)]
    return [_Row(run, "; ".join(about["marks"]), about, limits) for limits in about["specifications"]]


def _tonnes(value: object) -> str:
    if not isinstance(value, int | float):
        return "–"
    return f"{value:,.0f}" if value >= 10 else f"{value:,.1f}"


def _table(rows: list[_Row]) -> str:
    def line(row: _Row) -> str:
        cells = row.cells()
        stock = f"{row.about['species']}, {row.about['area']}" if row.about else row.run
        words = "".join(f"<td>{escape(str(cells.get(key) or '–'))}</td>" for key in ("year", "tier"))
        numbers = "".join(f'<td class="number">{_tonnes(cells.get(key))}</td>' for key in _LIMITS)
        return f'<tr><th scope="row">{escape(stock)}</th>{words}{numbers}<td>{escape(row.note)}</td></tr>'

    limits = "".join(f'<th class="number">{key} (t)</th>' for key in _LIMITS)
    head = f"<thead><tr><th>Stock</th><th>Year</th><th>Tier</th>{limits}<th>Note</th></tr></thead>"
    return f"<table>{head}<tbody>{''.join(map(line, rows))}</tbody></table>"


def _entry(project: Project, run: str, outcome: Manifest | str) -> str:
    if isinstance(outcome, str):
        return f"<li><strong>{escape(run)}</strong> failed:<pre>{escape(outcome)}</pre></li>"
    kinds = {"html": "web page", "pdf": "PDF", "docx": "Word"}
    built = [kind for kind in kinds if f"chapter.{kind}" in outcome["outputs"]]
    folder = quote(latest(project.report(run)).name)
    links = ", ".join(f'<a href="{folder}/chapter.{kind}">{kinds[kind]}</a>' for kind in built)
    return f"<li><strong>{escape(outcome['about']['title'])}</strong> ({escape(run)}): {links}</li>"


def write_index(project: Project, outcomes: Mapping[str, Manifest | str]) -> tuple[Path, Path]:
    """Write reports/index.html and specifications.csv from each run's manifest, or its error. Returns both files."""
    folder = project.root / "reports"
    rows = [row for run, outcome in outcomes.items() for row in _rows(run, outcome)]
    file = io.StringIO()
    writer = csv.DictWriter(file, ["run", "species", "area", "year", "tier", *_LIMITS, "note"], lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {key: csv_text(cell) if isinstance(cell, str) else cell for key, cell in row.cells().items()} for row in rows
    )
    table = write_or_leave_beside(folder / SPECIFICATIONS, file.getvalue().encode())
    page = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Stock assessments</title><style>{_STYLE}</style></head>
<body><main><h1>Stock assessments</h1>
<h2>Overfishing levels and acceptable biological catches</h2>
<div role="region" aria-label="Specifications" tabindex="0">{_table(rows)}</div>
<p><a href="{quote(table.name)}">This table as CSV</a></p>
<h2>Chapters</h2>
<ul>{"".join(_entry(project, run, outcome) for run, outcome in outcomes.items())}</ul>
</main></body></html>
"""
    return write_or_leave_beside(folder / INDEX, page.encode()), table
