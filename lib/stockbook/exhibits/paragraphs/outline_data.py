"""The parts of the standard outline that describe the data. Each shows whatever the model has."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Exhibit
from stockbook.exhibits.figures import data as data_figures
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import change, compared, number, significant, tonnes
from stockbook.exhibits.observed import coverage
from stockbook.exhibits.passage import Passage, cite, subsection
from stockbook.exhibits.tables import data as data_tables
from stockbook.exhibits.text import listed, text

__all__ = ["catch_history", "input_data", "latest_data"]

Parts = Iterator[str | Exhibit]

_MOST_NAMED = 4
"""With more fleets than this, sentences and tables for each would bury the reader."""


def _observed(chapter: Chapter) -> list[tuple[str, pd.DataFrame]]:
    fits = chapter.model().indices
    return list(fits.dropna(subset="observed").groupby("fleet", sort=False)) if len(fits) else []


def _index_sentence(chapter: Chapter, fleet: str, rows: pd.DataFrame) -> str:
    values, unit = rows.set_index("year")["observed"], rows["unit"].iloc[0]
    last = values.iloc[-1]
    amount = (
        tonnes(last, 3) if unit == "t" else f"{significant(last)} {text(unit)}" if unit == "fish" else significant(last)
    )
    moved = f", {change(last, values.iloc[-2])} from {values.index[-2]}" if len(values) > 1 else ""
    return f"The latest index ({text(chapter.fleet_label(fleet))}, {values.index[-1]}) is {amount}{moved}."


def latest_data(chapter: Chapter) -> str:
    """The last year of each kind of data, and how the indices have moved."""
    last: dict[str, int] = {}
    for (kind, _), years in coverage(chapter).items():
        last[kind] = max(last.get(kind, 0), years[-1])
    if not last:
        return ""
    indices = _observed(chapter)
    kinds = {year: listed(kind.lower() for kind in last if last[kind] == year) for year in last.values()}
    parts = [f"The model has {'; '.join(f'{names} data to {year}' for year, names in kinds.items())}."]
    return " ".join(parts + [_index_sentence(chapter, *each) for each in indices if len(indices) <= _MOST_NAMED])


def _catches(chapter: Chapter) -> Parts:
    if chapter.has_table("catch") and (total := chapter.table("catch").groupby("year")["catch"].sum()).any():
        figure, table = data_figures.catches(chapter), data_tables.catches(chapter)
        yield (
            f"Over {span(total.index[0], total.index[-1])} the catch averaged {tonnes(total.mean(), 3)}, and it peaked "
            f"at {tonnes(total.max())} in {total.idxmax()} ({cite(figure)} and {cite(table)}). The catch for "
            f"{total.index[-1]} is {tonnes(total.iloc[-1])}, {compared(total.iloc[-1], total.mean())} the average."
        )
        yield from (figure, table)
    if chapter.has_table("history"):
        table = data_tables.history(chapter)
        yield from (f"{cite(table)} sets the catch beside the limits that applied.", table)


def catch_history(chapter: Chapter) -> Passage:
    """The catch, and the management history where the run names one."""
    return subsection("Catch and its limits", 2, _catches(chapter))


def _sources(chapter: Chapter) -> Parts:
    if found := coverage(chapter):
        exhibits: list[Exhibit] = [data_tables.data_sources(chapter)]
        exhibits += [data_figures.data_sources(chapter)] if 2 < len(found) <= 30 else []
        yield f"The data and the years that they cover are in {listed(map(cite, exhibits))}."
        yield from exhibits


def _indices(chapter: Chapter) -> Parts:
    if 0 < len(indices := _observed(chapter)) <= _MOST_NAMED:
        tables = [data_tables.index(chapter, fleet) for fleet, _ in indices]
        yield f"The observations and their errors are in {listed(map(cite, tables))}."
        yield from tables


def _samples(chapter: Chapter) -> Parts:
    tables = []
    for kind in ("ages", "lengths"):
        sizes = chapter.table(kind).get("size", ()) if chapter.has_table(kind) else ()
        if len(set(sizes)) == 1:
            yield f"Every {kind[:-1]} composition has a multinomial sample size of {number(max(sizes))}."
        elif len(sizes):
            tables.append(data_tables.sample_sizes(chapter, kind))
            yield f"{cite(tables[-1])} gives the sample sizes that weight the {kind[:-1]} compositions."
    yield from tables


def input_data(chapter: Chapter) -> Passage:
    """Subsections on the sources, the indices and the compositions."""
    parts = {"Sources": _sources, "Indices of abundance": _indices, "Compositions": _samples}
    return [each for title, part in parts.items() for each in subsection(title, 2, part(chapter))]
