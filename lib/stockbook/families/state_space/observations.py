"""The reading of a state-space model's catches, indices and compositions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.families.state_space import groups
from stockbook.families.state_space.keys import AT_AGE, CATCH, StateSpaceKeys
from stockbook.reading.reader import Reader, Rows
from stockbook.reading.sources import FACTORS, MASS
from stockbook.reading.tables import Column, Layout
from stockbook.settings.at_age import AGE, OLDEST
from stockbook.settings.model import Tables
from stockbook.settings.observations import (
    YEAR,
    fleet_column,
    read_catch,
    read_compositions,
    read_indices,
    tidy,
    within_years,
)

_OBSERVED = Column("value", least=0, observed=True)
_FEWEST = 2


def _in_years(rows: Rows, model: StateSpaceKeys) -> pd.DataFrame:
    rows.refuse_ranges()
    rows.frame = rows.frame[rows.frame["year"] >= (model.data.since or 0)]
    within_years(rows, model.years)
    return rows.frame


def _unit(model: StateSpaceKeys) -> str:
    """Of the indices without ages, once they are read."""
    unit = model.data.indices.unit if model.data.indices else "relative"
    if unit == "relative":
        return ""
    return "t" if unit in MASS else "fish"


def catch_at_age(model: StateSpaceKeys, reader: Reader) -> pd.DataFrame:
    """year, age and catch in fish, with any ages past the model's. A zero stands for no observation."""
    layout = Layout((YEAR, AGE, Column("catch", least=0, observed=True)), wide=("age", "catch"))
    rows = reader.table(model.data.catch, layout, "data", "catch")
    frame = _in_years(rows, model)
    rows.ask_of_numbering(model.ages.values)
    caught = frame["catch"] > 0
    as_modelled = frame["age"].clip(upper=model.ages.last) if model.plus_group else frame["age"]
    if strays := sorted(set(frame.loc[caught & ~as_modelled.isin(model.fished_ages), "age"])):
        remedy = 'Change "ages" or "fishing.ages", or remove that catch.'
        rows.complain(
            f"there is a catch at age {', '.join(groups.runs(strays))}, which the model does not fish. {remedy}"
        )
    if (short := min(rows.open, default=OLDEST)) < model.ages.last:
        rows.complain(f'{short:g}+ holds all older fish, but the model has older ages. End "ages" there.')
    for group in model.fishing_groups:
        if not (caught & as_modelled.isin(group)).any():
            remedy = 'Leave it out of "fishing.ages", or join it to another age there.'
            rows.complain(f"there is no catch at age {', '.join(groups.runs(group))} in any year. {remedy}")
    frame = frame[as_modelled.isin(model.fished_ages)]
    return tidy(frame.assign(catch=frame["catch"] * model.fish), "year", "age")


def _indices_at_age(model: StateSpaceKeys, reader: Reader) -> pd.DataFrame:
    assert model.data.indices_at_age is not None
    names = [name for name in model.surveys if model.measure_of(name) == AT_AGE]
    layout = Layout((fleet_column(names), YEAR, AGE, _OBSERVED), wide=("age", "value"))
    rows = reader.table(model.data.indices_at_age, layout, "data", "indices_at_age")
    rows.ask_of_numbering(model.ages.values)
    rows.frame = rows.frame[rows.frame["fleet"].isin(model.used_surveys)]
    frame = _in_years(rows, model)
    parts = []
    for name, own in frame.groupby("fleet"):
        ages = model.ages_of(name)
        if model.sums_older(name):
            own = own.assign(age=own["age"].clip(upper=ages[-1]))
        elif ages[-1] in rows.open and own["age"].max() == ages[-1]:
            message = f"in {rows.grid.shown}, {ages[-1]}+ holds all older fish. Set plus_group, or leave that age out."
            reader.complain(message, "surveys", name, "ages")
        parts.append(own[own["age"].isin(ages)])
    frame = pd.concat(parts or [frame]).groupby(["fleet", "year", "age"], as_index=False)["value"].sum()
    return frame.assign(survey=frame["fleet"], fleet=frame["fleet"] + "-" + frame["age"].astype(str), unit="")


def _indices_without_ages(model: StateSpaceKeys, reader: Reader) -> pd.DataFrame:
    assert model.data.indices is not None
    names = [name for name in model.surveys if model.measure_of(name) != AT_AGE]
    rows = reader.table(model.data.indices, Layout((fleet_column(names), YEAR, _OBSERVED)), "data", "indices")
    rows.frame = rows.frame[rows.frame["fleet"].isin(model.used_surveys)]
    frame = _in_years(rows, model)
    value = frame["value"] * FACTORS.get(model.data.indices.unit, 1.0)
    return frame.assign(survey=frame["fleet"], age=model.ages.first, value=value, unit=_unit(model))


def indices(model: StateSpaceKeys, reader: Reader) -> Tables:
    """`indices` has the values above zero: fleet (the series), survey, year, age, value, unit.

    `surveyed` has each survey's years, from its first row to its last.
    """
    surveys = model.observers[1:]
    parts = []
    if any(each.is_by_age for each in surveys):
        parts.append(_indices_at_age(model, reader))
    if not all(each.is_by_age for each in surveys):
        parts.append(_indices_without_ages(model, reader))
    frame = pd.concat(parts, ignore_index=True)
    seen = frame[frame["value"] > 0]
    for survey in surveys:
        if (seen["survey"] == survey.name).sum() < _FEWEST:
            remedy = 'Add its rows, or set "use: false".'
            reader.complain(
                f'survey "{survey.name}" has fewer than two values above zero. {remedy}', "surveys", survey.name
            )
    spans = frame.groupby("survey")["year"].agg(["min", "max"])
    years = [(name, year) for name, first, last in spans.itertuples() for year in range(first, last + 1)]
    return {"indices": tidy(seen, "fleet", "year"), "surveyed": pd.DataFrame(years, columns=["survey", "year"])}


def weights(model: StateSpaceKeys, reader: Reader) -> pd.DataFrame:
    """fleet (the series), year and weight."""
    assert model.data.weights is not None
    age = Column("age", "integer", key=True, optional=True, default=-1, least=0, most=OLDEST)
    columns = (fleet_column([CATCH, *model.surveys]), YEAR, age, Column("weight", positive=True, observed=True))
    rows = reader.table(model.data.weights, Layout(columns), "data", "weights")
    rows.frame = rows.frame[rows.frame["fleet"].isin([CATCH, *model.used_surveys])]
    frame = _in_years(rows, model)
    by_age = frame["fleet"].isin([each.name for each in model.observers if each.is_by_age])
    rows.refuse(by_age & ~(frame["age"] >= 0), lambda row: f'the weight of "{row.fleet}" needs an age. Add it.')
    series = frame["fleet"].where(~by_age, frame["fleet"] + "-" + frame["age"].fillna(-1).astype(int).astype(str))
    return tidy(frame.assign(fleet=series)[["fleet", "year", "weight"]], "fleet", "year")


def total_catch(model: StateSpaceKeys, reader: Reader) -> Tables:
    """Each fishery's catch, and its error."""
    source = model.data.catch
    tables = {"catch": read_catch(reader, source, ("data", "catch"), list(model.fisheries), model.years)}  # type: ignore[arg-type]
    for name, fishery in model.fisheries.items():
        inner = reader.within("fisheries", name, "catch_log_sd")
        years = model.years.values
        tables[f"catch_log_sd:{name}"] = errors = fishery.catch_log_sd.read(inner, years, range(1), years)
        if not (errors["value"] > 0).all():
            inner.complain("the error of the catch must be above zero in every year. Correct it.")
    return tables


def total_indices(model: StateSpaceKeys, reader: Reader) -> pd.DataFrame:
    assert model.data.indices is not None
    table = read_indices(reader, model.data.indices, ("data", "indices"), list(model.surveys), model.years)
    for name in sorted(set(model.used_surveys) - set(table["fleet"])):
        reader.complain(f'there is no index for "{name}". Add its rows, or set "use: false".', "surveys", name)
    return table[table["fleet"].isin(model.used_surveys)].assign(unit=_unit(model)).reset_index(drop=True)


def compositions(model: StateSpaceKeys, reader: Reader) -> pd.DataFrame:
    """As `read_compositions`, in each fleet's own ages. Older ones join the plus group."""
    assert model.data.ages is not None
    path = ("data", "ages")
    names = [*model.fisheries, *model.surveys]
    ages = model.ages.values
    bins = range(ages[0], OLDEST if model.plus_group else ages[-1] + 1)
    table = read_compositions(reader, model.data.ages, path, names, model.years, bins, ages=ages)
    if table["oldest"].min() < ages[-1]:
        message = f'{table["oldest"].min():g}+ holds all older fish, but the model has older ages. End "ages" there.'
        reader.complain(message, *path)
    table = table[table["fleet"].isin(model.fleets)].assign(bin=table["bin"].clip(upper=ages[-1]))
    is_caught = np.array(
        [age in model.ages_of(fleet) for fleet, age in zip(table["fleet"], table["bin"], strict=True)], bool
    )
    sample = ["fleet", "year", "season"]
    totals = {"count": "sum", "sampled": "first", "size": "first"}
    table = table[is_caught].groupby([*sample, "bin"], as_index=False).agg(totals)
    table["proportion"] = table["count"] / table.groupby(sample)["count"].transform("sum")
    return table.dropna(subset="proportion").reset_index(drop=True)
