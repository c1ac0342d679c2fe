"""`stockbook new`: a run's parameter file, data and sections, blank or from another program's files."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from pkgutil import resolve_name
from string import Template
from typing import NamedTuple

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, AdviceSettings, settings_of
from stockbook.build.new_files import TEMPLATES, Files, clashes, refuse_existing, sections_from, split_name, write_new
from stockbook.build.starting import example, two_sex_example
from stockbook.build.starting.project import SCHEMA, write_schema
from stockbook.councils.starting import Start, Starter
from stockbook.errors import InputError, suggest
from stockbook.formats.importing import Imported, ImportedSettings, import_files, import_inputs
from stockbook.reading.project import Project
from stockbook.reading.yaml_edit import Plain, block, flow
from stockbook.registry import COUNCILS
from stockbook.run.settings import FORMAT

_MODELS = 'The first model is the recommended one. Another can hold only its changes, with "from: base".'
_DIAGNOSTICS = """\
# "stockbook build --draft" skips these.
{block}\
  # jitter: 10
  # profiles: {{natural_mortality: {{between: [0.1, 0.3]}}}}
"""
_SOURCES = """\
# Data

{origin}

| File | Source | Units and repairs |
|---|---|---|
{rows}
"""


class Blank(NamedTuple):
    """A family's first parameter file, and the simulated tables that it reads, given the last year."""

    template: str
    tables: Callable[[int], dict[str, bytes]]
    projects_next_year: bool = False
    """Its projection starts in the year after its data."""

    def last_year(self, year: int, start: Start) -> int:
        return year - (self.projects_next_year and start.projects_own_year)


BLANKS = {
    "catch-at-age": Blank("blank.yaml", example.example_tables),
    "integrated": Blank("blank-integrated.yaml", two_sex_example.example_tables, projects_next_year=True),
}
"""By `--family`. The first is the default."""


def _comment(text: str, indent: str = "") -> str:
    line = "".join(each for each in " ".join(text.split()) if each.isprintable())
    return textwrap.fill(line, 118, initial_indent="# ", subsequent_indent=f"# {indent}") + "\n"


def _opening(stock: str, notebooks: str, year: int, title: str, given: Mapping[str, Plain]) -> str:
    """The top of a parameter file, to the end of its `chapter` block."""
    species = re.sub(r"[-_.]+", " ", split_name(stock)[0]).strip()
    chapter: dict[str, Plain] = {
        "title": title.format(species),
        "species": species,
        "area": "assessment area",
        "authors": [],
    }
    chapter.update(given)
    lines = [
        f"format: {FORMAT}",
        f"stock: {flow(stock)}  # the folder under data",
        *([f"notebooks: {flow(notebooks)}  # the folder under notebooks"] if notebooks != stock else []),
        f"year: {year}  # the assessment year; the advice starts in the next",
        "",
        "chapter:",
        "  # Author: Give the title, the species and the area as the chapter should print them, and the authors.",
        *(f"  {key}: {flow(value)}" for key, value in chapter.items()),
    ]
    if "history" not in chapter:
        lines.append("  # history: {file: history.csv, unit: t}  # year, catch, OFL, ABC, TAC")
    return "\n".join(lines) + "\n"


def _offered(imported: Imported, council: str) -> tuple[dict[str, Plain], list[str]]:
    """The import's `advice` for a council, and a note on what was meant for another."""
    advice = imported.settings.get("advice", {})
    if council == imported.council:
        return advice, []
    if council in imported.other_advice:
        return imported.other_advice[council], []
    shared = {key: value for key, value in advice.items() if key in AdviceSettings.model_fields and key != "council"}
    lost = ", ".join(key for key in advice if key not in AdviceSettings.model_fields)
    return shared, [f"These settings of the council {imported.council} were left out: {lost}."] if lost else []


def start_under(council: str, imported: Imported | None, year: int) -> Start:
    """What a council makes of an import, or of a blank stock."""
    offered, notes = _offered(imported, council) if imported else ({}, [])
    starter: Starter = resolve_name(settings_of(council).START)
    start = starter(offered, imported, year)
    return replace(start, advice={"council": council, **start.advice}, notes=(*notes, *start.notes))


def _in_doubt(start: Start, likely: str) -> Start:
    """Where no council was chosen, the first page says so."""
    doubt = "No council was chosen, so the limits follow the North Pacific's rule. Other rules give other limits."
    remedy = f"Most stocks in this format are under {likely}. For that rule, import again with --council {likely}."
    advice = start.advice | {"caution": f"{doubt} {start.advice.get('caution', '')}".strip()}
    return replace(start, advice=advice, prompts=(remedy, *start.prompts), notes=(*start.notes, f"{doubt} {remedy}"))


def _advice(start: Start) -> str:
    comments = [*(f"Author: {prompt}" for prompt in start.prompts), *start.hints]
    return "\n" + block("advice", start.advice) + "".join(f"  # {line}\n" for line in comments) if start.advice else ""


def _blank(blank: Blank, stock: str, year: int, start: Start) -> str:
    values = {"first": year - example.YEARS + 1, "natural_mortality": example.NATURAL_MORTALITY, "recent": year - 4}
    text = Path(__file__).with_name(blank.template).read_text(encoding="utf-8")
    blocks = dict(start.blocks)
    diagnostics = block("diagnostics", blocks.pop("diagnostics", {"retrospective": 5}))
    parts = [Template(text).substitute(values, stock=stock, year=year) + _advice(start)]
    parts += [*(block(key, value) for key, value in blocks.items()), _DIAGNOSTICS.format(block=diagnostics)]
    return "\n".join(parts)


def _defaults(settings: ImportedSettings) -> Iterator[str]:
    """A prompt for each choice that an import's model leaves to a default."""
    model = settings["models"]["base"]
    year = settings["year"]
    if model["family"] in ("catch-at-age", "vpa") and "recent" not in model:
        yield f'The future takes the latest biology and fishing. For a mean, add "recent: {year - 4}-{year}".'
    if any(each["family"] == "survey-smoother" and "zeros" not in each for each in settings["models"].values()):
        yield 'A survey that found nothing is left out. To count it, add "zeros: {value: 10, cv: 1}".'


def _imported(imported: Imported, start: Start) -> str:
    models = imported.models_under(str(start.advice.get("council")))
    text = "\n" + _comment(_MODELS) + "".join(f"# Author: {prompt}\n" for prompt in _defaults(imported.settings))
    text += block("models", models | {"base": {"label": "Base", **models["base"]}})
    text += _advice(start)
    written = ("year", "chapter", "models", "advice")
    others = {key: value for key, value in {**start.blocks, **imported.settings}.items() if key not in written}
    return text + "".join(f"\n{block(key, value)}" for key, value in others.items())


def _data_files(project: Project, stock: str, tables: dict[str, bytes], origin: str) -> Files:
    folder = project.data(stock)
    if strays := [name for name in tables if not (folder / name).resolve().is_relative_to(folder.resolve())]:
        raise InputError(f'"{strays[0]}" cannot be the name of a data file. Rename it.')
    readme = _SOURCES.format(origin=origin, rows="\n".join(f"| `{name}` | | |" for name in tables))
    notes = {"README.md": readme.encode(), "FORMAT": f"{FORMAT}\n".encode()}
    absent = {name: content for name, content in notes.items() if not (folder / name).exists()}
    return {folder / name: content for name, content in (absent | tables).items()}


def _blank_of(family: str | None, source: Path | None, refit: bool) -> Blank:
    if family and source:
        raise InputError("--family is for a blank stock, and --from sets the family itself. Give only one.")
    if refit and not source:
        raise InputError("--refit needs the model to refit. Name its folder with --from.")
    if family is not None and family not in BLANKS:
        raise InputError(f'--family: there is no blank stock of the family "{family}". {suggest(family, BLANKS)}')
    return BLANKS[family or next(iter(BLANKS))]


def new(
    project: Project,
    run: str,
    source: Path | None = None,
    council: str | None = None,
    *,
    family: str | None = None,
    refit: bool = False,
) -> list[str]:
    """Write a new run's files, and return what to tell its author. No file that exists is changed."""
    target = project.parameter_file(run)
    refuse_existing(project, run)
    stock, named_year = split_name(run)
    if council is not None and council not in COUNCILS:
        raise InputError(f'--council: there is no council "{council}". {suggest(council, COUNCILS)}')
    blank = _blank_of(family, source, refit)
    imported = (import_inputs if refit else import_files)(source) if source else None
    if imported:
        year = int(imported.settings["year"])
    elif named_year:
        year = named_year
    else:
        year = date.today().year
    # Files that hold no basis for advice get none, unless the user asks for it.
    is_advised = council is not None or imported is None or "advice" in imported.settings
    likely = imported.likely_council if imported and council is None else None
    council = council or (imported.council if imported else DEFAULT_COUNCIL)
    start = start_under(council, imported, year) if is_advised else Start({})
    start = _in_doubt(start, likely) if likely else start
    year = start.year or year
    notes = [*imported.notes, *start.notes] if imported else []
    if named_year not in (None, year):
        notes.append(f'The run\'s name says {named_year}, but the files are for {year}. Check "year".')
    if imported:
        tables = imported.files
        origin = f"Imported from {imported.tool}."
    else:
        tables = blank.tables(blank.last_year(year, start))
        origin = "The tables named example-* are simulated. The chapter says so for as long as a run reads any of them."

    is_projection = imported is not None and imported.product == "harvest-projection"
    if is_projection:
        notebooks = f"{stock}-projection"
    elif stock in TEMPLATES:
        notebooks = f"{stock}-stock"
    else:
        notebooks = stock
    # Another year's files of the same names stay where they are, and this run gets a folder of its own.
    stock = run if clashes(_data_files(project, stock, tables, origin)) else stock
    sections = sections_from(project, "harvest-projection" if is_projection else "template", notebooks, run, council)
    title = "Harvest projection for the {} stock" if is_projection else "Assessment of the {} stock"
    given: dict[str, Plain] = {"contents": False} if is_projection else {}
    if imported:
        given |= imported.settings.get("chapter", {})
    text = f"# yaml-language-server: $schema={SCHEMA}\n"
    text += _comment(
        'The build lists each comment that starts with "Author". Delete it once you have done what it asks.'
    )
    if imported:
        text += _comment(origin) + "".join(_comment(f"- {note}", "  ") for note in notes)
    text += _opening(stock, notebooks, year, title, given)
    text += _imported(imported, start) if imported else _blank(blank, stock, blank.last_year(year, start), start)
    write_new(_data_files(project, stock, tables, origin) | sections | {target: text.encode()})
    write_schema(project)

    data, written = project.shown(project.data(stock)), project.shown(project.notebooks(notebooks))
    return [
        origin,
        *(f"- {note}" for note in notes),
        f"Wrote {project.shown(target)} and the files in {data}.",
        f"{'Wrote' if sections else 'Kept'} the sections in {written}.",
        f'Next: "stockbook build {run}". It lists the prompts that are left to fill in.',
    ]
