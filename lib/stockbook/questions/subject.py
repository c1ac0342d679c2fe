"""One model's checked inputs as the questions see them, with the file and line of each value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.reading.reader import Reader
from stockbook.reading.schema import KeyPath
from stockbook.results.questions import Question, question_key
from stockbook.run.settings import Settings
from stockbook.settings.model import ModelInputs, ModelSettings

_SETTINGS_OF: dict[str, tuple[KeyPath, ...]] = {
    "catch": (("data", "catch"), ("catch",)),
    "catch_at_age": (("data", "catch"),),
    "indices": (("data", "indices"), ("biomass",)),
    "second-index": (("index",),),
    "ages": (("data", "ages"),),
    "lengths": (("data", "lengths"),),
    "series": (("growth", "series"),),
}
"""Where the families name the file of each table."""
_HEADINGS = {"fleet": ("fleet", "strata", "stratum", "area"), "age": ("age", "bin")}
"""The columns in which a file may hold each key."""
_AMOUNTS = ("catch", "value", "cv", "count", "size", "biomass", "numbers")


def amount(value: float) -> str:
    """A number in a question: to three digits, or whole."""
    return f"{value:,.0f}" if abs(value) >= 100 else np.format_float_positional(value, 3, False, False, "-")


def in_words(items: Iterable[object], most: int = 6) -> str:
    """ "2012, 2013 and 2014", cut short where there are many."""
    words = [f"{item:g}" if isinstance(item, float) else str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]


def ask(kind: str, values: Iterable[str | float], place: str, finding: str, remedy: str) -> Question:
    return Question(question_key(kind, values), place, finding, remedy)


def line_of(reader: Reader, path: KeyPath, **keys: str | float) -> str:
    """The row that best matches `keys`, in the files of the setting at `path`; or else that setting's own line.

    The keys are tried in order, so a row that is absent is placed by its first keys alone.
    """
    best, place = -1, reader.place(*path)
    for read, rows in reader.record.items():
        if read[: len(path)] != path or "pooling" in read[len(path) :]:
            continue
        frame, matched = rows.frame, 0
        for key, value in keys.items():
            columns = [name for name in _HEADINGS.get(key, (key,)) if name in frame]
            if (same := (frame[columns] == value).any(axis=1)).any():
                frame, matched = frame[same], matched + 1
        if matched > best:
            best, place = matched, rows.place(frame.index[0] if matched else None)
    return place


@dataclass(frozen=True)
class Subject:
    inputs: ModelInputs
    run: Settings
    reader: Reader

    @property
    def settings(self) -> ModelSettings:
        return self.inputs.settings

    def table(self, name: str) -> pd.DataFrame | None:
        table = self.inputs.tables.get(name)
        return None if table is None or table.empty or self.settings.FITTED_ELSEWHERE else table

    def by_fleet(self, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
        if (table := self.table(name)) is not None:
            yield from table.groupby("fleet", sort=False)

    @cached_property
    def sampled_years(self) -> dict[str, set[int]]:
        """The years in which each fleet's ages or lengths were sampled."""
        years: dict[str, set[int]] = {}
        for kind in ("ages", "lengths"):
            if (table := self.table(kind)) is not None:
                for fleet, year in set(zip(table["fleet"].tolist(), table["year"].tolist(), strict=True)):
                    years.setdefault(fleet, set()).add(year)
        return years

    def label(self, fleet: str) -> str:
        """A fleet as the chapter calls it, in quotes."""
        return f'"{self.settings.fleet_labels().get(fleet, fleet)}"'

    def setting(self, *path: str | int, **keys: str | float) -> str:
        """The place of one of the model's settings, or of a row of the table that it names."""
        return line_of(self.reader, ("models", self.inputs.name, *path), **keys)

    def row(self, table: str, **keys: str | float) -> str:
        """The place of a row of one of the model's tables."""
        paths = _SETTINGS_OF[table]
        return self.setting(*next((path for path in paths if hasattr(self.settings, str(path[0]))), ()), **keys)

    def plus_groups(self, table: str) -> set[float]:
        """The ages that the files of one of the model's tables head like 7+."""
        path = ("models", self.inputs.name, *_SETTINGS_OF[table][0])
        tables = [rows for read, rows in self.reader.record.items() if read[: len(path)] == path]
        return {age for rows in tables for age in rows.open}

    def digest(self) -> int:
        """The same for models with the same data, which need examining only once."""
        amounts = [
            table[column].to_numpy().tobytes()
            for name, table in self.inputs.tables.items()
            for column in _AMOUNTS
            if name != "fix" and column in table
        ]
        return hash((self.settings.family, *amounts))
