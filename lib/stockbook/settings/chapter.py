"""Settings of the document, and the tables that only the document reads."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from stockbook.reading.reader import Reader, Row
from stockbook.reading.schema import KeyPath, Name, Section
from stockbook.reading.sources import COUNT, FACTORS, MASS, MassSource, Source, unit_named
from stockbook.reading.tables import Column, Layout, plain
from stockbook.results.quantities import unit_of
from stockbook.settings.analysis import Analysis, Models, RunSettings
from stockbook.settings.observations import YEAR


class Reproduction(Section):
    """Marks a chapter as the reproduction of a published one."""

    citation: str
    """The original, as the first page cites it."""
    values: Source
    """Its results, in the layout of `quantities.csv`, with a `source` column."""


class ChapterSettings(Analysis):
    """The document."""

    title: str
    subtitle: str | None = None
    authors: list[str] = []
    affiliation: str | None = None
    species: str
    area: str
    contents: bool = True
    """Whether the PDF and Word files get a title page and a table of contents."""
    reproduction: Reproduction | None = None
    previous: Source | None = None
    """The last assessment's results, in the layout of `quantities.csv`."""
    history: MassSource | None = None
    """Management history: `year`, `catch`, `OFL`, `ABC`, `TAC`, `note`."""
    tables: dict[Name, Source] = {}
    """Further tables for the notebooks, by name."""

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> dict[str, pd.DataFrame]:
        return _read_tables(self, reader)


CARRIED_FORWARD = (
    *("OFL", "maxABC", "ABC", "TAC", "FOFL", "maxFABC", "FABC", "tier", "sub_tier", "natural_mortality"),
    *("summary_biomass", "spawning_biomass", "recruitment", "summary_recruitment", "catch", "exploitation"),
    *("fishing_mortality", "depletion", "B100", "B40", "B35", "B20", "B0", "BMSY", "F35", "F40", "FMSY"),
    *("overfishing", "overfished", "approaching_overfished"),
)
"""The quantities of the last assessment that a chapter may set beside its own. They match in any letter case."""
_QUANTITIES = Layout(
    (
        Column("model", "text", key=True, optional=True, default=""),
        Column("scenario", "text", key=True, optional=True, default=""),
        Column("quantity", "text", key=True),
        Column("year", "integer", key=True, optional=True),
        Column("value"),
        Column("lower", optional=True),
        Column("upper", optional=True),
        Column("unit", "text", optional=True, default=""),
        Column("source", "text", optional=True, default=""),
    ),
    wide=("year", "value"),
)
_OUTPUT = r"^(?!.*(?:ton|gram|pound|lb|\b[km]?[tg]\b))."
"""A unit that is given, and is no weight."""
_IN_ANY_UNIT = ("landings", "discards", "advised_catch", "fitted_catch", "MSST", "Btrigger", "Bpa", "Blim")
"""Results in tonnes whose names format 1 leaves free, so that a user's table may give them in any unit."""
_LIMITS = ("catch", "OFL", "ABC", "TAC")
_HISTORY = Layout(
    (
        YEAR,
        *(Column(name, optional=True, least=0) for name in _LIMITS),
        Column("note", "text", optional=True, default=""),
    )
)


def _lacks_unit(units: Iterable[str], row: Row) -> str:
    return f"{row.quantity} needs a unit that can be converted. Use one of: {', '.join(units)}."


def read_quantities(reader: Reader, source: Source, path: KeyPath) -> pd.DataFrame:
    """A table like `quantities.csv`, converted to tonnes and fish."""
    rows = reader.table(source, _QUANTITIES, *path)
    frame = rows.frame
    standard_names = {plain(name): name for name in CARRIED_FORWARD}
    frame["quantity"] = [standard_names.get(plain(name), name) for name in frame["quantity"]]
    rows.refuse(
        frame.duplicated(["model", "scenario", "quantity", "year"]),
        lambda row: f"{row.quantity} appears twice, under two spellings. Keep one row.",
    )
    frame["unit"] = [unit_named(unit) or unit for unit in frame["unit"]]
    # One unit may be given for a whole table, whose rates and tiers have none.
    is_pure = frame["quantity"].isin([name for name in CARRIED_FORWARD if unit_of(name) not in ("t", "fish")])
    frame["unit"] = frame["unit"].mask(is_pure & frame["unit"].isin(MASS), "")
    # An imported model may count spawning output in eggs, or leave it relative.
    is_output = frame["quantity"].isin(["spawning_biomass", "B0"]) & frame["unit"].str.contains(_OUTPUT, case=False)
    is_output |= frame["quantity"].isin(_IN_ANY_UNIT)
    for standard, units in {"t": MASS, "fish": COUNT}.items():
        rows.refuse(
            (frame["quantity"].map(unit_of) == standard) & ~frame["unit"].isin(units) & ~is_output,
            partial(_lacks_unit, units),
        )
    factor = frame["unit"].map(FACTORS)
    for column in ("value", "lower", "upper"):
        frame[column] = frame[column] * factor.fillna(1.0)
    frame["unit"] = np.where(factor.isna(), frame["unit"], np.where(frame["unit"].isin(MASS), "t", "fish"))
    return frame.astype({"year": "Int64"}).reset_index(drop=True)


def _read_tables(settings: ChapterSettings, reader: Reader) -> dict[str, pd.DataFrame]:
    """`tables` by name, and `published`, `previous` and `history` where they are set."""
    tables = {}
    for name, source in settings.tables.items():
        with reader.problems.gathering():
            if name in ("published", "previous", "history"):
                reader.complain(f'the table name "{name}" is taken. Choose another.', "tables", name)
            tables[name] = reader.table(source, None, "tables", name).frame.reset_index(drop=True)
    with reader.problems.gathering():
        if settings.reproduction:
            tables["published"] = read_quantities(reader, settings.reproduction.values, ("reproduction", "values"))
    with reader.problems.gathering():
        if settings.previous:
            tables["previous"] = read_quantities(reader, settings.previous, ("previous",))
    with reader.problems.gathering():
        if settings.history:
            history = reader.table(settings.history, _HISTORY, "history").frame.set_index("year").sort_index()
            history[list(_LIMITS)] *= MASS[settings.history.unit]
            tables["history"] = history
    return tables


def main_model(previous: pd.DataFrame, recommended: str) -> str:
    """The model of an earlier table of results that stands for its assessment."""
    names = list(previous["model"].unique())
    return recommended if recommended in names else names[0]
