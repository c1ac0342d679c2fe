"""Reading an integrated model's tables.

Amounts come back in tonnes or in thousands of fish, and single fish in kg and cm. Each table of observations has a
twin, named with a leading underscore, that lists its samples and that no peel cuts. The arrays follow the twin, so
a refit with fewer observations needs no new compilation.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockbook.families.integrated.settings.keys import IntegratedKeys
from stockbook.families.integrated.settings.samples import (
    PARTITION,
    SAMPLE,
    TIME,
    observed_rows,
    read_samples,
    read_size_at_age,
)
from stockbook.reading.reader import Reader, Rows
from stockbook.reading.sources import COUNT, MASS, CountSource, MassSource, Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.model import Tables
from stockbook.settings.observations import YEAR, fleet_column, read_catch, tidy, within_years

_ERRORS = ("se", "cv", "log_sd")
_ERROR_COLUMNS = tuple(Column(name, optional=True, least=0) for name in _ERRORS)
_OF_SAMPLE = ("row", "fleet", "year", "time", "partition", "ageing", "length_from", "length_to", "sexes", "measure")
_AGE = Column("age", "integer", key=True, least=0)
POPULATION = "population"


def to_model_unit(unit: str) -> float:
    """The factor from a unit to tonnes, or to thousands of fish."""
    return COUNT[unit] / 1e3 if unit in COUNT else MASS.get(unit, 1.0)


def _with_twin(name: str, frame: pd.DataFrame) -> Tables:
    if "row" not in frame:
        frame = tidy(frame, *(key for key in (*_OF_SAMPLE, "sample") if key in frame))
        frame["row"] = frame.index
    frame = tidy(frame, *(key for key in ("row", "sex", "bin") if key in frame))
    twin = frame[[key for key in _OF_SAMPLE if key in frame]].drop_duplicates("row", ignore_index=True)
    return {name: frame, f"_{name}": twin.rename(columns={"year": "when"})}


def _landings(reader: Reader, settings: IntegratedKeys) -> Tables:
    """`landings` has each fishery's in its unit. Where they are all the catch, in tonnes, so has `catch`."""
    data = settings.data
    tables: Tables = {}
    by_weight = [name for name, fishery in settings.fisheries.items() if fishery.catch_in == "weight"]
    by_numbers = [name for name in settings.fisheries if name not in by_weight]
    for key, kind, fleets in (("catch", "weight", by_weight), ("catch_numbers", "numbers", by_numbers)):
        if bool(getattr(data, key)) != bool(fleets):
            reader.complain(f"data.{key} goes with the fisheries whose catch is in {kind}. Give both.", "data", key)
    reader.problems.raise_any()
    if data.catch:
        tables["catch"] = read_catch(reader, data.catch, ("data", "catch"), by_weight, settings.years)
    if data.catch_numbers:
        tables["catch_numbers"] = _counted_catch(reader, settings, data.catch_numbers, by_numbers)
    landings = pd.concat(tables.values(), ignore_index=True)
    landings["log_sd"] = landings["fleet"].map({name: each.catch_log_sd for name, each in settings.fisheries.items()})
    if source := data.catch_errors:
        layout = Layout((fleet_column(list(settings.fisheries)), YEAR, Column("log_sd", positive=True)))
        rows = reader.table(source, layout, "data", "catch_errors")
        within_years(rows, settings.years)
        stated = landings[["fleet", "year"]].merge(rows.frame, how="left")["log_sd"]
        landings["log_sd"] = stated.fillna(landings["log_sd"])
    is_whole = not by_numbers and not any(fishery.retention for fishery in settings.fisheries.values())
    return {"landings": landings} | (tables if is_whole else {})


def _counted_catch(reader: Reader, settings: IntegratedKeys, source: CountSource, fleets: list[str]) -> pd.DataFrame:
    layout = Layout((fleet_column(fleets), YEAR, Column("catch", least=0, additive=True)), wide=("fleet", "catch"))
    rows = reader.table(source, layout, "data", "catch_numbers")
    within_years(rows, settings.years)
    frame = rows.frame
    rows.refuse_ranges(frame["catch"] > 0)
    if absent := sorted(set(settings.years.values) - set(frame["year"])):
        rows.complain(f"there is no catch for {', '.join(map(str, absent[:10]))}. Add it, as 0 if none was taken.")
    for fleet in sorted(set(fleets) - set(frame["fleet"])):
        rows.complain(f'there is no catch for fleet "{fleet}". Add it, or remove the fleet.')
    return tidy(frame.assign(catch=frame["catch"] * to_model_unit(source.unit), season=1), "fleet", "year")


def _with_errors(rows: Rows, key: str, blocks: Mapping[str, tuple[str, bool]]) -> pd.DataFrame:
    """Rows of `value` in the model's unit, with `sd` as their likelihood takes it, and `cv` and `log_sd`.

    `blocks` has the unit of each fleet that has settings under `key`, and whether its error is on the log scale.
    """
    frame = rows.frame
    rows.refuse(
        ~frame["fleet"].isin(list(blocks)) & ~frame["fleet"].duplicated(),
        lambda row: f'"{row.fleet}" has rows here, but no "{key}" among its settings. Add that, with the unit.',
    )
    rows.refuse(
        frame[list(_ERRORS)].notna().sum(axis=1) != 1,
        lambda row: f"year {row.year} needs exactly one of se, cv and log_sd. Give one.",
    )
    is_log = frame["fleet"].isin([name for name, (_, on_log) in blocks.items() if on_log])
    rows.refuse(is_log & (frame["value"] <= 0), lambda row: f"the value for {row.year} must be above zero.")
    rows.refuse(frame["cv"] > 5, lambda row: f"the CV for {row.year} is above 5. Give CVs as fractions, not percent.")
    rows.problems.raise_any()
    factor = frame["fleet"].map({name: to_model_unit(unit) for name, (unit, _) in blocks.items()})
    size = frame["value"].abs()
    cv = frame["cv"].fillna(frame["se"] / size).fillna(np.sqrt(np.expm1(frame["log_sd"].clip(upper=25) ** 2)))
    log_sd = frame["log_sd"].fillna(np.sqrt(np.log1p(cv**2)))
    sd = log_sd.where(is_log, frame["se"].fillna(cv * size) * factor)
    return frame.drop(columns="se").assign(value=frame["value"] * factor, cv=cv, log_sd=log_sd, sd=sd)


def _indices(reader: Reader, settings: IntegratedKeys) -> Tables:
    """Indices of deviations, which have either sign, stand apart in `signed_indices`."""
    stated = {name: fleet.index for name, fleet in settings.fleets.items() if fleet.index}
    seen = []
    tables: Tables = {}
    if source := settings.data.indices:
        layout = Layout((Column("value", observed=True), *_ERROR_COLUMNS))
        rows = observed_rows(reader, settings, source, ("data", "indices"), layout, TIME)
        blocks = {name: (index.unit, index.error != "normal") for name, index in stated.items()}
        tables = _with_twin("indices", _with_errors(rows, "index", blocks))
        table = tables.pop("indices")
        seen = list(table["fleet"])
        is_signed = table["fleet"].isin([name for name, each in stated.items() if each.error == "normal"])
        is_signed &= (table["value"] <= 0).groupby(table["fleet"]).transform("any")
        parts = {"indices": table[~is_signed], "signed_indices": table[is_signed]}
        tables |= {name: part.reset_index(drop=True) for name, part in parts.items() if len(part)}
    for name in [name for name, index in stated.items() if index.weight and name not in seen]:
        message = f'there are no indices of "{name}". Add its rows to data.indices, or remove this.'
        reader.complain(message, *settings.path_of(name), "index")
    return tables


def _discards(reader: Reader, settings: IntegratedKeys, source: Source, landings: pd.DataFrame) -> Tables:
    layout = Layout((Column("value", least=0, observed=True), *_ERROR_COLUMNS))
    rows = observed_rows(reader, settings, source, ("data", "discards"), layout)
    frame = rows.frame
    stated = {name: fishery.discards for name, fishery in settings.fisheries.items() if fishery.discards}
    shares = [name for name, each in stated.items() if each.unit == "fraction"]
    rows.refuse(frame["fleet"].isin(shares) & (frame["value"] > 1), lambda _: "a fraction cannot be above 1.")
    if not settings.follows_synthesis:
        fished = landings[landings["catch"] > 0].set_index(["fleet", "year"]).index
        rows.refuse(
            pd.Series(~frame.set_index(["fleet", "year"]).index.isin(fished), frame.index),
            lambda row: (
                f'"{row.fleet}" landed nothing in {row.year}, so the model has no discards then. Remove the row.'
            ),
        )
    blocks = {name: (each.unit, each.error == "lognormal") for name, each in stated.items()}
    return _with_twin("discards", _with_errors(rows, "discards", blocks))


def _mean_sizes(reader: Reader, settings: IntegratedKeys, source: Source) -> Tables:
    measure = Column("measure", "text", key=True, optional=True, default="weight", choices=("length", "weight"))
    layout = Layout((Column("value", positive=True, observed=True), Column("cv", least=0, most=100)))
    rows = observed_rows(reader, settings, source, ("data", "mean_sizes"), layout, TIME, PARTITION, measure, SAMPLE)
    return _with_twin("mean_sizes", rows.frame)


def _ageing_error(reader: Reader, settings: IntegratedKeys, source: Source) -> pd.DataFrame:
    """ageing, age, mean, sd. An unbiased reading of age a has a mean of a + 0.5, since bins are by lower bound."""
    method = Column("ageing", "text", key=True, optional=True, default="standard", aliases=("method",))
    layout = Layout((method, _AGE, Column("mean", optional=True), Column("sd", positive=True)))
    rows = reader.table(source, layout, "data", "ageing_error")
    frame = rows.frame
    rows.refuse(frame["age"] > settings.ages.last, lambda row: f"the model has no age {row.age}. Remove the row.")
    for name, own in frame.groupby("ageing"):
        if name in settings.ageing:
            rows.complain(f'"{name}" is among the model\'s "ageing" too. Rename one.')
        if absent := sorted(set(settings.ages.values) - set(own["age"])):
            rows.complain(f'"{name}" has no row for age {absent[0]}. Give one for every age from 0.')
    return tidy(frame.assign(mean=frame["mean"].astype(float).fillna(frame["age"] + 0.5)), "ageing", "age")


def _by_year_and_age(reader: Reader, settings: IntegratedKeys, key: str, keys: Sequence[Column]) -> pd.DataFrame:
    """Every series needs all of the model's years and ages. Later years serve the projections."""
    source = getattr(settings.data, key)
    layout = Layout((*keys, YEAR, _AGE, Column("value", least=0)), wide=("age", "value"))
    rows = reader.table(source, layout, "data", key)
    frame = rows.frame
    names = [column.name for column in keys]
    rows.refuse(frame["age"] > settings.ages.last, lambda row: f"the model has no age {row.age}. Remove it.")
    for labels, own in frame.groupby(names) if names else [((), frame)]:
        ages = own.groupby("year")["age"].nunique()
        ages = ages.reindex(sorted({*settings.years.values, *ages.index}), fill_value=0)
        if len(short := ages.index[ages < len(settings.ages.values)]):
            which = " ".join(filter(None, [*labels, str(short[0])]))
            rows.complain(f"{which} lacks a value for some age. Give every year, and every age from 0.")
    if "fleet" in frame and POPULATION not in set(frame["fleet"]):
        rows.complain(f'there are no rows for "{POPULATION}", the stock on 1 January. Add them.')
    if "sex" in frame:
        allowed = [{"both"}, {"female", "male"}][: settings.sexes]
        for fleet in [name for name, own in frame.groupby("fleet") if set(own["sex"]) not in allowed]:
            rows.complain(f'give the sex of "{fleet}" as "both" or, in a model of two sexes, as female and male.')
    kilograms = 1e3 * MASS[source.unit] if isinstance(source, MassSource) else 1.0
    return tidy(frame.assign(value=frame["value"] * kilograms), *names, "year", "age")


def _bins(named: dict[str, Rows], stated: Sequence[float]) -> pd.DataFrame:
    """The bins that some tables share. One that a table has, and the settings lack, is refused."""
    found = sorted({each for rows in named.values() for each in rows.frame["bin"]})
    for rows in named.values() if stated else ():
        rows.refuse(~rows.frame["bin"].isin(stated), lambda row: f"lower_bounds has no bin {row.bin:g}. Add it.")
    return pd.DataFrame({"bin": [float(each) for each in stated or found]})


def _compositions(reader: Reader, settings: IntegratedKeys, methods: list[str]) -> Tables:
    data = settings.data
    tables: Tables = {}
    sized = {"lengths": data.lengths} | {f"sizes.{name}": source for name, source in data.sizes.items()}
    for name, source in sized.items():
        if source:
            with reader.problems.gathering():
                rows = read_samples(reader, settings, name, source)
                bins = _bins({name: rows}, source.lower_bounds)
                if name == "lengths" and bins["bin"].max() > settings.length_bins[-1]:
                    rows.complain(f"bin {bins['bin'].max():g} is beyond the last of length_bins. Extend those.")
                tables |= _with_twin(name, rows.frame) | {f"_bins.{name}": bins}
    aged: dict[str, Rows] = {}
    for name in ("ages", "ages_at_length"):
        if getattr(data, name):
            with reader.problems.gathering():
                aged[name] = read_samples(reader, settings, name, getattr(data, name), methods)
    if data.size_at_age:
        aged["size_at_age"] = read_size_at_age(reader, settings, data.size_at_age, methods)
    if aged:
        stated = [source.lower_bounds for source in (data.ages, data.size_at_age) if source]
        tables["_bins.ages"] = _bins(aged, next(filter(None, stated), []))
    for name, rows in aged.items():
        tables |= _with_twin(name, rows.frame)
    return tables


def read_tables(reader: Reader, settings: IntegratedKeys) -> Tables:
    data = settings.data
    tables = _landings(reader, settings)
    if data.ageing_error:
        tables["ageing_error"] = _ageing_error(reader, settings, data.ageing_error)
    listed = tables["ageing_error"]["ageing"].unique() if data.ageing_error else ()
    with reader.problems.gathering():
        tables |= _indices(reader, settings)
    with reader.problems.gathering():
        tables |= _compositions(reader, settings, [*listed, *settings.ageing])
    with reader.problems.gathering():
        if data.discards:
            tables |= _discards(reader, settings, data.discards, tables["landings"])
        if data.mean_sizes:
            tables |= _mean_sizes(reader, settings, data.mean_sizes)
    with reader.problems.gathering():
        if data.weight_at_age:
            sex = Column("sex", "text", key=True, optional=True, default="both", choices=("both", "female", "male"))
            fleet = Column("fleet", "text", True, True, POPULATION, choices=(POPULATION, *settings.fleets))
            tables["weight_at_age"] = _by_year_and_age(reader, settings, "weight_at_age", [fleet, sex])
            tables["fecundity_at_age"] = _by_year_and_age(reader, settings, "fecundity_at_age", [])
    with reader.problems.gathering():
        if data.environment:
            columns = (Column("series", "text", key=True), YEAR, Column("value", observed=True))
            rows = reader.table(data.environment, Layout(columns, wide=("series", "value")), "data", "environment")
            tables["environment"] = tidy(rows.frame, "series", "year")
        if data.starts:
            layout = Layout((Column("parameter", "text", key=True), Column("value")))
            tables["starts"] = reader.table(data.starts, layout, "data", "starts").frame.reset_index(drop=True)
    return tables
