"""A model's observations divided among the panels of figures, and the panels among pages."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple, TypeVar

import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import BINS

SEXES = {"female": "Females", "male": "Males", "": "Both sexes"}
_Item = TypeVar("_Item")


class Series(NamedTuple):
    """One fleet's observations of one kind, from one part of its catch."""

    label: str
    """As plain text, with as much as tells it from the fleet's other series."""
    name: str
    kind: str
    rows: pd.DataFrame

    @property
    def measure(self) -> str:
        """What its bins measure: "age", "length" or "weight"."""
        if self.kind.startswith("age"):
            return "age"
        return "weight" if self._unit in ("kg", "lb") else "length"

    @property
    def axis(self) -> str:
        return f"{self.measure.capitalize()} ({self._unit})" if self._unit else BINS[self.measure]

    @property
    def _unit(self) -> str:
        return self.rows["unit"].fillna("").iloc[0] if "unit" in self.rows and self.kind.startswith("size") else ""


def kind_in_words(kind: str) -> str:
    """A kind of composition in the plural."""
    if kind.startswith("size_"):
        return f"sizes, set {kind.removeprefix('size_')}"
    return "ages at length" if kind == "age_at_length" else f"{kind}s"


def series_of(chapter: Chapter, rows: pd.DataFrame, model: str | None) -> list[Series]:
    """By fleet, kind and partition, in the order of the parameter file."""
    order = chapter.in_order(rows["fleet"], model)
    groups = sorted(rows.groupby(["fleet", "kind", "partition"]), key=lambda group: order.index(group[0][0]))
    kinds = rows.groupby("fleet")["kind"].nunique()
    partitions = rows.groupby(["fleet", "kind"])["partition"].nunique()
    found = []
    for (fleet, kind, partition), group in groups:
        words = [chapter.fleet_label(fleet, model)]
        if kinds[fleet] > 1 or kind == "age_at_length":
            words.append(kind_in_words(kind))
        if partition == "discarded" or (partition and partitions[fleet, kind] > 1):
            words.append(partition)
        found.append(Series(", ".join(words), f"{kind}-{fleet}-{partition}", kind, group))
    return found


def by_sex(series: Series) -> list[Series]:
    """Females, males, and any unsexed fish."""
    parts = {sex: series.rows[series.rows["sex"] == sex] for sex in SEXES}
    if len(parts[""]) == len(series.rows):
        return [series]
    words = {"female": "females", "male": "males", "": "unsexed"}
    return [
        series._replace(label=f"{series.label}, {words[sex]}", rows=rows) for sex, rows in parts.items() if len(rows)
    ]


def pages(items: Sequence[_Item], most: int) -> list[Sequence[_Item]]:
    """As few runs of at most `most` items as will do, of like length."""
    length = ceil(len(items) / ceil(len(items) / most)) if items else 1
    return [items[start : start + length] for start in range(0, len(items), length)]


def continued(page: int) -> tuple[str, str]:
    """For the figure of a page after the first: the end of its name, and of its caption's first sentence."""
    return (f"-{page + 1}", ", continued") if page else ("", "")
