"""Reading a stock's data folder while gathering every problem in it."""

from __future__ import annotations

import copy
import os
import unicodedata
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, Protocol, TypeVar

import numpy as np
import pandas as pd

from stockbook.errors import InputError, Problems, suggest
from stockbook.reading.grid import MOST_CELLS, read_grid
from stockbook.reading.joining import Places, in_unit_of, join_files, one_spelling
from stockbook.reading.own_tables import WRITTEN, parse_own_table, written_cells
from stockbook.reading.project import Project
from stockbook.reading.schema import KeyPath
from stockbook.reading.sources import FileSettings
from stockbook.reading.tables import Layout, Parsed, parse_table
from stockbook.reading.yaml_file import place_of
from stockbook.results.questions import Question, question_key

_Arguments = ParamSpec("_Arguments")
_Read = TypeVar("_Read")
MOST_CELLS_IN_RUN = 15 * MOST_CELLS
_FREE_NAMES = ("fleet", "strata", "stratum", "area", "model", "scenario")
"""Columns whose names no setting lists. They match whatever their case and spaces."""


class Row(Protocol):
    """A row as `itertuples` gives it: its label in `Index`, and an attribute for each column."""

    Index: int

    def __getattr__(self, column: str) -> Any: ...


@dataclass
class Rows:
    """A table under check. The index of `frame` tells `place` each row's file and line."""

    frame: pd.DataFrame
    grid: Places
    problems: Problems
    ranged: Collection[int] = ()
    """The lines that gave a range of years."""
    open: Collection[float] = ()
    """The ages or lengths that were written like 7+."""
    questions: list[Question] = field(default_factory=list)
    files: Sequence[Parsed] = ()

    @classmethod
    def of(cls, files: Sequence[Parsed], problems: Problems, frames: Sequence[pd.DataFrame] = ()) -> Rows:
        """The rows of these files, as they were parsed or else as `frames` has them."""
        places = Places([file.sheet for file in files])
        frame = join_files(frames or [file.frame for file in files])
        ranged = {places.label(at, line) for at, file in enumerate(files) for line in file.ranged}
        return cls(frame, places, problems, ranged, {each for file in files for each in file.open}, files=files)

    def by_file(self) -> Iterator[tuple[np.ndarray, Parsed]]:
        """Each file, after the mask of its rows in `frame`."""
        numbers = self.grid.file_of(self.frame.index.to_numpy())
        return ((numbers == at, file) for at, file in enumerate(self.files))

    def place(self, line: int | None = None) -> str:
        """The file and line of a row of `frame`, by its index. Without one, those of the table's first line."""
        return self.grid.place(self.files[0].sheet.line if line is None else line)

    def ask(self, kind: str, values: Iterable[str | float], finding: str, remedy: str, line: int | None = None) -> None:
        """Raise a `Question` about a row, or about the whole table."""
        self.questions.append(Question(question_key(kind, values), self.place(line), finding, remedy))

    def refuse(self, where: pd.Series, message: Callable[[Row], str]) -> None:
        """Report each line where `where` holds, in words made from its row."""
        if not (wrong := where.to_numpy(bool)).any():
            return
        bad = self.frame[wrong]
        for row in bad[~bad.index.duplicated()].itertuples():
            self.problems.add(self.place(row.Index), message(row))

    def refuse_ranges(self, where: pd.Series | bool = True) -> None:
        """For amounts and observations, which a range of years leaves ambiguous or would count twice."""
        ranged = pd.Series(self.frame.index.isin(self.ranged), self.frame.index)
        remedy = 'Give a row for each year; or if it is one fishing year, set "fishing_year" beside the file.'
        self.refuse(ranged & where, lambda _: f"a range of years could mean each year or their total. {remedy}")

    def refuse_repeats(self, keys: list[str]) -> None:
        """For rows that only prove the same once files are joined, or names are matched."""
        first: dict[str, int] = {}
        for line, *values in self.frame[keys].itertuples():
            if (earlier := first.setdefault(repr(values), line)) != line:
                stated = [(key, value) for key, value in zip(keys, values, strict=True) if value not in ("", -1)]
                which = ", ".join(f"{key} {value}" for key, value in stated if key not in ("bin", "season", "age"))
                message = f"{which or 'the row'} appears twice (also in {self.place(earlier)}). Keep one."
                self.problems.add(self.place(line), message)

    def ask_of_numbering(self, ages: Sequence[int]) -> None:
        """Question ages that may be the numbers of the columns, given the model's."""
        for at, file in enumerate(self.files):
            if (bins := file.numbering) and bins.is_doubtful(ages):
                self.ask(
                    "column-numbers",
                    [bins.first, bins.last, ages[0]],
                    f"{bins.prefix}{bins.first} to {bins.prefix}{bins.last} are read as ages {bins.first} to "
                    f"{bins.last}, though the model starts at age {ages[0]}.",
                    f'Do they only number the columns? Give their ages beside the file, as in "bins: {ages[0]}-'
                    f'{ages[0] + bins.last - bins.first}".',
                    self.grid.label(at, file.sheet.line),
                )

    def complain(self, message: str) -> None:
        self.problems.add(self.grid.shown, message)


class Reader:
    """Opens the files that one block of settings names."""

    def __init__(self, project: Project, stock: str, settings: object, shown: str, problems: Problems) -> None:
        self.project = project
        self.folder = project.data(stock)
        self.problems = problems
        self._settings = settings
        self._shown = shown
        self._prefix: KeyPath = ()
        self._parsed: dict[tuple[str, Layout | None], Rows] = {}
        self._checked: dict[Hashable, tuple[Any, dict[KeyPath, Rows]]] = {}
        """What each call of a `once_per_run` function gave, with the tables that it parsed."""
        self._sizes: dict[KeyPath, int] = {}
        self.opened: set[Path] = set()
        self.questions: list[Question] = []
        self.record: dict[KeyPath, Rows] = {}
        """Each table as it was parsed, by the full path of the setting that names it. Questions find lines in it."""

    def within(self, *path: str | int) -> Reader:
        """The same reader for the settings below `path`."""
        inner = copy.copy(self)
        inner._prefix = (*self._prefix, *path)
        return inner

    @property
    def key(self) -> str | int:
        """Of the block within a model that is being read, below `models.NAME`."""
        return self._prefix[-1] if len(self._prefix) > 2 else ""

    def place(self, *path: str | int) -> str:
        return place_of(self._settings, (*self._prefix, *path), self._shown)

    def complain(self, message: str, *path: str | int) -> None:
        """Report a problem with the setting at `path`."""
        self.problems.add(self.place(*path), message)

    def ask(self, kind: str, values: Iterable[str | float], finding: str, remedy: str, *path: str | int) -> None:
        """Raise a `Question` about the setting at `path`."""
        self.questions.append(Question(question_key(kind, values), self.place(*path), finding, remedy))

    def locate(self, name: str, *path: str | int) -> Path:
        """The file or folder that a setting names, relative to the data folder."""
        found = Path(os.path.normpath(self.folder / name.replace("\\", "/").replace("\0", "")))
        if not found.is_relative_to(self.project.root):
            raise InputError(f'{self.place(*path)}: "{name}" lies outside the project. Copy it into it.')
        # A Mac may have saved the name with each accent apart from its letter.
        decomposed = self.project.root / unicodedata.normalize("NFD", str(found.relative_to(self.project.root)))
        found = next((each for each in (found, decomposed) if os.path.exists(each)), found)  # noqa: PTH110
        if not os.path.exists(found):  # noqa: PTH110 (Path.exists raises on a name that is too long)
            files = [each.relative_to(self.folder).as_posix() for each in self.folder.rglob("*.*")]
            shown = self.project.shown(found)
            raise InputError(f"{self.place(*path)}: there is no file {shown}. {suggest(name, sorted(files))}")
        self.opened.add(found)
        return found

    def count_cells(self, tables: object) -> None:
        """Ranges of years and ages make large tables of a few words, so those of a whole run are limited too."""
        frames = tables.values() if isinstance(tables, dict) else [tables]
        self._sizes[self._prefix] = sum(frame.size for frame in frames if isinstance(frame, pd.DataFrame))
        for path in [path for path in self._sizes if path[: len(self._prefix)] == self._prefix != path]:
            del self._sizes[path]  # They are among these.
        self.limit_run()

    def limit_run(self) -> None:
        if sum(self._sizes.values()) > MOST_CELLS_IN_RUN:
            raise InputError(
                f"{self._shown}: with their years and ages written out, the models' tables have more than "
                f"{MOST_CELLS_IN_RUN:,} cells. Shorten the ranges, or part the models between runs."
            )

    def _parse(self, source: FileSettings, layout: Layout | None, path: KeyPath) -> list[Parsed]:
        """Each of a table's files. Raises the problems of them all."""
        files = list[Parsed]()
        problems = Problems()
        for at, part in enumerate(source.parts):
            with problems.gathering():
                file = self.locate(part.file or "", *path, *(("files", at) if source.files else ()))
                grid = read_grid(file, self.project.shown(file), part.sheet, part.encoding)
                files.append(parse_table(grid, layout, part) if layout else parse_own_table(grid, part))
            if len(files) > 1 and sum(len(file.frame) for file in files) > MOST_CELLS:
                raise InputError(f"{self.place(*path)}: together these files have more than {MOST_CELLS:,} cells.")
        problems.raise_any()
        used = {entry for file in files for entry in file.sheet.used}
        headings = [each.written for file in files for each in file.sheet.fields]
        for key in ("columns", "skip", "names"):
            for name in [name for part in source.parts for name in getattr(part, key) if (key, name) not in used]:
                remedy = "Correct it." if key == "names" else suggest(name, dict.fromkeys(headings))
                problems.add(self.place(*path, key), f'"{key}" has "{name}", which is not in {source.file}. {remedy}')
        problems.raise_any()
        return files

    def _joined(self, source: FileSettings, layout: Layout | None, path: KeyPath) -> Rows:
        files = self._parse(source, layout, path)
        if layout is None:
            rows = Rows.of(files, Problems())
            rows.frame.attrs[WRITTEN] = written_cells(rows.frame, files)
            return rows
        try:
            frames = [
                in_unit_of(source, part, file.frame, layout) for part, file in zip(source.parts, files, strict=True)
            ]
        except ValueError as error:
            raise InputError(f"{self.place(*path)}: {error}") from None
        rows = Rows.of(files, Problems(), frames)
        free = [each.name for each in layout.columns if each.name in _FREE_NAMES and not each.choices]
        for name in free:
            rows.frame[name] = one_spelling(rows.frame[name])
        if (keys := [each.name for each in layout.columns if each.key]) and (free or len(files) > 1):
            rows.refuse_repeats(keys)
        rows.problems.raise_any()
        return rows

    def table(self, source: FileSettings, layout: Layout | None, *path: str | int) -> Rows:
        """The table that the setting at `path` names, from all its files, in the unit of `source`.

        Without a layout, any columns will do.
        """
        key = repr(source), layout
        if key not in self._parsed:
            self._parsed[key] = self._joined(source, layout, path)
            self.questions += [question for file in self._parsed[key].files for question in file.sheet.questions]
        parsed = replace(self._parsed[key], problems=self.problems, questions=self.questions)
        self.record[(*self._prefix, *path)] = parsed
        return replace(parsed, frame=parsed.frame.copy())


def once_per_run(read: Callable[_Arguments, _Read]) -> Callable[_Arguments, _Read]:
    """A table that passes its checks is read once per run, for all the models with the same settings for it.

    `read` takes a `Reader` by position, and the `repr` of each other argument must say all about it.
    """

    @wraps(read)
    def shared(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Read:
        (reader,) = (each for each in arguments if isinstance(each, Reader))
        reader.limit_run()
        key = read, reader.key, repr([each for each in arguments if each is not reader]), repr(named)
        if key not in reader._checked:
            before = dict(reader.record)
            table = read(*arguments, **named)
            if reader.problems:
                reader.count_cells(table)
                return table
            depth = len(reader._prefix)
            parsed = {path[depth:]: rows for path, rows in reader.record.items() if rows is not before.get(path)}
            reader._checked[key] = table, parsed
        table, parsed = reader._checked[key]
        reader.record.update({(*reader._prefix, *path): rows for path, rows in parsed.items()})
        reader.count_cells(table)
        return copy.deepcopy(table)

    return shared
