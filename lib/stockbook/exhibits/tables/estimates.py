"""Tables of what the models estimate."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import BINS, BIOMASS, of_model, parameter_label, quantity_label, scaled, span
from stockbook.exhibits.numbers import aligned, number, percent, scale_for, significant, visible
from stockbook.exhibits.observed import previous_series
from stockbook.exhibits.table import Columns, Table

MAIN_SERIES = (*BIOMASS, "recruitment", "fishing_mortality")
_SHARES = {"depletion": "Share of unfished", "spr": "SPR"}


def _matching(names: pd.Index, patterns: Sequence[str]) -> list[str]:
    """`*` stands for anything, and brackets for themselves."""
    return [name for name in names if any(fnmatchcase(name, each.replace("[", "[[]")) for each in patterns)]


def model_list(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """Each model, with the note that sets it apart."""
    names = list(models or chapter.models)
    convergences = [chapter.model(name).convergence for name in names]
    columns: Columns = {
        "Model": [chapter.label(name) for name in names],
        "Estimated parameters": [each.estimated if each else 0 for each in convergences],
        "Description": [chapter.model_settings(name).note or "" for name in names],
    }
    filled = {header: cells for header, cells in columns.items() if any(cells)}
    return Table("models", "The models.", filled)


def parameters(chapter: Chapter, patterns: Sequence[str] = (), *, model: str | None = None) -> Table:
    """Parameters with their standard errors: those that match `patterns`, or else all that are not vectors."""
    table = chapter.model(model)._printable_parameters
    rows = table.loc[_matching(table.index, patterns)] if patterns else table[~table.index.str.endswith("]")]
    columns = {
        "Parameter": [parameter_label(chapter, each, model) for each in rows.index],
        "Value": significant(rows["value"].mask(rows["status"] == "no effect")),
        "Standard error": significant(rows["se"], 2),
        "Status": rows["status"].str.capitalize(),
    }
    caption = "Parameters and their standard errors"
    if rows["se"].isna().all():
        caption = "Parameters"
        del columns["Standard error"]
    suffix, which = of_model(chapter, model)
    return Table(f"parameters{suffix}", f"{caption}{which}.", columns)


def parameters_by_model(
    chapter: Chapter, models: Sequence[str] = (), *, patterns: Sequence[str], scale: float = 1
) -> Table:
    """Chosen parameters of several models, divided by `scale`."""
    models = models or list(chapter.models)
    names = _matching(chapter.model(models[0]).parameters.index, patterns)
    columns: Columns = {"Parameter": [parameter_label(chapter, each, models[0]) for each in names]}
    gaps: set[str] = set()
    for model in models:
        rows = chapter.model(model)._printable_parameters.reindex(names)
        value = rows["value"].mask(rows["status"] == "no effect") / scale
        error = rows["se"] / scale
        columns[chapter.label(model), "Value"] = significant(value) if scale == 1 else visible(value, 1)
        if error.notna().any():
            columns[chapter.label(model), "SE"] = significant(error, 2) if scale == 1 else visible(error, 1)
        if error.notna().any() and error.isna().any():
            gaps.add(", and one without effect has no value" if value.isna().any() else "")
    notes = f"A parameter that is fixed or on a bound has no standard error (SE){max(gaps)}." if gaps else ""
    return Table("parameters-by-model", "Parameters, by model.", columns, notes=notes)


def time_series(chapter: Chapter, quantities: Sequence[str] = (), *, model: str | None = None) -> Table:
    """The main series, each with its CV."""
    fit = chapter.model(model)
    names = [name for name in quantities or MAIN_SERIES if fit.has(name)]
    years = sorted({year for name in names for year in fit.series(name).index})
    columns: Columns = {"Year": years}
    for name in names:
        series, _, label = scaled(chapter, name, model)
        series = series.reindex(years)
        if name in _SHARES and "spr" in names:
            columns[_SHARES[name]] = percent(series["value"])
        elif series["se"].notna().any():
            columns[label, "Estimate"] = aligned(series["value"])
            columns[label, "CV"] = percent(series["se"] / series["value"].replace(0, np.nan))
        else:
            columns[label] = aligned(series["value"])
    suffix, which = of_model(chapter, model)
    return Table(f"time-series{suffix}", f"Estimated time series{which}.", columns)


def beside_previous(chapter: Chapter, quantities: Sequence[str] = MAIN_SERIES[:3]) -> Table:
    """This year's series beside the last assessment's."""
    years = chapter.model().series(quantities[0]).index
    columns: Columns = {"Year": years}
    recorded = [quantity for quantity in quantities if len(previous_series(chapter, quantity))]
    for quantity in recorded or quantities:
        series, size, label = scaled(chapter, quantity)
        both = aligned([*chapter.previous(quantity).reindex(years) / size, *series["value"].reindex(years)])
        columns[label, "Last year"] = both[: len(years)]
        columns[label, "This year"] = both[len(years) :]
    return Table("previous", "Estimates of this assessment beside those of the last.", columns)


def series_by_model(chapter: Chapter, models: Sequence[str] = (), *, quantities: Sequence[str] = BIOMASS) -> Table:
    """Series of several models side by side."""
    models = models or list(chapter.models)
    years = sorted({year for model in models for year in chapter.model(model).series(quantities[0]).index})
    columns: Columns = {"Year": years}
    for quantity in quantities:
        _, size, label = scaled(chapter, quantity, models[0])
        for model in models:
            values = chapter.model(model).series(quantity)["value"].reindex(years)
            columns[label, chapter.label(model)] = aligned(values / size)
    what = " and ".join(quantity_label(chapter, quantity, models[0]).lower() for quantity in quantities)
    return Table(f"{quantities[0]}-by-model", f"{what.capitalize()}, by model.", columns)


def numbers_at_age(chapter: Chapter, model: str | None = None) -> Table:
    """Numbers at age at the start of each year."""
    return latest_numbers(chapter, len(chapter.model(model).numbers_at_age), model)


def latest_numbers(chapter: Chapter, years: int, model: str | None) -> Table:
    fit = chapter.model(model)
    numbers = fit.numbers_at_age.tail(years)
    size, unit = scale_for(numbers.to_numpy().ravel() / 10, "fish")
    decimals = 1 if numbers.max(axis=None) / size < 1000 or numbers.median().min() / size < 5 else 0
    plus = "+" if fit.stock is None or fit.stock.plus_group else ""
    columns: Columns = {"Year": numbers.index}
    for age in numbers:
        columns["Age", f"{age}{plus if age == numbers.columns[-1] else ''}"] = visible(numbers[age] / size, decimals)
    suffix, which = of_model(chapter, model)
    in_unit = f", in {unit}" if size > 1 else ""
    return Table(f"numbers-at-age{suffix}", f"Numbers at age on 1 January{in_unit}{which}.", columns)


def selectivity(chapter: Chapter, model: str | None = None) -> Table:
    """Each fleet's selectivity by era. For a fleet with more than three eras, the last."""
    curves = chapter.model(model).selectivity
    curves = curves[curves["kind"] == curves["kind"].iloc[0]]
    bins = sorted(curves["bin"].unique())
    columns: Columns = {BINS[curves["kind"].iloc[0]]: bins}
    for fleet, rows in curves.groupby("fleet", sort=False):
        eras = list(rows.groupby(["first_year", "last_year"]))
        for years, era in eras if len(eras) <= 3 else eras[-1:]:
            values = era.set_index("bin")["value"].reindex(bins)
            columns[chapter.fleet_label(fleet, model), span(*years)] = number(values, 2)
    suffix, which = of_model(chapter, model)
    return Table(f"selectivity{suffix}", f"Selectivity{which}.", columns)
