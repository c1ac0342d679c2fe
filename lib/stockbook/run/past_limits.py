"""The OFL and ABC that were set for the last complete year, against which overfishing is judged.

They were set two years ago, so last year's results seldom hold them. Each archive names the results that came before
it, and that chain is followed back until some do.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from stockbook.errors import InputError, Problems
from stockbook.reading.archive import Archive
from stockbook.reading.reader import Reader
from stockbook.reading.sources import Source
from stockbook.reading.yaml_file import parse_yaml
from stockbook.run.settings import Settings
from stockbook.settings.chapter import ChapterSettings, main_model, read_quantities
from stockbook.settings.overrides import overridden, parse_assignments

_IN_ARCHIVE = re.compile(r"reports[/\\]archive[/\\]([^/\\]+)[/\\]")


def _archive_holding(reader: Reader, source: Source | None) -> Archive | None:
    named = _IN_ARCHIVE.search(source.file) if source else None
    return Archive.open(reader.project, named[1]) if named else None


def _previous_of(kept: Archive) -> Source | None:
    """`chapter.previous`, as an archived run was built with it."""
    name = f"inputs/parameters/{kept.run}.yaml"
    written = parse_yaml(kept.text(name), kept.shown(name))
    for key, value in parse_assignments(kept.manifest["set"]).items():
        written = overridden(written, key, value, f"--set {key}")
    if not isinstance(written, dict):
        return None
    try:
        return ChapterSettings.model_validate(written["chapter"]).previous
    except (KeyError, ValidationError):
        return None


def _earlier_results(reader: Reader, settings: Settings) -> Iterator[tuple[pd.DataFrame, str]]:
    """Each older table of results, latest first, with the model that its own run recommended."""
    kept = _archive_holding(reader, settings.chapter.previous)
    before = settings.year
    while kept and settings.year - 1 <= kept.year < before:
        source = _previous_of(kept)
        if source is None:
            return
        older = _archive_holding(reader, source)
        # An archive holds its own data, but not the archives that it read.
        inner = Reader(reader.project if older else kept.inputs, kept.stock, {}, kept.run, Problems())
        results = read_quantities(inner, source, ())
        inner.problems.raise_any()
        holder = older or kept
        for path in inner.opened:  # Each must be as it was archived.
            holder.content(Path(os.path.relpath(path, holder.folder)).as_posix())
        reader.opened |= inner.opened
        yield results, holder.recommended
        before = kept.year
        kept = older


def _limits_in(results: pd.DataFrame, recommended: str, year: int) -> dict[str, float]:
    model = main_model(results, recommended)
    is_wanted = (results["model"] == model) & (results["scenario"] == "") & results["year"].isin([year])
    rows = results[is_wanted & results["quantity"].isin(["OFL", "ABC"])]
    return dict(zip(rows["quantity"], rows["value"], strict=True))


def past_limits(reader: Reader, settings: Settings, previous: pd.DataFrame | None) -> dict[str, float]:
    """The OFL and ABC of the year before the assessment's, by name; empty if no earlier results give them."""
    if previous is None or settings.advice is None:
        return {}
    year = settings.year - 1
    if limits := _limits_in(previous, settings.main, year):
        return limits
    with suppress(InputError):  # The chapter then says that the OFL is not on record.
        for results, recommended in _earlier_results(reader, settings):
            if limits := _limits_in(results, recommended, year):
                return limits
    return {}
