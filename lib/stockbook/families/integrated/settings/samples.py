"""Reading the tables of compositions and of size at age."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.families.integrated.settings.fleets import SampleWeights
from stockbook.families.integrated.settings.keys import IntegratedKeys
from stockbook.reading.reader import Reader, Rows
from stockbook.reading.schema import KeyPath
from stockbook.reading.sources import Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.observations import YEAR, fleet_column, within_years

TIME = Column("time", key=True, optional=True, least=0, most=1)
PARTITION = Column("partition", "text", key=True, optional=True, default="", choices=("whole", "retained", "discarded"))
SAMPLE = Column("sample", "integer", key=True, optional=True, default=1, least=0)
_SEXES = ("both", "female", "male", "females-only", "males-only")
_LENGTH_RANGE = (
    Column("length_from", key=True, least=0),
    Column("length_to", key=True, optional=True, positive=True),
)
AGEING = "ageing"
WHOLE_YEAR = -1.0
"""The `time` of a sample that is taken all through the year."""
EXACT = ""
"""The way of reading ages that has no error."""


def weights_of(settings: IntegratedKeys, table: str, fleet: str) -> SampleWeights:
    stated = settings.fleets[fleet]
    if table == "lengths":
        return stated.lengths
    if table in ("ages", "ages_at_length"):
        return stated.ages
    return stated.sizes.get(table.removeprefix("sizes."), SampleWeights())


def observed_rows(
    reader: Reader, settings: IntegratedKeys, source: Source, path: KeyPath, layout: Layout, *keys: Column
) -> Rows:
    """A table of observations by fleet, year and `keys`, with each row's time filled in from its fleet."""
    columns = (fleet_column(list(settings.fleets)), YEAR, *keys, *layout.columns)
    rows = reader.table(source, Layout(columns, layout.wide), *path)
    within_years(rows, settings.years)
    rows.refuse_ranges()
    frame = rows.frame
    if "time" in frame:
        times = {name: WHOLE_YEAR if fleet.time is None else fleet.time for name, fleet in settings.fleets.items()}
        frame["time"] = frame["time"].astype(float).fillna(frame["fleet"].map(times))
    if "partition" in frame:
        sorting = [name for name, fishery in settings.fisheries.items() if fishery.retention]
        sorts = frame["fleet"].isin(sorting)
        rows.refuse(
            ~sorts & (frame["partition"] == "discarded"),
            lambda row: f'"{row.fleet}" has no retention curve, so it discards nothing. Give it one.',
        )
        rows.refuse(
            sorts & (frame["partition"] == ""),
            lambda row: f'"{row.fleet}" discards fish. Give the partition: whole, retained or discarded.',
        )
        frame["partition"] = frame["partition"].where(sorts & (frame["partition"] != "whole"), "")
    return rows


def _ageing_column(methods: Sequence[str]) -> Column:
    """May be left out where ages are read in only one way."""
    default = methods[0] if len(methods) == 1 else EXACT
    return Column(AGEING, "text", key=True, optional=len(methods) <= 1, default=default, choices=tuple(methods))


def _refuse_unknown_ageing(rows: Rows, methods: Sequence[str]) -> None:
    frame = rows.frame
    rows.refuse(
        ~frame[AGEING].isin([*methods] or [EXACT]),
        lambda row: f'there is no way of reading ages named "{row.ageing}". Add it to data.ageing_error.',
    )


def _check_sexes(rows: Rows, settings: IntegratedKeys, keys: list[str]) -> None:
    frame = rows.frame
    if settings.sexes == 1:
        rows.refuse(frame["sex"] != "both", lambda _: "the model has one sex. Add the sexes together, or set sexes: 2.")
        return
    sexes = frame.groupby(keys)["sex"].transform("nunique")
    rows.refuse(
        (frame["sexes"] == "joint") & (sexes < 2),
        lambda row: (
            f"the {row.year} sample has no row for the other sex. Add one, of zeros if there were none; "
            f'or write "{row.sex}s-only" to fit this sex by itself.'
        ),
    )


def _check_counts(rows: Rows, keys: list[str]) -> None:
    frame = rows.frame
    samples = frame.groupby(keys)
    total = samples["count"].transform("sum")
    rows.refuse(total <= 0, lambda row: f"the sample for {row.year} is all zeros. Remove the row.")
    is_fractional = (frame["count"] % 1 > 0).groupby([frame[key] for key in keys]).transform("any")
    rows.refuse(
        samples["sample_size"].transform("max").isna() & is_fractional,
        lambda row: f"the sample for {row.year} is not of whole fish. Give its sample_size.",
    )
    rows.refuse(
        samples["sample_size"].transform("nunique") > 1,
        lambda row: f"the sample for {row.year} has more than one sample_size. Give that of both sexes on each row.",
    )
    frame["proportion"] = frame["count"] / total
    frame["sampled"] = samples["sample_size"].transform("max").fillna(total)


def read_samples(
    reader: Reader, settings: IntegratedKeys, table: str, source: Source, methods: Sequence[str] | None = None
) -> Rows:
    """The standard table of compositions, with `row`, which numbers the samples, and the columns that tell them apart.

    `sexes` is "joint" where a sample has a row for each sex, and otherwise as the file has it.
    """
    keys = [TIME, PARTITION, SAMPLE]
    if methods is not None:
        keys.append(_ageing_column(methods))
    if table == "ages_at_length":
        keys += _LENGTH_RANGE
    columns = (
        Column("sex", "text", key=True, optional=settings.sexes == 1, default="both", choices=_SEXES),
        Column("bin", key=True, least=0),
        Column("sample_size", optional=True, positive=True),
        Column("count", least=0, additive=True, sets_size=True),
    )
    path = ("data", *table.split(".", 1))
    rows = observed_rows(reader, settings, source, path, Layout(columns, wide=("bin", "count")), *keys)
    frame = rows.frame
    frame["sexes"] = frame["sex"].mask(frame["sex"].isin(["female", "male"]), "joint")
    if methods is not None:
        _refuse_unknown_ageing(rows, methods)
    if table == "ages_at_length":
        frame["length_to"] = frame["length_to"].astype(float).fillna(np.inf)
        bins = np.array(settings.length_bins)
        first, beyond = (np.searchsorted(bins, frame[key].to_numpy() - 1e-9) for key in ("length_from", "length_to"))
        rows.refuse(
            pd.Series(first >= beyond, frame.index),
            lambda row: f"no length bin starts from {row.length_from:g} to below {row.length_to:g}. Widen the range.",
        )
    names = ["fleet", "year", *(key.name for key in keys), "sexes"]
    _check_sexes(rows, settings, names)
    _check_counts(rows, names)
    factors = {name: weights_of(settings, table, name).size_factor for name in settings.fleets}
    frame["size"] = frame["sampled"] * frame["fleet"].map(factors)
    frame["row"] = frame.groupby(names).ngroup()
    frame["sex"] = frame["sex"].str.removesuffix("s-only").replace("both", "")
    rows.frame = frame.drop(columns="sample_size").assign(season=1)
    return rows


def read_size_at_age(reader: Reader, settings: IntegratedKeys, source: Source, methods: Sequence[str]) -> Rows:
    """A row for each mean, with its `fish`. `row` numbers the samples."""
    keys = (
        TIME,
        PARTITION,
        SAMPLE,
        _ageing_column(methods),
        Column("measure", "text", key=True, optional=True, default="length", choices=("length", "weight")),
    )
    columns = (
        Column("sex", "text", key=True, optional=settings.sexes == 1, default="both", choices=_SEXES[:3]),
        Column("bin", key=True, least=0),
        Column("value", positive=True, observed=True),
        Column("fish", positive=True),
    )
    rows = observed_rows(reader, settings, source, ("data", "size_at_age"), Layout(columns), *keys)
    frame = rows.frame
    _refuse_unknown_ageing(rows, methods)
    rows.refuse(
        (frame["sex"] == "both") != (settings.sexes == 1),
        lambda _: 'give the sex as "both" in a model of one sex, and as female or male in a model of two.',
    )
    frame["sex"] = frame["sex"].replace("both", "")
    frame["row"] = frame.groupby(["fleet", "year", *(key.name for key in keys)]).ngroup()
    return rows
