"""`stockbook new`: a run's parameter file, data and sections, blank or from another program's files."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from string import Template

from stockbook.analyses.advice.settings import terms_of
from stockbook.build.new_files import TEMPLATES, Files, clashes, refuse_existing, sections_from, split_name, write_new
from stockbook.build.starting import example
from stockbook.build.starting.project import SCHEMA, write_schema
from stockbook.errors import InputError
from stockbook.formats.importing import Imported, ImportedSettings, import_files
from stockbook.reading.project import Project
from stockbook.reading.yaml_edit import Plain, block, flow
from stockbook.run.settings import FORMAT

_BLOCKS = {
    "models": 'The first model is the recommended one. Another can hold only its changes, with "from: base".',
    "advice": "The tier and the catches assumed. Add apportionment and risk here.",
}
_SOURCES = """\
# Data

{origin}

| File | Source | Units and repairs |
|---|---|---|
{rows}
"""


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
        f"year: {year}  # the assessment year; the advice is for the two after it",
        "",
        "chapter:",
        "  # Author: Give the title, the species and the area as the chapter should print them, and the authors.",
        *(f"  {key}: {flow(value)}" for key, value in chapter.items()),
    ]
    if "history" not in chapter:
        lines.append("  # history: {file: history.csv, unit: t}  # year, catch, OFL, ABC, TAC; overfishing needs it")
    return "\n".join(lines) + "\n"


def _blank(stock: str, year: int) -> str:
    values = {"first": year - example.YEARS + 1, "natural_mortality": example.NATURAL_MORTALITY}
    values |= {"recent": year - 4, "settled": year - 2}
    text = Path(__file__).with_name("blank.yaml").read_text(encoding="utf-8")
    return Template(text).substitute(values, stock=stock, year=year)


def _defaults(blocks: ImportedSettings) -> Iterator[tuple[str, str]]:
    """A prompt for each choice that an import leaves to a default, with the block that it belongs in."""
    model = blocks["models"]["base"]
    year = blocks["year"]
    if model["family"] in ("catch-at-age", "vpa") and "recent" not in model:
        yield "models", f'The future takes the latest biology and fishing. For a mean, add "recent: {year - 4}-{year}".'
    if model["family"] == "survey-smoother" and "zeros" not in model:
        yield "models", 'A survey that found nothing is left out. To count it, add "zeros: {value: 10, cv: 1}".'
    advice = blocks.get("advice", {})
    tier = advice.get("tier")
    has_target = isinstance(tier, int) and terms_of().basis(tier).has_biomass_target
    if "years" in model and has_target and "recruitment" not in advice:
        yield "advice", f'All years of recruitment set B100%. To choose, add "recruitment: {{long: {model["years"]}}}".'


def _imported(imported: Imported) -> str:
    models = imported.settings["models"]
    blocks = {key: value for key, value in imported.settings.items() if key not in ("year", "chapter")}
    blocks["models"] = models | {"base": {"label": "Base", **models["base"]}}
    comments = {key: _comment(words) for key, words in _BLOCKS.items()}
    for key, prompt in _defaults(imported.settings):
        comments[key] += f"# Author: {prompt}\n"
    return "".join(f"\n{comments.get(key, '')}{block(key, blocks[key])}" for key in blocks)


def _data_files(project: Project, stock: str, tables: dict[str, bytes], origin: str) -> Files:
    folder = project.data(stock)
    if strays := [name for name in tables if not (folder / name).resolve().is_relative_to(folder.resolve())]:
        raise InputError(f'"{strays[0]}" cannot be the name of a data file. Rename it.')
    readme = _SOURCES.format(origin=origin, rows="\n".join(f"| `{name}` | | |" for name in tables))
    notes = {"README.md": readme.encode(), "FORMAT": f"{FORMAT}\n".encode()}
    absent = {name: content for name, content in notes.items() if not (folder / name).exists()}
    return {folder / name: content for name, content in (absent | tables).items()}


def new(project: Project, run: str, source: Path | None = None) -> list[str]:
    """Write a new run's files, and return what to tell its author. No file that exists is changed."""
    target = project.parameter_file(run)
    refuse_existing(project, run)
    stock, named_year = split_name(run)
    imported = import_files(source) if source else None
    if imported:
        year = int(imported.settings["year"])
    elif named_year:
        year = named_year
    else:
        year = date.today().year
    notes = list(imported.notes) if imported else []
    if named_year not in (None, year):
        notes.append(f'The run\'s name says {named_year}, but the files are for {year}. Check "year".')
    if imported:
        tables = imported.files
        origin = f"Imported from {imported.tool}."
    else:
        tables = example.example_tables(year)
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
    sections = sections_from(project, "harvest-projection" if is_projection else "template", notebooks, run)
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
    text += _opening(stock, notebooks, year, title, given) + (_imported(imported) if imported else _blank(stock, year))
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
