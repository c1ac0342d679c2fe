"""The parts of the standard outline that describe the data. Each shows whatever the model has."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import zeros_left_out
from stockbook.exhibits.exhibit import Exhibit
from stockbook.exhibits.figures import data as data_figures
from stockbook.exhibits.labels import fleet_in_words, span, with_unit
from stockbook.exhibits.numbers import aligned, change, compared, number, percent, significant, tonnes
from stockbook.exhibits.observed import coverage, has_detailed_samples
from stockbook.exhibits.paragraphs.disclosures import confirmations
from stockbook.exhibits.passage import Parts, Passage, cite, subsection, subsections
from stockbook.exhibits.table import Columns, Table
from stockbook.exhibits.tables import data as data_tables
from stockbook.exhibits.tables import samples as sample_tables
from stockbook.exhibits.text import listed, text
from stockbook.families.state_space import paragraphs as state_space
from stockbook.results.residuals import effective_sizes, has_added_error

_DATA = {
    "Catch": "catch",
    "Abundance index": "abundance",
    "Length composition": "lengths",
    "Age composition": "ages",
    "Ages at length": "ages",
}
_MOST_NAMED = 4
"""With more fleets than this, sentences and tables for each would bury the reader."""
_CURRENT_YEARS = 5
"""An index that ended this long before the newest is no longer news."""


def _observed(chapter: Chapter) -> list[tuple[str, pd.DataFrame]]:
    fits = chapter.model().indices
    return list(fits.dropna(subset="observed").groupby("fleet", sort=False)) if len(fits) else []


def _latest(chapter: Chapter, fleet: str, rows: pd.DataFrame) -> str:
    values = rows.set_index("year")["observed"]
    unit = rows["unit"].iloc[0]
    last = values.iloc[-1]
    if unit == "t":
        amount: str = tonnes(last, 3)
    elif unit == "fish":
        amount = f"{significant(last)} fish"
    else:
        amount = significant(last)
    moved = f", {change(last, values.iloc[-2])} from {values.index[-2]}" if len(values) > 1 else ""
    return f"In {values.index[-1]}, {fleet_in_words(chapter, fleet)} stood at {amount}{moved}."


def latest_data(chapter: Chapter) -> str:
    """The last year of each kind of data, and how the current indices have moved."""
    last: dict[str, int] = {}
    for (kind, _), years in coverage(chapter).items():
        if words := _DATA.get(kind):
            last[words] = max(last.get(words, 0), years[-1])
    if not last:
        return ""
    kinds = {year: listed(kind for kind in last if last[kind] == year) for year in last.values()}
    (year, first), *others = kinds.items()
    extents = [f"The data on {first} run to {year}", *(f"those on {names} to {year}" for year, names in others)]
    opening = f"{', '.join(extents[:-1])}, and {extents[-1]}" if others else extents[0]
    indices = _observed(chapter)
    newest = max((rows["year"].max() for _, rows in indices), default=0)
    current = [(fleet, rows) for fleet, rows in indices if rows["year"].max() > newest - _CURRENT_YEARS]
    moves = [_latest(chapter, *each) for each in current if len(current) <= _MOST_NAMED]
    moves += [
        f"The {newest} survey found nothing in {text(stratum)}, and that zero is left out of the fit."
        for stratum, years in zeros_left_out(chapter).items()
        if newest in years
    ]
    return " ".join([f"{opening}.", *moves])


def _catches(chapter: Chapter) -> Parts:
    if chapter.has_table("catch") and (total := chapter.table("catch").groupby("year")["catch"].sum()).any():
        figure = data_figures.catches(chapter)
        table = data_tables.catches(chapter)
        yield (
            f"Over {span(total.index[0], total.index[-1])} the catch averaged {tonnes(total.mean(), 3)}, and it peaked "
            f"at {tonnes(total.max())} in {total.idxmax()} ({cite(figure)} and {cite(table)}). The catch for "
            f"{total.index[-1]} is {tonnes(total.iloc[-1])}, {compared(total.iloc[-1], total.mean())} the average."
        )
        yield from (figure, table)
    yield from state_space.catch_at_age(chapter)
    if chapter.has_table("history"):
        table = data_tables.history(chapter)
        yield from (f"{cite(table)} sets the catch beside the limits that applied.", table)


def catch_history(chapter: Chapter) -> Passage:
    """The catch, and the management history where the run names one."""
    return subsection("Catch and its limits" if chapter.has_table("history") else "Catch", 2, _catches(chapter))


def _sources(chapter: Chapter) -> Parts:
    if found := coverage(chapter):
        exhibits: list[Exhibit] = [data_tables.data_sources(chapter)]
        exhibits += [data_figures.data_sources(chapter)] if 2 < len(found) <= 45 else []
        yield f"The data and the years that they cover are in {listed(map(cite, exhibits))}."
        yield from exhibits


def _side_by_side(chapter: Chapter, indices: list[tuple[str, pd.DataFrame]]) -> Table:
    years = sorted({year for _, rows in indices for year in rows["year"]})
    columns: Columns = {"Year": years}
    units = {rows["unit"].iloc[0] for _, rows in indices}
    for fleet, rows in indices:
        label = with_unit(chapter.fleet_label(fleet), rows["unit"].iloc[0] if len(units) > 1 else "")
        survey, _, age = label.partition(", age ")
        values = rows.groupby("year")["observed"].mean().reindex(years)
        if "input_log_sd" in rows and not age:
            log_sd = rows.groupby("year")["input_log_sd"].mean().reindex(years)
            columns[label, "Value"] = aligned(values, 4)
            columns[label, "CV"] = percent(np.sqrt(np.expm1(log_sd**2)))
        else:
            columns[(survey, f"Age {age}") if age else label] = aligned(values, 4)
    caption = with_unit("The indices of abundance", text(units.pop()) if len(units) == 1 else "")
    repeated = any(rows["year"].duplicated().any() for _, rows in indices)
    notes = "A year with several observations shows their mean." if repeated else ""
    if any(has_added_error(rows) for _, rows in indices):
        notes += " The CVs are as given, without the error that the model adds or estimates."
    return Table("indices", f"{caption}.", columns, notes=notes.strip())


def _indices(chapter: Chapter) -> Parts:
    indices = _observed(chapter)
    if len(indices) > _MOST_NAMED:
        table = _side_by_side(chapter, indices)
        yield from (f"The observations of the {len(indices)} indices are in {cite(table)}.", table)
    elif indices:
        tables = [data_tables.index(chapter, fleet) for fleet, _ in indices]
        yield f"The observations and their errors are in {listed(map(cite, tables))}."
        yield from tables


def _detailed_samples(chapter: Chapter) -> Parts:
    samples = effective_sizes(chapter.model())
    kinds = [kind for kind in ("length", "size", "age") if samples["kind"].str.startswith(kind).any()]
    tables = [sample_tables.input_sizes(chapter, kind) for kind in kinds]
    places = listed(f"the {kind} compositions ({cite(table)})" for kind, table in zip(kinds, tables, strict=True))
    yield f"The sample sizes are the start of the weight that the fit gives to {places}."
    yield from sample_tables.pooled_years(chapter, samples)[:_MOST_NAMED]
    yield from tables


def _samples(chapter: Chapter) -> Parts:
    if has_detailed_samples(chapter.model()):
        yield from _detailed_samples(chapter)
        return
    tables = {}
    for kind in ("ages", "lengths"):
        sizes = chapter.table(kind).get("size", ()) if chapter.has_table(kind) else ()
        if len(set(sizes)) == 1:
            yield f"Every {kind[:-1]} composition has a multinomial sample size of {number(max(sizes))}."
        elif len(sizes):
            tables[kind] = data_tables.sample_sizes(chapter, kind)
    if tables:
        places = listed(f"the {kind[:-1]} compositions ({cite(table)})" for kind, table in tables.items())
        yield f"The sample sizes set the weight that the fit gives to {places}."
        yield from tables.values()


def input_data(chapter: Chapter) -> Passage:
    """Subsections on the sources, the indices and the compositions."""
    parts = {"Sources": _sources, "Indices of abundance": _indices, "Compositions": _samples}
    return subsections({title: part(chapter) for title, part in parts.items()}) + confirmations(chapter)
