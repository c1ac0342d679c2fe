"""Tables of the data that a model uses."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import zeros_left_out
from stockbook.exhibits.labels import fleet_in_words, runs_of_years, with_unit
from stockbook.exhibits.numbers import aligned, percent, visible, weight_decimals, weights
from stockbook.exhibits.observed import coverage
from stockbook.exhibits.table import Columns, Table
from stockbook.exhibits.text import text
from stockbook.results.assessment import Z95
from stockbook.results.residuals import has_added_error


def history(chapter: Chapter) -> Table:
    """Catch beside the limits that were set."""
    rows = chapter.table("history")
    columns: Columns = {"Year": rows.index}
    for name in ("OFL", "ABC", "TAC", "catch"):
        if rows[name].notna().any():
            columns[f"{name.replace('catch', 'Catch')} (t)"] = weights(rows[name])
    if (rows["note"] != "").any():
        columns["Basis"] = rows["note"]
    return Table("history", "Catch and its limits.", columns)


def _by_fleet_and_season(chapter: Chapter, rows: pd.DataFrame, column: str, model: str | None) -> Columns:
    """A column of a long table with years down, and across it the fleets and seasons that have any."""
    wide = rows.pivot_table(column, "year", ["fleet", "season"], aggfunc="first")
    order = chapter.in_order(rows["fleet"], model)
    decimals = weight_decimals(wide.max(axis=None)) if column == "catch" else 0
    seasonal = rows["season"].nunique() > 1
    columns: Columns = {"Year": wide.index}
    for fleet, season in sorted(wide.columns[(wide > 0).any()], key=lambda each: (order.index(each[0]), each[1])):
        label = chapter.fleet_label(fleet, model)
        columns[(label, f"S{season}") if seasonal else label] = visible(wide[fleet, season], decimals)
    return columns


def _seasons_note(rows: pd.DataFrame) -> str:
    return "S1 is the first season of the year, and so on." if rows["season"].nunique() > 1 else ""


def catches(chapter: Chapter, model: str | None = None) -> Table:
    """The catch that the model removes."""
    rows = chapter.table("catch", model)
    columns = _by_fleet_and_season(chapter, rows, "catch", model)
    if len(columns) > 2:
        columns["Total"] = visible(rows.groupby("year")["catch"].sum(), weight_decimals(rows["catch"].max()))
    caption = "Catch (t), as used in the model."
    if "catch" not in chapter._inputs(model).tables:
        caption = "Catch (t), as the model estimates it from the landings, with any dead discards."
    return Table("catches", caption, columns, notes=_seasons_note(rows))


def sample_sizes(chapter: Chapter, kind: str = "lengths", *, model: str | None = None) -> Table:
    """The multinomial sample sizes of the "lengths" or "ages"."""
    rows = chapter.table(kind, model)
    caption = f"Multinomial sample sizes of the {kind[:-1]} compositions."
    return Table(
        f"sample-sizes-{kind}",
        caption,
        _by_fleet_and_season(chapter, rows, "size", model),
        notes=_seasons_note(rows),
    )


def compositions(chapter: Chapter, fleet: str, *, kind: str = "lengths", model: str | None = None) -> Table:
    """One fleet's "lengths" or "ages", as they were given."""
    rows = chapter.table(kind, model)
    wide = rows[rows["fleet"] == fleet].pivot_table("count", ["year", "season"], "bin")
    keys = ["year", "season"] if rows["season"].nunique() > 1 else ["year"]
    columns: Columns = {key.capitalize(): wide.index.get_level_values(key) for key in keys}
    group = "Lower bound of length bin (cm)" if kind == "lengths" else "Age"
    largest = wide.max(axis=None)
    if (wide.fillna(0) % 1 == 0).all(axis=None) or largest >= 1000:
        decimals = 0
    elif largest <= 1:
        decimals = 3
    else:
        decimals = 1
    columns |= {(group, f"{each:g}"): visible(wide[each], decimals) for each in wide}
    caption = f"{kind[:-1].capitalize()} compositions: {text(chapter.fleet_label(fleet, model))}."
    return Table(f"{kind}-{fleet}", caption, columns, stub=len(keys))


def index(chapter: Chapter, fleet: str | None = None, *, model: str | None = None) -> Table:
    """One abundance index with its sampling error; the first by default."""
    fits = chapter.model(model).indices.dropna(subset="observed")
    name = fleet or fits["fleet"].iloc[0]
    rows = fits[fits["fleet"] == name]
    if zeros := zeros_left_out(chapter, model).get(name):
        nothing = pd.DataFrame({"year": zeros, "observed": 0.0, "unit": rows["unit"].iloc[0]})
        rows = pd.concat([rows, nothing]).sort_values("year")
    log_sd = rows.get("input_log_sd", rows["log_sd"])
    cv = np.sqrt(np.expm1(log_sd**2))
    value = rows["observed"]
    factor = np.exp(Z95 * log_sd)
    columns = {
        "Year": rows["year"],
        with_unit("Estimate", rows["unit"].iloc[0]): aligned(value),
        "Standard error": aligned(value * cv),
        "CV": percent(cv),
        ("Lognormal 95% interval", "Lower"): aligned(value / factor),
        ("Lognormal 95% interval", "Upper"): aligned(value * factor),
    }
    notes = ["A survey that found nothing is left out of the fit."] if zeros else []
    if has_added_error(rows):
        columns["CV in the model"] = percent(np.sqrt(np.expm1(rows["log_sd"] ** 2)))
        notes.append("The last column includes the error that the model adds or estimates, and the others do not.")
    return Table(
        "index" + (f"-{fleet}" if fleet else ""),
        f"Observations of {fleet_in_words(chapter, name, model)}.",
        columns,
        notes=" ".join(notes),
    )


def data_sources(chapter: Chapter, model: str | None = None) -> Table:
    """Each kind of data in the model, with its years."""
    rows = [[fleet, kind, runs_of_years(years)] for (kind, fleet), years in coverage(chapter, model).items()]
    return Table.from_rows("data-sources", "The data in the model.", ["Source", "Data", "Years"], rows)
