"""Growth, weight and maturity from individual fish, fitted as the data are read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Protocol, Self, TypeVar, runtime_checkable

import numpy as np
import pandas as pd

from stockbook.errors import InputError, StockbookError
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Fraction, KeyPath, Section, Span
from stockbook.reading.sources import Source
from stockbook.reading.tables import Column, Layout
from stockbook.results.quantities import Floats
from stockbook.settings.curves import fit_cv, fit_growth, fit_maturity, fit_weight

ESTIMATES = "life-history"
"""The name of the table of estimates: relation, parameter, value, se, fish."""

_YEAR = Column("year", "integer", optional=True, least=1000, most=3000)
_FISH = Layout(
    (
        _YEAR,
        Column("age", optional=True, least=0, most=300),
        Column("length", optional=True, positive=True),
        Column("weight", optional=True, positive=True),
        Column("mature", "integer", optional=True, least=0, most=1),
    )
)
_POPULATION = Layout((_YEAR, Column("length", least=0), Column("count", least=0)))


class AgedFish(Source):
    """A row for each fish: `age` and `length` in cm. The table may also have `year`, `weight` and `mature`."""

    time: Fraction = 0
    """When in the year the fish were caught. It is added to their ages."""
    population: Source | None = None
    """For a sample stratified by length, the lengths that it was drawn from: `length` (a bin's lower bound),
    `count`, and `year` to match them year by year. The Bayes correction then applies."""


Biology = TypeVar("Biology", bound=Section | None)


@runtime_checkable
class GrowthFromFish(Protocol):
    @property
    def data(self) -> AgedFish: ...

    @property
    def cv(self) -> tuple[float, float] | None: ...

    def length(self, ages: Floats) -> Floats: ...

    def model_copy(self, *, update: Mapping[str, float]) -> Self: ...


def bayes_weights(fish: pd.DataFrame, population: pd.DataFrame) -> Floats:
    """P(length | age) is proportional to P(age | length) P(length).

    So each aged fish stands for its bin's share of the population, over the number aged in that bin.
    """
    by_year = population["year"].notna().all()
    edges = np.unique(population["length"])
    bins = np.searchsorted(edges, fish["length"], "right") - 1
    keys = pd.DataFrame({"year": fish["year"].to_numpy(float) if by_year else 0.0, "length": edges[bins]})
    counts = population.assign(year=population["year"].astype(float) if by_year else 0.0)
    totals = counts.groupby(["year", "length"])["count"].sum()
    shares = (totals / totals.groupby("year").transform("sum")).reindex(pd.MultiIndex.from_frame(keys), fill_value=0)
    aged = keys.groupby(["year", "length"])["length"].transform("size").to_numpy()
    in_year = keys.groupby("year")["length"].transform("size").to_numpy()
    return shares.to_numpy() * in_year / aged


def _weights(reader: Reader, source: AgedFish, fish: pd.DataFrame) -> Floats:
    if source.population is None:
        return np.ones(len(fish))
    rows = reader.table(source.population, _POPULATION, "data", "population")
    population = rows.frame
    dated = population["year"].notna()
    place = rows.grid.shown
    if dated.any() and not (dated.all() and fish["year"].isin(population["year"]).all()):
        raise InputError(
            f"{place}: some aged fish have no lengths of their year. Add them, or remove this year column."
        )
    if fish["length"].min() < population["length"].min():
        raise InputError(f"{place}: the bins start above the smallest aged fish, {fish['length'].min():g}. Add a bin.")
    weights = np.nan_to_num(bayes_weights(fish, population))
    if np.mean(weights > 0) < 0.9:
        raise InputError(f"{place}: many aged fish are of lengths that have no count. Check that both are in cm.")
    return weights


def _growth(reader: Reader, block: GrowthFromFish, fish: pd.DataFrame, ages: Span) -> pd.DataFrame:
    weights = _weights(reader, block.data, fish)
    age, length = (fish[name].to_numpy(float)[weights > 0] for name in ("age", "length"))
    weights = weights[weights > 0]
    curve = fit_growth(age + block.data.time, length, weights)
    if block.cv:
        return curve
    mean = block.model_copy(update=curve["value"].to_dict()).length(age + block.data.time)
    grown = mean > 0
    spread = fit_cv(age[grown], length[grown] / mean[grown] - 1, weights[grown], (ages.first, ages.last))
    return pd.concat([curve, spread])


def _fish_layout(block: Section) -> Layout:
    """With the units that a block of weights declares."""
    layout = _FISH.in_unit(getattr(block, "unit", None))
    return layout.with_unit("mm", "length") if getattr(block, "length_unit", "cm") == "mm" else layout


def _source_of(block: Section | None) -> Source | None:
    """The fish that a block is to be fitted to. Not every kind of block can have any."""
    return getattr(block, "data", None)


def _fitted(reader: Reader, block: Section, source: Source, kind: str, ages: Span) -> pd.DataFrame:
    rows = reader.table(source, _fish_layout(block), "data")
    if kind == "growth":
        x, y = "age", "length"
    elif kind == "maturity":
        x = getattr(block, "by", "")
        y = "mature"
    else:
        x, y = "length", "weight"
    fish = rows.frame.dropna(subset=[x, y])
    if np.floor(fish[x]).nunique() < 3 or len(fish) < 10:
        message = f"{kind} needs ten or more fish with {x} and {y}, of at least three different {x}s. Add them."
        raise InputError(f"{rows.grid.shown}: {message}")
    try:
        if isinstance(block, GrowthFromFish):
            estimates = _growth(reader, block, fish, ages)
        elif kind == "maturity":
            estimates = fit_maturity(fish[[x, y]].assign(sampled=1.0))
        else:
            estimates = fit_weight(fish, individuals=True)
    except InputError:
        raise
    except StockbookError as error:
        raise InputError(f"{rows.grid.shown}: {error}") from None
    return estimates.rename_axis("parameter").reset_index().assign(fish=len(fish))


def read_individuals(
    reader: Reader, blocks: Iterable[tuple[Section | None, KeyPath]], ages: Span
) -> dict[str, pd.DataFrame]:
    """The estimates of every block that has `data`. Each block comes with the keys that lead to it."""
    parts = [
        _fitted(reader.within(*path), block, source, str(path[-1]), ages).assign(relation=".".join(map(str, path)))
        for block, path in blocks
        if block is not None and (source := _source_of(block))
    ]
    return {ESTIMATES: pd.concat(parts, ignore_index=True)} if parts else {}


def with_estimates(block: Biology, path: KeyPath, tables: Mapping[str, pd.DataFrame]) -> Biology:
    """The block as if its estimates had been given."""
    if block is None or not _source_of(block):
        return block
    rows = tables[ESTIMATES]
    values = rows[rows["relation"] == ".".join(map(str, path))].set_index("parameter")["value"].to_dict()
    if "cv_young" in values:
        values["cv"] = values.pop("cv_young"), values.pop("cv_old")
    return block.model_copy(update=values)
