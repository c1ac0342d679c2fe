"""Reading a stock's data folder while gathering every problem in it."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from stockbook.errors import InputError, Problems, suggest
from stockbook.inputs.grid import Grid, read_grid
from stockbook.inputs.project import Project
from stockbook.inputs.schema import Path_
from stockbook.inputs.sources import Source
from stockbook.inputs.tables import Layout, parse_table
from stockbook.inputs.yaml_file import place_of
from stockbook.results.questions import Question, question_key

_Arguments = ParamSpec("_Arguments")
_Read = TypeVar("_Read")


@dataclass
class Rows:
    """A table under check. `frame` is indexed by line."""

    frame: pd.DataFrame
    grid: Grid
    problems: Problems
    ranged: Collection[int] = ()
    """The lines that gave a range of years."""
    open: Collection[float] = ()
    """The ages or lengths that were written like 7+."""
    questions: list[Question] = field(default_factory=list)

    @classmethod
    def of(cls, parsed: pd.DataFrame, grid: Grid, problems: Problems) -> Rows:
        """With a copy of what `parse_table` gave."""
        frame = parsed.copy()
        return cls(frame, grid, problems, frame.attrs.pop("ranged"), frame.attrs.pop("open"))

    def place(self, line: int | None = None) -> str:
        """The file and line of a row of `frame`, by its index. Without one, those of the table's first line."""
        return self.grid.place(self.grid.rows[0][0] if line is None else line)

    def ask(self, kind: str, values: Iterable[str | float], finding: str, remedy: str, line: int | None = None) -> None:
        """Raise a `Question` about a row, or about the whole table."""
        self.questions.append(Question(question_key(kind, values), self.place(line), finding, remedy))

    def refuse(self, where: pd.Series, message: Callable[[Any], str]) -> None:
        """Report each line where `where` holds, in words made from its row."""
        if not (wrong := where.to_numpy(bool)).any():
            return
        bad = self.frame[wrong]
        for row in bad[~bad.index.duplicated()].itertuples():
            self.problems.add(self.place(row.Index), message(row))

    def refuse_ranges(self, where: pd.Series | bool = True) -> None:
        """For amounts and observations, which a range of years leaves ambiguous or would count twice."""
        ranged = pd.Series(self.frame.index.isin(self.ranged), self.frame.index)
        self.refuse(
            ranged & where, lambda _: "a range of years could mean each year or their total. Give a row for each year."
        )

    def complain(self, message: str) -> None:
        self.problems.add(self.grid.shown, message)


class Reader:
    """Opens the files that one block of settings names."""

    def __init__(self, project: Project, stock: str, settings: Any, shown: str, problems: Problems) -> None:
        self.project, self.folder, self.problems = project, project.data(stock), problems
        self._settings, self._shown = settings, shown
        self._prefix: Path_ = ()
        self._parsed: dict[Any, tuple[Grid, pd.DataFrame]] = {}
        self._checked: dict[Any, Any] = {}
        self.opened: set[Path] = set()
        self.questions: list[Question] = []
        self.record: dict[Path_, Rows] = {}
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
        if not os.path.exists(found):  # noqa: PTH110 (Path.exists raises on a name that is too long)
            files = [each.relative_to(self.folder).as_posix() for each in self.folder.rglob("*.*")]
            shown = self.project.shown(found)
            raise InputError(f"{self.place(*path)}: there is no file {shown}. {suggest(name, sorted(files))}")
        self.opened.add(found)
        return found

    def table(self, source: Source, layout: Layout | None, *path: str | int) -> Rows:
        """The table that the setting at `path` names. Without a layout, any columns will do."""
        file = self.locate(source.file, *path)
        unit = getattr(source, "unit", None)
        key = (file, source.sheet, source.encoding, source.decimal, unit, layout)
        if key not in self._parsed:
            grid = read_grid(file, self.project.shown(file), source.sheet, source.encoding)
            self._parsed[key] = grid, parse_table(grid, layout, source.decimal, unit)
        grid, frame = self._parsed[key]
        self.record[(*self._prefix, *path)] = Rows(frame, grid, self.problems)
        rows = Rows.of(frame, grid, self.problems)
        rows.questions = self.questions
        return rows


def once_per_run(read: Callable[_Arguments, _Read]) -> Callable[_Arguments, _Read]:
    """Lets models share tables that passed their checks, where they ask for them in the same words.

    `read` takes a `Reader` by position, and the `repr` of each other argument must say all about it.
    """

    @wraps(read)
    def shared(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Read:
        (reader,) = (each for each in arguments if isinstance(each, Reader))
        key = read, reader.key, repr([each for each in arguments if each is not reader]), repr(named)
        if key not in reader._checked:
            before = dict(reader.record)
            table = read(*arguments, **named)
            if reader.problems:
                return table
            depth = len(reader._prefix)
            parsed = {path[depth:]: rows for path, rows in reader.record.items() if rows is not before.get(path)}
            reader._checked[key] = table, parsed
        table, parsed = reader._checked[key]
        reader.record.update({(*reader._prefix, *path): rows for path, rows in parsed.items()})
        return copy.deepcopy(table)

    return shared
