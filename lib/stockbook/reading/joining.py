"""Making one table of several files, in which each row still knows its file and line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.reading.columns import Layout, spelling
from stockbook.reading.sheet import Sheet
from stockbook.reading.sources import FileSettings
from stockbook.reading.units import FACTORS, MASS

_LINES = 10**8
"""More than any file has."""


@dataclass(frozen=True)
class Places:
    """Where a table's rows came from. A row's label is its line, plus `_LINES` for each file before its own."""

    sheets: Sequence[Sheet]

    @property
    def shown(self) -> str:
        return " and ".join(dict.fromkeys(sheet.grid.shown for sheet in self.sheets))

    @staticmethod
    def label(file: int, line: int) -> int:
        return file * _LINES + line

    @staticmethod
    def file_of(labels: np.ndarray) -> np.ndarray:
        return labels // _LINES

    def place(self, label: int) -> str:
        file, line = divmod(int(label), _LINES)
        return self.sheets[file].grid.place(line)


def join_files(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0].copy()
    return pd.concat([frame.set_axis(frame.index + at * _LINES) for at, frame in enumerate(frames)])


def in_unit_of(source: FileSettings, part: FileSettings, frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """One file's rows, converted from its own unit to that of the whole table."""
    own, wanted = getattr(part, "unit", ""), getattr(source, "unit", "")
    amounts = [column.name for column in layout.in_unit(own).columns if column.unit]
    if own == wanted or not (amounts and own and wanted):
        return frame
    if not {own, wanted} <= set(FACTORS) or (own in MASS) != (wanted in MASS):
        raise ValueError(
            f"{part.file} is in {own}, which cannot be converted to {wanted}. Give all in one kind of unit."
        )
    return frame.assign(**{name: frame[name] * (FACTORS[own] / FACTORS[wanted]) for name in amounts})


def one_spelling(names: pd.Series, preferred: Iterable[str] = ()) -> pd.Series:
    """Names that differ only in case and spaces take one spelling: a preferred one, or else their commonest."""
    counts = Counter(" ".join(name.split()) for name in names)
    chosen: dict[str, str] = {}
    for name in [*preferred, *(name for name, _ in counts.most_common())]:
        chosen.setdefault(spelling(name), name)
    return names.map({name: chosen[spelling(name)] for name in set(names)})
