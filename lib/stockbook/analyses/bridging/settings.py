"""Settings of the `bridging` block, and the data of each of its steps."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

import pandas as pd

from stockbook.reading.archive import named_archive
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name
from stockbook.results.assessment import Assessment
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_fitted
from stockbook.settings.model import FittedSettings, ModelInputs

Kind = Literal["indices", "ages", "lengths", "ages_at_length", "discards", "mean_sizes", "size_at_age"]


class Step(NamedTuple):
    """The recommended model with the data so far, and what was added last."""

    kind: str
    """Either "model", "catch", or one of the tables of observations."""
    fleet: str
    years: tuple[int, ...]
    inputs: ModelInputs


@dataclass(frozen=True, eq=False)
class Bridge:
    previous: Assessment
    steps: list[Step]
    """The last has all the data."""


def _is_new(table: pd.DataFrame, old: pd.DataFrame | None, last_year: int) -> pd.Series:
    """A late sample of an earlier year is new too. A fleet that last year lacked is a change of model."""
    known = set() if old is None else set(zip(old["fleet"], old["year"], strict=True))
    fleets = {fleet for fleet, _ in known}
    pairs = zip(table["fleet"], table["year"], strict=True)
    new = [(fleet, year) not in known and (fleet in fleets or year > last_year) for fleet, year in pairs]
    return pd.Series(new, table.index, dtype=bool)


class BridgingSettings(Analysis):
    """Last year's model brought up to date one piece at a time."""

    TASKS = "stockbook.analyses.bridging.tasks:tasks"

    previous: Name
    """The archived run to start from."""
    order: list[Kind] = []
    """The kinds of data to add first, after the catch. By default: indices, ages, lengths, and then any others."""

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> Bridge | None:
        archive = named_archive(reader, self.previous, None, "previous")
        inputs = models.get(settings.main)
        if inputs is None or not check_fitted(reader, inputs):
            return None
        previous = archive.assessment()
        old = archive.tables()
        years = inputs.of(FittedSettings).settings.years
        last = previous.last_year
        if not years.first < last <= years.last:
            reader.complain(f"{self.previous} ends in {last}, which is not within {years}. Name another.", "previous")
            return None
        for absent in set(self.order) - set(inputs.tables):
            reader.complain(f'model "{inputs.name}" has no {absent}. Remove them from the order.', "order")
        others = [name for name in inputs.tables if name == "signed_indices" or name.startswith("sizes.")]
        ordered: list[str] = [*self.order, *get_args(Kind), *others]
        kinds = [kind for kind in dict.fromkeys(ordered) if kind in inputs.tables]
        held = {kind: _is_new(inputs.tables[kind], old.get(kind), last) for kind in kinds}

        def so_far() -> ModelInputs:
            seen = {kind: inputs.tables[kind][~rows].reset_index(drop=True) for kind, rows in held.items()}
            return replace(inputs, tables=inputs.tables | seen)

        then = inputs.truncated(last)
        known = {kind: so_far().tables[kind] for kind in kinds}
        steps = [Step("model", "", (last,), replace(then, tables=then.tables | known))]
        if last < years.last:
            steps.append(Step("catch", "", tuple(range(last + 1, years.last + 1)), so_far()))
        for kind in kinds:
            table = inputs.tables[kind]
            source = "survey" if "survey" in table else "fleet"  # A VPA has a series for each age of a survey.
            for fleet, rows in table[held[kind]].groupby(source, sort=False):
                held[kind] = held[kind] & (table[source] != fleet)
                steps.append(Step(kind, fleet, tuple(sorted(set(rows["year"]))), so_far()))
        return Bridge(previous, steps)
